"""The default costs and prices against what owners did."""

from benchmarks.owners_economics import winners_values


def test_three_quarters_of_the_auctions_winners_are_worth_building(real, tmp_path):
    winners = winners_values(real, tmp_path, {"risk.draws": 20})
    assert len(winners) > 850
    assert (winners["value_eur_kw"] > 0).mean() >= 0.75
