"""Choosing positions for one type of turbine, and the old turbines that go, by simulated annealing."""

# ruff: noqa: NPY002 - inside numba, np.random is a generator of its own for each thread

from typing import NamedTuple

import numba
import numpy as np

from geowind.units import Bools, Floats, Ints


class WakeLaw(NamedTuple):
    """A quick estimate of the share of energy that one wake takes, good enough to steer the search."""

    sensitivity: float
    """The share of energy lost per unit of shade."""
    decay: float
    bias_along: float
    bias_across: float
    """How much the wind favours an axis, as the two parts of a vector at twice its angle from the main direction."""


class Problem(NamedTuple):
    """Positions (rows) lie along and across the main wind. The old turbines (columns) are the farm's own."""

    along_m: Floats
    across_m: Floats
    value: Floats
    """Of a new turbine, if it stood alone."""
    parents: Bools
    """For which old turbines it could stand."""
    blockers: Bools
    """Which old turbines would have to go, to keep the spacing."""
    friction: Floats
    """What the wakes between it and an old turbine cost, if that one stays."""
    removal: Floats
    """What it costs to take each old turbine down before its time."""
    old_kw: Floats
    new_kw: float
    limit_kw: float
    long_m: float
    wide_m: float
    """The half axes of the ellipse that no other new turbine may enter."""
    rotor_m: float
    wake_eur: float
    """What a new turbine loses in value, per share of its energy."""
    law: WakeLaw


class Layout(NamedTuple):
    value: float
    positions: Ints
    parents: Ints
    going: Bools


@numba.vectorize(cache=True)
def wake_share(along_m, across_m, source_m, target_m, sensitivity, decay, bias_along, bias_across):  # type: ignore[no-untyped-def]
    """How often a source's wake meets a target, times what it then takes."""
    square = max(along_m**2 + across_m**2, source_m**2)
    distance, wake_m = np.sqrt(square), source_m + 2 * decay * np.sqrt(square)
    favour = 1 + 2 * (bias_along * (along_m**2 - across_m**2) + bias_across * 2 * along_m * across_m) / square
    often = max(favour, 0.0) / (2 * np.pi) * max(wake_m, target_m) / distance
    return often * sensitivity * (source_m / wake_m) ** 2 * min(wake_m / target_m, 1.0) ** 2


def solve(problem: Problem, moves: int, seed: int) -> Layout:
    """The best layout found. The empty one, worth nothing, is always open."""
    positions, olds = problem.parents.shape
    chosen, dropped, their_parents = np.zeros((3, olds + 1), dtype=int)
    state = _State(
        chosen,
        np.full(positions, -1),
        np.full(olds, -1),
        np.zeros(olds, dtype=int),
        np.zeros(olds),
        np.zeros(olds, dtype=bool),
    )
    cheapest = np.argsort(problem.removal / np.maximum(problem.old_kw, 1e-9), kind="stable")
    child, going = state.child.copy(), state.going.copy()
    value = _anneal(
        problem, state, cheapest, (dropped, their_parents), (child, going), 0.2 * problem.value.max(), moves, seed
    )
    parents = np.argsort(child)[(child < 0).sum() :]
    return Layout(value, child[parents], parents, going)


# The loops allocate nothing, so they can do without reference counts, which would take most of their time.
_compiled = numba.njit(cache=True, nogil=True, error_model="numpy", _nrt=False)  # type: ignore[call-overload]


class _State(NamedTuple):
    chosen: Ints
    """The positions taken, up to the `count` that the caller keeps."""
    parent: Ints
    """By position."""
    child: Ints
    """By old turbine: the position that stands for it, or -1."""
    needs: Ints
    """By old turbine: how many reasons there are for it to go."""
    friction: Floats
    going: Bools


