"""The market examples on SMARD's real series of 2024.

Usage: python -m benchmarks.real_markets REAL_DATA
"""

import sys
from pathlib import Path

import geowind
from tests.builders import example, smard

RUNS = (
    (geowind.pool, "virtual-power-plant", {}, ("assets",)),
    (geowind.futures, "wind-futures", {}, ("months",)),
    (geowind.mix, "german-mix", {"shares": [0.8], "scenarios.count": 4}, ("systems", "stochastic_value")),
)

market = smard(Path(sys.argv[1]).resolve())
for command, name, changes, shown in RUNS:
    tables = command(example(name), {"market": market} | changes).tables
    for table in shown:
        print(f"{name}: {table}", tables[table].round(3).to_string(), sep="\n", flush=True)
