"""A study's files. Each is read once, when a stage first needs it."""

from dataclasses import replace
from functools import cache, cached_property, partial

import pandas as pd
import shapely

from geowind.errors import InputError, NoWindError
from geowind.flags import SAMPLE_FLAG, add_flag
from geowind.inputs.boundaries import Boundaries, read_boundaries
from geowind.inputs.crs import Box
from geowind.inputs.fleet import OUTSIDE_REGION, Fleet, read_fleet
from geowind.inputs.fleet_distances import distance_columns
from geowind.inputs.layers import read_area
from geowind.inputs.rule_sets import RuleSet, read_rule_set, read_state_rules
from geowind.inputs.states import state_key
from geowind.notices import SAMPLE_WARNING, Notice, text
from geowind.runtime.cluster import Cluster
from geowind.runtime.progress import Progress, silent
from geowind.runtime.workers import Threads, Workers
from geowind.siting.farms import name_farms
from geowind.siting.frame import surroundings
from geowind.siting.layers import StudyLayers
from geowind.siting.screening import reach_m
from geowind.siting.stated import StatedDistances
from geowind.study.curves import refuse_unused_curves
from geowind.study.file import StudyFile
from geowind.study.layers import load_layers
from geowind.study.meters import read_meters
from geowind.study.permitted import Permitted, permitted_turbines
from geowind.study.wind import WindData
from geowind.wind.metering import Meters

# An assumption: so many turbines without wind point to the wrong wind data, and not to misplaced rows.
MOST_WITHOUT_WIND = 0.1


