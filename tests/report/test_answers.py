from geowind.inputs.languages import read_language
from geowind.report.answers import answers


def totals(buildable_mw, paying_mw, likely_mw):
    return {
        "buildable": {"turbines": int(buildable_mw // 5), "rated_mw": buildable_mw},
        "new": {"turbines": int(paying_mw // 5), "rated_mw": paying_mw, "net_gwh": 3 * paying_mw, "upper_bound": True},
        "likely": {"year": 2037, "new_mw": likely_mw, "new_mw_low": likely_mw / 2, "new_mw_high": 2 * likely_mw},
    }


def test_a_country_is_told_in_gigawatts():
    assert [answer.sentence for answer in answers(totals(150_000, 60_000, 22_400), read_language("de"))] == [
        "Baubar: 150,0 GW (höchstens 30.000 Anlagen, ob rentabel oder nicht).",
        "Wirtschaftlich bis 2037: 60,0 GW (höchstens 12.000 Anlagen mit 180.000 GWh im Jahr).",
        "Erwartet bis 2037: 22,4 GW (11,2 bis 44,8 GW in acht von zehn Fällen).",
    ]


def test_a_small_chance_does_not_read_as_none():
    assert [answer.figure for answer in answers(totals(5, 0, 0.3))] == ["5 MW", "0 MW", "0.3 MW"]
    assert [answer.remark for answer in answers(totals(0, 0, 0))][:2] == ["no new turbine fits", "no new turbine"]
