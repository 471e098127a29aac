"""Fits `DL = offset + IT · rate(T)` to blackbody points, and scores the fit in kelvin."""

from dataclasses import dataclass, replace

import numpy as np

from processing.arrays import Array
from processing.calibration.curve import Curve
from processing.calibration.models import RateModel
from processing.calibration.points import Points
from processing.planck import spectral_radiance

# Steps of 0.04 %, so that reading between the rows errs by well under a millikelvin.
CURVE_TEMPERATURES_K = np.geomspace(120.0, 3500.0, 8000)
_SEARCH_K = np.linspace(-80.0, 80.0, 801)


@dataclass(frozen=True)
class Housing:
    """The optics' own glow, which follows the housing's temperature by Planck's law."""

    reference_k: float
    wavelength_um: float
    rate: float = 0.0
    """The glow at the reference temperature, in DL/µs. Zero where it was not measured."""

    def relative_change(self, housing_k: Array | float) -> Array:
        reference = spectral_radiance(self.wavelength_um, self.reference_k)
        return spectral_radiance(self.wavelength_um, housing_k) / reference - 1

    def extra_rate(self, housing_k: Array | float) -> Array:
        return self.rate * self.relative_change(housing_k)


@dataclass(frozen=True)
class Fit:
    model: RateModel
    shape: Array
    coefficients: Array
    constant: float
    """The part of the rate that does not come from the scene."""
    offset_dl: float
    """With one integration time it includes the constant, which is then zero."""
    housing: Housing | None

    def rate(self, temperature_k: Array) -> Array:
        return self.model.terms(temperature_k, self.shape) @ self.coefficients + self.constant

    def ideal_rates(self, points: Points) -> Array:
        """What each point says of a perfect blackbody's rate, at the reference housing."""
        seen = (points.signal_dl - self.offset_dl) / points.integration_time_us
        if self.housing is not None and points.housing_k is not None:
            seen = seen - self.housing.extra_rate(points.housing_k)
        room = self.rate(np.array([points.ambient_k]))
        return np.asarray((seen - (1 - points.emissivity) * room) / points.emissivity)

    def residuals_dl(self, points: Points) -> Array:
        excess = self.ideal_rates(points) - self.rate(points.temperature_k)
        return excess * points.emissivity * points.integration_time_us

    def curve(self, centre_k: float) -> Curve:
        rates = self.rate(CURVE_TEMPERATURES_K)
        return Curve.rising_around(CURVE_TEMPERATURES_K, rates, centre_k)

    def parameters(self) -> dict[str, float]:
        names = (*self.model.coefficient_names, *self.model.shape_names, "constant")
        values = (*self.coefficients, *self.shape, self.constant)
        return dict(zip(names, map(float, values), strict=True))


def fit_model(
    model: RateModel, points: Points, housing: Housing | None, start: Array | None = None
) -> Fit:
    """Least squares in counts. The linear unknowns are solved exactly for each trial shape."""
    from scipy.optimize import least_squares  # slow to load, and using a calibration needs none

    fixed = _fixed_columns(points, housing)

    def solve(shape: Array) -> tuple[Array, Array]:
        design = np.column_stack([_scene_columns(model, shape, points), *fixed.values()])
        scale = np.maximum(np.linalg.norm(design, axis=0), 1e-300)
        solution = np.linalg.lstsq(design / scale, points.signal_dl)[0] / scale
        return solution, points.signal_dl - design @ solution

    trials = [np.array(trial) for trial in model.starts] if start is None else [start]
    shape = trials[0]
    if len(trials) > 1:
        shape = min(trials, key=lambda trial: float(np.sum(solve(trial)[1] ** 2)))
    if shape.size:
        shape = least_squares(
            lambda trial: solve(trial)[1], shape, bounds=model.bounds, x_scale="jac", max_nfev=200
        ).x
    coefficients, rest = np.split(solve(shape)[0], [len(model.coefficient_names)])
    found = dict(zip(fixed, map(float, rest), strict=True))
    if housing is not None:
        housing = replace(housing, rate=found.get("housing", 0.0))
    return Fit(model, shape, coefficients, found.get("constant", 0.0), found["offset"], housing)


