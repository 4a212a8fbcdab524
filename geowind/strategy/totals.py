"""Totals by year, by farm and by area: what stands before, and what after."""

from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geowind.finance.funding import fractional_year
from geowind.siting.boundaries import Boundaries
from geowind.siting.frame import frames
from geowind.strategy.layout.plan import Built
from geowind.strategy.outlook import Outlook
from geowind.strategy.stopping import STRATEGIES
from geowind.units import WGS84, Bools, Floats, Ints
from geowind.wind.energy import Yields
from geowind.wind.losses import Curtailment
from geowind.wind.wakes import Rotors

FARM_OUTLINE_M = 150.0


@dataclass(frozen=True)
class Years:
    """The old turbines, then the new ones (columns), in each year from the first to the horizon (rows)."""

    years: np.ndarray
    running: Bools
    wake: Floats
    net_mwh: Floats
    rated_kw: Floats


def through_the_years(
    turbines: pd.DataFrame,
    built: Built,
    yields: Yields,
    outlook: Outlook,
    curtailments: tuple[Curtailment, Curtailment],
    wakes_change: bool,
    permitted: tuple[Rotors, Ints],
) -> Years:
    """`curtailments` are those of the old and of the new turbines. The `permitted` ones come with their first years.

    If `wakes_change`, each year's wakes are those of the turbines that then stand. Else they stay as they are today.
    """
    years = outlook.year + np.arange(outlook.economics.horizon_years + 1)
    count = len(turbines)
    home = np.append(np.arange(count), built.home)
    variant = np.append(np.zeros(count, dtype=int), built.variant)
    gone = turbines["dismantling_year"].to_numpy(dtype=float, na_value=np.inf)
    running = np.hstack([years[:, None] < gone, years[:, None] >= built.year])
    sizes = pd.DataFrame(yields.candidates).iloc[built.candidate]

    wake = np.tile(yields.wake[home, variant], (years.size, 1))
    if yields.exposures and wakes_change:
        new = Rotors(built.lon, built.lat, *sizes[["hub_height_m", "rotor_diameter_m"]].to_numpy(dtype=float).T)
        others, since = permitted
        rotors = Rotors.joined([yields.rotors.take(slice(count)), new, others])
        wake = yields.wakes_over_time(home, variant, rotors, np.hstack([running, years[:, None] >= since]))

    energy_ratio = np.append(np.ones(count), built.energy_ratio)
    unwaked_mwh = yields.paid_mwh[home, variant] / (1 - yields.wake[home, variant]) * energy_ratio
    age = years[:, None] + 0.5 - np.append(fractional_year(turbines["commissioned"]), built.year)
    fed_in = np.hstack([curtailment.fed_in(years + 0.5) for curtailment in curtailments])
    net_mwh = running * unwaked_mwh * (1 - wake) * outlook.ageing.kept(np.nan_to_num(age)) * fed_in
    return Years(years, running, wake, net_mwh, np.append(turbines["rated_kw"], sizes["rated_kw"]))


def by_year(turbines: pd.DataFrame, new: pd.DataFrame, course: Years) -> pd.DataFrame:
    gone, come = (
        course.years[:, None] == years.to_numpy(dtype=float, na_value=np.nan)
        for years in (turbines["dismantling_year"], new["year"])
    )
    return pd.DataFrame(
        {
            "year": course.years,
            "turbines": course.running.sum(axis=1),
            "rated_mw": course.running @ course.rated_kw / 1000,
            "net_gwh": course.net_mwh.sum(axis=1) / 1000,
            "new_mw": course.running[:, len(turbines) :] @ course.rated_kw[len(turbines) :] / 1000,
            "new_gwh": course.net_mwh[:, len(turbines) :].sum(axis=1) / 1000,
            "dismantled": gone.sum(axis=1),
            "dismantled_mw": gone @ turbines["rated_kw"].to_numpy() / 1000,
            "built": come.sum(axis=1),
            "built_mw": come @ new["rated_kw"].to_numpy(dtype=float) / 1000,
        }
    )


def farm_sums(turbines: pd.DataFrame, new: pd.DataFrame, course: Years) -> pd.DataFrame:
    """What stands before and after, indexed by farm."""
    return _before_and_after(np.append(turbines["farm"], new["farm"]), turbines, course).rename_axis("farm")


def by_farm(turbines: pd.DataFrame, new: pd.DataFrame, course: Years) -> gpd.GeoDataFrame:
    farm = np.append(turbines["farm"], new["farm"])
    table = farm_sums(turbines, new, course)
    old = turbines.groupby("farm")
    table["repowering_year"] = old["repowering_year"].min()
    table[["value_eur", "gain_eur"]] = old[["value_eur", "gain_eur"]].sum()

    lon, lat = (np.append(turbines[axis], new[axis]) for axis in ("lon", "lat"))
    number = table.index.get_indexer(farm)
    order = np.argsort(number, kind="stable")
    hulls = shapely.convex_hull(shapely.multipoints(np.column_stack([lon, lat])[order], indices=number[order]))
    for frame, some in frames(shapely.get_x(shapely.centroid(hulls))):
        hulls[some] = frame.unproject(shapely.buffer(frame.project(hulls[some]), FARM_OUTLINE_M, quad_segs=4))
    return gpd.GeoDataFrame(table.reset_index(), geometry=hulls, crs=WGS84)


