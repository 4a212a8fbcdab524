"""The comparisons behind docs/validation.md. `python -m tests.measures REAL_DATA` prints them; tests bound them."""

import logging
import re
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import optimize, stats

import geowind
from geowind.inputs.curves import read_curve, read_library
from geowind.wind.power_curve import BETZ_LIMIT, SPEEDS_MS, CurveShape, PowerCurve

RAYLEIGH = stats.rayleigh.pdf(SPEEDS_MS, scale=6.5 * np.sqrt(2 / np.pi))
# Rating and rotor of the files that state them only in their name.
NAMED_SIZES = {
    "DOE_GE_1.5MW_77": (1500, 77),
    "LEANWIND_Reference_8MW_164": (8000, 164),
    "NREL_Reference_5MW_126": (5000, 126),
    "VestasV47_660kW_47": (660, 47),
    "VestasV82_1.65MW_82": (1650, 82),
}


# The site, its wind, the years to calibrate on, and the aim for the others.
CALIBRATIONS = [
    ("la-haute-borne", "era5_2006-2015.nc", [2014], 0.08),
    ("la-haute-borne", "merra2_2006-2015.nc", [2014], 0.08),
    ("horns-rev", "era5", [2005, 2006], 0.04),
]


def library_curves():
    return {entry.name: (entry.curve, entry.rated_kw, entry.rotor_diameter_m) for entry in read_library()}


def maker_curves(real):
    curves = {}
    for path in sorted((real / "data/power-curves").iterdir()):
        text = path.read_text(encoding="utf-8")
        rated_kw, rotor_m = NAMED_SIZES.get(path.stem) or (
            float(re.search(rf"(?im)^{key}[:,] *([\d.]+)", text)[1]) for key in ("capacity", "rotor_?diameter")
        )
        if path.suffix == ".csv":
            curve = read_curve(path, rated_kw, rotor_m)
        else:
            speed, share = (np.fromstring(re.search(rf"(?ms)^{k}: \[(.*?)]", text)[1], sep=",") for k in ("V", "cf"))
            curve = PowerCurve.from_points(speed, share * rated_kw, "")
        curves[path.stem] = (curve, rated_kw, rotor_m)
    return curves


def possible(curves):
    """Without those that break the Betz limit."""
    return {name: c for name, c in curves.items() if c[0].peak_power_coefficient(c[2]) <= BETZ_LIMIT}


def energy_error(shape, curve, rated_kw, rotor_m):
    return RAYLEIGH @ shape.load(rated_kw, rotor_m) * rated_kw / (RAYLEIGH @ curve.power_kw) - 1


def curve_errors(curves):
    """The size of the parametric curve's error in annual energy."""
    return pd.Series({name: abs(energy_error(CurveShape(), *entry)) for name, entry in curves.items()})


def fit_shape(*sets):
    """Least squares on power up to 20 m/s, weighted by how often each speed occurs. Each set counts the same."""
    rows = [(c.power_kw / kw, [kw], [rotor_m], [len(curves)]) for curves in sets for c, kw, rotor_m in curves.values()]
    load, rated_kw, rotor_m, peers = map(np.array, zip(*rows, strict=True))
    weight = np.sqrt(RAYLEIGH / peers) * (SPEEDS_MS <= 20) / (load @ RAYLEIGH)[:, None]
    fit = optimize.least_squares(
        lambda x: ((CurveShape(*x).load(rated_kw, rotor_m) - load) * weight).ravel(), [0.46, 0.01, 5, 0]
    )
    return CurveShape(*fit.x.tolist())


def unseen_errors(curves, other):
    """Each curve's error when it is left out of the fit."""
    shapes = {name: fit_shape({k: c for k, c in curves.items() if k != name}, other) for name in curves}
    return pd.Series({name: abs(energy_error(shape, *curves[name])) for name, shape in shapes.items()})


def yearly_errors(real, site, overrides=None):
    """A farm's modelled and metered energy in GWh, for each metered year."""
    modelled = geowind.load_study(real / f"studies/{site}.toml", overrides).energy_by_year()
    metered = pd.read_csv(real / f"data/{site}/measured.csv").groupby("year").sum().filter(like="mwh").iloc[:, 0]
    table = modelled.groupby("year")[["gross_mwh", "net_mwh"]].sum().join(metered.rename("metered"), how="right") / 1000
    return table.set_axis(["gross", "net", "metered"], axis=1).eval("error = net / metered - 1")


def calibrated_errors(real, site, wind, years):
    data = f"../data/{site}"
    given = {"wind.path": f"{data}/{wind}", "fleet.measured": f"{data}/measured.csv", "fleet.calibration_years": years}
    return geowind.load_study(real / f"studies/{site}.toml", given).validate().tables["by_year"]


if __name__ == "__main__":
    logging.disable()
    folder = Path(sys.argv[1])
    merra = {"wind.path": "../data/la-haute-borne/merra2_2006-2015.nc"}
    for site, changes in (("horns-rev", None), ("la-haute-borne", None), ("la-haute-borne", merra)):
        print(site, changes or "", yearly_errors(folder, site, changes).round(3), sep="\n")
    for site, wind, years, _ in CALIBRATIONS:
        print(site, wind, calibrated_errors(folder, site, wind, years).round(3).to_string(), sep="\n")
    library, makers = possible(library_curves()), maker_curves(folder)
    print(fit_shape(library, makers))
    for label, errors in {
        "makers": curve_errors(makers),
        "makers, unseen": unseen_errors(makers, library),
        "library": curve_errors(library),
        "library, unseen": unseen_errors(library, makers),
        "library with the impossible": curve_errors(library_curves()),
    }.items():
        print(label, len(errors), errors.quantile([0.5, 0.9]).round(4).tolist(), errors.nlargest(3).round(3).to_dict())
