"""What can be built in place of a fleet, whether or not it pays.

All of the study's old turbines may make way, and each may have one successor, in the first year in which one can start.
Farms that compete for room are packed together. Noise takes no capacity away: a turbine that is too loud for a home is
turned down or off at night, which costs energy and so counts in what pays.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import cdist

from geowind.plane import cartesian_m, pairs_within
from geowind.runtime.cache import Arrays, cached
from geowind.runtime.workers import Threads
from geowind.siting.farms import members
from geowind.siting.rules import Survey
from geowind.siting.screening import Siting
from geowind.strategy.layout.eligibility import FarmEligibility
from geowind.strategy.layout.geometry import Farm, FleetGeometry
from geowind.strategy.layout.limits import Budget, Proposal
from geowind.strategy.layout.packing import EMPTY, Lists, Packing, Placements, axis_of, widest_rotor_m
from geowind.strategy.layout.plan import Buildable, Plan
from geowind.strategy.layout.subproblems import MARGIN
from geowind.turbine import TurbineType
from geowind.units import Bools, Floats, Ints
from geowind.wind.wakes import Rotors


class Room(NamedTuple):
    """What fits under one set of rules."""

    layout: Buildable
    has_position: Bools
    """By old turbine: whether any new one may stand within its reach."""


class _Screened(NamedTuple):
    """What the sets of rules say of a farm's positions."""

    allowed: np.ndarray
    """By (set of rules, position and candidate), in bits."""
    in_wind_area: Bools
    outsiders: Ints
    """The turbines nearby that are not the study's, and stay."""


class _FarmPlacements(NamedTuple):
    placements: Placements
    position: Ints
    candidate: Ints
    allowed: Bools
    """By (set of rules, placement)."""
    reaches: Bools
    """By (old turbine, placement)."""
    limit: Floats


def with_room_in_place(plan: Plan, rotors: Rotors, siting: Siting, free: Bools) -> Plan:
    """The allowed candidate of the greatest rating on each old spot; or the plan's, if a rule lapses in its favour.

    `free` is by (spot, candidate): whether permitted turbines leave the spot to it.
    """
    ratings_kw = _ratings_kw(siting.candidates)
    allowed = siting.earliest.allowed & free
    allowed[plan.built.parent, plan.built.candidate] = True
    fitting_kw = allowed * ratings_kw
    (spots,) = np.nonzero(allowed.any(axis=1))
    layout = Buildable(rotors.lon[spots], rotors.lat[spots], fitting_kw.argmax(axis=1)[spots], spots)
    return _with_columns(plan, layout, fitting_kw.max(axis=1) > 0, fitting_kw.max(axis=1))


def room_by_farm(geometry: FleetGeometry, surveys: Mapping[str, Survey], sitings: Sequence[Siting]) -> Iterator[Room]:
    """For each set of rules, what it would get alone. It is cached apart from the plans, as no price enters."""
    farms = [replace(farm, wake_laws=[]) for farm in geometry.farms]
    ground = replace(geometry, farms=farms, exposures=None, acoustics=None)
    stored = cached("buildable", _pack_fleet, ground, surveys, sitings)
    for position, candidate, has_position in zip(
        stored["position"], stored["candidate"], stored["has_position"], strict=True
    ):
        (parent,) = np.nonzero(position != EMPTY)
        at = position[parent]
        layout = Buildable(geometry.positions.lon[at], geometry.positions.lat[at], candidate[parent], parent)
        yield Room(layout, has_position)


def with_room_by_farm(plan: Plan, room: Room, geometry: FleetGeometry, siting: Siting) -> Plan:
    """A farm's capacity is shared equally among its old turbines that have a position within reach."""
    farm_of = _farm_numbers(geometry.farms, len(plan.choice))
    layout = _at_least_what_pays(room.layout, plan, geometry, siting.candidates)
    shares = room.has_position.copy()
    shares[layout.parent] = True
    farm_kw = _farm_kw(layout, farm_of, siting.candidates)
    share_kw = shares * (farm_kw / np.maximum(np.bincount(farm_of, shares), 1))[farm_of]
    return _with_columns(plan, layout, shares, share_kw)


def _with_columns(plan: Plan, layout: Buildable, has_position: Bools, share_kw: Floats) -> Plan:
    makes_way = plan.choice[["repowering_year", "later_repowering_year"]].notna().any(axis=1).to_numpy()
    choice = plan.choice.assign(can_be_repowered=has_position | makes_way, buildable_mw=share_kw / 1000)
    return replace(plan, choice=choice, buildable=layout)


