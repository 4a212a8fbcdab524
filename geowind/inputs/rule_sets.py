"""Rule sets and the catalogue of layer kinds, from `layers/` or a user's own file."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import PlainValidator

from geowind.errors import InputError, suggestion
from geowind.inputs.files import LAYERS
from geowind.inputs.toml import read_toml, validate
from geowind.schema import Section
from geowind.siting.formula import Formula
from geowind.siting.rules import Rule
from geowind.turbine import TurbineType

_PROBE = TurbineType("5 MW", 5000, 150, 150)


def _distance(given: Any) -> str | float | bool:
    if given is True or not isinstance(given, str | int | float):
        raise ValueError('give metres, a formula such as "2 * tip_height", or false to turn the rule off')
    if (isinstance(given, float) and 1 <= given < 10) or re.search(r"(?<![\d.])[1-9]\d?\.\d00(?!\d)", str(given)):
        raise ValueError(f"{given} reads as a few metres. Write thousands without a dot, as in 1000")
    if given is not False:
        try:
            Formula(str(given)).metres(_PROBE)
        except InputError as error:
            raise ValueError(str(error)) from None
    return given


Distance = Annotated[Any, PlainValidator(_distance)]


class _RuleEntry(Section):
    distance: Distance
    basis: Literal["statute", "guidance", "assumption"] = "assumption"
    source: str = ""


class _RuleFile(Section):
    title: str | None = None
    notes: list[str] = []  # noqa: RUF012 - pydantic copies defaults
    rules: dict[str, _RuleEntry]


@dataclass(frozen=True)
class RuleSet:
    title: str
    notes: tuple[str, ...]
    rules: tuple[Rule, ...]
    path: Path

    def overlaid(self, distances: Mapping[str, Any]) -> "RuleSet":
        """With the user's distances laid over it, kind by kind; `False` turns a rule off."""
        rules = {rule.kind: rule for rule in self.rules}
        rules |= {kind: Rule(kind, Formula(str(given)), "study", "") for kind, given in distances.items()}
        return replace(self, rules=tuple(rule for kind, rule in rules.items() if distances.get(kind) is not False))


def read_rule_set(name: str, study: Path) -> RuleSet:
    """A shipped rule set by its name, or a file relative to the study."""
    shipped = {path.stem: path for path in sorted((LAYERS / "rules").glob("*.toml"))}
    path = shipped.get(name, study.parent / name)
    if name not in shipped and not path.is_file():
        raise InputError(
            f'{study}: rules.preset "{name}" is neither a rule set nor a file. {suggestion(name, shipped)}'
        )
    content = read_toml(path)
    if isinstance(entries := content.get("rules"), dict):
        content["rules"] = {
            kind: rule if isinstance(rule, dict) else {"distance": rule} for kind, rule in entries.items()
        }
    file = validate(_RuleFile, content, path)
    rules = [
        Rule(kind, Formula(str(entry.distance)), entry.basis, entry.source)
        for kind, entry in file.rules.items()
        if entry.distance is not False
    ]
    return RuleSet(file.title or path.stem, tuple(file.notes), tuple(rules), path)


@cache
def read_kinds() -> dict[str, dict[str, str]]:
    """The `label` and `colour` of each known kind of layer."""
    return read_toml(LAYERS / "kinds.toml")