def left_out_errors_k(fit: Fit, points: Points) -> Array:
    """For each temperature: the error there of the model fitted to all the others."""
    levels, temperatures_k = points.levels(), points.level_temperatures_k()
    errors = np.full(len(temperatures_k), np.nan)
    if len(temperatures_k) <= fit.model.unknowns:
        return errors
    for level, temperature_k in enumerate(temperatures_k):
        others, left_out = points.where(levels != level), points.where(levels == level)
        refit = fit_model(fit.model, others, fit.housing, fit.shape)
        # Short exposures say little about the rate, so they count for less.
        excess = refit.ideal_rates(left_out) - refit.rate(left_out.temperature_k)
        mean_excess = np.average(excess, weights=left_out.integration_time_us**2)
        nearby_k = np.maximum(temperature_k + _SEARCH_K, 1.0)
        nearby = Curve.rising_around(nearby_k, refit.rate(nearby_k), temperature_k)
        seen = refit.rate(np.array([temperature_k])) + mean_excess
        errors[level] = nearby.temperature_k(seen)[0] - temperature_k
    return errors


def rate_uncertainty(fit: Fit, points: Points, temperatures_k: Array) -> Array:
    """The standard uncertainty of the fitted rate, from the points' scatter about it."""
    gains = linearised(fit, points, temperatures_k)[1][:-1]
    return np.asarray(scatter_dl(fit, points) * np.linalg.norm(gains, axis=1))


def scatter_dl(fit: Fit, points: Points) -> float:
    """Of the points about the fit. NaN if there is none to spare."""
    unknowns = len(fit.coefficients) + len(fit.shape) + len(_fixed_columns(points, fit.housing))
    if (freedom := len(points) - unknowns) < 1:
        return np.nan
    return float(np.sqrt(np.sum(fit.residuals_dl(points) ** 2) / freedom))


def linearised(fit: Fit, points: Points, temperatures_k: Array) -> tuple[Array, Array]:
    """Orthonormal changes in the points' counts, as columns, and what each does to the fit.

    The fit's rows are its rates at these temperatures, and last its offset.
    """
    from scipy.optimize import approx_fprime

    fixed = _fixed_columns(points, fit.housing)
    steps = 1e-6 * (np.abs(fit.shape) + 1)
    by_points = [_scene_columns(fit.model, fit.shape, points)]
    by_curve = [fit.model.terms(temperatures_k, fit.shape)]
    if fit.shape.size:
        by_points.append(
            approx_fprime(
                fit.shape, lambda s: _scene_columns(fit.model, s, points) @ fit.coefficients, steps
            )
        )
        by_curve.append(
            approx_fprime(fit.shape, lambda s: replace(fit, shape=s).rate(temperatures_k), steps)
        )
    design = np.column_stack([*by_points, *fixed.values()])
    in_rate = [np.full(len(temperatures_k), float(name == "constant")) for name in fixed]
    scale = np.maximum(np.linalg.norm(design, axis=0), 1e-300)
    in_offset = np.zeros(design.shape[1])
    in_offset[-len(fixed)] = 1.0
    by_unknowns = np.vstack([np.column_stack([*by_curve, *in_rate]), in_offset])
    changes, triangle = np.linalg.qr(design / scale)
    return changes, (by_unknowns / scale) @ np.linalg.pinv(triangle)


def _scene_columns(model: RateModel, shape: Array, points: Points) -> Array:
    """A real blackbody also reflects the room: ε B(T) + (1 − ε) B(ambient)."""
    terms = model.terms(np.append(points.temperature_k, points.ambient_k), shape)
    emitted, reflected = terms[:-1], terms[-1]
    sent = points.emissivity * emitted + (1 - points.emissivity) * reflected
    return np.asarray(points.integration_time_us[:, None] * sent)


def _fixed_columns(points: Points, housing: Housing | None) -> dict[str, Array]:
    """The terms that every model shares, as far as these points can tell them apart."""
    columns: dict[str, Array] = {"offset": np.ones(len(points))}
    if points.separates_offset():
        columns["constant"] = points.integration_time_us
    if housing is not None and points.housing_k is not None and points.separates_housing():
        columns["housing"] = points.integration_time_us * housing.relative_change(points.housing_k)
    return columns
