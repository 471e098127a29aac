"""Temporal noise, pooled over pixels: a few frames say little about any single one."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtri

from processing.arrays import Array, Mask
from processing.counts.average import Average
from processing.counts.neighbours import neighbours_above

_BINS = 48
_FALSE_ALARM = 1e-8
_PAIRS_TO_SHOW_STUCK = 3
_MOST_STUCK = 0.02
# Real pixels differ in noise. One is an outlier only at three times the usual amplitude or more.
_LEAST_OUTLIER_RATIO = 9.0


@dataclass(frozen=True)
class NoiseModel:
    """One frame's variance in DL²: `read_variance + shot_gain · (DL − offset_dl)`."""

    read_variance: float
    shot_gain: float
    offset_dl: float

    def variance(self, level_dl: Array) -> Array:
        signal_dl: Array = np.maximum(level_dl - self.offset_dl, 0)
        return self.read_variance + self.shot_gain * signal_dl

    def of_means(self, frames: int) -> "NoiseModel":
        """For a recording in which each stored frame is the mean of so many."""
        return NoiseModel(self.read_variance / frames, self.shot_gain / frames, self.offset_dl)

    def variance_of(self, average: Average) -> Array:
        """The variance of a mean of frames."""
        return self.variance(average.mean) / average.frames


UNKNOWN_NOISE = NoiseModel(np.nan, np.nan, np.nan)
"""Stands in where there is no estimate, and makes every uncertainty NaN."""


def fit_noise(
    averages: Iterable[Average], highest_dl: float, offset_dl: float | None = None
) -> NoiseModel | None:
    """Fit the model to all pixels up to `highest_dl`. None if no two frames can be compared.

    Without `offset_dl`, the lowest common level stands in for it.
    """
    binned = [_by_level(average, highest_dl) for average in averages if average.pairs]
    if not binned or not (table := np.concatenate(binned, axis=1)).size:
        return None
    level, variance, samples = table
    # Not the very lowest level, which may be that of a dead pixel.
    lowest_dl = float(np.quantile(level, 0.02, weights=samples, method="inverted_cdf"))
    origin = lowest_dl if offset_dl is None else offset_dl
    flat = NoiseModel(float(np.average(variance, weights=samples)), 0.0, origin)
    if np.ptp(level) < 0.02 * highest_dl or flat.read_variance == 0:
        return flat

    design = np.column_stack([np.ones_like(level), np.maximum(level - origin, 0)])
    expected = np.maximum(variance, flat.read_variance)
    for _ in range(4):
        # A variance is known to a share of itself. Bins held by one odd pixel are left out.
        weights = np.sqrt(samples) / expected * (variance < _LEAST_OUTLIER_RATIO * expected)
        (read, shot), *_ = np.linalg.lstsq(design * weights[:, None], variance * weights)
        if shot <= 0:
            return flat
        read = max(read, 0.01 * flat.read_variance)
        expected = design @ (read, shot)
    return NoiseModel(float(read), float(shot), origin)


def flickering(average: Average, noise: NoiseModel) -> Mask:
    """Pixels that scatter far more than their level explains, and than their neighbours do."""
    if not average.pairs:
        return np.zeros(average.mean.shape, bool)
    # Below a variance of one, rounding to whole counts decides which pixels scatter.
    expected = np.maximum(noise.variance(average.mean), 1.0)
    excess = average.variance / _outlier_ratio(average.pairs)
    is_noisy: Mask = excess > expected
    if not is_noisy.any():
        return is_noisy
    # An unsteady lamp shakes every pixel that it lights, and none of them is at fault. Allowing two
    # noisy neighbours still shows up a cluster of three.
    return is_noisy & (neighbours_above(average.variance, excess) <= 2)


def _outlier_ratio(pairs: int) -> float:
    freedom = max(1.0, 2 * pairs / 3)  # neighbouring differences share a frame
    return max(_LEAST_OUTLIER_RATIO, float(chdtri(freedom, _FALSE_ALARM)) / freedom)


def _by_level(average: Average, highest_dl: float) -> Array:
    """Rows of level, variance and sample count; a column for each occupied band of levels."""
    usable = (average.mean <= highest_dl) & np.isfinite(average.variance)
    # A pixel that never changes is stuck, unless so many do not that chance or rounding is why.
    still = average.variance == 0
    if average.pairs >= _PAIRS_TO_SHOW_STUCK and still.mean() < _MOST_STUCK:
        usable &= ~still
    usable &= ~(still & (average.mean <= 0))  # clipped, or a file's marker for no value
    level, variance = average.mean[usable], average.variance[usable]
    bins = np.clip(level * (_BINS / highest_dl), 0, _BINS - 1).astype(np.intp)
    for _ in range(3):
        pixels = np.bincount(bins, minlength=_BINS + 1)
        pooled = np.bincount(bins, variance, _BINS + 1) / np.maximum(pixels, 1)
        counted_bins, limits = bins, _outlier_ratio(average.pairs) * np.maximum(pooled, 1.0)
        limits[_BINS] = np.inf  # one more bin takes the outliers
        if not (is_outlier := variance > limits.take(bins)).any():
            break
        bins = np.where(is_outlier, _BINS, bins)
    mean_level = np.bincount(counted_bins, level, _BINS + 1) / np.maximum(pixels, 1)
    occupied = np.flatnonzero(pixels[:_BINS])
    return np.array([mean_level, pooled, pixels * average.pairs])[:, occupied]
