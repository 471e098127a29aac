"""The sample's film, a block at a time, less its background."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from processing.arrays import Array, Flags, Frames, Mask
from processing.calibration.calibration import Calibration
from processing.counts.average import Average, average
from processing.counts.bad_pixels import too_hot, unresponsive
from processing.counts.linear_range import range_flags
from processing.counts.noise import UNKNOWN_NOISE, NoiseModel, fit_noise, flickering
from processing.recordings.recording import Recording
from processing.results.flags import Flag, blanked
from processing.temperature.first_frames import stuck_pixels

_GLANCED_FRAMES = 16


@dataclass(frozen=True)
class Film:
    """Turns stored frames into the counts that the beam added to a pixel of mean gain."""

    scale: float
    dark: Average
    noise: NoiseModel
    gain: Array
    bad: Mask
    linear_range_dl: tuple[float, float]

    @classmethod
    def of(
        cls,
        lit: Recording,
        background: Recording,
        glanced_dl: Array,
        steady: Average,
        calibration: Calibration | None,
        linear_range_dl: tuple[float, float],
        bad: Mask,
    ) -> Self:
        """`steady` is a bright recording that shows the noise, which a changing one cannot."""
        dark, high = average(background), linear_range_dl[1]
        noise = calibration.noise if calibration else None
        noise = noise or fit_noise((dark, steady), high) or UNKNOWN_NOISE
        mean_dl = glanced_dl.mean(axis=0)
        mean_u = np.sqrt(noise.variance(mean_dl) / len(glanced_dl) + noise.variance_of(dark))
        bad = bad | np.isnan(dark.mean) | flickering(dark, noise) | stuck_pixels(lit, high)
        bad |= unresponsive(mean_dl - dark.mean, mean_u) & np.isfinite(mean_dl)
        bad |= too_hot(dark.mean, np.fmax.reduce(glanced_dl), high)
        gain: Array = np.asarray(1.0)
        if calibration is not None and calibration.maps is not None:
            gain, bad = calibration.maps.gain, bad | calibration.maps.bad
        return cls(lit.scale, dark, noise, gain, bad, linear_range_dl)

    def signal_dl(self, stored: Frames) -> tuple[Array, Flags]:
        counts = self._counts(stored)
        flags = range_flags(counts, self.linear_range_dl)
        flags |= range_flags(self.dark.mean, self.linear_range_dl)
        flags[:, self.bad] = Flag.BAD_PIXEL
        signal = blanked(counts, flags) - self.dark.mean.astype(np.float32)
        return np.asarray(signal / self.gain.astype(np.float32)), flags

    def signal_u(self, stored: Frames) -> Array:
        variance = self.noise.variance(self._counts(stored))
        variance += self.noise.variance_of(self.dark).astype(np.float32)
        return np.asarray(np.sqrt(variance) / self.gain.astype(np.float32))

    def _counts(self, stored: Frames) -> Array:
        with np.errstate(over="ignore"):  # a file may mark no value by the largest number
            counts = np.multiply(stored, self.scale, dtype=np.float32)
        if stored.dtype.kind == "f":
            counts[np.isinf(counts)] = np.nan
        return np.asarray(counts)


def glance_dl(recording: Recording, lit: Mask) -> Array:
    """A few of the frames that had the beam on, spread over the film."""
    frames = np.flatnonzero(lit)
    chosen = frames[np.linspace(0, len(frames) - 1, min(len(frames), _GLANCED_FRAMES), dtype=int)]
    counts = np.concatenate([recording.read(frame, frame + 1) for frame in chosen.tolist()])
    return np.where(np.isfinite(counts), counts * recording.scale, np.nan)
