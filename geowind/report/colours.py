"""The colours that the map and the QGIS styles share."""

from geowind.inputs.rule_sets import read_kinds

# From Okabe and Ito's palette, which stays distinct under colour blindness.
STRATEGY_COLOURS = {
    "repower": "#0072b2",
    "extend_then_repower": "#56b4e9",
    "extend": "#f0c000",
    "shut_down": "#d55e00",
    "funded": "#b4b8bc",
}
NEW_COLOUR = "#009e73"
LIKELY_COLOUR = "#7a1f5c"
BUILDABLE_COLOUR = "#aab1b6"
WIND_AREA_COLOUR = "#5b3fb5"
LAND_COLOUR = "#7fd8a8"
ALLOWED_COLOUR = STRATEGY_COLOURS["repower"]
BLOCKED_COLOUR = STRATEGY_COLOURS["shut_down"]
CHANGE_COLOURS = {"louder": "#c51b7d", "same": "#8b949b", "quieter": "#4d9221"}
CONTOUR_COLOURS = {35: "#b49ad6", 40: "#8150b8", 45: "#3f1470"}
"""By level in dB(A)."""
INVENTED_KIND_COLOUR = "#8a8a5c"


def kind_label(kind: str) -> str:
    return read_kinds().get(kind, {}).get("label", kind.replace("_", " ").capitalize())


def kind_colour(kind: str) -> str:
    return read_kinds().get(kind, {}).get("colour", INVENTED_KIND_COLOUR)
