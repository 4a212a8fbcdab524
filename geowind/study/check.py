"""What each input of a study holds and lacks, without computing a result."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from geowind.errors import InputError, counted, listed
from geowind.inputs.fleet import Fleet
from geowind.inputs.prices import price_files, read_prices
from geowind.inputs.trade_tax import read_multipliers
from geowind.siting.rules import NEVER_ASSESSED, NOT_ASSESSED, SETTLEMENT_KINDS
from geowind.study.curves import assign_curves
from geowind.study.inputs import Inputs
from geowind.study.stages.outlook import own_dismantling, own_upkeep
from geowind.study.stages.setbacks import layer_notices
from geowind.study.stated import stated_notices
from geowind.study.wind_notices import wind_notices

Lines = list[str]


@dataclass(frozen=True)
class Finding:
    subject: str
    holds: Lines
    lacks: Lines
    error: str = ""


def check(inputs: Inputs) -> list[Finding]:
    """Look at every input, even after one has failed. Only the fleet is needed by all the others."""
    findings = []
    looks: dict[str, Callable[[Inputs], tuple[Lines, Lines]]] = {
        "Fleet": _fleet,
        "Permitted turbines": _permitted,
        "Power curves": _curves,
        "Wind": _wind,
        **({"Meters": _meters} if inputs.settings.fleet and inputs.settings.fleet.measured else {}),
        "Layers and rules": _layers,
        "Economics": _economics,
    }
    for subject, look in looks.items():
        try:
            holds, lacks = look(inputs)
            if holds or lacks:
                findings.append(Finding(subject, holds, lacks))
        except InputError as error:
            findings.append(Finding(subject, [], [], str(error)))
            if look is _fleet:
                break
    return findings


def describe_fleet(fleet: Fleet) -> tuple[Lines, Lines]:
    turbines = fleet.turbines
    years = turbines["commissioned"].dt.year.dropna()
    built = f", commissioned {years.min():.0f} to {years.max():.0f}" if len(years) else ""
    holds = [f"{counted(len(turbines), 'turbine')} with {turbines['rated_kw'].sum() / 1000:,.1f} MW{built}"]
    holds += [f"{name}: from the column {header}" for name, header in fleet.columns.items()]
    holds += [f"not used: {listed(fleet.unused, most=12)}"] if fleet.unused else []
    wanted = ("id", "hub_height_m", "rotor_diameter_m", "commissioned", "model", "municipality")
    return holds, [f"No column for {name}." for name in wanted if name not in fleet.columns]


def _fleet(inputs: Inputs) -> tuple[Lines, Lines]:
    holds, lacks = describe_fleet(inputs.fleet)
    return holds, [*lacks, *map(str, inputs.fleet_notices())]


def _permitted(inputs: Inputs) -> tuple[Lines, Lines]:
    notices = inputs.permitted.notices
    holds = [str(notice) for notice in notices if notice.code == "permitted_turbines"]
    return holds, [str(notice) for notice in notices if notice.code != "permitted_turbines"]


def _curves(inputs: Inputs) -> tuple[Lines, Lines]:
    settings = inputs.settings
    curves = assign_curves(inputs.fleet.turbines, settings.power_curves, settings.repowering.turbines)
    origins = Counter(curves.distinct[number].origin.split(":")[0] for number in curves.index[:, 0])
    remarks = dict.fromkeys(f"{curve.origin}: {curve.remark}." for curve in curves.distinct if curve.remark)
    return [f"{origin}: {counted(count, 'turbine')}" for origin, count in origins.items()], list(remarks)


def _wind(inputs: Inputs) -> tuple[Lines, Lines]:
    if inputs.settings.wind is None:
        return [], ["There is no [wind], so only `geowind rules` can run."]
    wind = inputs.within_wind.wind
    holds = []
    if record := wind.reanalysis:
        first, last = record.time[[0, -1]].astype("datetime64[D]")
        surface = sorted(kind for kind, height in record.quantities if not height)
        holds += [
            f"{record.product} in {counted(len(wind.paths), 'file')}",
            f"{record.grid.lon.size} x {record.grid.lat.size} nodes",
            f"{counted(record.time.size, 'step')} of {record.step_hours:g} h, {first} to {last}",
            ", ".join([*(f"wind at {height:g} m" for height in record.heights_m), *surface]),
        ]
    if wind.atlas:
        what = "mean speed" if wind.atlas.k is None else "Weibull A and k"
        holds.append(f"atlas: {what} at {', '.join(f'{height:g}' for height in wind.atlas.heights_m)} m")
    if wind.corrected.any():
        holds.append("atlas: Global Wind Atlas 4, corrected to German meters from its speed at 100 m")
    reached = inputs.within_wind.fleet.turbines["id"]
    ids = inputs.fleet.turbines["id"][~inputs.fleet.turbines["id"].isin(reached)]
    lacks = [f"No wind for {counted(len(ids), 'turbine')}, which will be left out: {listed(ids)}."] if len(ids) else []
    return holds, [*lacks, *map(str, wind_notices(wind))]


def _meters(inputs: Inputs) -> tuple[Lines, Lines]:
    meters = inputs.meters
    assert meters is not None
    years = meters.periods["year"]
    uses = meters.periods["use"].value_counts()
    holds = [
        f"{counted(len(years), 'figure')} of {counted(len(meters.sites), 'meter')}, {years.min()} to {years.max()}"
    ]
    return holds, [f"{count:,} {use}." for use, count in uses.items() if use]


def _layers(inputs: Inputs) -> tuple[Lines, Lines]:
    layers = inputs.layers
    rule_set = inputs.rule_set
    known = inputs.known_kinds
    distances = {rule.kind: rule.distance.text for rule in rule_set.rules if rule.kind in known or not rule.optional}
    holds = [f"rules: {rule_set.title}"] + [
        f"{kind}: {counted(part.shapes.size, 'shape')} nearby in {part.source}; rule: {distances.get(kind, 'none')}"
        for kind, found in layers.kinds.items()
        for part in found.parts
    ]
    count = len(inputs.fleet.turbines)
    given = {kind: int((~np.isnan(stated.distance_m[:count])).sum()) for kind, stated in inputs.stated.items()}
    holds += [
        f"{kind}: stated for {some:,} of {counted(count, 'turbine')}; rule: {distances.get(kind, 'none')}"
        for kind, some in given.items()
    ]
    lacks = list(map(str, [*layer_notices(layers, rule_set, stated=given), *stated_notices(inputs)]))
    checked = [kind for kind in known if kind in layers.kinds or given[kind]]
    if bare := [kind for kind in distances if kind not in checked]:
        lacks.append(f"No layer, so not checked: {', '.join(bare)}.")
    if not any(kind in distances and kind in checked for kind in SETTLEMENT_KINDS):
        lacks.append("No settlement distance can be checked, so any repowering will be provisional.")
    homes_count = inputs.settings.noise.enabled and inputs.settings.repowering.layout == "farm"
    topics = NEVER_ASSESSED if homes_count and any(kind in layers.kinds for kind in SETTLEMENT_KINDS) else NOT_ASSESSED
    return holds, [*lacks, f"Never assessed: {', '.join(topics)}."]


def _economics(inputs: Inputs) -> tuple[Lines, Lines]:
    economics = inputs.settings.economics
    holds = [
        f"preset {economics.preset}, from {inputs.settings.year} over {counted(economics.horizon_years, 'year')}",
        f"first year's market price {economics.market_price_eur_mwh:.1f} EUR/MWh, "
        f"award {economics.award_eur_mwh:.1f} EUR/MWh",
    ]
    if economics.trade_tax_table:
        known = inputs.fleet.turbines["municipality"].isin(read_multipliers(economics.trade_tax_table))
        holds.append(f"trade-tax multipliers for {known.sum():,} of {counted(len(known), 'turbine')}")
    if economics.dismantling_table:
        known = ~own_dismantling(inputs.fleet.turbines, inputs.settings)[1]
        holds.append(f"dismantling costs for {known.sum():,} of {counted(len(known), 'turbine')}")
    if upkeep := own_upkeep(inputs.settings):
        holds.append(f"availability and upkeep for the ages {upkeep.age[0]:g} to {upkeep.age[-1]:g}")
    if economics.hourly_prices:
        prices = read_prices(price_files(economics.hourly_prices))
        holds.append(
            f"{counted(prices.size, 'hourly price')}, {prices.index[0]:%Y-%m-%d} to {prices.index[-1]:%Y-%m-%d}, "
            f"mean {prices.mean():.1f} EUR/MWh"
        )
    assumed = [key.split(".")[-1] for key, figure in inputs.file.figures.items() if figure.basis == "assumption"]
    return holds, [f"Assumed, for want of a source: {', '.join(assumed)}."] if assumed else []
