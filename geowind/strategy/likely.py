"""The likely course of a fleet: the forecast's totals, each with a range that holds eight of ten outcomes."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.sparse import csr_array
from scipy.special import betaincinv

from geowind.strategy.forecast import Chances, ForecastModel
from geowind.units import Floats, Ints

RANGE = (0.1, 0.9)


@dataclass(frozen=True)
class Forecast:
    """The chances of a fleet's turbines, and what is at stake for each."""

    years: Ints
    chances: Chances
    farm: Ints
    rated_mw: Floats
    new_mw: Floats
    """What is built for a turbine if it is repowered."""
    model: ForecastModel

    def by_turbine(self, ids: pd.Series) -> pd.DataFrame:
        """A row for each turbine and year."""
        return pd.DataFrame(
            {
                "id": ids.repeat(self.years.size).to_numpy(),
                "year": np.tile(self.years, len(ids)),
                "chance_gone": self.chances.gone.ravel(),
                "chance_repowered": self.chances.repowered.ravel(),
            }
        )

    def at_the_horizon(self) -> dict[str, Floats | int]:
        return {
            "forecast_year": int(self.years[-1]),
            "chance_gone": self.chances.gone[:, -1],
            "chance_repowered": self.chances.repowered[:, -1],
        }

    def by_year(self) -> pd.DataFrame:
        """The fleet's totals by 1 January of each year."""
        return self._totals(np.zeros(self.farm.size, dtype=int), slice(None))

    def by_group(self, group: Ints) -> pd.DataFrame:
        """The totals at the horizon, a row for each group. Groups are numbered from 0."""
        return self._totals(group, slice(-1, None))

    def _totals(self, group: Ints, years: slice) -> pd.DataFrame:
        gone = self.chances.gone[:, years]
        repowered = self.chances.repowered[:, years]
        pace_sd = self.model.pace_sd
        fates = LinkedFates(group, self.farm, self.model.farm_correlation)
        totals = {
            "gone": fates.count(gone, pace_sd),
            "gone_mw": fates.with_range(gone, self.rated_mw, pace_sd),
            "repowered": fates.count(repowered, pace_sd),
            "repowered_mw": fates.with_range(repowered, self.rated_mw, pace_sd),
            "new_mw": fates.with_range(repowered, self.new_mw, pace_sd, self.model.new_mw_sd),
        }
        return pd.DataFrame(
            {
                f"likely_{name}{ending}": figures.ravel()
                for name, found in totals.items()
                for ending, figures in zip(("", "_low", "_high"), found, strict=True)
            }
        )


class LinkedFates:
    """Sums over groups of turbines whose fates go together: closely within a farm, and all by the pace of the times."""

    def __init__(self, group: Ints, farm: Ints, farm_correlation: float) -> None:
        _, first, part = np.unique(group * (farm.max() + 1) + farm, return_index=True, return_inverse=True)
        self._by_group = _adding(group)
        self._by_part = _adding(part)
        self._parts_by_group = _adding(group[first])
        self._correlation = farm_correlation

    def count(self, chance: Floats, pace_sd: float) -> tuple[Floats, Floats, Floats]:
        """The expected number of turbines, and the low and the high one, which are whole unless that excludes it."""
        mean, low, high = self.with_range(chance, np.ones(len(chance)), pace_sd)
        return mean, np.minimum(low.round(), mean), np.maximum(high.round(), mean)

    def with_range(
        self, chance: Floats, amount: Floats, pace_sd: float, amount_sd: float = 0
    ) -> tuple[Floats, Floats, Floats]:
        """The expected sum of the amounts ``w`` that come with the chances ``p``, and the low and the high one.

        With ``s = w * sqrt(p * (1 - p))`` and the correlation ``rho`` within a farm, the variance is
        ``(1 - rho) * sum(s^2) + rho * sum_over_farms(sum(s)^2) + (pace_sd * sum(w * p * (1 - p)))^2``.
        All amounts may also be off together, by the share `amount_sd`.
        """
        amount = amount[:, None]
        mean = self._by_group @ (amount * chance)
        unsettled = chance * (1 - chance)
        spread = amount * np.sqrt(unsettled)
        variance = (
            (1 - self._correlation) * (self._by_group @ spread**2)
            + self._correlation * (self._parts_by_group @ (self._by_part @ spread) ** 2)
            + (pace_sd * (self._by_group @ (amount * unsettled))) ** 2
            + (amount_sd * mean) ** 2
        )
        least = self._by_group @ (amount * (chance == 1))
        most = self._by_group @ (amount * (chance > 0))
        low, high = (_beta_quantile(share, mean, variance, least, most) for share in RANGE)
        return mean, np.minimum(low, mean), np.maximum(high, mean)


def _adding(group: Ints) -> csr_array:
    """The matrix that adds up the rows of each group."""
    return csr_array((np.ones(group.size), (group, np.arange(group.size))))


def _beta_quantile(share: float, mean: Floats, variance: Floats, least: Floats, most: Floats) -> Floats:
    """Of the beta distribution between two bounds that has this mean and variance, by the method of moments."""
    tiny = 1e-9
    width = most - least
    middle = np.clip((mean - least) / np.maximum(width, tiny), tiny, 1 - tiny)
    concentration = np.clip(middle * (1 - middle) * width**2 / np.maximum(variance, tiny) - 1, 0.01, 1e6)
    return least + width * betaincinv(middle * concentration, (1 - middle) * concentration, share)
