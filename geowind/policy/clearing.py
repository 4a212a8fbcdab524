"""What a bidder expects of the clearing price. Chances have the shape (round, price): that it reaches each price."""

import numpy as np
from scipy.special import ndtr

from geowind.finance.distributions import Distribution
from geowind.units import Floats


def stated_chances(prices: Floats, first_round: Distribution, learning: Floats, floor_only: bool) -> Floats:
    """Learning lowers the whole distribution, or only its lower bound, as in Piel 2021, 3.4.1."""
    if floor_only and first_round.low is not None:
        rounds = [first_round.model_copy(update={"low": first_round.low * factor}) for factor in learning]
        return np.array([distribution.at_least(prices) for distribution in rounds])
    return first_round.at_least(prices / learning[:, None])


def fit_steps(past_prices: Floats) -> float:
    """The root mean square of the change in the logarithm of price from one round to the next."""
    return max(float(np.sqrt(np.mean(np.diff(np.log(past_prices)) ** 2))), 1e-6)


def fitted_chances(prices: Floats, last_price: float, step: float, learning: Floats) -> Floats:
    """A random walk from the last round. Past prices trend too much to be taken for draws of one distribution."""
    spread = step * np.sqrt(np.arange(1, learning.size + 1))[:, None]
    return ndtr(np.log(last_price * learning[:, None] / prices) / spread)
