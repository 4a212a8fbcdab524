"""Aachen's new turbines by the paper's method and by farm. Usage: python benchmarks/aachen_capacity.py REAL_DATA"""

import logging
import sys
from pathlib import Path

import geowind

logging.disable()
for economics in ({"economics.preset": "piel-2019"}, {}, {"economics.award_eur_mwh": 73}):
    for layout in ("in_place", "farm"):
        results = geowind.load_study(
            Path(sys.argv[1], "studies/aachen.toml"), economics | {"repowering.layout": layout}
        ).run()
        print(economics, layout, results.turbines["repowering_year"].count(), results.summary["totals"]["new"])
