"""The decision stage: energy, siting and money brought together for each turbine."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd

from geowind.errors import counted, listed
from geowind.flags import add_flag
from geowind.siting.distance import neighbour_distance_m
from geowind.strategy.old_turbines import break_even_price_eur_mwh
from geowind.strategy.outlook import Outlook
from geowind.strategy.reasons import reason
from geowind.strategy.risk import Risk
from geowind.strategy.stopping import Choice, Sites, decide
from geowind.study.batches import in_batches
from geowind.study.energy import Energy
from geowind.study.progress import Progress
from geowind.study.sensitivity import sensitivity
from geowind.study.settings import Settings
from geowind.study.sites import last_funded_day, make_outlook, new_turbines, old_turbines, trade_tax
from geowind.study.siting import Siting
from geowind.units import Bools, Ints

LEAST_SPACING_ROTORS = 3
GERMANY = (5.8, 47.2, 15.1, 55.1)
SOUTHERN_REGION_NORTH_LAT = 50.4


@dataclass(frozen=True)
class Decision:
    turbines: gpd.GeoDataFrame
    new_turbines: gpd.GeoDataFrame
    sensitivity: pd.DataFrame
    warnings: list[str]


def make_decision(
    energy: Energy, siting: Siting, neighbours: pd.DataFrame, settings: Settings, progress: Progress
) -> Decision:
    """`neighbours` are the fleet's turbines outside the region."""
    outlook = make_outlook(settings)
    multiplier, untaxed = trade_tax(energy.table, settings)
    old, new = old_turbines(energy, multiplier, outlook), new_turbines(energy, settings, multiplier, outlook)
    sites = Sites(old, new, siting.screening.allowed)
    decided = _decide(sites, outlook, settings.risk, progress)
    choice, table = decided.table, energy.table.assign(funding_end=last_funded_day(energy.table, outlook))
    table, candidate = _explained(table, choice, siting, settings.year)
    crowded = _crowded(table, candidate, siting, neighbours)

    add_flag(table, untaxed, "municipality not in the trade-tax table: default multiplier used")
    add_flag(table, _undated(energy.table), "funding taken to have just ended")
    add_flag(table, choice["cut_short"], "a longer horizon may change this choice")
    add_flag(table, crowded, f"the new turbine would have a neighbour within {LEAST_SPACING_ROTORS} rotor diameters")
    warnings = [*_concerns(table, outlook, crowded, untaxed, energy), *_why_none_is_built(table, outlook)]
    built = _new_turbines(table, candidate, crowded, energy, siting)
    return Decision(table, built, sensitivity(sites, decided, siting, outlook, settings, progress), warnings)


def _decide(sites: Sites, outlook: Outlook, risk: Risk, progress: Progress) -> Choice:
    def work(rows: slice) -> Choice:
        choice = decide(sites.take(rows), outlook, risk)
        choice.table["break_even_price_eur_mwh"] = break_even_price_eur_mwh(sites.old.take(rows), outlook)
        return choice

    parts = in_batches(work, len(sites.allowed), risk.draws, "Options", progress)
    table = pd.concat([part.table for part in parts], ignore_index=True)
    return Choice(table, np.vstack([part.score for part in parts]), np.vstack([part.mean for part in parts]))


def _explained(table: pd.DataFrame, choice: pd.DataFrame, siting: Siting, year: int) -> tuple[pd.DataFrame, Ints]:
    """The table with choice, verdicts and reason; and the candidate that each site's verdicts are about."""
    repowers = choice["repowering_year"].notna().to_numpy()
    candidate = np.where(repowers, choice["candidate"], siting.screening.best_fit())
    settled = siting.screening.settlement_checked[np.arange(len(table)), candidate]
    table = table.join(siting.columns(candidate)).join(choice.drop(columns=["candidate", "at_limit", "cut_short"]))
    table["provisional"] = repowers & ~settled
    table["new_turbine"] = np.where(repowers, [siting.candidates[number].name for number in candidate], "")
    told = table.assign(obstacle=siting.obstacles(candidate), **choice[["at_limit", "cut_short"]])
    return table.assign(reason=[reason(turbine, year) for turbine in told.itertuples()]), candidate


