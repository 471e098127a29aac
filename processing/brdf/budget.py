"""The uncertainty budget of one wavelength's BRDF, of its means and of its covered reflectance."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from processing.arrays import Array
from processing.brdf.exposures import exposure_shares
from processing.brdf.keys import BrdfKeys
from processing.brdf.lit import Signal
from processing.brdf.optics import Optics
from processing.brdf.paraboloid import Paraboloid, Rim, pixel_directions
from processing.brdf.totals import Scatter
from processing.jobs.regions import Region
from processing.jobs.work import Work
from processing.uncertainty import standards
from processing.uncertainty.budget import Effect, Term, itemised, of_mean, of_sum, total
from processing.uncertainty.gain import Gain, lag_s, lag_to_standard_s

_USUAL_BACKGROUND_LAG_S = 5.0
"""A background that bears no time is taken to follow 500 frames at 100 Hz."""
_SMALL_STEP = 1e-3
"""Of a standard uncertainty, for a derivative."""


def _geometry_errors(paraboloid: Paraboloid, optics: Optics, work: Work) -> list[Effect]:
    """The relative change in each pixel's Ω cos θ."""

    def projected_sr(step: Array) -> Array:
        column, row, radius_px, diameter_mm, focal_mm = nominal + _SMALL_STEP * step
        rim = Rim(centre_px=(column, row), radius_px=radius_px)
        sizes = {"diameter_mm": diameter_mm, "focal_length_mm": focal_mm}
        # The margin is negative so that no pixel drops off the rim in a step.
        shape = optics.directions.theta_deg.shape
        return pixel_directions(paraboloid.model_copy(update=sizes), rim, shape, -1).projected_sr

    rim, fitted = optics.rim, optics.fitted
    centre_u, radius_u = (fitted.centre_u_px, fitted.radius_u_px) if fitted else (0.0, 0.0)
    stated = {key: getattr(paraboloid, key) for key in ("diameter_u_mm", "focal_length_u_mm")}
    if missing := [key for key, value in stated.items() if value is None]:
        work.note(f"The paraboloid has no {' or '.join(missing)}, and was taken as exact in that.")
    sizes_mm = paraboloid.diameter_mm, paraboloid.focal_length_mm
    nominal = np.array([*rim.centre_px, rim.radius_px, *sizes_mm])
    steps = np.diag([centre_u, centre_u, radius_u, *(u or 0.0 for u in stated.values())])
    terms: tuple[Term, ...] = ("rim", "rim", "rim", "rim", "focal_length")
    return [
        Effect(term, (projected_sr(step) / optics.directions.projected_sr - 1) / _SMALL_STEP)
        for term, step in zip(terms, steps, strict=True)
        if step.any()
    ]


def _signal_errors(
    exposures: Sequence[Signal], reference: Signal | None, gain: Gain, work: Work
) -> tuple[list[Effect], list[Effect]]:
    """Relative changes in the sample's rate over the standard's, and changes in its background."""
    shares = exposure_shares(exposures)
    signed = list(zip(exposures, shares, strict=True))
    relative: list[Effect] = []
    if reference is not None:
        signed.append((reference, np.asarray(-1.0)))
        apart_s = max(lag_to_standard_s(each.lit, reference.lit, work) for each in exposures)
        relative.append(Effect("stability", np.asarray(gain.wander(apart_s))))
        relative.append(Effect("drift", np.asarray(gain.drifted(apart_s))))

    # Equal transmissions are one attenuator, which cancels if the standard was behind it too.
    attenuators: dict[float, Array] = defaultdict(lambda: np.asarray(0.0))
    for signal, share in signed:
        spec = signal.spec
        if u := standards.transmission_u(spec.transmission, spec.transmission_u, work):
            attenuators[spec.transmission] = (
                attenuators[spec.transmission] + share * u / spec.transmission
            )
    relative += [Effect("attenuator", change) for change in attenuators.values()]

    backgrounds = []
    for signal, share in zip(exposures, shares, strict=True):
        wander = gain.wander(lag_s(signal.lit, signal.dark) or _USUAL_BACKGROUND_LAG_S)
        change = np.where(share > 0, share * signal.background_rate, 0) * wander
        backgrounds.append(Effect("stability", change))
    return relative, backgrounds


