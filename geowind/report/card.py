"""What a click on the map and `geowind explain` say of a turbine, for many turbines at once.

A card is a row of finished texts. The names of its cells say where each goes: `title`, `fact.N`, `reason`,
`option.ROW.COLUMN`, `odds.N`, `rule.ROW.COLUMN` and `note.N`. Row `head` is a table's header, column `mark` makes a row
bold, and a row whose first column is empty is left out.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from geowind.flags import Flags
from geowind.language import Language
from geowind.report.colours import kind_label
from geowind.report.wording import STRATEGY_LABELS
from geowind.siting.rules import INSIDE, SETTLEMENT_KINDS, WIND_AREA, whole_metres
from geowind.strategy.stopping import OPTIONS
from geowind.units import Ints

_UNKNOWN = INSIDE - 1
CLOSE_CALL = 0.05


class Texts(NamedTuple):
    """One text for each turbine. Most are shared, so they are stored by number."""

    numbers: Ints
    words: list[str]


Cells = dict[str, Texts]


@dataclass(frozen=True)
class Card:
    """One turbine's cells."""

    cells: dict[str, str]

    def texts(self, part: str) -> list[str]:
        return [text for name, text in sorted(self.cells.items()) if name.startswith(f"{part}.") and text]

    def table(self, part: str) -> list[tuple[list[str], bool]]:
        """The header and the rows, each with whether it is marked."""
        rows = dict.fromkeys(name.rpartition(".")[0] for name in self.cells if name.startswith(f"{part}."))
        lines = [([self.cells[f"{row}.{at}"] for at in range(4)], bool(self.cells.get(f"{row}.mark"))) for row in rows]
        return [line for line in lines if line[0][0]]


def lasting_cells(turbines: pd.DataFrame, say: Language) -> Cells:
    """Those that no rule changes."""
    facts = [
        _texts(turbines["farm_name"].mask(turbines["farm_name"] == "", turbines["farm"])),
        _texts(turbines["model"]),
        _each(turbines["rated_kw"], lambda kw: f"{say.number(kw)} kW"),
        _each(turbines["commissioned"].dt.year, lambda year: say("built {year}", year=int(year))),
        *_wind_facts(turbines, say),
    ]
    price = _each(
        turbines["break_even_price_eur_mwh"].round(),
        lambda eur: say("Running on pays from a market price of {price} €/MWh.", price=say.number(eur)),
    )
    return {"title": _texts(turbines["id"]), **_numbered("fact", facts), "odds.3": price}


def decided_cells(turbines: pd.DataFrame, year: int, say: Language) -> Cells:
    """`year` is the study's first."""
    rivals = turbines[[f"value_{option}_eur" for option in OPTIONS]].notna().sum(axis=1) > 1
    rivals &= _is_open(turbines)
    confidence = _each(
        turbines["confidence"].round(2).where(rivals),
        lambda share: say("It is the best option in {share} of futures.", share=say.share(share)),
    )
    spot = say("Best fit on this very spot")
    checked = turbines.get("checked_turbine", pd.Series("", turbines.index))
    spread = _all(turbines, say("Eight of ten futures lie between low and high."))
    return {
        "reason": _texts(turbines["reason"]),
        **_options(turbines, year, say),
        **_numbered("odds", [spread, confidence, _close_call(turbines, say)]),
        **_forecast(turbines, say),
        **_rules(turbines, _each(checked, lambda name: f"{spot}: {name}" if name else spot), say),
        **_notes(turbines, say),
    }


def new_turbine_cells(new: pd.DataFrame, say: Language) -> Cells:
    facts = [
        _texts(new["model"]),
        _each(new["rotor_diameter_m"], lambda metres: say("{metres} m rotor", metres=say.number(metres))),
        *_wind_facts(new, say),
        _each(new["wake_loss"].round(2), lambda share: say("{share} lost to wakes", share=say.share(share))),
    ]
    pairs = zip(new["year"].tolist(), new["replaces"].tolist(), strict=True)
    reason = _texts(pd.Series([say("A proposal for {year}, standing for {old}.", year=y, old=old) for y, old in pairs]))
    # All kinds at every step of the slider would double the size of a country's map.
    others = [f"distance_{kind}_m" for kind in _kinds(new) if kind not in SETTLEMENT_KINDS]
    rules = _rules(new.drop(columns=others).assign(blocked_by=""), _all(new, say("Rule")), say)
    return {
        "title": _texts(new["id"]),
        **_numbered("fact", facts),
        "reason": reason,
        **_night(new, say),
        **rules,
        **_notes(new, say),
    }


