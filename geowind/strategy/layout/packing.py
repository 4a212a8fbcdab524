"""The most capacity that fits on some positions, by simulated annealing. It knows nothing of wind or money.

A *placement* is one type of turbine on one position. A *slot* holds at most one of its placements: it is an old turbine
that a new one may replace, or on empty land a cell too small for two. The problem is to

``maximise sum(rated_kw[chosen])``, with no chosen turbine inside another's spacing ellipse, and no limit exceeded.

Types may be mixed. That is an independent set of the greatest weight, so the search is a heuristic.
"""

from typing import NamedTuple

import numpy as np

from geowind.compiled import compiled, inlined
from geowind.plane import cartesian_m, moved, pairs_within
from geowind.strategy.layout.annealing import uniform
from geowind.units import Bools, Floats, Ints

EMPTY = -1
# Settings of the search. Each round has a temperature, as a share of the greatest rating.
_TEMPERATURES = np.append(np.geomspace(0.18, 0.06, 360), np.geomspace(0.06, 0.01, 40))
_MOVES_A_ROUND = 30


class Placements(NamedTuple):
    place_m: Floats
    """As `cartesian_m`."""
    axis: Floats
    """The main wind there, as `axis_of` gives it."""
    rotor_m: Floats
    rated_kw: Floats
    load: Floats
    """By (placement, receptor): what it takes of the limits of its slot's group."""


class Lists(NamedTuple):
    """A list for each slot: that of slot `s` is ``entries[first[s] : first[s + 1]]``."""

    first: Ints
    entries: Ints

    @classmethod
    def of_pairs(cls, slot: Ints, entry: Ints, slots: int) -> "Lists":
        """The pairs are in the order of their slots."""
        return cls(np.searchsorted(slot, np.arange(slots + 1)), np.ascontiguousarray(entry, dtype=int))


class Packing(NamedTuple):
    """Build it with `Packing.of`, and solve it for any number of sets of rules."""

    placements: Placements
    choices: Lists
    """The placements of each slot."""
    near: Lists
    """The other slots that could be its rivals under some set of rules."""
    group: Ints
    limit: Floats
    """By (group of slots, receptor)."""
    long_rotors: float
    wide_rotors: float

    @classmethod
    def of(
        cls, placements: Placements, choices: Lists, group: Ints, limit: Floats, spacing_rotors: tuple[float, float]
    ) -> "Packing":
        """`spacing_rotors` are the ellipse's half axes along and across the main wind, in the larger of two rotors."""
        spacing_m = max(spacing_rotors) * placements.rotor_m.max()
        near = _near(placements.place_m, choices, spacing_m, group, np.flatnonzero(np.isfinite(limit).any(axis=1)))
        return cls(placements, choices, near, group, limit, float(spacing_rotors[0]), float(spacing_rotors[1]))

    def solve(self, allowed: Bools) -> tuple[Ints, Bools]:
        """For each slot, which of the `allowed` placements it gets, or `EMPTY`; and whether it has any to choose."""
        slots = self.group.size
        state = _State(
            open=Lists(np.zeros(slots + 1, dtype=int), np.empty_like(self.choices.entries)),
            rivals=Lists(np.zeros(slots + 1, dtype=int), np.empty_like(self.near.entries)),
            box_m=np.zeros((slots, 2, 3)),
            widest_m=np.zeros(slots),
            most_kw=np.zeros(slots),
            held=np.full(slots, EMPTY),
            held_kw=np.zeros(slots),
            held_m=np.zeros((slots, 3)),
            used=np.zeros_like(self.limit),
            evicted=np.zeros(slots, dtype=int),
            best=np.full(slots, EMPTY),
            random_state=np.ones(1, np.uint64),
        )
        _anneal(self, state, np.ascontiguousarray(allowed), _TEMPERATURES, _MOVES_A_ROUND)
        return state.best, state.most_kw > 0


class _State(NamedTuple):
    """What the search holds, by slot."""

    open: Lists
    """Its placements that are allowed."""
    rivals: Lists
    """The other slots that may be in the way of those, or that share a limit with it."""
    box_m: Floats
    widest_m: Floats
    most_kw: Floats
    """The box around its open placements, their widest rotor and their greatest rating."""
    held: Ints
    held_kw: Floats
    held_m: Floats
    used: Floats
    """Of each limit."""
    evicted: Ints
    """A list of the slots that the present move empties."""
    best: Ints
    random_state: Ints


def axis_of(lon: float, lat: float, direction_deg: float) -> Floats:
    """A compass direction at a place, as a unit vector among the coordinates of `cartesian_m`."""
    steps_m = np.array([-1.0, 1.0])
    angle = np.radians(direction_deg)
    behind, ahead = cartesian_m(*moved(lon, lat, steps_m * np.sin(angle), steps_m * np.cos(angle)))
    return np.asarray((ahead - behind) / np.linalg.norm(ahead - behind))


