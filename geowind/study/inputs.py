"""A study's files. Each is read once, when a stage first needs it."""

from functools import cached_property

import shapely

from geowind.errors import InputError, counted, listed
from geowind.flags import SAMPLE_FLAG, add_flag
from geowind.inputs.fleet import Fleet, read_fleet
from geowind.inputs.layers import read_area
from geowind.inputs.rule_sets import RuleSet, read_rule_set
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
    def register(self) -> Fleet:
        """The whole fleet file, inside the region or not."""
        settings = self.settings.fleet
        register = read_fleet(settings.path, settings.crs, settings.columns)
        refuse_unused_curves(settings.power_curves, register.turbines, self.file.path)
        add_flag(register.turbines, self.settings.sample, SAMPLE_FLAG)
        return register

    @cached_property
    def fleet(self) -> Fleet:
        fleet = self.register if self.region is None else self.register.within(self.region)
        if fleet.turbines.empty:
            raise InputError(f"{self.file.path}: no turbine lies in the region. Check region.where and fleet.crs.")
        return fleet

    @cached_property
    def wind(self) -> WindData:
        if self.settings.wind is None:
            raise InputError(f'{self.file.path} has no wind. Add [wind] with path = "era5.nc", or use `geowind rules`.')
        return WindData(self.settings.wind, self.fleet.turbines)

    @cached_property
    def rule_set(self) -> RuleSet:
        return read_rule_set(self.settings.rules.preset, self.file.path).overlaid(self.settings.rules.distances)

    @cached_property
    def layers(self) -> StudyLayers:
        reach = reach_m(self.rule_set, self.settings.candidates())
        return load_layers(self.settings.layers, self.fleet.turbines, self.region, reach, self.progress)

    def fleet_warnings(self) -> list[str]:
        sample = ["This is made-up sample data. Do not quote its figures."] if self.settings.sample else []
        return sample + fleet_warnings(self.fleet)


def fleet_warnings(fleet: Fleet) -> list[str]:
    warnings = []
    if len(fleet.left_out):
        warnings.append(f"Left out of the fleet: {fleet.describe_left_out()}.")
    for words, remark in (
        ("estimated|taken to be in|swapped", "Size or position is estimated or repaired"),
        ("far from|whole degrees|shares its position", "The position is doubtful"),
    ):
        ids = fleet.turbines["id"][fleet.turbines["flags"].str.contains(words)]
        if len(ids):
            warnings.append(f"{remark} for {counted(len(ids), 'turbine')} ({listed(ids, most=3)}): see the flags.")
    return warnings