def _at_least_what_pays(
    layout: Buildable, plan: Plan, geometry: FleetGeometry, candidates: Sequence[TurbineType]
) -> Buildable:
    """A farm whose plan builds more gets the plan's turbines, and its neighbours lose those that are in their way.

    That happens where a rule lapses, where the packing gave contested room to the neighbour, or where it fell short.
    """
    built = plan.built
    paying = Buildable(built.lon, built.lat, built.candidate, built.parent)
    farm_of = _farm_numbers(geometry.farms, len(plan.choice))
    paying_kw = _farm_kw(paying, farm_of, candidates)
    rotors_m = np.array([turbine.rotor_diameter_m for turbine in candidates])
    adopted = np.zeros(paying_kw.size, dtype=bool)
    while (short := _farm_kw(layout, farm_of, candidates) < paying_kw - 1e-6).any():
        adopted |= short
        coming = paying.take(short[farm_of[paying.parent]])
        kept = layout.take(~short[farm_of[layout.parent]])
        coming_m = cartesian_m(coming.lon, coming.lat)
        kept_m = cartesian_m(kept.lon, kept.lat)
        one, other, _ = pairs_within(coming_m, kept_m, max(geometry.spacing_rotors) * rotors_m.max())
        rotor_m = np.maximum(rotors_m[coming.candidate[one]], rotors_m[kept.candidate[other]])
        stays = np.ones(kept.parent.size, dtype=bool)
        for parents in (coming.parent[one], kept.parent[other]):
            axes = np.reshape([_axis(geometry, geometry.farms[number]) for number in farm_of[parents]], (-1, 3))
            stays[other[widest_rotor_m(coming_m[one] - kept_m[other], axes, geometry.spacing_rotors) < rotor_m]] = False
        layout = Buildable.joined([kept.take(stays | adopted[farm_of[kept.parent]]), coming])
    return layout


def _pack_fleet(geometry: FleetGeometry, surveys: Mapping[str, Survey], sitings: Sequence[Siting]) -> Arrays:
    """By (set of rules, old turbine): its successor's `position` and `candidate`, and `has_position`."""
    first_year = range(sitings[0].year, sitings[0].year + 1)
    eligibility_of = FarmEligibility(geometry.positions.home, surveys, sitings, first_year)
    own = sitings[0].states.size
    screened = {}
    for farm in geometry.farms:
        if farm.positions.size:
            eligibility = eligibility_of(farm)
            if eligibility.allowed.any():
                bits = np.packbits(eligibility.allowed.reshape(len(sitings), -1), axis=1)
                screened[farm.name] = _Screened(bits, eligibility.in_wind_area, farm.near[farm.near >= own])

    shape = len(sitings), own
    found = {
        "position": np.full(shape, EMPTY),
        "candidate": np.zeros(shape, int),
        "has_position": np.zeros(shape, bool),
    }

    def pack(farms: list[Farm], _: None) -> None:
        parts = [_placements(geometry, farm, sitings[0].candidates, screened[farm.name]) for farm in farms]
        _pack_together(farms, parts, geometry.spacing_rotors, found)

    groups = _competing(geometry, own, sitings[0].candidates)
    with_room = ([farm for farm in farms if farm.name in screened] for farms in groups)
    list(Threads().map(pack, filter(None, with_room), None))
    return found


def _competing(geometry: FleetGeometry, old_turbines: int, candidates: Sequence[TurbineType]) -> list[list[Farm]]:
    """The farms, in groups whose positions lie too far apart to get in each other's way."""
    farm_of = _farm_numbers(geometry.farms, old_turbines)
    towers_m = cartesian_m(geometry.rotors.lon, geometry.rotors.lat)[: farm_of.size]
    positions = geometry.positions
    reach_m = np.zeros(farm_of.size)
    from_home_m = np.linalg.norm(cartesian_m(positions.lon, positions.lat) - towers_m[positions.home], axis=1)
    np.maximum.at(reach_m, positions.home, from_home_m)
    spacing_m = MARGIN * max(geometry.spacing_rotors) * max(turbine.rotor_diameter_m for turbine in candidates)
    one, other, apart_m = pairs_within(towers_m, towers_m, 2 * reach_m.max() + spacing_m)
    in_a_farm = farm_of < len(geometry.farms)
    close = (apart_m <= reach_m[one] + reach_m[other] + spacing_m) & in_a_farm[one] & in_a_farm[other]
    links = coo_array((np.ones(close.sum()), (farm_of[one[close]], farm_of[other[close]])), (len(geometry.farms),) * 2)
    return [[geometry.farms[number] for number in group] for group in members(connected_components(links)[1])]


def _placements(
    geometry: FleetGeometry, farm: Farm, candidates: Sequence[TurbineType], screened: _Screened
) -> _FarmPlacements:
    """Those that some set of rules allows, and that keep their spacing from the turbines outside the study."""
    lon = geometry.positions.lon[farm.positions]
    lat = geometry.positions.lat[farm.positions]
    place_m = cartesian_m(lon, lat)
    axis = _axis(geometry, farm)
    rotors_m = np.array([turbine.rotor_diameter_m for turbine in candidates], dtype=float)
    allowed = np.unpackbits(screened.allowed, axis=1, count=lon.size * len(candidates)).view(bool)
    outsiders = geometry.rotors.take(screened.outsiders)
    clear = rotors_m <= _widest_beside_m(outsiders, place_m, axis, geometry.spacing_rotors, rotors_m.max())[:, None]
    (usable,) = np.nonzero(allowed.any(axis=0) & clear.ravel())
    at, candidate = np.divmod(usable, len(candidates))

    old = geometry.rotors.take(farm.rows)
    apart_m = cdist(cartesian_m(old.lon, old.lat), place_m)
    radius_m = geometry.radius_m[screened.in_wind_area[at].astype(int), candidate]
    # The old turbines are all gone, so their ratings play no part.
    proposals = [Proposal(farm.name, turbine, lon, lat, np.zeros(farm.rows.size)) for turbine in candidates]
    budgets = [
        Budget.joined([one for limit in geometry.limits if (one := limit.budget(proposal))], lon.size, farm.rows.size)
        for proposal in proposals
    ]
    load = np.array([budget.new for budget in budgets])[candidate, at]
    axes = np.tile(axis, (at.size, 1))
    placements = Placements(place_m[at], axes, rotors_m[candidate], _ratings_kw(candidates)[candidate], load)
    reaches = apart_m[:, at] <= radius_m / MARGIN
    return _FarmPlacements(placements, farm.positions[at], candidate, allowed[:, usable], reaches, budgets[0].limit)


