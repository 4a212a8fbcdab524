"""Choosing positions for one type of turbine, and the old turbines that go, by simulated annealing."""

from typing import NamedTuple

import numpy as np

from geowind.compiled import compiled, inlined
from geowind.strategy.layout.limits import Budget
from geowind.strategy.layout.night_cost import SILENCE, NightNoise, NightScratch, night_loss
from geowind.strategy.layout.wake_law import WakeLaw, wake_share
from geowind.units import Bools, Floats, Ints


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
    wake_cost_eur: Floats
    """What the wakes between it and an old turbine cost, if that one stays."""
    removal: Floats
    """What it costs to take each old turbine down before its time."""
    budget: Budget
    long_m: float
    wide_m: float
    """The half axes of the ellipse that no other new turbine may enter."""
    rotor_m: float
    wake_eur: float
    """What a new turbine loses in value, per share of its energy."""
    law: WakeLaw
    noise: NightNoise = SILENCE


class Layout(NamedTuple):
    value: float
    positions: Ints
    parents: Ints
    going: Bools


class _State(NamedTuple):
    """What the search holds. A new turbine is known by its parent, the old turbine for which it stands."""

    position: Ints
    """By parent: where its new turbine stands, or `_NONE`."""
    chosen: Ints
    """A list of the parents that have a new turbine. The search keeps its length."""
    dropped: Ints
    """A list of those that the present move takes out."""
    dropped_from: Ints
    """Where their new turbines stood."""
    reasons_to_go: Ints
    """By old turbine: how many new ones stand for it, or too close to it."""
    going: Bools
    old_wake_cost_eur: Floats
    """By old turbine: what the wakes between it and all new ones cost, if it stays."""
    pair_wake_cost_eur: Floats
    """By (parent, parent): what the wakes between two new turbines cost."""
    trial_wake_cost_eur: Floats
    """By place in `chosen`: the same between that turbine and the one on trial."""
    load: Floats
    """By receptor of the budget: that of the new turbines."""
    excess: Floats
    """By receptor: room in which to work out how far the limit is exceeded."""
    cheapest: Ints
    """The old turbines, by what it costs to free a unit of the budget."""
    leaves_for_quiet: Bools
    """By old turbine: whether it goes to leave the new ones more of the noise allowed."""
    night: NightScratch
    best_position: Ints
    best_going: Bools
    random_state: Ints


_NONE = -1
# The temperature starts at a fifth of the best turbine's value, and falls to a hundredth of that.
_FIRST_TEMPERATURE = 0.2
_LAST_TEMPERATURE = 0.01
_SHARE_OF_DROPS = 0.1
_SHARE_OF_QUIETINGS = 0.03
_MOST_DISPLACED = 3

_wake_share = inlined(wake_share)


def solve(problem: Problem, moves: int, seed: int, usable: Ints) -> Layout:
    """The best layout found on the `usable` positions. The empty one, worth nothing, is always open.

    The search starts by taking each position in turn that fits and pays, so the most promising should come first.
    """
    state = _empty_state(problem, seed)
    value = _anneal(problem, state, usable, moves)
    (parents,) = np.nonzero(state.best_position != _NONE)
    return Layout(value, state.best_position[parents], parents, state.best_going)


def _empty_state(problem: Problem, seed: int) -> _State:
    olds = problem.removal.size
    budget = problem.budget
    cheapest = np.arange(olds)
    if budget.limit.size:
        freed = budget.old @ (budget.limit[0] / budget.limit)
        cheapest = np.argsort(problem.removal / np.maximum(freed, 1e-9), kind="stable")
    return _State(
        position=np.full(olds, _NONE),
        chosen=np.zeros(olds + 1, dtype=int),
        dropped=np.zeros(olds + 1, dtype=int),
        dropped_from=np.zeros(olds + 1, dtype=int),
        reasons_to_go=np.zeros(olds, dtype=int),
        going=np.zeros(olds, dtype=bool),
        old_wake_cost_eur=np.zeros(olds),
        pair_wake_cost_eur=np.zeros((olds, olds)),
        trial_wake_cost_eur=np.zeros(olds),
        load=np.zeros(budget.limit.size),
        excess=np.zeros(budget.limit.size),
        cheapest=cheapest,
        leaves_for_quiet=np.zeros(olds, dtype=bool),
        night=NightScratch.for_noise(problem.noise, olds + 1),
        best_position=np.full(olds, _NONE),
        best_going=np.zeros(olds, dtype=bool),
        random_state=np.array([seed], np.uint64),
    )