def widest_rotor_m(apart_m: Floats, axis: Floats, spacing_rotors: tuple[float, float]) -> Floats:
    """The largest rotor diameter at which two turbines keep their spacing: ``hypot(along / long, across / wide)``.

    >>> float(widest_rotor_m(np.array([500.0, 0, 0]), np.array([1.0, 0, 0]), (2.5, 2)))
    200.0
    """
    long, wide = spacing_rotors
    along_m2 = np.einsum("...i,...i", apart_m, axis) ** 2
    across_m2 = np.einsum("...i,...i", apart_m, apart_m) - along_m2
    return np.sqrt(along_m2 / long**2 + np.maximum(across_m2, 0) / wide**2)


def _near(place_m: Floats, choices: Lists, spacing_m: float, group: Ints, limited_groups: Ints) -> Lists:
    """The slots whose boxes may come within the spacing of each other, and those that share a limit."""
    box_m = np.zeros((group.size, 2, 3))
    _enclose(place_m, choices, box_m)
    middle_m = box_m.mean(axis=1)
    reach_m = np.linalg.norm(box_m[:, 1] - middle_m, axis=1)
    (filled,) = np.nonzero(np.diff(choices.first))
    one, other, apart_m = pairs_within(middle_m[filled], middle_m[filled], 2 * reach_m.max() + spacing_m)
    one = filled[one]
    other = filled[other]
    pairs = [(one * group.size + other)[apart_m <= reach_m[one] + reach_m[other] + spacing_m]]
    for limited in limited_groups:
        members = filled[group[filled] == limited]
        pairs.append((members[:, None] * group.size + members).ravel())
    one, other = np.divmod(np.unique(np.concatenate(pairs)), group.size)
    return Lists.of_pairs(one[one != other], other[one != other], group.size)


@compiled
def _enclose(place_m: Floats, choices: Lists, box_m: Floats) -> None:
    """Find the lowest and the highest corner of the box around each slot's placements."""
    for slot in range(len(box_m)):
        for entry in range(choices.first[slot], choices.first[slot + 1]):
            is_first = entry == choices.first[slot]
            for axis in range(3):
                at_m = place_m[choices.entries[entry], axis]
                box_m[slot, 0, axis] = at_m if is_first else min(box_m[slot, 0, axis], at_m)
                box_m[slot, 1, axis] = at_m if is_first else max(box_m[slot, 1, axis], at_m)


@compiled
def _anneal(packing: Packing, state: _State, allowed: Bools, temperatures: Floats, moves: int) -> None:
    """Only the slots that hold less than they could are worked on: they and their rivals try other placements."""
    largest_kw = _list_open(packing, state, allowed)
    _enclose(packing.placements.place_m, state.open, state.box_m)
    _list_rivals(packing, state)
    rivals = state.rivals
    total_kw = 0.0
    best_kw = 0.0
    for temperature in temperatures:
        temperature_kw = largest_kw * temperature
        for slot in range(state.held.size):
            count = rivals.first[slot + 1] - rivals.first[slot]
            for move in range(moves):
                if state.held_kw[slot] == state.most_kw[slot]:
                    break
                mover = slot
                if count and move % 2:
                    mover = rivals.entries[rivals.first[slot] + int(uniform(state.random_state) * count)]
                total_kw += _try_a_placement(packing, state, mover, temperature_kw)
                if total_kw > best_kw + 1e-6:
                    best_kw = total_kw
                    for each in range(state.held.size):
                        state.best[each] = state.held[each]


@inlined
def _list_open(packing: Packing, state: _State, allowed: Bools) -> float:
    """List each slot's allowed placements that keep the limits on their own. Returns the greatest rating of all."""
    count = 0
    largest_kw = 0.0
    for slot in range(state.held.size):
        for entry in range(packing.choices.first[slot], packing.choices.first[slot + 1]):
            placement = packing.choices.entries[entry]
            if allowed[placement] and _keeps_limits(packing, state, slot, placement, 0):
                state.open.entries[count] = placement
                state.most_kw[slot] = max(state.most_kw[slot], packing.placements.rated_kw[placement])
                state.widest_m[slot] = max(state.widest_m[slot], packing.placements.rotor_m[placement])
                count += 1
        state.open.first[slot + 1] = count
        largest_kw = max(largest_kw, state.most_kw[slot])
    return largest_kw


