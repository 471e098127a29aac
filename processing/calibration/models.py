"""Rival models of a blackbody's count rate. Each is a sum of terms with fitted coefficients."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from processing.arrays import Array
from processing.calibration.response import Response
from processing.planck import C2, ZERO_CELSIUS_K

ModelName = Literal["band", "sakuma-hattori", "rbf", "polynomial"]
MODEL_NAMES: tuple[ModelName, ...] = get_args(ModelName)

_TRIAL_WAVELENGTHS_UM = (1.0, 2.0, 4.0, 8.0, 12.0)


@dataclass(frozen=True)
class RateModel:
    """rate(T) = terms(T, shape) · coefficients + constant."""

    name: ModelName
    formula: str
    coefficient_names: tuple[str, ...]
    terms: Callable[[Array, Array], Array]
    """Temperatures in K and the shape parameters give a row of terms for each temperature."""
    shape_names: tuple[str, ...] = ()
    starts: tuple[tuple[float, ...], ...] = ((),)
    """Shape parameters to try before refining the best."""
    bounds: tuple[tuple[float, ...], tuple[float, ...]] = ((), ())

    @property
    def unknowns(self) -> int:
        """How many different temperatures it takes to fix the model, constant included."""
        return len(self.coefficient_names) + len(self.shape_names) + 1


def band(response: Response, order: int) -> RateModel:
    """Planck's law through a response, tilted by a polynomial in wavelength."""

    def terms(temperature_k: Array, shape: Array) -> Array:
        return response.moments(temperature_k)[:, : order + 1]

    formula = "∫ response(λ) (Σ aₙ uⁿ) B(λ, T) dλ, with u from −1 to 1 across the band"
    return RateModel("band", formula, tuple(f"a{n}" for n in range(order + 1)), terms)


def sakuma_hattori() -> RateModel:
    def terms(temperature_k: Array, shape: Array) -> Array:
        a_um, b_um_k = shape
        return _planck_like(C2 / np.maximum(a_um * temperature_k + b_um_k, 1.0), 1.0)

    starts = tuple((wavelength, 0.0) for wavelength in _TRIAL_WAVELENGTHS_UM)
    bounds = ((0.1, -2000.0), (50.0, 5000.0))
    formula = "C / (exp(c₂ / (A T + B)) − 1)"
    return RateModel("sakuma-hattori", formula, ("C",), terms, ("A", "B"), starts, bounds)


def rbf() -> RateModel:
    def terms(temperature_k: Array, shape: Array) -> Array:
        b_k, f = shape
        return _planck_like(b_k / temperature_k, f)

    starts = tuple((C2 / wavelength, 1.0) for wavelength in _TRIAL_WAVELENGTHS_UM)
    bounds = ((200.0, -1e3), (5e4, 1e4))
    return RateModel("rbf", "R / (exp(B / T) − F)", ("R",), terms, ("B", "F"), starts, bounds)


def polynomial() -> RateModel:
    def terms(temperature_k: Array, shape: Array) -> Array:
        return np.vander((temperature_k - ZERO_CELSIUS_K) / 100, 5, increasing=True)[:, 1:]

    formula = "Σ aₙ (t / 100 °C)ⁿ, n from 1 to 4"
    return RateModel("polynomial", formula, ("a1", "a2", "a3", "a4"), terms)


def _planck_like(exponent: Array, f: float) -> Array:
    """1 / (exp(x) − F) as a column. Past its pole it turns flat, which ends the usable curve."""
    decay = np.exp(-exponent)
    denominator = 1 - f * decay
    return np.where(denominator > 1e-3, decay / np.maximum(denominator, 1e-3), 0)[:, None]
