"""A study's homes, and the sound that its turbines emit."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from geowind.errors import InputError, suggestion
from geowind.notices import Count, Notice, naming, note, warning
from geowind.plane import cartesian_m
from geowind.siting import overlay
from geowind.siting.distance import Places, depth_m
from geowind.siting.layers import KindLayers
from geowind.siting.noise import SURCHARGE_DB, Emitters, full_sound_power_db, spectrum_db, standing_sound_power_db
from geowind.siting.noise_limits import Homes
from geowind.siting.receptors import DWELLING, HOME_KINDS, SETTLEMENT, Inhabited, receptors_of
from geowind.study.inputs import Inputs
from geowind.study.settings import NoiseSettings
from geowind.units import Floats

HOME_REACH_M = 4000.0
"""Homes farther than this from every turbine of the study are no receptors."""
# Assumptions. Five new turbines reach 40 dB(A) at about 1,300 m, and no permit is given as near as 150 m.
DECISIVE_M = 1500
IMPLAUSIBLE_M = 150


class Neighbourhood(NamedTuple):
    homes: Homes
    """There may be none within reach."""
    coverage: shapely.Geometry
    """Where a layer of homes is complete."""
    standing: Emitters
    """The rows of `all_standing`: the study's turbines, and after them those outside its region."""
    candidates_db: Floats
    """By (candidate, octave band), at full power."""
    notices: list[Notice]
    permitted: Emitters
    """Those that hold a permit and are not yet built."""


def neighbourhood(inputs: Inputs, around: pd.DataFrame | None = None) -> Neighbourhood | None:
    """Of the fleet, or `around` other turbines. None if noise is turned off, or no homes are known."""
    settings = inputs.settings.noise
    if not settings.enabled:
        return None
    everyone = all_standing(inputs)
    _refuse_unused_sound_powers(inputs, pd.concat([everyone, inputs.permitted.units]))
    dwellings, settlements = (_inhabited(inputs.layers.kinds.get(kind)) for kind in (DWELLING, SETTLEMENT))
    if not dwellings.shapes.size and not settlements.shapes.size:
        return None
    turbines = inputs.fleet.turbines if around is None else around
    towers = Places(turbines["lon"].to_numpy(), turbines["lat"].to_numpy())
    homes = receptors_of(dwellings, settlements, settings.dwelling_limit_db, settings.settlement_limit_db)
    nearest_m, tower = KDTree(towers.cartesian_m).query(cartesian_m(homes.lon, homes.lat))
    coverage = overlay.union([found.coverage for kind, found in inputs.layers.kinds.items() if kind in HOME_KINDS])
    standing, assumed = _emitters(everyone, settings)
    candidates_db = [
        spectrum_db(settings.sound_power_db.get(new.name, float(full_sound_power_db(new.rotor_diameter_m))))
        for new in inputs.settings.candidates()
    ]
    notices = [
        _basis(settings, int(assumed[: len(inputs.fleet.turbines)].sum())),
        *_doubts(
            has_dwellings=bool(dwellings.shapes.size),
            near_the_end=turbines["id"][depth_m(towers, coverage, DECISIVE_M) < DECISIVE_M],
            too_close=turbines["id"].iloc[np.unique(tower[nearest_m < IMPLAUSIBLE_M])],
        ),
    ]
    permitted, _ = _emitters(inputs.permitted.units, settings)
    within_reach = homes.take(nearest_m <= HOME_REACH_M)
    return Neighbourhood(within_reach, coverage, standing, np.array(candidates_db), notices, permitted)


def all_standing(inputs: Inputs) -> pd.DataFrame:
    return pd.concat([inputs.fleet.turbines, inputs.neighbours], ignore_index=True)


def _inhabited(found: KindLayers | None) -> Inhabited:
    return Inhabited(found.shapes, found.noise_limit_db) if found else Inhabited(np.empty(0, object), np.empty(0))


def _emitters(turbines: pd.DataFrame, settings: NoiseSettings) -> tuple[Emitters, np.ndarray]:
    """By the fleet's column, else the id, else the model, else the default; and which have that default."""
    lon, lat, hub_m, rated_kw, rotor_m, own_db = (
        turbines.reindex(columns=["lon", "lat", "hub_height_m", "rated_kw", "rotor_diameter_m", "sound_power_db"])
        .to_numpy(float)
        .T
    )
    unstated = np.isnan(own_db)
    bands_db = np.where(unstated, standing_sound_power_db(rated_kw, rotor_m), own_db)[:, None] + spectrum_db(0)
    for column in ("id", "model"):
        named = unstated & turbines[column].isin(list(settings.sound_power_db)).to_numpy()
        for row in np.flatnonzero(named):
            bands_db[row] = spectrum_db(settings.sound_power_db[turbines[column].iloc[row]])
        unstated &= ~named
    return Emitters(lon, lat, hub_m, bands_db), unstated


def _refuse_unused_sound_powers(inputs: Inputs, turbines: pd.DataFrame) -> None:
    names = [*(new.name for new in inputs.settings.candidates()), *turbines["model"], *turbines["id"]]
    known = dict.fromkeys(filter(None, names))
    for key in inputs.settings.noise.sound_power_db:
        if key not in known:
            raise InputError(
                f'{inputs.file.path}: noise.sound_power_db names "{key}", which is no candidate, and no id or model '
                f"of a turbine that stands. {suggestion(key, known)}"
            )


def _basis(settings: NoiseSettings, assumed: int) -> Notice:
    return note(
        "noise_basis",
        "Night noise is a screening, over flat ground and without other industry. Where no layer states a limit, it is "
        "{settlement:g} dB(A) in settlements and {dwelling:g} dB(A) at other dwellings. The sound power is taken from "
        "permits elsewhere for {count} of today's fleet, and for each new type that has none stated. Levels include "
        "{surcharge:g} dB for uncertainty.",
        settlement=settings.settlement_limit_db,
        dwelling=settings.dwelling_limit_db,
        count=Count(assumed, "turbine"),
        surcharge=SURCHARGE_DB,
    )


def _doubts(has_dwellings: bool, near_the_end: pd.Series, too_close: pd.Series) -> list[Notice]:
    doubts = []
    if not has_dwellings:
        doubts.append(
            warning(
                "noise_without_dwellings",
                "Noise and flicker are assessed at settlements only. Lone houses often decide: add a dwelling layer.",
            )
        )
    if len(near_the_end):
        doubts.append(
            warning(
                "homes_coverage",
                "The layers of homes may be incomplete within {metres:,} m of {count} ({ids}). Noise and flicker are "
                "assessed only at the homes that they hold.",
                metres=DECISIVE_M,
                **naming(near_the_end),
            )
        )
    if len(too_close):
        doubts.append(
            warning(
                "home_at_turbine",
                "A home lies within {metres} m of {count} ({ids}). Check that it is lived in and that the turbine is "
                "placed right, as it can decide the noise of a whole farm.",
                metres=IMPLAUSIBLE_M,
                **naming(too_close),
            )
        )
    return doubts
