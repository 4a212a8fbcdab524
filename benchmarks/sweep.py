"""Aachen from its files to the last of 17 steps, with farm layouts. The target is 30 s.

Usage: python benchmarks/sweep.py REAL_DATA [AWARD]
"""

import logging
import sys
import time
from pathlib import Path

import geowind

logging.disable()
start = time.perf_counter()
changes = {"economics.award_eur_mwh": float(sys.argv[2])} if sys.argv[2:] else {}
steps = geowind.load_study(Path(sys.argv[1], "studies/aachen.toml"), changes).sweep(
    "residential=400:2000:100", decide=True
)
print(f"{len(steps)} steps, {steps['new_turbines'].sum()} turbines placed, {time.perf_counter() - start:.1f} s")
