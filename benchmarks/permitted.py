"""The default spacing, candidates and tip heights against the turbines that hold a permit.

Usage: python -m benchmarks.permitted REAL_DATA

The permitted turbines are the planned units of the Bundesnetzagentur's MaStR, October 2025.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from pyproj import Geod, Transformer
from scipy.spatial import KDTree

from geowind.inputs.presets import read_state_tip_heights_m
from geowind.study.settings import RepoweringSettings

LEAST_KW = 2000
MAIN_DIRECTION_DEG = 245
ALONE_ROTORS = 10
LEAST_PERMITS = 30
SAME_SIZE_M = 3
# Older turbines beside a permitted one are often those that it will replace.
STAYING_SINCE = "2012"


def read_permitted(real):
    table = pd.read_csv(real / "data/owners/planned_2025-10.csv", dtype={"ags": str})
    table = table[table["kw"] >= LEAST_KW].dropna(subset=["rotor_d_m", "hub_height_m"])
    table = table.drop_duplicates(["lon", "lat"]).reset_index(drop=True)
    return table.assign(state=table["ags"].str.zfill(8).str[:2], tip_m=table["hub_height_m"] + table["rotor_d_m"] / 2)


def read_staying(real, permitted):
    """The operating turbines that are too young to make way, without the permitted ones that have since been built."""
    table = pd.read_csv(real / "data/germany/turbines.csv").dropna(subset=["rotor_d_m"])
    return table[(table["commissioning_date"] >= STAYING_SINCE) & ~table["unit_id"].isin(permitted["unit_id"])]


def neighbours(permitted, others=None):
    """A row for each permitted turbine and each neighbour: how many of the larger rotor it lies along and across."""
    everyone = pd.concat([permitted, others], ignore_index=True)
    lon, lat, rotor_m = everyone[["lon", "lat", "rotor_d_m"]].to_numpy().T
    places = np.column_stack(Transformer.from_crs(4326, 25832, always_xy=True).transform(lon, lat))
    pairs = KDTree(places).query_pairs(1.01 * ALONE_ROTORS * rotor_m.max(), output_type="ndarray")
    one, other = np.vstack([pairs, pairs[:, ::-1]]).T
    bearing_deg, _, metres = Geod(ellps="WGS84").inv(lon[one], lat[one], lon[other], lat[other])
    rotors = metres / np.maximum(rotor_m[one], rotor_m[other])
    angle = np.radians(bearing_deg - MAIN_DIRECTION_DEG)
    table = pd.DataFrame({"turbine": one, "along": rotors * np.cos(angle), "across": rotors * np.sin(angle)})
    return table[(one < len(permitted)) & (rotors <= ALONE_ROTORS)]


def admitted(pairs, spacing_rotors):
    """For each turbine that has a neighbour, whether all of them lie outside its ellipse."""
    along, across = spacing_rotors
    outside = np.hypot(pairs["along"] / along, pairs["across"] / across) >= 1
    return outside.groupby(pairs["turbine"]).all()


def old_neighbours_per_thousand(real, permitted, rotors=2):
    """Standing turbines from before 2011 that near to those not yet built, and to those built since 2024."""
    standing = pd.read_csv(real / "data/germany/turbines.csv").dropna(subset=["lon", "lat", "rotor_d_m"])
    project = Transformer.from_crs(4326, 25832, always_xy=True).transform
    old = standing[standing["commissioning_date"] < "2011"]
    tree = KDTree(np.column_stack(project(old["lon"], old["lat"])))
    built = standing[(standing["commissioning_date"] >= "2024") & (1000 * standing["mw"] >= LEAST_KW)]
    counts = []
    for units in (permitted[~permitted["unit_id"].isin(standing["unit_id"])], built):
        places = np.column_stack(project(units["lon"], units["lat"]))
        counts.append(1000 * tree.query_ball_point(places, rotors * units["rotor_d_m"], return_length=True).mean())
    return counts


def of_size(permitted, turbine):
    same_rotor = (permitted["rotor_d_m"] - turbine.rotor_diameter_m).abs() <= SAME_SIZE_M
    same_tip = (permitted["tip_m"] - turbine.tip_height_m).abs() <= 2 * SAME_SIZE_M
    return same_rotor & same_tip


def tip_heights_m(permitted):
    """By state: the tip height that nine in ten keep to, in whole metres."""
    tips_m = permitted.groupby("state")["tip_m"]
    return np.ceil(tips_m.quantile(0.9, interpolation="higher").round(1))[tips_m.size() >= LEAST_PERMITS]


def main(real):
    permitted = read_permitted(real)
    defaults = RepoweringSettings()
    print(f"{len(permitted):,} permitted turbines from {LEAST_KW:,} kW")
    samples = {
        "among themselves": neighbours(permitted),
        f"also to turbines built since {STAYING_SINCE}": neighbours(permitted, read_staying(real, permitted)),
    }
    for name, pairs in samples.items():
        print(f"Spacing {name}, for the {pairs['turbine'].nunique():,} with a neighbour within {ALONE_ROTORS} rotors")
        for spacing in (defaults.spacing_rotors, (3, 2), (4, 3), (5, 3)):
            print(f"  {spacing[0]:g} by {spacing[1]:g} admits {admitted(pairs, spacing).mean():.1%}")

    before, after = old_neighbours_per_thousand(real, permitted)
    print(f"Old turbines within two rotors, per 1,000: {before:.0f} of the permitted, {after:.0f} of the newly built")

    north = permitted["state"] == "01"
    alike = {candidate.name: of_size(permitted, candidate.type()) for candidate in defaults.turbines}
    alike["any"] = pd.DataFrame(alike).any(axis=1)
    print(f"Permitted turbines within {SAME_SIZE_M} m of a candidate's rotor and {2 * SAME_SIZE_M} m of its tip")
    for name, same in alike.items():
        print(f"  {name}: {same.mean():.1%}, and {same[north].mean():.1%} in Schleswig-Holstein")

    shipped_m = read_state_tip_heights_m()
    print("Tip heights that nine in ten keep to")
    for state, tip_m in tip_heights_m(permitted).items():
        own = permitted[permitted["state"] == state]
        print(f"  {own['bundesland'].mode()[0]}: {tip_m:g} m of {len(own):,} turbines; default {shipped_m[state]:g} m")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
