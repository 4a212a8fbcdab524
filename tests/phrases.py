"""Every English message that needs a translation. `python -m tests.phrases` prints those that lack a German one."""

import ast
import re

from babel.messages import pofile

from geowind.inputs.files import LAYERS, PACKAGE, PRESETS
from geowind.inputs.languages import catalogue_files
from geowind.inputs.rule_sets import read_kinds
from geowind.inputs.toml import read_toml
from geowind.report.colours import kind_label
from geowind.report.wording import STRATEGY_LABELS
from geowind.siting.rules import NOT_ASSESSED, TIP_LIMIT

# Which argument of each function is the message.
MESSAGES = {"say": 0, "self": 0, "text": 0, "translatable": 0, "alert": 1, "warning": 1, "note": 1}


def calls():
    for path in sorted(PACKAGE.rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call) and node.args:
                yield path, ast.unparse(node.func), node


def in_the_code():
    """Each message, with the files that use it. That of a counted noun is a singular and a plural."""
    found = {}
    for path, function, call in calls():
        if function in MESSAGES and isinstance(message := call.args[MESSAGES[function]], ast.Constant):
            found.setdefault(message.value, []).append(path)
        elif function in ("Count", "say.counted") and isinstance(noun := call.args[1], ast.Constant):
            found.setdefault((f"{{n}} {noun.value}", f"{{n}} {noun.value}s"), []).append(path)
    return found


def in_templates():
    paths = [*PACKAGE.rglob("*.j2"), *LAYERS.rglob("*.j2")]
    source = "\n".join(path.read_text(encoding="utf-8") for path in paths)
    categories = " ".join(re.findall(r"(?s)parts\.categorized\([^{%]*\{(.*?)\}", source))
    return {*re.findall(r'\bsay\("([^"]+)"', source), *re.findall(r': "([^"]+)"', categories)}


def in_data_files():
    found = {*STRATEGY_LABELS.values(), *NOT_ASSESSED, *map(kind_label, NOT_ASSESSED)}
    found.add(kind_label(TIP_LIMIT))
    for kind, entry in read_kinds().items():
        found |= {kind, kind.replace("_", " "), entry["label"]}
    for rule_set in map(read_toml, (LAYERS / "rules").glob("*.toml")):
        found |= {rule_set["title"], *rule_set.get("notes", [])}
        found |= {rule["source"] for rule in rule_set.get("rules", {}).values() if "source" in rule}
    for path in PRESETS.glob("*.toml"):
        found |= set(re.findall(r'(?:assumption|warning) = "([^"]+)"', path.read_text(encoding="utf-8")))
        if "economics" in read_toml(path):  # the workbook lists these presets' sources
            found |= set(re.findall(r'source = "([^"]+)"', path.read_text(encoding="utf-8")))
    return found


def needed():
    return {*in_the_code(), *in_templates(), *in_data_files()}


def translations(code):
    found = {}
    for path in catalogue_files(code):
        with path.open("rb") as file:
            found |= {entry.id: entry.string for entry in pofile.read_po(file) if entry.id and not entry.fuzzy}
    return found


if __name__ == "__main__":
    for message in needed() - set(translations("de")):
        print(repr(message))
