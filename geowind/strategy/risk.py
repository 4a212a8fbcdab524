"""The Monte Carlo draws over which every option of every turbine is valued."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field, ValidatorFunctionWrapHandler, WrapValidator
from scipy.special import ndtr, ndtri

from geowind.randomness import autoregressive, stream
from geowind.schema import Section, Share
from geowind.units import Floats

# Longer than the latest start and the longest life together.
YEARS_DRAWN = 102


def _criterion(given: Any, check: ValidatorFunctionWrapHandler) -> Any:
    try:
        return check(given)
    except ValueError:
        raise ValueError(
            'give "mean", or a percentile from "p1" to "p99", such as "p10" for a cautious owner'
        ) from None


class Risk(Section):
    """Standard deviations, as shares of the expected figure."""

    draws: Annotated[int, Field(ge=20, le=20_000)] = 200
    decide_by: Annotated[
        Literal["mean"] | Annotated[str, Field(pattern=r"^[pP][1-9]\d?$")], WrapValidator(_criterion)
    ] = "mean"
    yield_sd: Share
    yield_sd_atlas: Share | None = None
    yield_sd_raw: Share | None = None
    yield_sd_merra2: Share | None = None
    yield_sd_neighbours: Share | None = None
    yield_sd_measured: Share | None = None
    weather_sd: Share
    price_sd: Share
    price_persistence: Share
    award_sd: Share
    capex_sd: Share
    opex_sd: Share
    old_opex_sd: Share

    def spread_of_yield(self, basis: str) -> float:
        """`yield_sd` is that with the corrected atlas, and stands in for those that are not given."""
        own = getattr(self, f"yield_sd_{basis}", None)
        return self.yield_sd if own is None else float(own)

    def score(self, values: Floats, axis: int) -> Floats:
        """What the owner judges an option by."""
        if self.decide_by == "mean":
            return values.mean(axis=axis)
        return np.percentile(values, int(self.decide_by[1:]), axis=axis)


@dataclass(frozen=True)
class RiskDraws:
    """Factors on the expected figures, each with a mean of one.

    `weather` and `price` have the shape (draw, year), where year 1 is the first to decide; the others (draw, 1).
    All turbines share them, so that a turbine's result does not depend on its row or on the others.
    """

    long_term_yield: Floats
    weather: Floats
    price: Floats
    award: Floats
    capex: Floats
    opex: Floats
    old_opex: Floats
    yield_scores: Floats
    """The normal scores behind `long_term_yield`."""
    luck: Floats
    """Uniform from 0 to 1. An old turbine fails once its chance of having survived has fallen to this."""

    def yield_factor(self, sd: Floats | None) -> Floats:
        """`long_term_yield` for sites with spreads of their own, with the shape (site, draw, 1)."""
        if sd is None:
            return self.long_term_yield[None]
        spreads, which = np.unique(sd, return_inverse=True)
        factors = self.long_term_yield.mean() * _lognormal(self.yield_scores, spreads[:, None, None])
        return factors if spreads.size == 1 else factors[which]

    @property
    def count(self) -> int:
        return len(self.price)

    @classmethod
    def central(cls) -> "RiskDraws":
        """The one draw in which everything comes as expected."""
        once = np.ones((1, 1))
        yearly = np.ones((1, YEARS_DRAWN))
        return cls(once, yearly, yearly, once, once, once, once, 0 * once, 0 * once)

    @classmethod
    def drawn(cls, risk: Risk, seed: int) -> "RiskDraws":
        """Lognormal factors from a Latin hypercube. The price drifts off its path, and is drawn back towards it."""

        def scores(name: str, columns: int = 1) -> Floats:
            strata = ndtri((np.arange(risk.draws) + 0.5) / risk.draws)
            return stream(seed, name).permuted(np.tile(strata, (columns, 1)), axis=1).T

        shocks = scores("price", YEARS_DRAWN) * (np.arange(YEARS_DRAWN) > 0)
        drift = autoregressive(shocks.T, risk.price_persistence).T
        return cls(
            long_term_yield=_lognormal(scores("yield"), risk.yield_sd),
            weather=_lognormal(scores("weather", YEARS_DRAWN), risk.weather_sd),
            price=_lognormal(drift, risk.price_sd),
            award=_lognormal(scores("award"), risk.award_sd),
            capex=_lognormal(scores("capex"), risk.capex_sd),
            opex=_lognormal(scores("opex"), risk.opex_sd),
            old_opex=_lognormal(scores("old opex"), risk.old_opex_sd),
            yield_scores=scores("yield"),
            luck=ndtr(scores("failure")),
        )


def _lognormal(scores: Floats, sd: Floats | float) -> Floats:
    values = np.exp(np.sqrt(np.log1p(np.square(sd))) * scores)
    return np.ascontiguousarray(values / values.mean(axis=-2, keepdims=True))
