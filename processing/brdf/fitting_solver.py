"""Least squares for BRDF models: the search, the covariance, and the choice among them."""

import math
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from scipy.optimize import least_squares, nnls

from processing.arrays import Array
from processing.brdf.fitting_lobes import Lobe, lobe_of
from processing.brdf.fitting_readings import MOST_MISFIT, NO_MISFIT, Readings
from processing.brdf.models import BrdfModel
from processing.results.keys import uncertainty_key

LEAST_VALUES = 12
NARROWEST_RAD = 1e-4

_STARTS_REFINED = 2
_FLOOR_CHI2 = 16.0
_RINGS, _SECTORS = 6, 4
_STEP = 1e-6
_UNKNOWN_AXIS_U_DEG = 180 / math.sqrt(12)


@dataclass(frozen=True, eq=False)
class Solution:
    name: str
    lobe: Lobe
    free: Array
    covariance: Array
    modelled: Array
    weighting: float
    """The s that the residuals were taken with."""
    misfit: float
    """The typical relative departure from the model, beyond the noise."""
    reduced_chi2: float
    """Of the noise alone. NaN if that is not known."""
    is_unresolved: bool
    """The lobe is as narrow as the search allows."""

    @property
    def model(self) -> BrdfModel:
        return self.lobe.model(self.free)

    @property
    def misfit_share(self) -> float:
        """How far the truth may lie above the model, as a share of it. A misfit is a logarithm."""
        return math.expm1(self.misfit)

    def uncertainty(self, quantity: Callable[[BrdfModel], Any], period: Any = np.inf) -> Array:
        """Of numbers that follow from the model, by their derivatives."""
        value, slopes = np.asarray(quantity(self.model)), []
        for index, step in enumerate(_STEP * np.maximum(np.abs(self.free), 1e-3)):
            moved = self.free + step * (np.arange(len(self.free)) == index)
            change = np.asarray(quantity(self.lobe.model(moved))) - value
            wraps = np.abs(change) > period / 2
            slopes.append((change - np.sign(change) * np.where(wraps, period, 0)) / step)
        variance = np.einsum("i...,ij,j...->...", slopes, self.covariance, slopes)
        return np.asarray(np.sqrt(np.maximum(variance, 0)))

    def entry(self, scale_u: float = 0.0) -> dict[str, Any]:
        """The parameters and the misfit. `scale_u` is a relative noise that all values share."""
        values = _parameters(self.model)
        periods = np.array([180 if key == "axis_deg" else np.inf for key in values])
        errors = self.uncertainty(lambda model: list(_parameters(model).values()), periods)
        entry: dict[str, Any] = {"model": self.name}
        for (key, value), u in zip(values.items(), errors.tolist(), strict=True):
            if key in ("reflectance", "diffuse", "a_per_sr"):
                u = math.hypot(u, value * scale_u)
            elif key == "axis_deg":
                u = min(u, _UNKNOWN_AXIS_U_DEG)
            entry |= {key: value, uncertainty_key(key): u}
        return entry | {"misfit": self.misfit, "reduced_chi2": self.reduced_chi2}


def solve(
    names: Sequence[str],
    readings: Readings,
    narrowest_rad: float = NARROWEST_RAD,
    isotropic: bool = False,
) -> list[Solution]:
    """Fit each model. The best is first, by the Bayesian information criterion."""
    thinned = readings.thinned()
    solutions = []
    for name in names:
        lobe = lobe_of(name, isotropic)
        free = _Search(lobe, thinned, narrowest_rad).explore()
        solutions.append(_Search(lobe, readings, narrowest_rad).finish(name, free))
    weighting, count = min(each.weighting for each in solutions), len(readings.brdf)

    def criterion(solution: Solution) -> float:
        chi2 = max(readings.chi2(solution.modelled, weighting), 1e-12 * count)
        return count * math.log(chi2) + len(solution.free) * math.log(count)

    return sorted(solutions, key=criterion)