def by_area(turbines: pd.DataFrame, new: pd.DataFrame, course: Years, boundaries: Boundaries | None) -> pd.DataFrame:
    """By the boundaries' areas; without any, by municipality key, where a new turbine counts with the old one."""
    lon, lat = (np.append(turbines[axis], new[axis]) for axis in ("lon", "lat"))
    municipality = np.append(turbines["municipality"], turbines.set_index("id")["municipality"][new["replaces"]])
    names, keys = areas_of(lon, lat, municipality, boundaries)
    middles = pd.DataFrame({"lon": lon, "lat": lat}).groupby([names, keys]).mean()
    table = _before_and_after([names, keys], turbines, course).assign(**middles)
    by_part = _before_and_after([np.append(turbines["farm"], new["farm"]), names, keys], turbines, course)
    table["buildable_mw"] = _buildable_across_borders(by_part).groupby(level=[1, 2]).sum()
    split = _by_strategy([names[: len(turbines)], keys[: len(turbines)]], turbines)
    table[split.columns] = split.reindex(table.index, fill_value=0)
    return table.rename_axis(["area", "key"]).reset_index()


def _by_strategy(group: list[np.ndarray], turbines: pd.DataFrame) -> pd.DataFrame:
    """Today's turbines and their MW, named as in a sweep."""
    columns = {}
    for strategy in STRATEGIES:
        chosen = (turbines["strategy"] == strategy).to_numpy()
        columns[strategy] = chosen
        columns[f"{strategy}_mw"] = chosen * turbines["rated_kw"].to_numpy() / 1000
    return pd.DataFrame(columns).groupby(group).sum()


def _buildable_across_borders(by_part: pd.DataFrame) -> pd.Series:
    """By (farm, area). Where more pays in an area than its old turbines' share, the rest of the farm gives that up."""
    surplus_mw = by_part["buildable_mw"] - by_part["built_mw"]
    spare_mw = surplus_mw.clip(lower=0)
    kept = surplus_mw.groupby(level=0).transform("sum") / spare_mw.groupby(level=0).transform("sum")
    return by_part["built_mw"] + spare_mw * kept.clip(0, 1).fillna(0)


def areas_of(lon: Floats, lat: Floats, municipality: np.ndarray, boundaries: Boundaries | None) -> list[np.ndarray]:
    """The names and the keys of the areas that some places lie in."""
    if boundaries is None:
        return [np.where(municipality == "", "unknown", municipality), municipality]
    found = boundaries.holding(lon, lat)
    return [
        np.array([*texts, last], dtype=object)[found]
        for texts, last in ((boundaries.names, "outside the boundaries"), (boundaries.keys, ""))
    ]


def _before_and_after(group: np.ndarray | list[np.ndarray], turbines: pd.DataFrame, course: Years) -> pd.DataFrame:
    """Before is the fleet as it stands; after is the year of the horizon."""
    old = np.arange(course.rated_kw.size) < len(turbines)
    after = course.running[-1]
    columns = {
        "turbines_before": old,
        "turbines_after": after,
        "mw_before": old * course.rated_kw / 1000,
        "mw_after": after * course.rated_kw / 1000,
        "gwh_before": np.pad(turbines["net_mwh"], (0, (~old).sum())) / 1000,
        "gwh_after": course.net_mwh[-1] / 1000,
        "dismantled": old & ~after,
        "built": ~old,
        "built_mw": ~old * course.rated_kw / 1000,
        "buildable_mw": np.pad(turbines["buildable_mw"], (0, (~old).sum())),
    }
    return pd.DataFrame(columns).groupby(group).sum()


def size_of(turbines: pd.DataFrame) -> dict[str, Any]:
    """As `summary.json` tells a group of turbines."""
    return {"turbines": len(turbines), "rated_mw": round(float(turbines["rated_kw"].sum()) / 1000, 3)}


def curtailed(new: pd.DataFrame, loss: str) -> tuple[int, float]:
    """How many new turbines lose energy by `noise_loss` or `flicker_loss`, and the GWh a year that they lose."""
    return int((new[loss] > 0).sum()), float((new["net_mwh"] * new[loss] / (1 - new[loss])).sum() / 1000)


def with_curtailments(blocking: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    """The table of what each rule blocks, with what noise and flicker cost ahead of its last row, the total."""
    if new["noise_loss"].isna().all():
        return blocking
    rows = [("noise", *curtailed(new, "noise_loss")), ("shadow_flicker", *curtailed(new, "flicker_loss"))]
    costs = pd.DataFrame(rows, columns=["kind", "curtailed_turbines", "curtailed_gwh"])
    table = pd.concat([blocking.iloc[:-1], costs, blocking.iloc[-1:]], ignore_index=True)
    return table.astype(dict.fromkeys(["blocked", "curtailed_turbines"], "Int64"))