@inlined
def _list_rivals(packing: Packing, state: _State) -> None:
    """They follow from the open placements alone, so the search is the same whatever other rules are tried."""
    count = 0
    for slot in range(state.held.size):
        is_limited = False
        for receptor in range(packing.limit.shape[1]):
            is_limited |= np.isfinite(packing.limit[packing.group[slot], receptor])
        for entry in range(packing.near.first[slot], packing.near.first[slot + 1]):
            other = packing.near.entries[entry]
            gap_m2 = 0.0
            for axis in range(3):
                below_m = state.box_m[slot, 0, axis] - state.box_m[other, 1, axis]
                above_m = state.box_m[other, 0, axis] - state.box_m[slot, 1, axis]
                gap_m2 += max(below_m, above_m, 0.0) ** 2
            spacing_m = max(packing.long_rotors, packing.wide_rotors) * max(state.widest_m[slot], state.widest_m[other])
            competes = gap_m2 < spacing_m**2 or (is_limited and packing.group[other] == packing.group[slot])
            if competes and state.most_kw[slot] > 0 and state.most_kw[other] > 0:
                state.rivals.entries[count] = other
                count += 1
        state.rivals.first[slot + 1] = count


@inlined
def _try_a_placement(packing: Packing, state: _State, slot: int, temperature_kw: float) -> float:
    """Give a slot a random placement, and empty those in its way. Returns the gain, or 0 if the move is not kept.

    A move with a gain `g < 0` is kept with the chance ``exp(g / temperature)`` (Metropolis's rule).
    """
    choices = state.open.first[slot + 1] - state.open.first[slot]
    if choices == 0:
        return 0.0
    placement = state.open.entries[state.open.first[slot] + int(uniform(state.random_state) * choices)]
    least_kw = temperature_kw * np.log(uniform(state.random_state))
    gain_kw = packing.placements.rated_kw[placement] - state.held_kw[slot]
    state.evicted[0] = slot
    evicted = 1
    first, last = state.rivals.first[slot], state.rivals.first[slot + 1]
    for entry in range(first, last):
        if gain_kw < least_kw:
            return 0.0
        rival = state.rivals.entries[entry]
        if state.held[rival] != EMPTY and _too_close(packing, state, placement, rival):
            gain_kw -= state.held_kw[rival]
            state.evicted[evicted] = rival
            evicted += 1
    if evicted == 1 and last > first and not _keeps_limits(packing, state, slot, placement, evicted):
        state.evicted[1] = state.rivals.entries[first + int(uniform(state.random_state) * (last - first))]
        gain_kw -= state.held_kw[state.evicted[1]]
        evicted = 2
    if gain_kw < least_kw or not _keeps_limits(packing, state, slot, placement, evicted):
        return 0.0
    for number in range(evicted):
        _hold(packing, state, state.evicted[number], EMPTY)
    _hold(packing, state, slot, placement)
    return gain_kw


@inlined
def _too_close(packing: Packing, state: _State, placement: int, rival: int) -> bool:
    """Whether either lies inside the other's ellipse. `widest_rotor_m` has the formula."""
    placements = packing.placements
    other = state.held[rival]
    x_m = placements.place_m[placement, 0] - state.held_m[rival, 0]
    y_m = placements.place_m[placement, 1] - state.held_m[rival, 1]
    z_m = placements.place_m[placement, 2] - state.held_m[rival, 2]
    apart_m2 = x_m**2 + y_m**2 + z_m**2
    rotor_m = max(placements.rotor_m[placement], placements.rotor_m[other])
    if apart_m2 >= (max(packing.long_rotors, packing.wide_rotors) * rotor_m) ** 2:
        return False
    for one in (placement, other):
        along_m2 = (x_m * placements.axis[one, 0] + y_m * placements.axis[one, 1] + z_m * placements.axis[one, 2]) ** 2
        if along_m2 / packing.long_rotors**2 + (apart_m2 - along_m2) / packing.wide_rotors**2 < rotor_m**2:
            return True
    return False


@inlined
def _keeps_limits(packing: Packing, state: _State, slot: int, placement: int, evicted: int) -> bool:
    """Whether a slot's group could take a placement, once the first so many of `state.evicted` are emptied."""
    group = packing.group[slot]
    for receptor in range(packing.limit.shape[1]):
        used = state.used[group, receptor] + packing.placements.load[placement, receptor]
        for number in range(evicted):
            other = state.evicted[number]
            if packing.group[other] == group and state.held[other] != EMPTY:
                used -= packing.placements.load[state.held[other], receptor]
        if used > packing.limit[group, receptor] * (1 + 1e-9):
            return False
    return True


@inlined
def _hold(packing: Packing, state: _State, slot: int, placement: int) -> None:
    """Empty a slot, or fill an empty one."""
    placements = packing.placements
    if state.held[slot] != EMPTY:
        for receptor in range(packing.limit.shape[1]):
            state.used[packing.group[slot], receptor] -= placements.load[state.held[slot], receptor]
    state.held[slot] = placement
    state.held_kw[slot] = 0.0
    if placement != EMPTY:
        state.held_kw[slot] = placements.rated_kw[placement]
        for axis in range(3):
            state.held_m[slot, axis] = placements.place_m[placement, axis]
        for receptor in range(packing.limit.shape[1]):
            state.used[packing.group[slot], receptor] += placements.load[placement, receptor]
