"""What a reader calls each table of results and each of its columns. Units are left to the cells' formats."""

import re

from geowind.language import Language
from geowind.notices import text
from geowind.report.colours import kind_label
from geowind.report.wording import STRATEGY_LABELS

TABLES = {
    "overview": text("Overview"),
    "summary": text("Summary"),
    "turbines": text("Turbines"),
    "new_turbines": text("New turbines"),
    "farms": text("Farms"),
    "totals_by_year": text("Totals by year"),
    "totals_by_area": text("Totals by municipality"),
    "wind_areas": text("Wind areas"),
    "area_turbines": text("Turbines in wind areas"),
    "blocking": text("What blocks"),
    "sweep": text("Variants"),
    "left_out": text("Left out"),
    "sensitivity": text("Sensitivity"),
    "figures": text("Figures"),
    "rules": text("Rules"),
    "columns": text("Columns"),
}
COLUMNS = {
    # Any turbine
    "id": text("Turbine"),
    "lon": text("Longitude"),
    "lat": text("Latitude"),
    "rated_kw": text("Rating"),
    "hub_height_m": text("Hub height"),
    "rotor_diameter_m": text("Rotor diameter"),
    "commissioned": text("Commissioned"),
    "model": text("Type"),
    "manufacturer": text("Manufacturer"),
    "farm": text("Farm"),
    "farm_name": text("Farm in the fleet file"),
    "municipality": text("Municipality key"),
    "state": text("State key"),
    "wind_area": text("Wind area"),
    "reason": text("Reason"),
    "flags": text("Remarks"),
    # What the fleet file may add
    "opex_eur": text("Running cost a year"),
    "maintenance_eur": text("Maintenance a year"),
    "repair_eur": text("Cost of the repair"),
    "repair_year": text("Year of the repair"),
    "tariff_eur_mwh": text("Funded tariff"),
    "contract_price_eur_mwh": text("Contract price"),
    "contract_end": text("End of the contract"),
    "lease_end": text("End of the lease"),
    "permit_end": text("End of the permit"),
    "curtailment": text("Curtailment"),
    "noise_curtailment": text("Curtailment for noise"),
    "bat_curtailment": text("Curtailment for bats"),
    "grid_limit_kw": text("Grid limit"),
    # Wind and energy
    "wind_speed_ms": text("Mean wind at the hub"),
    "weibull_a_ms": text("Weibull A"),
    "weibull_k": text("Weibull k"),
    "main_direction_deg": text("Main wind direction"),
    "gross_mwh": text("Gross energy a year"),
    "net_mwh": text("Net energy a year"),
    "paid_mwh": text("Energy paid for"),
    "usual_mwh": text("Usual energy"),
    "wake_loss": text("Wake loss"),
    "ageing_loss": text("Ageing loss"),
    "grid_curtailment_loss": text("Loss to grid curtailment"),
    "negative_price_loss": text("Loss at negative prices"),
    "site_quality": text("Site quality"),
    "power_curve": text("Power curve"),
    "yield_basis": text("Basis of the yield"),
    "yield_sd": text("Uncertainty of the yield"),
    "wind_factor": text("Calibration factor"),
    "capture_price_eur_mwh": text("Capture price"),
    "negative_price_hours": text("Hours of negative prices"),
    "negative_price_share": text("Share of energy at negative prices"),
    # Rules, noise and flicker
    "checked_turbine": text("Type checked"),
    "allowed_in_place": text("Allowed on the old spot"),
    "largest_allowed": text("Largest type allowed"),
    "blocked_by": text("Blocked by"),
    "review": text("To be reviewed"),
    "unchecked": text("Not checked"),
    "not_assessed": text("Never assessed"),
    "provisional": text("Provisional"),
    "crowded": text("Too close to a neighbour"),
    "loses_privilege": text("Loses the repowering privilege"),
    "required_wind_area_m": text("Depth needed inside a wind area"),
    "sound_power_db": text("Sound power at night"),
    "night_reduction_db": text("Reduction at night"),
    "noise_loss": text("Loss to night modes"),
    "flicker_loss": text("Loss to flicker stops"),
    # The decision
    "funding_end": text("End of funding"),
    "strategy": text("Strategy"),
    "extension_years": text("Years of running on"),
    "extension_open_ended": text("Runs on beyond the horizon"),
    "repowering_year": text("Year of repowering"),
    "later_repowering_year": text("Repowering beyond the horizon"),
    "dismantling_year": text("Year of dismantling"),
    "new_turbine": text("New type"),
    "replaces": text("Replaces"),
    "known_successor": text("Permitted successor"),
    "known_successor_year": text("Start of the permitted successor"),
    "can_be_repowered": text("Can be repowered"),
    "value_eur": text("Value"),
    "value_new_turbine_eur": text("Value of the new turbine"),
    "gain_eur": text("Gain over shutting down"),
    "repowering_gain_eur": text("Gain from repowering"),
    "confidence": text("Share of futures in which it is best"),
    "break_even_price_eur_mwh": text("Break-even price"),
    "forecast_year": text("Year of the forecast"),
    "chance_gone": text("Chance of being gone"),
    "chance_repowered": text("Chance of being repowered"),
    # Totals
    "year": text("Year"),
    "area": text("Municipality"),
    "key": text("Key"),
    "turbines": text("Turbines"),
    "rated_mw": text("Capacity"),
    "net_gwh": text("Net energy a year"),
    "new_turbines": text("New turbines"),
    "new_provisional": text("Provisional new turbines"),
    "new_mw": text("Capacity of new turbines"),
    "new_gwh": text("Energy of new turbines"),
    "dismantled": text("Turbines dismantled"),
    "dismantled_mw": text("Capacity dismantled"),
    "built": text("Turbines built"),
    "built_mw": text("Capacity built"),
    "permitted_mw": text("Capacity already permitted"),
    "buildable_mw": text("Capacity that can be built"),
    "turbines_before": text("Turbines today"),
    "turbines_after": text("Turbines at the horizon"),
    "mw_before": text("Capacity today"),
    "mw_after": text("Capacity at the horizon"),
    "gwh_before": text("Energy today"),
    "gwh_after": text("Energy at the horizon"),
    "likely_gone": text("Turbines likely gone"),
    "likely_gone_mw": text("Capacity likely gone"),
    "likely_repowered": text("Turbines likely repowered"),
    "likely_repowered_mw": text("Capacity likely repowered"),
    "likely_new_mw": text("Likely new capacity"),
    # Wind areas
    "name": text("Name"),
    "area_ha": text("Area as drawn"),
    "counted_ha": text("Area as the WindBG counts it"),
    "rotor_in_ha": text("Area with the rotor inside"),
    "staying_turbines": text("Turbines that stay"),
    "staying_mw": text("Capacity that stays"),
    "repowering_turbines": text("Turbines from repowering"),
    "repowering_mw": text("Capacity from repowering"),
    "repowering_gwh": text("Energy from repowering"),
    "buildable_turbines": text("Turbines that can be built besides"),
    "buildable_gwh": text("Energy of those that can be built"),
    "paying_turbines": text("Turbines that pay"),
    "paying_mw": text("Capacity that pays"),
    "paying_gwh": text("Energy of those that pay"),
    "paying_net_mwh": text("Net energy among those that pay"),
    "pays": text("Pays"),
    "night_mode_turbines": text("Turbines with a night mode"),
    "noise_loss_gwh": text("Energy lost to night modes"),
    "cleared_mw": text("Capacity if it were empty"),
    "limited_by": text("Limited by"),
    # What blocks, sweeps and sensitivity
    "kind": text("Kind"),
    "distance_m": text("Distance"),
    "tip_heights": text("Distance in tip heights"),
    "size_m": text("Size"),
    "blocked": text("Spots blocked"),
    "blocked_alone": text("Spots blocked by it alone"),
    "allowed_unchecked": text("Allowed, but not checked"),
    "closed_km2": text("Land closed"),
    "closed_alone_km2": text("Land closed by it alone"),
    "area_km2": text("Land available"),
    "uncovered_km2": text("Land without data"),
    "area_share": text("Of the area"),
    "target_share": text("The state's target"),
    "of_target": text("Share of the target"),
    "curtailed_turbines": text("Turbines curtailed"),
    "curtailed_gwh": text("Energy curtailed"),
    "noise_turbines": text("Turbines with a night mode"),
    "noise_gwh": text("Energy lost to night modes"),
    "flicker_turbines": text("Turbines with flicker stops"),
    "flicker_gwh": text("Energy lost to flicker stops"),
    "input": text("Input"),
    "change": text("Change"),
    # Rows left out, figures and rules
    "row": text("Row"),
    "value": text("Figure"),
    "basis": text("Basis"),
    "remark": text("Remark"),
    "distance": text("Distance"),
    "source": text("Source"),
}


