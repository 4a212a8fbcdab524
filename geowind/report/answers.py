"""Three questions with three answers, never mixed: what can be built, what pays, and what is likely."""

from typing import Any, NamedTuple

from geowind.language import ENGLISH, Language

GIGAWATTS_FROM_MW = 10_000


class Answer(NamedTuple):
    question: str
    figure: str
    remark: str

    @property
    def sentence(self) -> str:
        return f"{self.question}: {self.figure} ({self.remark})."


def answers(totals: dict[str, Any], say: Language = ENGLISH) -> list[Answer]:
    """Each is a capacity of new turbines. `totals` are those of `summary.json`."""
    buildable = totals["buildable"]
    new = totals["new"]
    likely = totals["likely"]
    year = likely["year"]
    most = say("at most {turbines}, whatever they earn", turbines=say.counted(buildable["turbines"], "turbine"))
    unit, unit_mw = ("GW", 1000) if buildable["rated_mw"] >= GIGAWATTS_FROM_MW else ("MW", 1)

    def amount(mw: float) -> str:
        return say.number(mw / unit_mw, 1 if unit == "GW" or 0.05 <= mw < 1 else 0)

    span = say(
        "{low} to {high} {unit} in eight of ten cases",
        low=amount(likely["new_mw_low"]),
        high=amount(likely["new_mw_high"]),
        unit=unit,
    )
    if not buildable["turbines"]:
        most = say("no new turbine fits")
    return [
        Answer(say("Can be built"), f"{amount(buildable['rated_mw'])} {unit}", most),
        Answer(say("Pays by {year}", year=year), f"{amount(new['rated_mw'])} {unit}", _paying(new, say)),
        Answer(say("Likely by {year}", year=year), f"{amount(likely['new_mw'])} {unit}", span),
    ]


def describe_likely(likely: dict[str, Any], say: Language = ENGLISH) -> str:
    return say(
        "By {year}, owners are likely to close about {gone} of today's turbines, {repowered} of them with a "
        "successor built or permitted.",
        year=likely["year"],
        gone=say.number(likely["gone"]),
        repowered=say.number(likely["repowered"]),
    )


def describe_permitted(permitted: dict[str, Any], say: Language = ENGLISH) -> str:
    """Empty if no old turbine has a known successor."""
    if not permitted["successors"]["turbines"]:
        return ""
    return say(
        "Successors with {mw} MW already hold a permit. They count only in what is likely.",
        mw=say.number(permitted["successors"]["rated_mw"]),
    )


def _paying(new: dict[str, Any], say: Language) -> str:
    if not new["turbines"]:
        return say("no new turbine")
    size = say(
        "{turbines} with {gwh} GWh a year",
        turbines=say.counted(new["turbines"], "turbine"),
        gwh=say.number(new["net_gwh"]),
    )
    return say("at most {size}", size=size) if new["upper_bound"] else size
