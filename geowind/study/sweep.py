"""The laboratory: a study tried again for each step of a distance or of the turbine's size."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from geowind.errors import InputError, suggestion
from geowind.siting.land.land import Land
from geowind.siting.rules import WIND_AREA, kind_counts
from geowind.siting.screening import Siting, reach_m
from geowind.strategy.layout.plan import fleet_totals
from geowind.strategy.stopping import STRATEGIES
from geowind.strategy.totals import curtailed
from geowind.study.inputs import Inputs
from geowind.study.settings import Candidate
from geowind.study.stages.decision import Decider, Decision
from geowind.study.stages.energy import annual_energy
from geowind.study.stages.outlook import economic_outlook
from geowind.study.stages.setbacks import Setbacks
from geowind.study.tip_heights import without_state_practice
from geowind.study.variation import SIZES, Variation
from geowind.units import WORKERS

_COUNTS = ("allowed_unchecked", "blocked", "blocked_alone")


class _SweepStep(NamedTuple):
    value: float
    siting: Siting
    turbine: Candidate | None
    """The one candidate, if its size is what varies."""


def read_variations(texts: Sequence[str], inputs: Inputs, siting: Siting) -> list[Variation]:
    """Whatever is wrong with them shows here, before the long work."""
    variations = [Variation.parse(text) for text in texts]
    kinds = [kind for kind in inputs.known_kinds if kind != WIND_AREA]
    for text, variation in zip(texts, variations, strict=True):
        if variation.kind not in (*kinds, *SIZES):
            hint = suggestion(variation.kind, [*kinds, *SIZES])
            raise InputError(
                f'{inputs.file.path} has no layer of the kind "{variation.kind}" to keep away from. {hint}'
            )
        for step in _steps(variation, inputs, siting):
            if reach_m(step.siting.rule_set, step.siting.candidates) > inputs.layers.reach_m:
                raise InputError(
                    f'"{text}" reaches beyond {inputs.layers.reach_m:,.0f} m, the farthest measured. Narrow the range.'
                )
    return variations


def sweep(variations: Sequence[Variation], inputs: Inputs, setbacks: Setbacks, decider: Decider | None) -> pd.DataFrame:
    """One row for each step. Without a decider, only the rules are tried."""
    rows = []
    for variation in variations:
        steps = list(_steps(variation, inputs, setbacks.siting))
        with ThreadPoolExecutor(WORKERS) as pool:  # land is measured while the farms are planned
            allowed = pool.map(partial(_allowed, variation.kind, setbacks.land), [step.siting for step in steps])
            decided = list(map(_totals, _decisions(variation, steps, decider))) if decider else [{}] * len(steps)
            rows += [
                _describe_step(variation, step.value, step.siting) | spots_and_land | totals
                for step, spots_and_land, totals in zip(steps, allowed, decided, strict=True)
            ]
    return pd.DataFrame(rows).astype(dict.fromkeys(_COUNTS, "Int64"))


def _steps(variation: Variation, inputs: Inputs, siting: Siting) -> Iterator[_SweepStep]:
    for value in variation.values:
        if variation.kind in SIZES:
            turbine = variation.resized(inputs.settings.repowering.turbines[0], value)
            rule_set = without_state_practice(siting.rule_set)
            yield _SweepStep(value, replace(siting, rule_set=rule_set, candidates=[turbine.type()]), turbine)
        else:
            yield _SweepStep(value, siting.keeping(variation.kind, variation.distance(value)), None)


def _decisions(variation: Variation, steps: list[_SweepStep], decider: Decider) -> Iterator[Decision]:
    stage = f"Varying {variation.kind}"
    if variation.kind not in SIZES:
        yield from decider.decide_each([step.siting for step in steps], stage)
        return
    inputs = decider.inputs
    for step in steps:
        assert step.turbine is not None
        energy = annual_energy(inputs, [step.turbine])
        economics = economic_outlook(inputs.file, energy, inputs.permitted.successors)
        yield from Decider(inputs, energy, economics).decide_each([step.siting], stage)


def _totals(decision: Decision) -> dict[str, Any]:
    table = decision.turbines
    new = decision.new_turbines
    curtailments = dict[str, float]()
    if decision.plan.passes_by:
        for cause in ("noise", "flicker"):
            turbines, gwh = curtailed(new, f"{cause}_loss")
            curtailments |= {f"{cause}_turbines": turbines, f"{cause}_gwh": gwh}
    return {
        **fleet_totals(table["strategy"].to_numpy(), table["value_eur"].to_numpy()),
        **{f"{name}_mw": table["rated_kw"][table["strategy"] == name].sum() / 1000 for name in STRATEGIES},
        "buildable_mw": table["buildable_mw"].sum(),
        "new_turbines": len(new),
        "new_provisional": int(new["provisional"].sum()),
        "new_mw": new["rated_kw"].sum() / 1000,
        "new_gwh": new["net_mwh"].sum() / 1000,
        **decision.totals_by_year.filter(regex="^likely_(gone$|repowered$|new_mw)").iloc[-1],
        **curtailments,
    }


def _describe_step(variation: Variation, value: float, siting: Siting) -> dict[str, Any]:
    smallest = siting.candidates[-1]
    sized = variation.kind in SIZES
    return {
        "kind": variation.kind,
        "distance_m": np.nan if sized else value * (smallest.tip_height_m if variation.in_tip_heights else 1),
        "tip_heights": value if variation.in_tip_heights else np.nan,
        "size_m": value if sized else np.nan,
    }


def _allowed(kind: str, land: Land, siting: Siting) -> dict[str, Any]:
    allowed = siting.columns().query("allowed_in_place")
    counts = (
        (None,) * 3
        if kind in SIZES
        else (kind_counts(allowed["unchecked"]).get(kind, 0), *siting.earliest.blocked_by(kind))
    )
    return {
        "allowed_in_place": len(allowed),
        **dict(zip(_COUNTS, counts, strict=True)),
        **land.figures(siting, kind),
    }
