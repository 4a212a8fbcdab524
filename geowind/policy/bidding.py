"""The best bids over repeated auction rounds (Piel 2021, 3.3), by backward induction.

Profits are per MWh, and are weighed by the present value of the project's energy afterwards.
"""

import math
from dataclasses import dataclass

import numpy as np

from geowind.units import Floats


@dataclass(frozen=True)
class Bids:
    """One entry per round. `chance` is that of winning the round, if the bidder is still in the game."""

    bid: Floats
    chance: Floats
    profit: Floats
    """Expected per MWh from this round on, as seen at this round."""

    @property
    def chance_by_round(self) -> Floats:
        return 1 - np.cumprod(1 - self.chance)


def learning_factor(installed_gw: Floats, start_gw: float, learning_rate: float) -> Floats:
    """How far costs have fallen (eq. 7.7 and 7.8): by the learning rate with each doubling of capacity.

    >>> round(float(learning_factor(np.array(100.0), 50, 0.098)), 3)
    0.902
    """
    return (installed_gw / start_gw) ** math.log2(1 - learning_rate)


def pay_as_bid(prices: Floats, chances: Floats, cost: float, discount: float) -> Bids:
    """A winner is paid the bid. `chances` (round, price) is the chance that the clearing price reaches each price."""
    return _induce(prices, chances, (prices - cost) * chances, discount)


def uniform_price(prices: Floats, chances: Floats, cost: float, discount: float, truthful: bool = False) -> Bids:
    """A winner is paid the clearing price.

    The paper bids the cost (eq. 7.6), which `truthful` does too. That is best in the last round only: before it,
    winning gives up the later rounds, so the best bid is the cost plus what those are worth.
    """
    exactly = -np.diff(chances, append=0, axis=1)
    rewards = np.cumsum(((prices - cost) * exactly)[:, ::-1], axis=1)[:, ::-1]
    return _induce(prices, chances, rewards, discount, cost, truthful)


def _induce(
    prices: Floats, chances: Floats, rewards: Floats, discount: float, cost: float | None = None, truthful: bool = False
) -> Bids:
    """With a `cost`, the bid is known in closed form; without, it is searched for. Staying out is always open."""
    rows, later = [], 0.0
    for chance, reward in zip(chances[::-1], rewards[::-1], strict=True):
        waiting = discount * later
        worth = np.append(reward + (1 - chance) * waiting, waiting)
        if cost is None:
            best = int(worth.argmax()) if worth.max() > waiting else prices.size
        else:
            best = int(np.searchsorted(prices, cost + (0 if truthful else waiting) - 1e-9))
        later = float(worth[best])
        rows.append((prices[best], chance[best], later) if best < prices.size else (np.nan, 0.0, later))
    return Bids(*np.array(rows[::-1]).T)
