"""A camera's spectral response, as a quadrature over wavelength."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np

from processing.arrays import Array
from processing.errors import InputError
from processing.planck import spectral_radiance
from processing.text.tables import read_table

HIGHEST_ORDER = 3
_NODES = 200
_ROWS_AT_ONCE = 256
# Wide enough for any camera, and narrow enough to catch nanometres and metres.
_SHORTEST_UM, _LONGEST_UM = 0.2, 100.0


@dataclass(frozen=True, eq=False)
class Response:
    """Σ weights_um · f(wavelengths_um) is the integral of f times the response."""

    wavelengths_um: Array
    weights_um: Array

    def effective_wavelength_um(self, temperature_k: float) -> float:
        """The mean wavelength of what the camera sees of a blackbody."""
        seen = self.weights_um * spectral_radiance(self.wavelengths_um, temperature_k)
        return float(np.average(self.wavelengths_um, weights=seen))

    def moments(self, temperature_k: Array) -> Array:
        """∫ response(λ) uⁿ B(λ, T) dλ for n up to `HIGHEST_ORDER`, as a row for each temperature.

        u runs from −1 to 1 across the band.
        """
        return _moments(self, np.asarray(temperature_k, float).tobytes())


@lru_cache(maxsize=128)
def _moments(response: Response, temperatures: bytes) -> Array:
    """Remembered, since each order of the model and each refit asks at the same temperatures."""
    wavelengths_um, temperature_k = response.wavelengths_um, np.frombuffer(temperatures)
    across_band = np.interp(wavelengths_um, wavelengths_um[[0, -1]], (-1, 1))
    powers = np.vander(across_band, HIGHEST_ORDER + 1, increasing=True)
    weights = response.weights_um[:, None] * powers
    moments = np.empty((len(temperature_k), HIGHEST_ORDER + 1))
    for start in range(0, len(moments), _ROWS_AT_ONCE):
        rows = slice(start, start + _ROWS_AT_ONCE)
        moments[rows] = spectral_radiance(wavelengths_um, temperature_k[rows, None]) @ weights
    moments.flags.writeable = False
    return moments


def check_band(band_um: tuple[float, float]) -> tuple[float, float]:
    if band_um[0] < _SHORTEST_UM or band_um[1] > _LONGEST_UM:
        raise ValueError(f"give wavelengths in µm, from {_SHORTEST_UM:g} to {_LONGEST_UM:g}")
    return band_um


@lru_cache(maxsize=16)
def flat_response(band_um: tuple[float, float]) -> Response:
    nodes, weights = np.polynomial.legendre.leggauss(40)
    half_width = (band_um[1] - band_um[0]) / 2
    return Response(band_um[0] + half_width * (nodes + 1), half_width * weights)


def measured_response(paths: Sequence[Path], band_um: tuple[float, float] | None) -> Response:
    """The product of the curves in these files. Each is zero beyond its last point."""
    curves = [_read_curve(path) for path in paths]
    spans = [(wavelength[0], wavelength[-1]) for wavelength, _ in curves]
    shortest, longest = np.transpose(spans if band_um is None else [*spans, band_um])
    edges = np.linspace(shortest.max(), longest.min(), 20_001)
    fine_um = (edges[1:] + edges[:-1]) / 2
    product = np.prod([np.interp(fine_um, *curve) for curve in curves], axis=0) * np.diff(edges)
    if edges[0] >= edges[-1] or not product.max() > 0:
        raise InputError("the response curves and band_um have no wavelength in common.")

    # Lumping keeps the area and the place of a feature narrower than the nodes' spacing.
    seen = np.flatnonzero(product > 0)
    lump = (seen - seen[0]) * _NODES // (seen[-1] - seen[0] + 1)
    weights = np.bincount(lump, product[seen]).astype(float)
    moments = np.bincount(lump, product[seen] * fine_um[seen])
    return Response(moments[weights > 0] / weights[weights > 0], weights[weights > 0])


def _read_curve(path: Path) -> tuple[Array, Array]:
    table = read_table(path)
    wavelength_um, value = table.numbers(0), table.numbers(1)
    if len(table) < 2:
        raise InputError("a response needs two rows or more: wavelength in µm, then value.", path)
    # A curve may be padded with zeros far beyond the band.
    outside = (wavelength_um < _SHORTEST_UM) | (wavelength_um > _LONGEST_UM)
    for row in np.flatnonzero(outside & (value != 0))[:1]:
        problem = f"{wavelength_um[row]:g} is not a wavelength in µm. Convert the first column."
        raise table.error(int(row), problem)
    # Measured curves dip a little below zero where there is only noise.
    for row in np.flatnonzero(value < -0.01 * value.max())[:1]:
        raise table.error(int(row), f"a response cannot be negative ({value[row]:g}).")
    order = np.argsort(wavelength_um, kind="stable")
    return wavelength_um[order], value[order]