def _night(new: pd.DataFrame, say: Language) -> Cells:
    """Nothing where noise is not assessed."""

    def mode(reduction_db: float) -> str:
        if np.isinf(reduction_db):
            return say("It stands still at night.")
        if reduction_db:
            return say("At night it runs {db:g} dB below full power.", db=reduction_db)
        return say("At night it runs at full power.")

    def lost(column: str, word: Callable[[str], str]) -> Texts:
        return _each(new[column].round(3).where(lambda share: share > 0), lambda share: word(say.share(share, 1)))

    lines = [
        _each(new["night_reduction_db"], mode),
        _each(new["sound_power_db"].round(1), lambda db: say("Its sound power is then {db:.1f} dB(A).", db=db)),
        lost("noise_loss", lambda share: say("Noise costs {share} of its energy.", share=share)),
        lost("flicker_loss", lambda share: say("Stops against flicker cost {share}.", share=share)),
    ]
    return _numbered("odds", lines)


def _wind_facts(turbines: pd.DataFrame, say: Language) -> list[Texts]:
    return [
        _each(turbines["hub_height_m"].round(), lambda metres: say("{metres} m hub", metres=say.number(metres))),
        _each(turbines["wind_speed_ms"].round(1), lambda speed: f"{say.number(speed, 1)} m/s"),
        _each(_digits(turbines["net_mwh"], 3), lambda mwh: say("{mwh} MWh a year", mwh=say.number(mwh))),
    ]


def _is_open(turbines: pd.DataFrame) -> pd.Series:
    """Whether there is still a choice, as no permitted turbine replaces it. Earlier results lack the column."""
    return turbines.get("known_successor_year", pd.Series(np.nan, turbines.index)).isna()


def _close_call(turbines: pd.DataFrame, say: Language) -> Texts:
    values = turbines[[f"value_{option}_eur" for option in OPTIONS]].round().fillna(-np.inf).to_numpy()
    second, best = np.sort(values)[:, -2:].T
    lead = pd.Series(best - second).where(
        lambda lead: (lead < CLOSE_CALL * np.abs(best)) & _is_open(turbines).to_numpy()
    )
    return _each(_digits(lead, 1), lambda eur: say("A close call: it leads by about {euros}.", euros=say.euros(eur)))


def _forecast(turbines: pd.DataFrame, say: Language) -> Cells:
    """Nothing for results that were stored without one."""
    if "forecast_year" not in turbines:
        return {}
    year = int(turbines["forecast_year"].iloc[0])

    def chance(share: float) -> str:
        if 0 < share < 0.01:
            return f"< {say.share(0.01)}"
        return f"> {say.share(0.99)}" if 0.99 < share < 1 else say.share(share)

    def rounded(column: str) -> pd.Series:
        """As the file holds it, and to whole per cent where that does not make it look certain."""
        shares = turbines[column].round(4)
        return shares.round(2).clip(0.005, 0.995).mask(shares.isin((0, 1)), shares)

    def gone(share: float) -> str:
        return say(
            "Forecast: the chance that it is gone by the start of {year} is {chance}.", year=year, chance=chance(share)
        )

    def repowered(share: float) -> str:
        return say("The chance that it is gone and has a successor is {chance}.", chance=chance(share))

    return {"odds.4": _each(rounded("chance_gone"), gone), "odds.5": _each(rounded("chance_repowered"), repowered)}


def _options(turbines: pd.DataFrame, year: int, say: Language) -> Cells:
    strategy = _texts(turbines["strategy"])
    header = (say("Option"), say("Value"), say("Low"), say("High"))
    cells = _numbered("option.head", [_all(turbines, text) for text in header])
    for option in OPTIONS:
        values = [_digits(turbines[f"value_{option}{part}_eur"].round(), 2) for part in ("", "_p10", "_p90")]
        funded = _lists(strategy, "funded") & (option == "shut_down")
        later = (turbines["funding_end"].dt.year >= year) & (option == "shut_down")
        labels = [say(STRATEGY_LABELS[option]), say("Run until funding ends"), ""]
        label = Texts(np.where(values[0].isna(), 2, later), labels)
        cells |= _numbered(f"option.{option}", [label, *(_each(amounts, say.euros) for amounts in values)])
        cells[f"option.{option}.mark"] = _marks(funded | _lists(strategy, option))
    return cells


