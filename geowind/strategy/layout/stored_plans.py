"""The farms' plans in the cache, so that a run that was stopped need not search again."""

from collections.abc import Sequence

import numpy as np

from geowind.runtime.cache import Arrays
from geowind.strategy.layout.geometry import Farm
from geowind.strategy.layout.planner import FarmPlans
from geowind.strategy.layout.valuation import Repowering

_NUMBERS = ("candidate", "start", "new_eur", "gain_eur")
_LISTS = ("positions", "parents", "going", "stops", "replaced", "night_reduction_db", "noise_loss", "flicker_loss")


def packed(plans: FarmPlans, farms: Sequence[Farm]) -> Arrays:
    found = [one for plan in plans.repowerings for one in plan]
    number = {farm.name: at for at, farm in enumerate(farms)}
    arrays = {
        "counts": np.array(list(map(len, plans.repowerings))),
        "farm": np.array([number[one.farm.name] for one in found]),
    }
    arrays |= {name: np.array([getattr(one, name) for one in found]) for name in _NUMBERS}
    for name in _LISTS:
        parts = [getattr(one, name) for one in found]
        arrays |= {
            name: np.concatenate(parts) if parts else np.empty(0),
            f"{name} ends": np.cumsum(list(map(len, parts)), dtype=int),
        }
    return arrays | {"best_alone_eur": plans.best_alone_eur}


def unpacked(arrays: Arrays, farms: Sequence[Farm]) -> FarmPlans:
    columns = {name: np.split(arrays[name], arrays[f"{name} ends"]) for name in _LISTS}
    columns |= {name: list(arrays[name]) if arrays[name].ndim > 1 else arrays[name].tolist() for name in _NUMBERS}
    found = iter(
        Repowering(farms[farm], **{name: column[at] for name, column in columns.items()})  # type: ignore[arg-type]
        for at, farm in enumerate(arrays["farm"].tolist())
    )
    return FarmPlans([[next(found) for _ in range(count)] for count in arrays["counts"]], arrays["best_alone_eur"])
