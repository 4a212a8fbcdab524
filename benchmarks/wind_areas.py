"""What fits into Anhalt's wind areas, against what stands and is permitted in them.

Usage: python -m benchmarks.wind_areas REAL_DATA
"""

import sys
from pathlib import Path

from geowind import load_study

PERMITTED = {"fleet.planned": "../data/owners/planned_2025-10.csv"}

if __name__ == "__main__":
    areas = load_study(Path(sys.argv[1]) / "studies/anhalt.toml", PERMITTED).run().wind_areas.set_index("name")
    figures = ["mw_before", "permitted_mw", "staying_mw", "repowering_mw", "buildable_mw", "paying_mw", "cleared_mw"]
    print(areas[["area_ha", *figures]].sum().round())
    print("MW per km² of all areas:", (100 * areas[figures].sum() / areas["area_ha"].sum()).round(1), sep="\n")
    newly_filled = areas[(areas["turbines_before"] == 0) & (areas["permitted_mw"] > 0)]
    print("Of those with permits alone:", (100 * newly_filled[figures].div(newly_filled["area_ha"], axis=0)).round())