def _widest_beside_m(
    outsiders: Rotors, place_m: Floats, axis: Floats, spacing_rotors: tuple[float, float], widest_m: float
) -> Floats:
    """On each position, the widest rotor for which some turbines leave room. It is exact up to `widest_m`."""
    found_m = np.full(len(place_m), np.inf)
    if outsiders.lon.size:
        towers_m = cartesian_m(outsiders.lon, outsiders.lat)
        reach_m = MARGIN * max(spacing_rotors) * max(widest_m, outsiders.diameter_m.max())
        at, other, _ = pairs_within(place_m, towers_m, reach_m)
        fits_m = widest_rotor_m(place_m[at] - towers_m[other], axis, spacing_rotors) / MARGIN
        np.minimum.at(found_m, at, np.where(fits_m < outsiders.diameter_m[other], 0, fits_m))
    return found_m


def _pack_together(
    farms: list[Farm], parts: list[_FarmPlacements], spacing_rotors: tuple[float, float], found: Arrays
) -> None:
    """Fill in the farms' columns of `found`. Sets of rules that allow the same here share one search."""
    position = np.concatenate([part.position for part in parts])
    candidate = np.concatenate([part.candidate for part in parts])
    if not any(part.reaches.any() for part in parts):
        return
    rows = np.concatenate([farm.rows for farm in farms])
    packing = _packing(parts, spacing_rotors)
    solved: dict[bytes, tuple[Ints, Bools]] = {}
    for rule_set, allowed in enumerate(np.hstack([part.allowed for part in parts])):
        if (case := allowed.tobytes()) not in solved:
            solved[case] = packing.solve(allowed)
        chosen, has_position = solved[case]
        found["position"][rule_set, rows] = np.where(chosen == EMPTY, EMPTY, position[chosen])
        found["candidate"][rule_set, rows] = candidate[chosen]
        found["has_position"][rule_set, rows] = has_position


def _packing(parts: list[_FarmPlacements], spacing_rotors: tuple[float, float]) -> Packing:
    """Each old turbine is a slot, and each farm a group with limits of its own."""
    receptors = max(part.limit.size for part in parts)
    limit = np.full((len(parts), receptors), np.inf)
    placements = []
    slots = []
    choices = []
    group: list[int] = []
    count = 0
    for number, part in enumerate(parts):
        limit[number, : part.limit.size] = part.limit
        load = np.zeros((part.position.size, receptors))
        load[:, : part.limit.size] = part.placements.load
        placements.append(part.placements._replace(load=load))
        slot, choice = np.nonzero(part.reaches)
        slots.append(len(group) + slot)
        choices.append(count + choice)
        group += [number] * len(part.reaches)
        count += part.position.size
    return Packing.of(
        Placements(*map(np.concatenate, zip(*placements, strict=True))),
        Lists.of_pairs(np.concatenate(slots), np.concatenate(choices), len(group)),
        np.array(group),
        limit,
        (MARGIN * spacing_rotors[0], MARGIN * spacing_rotors[1]),
    )


def _axis(geometry: FleetGeometry, farm: Farm) -> Floats:
    first = farm.rows[0]
    return axis_of(float(geometry.rotors.lon[first]), float(geometry.rotors.lat[first]), farm.direction_deg)


def _farm_numbers(farms: Sequence[Farm], old_turbines: int) -> Ints:
    """For each old turbine, its farm's place among the farms; one beyond them for those that are in none."""
    numbers = np.full(old_turbines, len(farms))
    rows = np.concatenate([farm.rows for farm in farms])
    numbers[rows] = np.repeat(np.arange(len(farms)), [farm.rows.size for farm in farms])
    return numbers


def _farm_kw(layout: Buildable, farm_of: Ints, candidates: Sequence[TurbineType]) -> Floats:
    rated_kw = _ratings_kw(candidates)[layout.candidate]
    return np.bincount(farm_of[layout.parent], rated_kw, farm_of.max() + 1).astype(float)


def _ratings_kw(candidates: Sequence[TurbineType]) -> Floats:
    return np.array([turbine.rated_kw for turbine in candidates], dtype=float)
