"""What `geowind qgis-plugin` recorded about the geowind that built this plugin."""

import json
from pathlib import Path

_RECORD = json.loads(Path(__file__).with_name("installation.json").read_text(encoding="utf-8"))

PROGRAM: str = _RECORD["program"]
KINDS: dict[str, str] = _RECORD["kinds"]
"""Each with its label, as are the rule sets."""
RULE_SETS: dict[str, str] = _RECORD["rule_sets"]
TRANSLATIONS: dict[str, dict[str, str]] = _RECORD["translations"]
WHEEL = Path(__file__).with_name(_RECORD["wheel"])
WHEEL_SHA256: str = _RECORD["wheel_sha256"]
