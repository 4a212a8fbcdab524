import numpy as np
import pandas as pd
import pytest

from geowind import InputError, load_study
from geowind.inputs.prices import read_prices
from tests.builders import era5

HOURS = pd.date_range("2019-01-01", periods=8760, freq="h", tz="UTC")
WIND_MS = era5(mean_ms=8)["u100"][:, 0, 0].to_numpy()
PRICES = (100 - 7 * WIND_MS.astype(float)).round(2)


def write_smard(path, hours=HOURS, prices=PRICES):
    """In German local time, so an hour of spring is missing and one of autumn comes twice."""
    local = hours.tz_convert("Europe/Berlin").strftime("%d.%m.%Y %H:%M")
    columns = {"Datum von": local, "Datum bis": local, "Belgien [€/MWh] Originalauflösungen": "-"}
    table = pd.DataFrame(columns | {"Deutschland/Luxemburg [€/MWh] Originalauflösungen": prices})
    table.to_csv(path, sep=";", decimal=",", index=False, encoding="utf-8-sig")
    return path


def test_smards_local_time_becomes_utc(tmp_path):
    prices = read_prices([write_smard(tmp_path / "smard.csv")])
    assert (prices.index == HOURS.tz_localize(None)).all()
    assert prices.tolist() == PRICES.tolist()


@pytest.mark.parametrize(
    "text",
    [
        "ts,eur_mwh\n2024-07-01 10:00:00,50\n2024-07-01 11:00:00,-20\n",
        "time,price ct/kWh\n2024-07-01T12:00+02:00,5\n2024-07-01T13:00+02:00,-2\n",
        "Datum;Anfang;Ende;Preis\n01.07.2024;12:00;12:30;40\n01.07.2024;12:30;13:00;60\n01.07.2024;13:00;13:30;-20\n",
        "Start date;Germany/Luxembourg [€/MWh]\nJul 1, 2024 12:00 PM;50.00\nJul 1, 2024 1:00 PM;-20.00\n",
    ],
)
def test_other_spellings(tmp_path, text):
    (tmp_path / "prices.csv").write_text(text, encoding="utf-8")
    assert read_prices([tmp_path / "prices.csv"]).to_dict() == {
        pd.Timestamp(2024, 7, 1, 10): 50,
        pd.Timestamp(2024, 7, 1, 11): -20,
    }


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("2024-01-01,50\n2024-02-01,60", "no hourly prices"),
        ("2024-01-01 00:00,5\n2024-01-01 01:00,6", "ct_kwh"),
        ("2024-10-27 02:00,50\n2024-10-27 02:00,60", "row 3 repeats"),
        ("2024-01-01 00:00,50\n2024-01-01 01:00,6o", 'row 3: "6o"'),
    ],
)
def test_unfit_prices_are_refused(tmp_path, rows, words):
    (tmp_path / "prices.csv").write_text(f"time,price\n{rows}\n")
    with pytest.raises(InputError, match=words):
        read_prices([tmp_path / "prices.csv"])


def test_the_capture_price_is_the_mean_weighted_by_output(study):
    """With a curve that is a straight ramp, and a hub at the wind's own height."""
    (study.parent / "curve.csv").write_text("ws,kw\n0,0\n5,0\n10,1000\n15,2000\n25,2000\n")
    (study.parent / "fleet.csv").write_text("id,lon,lat,kw,hub,rotor\na,8.1,53.1,2000,100,100\n")
    write_smard(study.parent / "smard.csv")
    given = {"economics.hourly_prices": "smard.csv", "fleet.power_curves.a": "curve.csv", "wind.smoothing_share": 0.0}
    (turbine,) = load_study(study, given).energy().itertuples()
    power_kw = np.interp(WIND_MS, [5, 15, 25, 25.05], [0, 2000, 2000, 0])
    assert turbine.capture_price_eur_mwh == pytest.approx(np.average(PRICES, weights=power_kw), rel=1e-4)
    assert turbine.negative_price_hours == pytest.approx(((PRICES < 0) & (power_kw > 20)).sum())
    assert turbine.negative_price_share == pytest.approx(power_kw[PRICES < 0].sum() / power_kw.sum(), rel=1e-4)


def test_each_old_turbine_is_valued_at_its_own_capture_price(study):
    write_smard(study.parent / "smard.csv")
    results = load_study(study, {"economics.hourly_prices": "smard.csv"}).run()
    assert "capture price of 2019" in results.summary["figures"]["economics.market_price_eur_mwh"]["remark"]
    own = results.turbines.iloc[0]
    alone = (
        load_study(study, {"economics.market_price_eur_mwh": float(own["capture_price_eur_mwh"])})
        .run()
        .turbines.iloc[0]
    )
    assert own["value_extend_eur"] == pytest.approx(alone["value_extend_eur"])


@pytest.mark.parametrize(("hours", "words"), [(HOURS[:2000], "only 2,000 hours"), (HOURS.shift(2, "365D"), "no hour")])
def test_prices_that_hardly_meet_the_wind_are_not_used(study, hours, words):
    write_smard(study.parent / "smard.csv", hours, PRICES[: len(hours)])
    summary = load_study(study, {"economics.hourly_prices": "smard.csv", "risk.draws": 20}).run().summary
    assert words in " ".join(summary["warnings"])
    assert summary["settings"]["economics"]["market_price_eur_mwh"] == 70


@pytest.mark.parametrize(
    ("headers", "cells"),
    [("SpotPriceDKK,SpotPriceEUR", "670,90"), ("price_FR,price_DE", "60,90"), ("price_eur_kwh", "0.09")],
)
def test_the_german_price_in_euros_is_found(tmp_path, headers, cells):
    (tmp_path / "p.csv").write_text(f"time,{headers}\n2024-01-01 00:00,{cells}\n2024-01-01 01:00,{cells}\n")
    assert read_prices([tmp_path / "p.csv"]).tolist() == pytest.approx([90, 90])


def test_a_choice_of_prices_is_not_guessed(tmp_path):
    (tmp_path / "p.csv").write_text("time,price_a,price_b\n2024-01-01 00:00,50,60\n2024-01-01 01:00,50,60\n")
    with pytest.raises(InputError, match="Keep one column"):
        read_prices([tmp_path / "p.csv"])