@dataclass(frozen=True)
class Budgeting:
    """The errors that all wavelengths have in common."""

    standard_u: float | None
    """Relative. None if there is no standard."""
    gain: Gain
    is_flat_fielded: bool
    geometry: Sequence[Effect]

    @classmethod
    def of(cls, job: BrdfKeys, optics: Optics, has_gains: bool, work: Work) -> Self:
        share = None
        if (standard := job.standard) is not None:
            u = standards.reflectance_u(standard.reflectance, standard.reflectance_u, work)
            share = u / standard.reflectance
        geometry = _geometry_errors(job.paraboloid, optics, work)
        return cls(share, job.gain(has_gains, work), job.flat_field, geometry)

    def at_wavelength(
        self, scatter: Scatter, exposures: Sequence[Signal], reference: Signal | None, work: Work
    ) -> "ScatterBudget":
        return ScatterBudget(scatter, self, *_signal_errors(exposures, reference, self.gain, work))


@dataclass(frozen=True)
class ScatterBudget:
    scatter: Scatter
    common: Budgeting
    relative: Sequence[Effect]
    backgrounds: Sequence[Effect]

    @property
    def brdf_u_total(self) -> Array:
        return total(self._of_pixels)

    def of_region(self, region: Region) -> dict[Term, float]:
        return itemised(of_mean(self._of_pixels, self.scatter.brdf, region.window))

    def of_mean(self) -> dict[Term, float]:
        """Weighted by Ω cos θ, so that an error of geometry also moves the weights."""
        return itemised(self._of_weighted_mean(lambda change: change - self._mean(change)))

    def of_covered(self, reflectance: float, reflectance_u: float) -> dict[Term, float]:
        """Ω cos θ cancels in each pixel's part. Filled pixels are taken to err as the others do."""
        terms = itemised(self._of_weighted_mean(lambda change: change))
        covered_sr = float(np.nansum(self.scatter.directions.projected_sr))
        scale = covered_sr if np.isfinite(reflectance) else np.nan
        return {term: scale * u for term, u in terms.items()} | {"noise": reflectance_u}

    @cached_property
    def _of_pixels(self) -> list[Effect]:
        return [*self._of_rates, *self._of_geometry(np.zeros_like)]

    def _of_weighted_mean(self, reweighting: Callable[[Array], Array]) -> list[Effect]:
        return [*self._of_mean_rate, *of_sum(self._of_geometry(reweighting), self._weights)]

    @cached_property
    def _of_mean_rate(self) -> list[Effect]:
        return list(of_sum(self._of_rates, self._weights))

    @cached_property
    def _weights(self) -> Array:
        known = np.isfinite(self.scatter.brdf)
        projected_sr = np.where(known, self.scatter.directions.projected_sr, 0)
        return np.asarray(projected_sr / (projected_sr.sum() or 1))

    def _mean(self, image: Array) -> float:
        return float(np.sum(self._weights * image, where=self._weights > 0))

    def _by_geometry(self, error: Effect) -> Array:
        """The BRDF's relative change. A diffuser, as flat field or standard, takes some out."""
        spot = self.scatter.beam.spot
        if self.common.is_flat_fielded:
            return np.asarray(0.0 if spot is None else -np.nanmean(error.change[spot.core]))
        if spot is None:
            return self._mean(error.change) - error.change
        return -error.change

    def _of_geometry(self, reweighting: Callable[[Array], Array]) -> Iterator[Effect]:
        """`reweighting` turns a relative change in Ω cos θ into that of a pixel's weight."""
        for each in self.common.geometry:
            relative = self._by_geometry(each) + reweighting(each.change)
            yield self._shared(each.term, self.scatter.brdf * relative)

    @cached_property
    def _of_rates(self) -> list[Effect]:
        """All but the geometry's."""
        scatter, brdf, common = self.scatter, self.scatter.brdf, self.common
        effects = [
            Effect("noise", scatter.pixel_u, is_shared=False),
            Effect("noise", brdf * scatter.beam_share),
        ]
        if spread := common.gain.spread:
            effects.append(Effect("pixel_gains", brdf * spread, is_shared=False))
            if (spot := scatter.beam.spot) is not None:
                effects.append(Effect("pixel_gains", brdf * (spread / np.sqrt(spot.pixels))))
        if common.standard_u is not None:
            effects.append(Effect("standard", brdf * common.standard_u))
        per_rate = 1 / (scatter.beam.rate * scatter.directions.projected_sr)
        effects += [self._shared(each.term, brdf * each.change) for each in self.relative]
        return effects + [self._shared(e.term, per_rate * e.change) for e in self.backgrounds]

    def _shared(self, term: Term, change: Array) -> Effect:
        """A relative BRDF is divided by its own mean, which is 1."""
        if self.common.standard_u is None:
            change = change - self.scatter.brdf * self._mean(change)
        return Effect(term, change)
