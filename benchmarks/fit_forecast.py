"""Fit the forecast to what owners did in 2022-26, and measure its errors in districts that the fit has not seen.

Usage: python -m benchmarks.fit_forecast REAL_DATA [FOLDER]

It prints the figures of geowind/presets/forecast.toml and those in docs/validation.md. FOLDER (default
out/forecast) gets the chart, and keeps two national runs; delete them when the model's terms or the economics change.
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import statsmodels.api as sm
from matplotlib.figure import Figure
from scipy import optimize, stats
from scipy.spatial import KDTree

from benchmarks.forecast_runs import TODAY, germany, replay
from benchmarks.real_repowering import SINCE, places
from geowind.inputs.presets import read_forecast_model
from geowind.report.charts import BLUE, GREY, ORANGE
from geowind.siting.farms import linked
from geowind.strategy.forecast import chances, competing, hazard, successor_mw
from geowind.strategy.forecast_terms import farm_gains
from geowind.strategy.likely import Forecast, LinkedFates

EXPOSURE_YEARS = np.array([1, 1, 1, 0.5])
"""From 1 January 2023 to July 2026."""
FOLDS = 10
OLD_BEFORE = 2006
SUCCESSOR_M = 500
GEOWINDS_OWN = ("log_cost_share", "fits_in_place")
# Fachagentur Wind und Solar and Deutsche WindGuard, as the press reported them: turbines and MW shut down, and new MW
# that were repowering.
REALLY = pd.DataFrame(
    {"gone": [430, 555, 456], "gone_mw": [550, 706, 630], "new_mw": [1177, 1203, 1550]}, index=[2023, 2024, 2025]
)


def outcomes(fleet):
    """Who was repowered, and who was shut down without a successor."""
    fate = fleet.turbines["fate"].to_numpy()
    return fate == "gone_successor_near", fate == "gone_no_successor"


def hazards(fleet, model):
    """Those of repowering and of shutdown, summed over the part of each year that was observed."""
    openness = fleet.prospects.possible * fleet.prospects.chance_to_pay
    repowering, shutdown = (
        hazard(fleet.terms, coefficients)[:, : EXPOSURE_YEARS.size] * EXPOSURE_YEARS
        for coefficients in (model.repowering, model.shutdown)
    )
    return repowering * openness[:, None], shutdown


def fit(fleet, model, rounds=3):
    """The model with its coefficients fitted anew, and their standard errors, for which a district is one observation.

    A piecewise exponential model is a Poisson regression on turbine-years (Holford 1980). The year in which a turbine
    went is unknown, so each round spreads it over the years as the last round's fit would (the EM algorithm).
    A repowering that geowind holds to be impossible counts as a shutdown, so that the share gone stays right.
    """
    repowered, shut = outcomes(fleet)
    openness = fleet.prospects.possible * fleet.prospects.chance_to_pay
    events = {"repowering": repowered & (openness > 0), "shutdown": shut | (repowered & (openness == 0))}
    ending = (repowered | shut)[:, None] * EXPOSURE_YEARS / EXPOSURE_YEARS.sum()
    for _ in range(rounds):
        exposure = EXPOSURE_YEARS * (1 - ending.cumsum(axis=1) + ending / 2)
        fits = {
            cause: _poisson(fleet, getattr(model, cause), ending * events[cause][:, None], at_risk)
            for cause, at_risk in (("repowering", exposure * openness[:, None]), ("shutdown", exposure))
        }
        model = model.model_copy(update={cause: found.params.to_dict() for cause, found in fits.items()})
        course = competing(*hazards(fleet, model))
        steps = np.diff(np.where(events["repowering"][:, None], course.repowered, course.gone - course.repowered))
        ending = (repowered | shut)[:, None] * steps / steps.sum(axis=1, keepdims=True)
    return model, {cause: found.bse for cause, found in fits.items()}


def _poisson(fleet, names, events, exposure):
    at_risk = exposure > 0
    years = slice(EXPOSURE_YEARS.size)
    terms = pd.DataFrame({name: np.broadcast_to(fleet.terms[name][:, years], at_risk.shape)[at_risk] for name in names})
    district = pd.factorize(fleet.turbines["district"])[0][np.nonzero(at_risk)[0]]
    regression = sm.GLM(events[at_risk], terms, sm.families.Poisson(), exposure=exposure[at_risk])
    return regression.fit(cov_type="cluster", cov_kwds={"groups": district})


def by_2026(fleet, model):
    """Each turbine's chance of being repowered, and of being shut down without a successor."""
    course = competing(*hazards(fleet, model))
    return np.array([course.repowered[:, -1], course.gone[:, -1] - course.repowered[:, -1]])


