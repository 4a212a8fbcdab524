"""The report of `geowind incentives`: the conclusion, the auctions behind it, and then the costs behind those."""

import re
from typing import Any

import pandas as pd

from geowind.inputs.rule_sets import read_kinds
from geowind.language import Language
from geowind.models.incentives import charts
from geowind.models.incentives.charts import SCHEME_LABELS
from geowind.notices import text
from geowind.report.page import Page, Part, worded

_ROWS = {
    "awarded_mw": (text("Awarded, MW"), "{:,.0f}"),
    "clearing_award_eur_mwh": (text("Highest award, EUR/MWh"), "{:.1f}"),
    "clearing_eur_mwh": (text("Guaranteed price on the winners' sites, EUR/MWh"), "{:.1f}"),
    "clearing_support_eur": (text("Yearly support, million EUR"), "{:,.1f}"),
    "award_eur_mwh": (text("With the least bids: mean award, EUR/MWh"), "{:.1f}"),
    "cost_eur_mwh": (text("With the least bids: guaranteed price, EUR/MWh"), "{:.1f}"),
    "support_eur": (text("With the least bids: yearly support, million EUR"), "{:,.1f}"),
    "site_quality": (text("Winners' site quality"), "{:.0%}"),
    "capacity_factor": (text("Winners' capacity factor"), "{:.1%}"),
    "spread_km": (text("Winners' distance from their centre, km"), "{:.1f}"),
    "hourly_sd": (text("Standard deviation of the hourly capacity factor"), "{:.1%}"),
    "hourly_variation": (text("The same, over its mean"), "{:.1%}"),
}


def incentives_page(summary: dict[str, Any], sites: pd.DataFrame, curve: pd.DataFrame, say: Language) -> Page:
    return Page(
        title=title(summary, say),
        lead=conclusion(summary, sites, say),
        facts=facts(summary, sites, say),
        warnings=[_without_keys(say(warning)) for warning in summary["warnings"]],
        parts=[
            _auctions(summary, say),
            _bids(summary, sites, say),
            _factors(sites, curve, say),
            _building_below_cost(summary, say),
            _compensation(summary, sites, curve, say),
            _fit(summary, sites, say),
            Part(
                say("Who wins"),
                say("Each dot is a site. The map beside this report shows where they lie."),
                charts.chances(sites, say),
            ),
        ],
        say=say,
    )


def title(summary: dict[str, Any], say: Language) -> str:
    return say("{name}: location-based incentives", name=summary["name"])


def conclusion(summary: dict[str, Any], sites: pd.DataFrame, say: Language) -> str:
    auction = summary["auction"]
    law = auction["law"]
    if law["awarded_mw"]:
        under_the_law = say(
            "Under section 36h, an auction among these sites awards {mw:,.0f} MW at up to {award:.0f} EUR/MWh, and "
            "costs {support} a year in support.",
            mw=law["awarded_mw"],
            award=law["clearing_award_eur_mwh"],
            support=say.euros(law["clearing_support_eur"]),
        )
    else:
        under_the_law = say("Under section 36h, none of these sites can bid within the ceiling.")
    poorest = sites.loc[sites["site_quality"].idxmin()]
    factors = say(
        "The poorest site's costs call for a factor of {fitted:.2f} on its award, and the law gives {law:.2f}.",
        fitted=poorest["fitted_factor"],
        law=poorest["law_factor"],
    )
    effect = say(
        "With factors that match the costs, the winners' site quality is {quality:.0%} and support {support}; without "
        "any factor, {plain_quality:.0%} and {plain_support}.",
        quality=auction["with"]["site_quality"],
        support=say.euros(auction["with"]["clearing_support_eur"]),
        plain_quality=auction["without"]["site_quality"],
        plain_support=say.euros(auction["without"]["clearing_support_eur"]),
    )
    return " ".join([under_the_law, factors, effect])


