"""The catalogues in `layers/languages/`."""

from functools import cache

from geowind.inputs.files import LAYERS
from geowind.inputs.rule_sets import read_kinds
from geowind.inputs.toml import read_toml
from geowind.language import ENGLISH, Language


@cache
def read_language(code: str) -> Language:
    if code == ENGLISH.code:
        return ENGLISH
    catalogue = read_toml(LAYERS / "languages" / f"{code}.toml")
    kinds = catalogue["kinds"]
    labels = {read_kinds()[kind]["label"]: label for kind, label in kinds.items()}
    return Language(code, catalogue["phrases"] | kinds | labels, catalogue["remarks"], catalogue["marks"])