@dataclass(frozen=True)
class _Search:
    lobe: Lobe
    readings: Readings
    narrowest: float

    def seen(self, free: Sequence[float] | Array) -> Array:
        return self.readings.rays.seen(self.lobe.model(free))

    def explore(self) -> Array:
        """From a grid of shapes to the neighbourhood of the best fit."""
        if not self.lobe.widest:
            return np.array([np.pi * np.median(self.readings.brdf)])
        starts = sorted(map(self._start, self.lobe.shapes(self.narrowest)), key=lambda s: s[0])
        tried = [self._refine(free, MOST_MISFIT, 1e-4) for _, free in starts[:_STARTS_REFINED]]
        best = min(tried, key=lambda found: found.cost)
        for _ in range(2):
            weighting = self.readings.misfit(self.seen(best.x))
            best = self._refine(best.x, weighting, 1e-6)
        # A floor that the data do not ask for would only blur the other parameters.
        bare = self._refine(best.x[:-1], weighting, 1e-6)
        gain = (bare.cost - best.cost) * len(self.readings.brdf)
        return np.asarray(best.x if gain > _FLOOR_CHI2 * best.cost else bare.x)

    def finish(self, name: str, free: Array) -> Solution:
        readings, count = self.readings, len(self.readings.brdf)
        for _ in range(4):
            weighting = readings.misfit(self.seen(free))
            found = self._refine(free, weighting, 1e-7)
            free, modelled = found.x, self.seen(found.x)
            if readings.misfit(modelled) > 0.8 * weighting:
                break
        spread = 2 * found.cost / (count - len(free))
        scaling = max(spread, 1) if readings.knows_noise else spread
        inverse = _inverse(found.jac.T @ found.jac)
        covariance, misfit = inverse * scaling, 0.0
        if weighting > NO_MISFIT:
            covariance = covariance + self._between_zones(found.jac * found.fun[:, None], inverse)
            misfit = weighting * math.sqrt(scaling)
        chi2 = readings.chi2(modelled, NO_MISFIT) if readings.knows_noise else math.nan
        lowest = self.lobe.bounds(self.narrowest, len(free))[0]
        # A lobe that holds no light has whatever width.
        matters = free[0] > 3 * math.sqrt(max(inverse[0, 0] * scaling, 0))
        return Solution(
            name=name,
            lobe=self.lobe,
            free=free,
            covariance=covariance,
            modelled=modelled,
            weighting=weighting,
            misfit=misfit,
            reduced_chi2=chi2 / (count - len(free)),
            is_unresolved=bool(len(free) > 1 and matters and free[1] < lowest[1] + 0.01),
        )

    def _start(self, shape: Sequence[float]) -> tuple[float, Array]:
        """The cost and the free numbers, with the height and the floor that suit a shape."""
        readings = self.readings
        basis = np.stack([self.seen([1, *shape]), np.full(len(readings.brdf), 1 / np.pi)], axis=1)
        weights = np.sqrt(readings.counts) / np.hypot(readings.noise, MOST_MISFIT * readings.brdf)
        (height, floor), _ = nnls(basis * weights[:, None], readings.brdf * weights)
        cost = readings.chi2(basis @ (height, floor), MOST_MISFIT)
        return cost, np.array([height, *shape, floor])

    def _refine(self, free: Array, weighting: float, tolerance: float) -> Any:
        return least_squares(
            lambda trial: self.readings.residuals(self.seen(trial), weighting),
            free,
            bounds=self.lobe.bounds(self.narrowest, len(free)),
            x_scale="jac",
            ftol=tolerance,
            max_nfev=40,
        )

    def _between_zones(self, pulls: Array, inverse: Array) -> Array:
        """A model's misfit does not average away over pixels, since neighbours share it.

        So this is the covariance that follows from how zones of directions pull against each other.
        """
        rays = self.readings.rays
        rank = np.argsort(np.argsort(rays.from_mirror_deg))
        offset = rays.outgoing + rays.incident
        turn = np.arctan2(offset[:, 1], offset[:, 0]) / math.tau % 1
        zone = rank * _RINGS // len(rank) * _SECTORS + (turn * _SECTORS).astype(int) % _SECTORS
        shifts = inverse @ np.array([np.bincount(zone, pull) for pull in pulls.T])
        return np.asarray(shifts @ shifts.T)


def _inverse(curvature: Array) -> Array:
    """What the data do not fix gets a huge variance, where a pseudo-inverse would give none."""
    scale = np.sqrt(np.maximum(np.diag(curvature), 1e-24))
    scales = np.outer(scale, scale)
    return np.asarray(np.linalg.inv(curvature / scales + 1e-12 * np.eye(len(scale))) / scales)


def _parameters(model: Any) -> dict[str, float]:
    return asdict(model)
