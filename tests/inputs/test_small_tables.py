import numpy as np
import pytest

from geowind import InputError
from geowind.inputs.curves import read_curve
from geowind.inputs.presets import read_funding_law, read_preset
from geowind.inputs.trade_tax import read_multipliers
from geowind.wind.power_curve import SPEEDS_MS

POINTS = [(3, 0), (6, 250), (9, 950), (12, 1800), (15, 2050), (25, 2050)]


def curve_file(folder, factor=1.0):
    rows = "".join(f"{speed};{power * factor:.3f}\n" for speed, power in POINTS).replace(".", ",")
    (folder / "curve.csv").write_text("Windgeschwindigkeit [m/s];Leistung\n" + rows)
    return folder / "curve.csv"


@pytest.mark.parametrize("factor", [1, 1000, 0.001])
def test_a_curve_in_any_unit_keeps_its_peak_above_the_rating(tmp_path, factor):
    curve = read_curve(curve_file(tmp_path, factor), 2000, 80)
    assert np.interp([7.5, 20], SPEEDS_MS, curve.power_kw) == pytest.approx([600, 2050])


@pytest.mark.parametrize(("rated_kw", "rotor_m", "message"), [(2000, 60, "Betz"), (600, 80, "fits no turbine")])
def test_a_curve_that_cannot_be_this_turbines_is_refused(tmp_path, rated_kw, rotor_m, message):
    with pytest.raises(InputError, match=message):
        read_curve(curve_file(tmp_path), rated_kw, rotor_m)


def test_multipliers_in_per_cent_or_as_factors(tmp_path):
    (tmp_path / "tax.csv").write_text(
        "ags,grundsteuer_b,gewerbesteuer\n5111000,600,440\n05112000,855,5.2\n05113000,1,-\n"
    )
    assert read_multipliers(tmp_path / "tax.csv") == {"05111000": 4.4, "05112000": 5.2}


def test_piels_prices_grow_from_2018():
    figures = read_preset("piel-2019", 2021)
    assert figures["economics.market_price_eur_mwh"].value == pytest.approx(36.8 * 1.025**3, abs=1e-3)
    assert figures["economics.award_eur_mwh"].value == pytest.approx(62.8 * 1.015**3, abs=1e-3)
    assert figures["economics.capex_eur_kw"].value[0] == pytest.approx([0.6, 1355 * 0.985**3], abs=1e-3)
    assert figures["economics.old_opex_eur_mwh"].value[-1] == pytest.approx([1.4, 21.7 * 0.985**3], abs=1e-3)


def test_the_southern_region_has_its_169_districts():
    assert len(set(read_funding_law().regions["south"])) == 169


def test_property_tax_is_not_taken_for_trade_tax(tmp_path):
    (tmp_path / "tax.csv").write_text("AGS;Hebesatz Grundsteuer A;Hebesatz GewSt\n5111000;156;440\n")
    assert read_multipliers(tmp_path / "tax.csv") == {"05111000": 4.4}
