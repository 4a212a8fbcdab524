"""What each RULE of the command stands for."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from pydantic import TypeAdapter, ValidationError

from geowind.errors import InputError, suggestion
from geowind.inputs.files import LAYERS
from geowind.inputs.rule_sets import Distance
from geowind.notices import Text, text
from geowind.report.colours import kind_label
from geowind.siting.screening import Siting, reach_m
from geowind.study.inputs import Inputs
from geowind.study.settings import RuleSettings
from geowind.study.slider import settlement_kind
from geowind.study.tip_heights import with_tip_limits

OWN = "study"
USUAL_RULES = (OWN, "2H", "1000", "10H")
# Assumptions: below and above these, a settlement distance is a slip of the pen.
_LEAST_M = 50
_MOST_TIP_HEIGHTS = 50
_AMOUNT = re.compile(r"(\d+(?:\.\d+)?)\s*([Hm]?)", re.IGNORECASE)
_FORM = (
    'A rule is a settlement distance such as 1000 or 2.5H, KIND=DISTANCE such as forest=100, "study" for the '
    "study's own rules, or the name or file of a rule set."
)


class ComparedRule(NamedTuple):
    given: str
    title: Text
    siting: Siting
    kind: str = ""
    """The one whose distance it sets, if it is no whole rule set."""


def read_rules(given: Sequence[str], inputs: Inputs, siting: Siting) -> list[ComparedRule]:
    """A single rule is set beside the study's own. Whatever is wrong shows here, before the long work."""
    texts = list(dict.fromkeys(str(one).strip() for one in given or USUAL_RULES))
    if texts == [OWN]:
        raise InputError(f"Name a rule to set beside the study's own. {_FORM}")
    if len(texts) == 1:
        texts.insert(0, OWN)
    rules = [_read_rule(one, inputs, siting) for one in texts]
    for rule in rules:
        if reach_m(rule.siting.rule_set, siting.candidates) > inputs.layers.reach_m:
            raise InputError(
                f'"{rule.given}" reaches beyond {inputs.layers.reach_m:,.0f} m, the farthest measured. Shorten it.'
            )
    titles = [rule.title for rule in rules]
    return [
        rule._replace(title=text("{title} ({given})", title=rule.title, given=rule.given))
        if titles.count(rule.title) > 1
        else rule
        for rule in rules
    ]


def _read_rule(given: str, inputs: Inputs, siting: Siting) -> ComparedRule:
    own = inputs.settings.rules
    if given == OWN:
        return ComparedRule(given, text("The study's rules"), siting)
    if preset := _rule_set(given, inputs):
        under_it = _under(own.model_copy(update={"preset": preset}), inputs, siting)
        return ComparedRule(given, under_it.rule_set.title, under_it)
    if "=" in given:
        kind, _, amount = (part.strip() for part in given.lower().partition("="))
        if kind not in inputs.known_kinds:
            hint = suggestion(kind, inputs.known_kinds) if inputs.known_kinds else "Add one under [[layers]]."
            raise InputError(f'{inputs.file.path} has no layer of the kind "{kind}" to keep away from. {hint}')
        distance, shown = _distance(amount, given)
        title = text("{kind}: {distance}", kind=Text(kind_label(kind)), distance=shown)
    elif match := _AMOUNT.fullmatch(given):
        distance, title = _distance(given, given)
        if match[2].upper() != "H" and float(match[1]) < _LEAST_M:
            raise InputError(f'"{given}" reads as a few metres. {_FORM}')
        kind = _settlements(inputs, siting)
    else:
        names = [OWN, *sorted(path.stem for path in (LAYERS / "rules").glob("*.toml"))]
        raise InputError(f'"{given}" is no distance, no rule set and no file. {_FORM} {suggestion(given, names)}')
    options = own.model_copy(update={"distances": own.distances | {kind: distance}})
    return ComparedRule(given, title, _under(options, inputs, siting), kind)


def _rule_set(given: str, inputs: Inputs) -> str | None:
    """A shipped one's name, or a file in the working folder or else beside the study."""
    if given in (path.stem for path in (LAYERS / "rules").glob("*.toml")):
        return given
    files = [Path(given), inputs.file.path.parent / given] if given.lower().endswith(".toml") else []
    return next((str(file.absolute()) for file in files if file.is_file()), None)


def _distance(amount: str, given: str) -> tuple[str | bool, Text]:
    """As `rules.distances` would have it, and as the page shows it."""
    if amount == "false":
        return False, text("no rule")
    distance, shown = amount, Text(amount)
    if match := _AMOUNT.fullmatch(amount):
        number = float(match[1])
        if re.fullmatch(r"[1-9]\d?\.\d\d\d", match[1]):
            raise InputError(f'"{given}" reads as a few metres. Write thousands without a dot, as in 1000.')
        if match[2].upper() != "H":
            distance, shown = f"{number:g}", text("{metres:,g} m", metres=number)
        elif number > _MOST_TIP_HEIGHTS:
            raise InputError(f'"{given}" mixes metres and tip heights. {_FORM}')
        else:
            distance, shown = f"{number:g} * tip_height", text("{times:g}H", times=number)
    try:
        TypeAdapter(Distance).validate_python(distance)
    except ValidationError as error:
        raise InputError(f'The rule "{given}": {error.errors()[0]["ctx"]["error"]}') from None
    return distance, shown


def _settlements(inputs: Inputs, siting: Siting) -> str:
    if kind := settlement_kind(inputs, siting):
        return kind
    raise InputError(
        f"{inputs.file.path} does not know where people live, so settlement distances cannot be compared. Add "
        '[[layers]] with kind = "residential" or "dwelling", or a column distance_residential_m to the fleet table.'
    )


def _under(options: RuleSettings, inputs: Inputs, siting: Siting) -> Siting:
    """The same spots and distances, as if the study had these [rules]."""
    settings = inputs.settings.model_copy(update={"rules": options})
    turbines = inputs.fleet.turbines
    rule_set = Inputs(replace(inputs.file, settings=settings)).rules_for(turbines).for_repowering()
    return replace(siting, rule_set=with_tip_limits(rule_set, settings, turbines["state"]))
