"""The default costs, prices and interest against what owners did: bidding for new turbines, and running old ones.

Usage: python -m benchmarks.owners_economics REAL_DATA [KEY=VALUE ...]

Both fleets are from the Bundesnetzagentur's MaStR, and the wind is the corrected Global Wind Atlas 4.
"""

import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from geowind.inputs.presets import read_market_prices
from geowind.strategy.new_turbines import NewTurbines, value_of_building
from geowind.strategy.old_turbines import lifetime_extension
from geowind.study.file import parse_assignments, read_study
from geowind.study.inputs import Inputs
from geowind.study.stages.energy import annual_energy
from geowind.study.stages.outlook import economic_outlook, make_outlook
from geowind.turbine import TurbineType

RUN_THROUGH = 2024
PRESET_YEAR = 2026
COVERING_SHARE = 0.96
"""At most 4 % of the unfunded turbines go in a year (Fachagentur Wind und Solar, for 2025)."""
TYPICAL_WAKE = {"energy.losses.wake": 0.1}


def study_of(real, fleet, folder, year, overrides):
    path = folder / "study.toml"
    atlas = (real / "data/germany/gwa4_100m_nearest_farm.tif").resolve().as_posix()
    path.write_text(f'[fleet]\npath = "{fleet}"\n[wind]\natlas = {{ 100 = "{atlas}" }}\natlas_product = "gwa4"\n')
    return read_study(path, {"year": year, **overrides})


def read_winners(real):
    """The planned turbines with the year and the mean award of the round that they won, as in "WIN23-4/077"."""
    planned = pd.read_csv(real / "data/owners/planned_2025-10.csv", dtype={"ags": str})
    rounds = pd.read_csv(real / "data/market/bnetza_onshore_auctions.csv", parse_dates=["round_date"])
    rounds["year"] = rounds["round_date"].dt.year
    rounds["round"] = (
        "WIN" + (rounds["year"] % 100).astype(str) + "-" + (rounds.groupby("year").cumcount() + 1).astype(str)
    )
    planned["round"] = "WIN" + planned["award"].str.extract(r"(\d\d-\d)")[0]
    winners = planned.merge(rounds[["round", "year", "avg_award_ct_kwh"]])
    return winners.assign(award_eur_mwh=10 * winners["avg_award_ct_kwh"])


def winners_values(real, folder, overrides):
    """Each winner's expected value per kW at its round's award, with a typical wake and the central prices."""
    winners = read_winners(real).dropna(subset=["rotor_d_m", "hub_height_m"])
    fleet = winners[["unit_id", "lon", "lat", "kw", "hub_height_m", "rotor_d_m"]].rename(columns={"kw": "rated_kw"})
    fleet = fleet.assign(commissioned="2027-07-01", municipality=winners["ags"].str.zfill(8))
    fleet.to_csv(folder / "winners.csv", index=False)
    table = annual_energy(Inputs(study_of(real, "winners.csv", folder, 2027, overrides | TYPICAL_WAKE))).table
    table = table.merge(winners[["unit_id", "year", "award_eur_mwh"]], left_on="id", right_on="unit_id")
    values = []
    for (year, award_eur_mwh), won in table.groupby(["year", "award_eur_mwh"]):
        # The award is fixed and known, and the turbine starts two years after it.
        known = {"economics.award_eur_mwh": award_eur_mwh, "economics.award_growth": 0.0, "risk.award_sd": 0.0}
        outlook = make_outlook(study_of(real, "winners.csv", folder, int(year), overrides | known).settings)
        law = outlook.law
        for size, alike in won.groupby(["rated_kw", "rotor_diameter_m", "hub_height_m"]):
            new = NewTurbines(
                TurbineType("", *size),
                alike["paid_mwh"].to_numpy(),
                alike["site_quality"].to_numpy(),
                law.region_of(alike["municipality"]),
                np.full(len(alike), outlook.economics.trade_tax_multiplier),
                alike["yield_sd"].to_numpy(),
                law.municipal_payment_eur_mwh(alike["state"]),
            )
            value_eur = value_of_building(new, law.award_lead_years, outlook).mean(axis=1)
            values.append(alike.assign(value_eur_kw=value_eur / size[0]))
    return pd.concat(values)


def survivors_margins(real, folder, overrides):
    """Revenue and running cost in 2024 of the turbines that had no funding then, and still run."""
    price = {"economics.market_price_eur_mwh": dict(read_market_prices().past_market_value)[RUN_THROUGH]}
    fleet = (real / "data/germany/turbines.csv").resolve().as_posix()
    file = study_of(real, fleet, folder, RUN_THROUGH, overrides | price)
    energy = annual_energy(Inputs(file))
    economics = economic_outlook(file, energy)
    (rows,) = np.nonzero((economics.old.funding.end <= RUN_THROUGH) & (economics.old.rated_kw >= 100))
    old = economics.old.take(rows)
    central = economics.outlook.central()
    project = lifetime_extension(old, central)
    one_more = central.economics.model_copy(update={"old_opex_eur_turbine": central.economics.old_opex_eur_turbine + 1})
    per_euro = lifetime_extension(old, replace(central, economics=one_more)).opex - project.opex
    # The cost for each turbine, in the preset's euros of 2026, at which this one would just break even.
    bearable_eur = central.economics.old_opex_eur_turbine + (project.revenue - project.opex) / per_euro
    bearable_eur = central.grown(bearable_eur, central.economics.opex_growth, PRESET_YEAR)
    columns = {"revenue_eur": project.revenue, "opex_eur": project.opex, "bearable_eur": bearable_eur}
    return energy.table.iloc[rows].assign(**{name: values[:, 0, 1] for name, values in columns.items()})


def report_winners(winners):
    pays = winners["value_eur_kw"] > 0
    print(f"{pays.mean():.0%} of {len(winners)} winners are worth building at their round's award.")
    print(f"Their median site quality is {winners['site_quality'].median():.0%}.")
    by_year = winners.assign(pays=pays).groupby("year")
    print(by_year[["pays", "value_eur_kw", "award_eur_mwh"]].mean().assign(turbines=by_year.size()).round(2))


def report_survivors(survivors):
    covers = survivors["revenue_eur"] > survivors["opex_eur"]
    cost_eur_mwh = survivors["opex_eur"].sum() / survivors["paid_mwh"].sum()
    print(
        f"{covers.mean():.0%} of {len(survivors):,} unfunded turbines cover their costs of {cost_eur_mwh:.0f} EUR/MWh."
    )
    sizes = pd.cut(survivors["rated_kw"], [0, 400, 700, 1200, 10_000])
    print(covers.groupby(sizes, observed=True).agg(["size", "mean"]).round(2))
    inferred_eur = survivors["bearable_eur"].quantile(1 - COVERING_SHARE)
    print(f"{COVERING_SHARE:.0%} do with economics.old_opex_eur_turbine = {inferred_eur:.0f}.")


if __name__ == "__main__":
    real = Path(sys.argv[1])
    overrides = parse_assignments(sys.argv[2:])
    with tempfile.TemporaryDirectory() as folder:
        report_winners(winners_values(real, Path(folder), overrides))
        report_survivors(survivors_margins(real, Path(folder), overrides))
