"""A thin plate's diffusivity from place to place, and where a source is on."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from processing.arrays import Array, Mask
from processing.conduction import nodal_fit
from processing.conduction.nodal_fit import Basis, Fit
from processing.conduction.nodal_terms import HOPS_IN_A_WINDOW, Nodes, Terms, Windows
from processing.errors import InputError
from processing.recordings.recording import image_size

_BLURS = (1.3, 1.8, 2.5, 3.5)
_CLEAR_LAPLACIAN = 40.0
"""The blur grows until the Laplacian's higher values are this many times its noise."""
_FEWEST_NODES = 6
BIAS = 0.003
"""The method's own relative error in the diffusivity, as a standard uncertainty. On simulated
plates it reads low by 0.1 to 0.4 % even where the noise is faint."""
_DRAWS = 32
_DOUBTS = (0.6, 0.3, 0.15, 0.07, 0.03)
"""How far off the diffusivity is allowed to be, in each round of the search for sources."""
_LAST_DOUBT = 0.01
_LEAST_VARIATION = 0.03
_WORST_MAP_SHARE = 0.1
_WORST_SHARE = 0.25
_SMALLEST_SOURCE = 8


@dataclass(frozen=True)
class NodalEstimate:
    """Uncertainties are from noise. Maps are at the nodes: see `Nodes.on_pixels`."""

    diffusivity_m2_s: float
    """Of a plate where it varies, the mean of the map."""
    diffusivity_u_m2_s: float
    loss_rate_hz: float
    """h / (ρ c L)."""
    loss_rate_u_hz: float
    loss_rate_bias_hz: float
    """What an error of `BIAS` in the diffusivity does to it."""
    varies: bool
    map_m2_s: Array
    """NaN where too little heat flowed to tell."""
    map_u_m2_s: Array
    used_m2_s: Array
    """What the flux is computed with: one value all over, unless it varies."""
    significance: Array
    """(window, row, column): the residual over its standard deviation."""
    is_on: Mask
    correlation: Array
    index: Array
    strongest_k_s: float
    """The source's peak, as the warming that it alone would give."""
    misfit: float
    """The RMS residual where no source is on, over that of noise alone."""
    free_share: float
    nodes: Nodes
    windows: Windows


def estimate_nodal(
    rise_k: Array,
    interval_s: float,
    pixel_m: float,
    noise_k: float,
    diffusivity_m2_s: float | None = None,
    loss_rate_hz: float | None = None,
) -> NodalEstimate:
    """The diffusivity and the loss rate are estimated unless they are given. The map always is."""
    windows = Windows.of(len(rise_k))
    nodes, terms = _smoothed(windows, rise_k, noise_k)
    noise = list(nodes.noise_terms(windows, noise_k, _DRAWS))
    unit_m2_s = (nodes.spacing_px * pixel_m) ** 2 / interval_s
    given = np.array([loss_rate_hz is not None, diffusivity_m2_s is not None])
    guess = (
        diffusivity_m2_s / unit_m2_s if diffusivity_m2_s else nodal_fit.first_guess(terms, noise[0])
    )
    if guess is None:
        raise _too_little_flow()
    start = np.array([(loss_rate_hz or 0) * interval_s, guess])

    spline, plain = Basis.of(nodes.shape, varies=True), Basis.of(nodes.shape, varies=False)
    even = _search(terms, noise[0], plain, start, given, nodes.blur)
    local = _search(terms, noise[0], spline, start, given, nodes.blur)
    mapped, map_errors, is_known = _mapped(local, terms, noise)
    varies = _varies(mapped, map_errors, is_known) and diffusivity_m2_s is None
    if not varies:
        local = nodal_fit.regress(terms, noise[0], even.free, spline, even.unknowns, given)
        mapped, map_errors, is_known = _mapped(local, terms, noise)
    fit = local if varies else even

    errors = fit.errors(terms, noise)
    scores = nodal_fit.significance(terms, noise[0], fit.coefficients, 0)
    misfit = _rms(scores[fit.free])
    value = mapped[is_known].mean() if varies else fit.unknowns[1]
    value_u = _rms(map_errors[:, is_known].mean(axis=1) if varies else errors[:, 1])
    if not (given[1] or 0 < value_u < _WORST_SHARE * value):
        raise _too_little_flow()
    # Where the model misses by more than the noise, the fit is that much less sure.
    widening = max(misfit, 1.0)
    significance = nodal_fit.significance(terms, noise[0], fit.coefficients, _DOUBTS[-2])
    correlation, index = correlations(terms)
    off, held = even.unknowns * [1, 1 + BIAS], given | [False, True]
    biased = nodal_fit.regress(terms, noise[0], even.free, plain, off, held)
    return NodalEstimate(
        diffusivity_m2_s=float(value * unit_m2_s),
        diffusivity_u_m2_s=widening * value_u * unit_m2_s,
        loss_rate_hz=float(fit.unknowns[0] / interval_s),
        loss_rate_u_hz=widening * _rms(errors[:, 0]) / interval_s,
        loss_rate_bias_hz=abs(float(biased.unknowns[0] - even.unknowns[0])) / interval_s,
        varies=varies,
        map_m2_s=np.where(is_known, mapped * unit_m2_s, np.nan),
        map_u_m2_s=np.where(is_known, widening * _spread(map_errors) * unit_m2_s, np.nan),
        used_m2_s=np.maximum(fit.coefficients[0], 0.05 * value) * unit_m2_s,
        significance=significance,
        is_on=_lasting(significance > nodal_fit.SIGMAS),
        correlation=correlation,
        index=index,
        strongest_k_s=float(nodal_fit.residual(terms, fit.coefficients).max() / interval_s),
        misfit=misfit,
        free_share=float(fit.free.mean()),
        nodes=nodes,
        windows=windows,
    )


