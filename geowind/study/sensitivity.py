"""The table behind the sensitivity chart."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from geowind.siting.rules import screen
from geowind.strategy.outlook import Outlook
from geowind.strategy.risk import Futures
from geowind.strategy.sensitivity import variations
from geowind.strategy.stopping import STRATEGIES, Choice, Plans, Sites
from geowind.study.batches import in_batches
from geowind.study.progress import Progress, silent
from geowind.study.settings import Settings
from geowind.study.siting import Siting
from geowind.units import Floats

SIZE_STEP = 0.25
SERIES_PER_CHANGE = 3000


def sensitivity(
    sites: Sites, choice: Choice, siting: Siting, outlook: Outlook, settings: Settings, progress: Progress
) -> pd.DataFrame:
    """The fleet's value and strategies under each change of an input, and the spots allowed for other sizes.

    A change shifts each plan's value by what it does in fewer draws, the fewer the larger the fleet is.
    """
    count, plans = len(sites.allowed), Plans(len(sites.candidates), outlook)
    draws = int(np.clip(SERIES_PER_CHANGE // count, 8, settings.risk.draws))
    coarse = replace(outlook, futures=Futures.drawn(settings.risk.model_copy(update={"draws": draws}), settings.seed))

    def mean_values(view: Outlook) -> Floats:
        valued = Plans(len(sites.candidates), view)
        return np.vstack(
            in_batches(lambda rows: np.add(*valued.values(sites.take(rows))).mean(axis=2), count, draws, "", silent)
        )

    def totals(shift: Floats | float) -> dict[str, Any]:
        plan = (choice.score + shift).argmax(axis=1)
        strategies = plans.strategies(plan, sites)
        value_eur = (choice.mean + shift)[np.arange(count), plan].sum()
        return {"value_eur": value_eur, **{name: (strategies == name).sum() for name in STRATEGIES}}

    unchanged, changes = mean_values(coarse), list(variations(coarse))
    rows = [{"input": "none", "change": 0.0, **totals(0.0), "allowed_in_place": sites.allowed.any(axis=1).sum()}]
    for done, (name, change, view) in enumerate(changes, 1):
        rows.append(rows[0] | {"input": name, "change": change, **totals(mean_values(view) - unchanged)})
        progress("Sensitivity", done / len(changes))
    return pd.DataFrame([*rows, *_other_sizes(siting)]).astype(dict.fromkeys(STRATEGIES, "Int64"))


def _other_sizes(siting: Siting) -> Iterator[dict[str, Any]]:
    """Figure 30: how many spots the rules would allow if every candidate were smaller or larger."""
    for name, key in (("hub height", "hub_height_m"), ("rotor diameter", "rotor_diameter_m")):
        for change in (-SIZE_STEP, SIZE_STEP):
            sized = [replace(turbine, **{key: getattr(turbine, key) * (1 + change)}) for turbine in siting.candidates]
            screening = screen(siting.rules, sized, siting.surveys, len(siting.screening.blocked))
            yield {"input": name, "change": change, "allowed_in_place": screening.allowed.any(axis=1).sum()}