def facts(summary: dict[str, Any], sites: pd.DataFrame, say: Language) -> list[tuple[str, str]]:
    contract = summary["contract"]
    cost = sites["marginal_cost_eur_mwh"]
    law = summary["auction"]["law"]
    prices = {
        say("Highest award under section 36h"): law["clearing_award_eur_mwh"],
        say("Ceiling"): law["ceiling_eur_mwh"],
        say("Market price, mean of {first} to {last}", first=contract["first_year"], last=contract["last_year"]): (
            contract["market_price_eur_mwh"]
        ),
    }
    return [
        *((label, f"{say.number(price, 1)} EUR/MWh") for label, price in prices.items() if price is not None),
        (say("Marginal cost"), say("{low:.0f} to {high:.0f} EUR/MWh", low=cost.min(), high=cost.max())),
        (say("Eligible sites"), say("{some:,} of {all:,}", some=len(sites), all=summary["candidates"])),
    ]


def _auctions(summary: dict[str, Any], say: Language) -> Part:
    auction = summary["auction"]
    contract = summary["contract"]
    setting = say(
        "Means of {auctions:,} auctions of {mw:,.0f} MW each, for the {turbine} turbine. Informed bidders all bid up "
        "to the highest award; the least bids are what they could bear. Awards are in the money of {year}, and hold at "
        "the law's reference site or, without a factor, on the site itself. Guaranteed prices and support are those of "
        "a start in {start}, for which an award changes by {rise:+.0%}. Only the law's auction has a ceiling.",
        auctions=auction["auctions"],
        mw=auction["volume_mw"],
        turbine=summary["turbine"],
        year=summary["year"],
        start=contract["first_year"],
        rise=contract["award_rise"] - 1,
    )

    def cell(scheme: str, key: str, style: str) -> str:
        value = auction[scheme][key]
        return "" if value is None else say.formatted(style, value / 1e6 if key.endswith("_eur") else value)

    table = pd.DataFrame(
        {"": say(label), **{say(header): cell(scheme, key, style) for scheme, header in SCHEME_LABELS.items()}}
        for key, (label, style) in _ROWS.items()
        if auction["without"][key] is not None
    )
    return Part(say("Three auctions among the same bidders"), setting, table=table, headline=True)


def _bids(summary: dict[str, Any], sites: pd.DataFrame, say: Language) -> Part:
    contract = summary["contract"]
    premium = (
        say("Bids and support assume a two-sided premium: a winner pays back what the market gives above its price.")
        if contract["two_sided"]
        else say("Bids and support assume a one-sided premium: a winner earns its price, or the market's if higher.")
    )
    market = say(
        "The market is expected to pay wind power {first:.0f} EUR/MWh in {first_year} and {last:.0f} in {last_year}.",
        first=contract["first_market_price_eur_mwh"],
        last=contract["last_market_price_eur_mwh"],
        first_year=contract["first_year"],
        last_year=contract["last_year"],
    )
    rule = say(
        "The least bid must pay for the owner, who counts on the market too. It must also carry a loan of {share:.0%} "
        "of the investment, for which the bank counts on the guaranteed price alone. The bank sets the bid on "
        "{banks:,} of {sites:,} sites.",
        share=contract["debt_share"],
        banks=int((sites["bid_law_eur_mwh"] > sites["break_even_award_eur_mwh"]).sum()),
        sites=len(sites),
    )
    scatter = say(
        "Single bidders are assumed to scatter by {sd:.0%} around the dots, so an auction can clear below them.",
        sd=summary["settings"]["incentives"]["cost_sd"],
    )
    awards = "; ".join(f"{say.number(real['eur_mwh'], 1)} ({real['year']})" for real in contract["real_awards"])
    real = say("The real mean awards in Germany were, in EUR/MWh: {awards}.", awards=awards)
    sentences = [premium, market, rule, scatter, real]
    return Part(say("What the sites bid"), " ".join(sentences), charts.bids(summary, sites, say))


