"""The chance that an old turbine ends for good, by age and size, from Danish turbines.

Usage: python -m benchmarks.fit_failures REAL_DATA

The Danish Energy Agency's register does not say why a turbine ended. So this counts every end that no new turbine
nearby explains, in the years after Denmark's scrapping premiums.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
import statsmodels.api as sm
from scipy.spatial import KDTree

from geowind.plane import cartesian_m
from geowind.strategy.failure import REFERENCE_AGE_YEARS, REFERENCE_KW, Failure

YEARS = range(2012, 2022)
LEAST_AGE_YEARS = 10
LARGEST_KW = 1000
"""Hardly any larger Danish turbine has passed the age of 20."""
SUCCESSOR_M = 1500
SUCCESSOR_YEARS = 2
FOLDS = 5


def turbine_years(real):
    """A row for each year that a turbine began in operation, and whether it ended in it without a successor."""
    turbines = pd.read_csv(real / "data/owners/denmark_2022.csv", parse_dates=["commissioning_date", "shutdown_date"])
    output = turbines.filter(like="mwh_").rename(columns=lambda name: int(name.removeprefix("mwh_")))
    last_output = ((output > 0) * output.columns).max(axis=1)
    end = last_output.where(last_output < YEARS[-1], turbines["shutdown_date"].dt.year.fillna(np.inf))
    built = turbines["commissioning_date"].dt.year
    places = cartesian_m(turbines["lon"].to_numpy(), turbines["lat"].to_numpy())
    nearby = KDTree(places).query_ball_point(places, SUCCESSOR_M)
    replaced = np.array(
        [(abs(built.iloc[rows] - year) <= SUCCESSOR_YEARS).any() for rows, year in zip(nearby, end, strict=True)]
    )
    years = pd.concat(
        turbines[["kw", "kommune"]].assign(age=year - built, failed=(end == year) & ~replaced)[end >= year]
        for year in YEARS
    )
    return years[years["age"] >= LEAST_AGE_YEARS].reset_index(drop=True)


def fit(years):
    """A logistic regression, in which each turbine counts by its rating."""
    size = np.log(np.minimum(years["kw"], LARGEST_KW) / REFERENCE_KW)
    terms = np.column_stack([np.ones(len(years)), years["age"] - REFERENCE_AGE_YEARS, size])
    weights = years["kw"] / years["kw"].mean()
    model = sm.GLM(years["failed"].astype(float), terms, family=sm.families.Binomial(), var_weights=weights)
    log_odds, per_year, size_exponent = model.fit().params
    return Failure(
        chance=round(float(1 / (1 + np.exp(-log_odds))), 4),
        age_growth=round(float(np.expm1(per_year)), 3),
        size_exponent=round(float(size_exponent), 2),
        largest_kw=LARGEST_KW,
    )


def on_unseen_areas(years):
    """Each turbine-year's chance, from a fit without its municipality."""
    fold = pd.factorize(years["kommune"], sort=True)[0] % FOLDS
    chance = np.zeros(len(years))
    for number in range(FOLDS):
        unseen = years[fold == number]
        chance[fold == number] = fit(years[fold != number]).in_a_year(unseen["age"], unseen["kw"])
    return chance


if __name__ == "__main__":
    years = turbine_years(Path(sys.argv[1]))
    print(fit(years))
    years["expected"] = on_unseen_areas(years)
    for classes in (pd.cut(years["age"], [9, 19, 24, 50]), pd.cut(years["kw"], [0, 300, 750, 10_000])):
        groups = years.groupby(classes, observed=True)
        print(groups[["failed", "expected"]].sum().round().assign(turbine_years=groups.size()))
