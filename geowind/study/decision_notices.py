"""What there is to say of a decision."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from geowind.flags import has_flag
from geowind.inputs.presets import read_funding_law
from geowind.inputs.states import at_sea, on_german_land
from geowind.law import LAW
from geowind.notices import Count, Notice, Series, Text, naming, note, text, warning
from geowind.siting.rules import WIND_AREA, kind_counts
from geowind.strategy.layout.in_place import LEAST_SPACING_ROTORS
from geowind.strategy.old_turbines import usual_opex
from geowind.strategy.outlook import Outlook
from geowind.strategy.totals import curtailed
from geowind.study.settings import Settings
from geowind.study.stages.decision import Decider, Decision
from geowind.study.stages.outlook import own_dismantling, own_upkeep
from geowind.wind.atlas_correction import AtlasCorrection


def decision_notices(decider: Decider, decision: Decision) -> list[Notice]:
    table = decision.turbines
    settings = decider.inputs.settings
    outlook = decider.economics.outlook
    return [
        *_about_upper_bounds(table),
        *_about_the_horizon(table),
        *_about_prices(outlook),
        *_about_funding_and_tax(table, decider),
        *_about_dismantling(table, settings),
        *_about_upkeep(table, settings),
        *_about_the_new(decision.new_turbines, table, settings),
        *_about_real_projects(decision.new_turbines, settings),
        *_about_noise(decision.new_turbines, table),
        *_about_tall_hubs(decision.new_turbines, table, decider.inputs.wind.correction),
        *_why_none_is_built(table, outlook),
    ]


def _about_real_projects(new: pd.DataFrame, settings: Settings) -> Iterator[Notice]:
    """docs/validation.md has the comparison."""
    if len(new) and settings.repowering.layout == "farm":
        yield warning(
            "capacity_is_potential",
            "The new turbines on the map and in the tables are those that pay. To say what will happen, quote the "
            "likely figure. Where geowind had few or no layers, owners who repowered built half to two thirds of "
            "what it found to pay.",
        )


def _about_noise(new: pd.DataFrame, table: pd.DataFrame) -> Iterator[Notice]:
    unknown = kind_counts(table["not_assessed"]).get("noise", 0)
    if 0 < unknown < len(table):
        yield warning(
            "noise_partly_assessed",
            "Noise and shadow flicker are not assessed for {count}, where no layer of homes is complete.",
            count=Count(unknown, "turbine"),
        )
    quieter, lost_gwh = curtailed(new, "noise_loss")
    if quieter:
        yield note(
            "night_modes",
            "Night modes are needed for {count}, {off} of them standing still. That costs {gwh:,.1f} GWh a year.",
            count=Count(quieter, "new turbine"),
            off=int(np.isinf(new["night_reduction_db"]).sum()),
            gwh=lost_gwh,
        )


def _about_upper_bounds(table: pd.DataFrame) -> Iterator[Notice]:
    if provisional := table["provisional"].sum():
        yield warning(
            "repowering_provisional",
            "Repowering is provisional for {count}, as no settlement distance was checked: "
            "its totals are an upper bound.",
            count=Count(provisional, "turbine"),
        )
    if crowded := has_flag(table, ["crowded"]).sum():
        yield warning(
            "new_turbines_crowded",
            "Each new turbine stands on an old one's spot, and for {count} a neighbour is closer than {rotors} rotor "
            "diameters. Not all can be built: the totals of repowering are an upper bound.",
            count=Count(crowded, "turbine"),
            rotors=LEAST_SPACING_ROTORS,
        )


def _about_the_horizon(table: pd.DataFrame) -> Iterator[Notice]:
    if later := table["later_repowering_year"].notna().sum():
        yield note(
            "repowering_beyond_horizon",
            "For {count}, repowering pays best after the horizon. It counts in their values, but in no total of new "
            "turbines: a longer economics.horizon_years shows it.",
            count=Count(later, "turbine"),
        )


def _about_prices(outlook: Outlook) -> Iterator[Notice]:
    figures = outlook.economics
    if figures.market_price_growth == 0 and figures.opex_growth > 0:
        yield warning(
            "price_stays_level",
            "The market price stays level from {year} on, while costs rise by {percent:g} % a year. To let it keep "
            "pace, set economics.market_price_growth = {rate}.",
            year=int(max(figures.market_price_path[-1][0], outlook.year))
            if figures.market_price_path
            else outlook.year,
            percent=100 * figures.opex_growth,
            rate=f"{figures.opex_growth:g}",
        )


def _about_funding_and_tax(table: pd.DataFrame, decider: Decider) -> Iterator[Notice]:
    if len(ids := table["id"][has_flag(table, ["funding_assumed_ended"])]):
        yield warning(
            "dates_unknown", "No commissioning date for {count} ({ids}): funding is taken to have ended.", **naming(ids)
        )
    if len(ids := table["id"][has_flag(table, ["trade_tax_default"])]):
        yield note(
            "trade_tax_default",
            "The trade-tax table lacks the municipality of {count} ({ids}): the default is used.",
            **naming(ids),
        )
    lon = table["lon"].to_numpy()
    lat = table["lat"].to_numpy()
    abroad = ~(on_german_land(lon, lat) | at_sea(lon, lat))
    if len(ids := table["id"][abroad]):
        yield warning(
            "outside_germany", "German funding and tax are applied to {count} outside Germany ({ids}).", **naming(ids)
        )
    # The southern region's factor differs only below the site quality at which the others' stops rising.
    floor = read_funding_law().corrections[-1].floors["other"]
    poor = (decider.energy.yields.site_quality < floor).any(axis=1)
    keyless = ~table["municipality"].str.fullmatch(r"\d{8}")
    if len(ids := table["id"][keyless & poor & ~abroad & (lat < LAW["southern_region"]["north_lat"])]):
        yield warning(
            "municipality_unknown",
            "No municipality key for {count} ({ids}): the southern region's higher award is not applied.",
            **naming(ids),
        )


def _about_dismantling(table: pd.DataFrame, settings: Settings) -> Iterator[Notice]:
    """What the table of dismantling costs replaces: a low figure in it can overturn the decision."""
    dismantling_eur, lacking = own_dismantling(table, settings)
    if dismantling_eur is not None and not lacking.all():
        yield warning(
            "dismantling_table",
            "The dismantling table's {own:.0f} EUR/kW replace the default of {usual:.0f}.",
            own=dismantling_eur[~lacking].sum() / table["rated_kw"][~lacking].sum(),
            usual=settings.economics.dismantling_eur_kw,
        )
    if len(ids := table["id"][lacking]):
        yield warning(
            "dismantling_default", "The dismantling table lacks {count} ({ids}): the default is used.", **naming(ids)
        )


def _about_upkeep(table: pd.DataFrame, settings: Settings) -> Iterator[Notice]:
    if not (upkeep := own_upkeep(settings)):
        return
    suited = upkeep.suits(table["rated_kw"].to_numpy())
    if len(like := table[suited]):
        fixed_eur, eur_mwh = usual_opex(
            settings.economics, like["rated_kw"].to_numpy(), like["site_quality"].to_numpy()
        )
        usual_eur_kw = (fixed_eur + eur_mwh * like["paid_mwh"]).sum() / like["rated_kw"].sum()
        yield warning(
            "upkeep_table",
            "The upkeep table's {own:.0f} EUR/kW a year replace {usual:.0f} of the usual running cost, and its rise "
            "with age. Check that it holds all repairs. Its availability changes the values, not the energy shown.",
            own=upkeep.eur_kw.mean(),
            usual=upkeep.replaced_share * usual_eur_kw,
        )
    if len(ids := table["id"][~suited]):
        yield warning(
            "upkeep_default",
            "The upkeep table is for turbines of {kw:,.0f} kW. The usual figures stay for {count} of another size "
            "({ids}).",
            kw=upkeep.rated_kw,
            **naming(ids),
        )


def _about_the_new(new: pd.DataFrame, table: pd.DataFrame, settings: Settings) -> Iterator[Notice]:
    if unplanned := kind_counts(new["unchecked"]).get(WIND_AREA, 0):
        yield warning(
            "wind_area_unchecked",
            "A wind area is required for {count} where no layer of them is complete. "
            "Add a wind_area layer, and state its coverage.",
            count=Count(unplanned, "new turbine"),
        )
    if review := kind_counts(new["review"]):
        kinds = tuple(text("{kind} ({count})", kind=Text(kind), count=count) for kind, count in review.items())
        yield note("new_turbines_to_review", "New turbines need review for: {kinds}.", kinds=Series(kinds))
    if ("grid_limit_kw" in table or settings.repowering.grid_limits_kw) and settings.repowering.layout != "farm":
        yield warning("grid_limits_ignored", 'Grid limits are kept only with repowering.layout = "farm".')


def _about_tall_hubs(new: pd.DataFrame, table: pd.DataFrame, correction: AtlasCorrection | None) -> Iterator[Notice]:
    if correction is None:
        return
    highest_m = correction.metered_hubs_m[1]
    on_corrected = new["replaces"].isin(table["id"][table["yield_basis"] == "corrected_atlas"])
    if tall := (on_corrected & (new["hub_height_m"] > highest_m)).sum():
        yield note(
            "wind_extrapolated",
            "The wind is extrapolated for {count}: the meters behind the atlas's correction reach hub heights of "
            "{metres:g} m.",
            count=Count(tall, "new turbine"),
            metres=highest_m,
        )


def _why_none_is_built(table: pd.DataFrame, outlook: Outlook) -> Iterator[Notice]:
    if table["value_new_turbine_eur"].max() < 0:
        awards = outlook.law.awards
        yield warning(
            "no_new_turbine_pays",
            "No new turbine pays at an award of {award:.0f} EUR/MWh. From {first} to {last}, mean awards lay between "
            "{low:.0f} and {high:.0f}: try another economics.award_eur_mwh, or a taller turbine.",
            award=outlook.economics.award_eur_mwh,
            first=awards[0].year,
            last=awards[-1].year,
            low=min(award.eur_mwh for award in awards),
            high=max(award.eur_mwh for award in awards),
        )
