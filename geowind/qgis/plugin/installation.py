"""What `geowind qgis-plugin` recorded about the geowind that built this plugin."""

import json
from pathlib import Path

_RECORD = json.loads(Path(__file__).with_name("installation.json").read_text(encoding="utf-8"))

PROGRAM: str = _RECORD["program"]
KINDS: list[str] = _RECORD["kinds"]
RULE_SETS: list[str] = _RECORD["rule_sets"]
