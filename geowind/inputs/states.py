"""The German states, by their official keys."""

import re

from geowind.inputs.table import header_key

_NAMES = {
    "01": "sh|schleswigholstein",
    "02": "hh|hamburg",
    "03": "ni|nds|niedersachsen|lowersaxony",
    "04": "hb|bremen",
    "05": "nw|nrw|nordrheinwestfalen|northrhinewestphalia",
    "06": "he|hessen|hesse",
    "07": "rp|rlp|rheinlandpfalz|rhinelandpalatinate",
    "08": "bw|badenwue?rttemberg",
    "09": "by|bayern|bavaria",
    "10": "sl|saarland",
    "11": "be|berlin",
    "12": "bb|brandenburg",
    "13": "mv|mecklenburg(vorpommern|westernpomerania)",
    "14": "sn|sachsen|saxony",
    "15": "st|sachsenanhalt|saxonyanhalt",
    "16": "th|thue?ringen|thuringia",
}


def state_key(state: str, municipality: str = "") -> str:
    """The key of a state given by name, abbreviation or key; else that of a municipality's key; else nothing.

    >>> state_key("Thüringen"), state_key("DE-NW"), state_key("", "03454033"), state_key("Texas")
    ('16', '05', '03', '')
    """
    plain = header_key(state).removeprefix("de")
    named = next((key for key, names in _NAMES.items() if re.fullmatch(names, plain) or plain.zfill(2) == key), "")
    return named or (municipality[:2] if municipality.isdecimal() and municipality[:2] in _NAMES else "")
