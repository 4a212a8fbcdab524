"""The turbines that fit into each wind area, among those that stay."""

from dataclasses import dataclass, replace
from functools import cached_property

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from geowind.plane import cartesian_m
from geowind.report.wind_areas import STANDING_TURBINES
from geowind.siting.rules import WIND_AREA
from geowind.siting.screening import Siting
from geowind.siting.wind_areas import positions_in
from geowind.strategy.layout.empty_land import Obstacles, Plot
from geowind.study.inputs import Inputs
from geowind.study.stages.decision import Decision
from geowind.study.stated import survey_positions
from geowind.study.tip_heights import with_tip_limits
from geowind.study.wind_areas.drawn import DrawnPlan
from geowind.units import WGS84, Bools, Floats, Ints

NEVER = 9999
_SIZES = ["lon", "lat", "rated_kw", "hub_height_m", "rotor_diameter_m"]


@dataclass(frozen=True)
class AreaLayout:
    turbines: pd.DataFrame
    """With their `area` and `candidate` as numbers."""
    cleared_kw: Floats
    """By area: what would fit if no turbine stood anywhere."""
    closed_shares: list[dict[str, float]]
    """By area: the share of its positions that each rule closes to every candidate, and that turbines take."""


def everyone_around(inputs: Inputs, decision: Decision) -> pd.DataFrame:
    """The old turbines, those outside the region, the permitted ones and the plan's new ones, with their years."""
    old = decision.turbines
    new = decision.new_turbines
    parts = {
        "old": old[_SIZES].assign(since=0, until=old["dismantling_year"].fillna(NEVER)),
        "outside": inputs.neighbours[_SIZES].assign(since=0, until=NEVER),
        "permitted": inputs.permitted.units[_SIZES].assign(since=0, until=NEVER),
        "new": new[[*_SIZES, "main_direction_deg"]].assign(since=new["year"], until=NEVER),
    }
    table = pd.concat([part.astype(float).assign(part=name) for name, part in parts.items()], ignore_index=True)
    return table.astype({"since": int, "until": int})


def edge_distances_m(inputs: Inputs) -> list[float]:
    """How far inside an area's edge the towers of the candidates must stand, each distance once."""
    rules = [rule for rule in inputs.rule_set.rules if rule.kind == WIND_AREA]
    distances_m = [rule.metres(turbine, True) for rule in rules for turbine in inputs.settings.candidates()]
    return np.unique(np.nan_to_num(distances_m or [0])).tolist()


def lay_out(plan: DrawnPlan, inputs: Inputs, decision: Decision, around: pd.DataFrame) -> AreaLayout:
    """The areas take their turns from the largest down, each clear of the turbines of those before it."""
    ground = _Ground(plan, inputs, decision)
    old = _obstacles(around[around["until"] < NEVER])
    last_years = around["until"][around["until"] < NEVER].to_numpy()
    staying = _obstacles(around[around["until"] == NEVER])
    built = on_cleared_land = staying.take(slice(0))
    cleared_kw = np.zeros(plan.names.size)
    closed_shares: list[dict[str, float]] = [{} for _ in plan.names]
    chosen = [np.empty((3, 0), dtype=int)]
    turns = [area for area in np.argsort(-plan.hectares.drawn, kind="stable") if (ground.area == area).any()]
    for done, area in enumerate(turns, 1):
        (rows,) = np.nonzero(ground.area == area)
        plot = ground.plot(rows)
        allowed = ground.siting.earliest.allowed[rows]
        free = allowed & plot.clear_of(Obstacles.joined([staying, built]))
        at, candidate = plot.fill(free)
        built = Obstacles.joined([built, _standing(plot, at, candidate)])
        chosen.append(np.array([rows[at], candidate, _first_free_year(plot, at, candidate, old, last_years)]))

        open_land = allowed & plot.clear_of(on_cleared_land)
        cleared = (at, candidate) if (open_land == free).all() else plot.fill(open_land)
        on_cleared_land = Obstacles.joined([on_cleared_land, _standing(plot, *cleared)])
        cleared_kw[area] = max(sum(plot.candidates[one].rated_kw for one in some) for some in (candidate, cleared[1]))
        taken = allowed.any(axis=1) & ~free.any(axis=1)
        closed_shares[area] = ground.closed_shares(rows) | {STANDING_TURBINES: float(taken.mean())}
        inputs.progress("Wind areas", done / len(turns))
    return AreaLayout(ground.turbines(*np.hstack(chosen)), cleared_kw, closed_shares)


