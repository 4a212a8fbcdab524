"""The table behind the sensitivity chart."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from geowind.siting.rules import screen
from geowind.strategy.outlook import Outlook
from geowind.strategy.sensitivity import variations
from geowind.strategy.stopping import STRATEGIES, Choice, Plans, Sites
from geowind.study.batches import in_batches
from geowind.study.progress import Progress, silent
from geowind.study.siting import Siting
from geowind.units import Floats

SIZE_STEP = 0.25


def sensitivity(sites: Sites, choice: Choice, siting: Siting, outlook: Outlook, progress: Progress) -> pd.DataFrame:
    """The fleet's value and strategies under each change of an input, and the spots allowed for other sizes.

    A change shifts each plan's value by what it does in the central case, which spares drawing all again.
    """
    count, plans = len(sites.allowed), Plans(len(sites.candidates), outlook)

    def central_values(view: Outlook) -> Floats:
        valued = Plans(len(sites.candidates), view)
        return np.vstack(
            in_batches(lambda rows: np.add(*valued.values(sites.take(rows)))[..., 0], count, 4, "", silent)
        )

    def totals(shift: Floats | float) -> dict[str, Any]:
        plan = (choice.score + shift).argmax(axis=1)
        strategies = plans.strategies(plan, sites)
        value_eur = (choice.mean + shift)[np.arange(count), plan].sum()
        return {"value_eur": value_eur, **{name: (strategies == name).sum() for name in STRATEGIES}}

    unchanged, changes = central_values(outlook.central()), list(variations(outlook.central()))
    rows = [{"input": "none", "change": 0.0, **totals(0.0), "allowed_in_place": sites.allowed.any(axis=1).sum()}]
    for done, (name, change, view) in enumerate(changes, 1):
        rows.append(rows[0] | {"input": name, "change": change, **totals(central_values(view) - unchanged)})
        progress("Sensitivity", done / len(changes))
    return pd.DataFrame([*rows, *_other_sizes(siting)]).astype(dict.fromkeys(STRATEGIES, "Int64"))


def _other_sizes(siting: Siting) -> Iterator[dict[str, Any]]:
    """Figure 30: how many spots the rules would allow if every candidate were smaller or larger."""
    for name, key in (("hub height", "hub_height_m"), ("rotor diameter", "rotor_diameter_m")):
        for change in (-SIZE_STEP, SIZE_STEP):
            sized = [replace(turbine, **{key: getattr(turbine, key) * (1 + change)}) for turbine in siting.candidates]
            screening = screen(siting.rules, sized, siting.surveys, len(siting.screening.blocked))
            yield {"input": name, "change": change, "allowed_in_place": screening.allowed.any(axis=1).sum()}