def _kinds(turbines: pd.DataFrame) -> list[str]:
    return [name[9:-2] for name in turbines if name.startswith("distance_")]


def _rules(turbines: pd.DataFrame, title: Texts, say: Language) -> Cells:
    """Results from before the required distances were stored show the actual ones alone."""
    header = [title, *(_all(turbines, text) for text in (say("Needed"), say("Actual"), ""))]
    cells = _numbered("rule.head", header)
    listed = [_texts(turbines[name]) for name in ("blocked_by", "review", "unchecked")]
    for number, kind in enumerate(_kinds(turbines)):
        found_m = turbines[f"distance_{kind}_m"]
        required_m = turbines.get(f"required_{kind}_m", found_m * np.nan)
        blocked, review, unchecked = (_lists(kinds, kind) for kinds in listed)
        verdicts = [say("blocks"), say("review"), say("not checked"), "✓", ""]
        verdict = Texts(np.select([blocked, review, unchecked, required_m.notna()], range(4), 4), verdicts)
        needed = _each(np.ceil(required_m.round(3)), partial(_needed, kind, say))
        whole_m = np.where(unchecked & ~np.isfinite(found_m), _UNKNOWN, whole_metres(found_m.to_numpy()))
        found = _each(pd.Series(whole_m), partial(_found, say))
        cells |= _numbered(f"rule.{number}", [_all(turbines, say(kind_label(kind))), needed, found, verdict])
        cells[f"rule.{number}.mark"] = _marks(blocked)
    return cells if len(cells) > len(header) else {}


def _needed(kind: str, say: Language, metres: float) -> str:
    if kind == WIND_AREA:
        return say("{metres} m inside", metres=say.number(metres)) if metres else say("inside")
    return f"{say.number(metres)} m" if metres else say("outside")


@cache
def _found(say: Language, metres: float) -> str:
    return {INSIDE: say("inside"), _UNKNOWN: "?", np.inf: say("far")}.get(metres) or f"{say.number(metres)} m"


def _notes(turbines: pd.DataFrame, say: Language) -> Cells:
    def kinds(lead: str) -> Callable[[str], str]:
        return lambda text: text and f"{lead}: {', '.join(say(kind_label(kind)) for kind in text.split(';'))}."

    def flags(cell: Flags | str) -> str:
        worded = say(cell)
        return worded and f"{say('Note')}: {worded}."

    leads = {"review": say("To be reviewed"), "unchecked": say("Not checked"), "not_assessed": say("Never assessed")}
    lines = [_each(turbines[name], kinds(lead)) for name, lead in leads.items()]
    return _numbered("note", [*lines, _each(turbines["flags"], flags)])


def _each(values: pd.Series, word: Callable[[Any], str]) -> Texts:
    """Each distinct value is worded once. A missing one gives no text."""
    numbers, distinct = pd.factorize(values)
    return Texts(numbers, [*map(word, distinct.tolist()), ""])


def _digits(values: pd.Series, digits: int) -> pd.Series:
    unit = 10 ** np.maximum(np.floor(np.log10(values.abs().clip(lower=1))) + 1 - digits, 0)
    return (values / unit).round() * unit


def _lists(kinds: Texts, kind: str) -> np.ndarray:
    return np.array([kind in text.split(";") for text in kinds.words])[kinds.numbers]


def _marks(marked: np.ndarray) -> Texts:
    return Texts(marked.astype(int), ["", "*"])


def _texts(values: pd.Series) -> Texts:
    return _each(values, str)


def _all(table: pd.DataFrame, text: str) -> Texts:
    return Texts(np.zeros(len(table), dtype=int), [text])


def _numbered(name: str, cells: Sequence[Texts]) -> Cells:
    return {f"{name}.{number}": cell for number, cell in enumerate(cells)}