class _Ground:
    """The positions of all areas, under the rules for a site that has no old turbine."""

    def __init__(self, plan: DrawnPlan, inputs: Inputs, decision: Decision) -> None:
        self._inputs = inputs
        self._old = decision.turbines
        self._year = decision.siting.year
        self._candidates = inputs.settings.candidates()
        edges_m = edge_distances_m(inputs)
        step_m = inputs.settings.repowering.search_step_m
        usable = np.flatnonzero(plan.within_reach & ~shapely.is_empty(plan.shapes))
        parts = [positions_in(plan.shapes[area], step_m, edges_m) for area in usable]
        lon, lat = np.hstack([np.empty((2, 0)), *parts])
        inside = (
            np.ones(lon.size, dtype=bool) if inputs.region is None else shapely.intersects_xy(inputs.region, lon, lat)
        )
        self.area = np.repeat(usable, [len(part[0]) for part in parts])[inside]
        self._lon = lon[inside]
        self._lat = lat[inside]
        towers_m = cartesian_m(self._old["lon"].to_numpy(), self._old["lat"].to_numpy())
        self._home: Ints = KDTree(towers_m).query(cartesian_m(self._lon, self._lat))[1]

    @cached_property
    def _places(self) -> pd.DataFrame:
        """Where no boundaries tell, a position lies in the nearest old turbine's municipality and state."""
        nearest = self._old[["municipality", "state"]].iloc[self._home].reset_index(drop=True)
        places = pd.DataFrame({"lon": self._lon, "lat": self._lat, "municipality": "", "state": ""})
        # With the fleet among them, the boundaries are found even if they do not reach the areas.
        places = self._inputs.located(pd.concat([places, self._old[places.columns]], ignore_index=True))[: len(places)]
        return places.assign(**{name: places[name].mask(places[name] == "", nearest[name]) for name in nearest})

    @cached_property
    def siting(self) -> Siting:
        inputs = self._inputs
        states = self._places["state"]
        rule_set = with_tip_limits(inputs.rules_for(self._places), inputs.settings, states)
        # Without an old turbine there is no privilege that could lapse later.
        named = {
            name: replace(rule, from_year=0) if rule.kind == WIND_AREA else rule
            for name, rule in rule_set.named.items()
        }
        surveys = survey_positions(inputs, self._lon, self._lat, self._home)
        return Siting(replace(rule_set, named=named), self._candidates, surveys, states.to_numpy(dtype=str), self._year)

    def plot(self, rows: Ints) -> Plot:
        """Unless the study states a main wind, it is that of the old turbine nearest to most of the positions."""
        options = self._inputs.settings.repowering
        nearest_deg = self._old["main_direction_deg"].iloc[np.bincount(self._home[rows]).argmax()]
        direction_deg = nearest_deg if options.main_direction_deg is None else options.main_direction_deg
        return Plot(self._lon[rows], self._lat[rows], self._candidates, float(direction_deg), options.spacing_rotors)

    def closed_shares(self, rows: Ints) -> dict[str, float]:
        screening = self.siting.earliest
        blocked: Bools = screening.broken[rows] & screening.bans
        kinds = np.array([rule.kind for rule in screening.rules])
        closed = {kind: np.all(blocked[..., kinds == kind].any(axis=2), axis=1).mean() for kind in kinds.tolist()}
        return {kind: float(share) for kind, share in closed.items()}

    def turbines(self, rows: Ints, candidate: Ints, free_from: Ints) -> pd.DataFrame:
        if not rows.size:
            return pd.DataFrame({"area": rows})
        order = np.argsort(self.area[rows], kind="stable")
        rows, candidate, free_from = rows[order], candidate[order], free_from[order]
        year = np.maximum(free_from, self._year)
        types = pd.DataFrame(self._candidates).iloc[candidate].reset_index(drop=True).rename(columns={"name": "model"})
        directions_deg = {
            area: self.plot(np.flatnonzero(self.area == area)).direction_deg for area in set(self.area[rows])
        }
        table = (
            self._places.iloc[rows]
            .reset_index(drop=True)
            .join([types, self.siting.take(rows).verdicts(candidate, year)])
        )
        table = table.assign(area=self.area[rows], candidate=candidate, year=year)
        table["main_direction_deg"] = table["area"].map(directions_deg)
        return gpd.GeoDataFrame(table, geometry=gpd.points_from_xy(table["lon"], table["lat"]), crs=WGS84)


def _obstacles(turbines: pd.DataFrame) -> Obstacles:
    return Obstacles(*(turbines[name].to_numpy() for name in ("lon", "lat", "rotor_diameter_m", "main_direction_deg")))


def _standing(plot: Plot, at: Ints, candidate: Ints) -> Obstacles:
    rotor_m = np.array([plot.candidates[one].rotor_diameter_m for one in candidate], dtype=float)
    return Obstacles(plot.lon[at], plot.lat[at], rotor_m, np.full(at.size, plot.direction_deg))


def _first_free_year(plot: Plot, at: Ints, candidate: Ints, going: Obstacles, gone_in: Ints) -> Ints:
    """When the last old turbine is gone that is in the way of each new one; 0 if none is."""
    position, other, too_close = plot.conflicts(going)
    years = np.zeros((plot.lon.size, len(plot.candidates)), dtype=int)
    np.maximum.at(years, position, too_close * gone_in[other, None])
    return years[at, candidate]