def _crowded(table: pd.DataFrame, candidate: Ints, siting: Siting, neighbours: pd.DataFrame) -> Bools:
    """Which new turbines would stand too close to another that stays, or is built."""
    staying = (table["strategy"] != "shut_down").to_numpy()
    lon, lat = (np.concatenate([table[axis][staying], neighbours[axis]]) for axis in ("lon", "lat"))
    spacing_m = np.full(len(table), np.inf)
    spacing_m[staying] = neighbour_distance_m(lon, lat)[: staying.sum()]
    rotor_m = np.array([turbine.rotor_diameter_m for turbine in siting.candidates])[candidate]
    return table["repowering_year"].notna().to_numpy() & (spacing_m < LEAST_SPACING_ROTORS * rotor_m)


def _new_turbines(
    table: gpd.GeoDataFrame, candidate: Ints, crowded: Bools, energy: Energy, siting: Siting
) -> gpd.GeoDataFrame:
    sites = np.flatnonzero(table["repowering_year"].notna())
    old, variant = table.iloc[sites], candidate[sites] + 1
    sizes = pd.DataFrame(siting.candidates).drop(columns="name").iloc[candidate[sites]].set_axis(old.index)
    new = old[["id", "farm", "lon", "lat"]].assign(
        id=old["id"] + "-new",
        **sizes[["rated_kw", "hub_height_m", "rotor_diameter_m"]],
        year=old["repowering_year"],
        net_mwh=energy.net_mwh[sites, variant],
        model=old["new_turbine"],
        replaces=old["id"],
        wind_speed_ms=energy.mean_ms[sites, variant],
        site_quality=energy.site_quality[sites, variant],
        **old[["provisional", "unchecked", "not_assessed"]],
        crowded=crowded[sites],
        flags=energy.site_flags[sites],
    )
    return gpd.GeoDataFrame(new, geometry=old.geometry).reset_index(drop=True)


def _concerns(table: pd.DataFrame, outlook: Outlook, crowded: Bools, untaxed: Bools, energy: Energy) -> list[str]:
    west, south, east, north = GERMANY
    abroad = ~(table["lon"].between(west, east) & table["lat"].between(south, north))
    # The southern region's factor differs only below a site quality of 60 %.
    maybe_southern = (table["lat"] < SOUTHERN_REGION_NORTH_LAT) & ~abroad & (energy.site_quality < 0.6).any(axis=1)
    keyless = maybe_southern & ~table["municipality"].str.fullmatch(r"\d{8}")
    horizon = outlook.year + outlook.economics.horizon_years
    outlasts, at_horizon = table["funding_end"].dt.year >= horizon, table["repowering_year"].isin([horizon])
    concerns = {
        "Repowering is provisional for {count}, as no settlement distance was checked: "
        "its totals are an upper bound.": table["provisional"],
        "Each new turbine stands on an old one's spot, and for {count} a neighbour is closer than {spacing} rotor "
        "diameters. Not all can be built: the totals of repowering are an upper bound.": crowded,
        "For {count} ({ids}), replacing them while funded beats never replacing them. Waiting until funding ends "
        "may be better still, but lies beyond economics.horizon_years.": outlasts & table["repowering_year"].notna(),
        "Repowering falls at the end of the horizon for {count}: with a longer economics.horizon_years it may move "
        "later, or give way to running on.": at_horizon,
        "No commissioning date for {count} ({ids}): funding is taken to have ended.": _undated(energy.table),
        "The trade-tax table lacks the municipality of {count} ({ids}): the default is used.": untaxed,
        "German funding and tax are applied to {count} outside Germany ({ids}).": abroad,
        "No municipality key for {count} ({ids}): the southern region's higher award is not applied.": keyless,
    }
    return [
        text.format(count=counted(len(ids), "turbine"), ids=listed(ids, most=3), spacing=LEAST_SPACING_ROTORS)
        for text, marked in concerns.items()
        if len(ids := table["id"][marked])
    ]


def _undated(table: pd.DataFrame) -> pd.Series:
    return table.filter(items=["commissioned", "funding_end"]).isna().all(axis=1)


def _why_none_is_built(table: pd.DataFrame, outlook: Outlook) -> list[str]:
    if not table["value_new_turbine_eur"].max() < 0:
        return []
    awards = outlook.law.awards
    prices = [award.eur_mwh for award in awards]
    return [
        f"No new turbine pays at an award of {outlook.economics.award_eur_mwh:.0f} EUR/MWh. From {awards[0].year} to "
        f"{awards[-1].year}, mean awards lay between {min(prices):.0f} and {max(prices):.0f}: try another "
        "economics.award_eur_mwh, or a taller turbine."
    ]
