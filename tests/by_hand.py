"""Money and energy in plain loops, after docs/method.md. The formulas share no code with geowind."""

import math
from statistics import NormalDist, fmean
from types import SimpleNamespace

import numpy as np
import pandas as pd

from geowind import load_study
from tests.builders import write_farm

YEAR = 2027
WEAR_PER_YEAR = 0.005
DRAWS = 20
NEW_TYPE = {"name": "large", "rated_kw": 6000, "rotor_diameter_m": 160, "hub_height_m": 160}

# No two rates are alike, so that one taken for another shows. An unfunded turbine may run only until the earliest
# start, so all is built in 2030.
ECONOMICS = {
    "horizon_years": 3,
    "lead_years": 3,
    "max_extension_years": 3,
    "market_price_eur_mwh": 55,
    "market_price_growth": 0.012,
    "award_eur_mwh": 75,
    "award_growth": -0.01,
    "monthly_price_sd": 0.0,
    "review_counts_wear": True,
    "municipal_payment": True,
    "life_years": 25,
    "capex_eur_kw": 1700,
    "capex_growth": 0.015,
    "early_opex_eur_kw": 22,
    "early_opex_eur_mwh": 7,
    "late_opex_eur_kw": 36,
    "late_opex_eur_mwh": 11,
    "opex_growth": 0.018,
    "old_opex_eur_turbine": 15000,
    "old_opex_eur_kw": 30,
    "old_opex_eur_mwh": 6,
    "old_opex_age_growth": 0.03,
    "old_capex_eur_kw": 0,
    "assessment_eur": 0,
    "dismantling_eur_kw": 80,
    "inflation": 0.025,
    "discount_rate": 0.06,
    "interest_rate": 0.04,
    "debt_years": 17,
    "dscr": 1.3,
    "max_debt_share": 0.8,
    "solidarity_surcharge": 0.055,
    "trade_tax_base_rate": 0.035,
    "trade_tax_multiplier": 4.0,
    "min_trade_tax_multiplier": 2.8,
    "carry_losses": True,
    "depreciation_years": 16,
    "provision_rate": 0.05,
}
SPREADS = ("yield_sd", "yield_sd_raw", "yield_sd_atlas", "weather_sd", "price_sd", "award_sd", "capex_sd", "opex_sd")
SETTINGS = {
    **{f"economics.{name}": figure for name, figure in ECONOMICS.items()},
    **{f"risk.{name}": 0.0 for name in (*SPREADS, "old_opex_sd")},
    **{f"economics.capex_size_effects.eur_kw_per_{unit}": 0 for unit in ("mw", "w_m2", "hub_m")},
    "economics.corporate_tax_rate": [[2027, 0.15], [2032, 0.10]],
    "economics.failure.chance": 0.0,
    "risk.draws": DRAWS,
    "energy.ageing_per_year": WEAR_PER_YEAR,
    "energy.downtime_by_age": 0.0,
    "repowering.turbines": [NEW_TYPE],
    "repowering.radius_m": 1,
    "noise.enabled": False,
}

# Section 36h(1) EEG 2023, outside the southern region.
SITE_QUALITIES = (0.6, 0.7, 0.8, 0.9, 1.0, 1.1, 1.2, 1.3, 1.4, 1.5)
AWARD_FACTORS = (1.42, 1.29, 1.16, 1.07, 1.00, 0.94, 0.89, 0.85, 0.81, 0.79)

# Section 6 EEG. It is compulsory in Lower Saxony, where `write_fleet` puts its turbines, and refunded with a premium.
MUNICIPAL_PAYMENT_EUR_MWH = 2

# A 2 MW turbine whose 80 m rotor takes 45 % of the wind's power until it reaches its rating.
KW_PER_CUBED_SPEED = 0.45 * 1.225 / 2 * math.pi * 40**2 / 1000
CUBIC_CURVE = {"fleet.power_curves": {"cubic": "cubic.csv"}, "wind.smoothing_share": 0.0}