def _factors(sites: pd.DataFrame, curve: pd.DataFrame, say: Language) -> Part:
    return Part(
        say("The factor that costs call for, and the law's"),
        say(
            "All factors are 1 at the law's reference site, whose site quality is 100 %. Where costs rise more steeply "
            "than the law's factor, a poorer site must bid more than a better one, and wins less often."
        ),
        charts.factors(sites, curve, say),
    )


def _building_below_cost(summary: dict[str, Any], say: Language) -> Part:
    counts = summary["at_study_award"]
    tests = {
        "guarantee_covers_cost": say("The guaranteed price alone covers the marginal cost"),
        "pay": say("The turbine pays, with what the market adds"),
        "pay_without_support": say("It pays on the market alone"),
        "could_bid": say("It pays, and the guaranteed price carries the loan"),
    }
    header = say("At the study's award of {award:.1f} EUR/MWh", award=counts["award_eur_mwh"])
    of_all = [say("{some:,} of {all:,}", some=counts[key], all=summary["sites"]) for key in tests]
    return Part(
        say("Why a study builds where the marginal cost lies above the award"),
        say(
            "The marginal cost is a fixed price on the site itself. An award is multiplied by the law's factor first, "
            "and the law's reviews raise that factor if the yield falls short. An owner who may keep higher market "
            "prices earns more still. The decision for each turbine counts all this, may choose a later year, and does "
            "not ask for a loan on the guaranteed price alone."
        ),
        table=pd.DataFrame({header: list(tests.values()), say("Sites that pass"): of_all}),
    )


def _compensation(summary: dict[str, Any], sites: pd.DataFrame, curve: pd.DataFrame, say: Language) -> Part:
    needed = sites["compensation_90_eur_mwh"]
    columns = {
        "site_quality": (say("Site quality"), "{:.0%}"),
        "marginal_cost_eur_mwh": (say("Marginal cost, EUR/MWh"), "{:.0f}"),
        "compensation_90_eur_mwh": (say("Compensation, EUR/MWh"), "{:.0f}"),
        "cost_factor": (say("Factor by cost"), "{:.2f}"),
        "compensation_90_factor": (say("Factor by compensation"), "{:.2f}"),
        "law_factor": (say(SCHEME_LABELS["law"]), "{:.2f}"),
    }
    return Part(
        say("Compensation at 90 % confidence"),
        say(
            "These sites need a fixed price of {low:.0f} to {high:.0f} EUR/MWh if, in nine cases of ten, the project "
            "is to pay and every year is to cover the instalment on a loan of {share:.0%} (Koukal and Piel 2017). This "
            "is no forecast of bids: it allows for no wind measurement, no reserve account and no review of the yield.",
            low=needed.min(),
            high=needed.max(),
            share=summary["contract"]["debt_share"],
        ),
        table=worded(curve.iloc[::2], columns, say),
    )


def _fit(summary: dict[str, Any], sites: pd.DataFrame, say: Language) -> Part:
    fit = summary["fit"]
    return Part(
        say("Cost against wind"),
        say(
            "The marginal cost is the fixed price at which a project just pays. A polynomial of degree {degree} "
            "explains {share:.1%} of its differences; sites lie {residual:.2f} EUR/MWh from it. The fitted factor is "
            "this curve over the cost at the reference site.",
            degree=fit["degree"],
            share=fit["r_squared"],
            residual=fit["residual_sd_eur_mwh"],
        ),
        charts.costs(summary, sites, say),
    )


def _without_keys(sentence: str) -> str:
    """Kinds of layers as words. In a setting or a file's name, they stay as the user must type them."""
    for kind in read_kinds():
        words = re.sub(r"_|(?<=[a-z])(?=\d)", " ", kind)
        sentence = re.sub(rf"(?<![\w./\"-]){kind}(?![\w/\"-]|\.\w)", words, sentence)
    return sentence
