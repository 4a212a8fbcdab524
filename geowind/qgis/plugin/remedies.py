"""geowind's remedies name keys of a study file. The user of a dialog never sees those, and gets other words."""

from .installation import TRANSLATIONS
from .words import translatable

# Errors are in English.
_OF_ERRORS = {
    'Call the column "rated_kw", or name it in the study: columns = { rated_kw = "its header" }.': (
        "Pick the field with the rated power under the advanced parameters."
    ),
    "Check year, region.where and fleet.crs": "Check the year, the region and the coordinate systems",
    "limit the study with [region]": "pick a region",
    "say in boundaries.name which column names the areas": (
        "pick the field that names the municipalities under the advanced parameters"
    ),
}
# Warnings are in the study's language.
_OF_WARNINGS = {
    translatable("Check its crs, or set coverage if it is complete"): translatable(
        "Check its coordinate system, or pick a region that it covers"
    ),
    translatable("Set coverage if it is not"): translatable("Pick a smaller region if it is not"),
    translatable("Add a wind_area layer, and state its coverage"): translatable(
        "Pick the wind areas, and the region of their plan"
    ),
    translatable("Add a [region] that holds them"): translatable("Pick a region that holds them"),
}

REMEDIES = {
    **_OF_ERRORS,
    **_OF_WARNINGS,
    **{words[old]: words[new] for words in TRANSLATIONS.values() for old, new in _OF_WARNINGS.items()},
}
