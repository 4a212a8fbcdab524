"""A study's files. Each is read once, when a stage first needs it."""

import re
from functools import cached_property

import pandas as pd
import shapely

from geowind.errors import InputError, counted, listed
from geowind.flags import SAMPLE_FLAG, add_flag
from geowind.inputs.fleet import Fleet, read_fleet
from geowind.inputs.fleet_columns import VAGUE_DATE
from geowind.inputs.layers import read_area
from geowind.inputs.rule_sets import RuleSet, read_rule_set
from geowind.inputs.table import header_key
from geowind.study.curves import refuse_unused_curves
from geowind.study.file import StudyFile
from geowind.study.layers import StudyLayers, load_layers
from geowind.study.progress import Progress, silent
from geowind.study.siting import reach_m
from geowind.study.wind import WindData


class Inputs:
    """A study's files, opened and checked."""

    def __init__(self, file: StudyFile, progress: Progress = silent) -> None:
        self.file, self.settings, self.progress = file, file.settings, progress

    @cached_property
    def region(self) -> shapely.Geometry | None:
        return read_area(self.settings.region.source()) if self.settings.region else None

    @cached_property
    def standing(self) -> Fleet:
        """The turbines that stand in the study's first year, inside the region or not."""
        settings = self.settings.fleet
        if settings is None:
            raise InputError(f'{self.file.path} has no fleet. Add [fleet] with path = "turbines.csv".')
        register = read_fleet(settings.path, settings.crs, settings.columns, settings.layer)
        refuse_unused_curves(settings.power_curves, register.turbines, self.file.path)
        add_flag(register.turbines, self.settings.sample, SAMPLE_FLAG)
        year, turbines = self.settings.year, register.turbines
        gone = turbines["retired"].dt.year < year if "retired" in turbines else False
        return register.without(
            ((turbines["commissioned"].dt.year > year) | gone).to_numpy(), f"not standing in {year}"
        )

    @cached_property
    def fleet(self) -> Fleet:
        fleet = self.standing
        if self.region is not None:
            inside = shapely.intersects_xy(self.region, fleet.turbines["lon"], fleet.turbines["lat"])
            fleet = fleet.without(~inside, "outside the region")
        if fleet.turbines.empty:
            why = fleet.describe_left_out()
            raise InputError(f"{self.file.path}: no turbine is left: {why}. Check year, region.where and fleet.crs.")
        return fleet

    @cached_property
    def wind(self) -> WindData:
        return self.wind_at(self.fleet.turbines)

    def wind_at(self, sites: pd.DataFrame) -> WindData:
        if self.settings.wind is None:
            raise InputError(f'{self.file.path} has no wind. Add [wind] with path = "era5.nc", or use `geowind rules`.')
        return WindData(self.settings.wind, sites)

    @cached_property
    def rule_set(self) -> RuleSet:
        return read_rule_set(self.settings.rules.preset, self.file.path).overlaid(self.settings.rules.distances)

    @cached_property
    def layers(self) -> StudyLayers:
        reach = reach_m(self.rule_set, self.settings.candidates())
        return load_layers(self.settings.layers, self.fleet.turbines, self.region, reach, self.progress)

    def sample_warnings(self) -> list[str]:
        return ["This is made-up sample data. Do not quote its figures."] if self.settings.sample else []

    def fleet_warnings(self) -> list[str]:
        return self.sample_warnings() + fleet_warnings(self.fleet)


def fleet_warnings(fleet: Fleet) -> list[str]:
    warnings = []
    if len(fleet.left_out):
        warnings.append(f"Left out of the fleet: {fleet.describe_left_out()}.")
    if re.fullmatch(VAGUE_DATE, header_key(dated := fleet.columns.get("commissioned", ""))):
        warnings.append(f'The column "{dated}" is taken as the commissioning date. If it is not, set fleet.columns.')
    for words, remark in (
        ("estimated|taken to be in|swapped", "Size or position is estimated or repaired"),
        ("far from|whole degrees|shares its position", "The position is doubtful"),
        ("taken as operating", "An unknown status is taken as operating"),
    ):
        ids = fleet.turbines["id"][fleet.turbines["flags"].str.contains(words)]
        if len(ids):
            warnings.append(f"{remark} for {counted(len(ids), 'turbine')} ({listed(ids, most=3)}): see the flags.")
    return warnings
