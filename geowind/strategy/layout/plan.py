"""What both ways of laying out a fleet take and give."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Protocol

import numpy as np
import pandas as pd

from geowind.frames import CHOICE, VERDICTS
from geowind.runtime.batches import in_batches
from geowind.runtime.progress import Progress
from geowind.siting.screening import Siting
from geowind.strategy.building_table import BuildingTable
from geowind.strategy.new_turbines import NewTurbines
from geowind.strategy.old_turbines import OldTurbines
from geowind.strategy.outlook import Outlook
from geowind.strategy.risk import Risk
from geowind.strategy.stopping import STRATEGIES, Cases, Choice, Sites, decide
from geowind.units import Bools, Floats, Ints, PerSite

# In a larger fleet, changes are tried on a sample of about so many turbines.
MOST_CHANGED = 1000
PLANNED = CHOICE.extended(
    "plan",
    "provisional",
    "project",  # a `Text` on the repowering, or None
    "why_not",  # a `Text` on what prevents one, or None
)


@dataclass(frozen=True)
class FleetEconomics:
    """A fleet in the form that the decision works on."""

    old: OldTurbines
    new: list[NewTurbines]
    """Each candidate on each old spot, in the wakes of today's neighbours."""
    outlook: Outlook
    risk: Risk
    seed: int


@dataclass(frozen=True)
class Built(PerSite):
    """The new turbines of a plan."""

    id: np.ndarray
    farm: np.ndarray
    lon: Floats
    lat: Floats
    year: Ints
    candidate: Ints
    parent: Ints
    """The old turbine for which each stands."""
    home: Ints
    """The old turbine whose wind it shares."""
    energy_ratio: Floats
    """Its energy over that of the same type on the home spot."""
    speed_ratio: Floats
    direction_deg: Floats
    crowded: Bools
    night_reduction_db: Floats
    noise_loss: Floats
    flicker_loss: Floats
    """These three are zero where no homes are known. `energy_ratio` already holds both losses."""

    @property
    def variant(self) -> Ints:
        """Its column in the arrays of `Yields`, where the standing turbine comes first."""
        return self.candidate + 1


@dataclass(frozen=True)
class Buildable(PerSite):
    """The new turbines that would fit, whether or not they pay."""

    lon: Floats
    lat: Floats
    candidate: Ints
    parent: Ints


@dataclass(frozen=True)
class Plan:
    choice: pd.DataFrame
    """A row for each old turbine."""
    built: Built
    verdicts: pd.DataFrame
    """A row for each new turbine, with its distances."""
    scored: Choice | None = None
    """What each turbine's choice rests on, where each chooses alone."""
    passes_by: Callable[[], np.ndarray] | None = None
    """Where noise is assessed, this gives the test by which each home passes."""
    buildable: Buildable | None = None
    """With it, `choice` has the columns `can_be_repowered` and `buildable_mw`."""
    hints: Mapping[int, tuple[int, int]] = field(default_factory=dict)
    """Where farms choose: for each old turbine that ever makes way, its project's candidate and start."""

    def __post_init__(self) -> None:
        PLANNED.check(self.choice)
        VERDICTS.check(self.verdicts)


class LayoutMethod(Protocol):
    def plans(self, sitings: Sequence[Siting], stage: str = "Repowering") -> Iterator[Plan]:
        """For each set of rules, the plan that it would get alone, in far less time."""

    def changes(self, siting: Siting, plan: Plan, outlooks: Sequence[Outlook]) -> list[dict[str, Any]]:
        """The fleet's totals under each outlook after the first, which is the unchanged one in the same draws."""


def decide_all(
    sites: Sites, outlook: Outlook, risk: Risk, progress: Progress, cases: Cases | None = None, stage: str = "Options"
) -> Choice:
    table = BuildingTable(outlook)

    def decide_some(rows: slice) -> Choice:
        some = cases and cases.take(slice(*np.searchsorted(cases.site, [rows.start, rows.stop])))
        return decide(sites.take(rows), outlook, risk, some and replace(some, site=some.site - rows.start), table)

    return Choice.joined(in_batches(decide_some, len(sites.allowed), outlook.risk_draws.count, stage, progress))


def sample_of(sizes: Ints) -> Ints:
    """Which of some groups of turbines to try changes on: all, or every so-manyth."""
    stride = -(-int(sizes.sum()) // MOST_CHANGED)
    return np.arange(min(stride // 2, sizes.size - 1), sizes.size, stride)


def scaled_changes(plan: Plan, tried: list[dict[str, Any]], sampled: float) -> list[dict[str, Any]]:
    """The plan's totals, each moved as a sample's were from its first subproblem, which changed nothing."""
    own = fleet_totals(plan.choice["strategy"].to_numpy(), plan.choice["value_eur"].to_numpy())
    scale = len(plan.choice) / sampled
    rows = []
    for subproblem in tried[1:]:
        moved = {name: own[name] + scale * (subproblem[name] - tried[0][name]) for name in own}
        counts = np.maximum([moved[name] for name in STRATEGIES], 0)
        whole = np.diff(np.rint(np.cumsum(counts) * len(plan.choice) / counts.sum()), prepend=0).astype(int)
        rows.append(moved | dict(zip(STRATEGIES, whole.tolist(), strict=True)))
    return rows


def fleet_totals(strategies: np.ndarray, value_eur: Floats) -> dict[str, Any]:
    return {"value_eur": value_eur.sum(), **{name: int((strategies == name).sum()) for name in STRATEGIES}}
