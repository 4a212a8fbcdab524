"""A major failure that is not worth repairing, which ends an old turbine before its owner would."""

from typing import Annotated

import numpy as np
from pydantic import Field

from geowind.schema import Positive, Section, Share
from geowind.units import Floats

REFERENCE_AGE_YEARS = 25
REFERENCE_KW = 600


class Failure(Section):
    """`chance` is that in one year, for a turbine of 600 kW at the age of 25."""

    chance: Annotated[Share, Field(le=0.5)] = 0.0
    age_growth: Annotated[float, Field(ge=0, le=1)] = 0.0
    size_exponent: Annotated[float, Field(ge=-5, le=5)] = 0.0
    largest_kw: Positive = 1000
    """Larger turbines are taken to fail as often as one of this rating."""

    def in_a_year(self, age_years: Floats, rated_kw: Floats) -> Floats:
        """A logistic hazard: ``odds = odds at the reference * (1 + age growth)^(age - 25) * (kW / 600)^exponent``.

        >>> round(float(Failure(chance=0.2, age_growth=1.0).in_a_year(27, 600)), 2)
        0.5
        """
        size = np.minimum(rated_kw, self.largest_kw) / REFERENCE_KW
        odds = self.chance / (1 - self.chance) * (1 + self.age_growth) ** (age_years - REFERENCE_AGE_YEARS)
        odds = odds * size**self.size_exponent
        return odds / (1 + odds)


def with_failures(by_stop_eur: Floats, chance: Floats, luck: Floats) -> Floats:
    """The value of each planned stop, if a failure may bring it forward, by (site, stop, draw).

    ``E[V(s)] = V(0) + sum over t <= s of S(t - 1) * (V(t) - V(t - 1))``, where ``S(t)`` is the chance of outliving year
    ``t``. `chance` is that of failing at the end of each year, by (site, stop), and `luck` is uniform over the draws.
    Each draw ends with its own failure, so that the percentiles show this risk. Its chance is too small for the draws
    to get the mean right, so they are moved to the exact one.
    """
    survival = np.cumprod(1 - chance[:, :-1], axis=1)
    added_eur = np.diff(by_stop_eur, axis=1)
    drawn_eur = added_eur * (survival[..., None] > luck)
    drawn_eur += (added_eur.mean(axis=2) * survival - drawn_eur.mean(axis=2))[..., None]
    return np.cumsum(np.concatenate([by_stop_eur[:, :1], drawn_eur], axis=1), axis=1)
