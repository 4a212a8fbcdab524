"""From the gross AEP to the energy that is paid for: wakes, the other losses, and the site quality."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from geowind.runtime.batches import in_parallel
from geowind.runtime.progress import silent
from geowind.turbine import TurbineType
from geowind.units import Bools, Floats, Ints
from geowind.wind import losses, reference_site, wakes
from geowind.wind.climate import Climate
from geowind.wind.months import Hubs
from geowind.wind.wakes import Exposure, Rotors


@dataclass(frozen=True)
class LossChain:
    """All that lies between the gross AEP and the energy that is paid for, but for ageing."""

    rotors: Rotors
    """The turbines, and after them their neighbours outside the region."""
    flat_wake: float | None
    """If it is given, no wakes are worked out."""
    wake_decay: float | None
    """Jensen's constant. If it is not given, it follows from the shear."""
    flat_losses: Mapping[str, float]
    kept_under_permit: Floats
    """The share that each standing turbine's own curtailments leave. A successor does not inherit them."""

    def wakes(
        self, hubs: Hubs, climate: Climate, candidates: Sequence[TurbineType]
    ) -> tuple[list[Exposure] | None, Floats]:
        """Each variant's exposure, and its wake loss on each spot while all other turbines stand as they do today."""
        sites = len(hubs.curve)
        variants = range(1 + len(candidates))
        if self.flat_wake is not None:
            return None, np.full((sites, len(variants)), self.flat_wake)
        decay = np.full(sites, self.wake_decay) if self.wake_decay else wakes.decay_from_shear(climate.shear)
        standing = self.rotors.take(slice(sites))
        targets = [standing, *(wakes.rotors_of(turbine, standing.lon, standing.lat) for turbine in candidates)]

        def exposure(variant: int) -> Exposure:
            weibull = climate.weibull_a_ms[:, variant], climate.weibull_k[:, variant]
            return Exposure(wakes.response(hubs.power_kw, hubs.curve[:, variant], *weibull), climate.rose, decay)

        exposures = [exposure(variant) for variant in variants]
        lost = in_parallel(lambda at: wakes.wake_loss(targets[at], exposures[at], self.rotors), variants, "", silent)
        return exposures, np.stack(lost, axis=1)

    def kept(self, wake: Floats) -> Floats:
        """The share that wakes and permits leave, by (site, variant)."""
        kept = 1 - wake
        kept[:, 0] *= self.kept_under_permit
        return kept

    def paid_share(self, wake: Floats) -> Floats:
        """``(1 - wake) * (1 - permit curtailment) * product(1 - flat loss)``, by (site, variant)."""
        return self.kept(wake) * losses.efficiency(self.flat_losses)


@dataclass(frozen=True)
class Yields:
    """The arrays have the shape (site, variant): first the turbine that stands there, then each candidate."""

    candidates: Sequence[TurbineType]
    hubs: Hubs
    climate: Climate
    rotors: Rotors
    """The turbines, and after them their neighbours outside the region."""
    exposures: list[Exposure] | None
    """Of each variant; None where wakes are a flat loss."""
    wake: Floats
    """The share lost among today's neighbours."""
    paid_mwh: Floats
    """The AEP that the owner is paid for, before ageing."""
    site_quality: Floats
    statutory_quality: Floats
    """Of the standing turbine alone, against the reference site of the statutory tariffs."""

    def wakes_over_time(self, home: Ints, variant: Ints, rotors: Rotors, running: Bools) -> Floats:
        """The wake loss by (year, turbine), where `running` says who stands when. Neighbours outside always stand.

        Each turbine has the wind of a `variant` on its `home` site. Any further `rotors` only cast wakes.
        """
        assert self.exposures is not None
        outside = self.rotors.take(slice(len(self.wake), None))
        standing = np.pad(running, ((0, 0), (0, outside.lon.size)), constant_values=True)
        exposure = wakes.exposure_of(self.exposures, home, variant)
        return wakes.wake_losses(rotors.take(slice(home.size)), exposure, Rotors.joined([rotors, outside]), standing)


def net_yields(
    hubs: Hubs, climate: Climate, candidates: Sequence[TurbineType], chain: LossChain, certified_kw: Floats
) -> Yields:
    """Apply the losses. The site quality is the site's yield over the reference yield (EEG, Anlage 2).

    `certified_kw` are the power curves before smoothing, which the law's reference yield uses.
    """
    exposures, wake = chain.wakes(hubs, climate, candidates)
    waked_mwh = climate.gross_mwh * chain.kept(wake)
    site_yield_mwh = waked_mwh * losses.site_yield_efficiency(chain.flat_losses)

    def quality(reference_ms: Floats) -> Floats:
        return site_yield_mwh / reference_site.reference_yield_mwh(certified_kw, hubs.curve, reference_ms)

    return Yields(
        candidates=candidates,
        hubs=hubs,
        climate=climate,
        rotors=chain.rotors,
        exposures=exposures,
        wake=wake,
        paid_mwh=waked_mwh * losses.efficiency(chain.flat_losses),
        site_quality=quality(reference_site.reference_speed_ms(hubs.height_m)),
        statutory_quality=quality(reference_site.statutory_reference_speed_ms(hubs.height_m))[:, 0],
    )