def write_fleet(folder, spots, homes=((9000, 9000),), **columns):
    """`write_farm`, with the fleet's columns added to or replaced."""
    study = write_farm(folder, spots, homes)
    fleet = pd.read_csv(folder / "fleet.csv", dtype=str)
    fleet.assign(**{"commissioned": "2003-01-01"} | columns).to_csv(folder / "fleet.csv", index=False)
    return study


def run(study, settings=None, **economics):
    """Run a study with the figures above, and without risk unless `settings` bring it in."""
    changes = {f"economics.{name}": figure for name, figure in economics.items()}
    return load_study(study, SETTINGS | changes | (settings or {})).run()


def cubic_power_kw(speed_ms):
    return min(KW_PER_CUBED_SPEED * speed_ms**3, 2000) if speed_ms <= 25 else 0


def write_cubic_curve(folder):
    speeds_ms = [step / 20 for step in range(501)]
    curve = pd.DataFrame({"wind_speed_ms": speeds_ms, "power_kw": map(cubic_power_kw, speeds_ms)})
    curve.to_csv(folder / "cubic.csv", index=False)


def weibull_bins(a_ms, k):
    """Speeds in steps of 0.1 m/s, each with its share of the time."""
    return [
        ((step + 0.5) / 10, math.exp(-((step / 10 / a_ms) ** k)) - math.exp(-(((step + 1) / 10 / a_ms) ** k)))
        for step in range(300)
    ]


def lognormal_factors(sd):
    """One factor from the middle of each equally likely slice, scaled to a mean of one."""
    sigma = math.sqrt(math.log(1 + sd**2))
    factors = [math.exp(sigma * NormalDist().inv_cdf((draw + 0.5) / DRAWS)) for draw in range(DRAWS)]
    return [factor / fmean(factors) for factor in factors]


def npv(rate, flows):
    """Of flows at the ends of years 1, 2 and so on."""
    return sum(flow / (1 + rate) ** year for year, flow in enumerate(flows, 1))


def taxes(profits, first_year, figures):
    """Corporate tax falls by a point a year from 15 % in 2027 to 10 %. Trade tax comes on top."""
    trade_rate = figures.trade_tax_base_rate * max(figures.trade_tax_multiplier, figures.min_trade_tax_multiplier)
    losses = 0.0
    due = []
    for year, profit in enumerate(profits, first_year):
        corporate_rate = max(0.15 - 0.01 * (year - 2027), 0.10) * (1 + figures.solidarity_surcharge)
        due.append((corporate_rate + trade_rate) * max(profit - losses, 0))
        losses = max(losses - profit, 0) if figures.carry_losses else 0.0
    return due


def old_value(paid_mwh, prices_eur_mwh, commissioned=2003, rated_kw=2000, opex_factor=1.0, **economics):
    """An old turbine that runs one year for each price and is then dismantled. `paid_mwh` is that of 2027.

    `paid_mwh` may be a list with a figure for each year, all at the wear of 2027.
    """
    figures = SimpleNamespace(**ECONOMICS | economics)
    years = len(prices_eur_mwh)
    margins = []
    for passed, unworn_mwh in enumerate(np.broadcast_to(paid_mwh, years)):
        mwh = unworn_mwh * (1 - WEAR_PER_YEAR) ** passed
        years_past_20 = max(YEAR + passed + 0.5 - commissioned - 20, 0)
        opex = figures.old_opex_eur_turbine + figures.old_opex_eur_kw * rated_kw + figures.old_opex_eur_mwh * mwh
        opex *= opex_factor * (1 + figures.opex_growth) ** passed * (1 + figures.old_opex_age_growth) ** years_past_20
        margins.append(mwh * prices_eur_mwh[passed] - opex)
    cash = np.subtract(margins, taxes(margins, YEAR, figures))
    dismantling = figures.dismantling_eur_kw * rated_kw * (1 + figures.inflation) ** years
    return npv(figures.discount_rate, cash) - dismantling / (1 + figures.discount_rate) ** years


def market_prices(years):
    growth = 1 + ECONOMICS["market_price_growth"]
    return [ECONOMICS["market_price_eur_mwh"] * growth**passed for passed in range(years)]


def new_value(turbine, **economics):
    """Today's value of a row of `new_turbines`, if all comes as expected."""
    return new_values(turbine, [{}], **economics)[0]


