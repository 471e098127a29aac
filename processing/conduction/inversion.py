"""From the modes of a plate's temperature to those of its flux, a band at a time."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np

from processing import cores
from processing.arrays import Array
from processing.conduction.artefacts import damped, patterned
from processing.conduction.modes import Band, ModalFilm, bands, workers
from processing.conduction.response import Response
from processing.conduction.tikhonov import Inverse, Record
from processing.conduction.weights import Penalty

_MOST_THREADS = 8


@dataclass(frozen=True)
class Smoothing:
    """How the weights that the data choose are overridden."""

    weight_factor: float = 1.0
    resolution_s: float | None = None
    resolution_m: float | None = None


_AUTOMATIC = Smoothing()


@dataclass(frozen=True)
class BandFit:
    """What was done to a band. Spectra are against `Inversion.angles`."""

    band: Band
    noise_k: float
    penalty: Penalty | None = None
    """None for a band that holds no signal, whose flux is taken as zero."""
    passed: Array | float = 0.0
    """The share of the true flux that comes out."""
    spectrum: Array | float = 0.0
    """Of the flux that came out, summed over the modes, in any unit."""
    flux_variance: float = 0.0
    """From noise, of one mode in a frame away from the ends."""
    sum_variance: float = 0.0
    """From noise, of one mode summed over the frames."""
    flux_rms: float = np.nan
    explained_k: float = np.nan
    """The RMS of the rise that the flux accounts for."""
    is_pattern: bool = False
    """Whether it was dropped because its signal cannot have crossed the plate."""


@dataclass(frozen=True)
class Inversion:
    flux: Array
    """(time, mode), in W/m²."""
    residual: Array
    """(time, mode): measured less modelled rise, in K."""
    fits: list[BandFit]
    """The uniform mode's comes first."""
    uniform: Inverse
    """What was applied to the uniform mode."""

    @property
    def angles(self) -> Array:
        """Frequencies, in radians a frame."""
        return self.uniform.record.angles


def invert(
    film: ModalFilm,
    response: Response,
    smoothing: Smoothing = _AUTOMATIC,
    counted: Array | None = None,
    advance: Callable[[float, float], None] = lambda done, total: None,
) -> Inversion:
    """`counted` weighs the frames in sums over time. The film's `rise_k` becomes the residual."""
    record = Record(response, len(film.rise_k), film.quiet_frames)
    flux = np.zeros(film.rise_k.shape, np.float32)
    middle = np.arange(record.frames) == record.frames // 2
    sums = np.array([middle, np.ones(record.frames) if counted is None else counted])
    uniform: list[Inverse] = []
    measured: dict[float, Array] = {}

    def fit(band: Band) -> BandFit:
        rise = np.ascontiguousarray(film.rise_k.take(band.modes, axis=1).T)
        is_uniform, start_share = band.middle == 0, film.start_share(rise)
        noise_k = film.uniform_noise_k if is_uniform else film.band_noise_k(rise)
        penalty, has_signal, noise_k = record.choose(band, rise, noise_k, start_share)
        if not (has_signal or is_uniform):
            return BandFit(band, noise_k)
        if not has_signal:
            # The energy is wanted even when it is zero, and so is its uncertainty.
            penalty = _resolving(record, band, penalty, record.frames / 8)
        penalty = _overridden(record, band, penalty, smoothing)
        inverse = Inverse.of(record, band, penalty, smoothing.resolution_m)
        if is_uniform:
            uniform.append(inverse)
        band_flux, residual, spectrum = inverse.solve(rise)
        flux[:, band.modes], film.rise_k[:, band.modes] = band_flux.T, residual.T
        variances = noise_k**2 * inverse.variance(sums, start_share)
        found = BandFit(band, noise_k, penalty, inverse.passed, spectrum, *variances)
        if damped(band.middle * response.slab.thickness_m):
            measured[band.middle] = rise  # to be put back if the band is dropped
        return replace(found, flux_rms=_rms(band_flux), explained_k=_rms(rise - residual))

    every, fits = bands(film.image_shape, film.pixel_m), []
    threads = 1 if workers(flux) == 1 else cores.threads(_MOST_THREADS)
    with ThreadPoolExecutor(threads) as pool:
        for done in (map if threads == 1 else pool.map)(fit, every):
            fits.append(done)
            advance(len(fits), len(every))
    figures = np.array([(each.band.middle, each.flux_rms, each.explained_k) for each in fits]).T
    for index in np.flatnonzero(patterned(figures[0] * response.slab.thickness_m, *figures[1:])):
        band, noise_k = fits[index].band, fits[index].noise_k
        flux[:, band.modes], film.rise_k[:, band.modes] = 0, measured[band.middle].T
        fits[index] = BandFit(band, noise_k, is_pattern=True)
    return Inversion(flux, film.rise_k, fits, uniform[0])


def _rms(values: Array) -> float:
    return float(np.sqrt(np.mean(np.square(values, dtype=float))))


def _overridden(record: Record, band: Band, penalty: Penalty, smoothing: Smoothing) -> Penalty:
    if smoothing.resolution_s is None:
        return replace(penalty, weight=penalty.weight * smoothing.weight_factor)
    return _resolving(record, band, penalty, smoothing.resolution_s / record.response.interval_s)


def _resolving(record: Record, band: Band, penalty: Penalty, frames: float) -> Penalty:
    """The penalty that halves a flux with a half period of so many frames, and spares slow ones."""
    middle, angle = np.array([band.middle]), np.array(np.pi / frames)
    gain = np.interp(angle, record.angles, np.abs(record.transfer(middle)[0]))
    stepping = np.abs(1 - record.response.kept(middle)[0] * np.exp(-1j * angle))
    shape = Penalty(1.0, float(angle) / 20, penalty.order)
    return replace(shape, weight=float((gain / stepping) ** 2 / shape.at(angle)))
