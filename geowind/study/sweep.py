"""The laboratory: a study tried again for each step of a distance or of the turbine's size."""

import os
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from geowind.errors import InputError, suggestion
from geowind.siting.rules import WIND_AREA
from geowind.study.decision import Decider
from geowind.study.inputs import Inputs
from geowind.study.land import Land
from geowind.study.siting import Siting, kind_counts, reach_m
from geowind.study.variation import SIZES, Variation

_COUNTS = ("allowed_unchecked", "blocked", "blocked_alone")


def read_variations(texts: Sequence[str], inputs: Inputs) -> list[Variation]:
    """Whatever is wrong with them shows here, before the long work."""
    variations = [Variation.parse(text) for text in texts]
    kinds = dict.fromkeys(layer.kind for layer in inputs.settings.layers if layer.kind != WIND_AREA)
    for text, variation in zip(texts, variations, strict=True):
        if variation.kind not in (*kinds, *SIZES):
            hint = suggestion(variation.kind, [*kinds, *SIZES])
            raise InputError(
                f'{inputs.file.path} has no layer of the kind "{variation.kind}" to keep away from. {hint}'
            )
        for _, _, siting in _steps(variation, inputs):
            if reach_m(siting.rule_set, siting.candidates) > inputs.layers.reach_m:
                raise InputError(
                    f'"{text}" reaches beyond {inputs.layers.reach_m:,.0f} m, the farthest measured. Narrow the range.'
                )
    return variations


def sweep(variations: Sequence[Variation], inputs: Inputs, decider: Decider | None) -> pd.DataFrame:
    """One row for each step. Without a decider, only the rules are tried."""
    rows = []
    for variation in variations:
        steps = list(_steps(variation, inputs))
        with ThreadPoolExecutor(os.cpu_count()) as pool:  # land is measured while the farms are planned
            allowed = pool.map(partial(_allowed, variation.kind, inputs.land), [siting for *_, siting in steps])
            decided = []
            for _, varied, siting in steps:
                decided.append((decider if varied is inputs else Decider(varied)).totals(siting) if decider else {})
                inputs.progress(f"Varying {variation.kind}", len(decided) / (len(steps) + 1))
            rows += [
                _describe_step(variation, value, siting) | a | d
                for (value, _, siting), a, d in zip(steps, allowed, decided, strict=True)
            ]
    return pd.DataFrame(rows).astype(dict.fromkeys(_COUNTS, "Int64"))


def _steps(variation: Variation, inputs: Inputs) -> Iterator[tuple[float, Inputs, Siting]]:
    for value in variation.values:
        if variation.kind in SIZES:
            varied = inputs.with_turbine(variation.resized(inputs.settings.repowering.turbines[0], value))
            yield value, varied, varied.siting
        else:
            rule_set = inputs.rule_set.overlaid({variation.kind: variation.distance(value)})
            yield value, inputs, replace(inputs.siting, rule_set=rule_set)


def _describe_step(variation: Variation, value: float, siting: Siting) -> dict[str, Any]:
    smallest, sized = siting.candidates[-1], variation.kind in SIZES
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
