"""Fits every model that the points allow, so that they can be compared in kelvin."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from processing.arrays import Array
from processing.calibration import models
from processing.calibration.curve import Curve
from processing.calibration.fit import Fit, Housing, fit_model, left_out_errors_k
from processing.calibration.models import MODEL_NAMES, ModelName, RateModel
from processing.calibration.points import Points
from processing.calibration.response import HIGHEST_ORDER, Response
from processing.errors import InputError
from processing.planck import C2, ZERO_CELSIUS_K

# A higher order extrapolates worse, so it must earn its place.
_WORTHWHILE_GAIN = 0.8
# Less than a count is rounding, through which a model can be made to rise.
_LEAST_RISE_DL = 1.0
_HOUSING_RANGE_C = (-100.0, 150.0)


@dataclass(frozen=True)
class Candidate:
    fit: Fit
    curve: Curve
    left_out_errors_k: Array

    @property
    def error_k(self) -> float:
        """RMS over the temperatures, each left out in turn."""
        return float(np.sqrt(np.mean(self.left_out_errors_k**2)))


def compare_models(
    points: Points,
    response: Response | None,
    response_is_measured: bool,
    names: Sequence[ModelName] = MODEL_NAMES,
) -> dict[ModelName, Candidate | str]:
    """Each model's fit, or the reason why it has none."""
    housing = _housing(points, response)
    candidates: dict[ModelName, Candidate | str] = {}
    if "band" in names:
        candidates["band"] = _band(points, response, response_is_measured, housing)
    for model in (models.sakuma_hattori(), models.rbf(), models.polynomial()):
        if model.name in names:
            candidates[model.name] = _candidate(model, points, housing)
    return candidates


def _band(
    points: Points, response: Response | None, is_measured: bool, housing: Housing | None
) -> Candidate | str:
    if response is None:
        return "needs band_um or response"
    best = _candidate(models.band(response, 0), points, housing)
    for order in range(1, 1 if is_measured else HIGHEST_ORDER + 1):
        richer = _candidate(models.band(response, order), points, housing)
        if isinstance(richer, Candidate) and (
            isinstance(best, str) or richer.error_k < _WORTHWHILE_GAIN * best.error_k
        ):
            best = richer
    return best


def _candidate(model: RateModel, points: Points, housing: Housing | None) -> Candidate | str:
    if points.level_count() < model.unknowns:
        return (
            f"needs {model.unknowns} blackbody temperatures inside the linear range, "
            f"and there are {points.level_count()}"
        )
    fit = fit_model(model, points, housing)
    curve = fit.curve(float(np.median(points.temperature_k)))
    rise_dl = np.ptp(curve.rate(points.temperature_k)) * points.integration_time_us.max()
    if not rise_dl >= _LEAST_RISE_DL:
        return "does not rise with temperature over these points"
    return Candidate(fit, curve, left_out_errors_k(fit, points))


def _housing(points: Points, response: Response | None) -> Housing | None:
    if points.housing_k is None or not len(points):
        return None
    coldest_c, hottest_c = _HOUSING_RANGE_C
    for housing_c in points.housing_k - ZERO_CELSIUS_K:
        if not coldest_c <= housing_c <= hottest_c:
            raise InputError(
                f"a point's housing_c is {housing_c:g}, outside {coldest_c:g} to {hottest_c:g}. "
                "Give the temperature of the camera's body, not of its detector, in °C."
            )
    reference_k = float(points.housing_k.mean())
    if response is not None:
        return Housing(reference_k, response.effective_wavelength_um(reference_k))
    # With no band given, the points themselves show the wavelength: B is c₂ over it.
    rough = fit_model(models.rbf(), points, Housing(reference_k, 5.0))
    return Housing(reference_k, C2 / float(rough.shape[0]))