def title(table: str, say: Language) -> str:
    """An unknown table keeps its name."""
    return say(TABLES[table]) if table in TABLES else table


def header(column: str, say: Language, table: str = "") -> str:
    """An unknown column keeps its name.

    >>> [header(column, Language()) for column in ("value_extend_p10_eur", "required_forest_m", "own_id")]
    ['Value: Run on, low', 'Distance needed: Forest', 'own_id']
    """
    if (table, column) == ("wind_areas", "buildable_mw"):
        return say("Capacity that can be built besides")
    if column in COLUMNS:
        return say(COLUMNS[column])
    if rule := re.fullmatch(r"(distance|required)_(.+)_m", column):
        kind = say(kind_label(rule[2]))
        return f"{say('Distance') if rule[1] == 'distance' else say('Distance needed')}: {kind}"
    if end := re.fullmatch(r"(.+)_(low|high|p10|p90)(_eur|)", column):
        middle = end[1] + end[3]
        if (figure := header(middle, say)) != middle:
            return f"{figure}, {say('low') if end[2] in ('low', 'p10') else say('high')}"
    for strategy, label in STRATEGY_LABELS.items():
        figures = {strategy: "turbines", f"{strategy}_mw": "rated_mw", f"value_{strategy}_eur": "value_eur"}
        if column in figures:
            return f"{say(COLUMNS[figures[column]])}: {say(label)}"
    return column