def unseen(fleet, model, fold):
    """The chances of each turbine, from a fit to the other folds."""
    found = np.zeros((2, fold.size))
    for one in np.unique(fold):
        fitted, _ = fit(fleet.take(np.flatnonzero(fold != one)), model, rounds=2)
        found[:, fold == one] = by_2026(fleet.take(np.flatnonzero(fold == one)), fitted)
    return found


def district_folds(fleet):
    district = pd.factorize(fleet.turbines["district"], sort=True)[0]
    return np.random.default_rng(0).permutation(district.max() + 1)[district] % FOLDS


def auc(happened, score):
    """The chance that a turbine to which it happened ranks above one to which it did not."""
    return stats.mannwhitneyu(score[happened], score[~happened]).statistic / happened.sum() / (~happened).sum()


def aucs(fleet, scores):
    old = fleet.turbines["commissioned"].dt.year.to_numpy() < OLD_BEFORE
    return {
        f"{name}, {among}": auc(happened[rows], score[rows])
        for among, rows in ((f"before {OLD_BEFORE}", old), ("all", slice(None)))
        for name, happened, score in zip(("repowering", "shutdown"), outcomes(fleet), scores, strict=True)
    }


def without_geowind(fleet, model):
    """A fleet and a model that know neither money nor rules."""
    everywhere = np.ones(len(fleet.turbines))
    prospects = replace(fleet.prospects, possible=everywhere > 0, chance_to_pay=everywhere)
    kept = {
        cause: {name: value for name, value in getattr(model, cause).items() if name not in GEOWINDS_OWN}
        for cause in ("repowering", "shutdown")
    }
    return replace(fleet, prospects=prospects), model.model_copy(update=kept)


def rankings(real, fleet, model, found):
    turbines = fleet.turbines
    age = -turbines["commissioned"].dt.year.to_numpy()
    everyone = KDTree(places(pd.read_csv(real / "data/owners/fleet_2022.csv")))
    neighbours = everyone.query_ball_point(places(turbines), 1000, return_length=True)
    gain = turbines["repowering_gain_eur"].to_numpy()
    fold = district_folds(fleet)
    with_gain = replace(fleet, terms=fleet.terms | {"log_gain": np.log1p(gain / 1e5)[:, None]})
    scores = {
        "age alone": (age, age),
        "neighbours within 1 km": (neighbours, -neighbours),
        "geowind's gain alone": (gain, -gain),
        "without geowind's figures": unseen(*without_geowind(fleet, model), fold),
        "the forecast": found,
        "with the gain as a further term": unseen(
            with_gain, model.model_copy(update={"repowering": model.repowering | {"log_gain": 0}}), fold
        ),
        "the forecast, each state unseen": unseen(fleet, model, turbines["state"].to_numpy()),
    }
    return pd.DataFrame({name: aucs(fleet, pair) for name, pair in scores.items()}).T