class Inputs:
    """A study's files, opened and checked. It only reads: the stages compute."""

    def __init__(self, file: StudyFile, progress: Progress = silent, scheduler: str | None = None) -> None:
        self.workers: Workers = Cluster(scheduler) if scheduler else Threads()
        self.file = file
        self.settings = file.settings
        self.progress = progress
        self._boundaries: dict[Box, Boundaries] = {}

    @cached_property
    def region(self) -> shapely.Geometry | None:
        return read_area(self.settings.region.source()) if self.settings.region else None

    @cached_property
    def standing(self) -> Fleet:
        """The turbines that stand in the study's first year, inside the region or not."""
        settings = self.settings.fleet
        if settings is None:
            raise InputError(f'{self.file.path} has no fleet. Add [fleet] with path = "turbines.csv".')
        register = read_fleet(settings.path, settings.crs, settings.columns, settings.layer, self.settings.year)
        refuse_unused_curves(settings.power_curves, register.turbines, self.file.path)
        add_flag(register.turbines, self.settings.sample, SAMPLE_FLAG)
        year = self.settings.year
        turbines = register.turbines
        gone = turbines["retired"].dt.year < year if "retired" in turbines else False
        return register.without(
            ((turbines["commissioned"].dt.year > year) | gone).to_numpy(), text("not standing in {year}", year=year)
        )

    @cached_property
    def fleet(self) -> Fleet:
        fleet = self.standing
        if self.region is not None:
            inside = shapely.intersects_xy(self.region, fleet.turbines["lon"], fleet.turbines["lat"])
            fleet = fleet.without(~inside, OUTSIDE_REGION)
        if fleet.turbines.empty:
            why = fleet.describe_left_out()
            raise InputError(f"{self.file.path}: no turbine is left: {why}. Check year, region.where and fleet.crs.")
        options = self.settings.repowering
        turbines = self.located(fleet.turbines.drop(columns=list(distance_columns(fleet.turbines).values())))
        # A grid limit is one owner's, so that farm is never merged with its neighbours.
        limited = {
            *options.grid_limits_kw,
            *turbines["farm_name"][turbines.filter(["grid_limit_kw"]).notna().any(axis=1)],
        }
        by_name = turbines["farm_name"].isin(limited).to_numpy() | (options.group_by == "farm")
        turbines.insert(
            turbines.columns.get_loc("farm_name"), "farm", name_farms(turbines, options.farm_distance_m, by_name)
        )
        return replace(fleet, turbines=turbines)

    @cached_property
    def neighbours(self) -> pd.DataFrame:
        """The turbines outside the region."""
        return self.standing.turbines[~self.standing.turbines["id"].isin(self.fleet.turbines["id"])]

    @cached_property
    def permitted(self) -> Permitted:
        turbines = self.fleet.turbines
        assert self.settings.fleet is not None
        return permitted_turbines(self.settings.fleet, self.settings.year, self.standing, turbines, self.region)

    def boundaries(self, sites: pd.DataFrame) -> Boundaries | None:
        entry = self.settings.boundaries
        window = surroundings(sites["lon"].to_numpy(), sites["lat"].to_numpy(), 4000)
        if entry and window not in self._boundaries:
            self._boundaries[window] = read_boundaries(entry.source(), entry.name, window)
        return self._boundaries.get(window)

    def located(self, sites: pd.DataFrame) -> pd.DataFrame:
        """With the municipality and state that the boundaries give, where the sites lack their own."""
        lacking = (sites[["municipality", "state"]] == "").any(axis=None)
        if not lacking or (boundaries := self.boundaries(sites)) is None:
            return sites.copy()
        keys = pd.Series(boundaries.keys_at(sites["lon"].to_numpy(), sites["lat"].to_numpy()), sites.index)
        return sites.assign(
            municipality=sites["municipality"].mask((sites["municipality"] == "") & (keys.str.len() >= 5), keys),
            state=sites["state"].mask(sites["state"] == "", keys.map(cache(partial(state_key, "")))),
        )

    @cached_property
    def wind(self) -> WindData:
        return self.wind_at(self.fleet.turbines)

    @cached_property
    def within_wind(self) -> "Inputs":
        """The same study without the few turbines that its wind data does not reach. They are listed as left out."""
        try:
            self.wind  # noqa: B018
        except NoWindError as error:
            count = error.turbines.sum()
            fleet = self.fleet
            if count == len(fleet.turbines) or count > max(MOST_WITHOUT_WIND * len(fleet.turbines), 1):
                raise
            narrower = Inputs(self.file, self.progress)
            narrower.workers = self.workers
            narrower.standing = self.standing
            narrower.region = self.region
            narrower.fleet = fleet.without(error.turbines, error.reason)
            return narrower.within_wind
        return self

    def wind_at(self, sites: pd.DataFrame) -> WindData:
        if self.settings.wind is None:
            raise InputError(f'{self.file.path} has no wind. Add [wind] with path = "era5.nc", or use `geowind rules`.')
        return WindData(self.settings.wind, sites, self.workers)

    @cached_property
    def meters(self) -> Meters | None:
        path = self.settings.fleet.measured if self.settings.fleet else None
        return read_meters(path, self.fleet.turbines, self.fleet.incomplete_farms()) if path else None

    @cached_property
    def rule_set(self) -> RuleSet:
        return self.rules_for(self.fleet.turbines).for_repowering()

    def rules_for(self, sites: pd.DataFrame) -> RuleSet:
        """The preset or the sites' states' rules, under the study's own distances and height limits."""
        options = self.settings.rules
        rule_set = read_rule_set(options.preset, self.file.path) if options.preset else read_state_rules(sites["state"])
        limits = {one.kind: one.max_tip_height_m for one in self.settings.layers if one.kind and one.max_tip_height_m}
        targets = rule_set.land_targets or read_state_rules(sites["state"]).land_targets
        return replace(rule_set, land_targets=targets, height_limits_m=limits).overlaid(
            dict.fromkeys(limits, 0) | options.distances
        )

    @cached_property
    def layers(self) -> StudyLayers:
        reach = reach_m(self.rule_set, self.settings.candidates())
        return load_layers(self.settings.layers, self.fleet.turbines, self.region, reach, self.progress)

    @cached_property
    def stated(self) -> dict[str, StatedDistances]:
        """The fleet table's distances, by kind. Those of an earlier run give way to the study's own layers."""
        standing = self.standing.turbines.set_index("id")
        turbines = standing.loc[[*self.fleet.turbines["id"], *self.neighbours["id"]]]
        return {
            kind: StatedDistances(*(turbines[name].to_numpy() for name in ("lon", "lat", column)))
            for kind, column in distance_columns(turbines).items()
            if not (self.standing.holds_results and kind in self.layers.kinds)
        }

    @property
    def known_kinds(self) -> list[str]:
        """Those with a layer or with a column in the fleet table."""
        return list({**self.layers.kinds, **self.stated})

    def sample_notices(self) -> list[Notice]:
        return [SAMPLE_WARNING] if self.settings.sample else []

    def fleet_notices(self) -> list[Notice]:
        return self.sample_notices() + self.fleet.notices()
