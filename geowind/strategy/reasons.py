"""One plain sentence that says why a turbine got its strategy."""

import math
from typing import Any

from geowind.errors import counted


def euros(amount_eur: float) -> str:
    """An amount with no more digits than the model can bear.

    >>> euros(1_234_567), euros(-45_678), euros(312)
    ('€1.2 million', '€46,000', '€310')
    """
    amount_eur = float(f"{abs(amount_eur):.2g}")
    return f"€{amount_eur / 1e6:,g} million" if amount_eur >= 1e6 else f"€{amount_eur:,.0f}"


def reason(turbine: Any, year: int) -> str:
    """Explain a row of the decision table, which also has words for its `project`, or for `why_not`."""
    funded = turbine.funding_end.year >= year
    alternative = "shutting down when funding ends" if funded else "shutting down now"
    gain = f"{euros(turbine.gain_eur)} more than {alternative}"
    limit = ", as long as its lease, permit or age limit allows" if turbine.at_limit else ""
    match turbine.strategy:
        case "repower" | "extend_then_repower":
            caveat = "; provisional, as no settlement distance was checked" if turbine.provisional else ""
            caveat += "; a longer horizon may favour waiting or running on" if turbine.cut_short else ""
            return f"{_repowering(turbine, year)}: worth {gain}{caveat}."
        case "extend":
            length = ("at least " if turbine.extension_open_ended else "") + counted(turbine.extension_years, "year")
            return f"Run on for {length}{_after_funding(turbine, year)}{limit}: worth {gain}; {_why_not_new(turbine)}."
        case "funded":
            return f"Keep running{limit}: funded until {turbine.funding_end.year}; {_why_not_new(turbine)}."
    when = "now" if turbine.dismantling_year == year else f"at the end of {turbine.dismantling_year - 1}"
    cause = "its lease, permit or age limit ends" if turbine.at_limit else _why_not_longer(turbine)
    return f"Shut down {when}: {cause}, and {_why_not_new(turbine)}."


def _repowering(turbine: Any, year: int) -> str:
    building = turbine.project
    early = ", before funding ends" if turbine.dismantling_year <= turbine.funding_end.year else ""
    if turbine.strategy == "extend_then_repower":
        length = f"for {counted(turbine.extension_years, 'year')}" if turbine.extension_years else "with funding"
        return f"Run on {length}{_after_funding(turbine, year)}, then repower {building}{early}"
    if turbine.dismantling_year < turbine.repowering_year:
        return f"Repower {building} and dismantle the old one already in {turbine.dismantling_year}"
    return f"Repower {building}{early or (' and run the old one until then' if turbine.repowering_year > year else '')}"


def _after_funding(turbine: Any, year: int) -> str:
    extends_later = turbine.extension_years and turbine.funding_end.year >= year
    return f" after funding ends in {turbine.funding_end.year}" if extends_later else ""


def _why_not_longer(turbine: Any) -> str:
    return f"running on would lose at least {euros(turbine.value_shut_down_eur - turbine.value_extend_eur)}"


def _why_not_new(turbine: Any) -> str:
    if turbine.why_not:
        return str(turbine.why_not)
    if math.isnan(turbine.value_new_turbine_eur):
        return "no new turbine can be built within the horizon"
    if turbine.value_new_turbine_eur < 0:
        return f"a new turbine would lose {euros(turbine.value_new_turbine_eur)}"
    return "a new turbine would earn less than the old one gives up"
