"""The energy stage: each turbine's wind, its AEP and its losses, and the same for each candidate on its spot."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import geopandas as gpd
import numpy as np
import pandas as pd

from geowind.finance.funding import fractional_year
from geowind.frames import ENERGY
from geowind.inputs.fleet_own_figures import CURTAILMENTS
from geowind.notices import Notice
from geowind.runtime.progress import Progress
from geowind.strategy.risk import Risk
from geowind.study.curtailment import curtailment_of_standing
from geowind.study.curves import assign_curves
from geowind.study.energy_notices import energy_notices, flag_doubts
from geowind.study.inputs import Inputs
from geowind.study.meters import calibrate_wind
from geowind.study.plausibility import check_yields
from geowind.study.prices import meet_the_market
from geowind.study.settings import Candidate, EnergySettings, Settings
from geowind.study.wind import WindData, WindResult
from geowind.study.wind_notices import wind_notices
from geowind.units import Floats
from geowind.wind.energy import LossChain, Yields, net_yields
from geowind.wind.losses import Curtailment
from geowind.wind.metering import Calibration, Meters
from geowind.wind.months import Hubs
from geowind.wind.power_curve import smooth
from geowind.wind.rose import main_direction_deg
from geowind.wind.wakes import Rotors


@dataclass(frozen=True)
class Energy:
    table: gpd.GeoDataFrame
    """A row for each standing turbine."""
    by_year: pd.DataFrame
    yields: Yields
    curtailment: Curtailment
    """Of the standing turbines. It lies between the energy that is paid for and the meter."""
    site_flags: np.ndarray
    """The flags that hold for any turbine on each site."""
    price_years: str
    """Those of the capture prices, if the decision is to use them."""
    calibration: Calibration | None
    yield_deviation: Floats
    """How far each standing turbine's yield lies from the usual, where that is implausible; else NaN."""
    notices: list[Notice]

    def __post_init__(self) -> None:
        ENERGY.check(self.table)

    @property
    def capture_price_eur_mwh(self) -> float:
        """Of the whole fleet."""
        known = self.table.dropna(subset="capture_price_eur_mwh")
        return float(np.average(known["capture_price_eur_mwh"], weights=known["net_mwh"]))


def annual_energy(inputs: Inputs, candidates: Sequence[Candidate] = ()) -> Energy:
    """Of a study's fleet."""
    turbines = inputs.fleet.turbines
    return energy_at(
        turbines, inputs.neighbours, inputs.wind, candidates, inputs.settings, inputs.progress, inputs.meters
    )


def energy_at(
    turbines: gpd.GeoDataFrame,
    neighbours: pd.DataFrame | None,
    data: WindData,
    candidates: Sequence[Candidate],
    settings: Settings,
    progress: Progress,
    meters: Meters | None = None,
) -> Energy:
    """`neighbours` stand outside the study; None means that the sites are no real turbines, and cast no wakes."""
    curves = assign_curves(turbines, settings.power_curves, candidates)
    certified_kw = np.array([curve.power_kw for curve in curves.distinct])
    smoothed_kw = smooth(certified_kw, data.settings.smoothing_ms, data.settings.smoothing_share)
    hubs = data.downscaled(Hubs(_hub_heights_m(turbines, candidates), curves.index, smoothed_kw), progress)
    chain = _loss_chain(turbines, neighbours, settings.energy)
    curtailment = curtailment_of_standing(turbines, settings.energy)

    calibration = None
    if meters:
        calibration = calibrate_wind(meters, turbines, data, hubs, chain, curtailment, settings, progress)
    metered_factor = calibration.factor if calibration else np.full(len(turbines), np.nan)
    hubs = replace(hubs, factor=hubs.factor * np.nan_to_num(metered_factor, nan=1)[:, None] * np.ones(hubs.curve.shape))
    wind = data.resolve(hubs, progress)
    yields = net_yields(hubs, wind.climate, [candidate.type() for candidate in candidates], chain, certified_kw)

    standing_curves = [curves.distinct[number] for number in curves.index[:, 0]]
    prices = [] if neighbours is None else settings.economics.hourly_prices
    market = meet_the_market(prices, data, hubs.take(np.s_[:, :1]), progress)
    table = turbines.assign(
        **_yield_columns(turbines, yields, curtailment, settings),
        power_curve=[curve.origin for curve in standing_curves],
        **_certainty(data, calibration, len(turbines), settings.risk),
        **market.columns,
    )
    check = check_yields(table, curtailment, data, settings)
    table["usual_mwh"] = check.usual_mwh
    site_flags = flag_doubts(table, wind, data, standing_curves, calibration, check.deviation, settings.sample)

    metered = np.isfinite(metered_factor)
    years = wind.climate.years
    fed_in = _kept_at_age(turbines, years, settings) * curtailment.fed_in(years + 0.5)
    return Energy(
        table=table,
        by_year=_by_year(turbines, wind, chain.paid_share(yields.wake)[:, 0] * fed_in),
        yields=yields,
        curtailment=curtailment,
        site_flags=site_flags,
        price_years=market.years,
        calibration=calibration,
        yield_deviation=check.deviation,
        notices=[
            *wind_notices(data, bool(metered.any()), bool(metered.all())),
            *market.notices,
            *check.notices,
            *energy_notices(table, calibration, settings.energy),
        ],
    )


