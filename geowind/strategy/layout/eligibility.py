"""What several sets of rules allow on the positions around the farms."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from geowind.siting.rules import Rule, Screening, Survey, screen
from geowind.siting.screening import Siting, take_surveys
from geowind.strategy.layout.geometry import Eligibility, Farm
from geowind.strategy.outlook import Outlook
from geowind.units import Bools, Ints

POSITIONS_AT_ONCE = 20_000


def years_to_screen(sitings: Sequence[Siting], outlook: Outlook) -> range:
    """From the study's first year to the earliest start, and on until no rule begins or lapses any more."""
    starts = outlook.economics.starts
    rules = [rule for siting in sitings for rule in siting.rule_set.rules]
    changes = [year - outlook.year for rule in rules for year in (rule.from_year, rule.until_year + 1)]
    return range(outlook.year, outlook.year + max([starts[0], *(years for years in changes if years in starts)]) + 1)


class FarmEligibility:
    """Call it with each farm in turn. Positions are screened a stretch at a time, as a country has millions."""

    def __init__(self, home: Ints, surveys: Mapping[str, Survey], sitings: Sequence[Siting], years: range) -> None:
        self.rule_sets = len(sitings)
        self._home = home
        self._surveys = surveys
        self._siting = sitings[0]
        self._years = years
        shared = [rule for rule in sitings[0].rule_set.rules if all(rule in other.rule_set.rules for other in sitings)]
        groups = [shared, *([rule for rule in siting.rule_set.rules if rule not in shared] for siting in sitings)]
        self._groups = [(rules, self._known_at_old_spots(rules)) for rules in groups]
        self._stretch = range(0)
        self._permits = Eligibility(np.empty((len(sitings), 0), bool), np.empty(0, bool))

    def __call__(self, farm: Farm) -> Eligibility:
        """A farm's positions follow each other, and the farms are in order."""
        first, last = farm.positions[[0, -1]].tolist()
        if first not in self._stretch or last not in self._stretch:
            self._stretch = range(first, min(max(last + 1, first + POSITIONS_AT_ONCE), self._home.size))
            self._permits = self._screen(np.array(self._stretch))
        own = slice(first - self._stretch.start, last + 1 - self._stretch.start)
        return Eligibility(self._permits.allowed[:, own].copy("K"), self._permits.in_wind_area[own].copy())

    def _screen(self, positions: Ints) -> Eligibility:
        home = self._home[positions]
        surveys = take_surveys(self._surveys, positions)
        allowed = []
        for rules, known in self._groups:
            screening = screen(rules, self._siting.candidates, surveys, self._siting.states[home])
            # The search would flee to where the layers end. So what is known at the old spot must be known at the new.
            strict: Screening = replace(screening, broken=screening.broken | (screening.unchecked & known[home]))
            allowed.append(strict.allowed_in(self._years))
        both = np.array([(allowed[0] & own).T for own in allowed[1:]])
        return Eligibility(both.transpose(0, 3, 2, 1), screening.in_wind_area)

    def _known_at_old_spots(self, rules: list[Rule]) -> Bools:
        screening = screen(rules, self._siting.candidates, self._siting.surveys, self._siting.states)
        return screening.binding & ~screening.unchecked
