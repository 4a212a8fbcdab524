from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import lil_array

from geowind.strategy.layout.packing import EMPTY, Lists, Packing, Placements

TYPES = np.array([(7200.0, 172.0), (6800.0, 163.0), (4200.0, 138.0)])


class Case:
    """Old turbines and positions on a flat field, in two groups. The main wind runs along x."""

    def __init__(self, seed, slots, positions, side_m, limit_kw=np.inf):
        random = np.random.default_rng(seed)
        self.xy = np.repeat(random.uniform(0, side_m, (positions, 2)), len(TYPES), axis=0)
        self.kw, self.rotor_m = np.tile(TYPES, (positions, 1)).T.copy()
        olds = random.uniform(0, side_m, (slots, 2))
        self.reaches = np.linalg.norm(olds[:, None] - self.xy, axis=2) < 500
        self.reaches[0, 0] = True
        self.allowed = random.random(self.kw.size) < 0.7
        self.group = np.arange(slots) % 2
        self.limit_kw = limit_kw

    def solve(self, only_allowed=False):
        (known,) = np.nonzero(self.allowed | (not only_allowed))
        place_m = np.pad(self.xy[known], ((0, 0), (0, 1)))
        axis = np.tile([1.0, 0, 0], (known.size, 1))
        placements = Placements(place_m, axis, self.rotor_m[known], self.kw[known], self.kw[known, None])
        choices = Lists.of_pairs(*np.nonzero(self.reaches[:, known]), self.group.size)
        packing = Packing.of(placements, choices, self.group, np.array([[self.limit_kw], [np.inf]]), (2.5, 2))
        chosen, _ = packing.solve(self.allowed[known])
        return np.where(chosen == EMPTY, EMPTY, known[chosen])

    def clash(self, one, other):
        along, across = self.xy[one] - self.xy[other]
        return np.hypot(along / 2.5, across / 2) < max(self.rotor_m[one], self.rotor_m[other])

    def most_kw(self):
        """By HiGHS, with a variable for each pair of slot and placement."""
        slot, placement = np.nonzero(self.reaches & self.allowed)
        clashes = [pair for pair in combinations(np.unique(placement), 2) if self.clash(*pair)]
        sums = [slot == one for one in np.unique(slot)] + [placement == one for one in np.unique(placement)]
        sums += [np.isin(placement, pair) for pair in clashes]
        constraints = [
            LinearConstraint(lil_array(np.array(sums, dtype=float)), ub=1),
            LinearConstraint(self.kw[placement] * (self.group[slot] == 0), ub=self.limit_kw),
        ]
        return -milp(-self.kw[placement], integrality=1, bounds=Bounds(0, 1), constraints=constraints).fun


@pytest.mark.parametrize("limit_kw", [np.inf, 15_500])
def test_the_packing_comes_near_the_optimum(limit_kw):
    """Few positions and mixed types are the hard case: one turbine more needs several others to shrink."""
    cases = [Case(seed, slots=9, positions=20, side_m=1100, limit_kw=limit_kw) for seed in range(8)]
    shares = [case.kw[np.setdiff1d(case.solve(), EMPTY)].sum() / case.most_kw() for case in cases]
    assert 0.96 <= min(shares) <= max(shares) <= 1 + 1e-6
    assert np.mean(shares) >= 0.98


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.integers(1, 25), st.sampled_from([np.inf, 4000, 20_000]))
def test_a_packing_is_legal_and_does_not_depend_on_placements_that_are_not_allowed(seed, slots, limit_kw):
    case = Case(seed, slots, positions=60, side_m=1800, limit_kw=limit_kw)
    case.allowed[0] = True
    chosen = case.solve()
    (filled,) = np.nonzero(chosen != EMPTY)
    assert case.reaches[filled, chosen[filled]].all()
    assert case.allowed[chosen[filled]].all()
    assert not any(case.clash(*pair) for pair in combinations(chosen[filled], 2))
    assert case.kw[chosen[filled]] @ (case.group[filled] == 0) <= limit_kw
    assert chosen.tolist() == case.solve(only_allowed=True).tolist()
