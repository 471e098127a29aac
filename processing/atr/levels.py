"""Each frame's mean level and its place in time: all that the chopper is judged by."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from processing.arrays import Array, Frames, Mask
from processing.counts.average import always_known
from processing.recordings.recording import Recording
from processing.robust import SIGMAS_PER_MAD

Numbers = NDArray[np.int64]

_FEWEST_FOR_A_TREND = 16
_LEAST_SHARE_WATCHED = 0.1
_STAMP_JITTER = 0.25


@dataclass(frozen=True)
class Levels:
    dl: Array
    noise_dl: float
    numbers: Numbers | None = None
    """Frame periods since the first frame. None if the recording cannot show a lost frame."""


def frame_levels(recording: Recording) -> Levels:
    """Over all pixels that always have a value."""
    # A pixel that came and went would move the level as a blade's edge does.
    return _levels(recording, always_known(recording))[0]


def unsaturated_levels(recording: Recording, lit: Mask, highest_dl: float) -> Levels:
    """Over the lit pixels that stay in the linear range, or else over the coolest of them.

    Pixels that saturate as the sample heats lose their swing, as if the chopper had stopped.
    """
    known = always_known(recording)
    watched = known & lit if (known & lit).any() else known
    levels, peak_dl = _levels(recording, watched)
    limit_dl = max(highest_dl, float(np.quantile(peak_dl[watched], _LEAST_SHARE_WATCHED)))
    cool = watched & (peak_dl <= limit_dl)
    return levels if np.array_equal(cool, watched) else _levels(recording, cool)[0]


def _levels(recording: Recording, watched: Mask) -> tuple[Levels, Array]:
    """Also each pixel's highest count."""
    sums = np.empty((2, len(recording)))
    peak = np.zeros(recording.image_shape, recording.dtype)
    # Whole numbers add several times faster, and no column of 16-bit counts overflows these.
    is_narrow = recording.dtype == np.uint16 and recording.image_shape[0] <= 2**16
    for place, block in recording.blocks():
        if is_narrow and recording.is_long:
            columns = _compiled_columns(block, watched, peak)
        else:
            values = block if watched.all() else np.where(watched, block, 0)
            np.maximum(peak, values.max(axis=0), out=peak)
            columns = values.sum(axis=1, dtype=np.uint32 if is_narrow else float)
        sums[:, place] = [columns[:, start::2].sum(axis=1, dtype=float) for start in (0, 1)]
    sums *= recording.scale / watched.sum()
    levels = Levels(sums.sum(axis=0), _noise_dl(sums), _numbers(recording))
    return levels, np.multiply(peak, recording.scale, dtype=float)


def _compiled_columns(block: Frames, watched: Mask, peak: Frames) -> Frames:
    from processing.atr.levels_kernel import sum_columns
    from processing.compiled import usual

    columns = np.zeros((len(block), block.shape[2]), np.uint32)
    sum_columns(usual(block), usual(watched), columns, peak)
    return columns


def _noise_dl(halves: Array) -> float:
    """Interleaved halves of the image see the same scene, so they differ by noise alone.

    That holds between frames in the same state. Ordering by level pairs them in a steady scene,
    and taking every other frame does in a changing one. The wrong way only gives too much.
    """
    difference = halves[0] - halves[1]
    by_level = np.diff(difference[np.argsort(halves.sum(axis=0))]) / np.sqrt(2)
    steps = [by_level]
    if len(difference) >= _FEWEST_FOR_A_TREND:
        steps.append((difference[4:] - 2 * difference[2:-2] + difference[:-4]) / np.sqrt(6))
    return SIGMAS_PER_MAD * min(float(np.median(np.abs(each))) for each in steps)


def _numbers(recording: Recording) -> Numbers | None:
    """Steady stamps come before ids, since a camera does not count a trigger that it missed."""
    steps = None if recording.frame_ids is None else np.diff(recording.frame_ids)
    if recording.stamps_s is not None:
        steps_s = np.diff(recording.stamps_s)
        usual_s = np.median(steps_s if steps is None else steps_s / np.maximum(steps, 1))
        if usual_s > 0:
            periods = steps_s / usual_s
            if np.quantile(np.abs(periods - np.rint(periods)), 0.99) < _STAMP_JITTER:
                steps = np.rint(periods).astype(np.int64)
    return None if steps is None else numbers_from(np.maximum(steps, 1))


def numbers_from(steps: NDArray[np.integer]) -> Numbers:
    """Frame numbers, from the periods between each frame and the next."""
    return np.concatenate([[0], np.cumsum(steps)]).astype(np.int64)
