"""What moves the fleet's result (Piel 2021, figure 31): each input is changed on its own, and all is decided again."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from geowind.notices import translatable
from geowind.siting.screening import Siting
from geowind.strategy.layout.plan import FleetEconomics, LayoutMethod, Plan, fleet_totals
from geowind.strategy.outlook import Outlook
from geowind.strategy.risk import RiskDraws
from geowind.strategy.stopping import STRATEGIES

STEP = 0.1
SIZE_STEP = 0.25
SERIES_PER_CHANGE = 3000
_FIGURES = {
    translatable("market price"): "market_price_eur_mwh",
    translatable("auction award"): "award_eur_mwh",
    translatable("discount rate"): "discount_rate",
}
_FACTORS = {
    translatable("energy yield"): "long_term_yield",
    translatable("investment"): "capex",
    translatable("running cost of new turbines"): "opex",
    translatable("running cost of old turbines"): "old_opex",
}


def sensitivity(method: LayoutMethod, plan: Plan, siting: Siting, economics: FleetEconomics) -> pd.DataFrame:
    """The fleet's value and strategies under each change of an input, and the spots allowed for other sizes."""
    coarse = replace(economics.outlook, risk_draws=_fewer_draws(economics))
    names, changes, outlooks = zip(*_variations(coarse), strict=True)
    totals = fleet_totals(plan.choice["strategy"].to_numpy(), plan.choice["value_eur"].to_numpy())
    given = {"input": "none", "change": 0.0, **totals, "allowed_in_place": siting.earliest.allowed.any(axis=1).sum()}
    changed = zip(names, changes, method.changes(siting, plan, [coarse, *outlooks]), strict=True)
    rows = [given | {"input": name, "change": change} | totals for name, change, totals in changed]
    return pd.DataFrame([given, *rows, *_other_sizes(siting)]).astype(dict.fromkeys(STRATEGIES, "Int64"))


def _fewer_draws(economics: FleetEconomics) -> RiskDraws:
    """The larger the fleet, the fewer."""
    draws = int(np.clip(SERIES_PER_CHANGE // economics.old.rated_kw.size, 8, economics.risk.draws))
    return RiskDraws.drawn(economics.risk.model_copy(update={"draws": draws}), economics.seed)


def _other_sizes(siting: Siting) -> Iterator[dict[str, Any]]:
    """How many spots the rules would allow if every candidate were smaller or larger (Piel 2021, figure 30)."""
    for name, key in (
        (translatable("hub height"), "hub_height_m"),
        (translatable("rotor diameter"), "rotor_diameter_m"),
    ):
        for change in (-SIZE_STEP, SIZE_STEP):
            sized = [replace(turbine, **{key: getattr(turbine, key) * (1 + change)}) for turbine in siting.candidates]
            allowed = replace(siting, candidates=sized).earliest.allowed
            yield {"input": name, "change": change, "allowed_in_place": allowed.any(axis=1).sum()}


def _variations(outlook: Outlook) -> Iterator[tuple[str, float, Outlook]]:
    """Each input's name, its change, and the outlook with that change."""
    for change in (-STEP, STEP):
        for name, key in _FIGURES.items():
            figures = outlook.economics.model_copy(update={key: getattr(outlook.economics, key) * (1 + change)})
            yield name, change, replace(outlook, economics=figures)
        for name, key in _FACTORS.items():
            risk_draws = replace(outlook.risk_draws, **{key: getattr(outlook.risk_draws, key) * (1 + change)})
            yield name, change, replace(outlook, risk_draws=risk_draws)