def correlations(terms: Terms) -> tuple[Array, Array]:
    """The uncentred correlation c₁ of warming and Laplacian, and (c₁ − c₂ c₃) / (1 − c₃²).

    c₂ and c₃ are their correlations with the loss term. Each is taken over one window's length.
    """
    warming, laplacian, loss = terms.warming, terms.regressors[0], terms.regressors[3]

    def sliding(product: Array) -> Array:
        return np.asarray(ndimage.convolve1d(product, np.ones(HOPS_IN_A_WINDOW + 1), axis=0))

    def between(first: Array, second: Array) -> Array:
        first, second = first.astype(float), second.astype(float)
        sizes = np.sqrt(sliding(first**2) * sliding(second**2))
        return np.asarray(sliding(first * second) / np.where(sizes > 0, sizes, np.nan))

    c1, c2, c3 = between(warming, laplacian), between(warming, loss), between(laplacian, loss)
    return c1, (c1 - c2 * c3) / np.where(c3**2 < 1, 1 - c3**2, np.nan)


def _smoothed(windows: Windows, rise_k: Array, noise_k: float) -> tuple[Nodes, Terms]:
    """With the least blur that brings the Laplacian well out of the noise."""
    choices = [Nodes.of(rise_k.shape[1:], blur) for blur in _BLURS]
    if min(choices[0].shape) < _FEWEST_NODES:
        raise InputError(
            f"the plate is {image_size(rise_k.shape)} pixels, and the nodal method takes "
            f"{_FEWEST_NODES + 2 * choices[0].margin} or more each way. Use `method: modal`."
        )
    roomy = [each for each in choices[1:] if min(each.shape) >= 3 * each.margin]
    windowed = windows.applied(rise_k)
    for nodes in (choices[0], *roomy):
        terms, noise = nodes.terms(windowed), next(nodes.noise_terms(windows, noise_k, 1))
        high = np.quantile(np.abs(terms.regressors[0]), 0.99)
        if high > _CLEAR_LAPLACIAN * noise.regressors[0].std():
            break
    return nodes, terms


def _search(
    terms: Terms, noise: Terms, basis: Basis, start: Array, given: Mask, blur: float
) -> Fit:
    """Sources show only once the diffusivity is known, and the reverse: close in on both."""
    coefficients = Basis.of(basis.shape, varies=False).coefficients(start)
    for doubt in (*_DOUBTS, _LAST_DOUBT):
        free = nodal_fit.source_free(terms, noise, coefficients, doubt, blur)
        fit = nodal_fit.regress(terms, noise, free, basis, start, given)
        coefficients = fit.coefficients
    return fit


def _mapped(fit: Fit, terms: Terms, noise: Sequence[Terms]) -> tuple[Array, Array, Mask]:
    """The map, its errors in each draw of noise, and where the film has set it."""
    at_nodes = fit.basis.matrix[0]
    errors = (fit.errors(terms, noise) @ at_nodes.T).reshape(-1, *fit.basis.shape)
    mapped = fit.coefficients[0]
    # Where no heat flowed the prior holds the map still, which only looks like precision.
    prior_u = np.sqrt(np.sum(at_nodes @ fit.inverse * at_nodes, axis=1) * fit.variance)
    doubt = np.maximum(_spread(errors), prior_u.reshape(mapped.shape))
    errors *= doubt / np.maximum(_spread(errors), 1e-30)
    return mapped, errors, doubt < _WORST_MAP_SHARE * mapped


def _varies(mapped: Array, errors: Array, is_known: Mask) -> bool:
    if not is_known.any():
        return False
    values, values_u = mapped[is_known], _spread(errors)[is_known]
    mean = np.average(values, weights=values_u**-2.0)
    stands_out = np.abs(values - mean) > np.maximum(4 * values_u, _LEAST_VARIATION * mean)
    return bool(stands_out.mean() > 0.03)


def _lasting(is_high: Mask) -> Mask:
    """Among so many nodes a few are high by chance, but a real source is blurred over several."""
    patches, _ = ndimage.label(is_high)
    return np.asarray(is_high & (np.bincount(patches.ravel()) >= _SMALLEST_SOURCE)[patches])


def _spread(errors: Array) -> Array:
    return np.asarray(np.sqrt(np.mean(errors**2, axis=0)))


def _rms(values: Array) -> float:
    return float(np.sqrt(np.mean(np.square(values, dtype=float)))) if values.size else np.nan


def _too_little_flow() -> InputError:
    return InputError(
        "too little heat flows along the plate, away from the source, to give its diffusivity. "
        "Give plate.conductivity_w_mk, or heat a smaller spot harder and film it as it cools."
    )