def new_values(turbine, draws, **economics):
    """The same in each draw: a dict of factors on `energy`, `award`, `capex` or `opex`. One loan serves them all."""
    figures = SimpleNamespace(**ECONOMICS | economics)
    projects = [_without_debt(turbine, figures, **draw) for draw in draws]
    expected_cash = np.mean([project.cash for project in projects], axis=0)
    interest = _interest(expected_cash, fmean(project.capex for project in projects), figures)
    values = []
    for project in projects:
        taxes_with_debt = taxes(np.subtract(project.profits, interest), turbine.year, figures)
        tax_shield = np.subtract(taxes(project.profits, turbine.year, figures), taxes_with_debt)
        value = npv(figures.discount_rate, project.cash) + npv(figures.interest_rate, tax_shield) - project.capex
        value -= project.dismantling / (1 + figures.discount_rate) ** figures.life_years
        values.append(value / (1 + figures.discount_rate) ** (turbine.year - YEAR))
    return values


def _without_debt(turbine, figures, energy=1.0, award=1.0, capex=1.0, opex=1.0):
    wait = turbine.year - YEAR
    life = figures.life_years
    capex_eur = capex * figures.capex_eur_kw * turbine.rated_kw * (1 + figures.capex_growth) ** wait
    dismantling_eur = figures.dismantling_eur_kw * turbine.rated_kw * (1 + figures.inflation) ** (wait + life)
    award_eur_mwh = award * figures.award_eur_mwh * (1 + figures.award_growth) ** wait

    margins = []
    profits = []
    provided_eur = 0.0
    for year in range(1, life + 1):
        passed = wait + year - 1
        mwh = energy * turbine.paid_mwh * (1 - WEAR_PER_YEAR) ** (year - 0.5)
        price_eur_mwh = figures.market_price_eur_mwh * (1 + figures.market_price_growth) ** passed
        # Section 36h(2): the reviews look back on years 1 to 5, 6 to 10 and 11 to 15. The last one holds on.
        reviewed_age = 2.5 if year <= 5 else 7.5 if year <= 10 else 12.5
        quality = energy * turbine.site_quality
        if figures.review_counts_wear:
            quality *= (1 - WEAR_PER_YEAR) ** reviewed_age
        guaranteed_eur_mwh = award_eur_mwh * np.interp(quality, SITE_QUALITIES, AWARD_FACTORS)
        if year <= 20 and guaranteed_eur_mwh > price_eur_mwh:
            price_eur_mwh = guaranteed_eur_mwh
        elif figures.municipal_payment:
            price_eur_mwh -= MUNICIPAL_PAYMENT_EUR_MWH
        if year <= 10:
            opex_eur = figures.early_opex_eur_kw * turbine.rated_kw + figures.early_opex_eur_mwh * mwh
        else:
            opex_eur = figures.late_opex_eur_kw * turbine.rated_kw + figures.late_opex_eur_mwh * mwh
        margin_eur = mwh * price_eur_mwh - opex * opex_eur * (1 + figures.opex_growth) ** passed
        depreciation_eur = capex_eur / figures.depreciation_years if year <= figures.depreciation_years else 0
        provision_eur = dismantling_eur * year / life / (1 + figures.provision_rate) ** (life - year)
        margins.append(margin_eur)
        profits.append(margin_eur - depreciation_eur - (provision_eur - provided_eur))
        provided_eur = provision_eur
    cash = np.subtract(margins, taxes(profits, turbine.year, figures))
    return SimpleNamespace(capex=capex_eur, dismantling=dismantling_eur, profits=profits, cash=cash)


def _interest(cash, capex_eur, figures):
    """By year, on a loan whose service follows the cash flow."""
    services = [max(flow, 0) / figures.dscr for flow in cash[: figures.debt_years]]
    affordable_eur = npv(figures.interest_rate, services)
    lent_eur = min(affordable_eur, figures.max_debt_share * capex_eur)
    owed_eur = lent_eur
    interest = [0.0] * len(cash)
    for year, service in enumerate(services):
        interest[year] = figures.interest_rate * owed_eur
        owed_eur += interest[year] - service * lent_eur / affordable_eur
    return interest
