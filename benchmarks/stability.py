"""How much the decisions depend on the horizon and on the seed, and how many unfunded turbines close at once.

Usage: python -m benchmarks.stability REAL_DATA
"""

import logging
import sys
from pathlib import Path

from geowind import load_study

AWARDS_EUR_MWH = (52, 66)
BY_YEAR = 2037


def turbines(study, overrides=None):
    return load_study(study, overrides).run().turbines.set_index("id")


def is_repowered(table):
    return (table["repowering_year"] <= BY_YEAR).fillna(False)


def compare(study, award_eur_mwh):
    award = {"economics.award_eur_mwh": award_eur_mwh}
    usual = turbines(study, award)
    longer = turbines(study, award | {"economics.horizon_years": 20})
    print(f"Award {award_eur_mwh}: {is_repowered(usual).sum()} of {len(usual)} turbines are repowered by {BY_YEAR}.")
    print(f"  Twice the horizon changes that for {(is_repowered(usual) != is_repowered(longer)).mean():.1%}.")
    for seed in (2, 3):
        changed = turbines(study, award | {"seed": seed})["strategy"] != usual["strategy"]
        print(f"  Seed {seed} changes {changed.mean():.1%} of the strategies.")


def early_closures(study):
    table = turbines(study)
    unfunded = table[table["funding_end"].dt.year < 2027]
    closed = unfunded["dismantling_year"][unfunded["repowering_year"].isna()]
    print(f"{study.stem}: of {len(unfunded)} unfunded turbines, {(closed == 2027).sum()} close at once, and", end=" ")
    print(f"{closed.notna().sum()} by {BY_YEAR} without a successor.")


if __name__ == "__main__":
    logging.disable()
    studies = Path(sys.argv[1]) / "studies"
    for award_eur_mwh in AWARDS_EUR_MWH:
        compare(studies / "dithmarschen.toml", award_eur_mwh)
    for name in ("dithmarschen", "berlin", "aachen-today"):
        early_closures(studies / f"{name}.toml")
