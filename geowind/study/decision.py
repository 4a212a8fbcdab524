"""The decision stage: energy, siting and money brought together for each turbine."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd

from geowind.errors import counted, listed
from geowind.finance.funding import cohort_funding, fractional_year, funding_end
from geowind.flags import add_flag
from geowind.inputs.presets import read_funding_law
from geowind.inputs.trade_tax import read_multipliers
from geowind.siting.distance import neighbour_distance_m
from geowind.strategy.projects import NewTurbines, OldTurbines, Outlook, take
from geowind.strategy.reasons import reason
from geowind.strategy.stopping import decide
from geowind.study.energy import Energy
from geowind.study.progress import Progress
from geowind.study.settings import Settings
from geowind.study.siting import Siting
from geowind.units import Bools, Floats, Ints

SITES_PER_BATCH = 2000
LEAST_SPACING_ROTORS = 3
GERMANY = (5.8, 47.2, 15.1, 55.1)
SOUTHERN_REGION_NORTH_LAT = 50.4


@dataclass(frozen=True)
class Decision:
    turbines: gpd.GeoDataFrame
    new_turbines: gpd.GeoDataFrame
    warnings: list[str]


def make_decision(
    energy: Energy, siting: Siting, neighbours: pd.DataFrame, settings: Settings, progress: Progress
) -> Decision:
    """`neighbours` are the fleet's turbines outside the region."""
    outlook = Outlook(settings.year, settings.economics, read_funding_law(), settings.energy.ageing_per_year)
    multiplier, untaxed = _trade_tax(energy.table, settings)
    old, new, last_funded_day = _projects(energy, siting, multiplier, outlook)
    choice = _decide_in_batches(old, new, siting.screening.allowed, outlook, progress)
    table, candidate = _explained(energy.table.assign(funding_end=last_funded_day), choice, siting, settings.year)
    crowded = _crowded(table, candidate, siting, neighbours)

    add_flag(table, untaxed, "municipality not in the trade-tax table: default multiplier used")
    add_flag(table, table["commissioned"].isna(), "funding taken to have just ended")
    add_flag(table, choice["cut_short"], "a longer horizon may change this choice")
    add_flag(table, crowded, f"the new turbine would have a neighbour within {LEAST_SPACING_ROTORS} rotor diameters")
    warnings = [*_concerns(table, outlook, crowded, untaxed, energy), *_why_none_is_built(table, outlook)]
    return Decision(table, _new_turbines(table, candidate, crowded, energy, siting), warnings)


def _trade_tax(table: pd.DataFrame, settings: Settings) -> tuple[Floats, Bools]:
    """Each turbine's multiplier, and which turbines a given table lacks."""
    path = settings.economics.trade_tax_table
    found = table["municipality"].map(read_multipliers(path) if path else {}).to_numpy(dtype=float)
    return np.nan_to_num(found, nan=settings.economics.trade_tax_multiplier), np.isnan(found) & (path is not None)


def _projects(
    energy: Energy, siting: Siting, multiplier: Floats, outlook: Outlook
) -> tuple[OldTurbines, list[NewTurbines], pd.Series]:
    table, law, net_mwh, quality = energy.table, outlook.law, energy.net_mwh, energy.site_quality
    # A turbine of unknown age is taken to have just left its funding.
    commissioned = table["commissioned"].fillna(pd.Timestamp(outlook.year - law.years - 1, 7, 1))
    rated_kw = table["rated_kw"].to_numpy()
    southern = table["municipality"].str[:5].isin(law.southern_districts).to_numpy()
    end = funding_end(commissioned, rated_kw, law)
    funding = cohort_funding(commissioned, end, quality[:, 0], energy.statutory_quality, southern, law)
    old = OldTurbines(rated_kw, net_mwh[:, 0], quality[:, 0], fractional_year(commissioned), funding, multiplier)
    new = [
        NewTurbines(turbine, net_mwh[:, variant], quality[:, variant], southern, multiplier)
        for variant, turbine in enumerate(siting.candidates, 1)
    ]
    return old, new, end


def _decide_in_batches(
    old: OldTurbines, new: list[NewTurbines], allowed: Bools, outlook: Outlook, progress: Progress
) -> pd.DataFrame:
    batches = []
    for start in range(0, len(allowed), SITES_PER_BATCH):
        sites = slice(start, start + SITES_PER_BATCH)
        batches.append(decide(take(old, sites), [take(one, sites) for one in new], allowed[sites], outlook))
        progress("Options", min(sites.stop / len(allowed), 1))
    return pd.concat(batches, ignore_index=True)


def _explained(table: pd.DataFrame, choice: pd.DataFrame, siting: Siting, year: int) -> tuple[pd.DataFrame, Ints]:
    """The table with choice, verdicts and reason; and the candidate that each site's verdicts are about."""
    repowers = choice["repowering_year"].notna().to_numpy()
    candidate = np.where(repowers, choice["candidate"], siting.screening.best_fit())
    settled = siting.screening.settlement_checked[np.arange(len(table)), candidate]
    table = table.join(siting.columns(candidate)).join(choice.drop(columns=["candidate", "at_limit", "cut_short"]))
    table["provisional"] = repowers & ~settled
    table["new_turbine"] = np.where(repowers, [siting.candidates[number].name for number in candidate], "")
    told = table.assign(obstacle=siting.obstacles(candidate), at_limit=choice["at_limit"])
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
    outlasts = table["funding_end"].dt.year >= outlook.year + outlook.economics.horizon_years
    concerns = {
        "Repowering is provisional for {count}, as no settlement distance was checked: "
        "its totals are an upper bound.": table["provisional"],
        "Each new turbine stands on an old one's spot, and for {count} a neighbour is closer than {spacing} rotor "
        "diameters. Not all can be built: the totals of repowering are an upper bound.": crowded,
        "For {count} ({ids}), replacing them while funded beats never replacing them. Waiting until funding ends "
        "may be better still, but lies beyond economics.horizon_years.": outlasts & table["repowering_year"].notna(),
        "No commissioning date for {count} ({ids}): funding is taken to have ended.": table["commissioned"].isna(),
        "The trade-tax table lacks the municipality of {count} ({ids}): the default is used.": untaxed,
        "German funding and tax are applied to {count} outside Germany ({ids}).": abroad,
        "No municipality key for {count} ({ids}): the southern region's higher award is not applied.": keyless,
    }
    return [
        text.format(count=counted(len(ids), "turbine"), ids=listed(ids, most=3), spacing=LEAST_SPACING_ROTORS)
        for text, marked in concerns.items()
        if len(ids := table["id"][marked])
    ]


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