@_compiled
def _anneal(
    problem: Problem,
    state: _State,
    cheapest: Ints,
    undo: tuple[Ints, Ints],
    best: tuple[Ints, Bools],
    heat: float,
    moves: int,
    seed: int,
) -> float:
    """A move drops a turbine, or puts one on a random position and drops those in its way.

    `best` receives the `child` and `going` of the best state, whose value is returned.
    """
    np.random.seed(seed)
    dropped, their_parents = undo
    count, earnings, now, record, cooling = 0, 0.0, 0.0, 0.0, 0.01 ** (1 / moves)

    for _ in range(moves):
        heat *= cooling
        adding = count == 0 or np.random.random() > 0.1
        at = int(np.random.random() * problem.value.size) if adding else state.chosen[int(np.random.random() * count)]
        before, gone = earnings, 0
        for slot in range(count):
            other = state.chosen[slot]
            along, across = problem.along_m[other] - problem.along_m[at], problem.across_m[other] - problem.across_m[at]
            if (along / problem.long_m) ** 2 + (across / problem.wide_m) ** 2 < 1:
                dropped[gone] = other
                gone += 1
        if gone > 3:
            continue
        for number in range(gone):
            their_parents[number] = state.parent[dropped[number]]
            earnings -= _drop(problem, state, count, dropped[number])
            count -= 1
        if adding:
            parent = _pick_parent(problem, state, at)
            if state.child[parent] >= 0:
                dropped[gone], their_parents[gone] = state.child[parent], parent
                earnings -= _drop(problem, state, count, dropped[gone])
                count, gone = count - 1, gone + 1
            earnings += _add(problem, state, count, at, parent)
            count += 1

        value = earnings - _cost_to_the_old(problem, state, count, cheapest)
        if value >= now + heat * np.log(np.random.random()):
            now = value
            if now > record + 1e-6:
                record = now
                for old in range(state.child.size):
                    best[0][old], best[1][old] = state.child[old], state.going[old]
            continue
        if adding:
            _drop(problem, state, count, at)
            count -= 1
        for number in range(gone):
            _add(problem, state, count, dropped[number], their_parents[number])
            count += 1
        earnings = before
    return record


@_compiled
def _pick_parent(problem: Problem, state: _State, at: int) -> int:
    """Mostly the free old turbine that costs least; now and then any, so that turbines can trade theirs."""
    anyhow, best, least = np.random.random() < 0.1, -1, np.inf
    for old in range(state.child.size):
        if problem.parents[at, old]:
            cost = 0.0 if state.needs[old] or problem.blockers[at, old] or anyhow else problem.removal[old]
            cost += np.random.random() + (1e12 if state.child[old] >= 0 and not anyhow else 0.0)
            if cost < least:
                best, least = old, cost
    return best


@_compiled
def _add(problem: Problem, state: _State, count: int, at: int, parent: int) -> float:
    state.chosen[count], state.parent[at], state.child[parent] = at, parent, at
    return _book(problem, state, count, at, 1)


@_compiled
def _drop(problem: Problem, state: _State, count: int, at: int) -> float:
    for slot in range(count):
        if state.chosen[slot] == at:
            state.chosen[slot] = state.chosen[count - 1]
    state.child[state.parent[at]] = -1
    return _book(problem, state, count - 1, at, -1)


@_compiled
def _book(problem: Problem, state: _State, others: int, at: int, sign: int) -> float:
    """Enter or strike out what a turbine does to the old ones; return what it earns beside the other new ones."""
    state.needs[state.parent[at]] += sign
    for old in range(state.needs.size):
        state.needs[old] += sign * problem.blockers[at, old]
        state.friction[old] += sign * problem.friction[at, old]
    shared, rotor_m, law = 0.0, problem.rotor_m, problem.law
    for slot in range(others):
        other = state.chosen[slot]
        along, across = problem.along_m[other] - problem.along_m[at], problem.across_m[other] - problem.across_m[at]
        shared += wake_share(
            along, across, rotor_m, rotor_m, law.sensitivity, law.decay, law.bias_along, law.bias_across
        )
    return problem.value[at] - 2 * problem.wake_eur * shared


@_compiled
def _cost_to_the_old(problem: Problem, state: _State, count: int, cheapest: Ints) -> float:
    """Also marks who goes: those that must, those that wakes ruin, and the cheapest until the grid limit is kept."""
    going, cost, excess_kw = state.going, 0.0, count * problem.new_kw - problem.limit_kw
    for old in range(going.size):
        going[old] = state.needs[old] > 0 or state.friction[old] > problem.removal[old] + 1
        cost += problem.removal[old] if going[old] else state.friction[old]
        excess_kw += 0.0 if going[old] else problem.old_kw[old]
    if count == 0 or excess_kw <= 0:
        return cost
    for old in cheapest:
        if excess_kw > 0 and not going[old] and problem.old_kw[old] > 0:
            going[old] = True
            cost += problem.removal[old] - state.friction[old]
            excess_kw -= problem.old_kw[old]
    return cost if excess_kw <= 0 else np.inf