def shares(fleet, found):
    repowered, shut = outcomes(fleet)
    table = pd.DataFrame(
        {"gone": repowered | shut, "forecast gone": found.sum(axis=0), "repowered": repowered, "forecast": found[0]}
    )
    year = fleet.turbines["commissioned"].dt.year
    cohorts = table.groupby(pd.cut(year, [1980, 1998, 2002, 2005, 2010, 2022])).mean()
    return pd.concat([pd.DataFrame({"all": table.mean(), "old": table[year < OLD_BEFORE].mean()}).T, cohorts])


def farm_correlation(fleet, found):
    """By the method of moments: the products of errors of two turbines in a farm, over those of their deviations."""
    chance = found.sum(axis=0)
    farm = pd.factorize(fleet.turbines["farm"])[0]
    # Each farm counts by its turbines and not by its pairs, or the few largest would decide.
    weight = 1 / np.bincount(farm)

    def over_pairs(values):
        return weight @ (np.bincount(farm, values) ** 2 - np.bincount(farm, values**2))

    return over_pairs(np.logical_or(*outcomes(fleet)) - chance) / over_pairs(np.sqrt(chance * (1 - chance)))


def coverage(fleet, found, model):
    """The share of districts whose count lies in the range, where at least three turbines are expected to go."""
    repowered, shut = outcomes(fleet)
    district, farm = (pd.factorize(fleet.turbines[name])[0] for name in ("district", "farm"))
    counted = np.bincount(district, found.sum(axis=0)) >= 3
    rows = {}
    for label, correlation, pace_sd in (("binomial", 0, 0), ("the forecast", model.farm_correlation, model.pace_sd)):
        for name, happened, chance in (
            ("gone", repowered | shut, found.sum(axis=0)),
            ("repowered", repowered, found[0]),
        ):
            fates = LinkedFates(district, farm, correlation)
            _, low, high = fates.count(chance[:, None], pace_sd)
            count = np.bincount(district, happened)
            below, above = (count < low[:, 0])[counted], (count > high[:, 0])[counted]
            rows[label, name] = {"districts": counted.sum(), "below": below.mean(), "above": above.mean()}
    return pd.DataFrame(rows).T.eval("within = 1 - below - above")


def fit_successors(real, fleet, model):
    """Least squares on the MW built or permitted beside each group of replaced turbines, with the right total."""
    replaced = fleet.turbines[outcomes(fleet)[0] & fleet.prospects.possible]
    built = pd.read_csv(real / "data/germany/turbines.csv").query(f"commissioning_date > '{SINCE}'")
    planned = pd.read_csv(real / "data/owners/planned_2025-10.csv").query("not built_by_2026_07").eval("mw = kw / 1000")
    new = pd.concat([built.assign(built=True), planned.assign(built=False)]).dropna(subset=["lon", "lat"])
    distance_m, nearest = KDTree(places(replaced)).query(places(new))
    near = distance_m < SUCCESSOR_M
    group = linked(replaced, 2 * SUCCESSOR_M)
    real_mw = np.bincount(group[nearest[near]], new["mw"][near], group.max() + 1)
    rated_mw = replaced["rated_kw"].to_numpy() / 1000

    def modelled_mw(level, exponent):
        tried = model.model_copy(update={"new_mw_for_one_mw": level, "new_mw_exponent": exponent})
        return np.bincount(group, successor_mw(rated_mw, replaced["buildable_mw"].to_numpy(), tried))

    def level_for(exponent):
        return optimize.brentq(lambda level: modelled_mw(level, exponent).sum() - real_mw.sum(), 0.1, 100)

    def misfit(exponent):
        return ((modelled_mw(level_for(exponent), exponent) - real_mw) ** 2 / np.bincount(group)).sum()

    exponent = optimize.minimize_scalar(misfit, bounds=(0, 1)).x
    print(
        f"{len(replaced)} replaced turbines with {rated_mw.sum():.0f} MW and room for "
        f"{replaced['buildable_mw'].sum():.0f} MW got {real_mw.sum():.0f} MW, "
        f"of which {new['mw'][near & new['built']].sum():.0f} MW run."
    )
    return {"new_mw_for_one_mw": level_for(exponent), "new_mw_exponent": exponent}