def _hub_heights_m(turbines: pd.DataFrame, candidates: Sequence[Candidate]) -> Floats:
    new_m = np.tile([candidate.hub_height_m for candidate in candidates], (len(turbines), 1))
    return np.column_stack([turbines["hub_height_m"], new_m]).astype(float)


def _loss_chain(turbines: pd.DataFrame, neighbours: pd.DataFrame | None, settings: EnergySettings) -> LossChain:
    everyone = pd.concat([turbines, neighbours])
    rotors = Rotors(*(everyone[name].to_numpy(float) for name in ("lon", "lat", "hub_height_m", "rotor_diameter_m")))
    flat_wake = settings.losses.wake
    if flat_wake is None and neighbours is None:
        flat_wake = settings.typical_wake
    return LossChain(
        rotors, flat_wake, settings.wake_decay, settings.losses.unpaid(), _kept_under_permit(turbines, settings)
    )


def _kept_under_permit(turbines: pd.DataFrame, settings: EnergySettings) -> Floats:
    """The share that each turbine's own curtailments leave. They come with its permit, and pass to no successor.

    The flat losses hold an allowance for night modes. A turbine whose own loss to them is known gets that back.
    """
    kept = (1 - turbines.filter(items=CURTAILMENTS)).prod(axis=1).to_numpy(dtype=float)
    noise_is_known = turbines.filter(items=["noise_curtailment"]).notna().any(axis=1).to_numpy()
    return kept / (1 - noise_is_known * settings.night_allowance)


def _yield_columns(
    turbines: pd.DataFrame, yields: Yields, curtailment: Curtailment, settings: Settings
) -> dict[str, np.ndarray]:
    climate = yields.climate
    (aged,) = _kept_at_age(turbines, np.array([settings.year]), settings)
    (stopped,) = curtailment.stopped(np.array([settings.year + 0.5]))
    paid_mwh = yields.paid_mwh[:, 0] * aged
    return {
        "wind_speed_ms": climate.mean_ms[:, 0],
        "weibull_a_ms": climate.weibull_a_ms[:, 0],
        "weibull_k": climate.weibull_k[:, 0],
        "main_direction_deg": main_direction_deg(climate.rose).astype(int),
        "gross_mwh": climate.gross_mwh[:, 0],
        "net_mwh": paid_mwh * (1 - curtailment.grid) * (1 - stopped),
        "paid_mwh": paid_mwh,
        "wake_loss": yields.wake[:, 0],
        "ageing_loss": 1 - aged,
        "grid_curtailment_loss": curtailment.grid,
        "negative_price_loss": stopped,
        "site_quality": yields.site_quality[:, 0],
    }


def _certainty(data: WindData, calibration: Calibration | None, sites: int, risk: Risk) -> dict[str, np.ndarray]:
    """What each yield rests on, and how far off it may therefore be."""
    basis = np.full(sites, "atlas" if data.atlas else "raw", dtype=object)
    factor = np.ones(sites)
    basis[data.corrected] = "corrected_atlas"
    if calibration:
        basis[np.isfinite(calibration.factor)] = "neighbours"
        factor = np.nan_to_num(calibration.factor, nan=1)
        basis[calibration.measured] = "measured"
    merra2 = data.record is not None and data.record.product == "MERRA-2"
    spreads = {name: risk.spread_of_yield("merra2" if name == "raw" and merra2 else name) for name in set(basis)}
    spread = np.array([spreads[name] for name in basis])
    if calibration:
        # In Rhineland-Palatinate, other farms' meters told a farm's yield no better than the corrected atlas.
        spread[calibration.remote] = np.maximum(spread[calibration.remote], risk.yield_sd)
        spread[calibration.seasonal] = risk.spread_of_yield("raw")
    return {"yield_basis": basis, "yield_sd": spread, "wind_factor": factor}


def _kept_at_age(turbines: pd.DataFrame, years: np.ndarray, settings: Settings) -> Floats:
    """The share of energy left in the middle of each year (row); all of it where the age is unknown."""
    age = years[:, None] + 0.5 - fractional_year(turbines["commissioned"])
    return settings.energy.ageing().kept(np.nan_to_num(age))


def _by_year(turbines: pd.DataFrame, wind: WindResult, net_share: Floats) -> pd.DataFrame:
    climate = wind.climate
    site, year = np.nonzero(wind.whole_years.T)
    gross_mwh = climate.yearly_gross_mwh[year, site, 0].astype(float)
    return pd.DataFrame(
        {
            "id": turbines["id"].to_numpy()[site],
            "year": climate.years[year],
            "gross_mwh": gross_mwh,
            "net_mwh": gross_mwh * net_share[year, site],
            "wind_speed_ms": climate.yearly_mean_ms[year, site, 0].astype(float),
            "weibull_a_ms": climate.yearly_weibull_a_ms[year, site, 0].astype(float),
            "weibull_k": climate.yearly_weibull_k[year, site, 0].astype(float),
        }
    )
