"""One plain sentence that says why a turbine got its strategy."""

import math
from typing import NamedTuple

import pandas as pd

from geowind.language import Language
from geowind.notices import Text


class Facts(NamedTuple):
    """What a reason rests on. Most are the result columns of the same names."""

    strategy: str
    funded_until: int
    extension_years: int
    extension_open_ended: bool
    repowering_year: int
    dismantling_year: int
    later_repowering_year: int
    known_successor: str
    known_successor_year: int
    at_limit: bool
    provisional: bool
    gain_eur: float
    value_shut_down_eur: float
    value_extend_eur: float
    value_new_turbine_eur: float
    project: Text
    why_not: Text | None
    yield_deviation: float
    """NaN unless the yield is implausible."""


def reason(turbine: Facts, year: int, say: Language) -> str:
    verdict = _verdict(turbine, year, say)
    if math.isnan(turbine.yield_deviation):
        return verdict
    share = say.share(abs(turbine.yield_deviation))
    if turbine.yield_deviation < 0:
        doubt = say("but this rests on an implausible yield, {share} below the usual", share=share)
    else:
        doubt = say("but this rests on an implausible yield, {share} above the usual", share=share)
    return f"{verdict.removesuffix('.')}; {doubt}."


def _verdict(turbine: Facts, year: int, say: Language) -> str:
    if turbine.known_successor:
        return _superseded(turbine, year, say)
    limit = say(", as long as its lease, permit or age limit allows") if turbine.at_limit else ""
    match turbine.strategy:
        case "repower" | "extend_then_repower":
            caveat = say("; provisional, as no settlement distance was checked") if turbine.provisional else ""
            return f"{_repowering(turbine, year, say)}: {_gain(turbine, year, say)}{caveat}."
        case "extend":
            running = _running_on(turbine, year, say)
            return f"{running}{limit}: {_gain(turbine, year, say)}; {_why_not_new(turbine, say)}."
        case "funded":
            funded = say("Keep running{limit}: funded until {year}", limit=limit, year=turbine.funded_until)
            return f"{funded}; {_why_not_new(turbine, say)}."
    if turbine.dismantling_year == year:
        action = say("Shut down now")
    else:
        action = say("Shut down at the end of {year}", year=turbine.dismantling_year - 1)
    if turbine.at_limit:
        cause = say("its lease, permit or age limit ends")
    else:
        loss = say.euros(abs(turbine.value_shut_down_eur - turbine.value_extend_eur))
        cause = say("running on would lose at least {euros}", euros=loss)
    return say("{action}: {cause}, and {other}.", action=action, cause=cause, other=_why_not_new(turbine, say))


def _superseded(turbine: Facts, year: int, say: Language) -> str:
    gone = turbine.dismantling_year
    if pd.isna(gone) or gone == turbine.known_successor_year > year:
        action = say("it runs on until then")
    elif gone == year:
        action = say("it shuts down now")
    else:
        action = say("it shuts down at the end of {year}", year=gone - 1)
    return say(
        "Replaced in {year} by the permitted turbine {id}, judging by its position: {action}.",
        year=turbine.known_successor_year,
        id=turbine.known_successor,
        action=action,
    )


def _gain(turbine: Facts, year: int, say: Language) -> str:
    euros = say.euros(abs(turbine.gain_eur))
    if turbine.funded_until >= year:
        return say("worth {euros} more than shutting down when funding ends", euros=euros)
    return say("worth {euros} more than shutting down now", euros=euros)


def _running_on(turbine: Facts, year: int, say: Language) -> str:
    if not turbine.extension_years:
        return say("Run on with funding")
    years = say.counted(turbine.extension_years, "year")
    years = say("at least {years}", years=years) if turbine.extension_open_ended else years
    if turbine.funded_until >= year:
        return say("Run on for {years} after funding ends in {year}", years=years, year=turbine.funded_until)
    return say("Run on for {years}", years=years)


def _repowering(turbine: Facts, year: int, say: Language) -> str:
    project = say(turbine.project)
    gone = turbine.dismantling_year
    early = say(", before funding ends") if gone <= turbine.funded_until else ""
    if turbine.strategy == "extend_then_repower":
        return _running_on(turbine, year, say) + say(", then repower {project}", project=project) + early
    if gone < turbine.repowering_year:
        return say("Repower {project} and dismantle the old one already in {year}", project=project, year=gone)
    meanwhile = say(" and run the old one until then") if turbine.repowering_year > year else ""
    return say("Repower {project}", project=project) + (early or meanwhile)


def _why_not_new(turbine: Facts, say: Language) -> str:
    if not pd.isna(turbine.later_repowering_year):
        return say("repowering pays, but only after the horizon, in about {year}", year=turbine.later_repowering_year)
    if turbine.why_not:
        return say(turbine.why_not)
    if math.isnan(turbine.value_new_turbine_eur):
        return say("no new turbine can be built")
    if turbine.value_new_turbine_eur < 0:
        return say("a new turbine would lose {euros}", euros=say.euros(-turbine.value_new_turbine_eur))
    return say("a new turbine would earn less than the old one gives up")