def national_course(fleet, model):
    """What is likely within each year."""
    turbines = fleet.turbines
    found = chances(fleet.terms, fleet.prospects, model)
    rated_mw = turbines["rated_kw"].to_numpy() / 1000
    new_mw = successor_mw(rated_mw, turbines["buildable_mw"].to_numpy(), model)
    years = TODAY + np.arange(found.gone.shape[1])
    totals = Forecast(years, found, pd.factorize(turbines["farm"])[0], rated_mw, new_mw, model).by_year()
    print(f"By {years[-1]}:", totals.iloc[-1].round().to_dict())
    return totals.filter(regex="(gone|repowered|mw)$").diff().iloc[1:].set_axis(years[:-1])


def draw_calibration(fleet, found, path):
    """The bars hold nine in ten of the shares that resampled districts give."""
    district = pd.factorize(fleet.turbines["district"])[0]
    weights = np.random.default_rng(0).poisson(1, (500, district.max() + 1))[:, district]
    figure = Figure(figsize=(8.2, 4.1), layout="constrained")
    panels = zip(figure.subplots(1, 2), ("Repowered", "Shut down without a successor"), (BLUE, ORANGE), strict=True)
    for (axes, title, colour), happened, chance in zip(panels, outcomes(fleet), found, strict=True):
        bins = np.searchsorted(np.quantile(chance, [0.4, 0.55, 0.7, 0.8, 0.87, 0.93, 0.97]), chance)
        for rows in (bins == one for one in np.unique(bins)):
            resampled = weights[:, rows] @ happened[rows] / weights[:, rows].sum(axis=1)
            axes.vlines(100 * chance[rows].mean(), *100 * np.quantile(resampled, [0.05, 0.95]), color=colour)
            axes.plot(100 * chance[rows].mean(), 100 * happened[rows].mean(), "o", color=colour)
        top = max(axes.get_xlim()[1], axes.get_ylim()[1])
        axes.plot([0, top], [0, top], color=GREY, linewidth=0.8, zorder=0)
        axes.set(title=title, xlabel="Forecast chance by July 2026, %", ylabel="Share to which it happened, %")
        axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(path, dpi=110)


def main(real, folder):
    fleet = replay(real, folder)
    model, errors = fit(fleet, read_forecast_model())
    for cause, error in errors.items():
        print(f"[{cause}]")
        for name, value in getattr(model, cause).items():
            print(f"{name} = {value:.3f}  # +-{error[name]:.2f}")
    found = unseen(fleet, model, district_folds(fleet))
    figures = {"farm_correlation": farm_correlation(fleet, found), **fit_successors(real, fleet, model)}
    print(pd.Series(figures).round(2).to_string())
    model = model.model_copy(update=figures)
    repowered, _ = outcomes(fleet)
    possible = fleet.prospects.possible
    for name, rows in (("No room", ~possible), ("Room but no gain", possible & ~farm_gains(fleet.turbines))):
        print(f"{name}: {rows.sum()} of {rows.size} turbines, of which {repowered[rows].sum()} were repowered.")
    for table in (shares(fleet, found), coverage(fleet, found, model), rankings(real, fleet, model, found)):
        print(table.round(3).to_string(), "\n")
    draw_calibration(fleet, found, folder / "forecast-calibration.png")
    today = germany(real, folder)
    print(national_course(today, model).round().to_string())
    paying = replace(today.prospects, chance_to_pay=np.ones(len(today.turbines)))
    print("If it paid everywhere:", national_course(replace(today, prospects=paying), model).iloc[0].round().to_dict())
    print("Really, in 2023-25:", REALLY.mean().round().to_dict())


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2] if len(sys.argv) > 2 else "out/forecast"))