@compiled
def _anneal(problem: Problem, state: _State, usable: Ints, moves: int) -> float:
    """A move drops a turbine, or puts one on a random position and drops those in its way. Returns the best value.

    A move that changes the value by `d < 0` is kept with the chance ``exp(d / temperature)`` (Metropolis's rule).
    Moves with a negative number are the greedy start. Near homes, a move may also let an old turbine go or stay.
    """
    count = 0
    new_eur = 0.0  # what the chosen earn, less the wakes among them
    current_eur = 0.0
    best_eur = 0.0
    temperature = 0.0
    for at in usable:
        temperature = max(temperature, _FIRST_TEMPERATURE * problem.value[at])
    cooling = _LAST_TEMPERATURE ** (1 / max(moves, 1))
    near_homes = problem.noise.others.size > 0

    for move in range(-usable.size, moves):
        greedy = move < 0
        adding = True
        at = usable[min(move, -1)]
        if not greedy:
            temperature *= cooling
            if near_homes and count and uniform(state.random_state) < _SHARE_OF_QUIETINGS:
                current_eur = _try_quieting(problem, state, count, new_eur, current_eur, temperature)
                best_eur = _best_so_far(state, current_eur, best_eur)
                continue
            adding = count == 0 or uniform(state.random_state) > _SHARE_OF_DROPS
            pick = int(uniform(state.random_state) * (usable.size if adding else count))
            at = usable[pick] if adding else state.position[state.chosen[pick]]
        displaced = _list_too_close(problem, state, count, at)
        if displaced > (0 if greedy else _MOST_DISPLACED):
            continue

        trial_eur = new_eur
        parent = _NONE
        for number in range(displaced):
            trial_eur -= _drop(problem, state, count, number)
            count -= 1
        if adding:
            parent = _pick_parent(problem, state, at)
            if state.position[parent] != _NONE:
                if greedy:
                    continue
                state.dropped[displaced] = parent
                trial_eur -= _drop(problem, state, count, displaced)
                count -= 1
                displaced += 1
            trial_eur = _less_new_wakes(problem, state, count, at, trial_eur + problem.value[at])
            _book(problem, state, parent, at, 1.0)

        value_eur = trial_eur - _cost_to_the_old(problem, state, count + adding)
        if near_homes:
            least_eur = current_eur if greedy else current_eur + temperature * np.log(uniform(state.random_state))
            if value_eur >= least_eur:  # noise can only lower it, and is dear to work out
                value_eur -= _night_cost_eur(problem, state, count, at if adding else _NONE)
            accepted = value_eur >= least_eur
        else:
            accepted = value_eur >= current_eur
            accepted = accepted or (not greedy and _accepts_worse(state, value_eur, current_eur, temperature))
        if accepted:
            new_eur = trial_eur
            current_eur = value_eur
            if adding:
                _keep(state, count, parent)
                count += 1
            best_eur = _best_so_far(state, current_eur, best_eur)
        else:
            if adding:
                _book(problem, state, parent, at, -1.0)
            _restore_dropped(problem, state, count, displaced)
            count += displaced
    return best_eur


