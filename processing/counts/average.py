"""The mean of many frames of a steady scene, and how much they scatter."""

import math
from collections import deque
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from processing.arrays import Array, Frames, Mask
from processing.cores import threads
from processing.errors import InputError
from processing.recordings.recording import Recording

_MOST_THREADS = 4
_PIXELS_AHEAD = 2_500_000
"""Their averages take 40 MB."""


@dataclass(frozen=True)
class Average:
    """Per-pixel figures of `frames` frames."""

    mean: Array
    variance: Array
    """Half the mean square of `pairs` frame-to-frame differences, so blind to slow drift."""
    frames: int
    pairs: int


class Averager:
    """Takes frames a block at a time, in constant memory."""

    def __init__(
        self, image_shape: tuple[int, int], scale: float = 1.0, is_long: bool = False
    ) -> None:
        """See `Recording.is_long`, which bears only on the speed."""
        self._scale = scale
        self._sum = np.zeros(image_shape)
        self._squared_differences = np.zeros(image_shape)
        self._is_long = is_long
        self._last: Frames | None = None
        self._frames = 0
        self._pairs = 0

    def add(self, block: Frames, follows_closely: Mask | None = None) -> None:
        """Add frames. Only a frame that `follows_closely` is compared with the one before."""
        if not len(block):
            return
        paired = np.ones(len(block), bool) if follows_closely is None else follows_closely.copy()
        paired[0] &= self._last is not None
        last = block[0].copy() if self._last is None else self._last
        is_counts = block.dtype == last.dtype == np.uint16
        if is_counts and self._is_long:
            self._add_compiled(block, last, paired)
        else:
            self._add_plain(block, last, paired)
        self._last = block[-1].copy()
        self._frames += len(block)
        self._pairs += int(paired.sum())

    def _add_plain(self, block: Frames, last: Frames, paired: Mask) -> None:
        # An infinite value in a float file becomes NaN here, and is flagged as a bad pixel later.
        with np.errstate(invalid="ignore", over="ignore"):
            values = block.astype(np.float32)
            differences = np.empty_like(values)
            np.subtract(values[1:], values[:-1], out=differences[1:])
            differences[0] = values[0] - last.astype(np.float32)
            differences[~paired] = 0
            self._sum += block.sum(axis=0, dtype=float)
            self._squared_differences += np.einsum("tyx,tyx->yx", differences, differences)

    def _add_compiled(self, block: Frames, last: Frames, paired: Mask) -> None:
        from processing.compiled import usual
        from processing.counts.average_kernel import add_counts

        sums = self._sum.ravel(), self._squared_differences.ravel()
        add_counts(usual(block).reshape(len(block), -1), last.ravel(), paired, *sums)

    def result(self) -> Average:
        mean = self._scale * self._sum / self._frames
        mean[~np.isfinite(mean)] = np.nan
        per_pair = self._scale**2 / (2 * self._pairs) if self._pairs else np.nan
        return Average(mean, self._squared_differences * per_pair, self._frames, self._pairs)


def average(recording: Recording, among_long: bool = False) -> Average:
    """NaN at a pixel that any frame marks as bad, or gives no value.

    `among_long` says that the compiled code is loaded anyway, for another recording.
    """
    averager = Averager(recording.image_shape, recording.scale, recording.is_long or among_long)
    follows_closely = recording.follows_closely()
    for place, block in recording.unmarked().blocks():
        averager.add(block, follows_closely[place])
    result = averager.result()
    _require_any(np.isfinite(result.mean), recording)
    return result


class AveragesAhead:
    """Other threads work out each `average` before it is asked for. Close it to stop them."""

    def __init__(self) -> None:
        self._pool = ThreadPoolExecutor(threads(_MOST_THREADS), "averager")
        self._waiting: deque[Recording] = deque()
        self._begun: deque[Future[Average]] = deque()
        self._among_long = False

    def expect(self, recording: Recording) -> None:
        self._waiting.append(recording)
        self._among_long |= recording.is_long
        self._begin()

    def take(self) -> Average:
        """In the order of `expect`."""
        found = self._begun.popleft()
        self._begin()
        return found.result()

    def close(self) -> None:
        self._pool.shutdown(wait=False, cancel_futures=True)

    def _begin(self) -> None:
        while self._waiting:
            if len(self._begun) >= max(_PIXELS_AHEAD // math.prod(self._waiting[0].image_shape), 4):
                return
            self._begun.append(
                self._pool.submit(average, self._waiting.popleft(), self._among_long)
            )


def always_known(recording: Recording) -> Mask:
    """The pixels that have a value in every frame."""
    known = np.ones(recording.image_shape, bool)
    if (unmarked := recording.unmarked()).dtype.kind == "f":
        for _, block in unmarked.blocks():
            known &= np.isfinite(block).all(axis=0)
    _require_any(known, recording)
    return known


def _require_any(known: Mask, recording: Recording) -> None:
    if not known.any():
        raise InputError(
            "some of its frames hold no numbers, so no pixel has a value throughout. "
            "Export it again without those frames.",
            recording.path,
        )
