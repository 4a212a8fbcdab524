"""Where the services are, and how to name an address without giving away a key in it."""

import os
import re
from collections.abc import Sequence
from urllib.parse import parse_qsl, unquote, urlsplit

from geowind.errors import InputError, suggestion

DEFAULTS = {
    "bkg": "https://daten.gdz.bkg.bund.de/produkte/vg/vg250_ebenen_0101/aktuell/vg250_01-01.utm32s.gpkg.ebenen.zip",
    "mastr": "https://www.marktstammdatenregister.de/MaStR/Datendownload",
    "atlas": "https://globalwindatlas.info/api/gis/country/DEU/wind-speed",
    "geofabrik": "https://download.geofabrik.de/index-v1.json",
    "bfn": "https://geodienste.bfn.de/ogc/wfs/schutzgebiet",
    "open_meteo": "https://archive-api.open-meteo.com/v1/archive",
    "cds": "",  # cdsapi has a setting of its own
    "earthdata_login": "https://urs.earthdata.nasa.gov",
    "cmr": "https://cmr.earthdata.nasa.gov/search",
    "opendap": "https://opendap.earthdata.nasa.gov",
}


def read_addresses(assignments: Sequence[str] = ()) -> dict[str, str]:
    """The defaults, under variables such as GEOWIND_URL_BFN, under assignments such as "bfn=https://..."."""
    addresses = {name: os.environ.get(f"GEOWIND_URL_{name.upper()}") or url for name, url in DEFAULTS.items()}
    for assignment in assignments:
        if not (parts := re.fullmatch(r"([\w-]+)=(.+)", assignment)):
            raise InputError("Write --address as NAME=URL, as in --address bfn=https://example.org/wfs.")
        if (name := parts[1].lower().replace("-", "_")) not in DEFAULTS:
            raise InputError(f'--address: no service is called "{name}". {suggestion(name, DEFAULTS)}')
        addresses[name] = parts[2]
    for name, url in addresses.items():
        if url and not _is_web_address(url):
            raise InputError(f"The address of {name} is no web address. It must start with https:// or http://.")
    return {name: url.rstrip("/") for name, url in addresses.items()}


def _is_web_address(url: str) -> bool:
    try:
        parts = urlsplit(url)
        return parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0
    except ValueError:
        return False


def public(url: str) -> str:
    """An address without the parts that may hold a key.

    >>> public("https://me:secret@example.org/v1/archive?apikey=secret")
    'https://example.org/v1/archive'
    """
    parts = urlsplit(url)
    return f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{parts.path}"


def keys_in(url: str) -> set[str]:
    """The password and the keys in an address.

    >>> sorted(keys_in("https://me:one@example.org/?apikey=two&format=json"))
    ['one', 'two']
    """
    parts = urlsplit(url)
    keys = {value for name, value in parse_qsl(parts.query) if re.search("key|token|secret|pass", name.lower())}
    return (keys | {unquote(parts.password or "")}) - {""}
