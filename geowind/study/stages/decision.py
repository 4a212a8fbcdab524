"""The decision stage: for each turbine, whether to extend its life, repower it or shut it down."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geowind.flags import add_flag
from geowind.notices import note, warning
from geowind.report.reasons import Facts, reason
from geowind.runtime.batches import in_batches
from geowind.runtime.workers import Threads
from geowind.siting.noise import Emitters, full_sound_power_db, spectrum_db, total_db
from geowind.siting.rules import NEVER_ASSESSED, NOT_ASSESSED
from geowind.siting.screening import Siting
from geowind.strategy import totals
from geowind.strategy.layout.in_place import LEAST_SPACING_ROTORS
from geowind.strategy.layout.option_values import PRIVILEGE_YEARS
from geowind.strategy.layout.plan import Built, FleetEconomics, Plan
from geowind.strategy.likely import Forecast
from geowind.strategy.old_turbines import break_even_price_eur_mwh
from geowind.study.curtailment import curtailment_of_new
from geowind.study.homes import Neighbourhood, neighbourhood
from geowind.study.inputs import Inputs
from geowind.study.layout import layout_method
from geowind.study.stages.energy import Energy
from geowind.study.stages.forecast import Forecaster
from geowind.study.stages.outlook import last_funded_day, trade_tax
from geowind.units import WGS84, Bools, Floats

# Columns of a plan that results put into words instead.
_INTERNAL = ["candidate", "at_limit", "project", "why_not"]
_Tabled = tuple[Siting, Plan, gpd.GeoDataFrame]


@dataclass(frozen=True)
class Decision:
    """What comes of one set of rules."""

    siting: Siting
    plan: Plan
    turbines: gpd.GeoDataFrame
    new_turbines: gpd.GeoDataFrame
    course: totals.Years
    totals_by_year: pd.DataFrame
    totals_by_area: pd.DataFrame
    forecast: Forecast


class Decider:
    """Holds all that does not depend on the rules, so that they can be tried one after another."""

    def __init__(self, inputs: Inputs, energy: Energy, economics: FleetEconomics) -> None:
        self.inputs = inputs
        self.energy = energy
        self.economics = economics
        self.neighbourhood = _homes_around(inputs, energy)
        self.method = layout_method(inputs, energy, economics, self.neighbourhood)
        self.forecaster = Forecaster(inputs, energy.table, economics)

    def decide(self, siting: Siting) -> Decision:
        (decision,) = self.decide_each([siting], "Repowering")
        return decision

    def decide_each(self, sitings: Sequence[Siting], stage: str) -> Iterator[Decision]:
        """Each set of rules gets what it would get alone, in far less time."""
        plans = self.method.plans(sitings, stage)
        tabled = ((siting, plan, self._turbines(plan, siting)) for siting, plan in zip(sitings, plans, strict=True))
        # One plan's wakes are worked out while the next is tabled.
        for (siting, plan, table), course in Threads().map(self._through_the_years, tabled, None):
            new = self._new_turbines(plan, table, course)
            by_area = totals.by_area(table, new, course, self.inputs.boundaries(table))
            forecast = self.forecaster.forecast(table)
            table = table.assign(**forecast.at_the_horizon())
            by_year = totals.by_year(table, new, course).join(forecast.by_year())
            by_year["permitted_mw"] = self.inputs.permitted.running_mw(course.years)
            by_area = self.forecaster.with_likely(by_area, forecast)
            yield Decision(siting, plan, table, new, course, by_year, by_area, forecast)

    def new_emitters(self, decision: Decision) -> Emitters:
        """The new turbines in their night modes."""
        built = decision.plan.built
        hub_height_m = decision.new_turbines["hub_height_m"].to_numpy(dtype=float)
        return Emitters(built.lon, built.lat, hub_height_m, self._bands_db(built))

    def passes_by(self, decision: Decision) -> np.ndarray:
        assert decision.plan.passes_by is not None
        return decision.plan.passes_by()

    def _bands_db(self, built: Built) -> Floats:
        assert self.neighbourhood is not None
        return self.neighbourhood.candidates_db[built.candidate] - built.night_reduction_db[:, None]

    def _assessed(self, lon: Floats, lat: Floats) -> Bools:
        """Where a layer of homes is complete."""
        return shapely.intersects_xy(self.neighbourhood.coverage if self.neighbourhood else shapely.Polygon(), lon, lat)

    def _not_assessed(self, lon: Floats, lat: Floats) -> np.ndarray:
        return np.where(self._assessed(lon, lat), ";".join(NEVER_ASSESSED), ";".join(NOT_ASSESSED)).astype(object)

    def _noise_columns(self, built: Built) -> dict[str, Floats]:
        sound_power_db = np.full(built.lon.size, np.nan)
        if self.neighbourhood:
            sound_power_db = total_db(self._bands_db(built))
        columns = {
            "sound_power_db": np.where(np.isfinite(sound_power_db), sound_power_db, np.nan),
            "night_reduction_db": built.night_reduction_db,
            "noise_loss": built.noise_loss,
            "flicker_loss": built.flicker_loss,
        }
        known = self._assessed(built.lon, built.lat) | (built.noise_loss + built.flicker_loss > 0)
        return {name: np.where(known, values, np.nan) for name, values in columns.items()}

    def _through_the_years(self, tabled: _Tabled, _: None) -> tuple[_Tabled, totals.Years]:
        _siting, plan, table = tabled
        settings = self.inputs.settings
        curtailments = self.energy.curtailment, curtailment_of_new(plan.built.lon, plan.built.lat, settings.energy)
        # Turbines on old spots are too dense to be built, so they keep the wakes of today's neighbours.
        wakes_change = settings.repowering.layout == "farm"
        outlook = self.economics.outlook
        permitted = self.inputs.permitted.rotors, self.inputs.permitted.units["year"].to_numpy()
        return tabled, totals.through_the_years(
            table, plan.built, self.energy.yields, outlook, curtailments, wakes_change, permitted
        )

    def _turbines(self, plan: Plan, siting: Siting) -> gpd.GeoDataFrame:
        choice = plan.choice.join(self.inputs.permitted.successors)
        table = self._standing.join([siting.columns(), choice])
        table["break_even_price_eur_mwh"] = self._break_even_eur_mwh
        table["not_assessed"] = self._not_assessed(table["lon"].to_numpy(), table["lat"].to_numpy())
        names = np.array([*(turbine.name for turbine in siting.candidates), ""], dtype=object)
        table["new_turbine"] = names[choice["candidate"]]

        facts = choice.assign(funded_until=table["funding_end"].dt.year, yield_deviation=self.energy.yield_deviation)
        rows = facts[list(Facts._fields)].astype(object).itertuples(index=False, name=None)
        say = self.inputs.settings.say
        table["reason"] = [reason(Facts(*row), self.economics.outlook.year, say) for row in rows]
        _flag_the_plan(table, plan)
        return table.drop(columns=_INTERNAL)

    def _new_turbines(self, plan: Plan, table: pd.DataFrame, course: totals.Years) -> gpd.GeoDataFrame:
        """Each with the wakes and the curtailment of its first year."""
        built = plan.built
        yields = self.energy.yields
        at_home = built.home, built.variant
        first_year = built.year - course.years[0]
        each = np.arange(built.year.size)
        wake = course.wake[first_year, len(table) + each]
        share = built.energy_ratio * (1 - wake) / (1 - yields.wake[at_home])
        paid_mwh = yields.paid_mwh[at_home] * share
        curtailment = curtailment_of_new(built.lon, built.lat, self.inputs.settings.energy)
        types = pd.DataFrame(yields.candidates).iloc[built.candidate].reset_index(drop=True)
        columns = {
            "id": built.id,
            "farm": built.farm,
            "lon": built.lon,
            "lat": built.lat,
            **types[["rated_kw", "hub_height_m", "rotor_diameter_m"]],
            "year": built.year,
            "net_mwh": paid_mwh * curtailment.fed_in(course.years + 0.5)[first_year, each],
            "paid_mwh": paid_mwh,
            "model": types["name"],
            "replaces": table["id"].to_numpy()[built.parent],
            "wind_speed_ms": yields.climate.mean_ms[at_home] * built.speed_ratio,
            "main_direction_deg": built.direction_deg,
            "wake_loss": wake,
            "site_quality": yields.site_quality[at_home] * share,
            **self._noise_columns(built),
            **plan.verdicts.filter(regex="^(distance|required)_"),
            **plan.verdicts[["provisional", "review", "unchecked"]],
            "not_assessed": self._not_assessed(built.lon, built.lat),
            "crowded": built.crowded,
            "flags": self.energy.site_flags[built.home],
        }
        return gpd.GeoDataFrame(columns, geometry=gpd.points_from_xy(built.lon, built.lat), crs=WGS84)

    @cached_property
    def _standing(self) -> gpd.GeoDataFrame:
        table = self.energy.table.assign(funding_end=last_funded_day(self.energy.table, self.economics.outlook))
        _, untaxed = trade_tax(table, self.inputs.settings)
        undated = self.energy.table.filter(items=["commissioned", "funding_end"]).isna().all(axis=1)
        add_flag(
            table,
            untaxed,
            note("trade_tax_default", "municipality not in the trade-tax table: default multiplier used"),
        )
        add_flag(table, undated, warning("funding_assumed_ended", "funding taken to have just ended"))
        return table

    @cached_property
    def _break_even_eur_mwh(self) -> Floats:
        old = self.economics.old
        outlook = self.economics.outlook
        prices = in_batches(
            lambda rows: break_even_price_eur_mwh(old.take(rows), outlook),
            len(self.energy.table),
            max(outlook.risk_draws.count // 4, 1),
            "Break-even",
            self.inputs.progress,
        )
        return np.concatenate(prices)


def _homes_around(inputs: Inputs, energy: Energy) -> Neighbourhood | None:
    """Turbines on old spots are too dense to be built, so their noise would mean nothing."""
    found = neighbourhood(inputs) if inputs.settings.repowering.layout == "farm" else None
    if found is None or list(energy.yields.candidates) == inputs.settings.candidates():
        return found
    rotors_m = [turbine.rotor_diameter_m for turbine in energy.yields.candidates]  # a sweep has resized them
    return found._replace(candidates_db=np.array([spectrum_db(float(full_sound_power_db(one))) for one in rotors_m]))


def _flag_the_plan(table: pd.DataFrame, plan: Plan) -> None:
    idle_years = (table["repowering_year"] - table["dismantling_year"]).where(table["known_successor"] == "")
    add_flag(
        table,
        table.index.isin(plan.built.parent[plan.built.crowded]),
        warning(
            "crowded",
            "the new turbine would have a neighbour within {rotors} rotor diameters",
            rotors=LEAST_SPACING_ROTORS,
        ),
    )
    add_flag(
        table,
        (idle_years > PRIVILEGE_YEARS).fillna(False).to_numpy(dtype=bool),
        note("leave_standing", "outside wind areas, leave it standing until 24 months before the new turbine starts"),
    )