@inlined
def uniform(random_state: Ints) -> float:
    """Between 0 and 1, from Knuth's 64-bit linear congruence: a fraction of the cost of NumPy's generator."""
    random_state[0] = random_state[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return np.int64(random_state[0] >> np.uint64(11)) * 2.0**-53


@inlined
def _accepts_worse(state: _State, value_eur: float, current_eur: float, temperature: float) -> bool:
    """A move that has less than one chance in 3,000 is not worth a random number."""
    return value_eur > current_eur - 8 * temperature and value_eur > current_eur + temperature * np.log(
        uniform(state.random_state)
    )


@inlined
def _list_too_close(problem: Problem, state: _State, count: int, at: int) -> int:
    """List as dropped the chosen within the spacing of a position, and return how many they are."""
    per_long = 1 / problem.long_m
    per_wide = 1 / problem.wide_m
    found = 0
    for slot in range(count):
        other = state.position[state.chosen[slot]]
        along = (problem.along_m[other] - problem.along_m[at]) * per_long
        across = (problem.across_m[other] - problem.across_m[at]) * per_wide
        state.dropped[found] = state.chosen[slot]  # overwritten unless it counts, which saves a branch
        found += along**2 + across**2 < 1
    return found


@inlined
def _less_new_wakes(problem: Problem, state: _State, count: int, at: int, value_eur: float) -> float:
    """A value less what the wakes between a turbine on trial and the chosen cost, in both directions."""
    for slot in range(count):
        other = state.position[state.chosen[slot]]
        along_m = problem.along_m[other] - problem.along_m[at]
        across_m = problem.across_m[other] - problem.across_m[at]
        share = _wake_share(along_m, across_m, problem.rotor_m, problem.rotor_m, problem.law)
        state.trial_wake_cost_eur[slot] = 2 * problem.wake_eur * share
        value_eur -= state.trial_wake_cost_eur[slot]
    return value_eur


@inlined
def _pick_parent(problem: Problem, state: _State, at: int) -> int:
    """Mostly the free old turbine that costs least; now and then any, so that turbines can trade theirs."""
    at_random = uniform(state.random_state) < 0.1
    best = _NONE
    least = np.inf
    for old in range(problem.removal.size):
        if problem.parents[at, old]:
            cost = 0.0 if state.reasons_to_go[old] or problem.blockers[at, old] or at_random else problem.removal[old]
            taken = state.position[old] != _NONE and not at_random
            cost += uniform(state.random_state) + (1e12 if taken else 0.0)
            if cost < least:
                best = old
                least = cost
    return best


@inlined
def _drop(problem: Problem, state: _State, count: int, number: int) -> float:
    """Take one of the dropped from the chosen, and return what it earned beside them."""
    parent = state.dropped[number]
    at = state.position[parent]
    state.dropped_from[number] = at
    earned_eur = problem.value[at]
    for slot in range(count - 1):
        if state.chosen[slot] == parent:
            state.chosen[slot] = state.chosen[count - 1]
        earned_eur -= state.pair_wake_cost_eur[parent, state.chosen[slot]]
    _book(problem, state, parent, at, -1.0)
    return earned_eur


@inlined
def _restore_dropped(problem: Problem, state: _State, count: int, displaced: int) -> None:
    for number in range(displaced):
        _book(problem, state, state.dropped[number], state.dropped_from[number], 1.0)
        state.chosen[count + number] = state.dropped[number]


@inlined
def _keep(state: _State, count: int, parent: int) -> None:
    """Make the turbine on trial one of the chosen."""
    for slot in range(count):
        state.pair_wake_cost_eur[parent, state.chosen[slot]] = state.trial_wake_cost_eur[slot]
        state.pair_wake_cost_eur[state.chosen[slot], parent] = state.trial_wake_cost_eur[slot]
    state.chosen[count] = parent


@inlined
def _best_so_far(state: _State, current_eur: float, best_eur: float) -> float:
    """Remember the present layout if it is the best."""
    if current_eur <= best_eur + 1e-6:
        return best_eur
    for old in range(state.position.size):
        state.best_position[old] = state.position[old]
        state.best_going[old] = state.going[old]
    return current_eur


@inlined
def _night_cost_eur(problem: Problem, state: _State, count: int, on_trial: int) -> float:
    """Of the chosen, and of one more on the position `on_trial`, if there is one."""
    for slot in range(count):
        state.night.at[slot] = state.position[state.chosen[slot]]
    state.night.at[count] = on_trial
    return problem.wake_eur * night_loss(problem.noise, state.night, count + (on_trial != _NONE), state.going)


@inlined
def _try_quieting(
    problem: Problem, state: _State, count: int, new_eur: float, current_eur: float, temperature: float
) -> float:
    """Let one old turbine go for the sake of noise, or stay after all. Returns the value of the layout that is kept."""
    old = int(uniform(state.random_state) * problem.removal.size)
    if problem.noise.old[old, 0] == 0:
        return current_eur
    state.leaves_for_quiet[old] = not state.leaves_for_quiet[old]
    value_eur = new_eur - _cost_to_the_old(problem, state, count)
    value_eur -= _night_cost_eur(problem, state, count, _NONE)
    if value_eur >= current_eur or _accepts_worse(state, value_eur, current_eur, temperature):
        return value_eur
    state.leaves_for_quiet[old] = not state.leaves_for_quiet[old]
    return current_eur


@inlined
def _book(problem: Problem, state: _State, parent: int, at: int, sign: float) -> None:
    """Enter or strike out what a new turbine does to the old ones and to the budget."""
    state.position[parent] = at if sign > 0 else _NONE
    state.reasons_to_go[parent] += int(sign)
    for old in range(problem.removal.size):
        state.reasons_to_go[old] += int(sign) * problem.blockers[at, old]
        state.old_wake_cost_eur[old] += sign * problem.wake_cost_eur[at, old]
    for receptor in range(state.load.size):
        state.load[receptor] += sign * problem.budget.new[at, receptor]


@inlined
def _cost_to_the_old(problem: Problem, state: _State, count: int) -> float:
    """Also marks who goes: those that must, those that wakes ruin, and the cheapest until the budget is kept."""
    cost_eur = 0.0
    for old in range(problem.removal.size):
        goes = (state.reasons_to_go[old] > 0) | (state.old_wake_cost_eur[old] > problem.removal[old] + 1)
        goes |= state.leaves_for_quiet[old]
        state.going[old] = goes
        cost_eur += problem.removal[old] if goes else state.old_wake_cost_eur[old]
    return _with_room_made(problem, state, cost_eur) if count and state.load.size else cost_eur


@inlined
def _with_room_made(problem: Problem, state: _State, cost_eur: float) -> float:
    """A cost with that of removing old turbines until no receptor is over its limit; infinite if that fails."""
    budget = problem.budget
    receptors = range(state.load.size)
    for receptor in receptors:
        state.excess[receptor] = state.load[receptor] - budget.limit[receptor]
        for old in range(problem.removal.size):
            state.excess[receptor] += 0.0 if state.going[old] else budget.old[old, receptor]
    for old in state.cheapest:
        helps = False
        for receptor in receptors:
            helps |= (state.excess[receptor] > 0) & (budget.old[old, receptor] > 0)
        if helps and not state.going[old]:
            state.going[old] = True
            cost_eur += problem.removal[old] - state.old_wake_cost_eur[old]
            for receptor in receptors:
                state.excess[receptor] -= budget.old[old, receptor]
    for receptor in receptors:
        if state.excess[receptor] > 0:
            return np.inf
    return cost_eur
