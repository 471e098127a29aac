"""Blocks of stored values, turned into temperatures with their flags and noise."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, Protocol

import numpy as np

from processing.arrays import Array, Flags, Frames, Mask
from processing.calibration.calibration import Calibration, Conversion
from processing.counts.linear_range import range_flags
from processing.counts.noise import NoiseModel
from processing.planck import ZERO_CELSIUS_K
from processing.recordings.recording import Recording
from processing.results.flags import BLANKING, Flag, blanked, flag_where, flagged
from processing.temperature.count_table import LEVELS, CountTable
from processing.temperature.line_table import LineTable
from processing.temperature.radiometry import Veil
from processing.uncertainty.budget import Window

_HOTTEST_K = 1e5
"""Anything hotter is a file's marker for no value."""


class Thermometry(Protocol):
    """`place` says where in the recording the frames lie."""

    @property
    def is_steady(self) -> bool:
        """Whether one conversion holds for all frames, so that they can be averaged before it."""

    def temperature_k(self, place: slice, stored: Frames) -> tuple[Array, Flags]: ...

    def uncertainty_k(
        self, place: slice, window: Window, stored: Frames, temperature_k: Array
    ) -> Array:
        """Of one frame, from noise. The arrays hold only the pixels in `window`."""


@dataclass(frozen=True)
class FromCounts:
    is_steady: ClassVar[bool] = True

    calibration: Calibration
    conversion: Conversion
    veil: Veil
    noise: Callable[[], NoiseModel]
    bad: Mask
    scale: float = 1.0
    is_long: bool = False

    def temperature_k(self, place: slice, stored: Frames) -> tuple[Array, Flags]:
        is_mapped = self.calibration.maps is not None
        if stored.dtype != np.uint16 or (is_mapped and not self.is_long):
            temperature_k, flags = self._compute(stored)
        else:
            temperature_k, flags = (
                np.empty(stored.shape, np.float32),
                np.empty_like(stored, order="C"),
            )
            if is_mapped:
                self._convert(stored, temperature_k, flags)
            else:
                self._table.look_up(stored, temperature_k, flags, self.is_long)
        rows, columns = self._bad_places
        temperature_k[:, rows, columns], flags[:, rows, columns] = np.nan, Flag.BAD_PIXEL
        return temperature_k, flags

    def uncertainty_k(
        self, place: slice, window: Window, stored: Frames, temperature_k: Array
    ) -> Array:
        counts = np.multiply(stored, self.scale, dtype=float)
        counts[np.isnan(temperature_k)] = np.nan  # some of them are infinite
        noise_dl = np.sqrt(self.noise().variance(counts))
        slope = self.calibration.curve.slope(temperature_k)
        dl_per_rate = np.broadcast_to(self.conversion.dl_per_rate, self.bad.shape)[window]
        return np.asarray(noise_dl / (dl_per_rate * self.veil.share * slope))

    def rates(self, stored: Frames) -> tuple[Array, Array, Flags]:
        """What lies behind the veil, its noise in one frame, and why either is NaN."""
        counts = np.multiply(stored, self.scale, dtype=float)
        flags = range_flags(counts, self.calibration.linear_range_dl)
        flags[:, self.bad] = Flag.BAD_PIXEL
        counts = blanked(counts, flags)
        noise_dl = np.sqrt(self.noise().variance(counts))
        rate = self.veil.lift(self.conversion.rate(counts))
        return rate, noise_dl / (self.conversion.dl_per_rate * self.veil.share), flags

    @cached_property
    def _bad_places(self) -> tuple[Frames, ...]:
        return np.nonzero(self.bad)

    @cached_property
    def _table(self) -> CountTable:
        return CountTable(*self._compute(np.arange(LEVELS)))

    @cached_property
    def _kernel_arguments(self) -> list[Array]:
        calibration, table = self.calibration, LineTable.of(self.calibration.curve)
        dl_per_rate = self.conversion.dl_per_rate
        lowest_seen = self.veil.share * table.lowest_rate + self.veil.added
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):  # at bad pixels
            zero = (self.conversion.zero_dl + lowest_seen * dl_per_rate) / self.scale
            per_count = self.scale / (dl_per_rate * self.veil.share)
            maps = [np.broadcast_to(each, self.bad.shape) for each in (zero, per_count)]
            limits = [*np.divide(calibration.linear_range_dl, self.scale), *calibration.span_k]
            return [np.array(each, np.float32, order="C") for each in (*maps, table.lines, limits)]

    def _convert(self, stored: Frames, temperature_k: Array, flags: Flags) -> None:
        """`_compute`, compiled."""
        from processing.compiled import usual
        from processing.temperature.kernel import convert

        convert(usual(stored), *self._kernel_arguments, temperature_k, flags)

    def _compute(self, stored: Frames) -> tuple[Array, Flags]:
        calibration = self.calibration
        counts = np.multiply(stored, self.scale, dtype=float)
        flags = range_flags(counts, calibration.linear_range_dl)
        with np.errstate(over="ignore"):  # a file may mark no value by the largest number
            emitted = self.veil.lift(self.conversion.rate(counts))
        temperature_k = blanked(calibration.curve.temperature_k(emitted), flags)
        flags |= flag_where(np.isnan(temperature_k) & ~flagged(flags, BLANKING), Flag.NO_SOLUTION)
        return temperature_k.astype(np.float32), flags | calibration.span_flags(temperature_k)


@dataclass(frozen=True)
class AsStored:
    """Frames that are true temperatures already."""

    is_steady: ClassVar[bool] = True

    recording: Recording
    noise_k: Callable[[], float]

    def temperature_k(self, place: slice, stored: Frames) -> tuple[Array, Flags]:
        return stored_kelvin(self.recording, stored)

    def uncertainty_k(
        self, place: slice, window: Window, stored: Frames, temperature_k: Array
    ) -> Array:
        return np.where(np.isnan(temperature_k), np.nan, self.noise_k())


def stored_kelvin(recording: Recording, stored: Frames) -> tuple[Array, Flags]:
    zero_k = ZERO_CELSIUS_K if recording.unit == "degC" else 0.0
    temperature_k = np.multiply(stored, recording.scale, dtype=float) + zero_k
    flags = flag_where(np.isnan(temperature_k), Flag.BAD_PIXEL)
    flags |= flag_where((temperature_k <= 0) | (temperature_k > _HOTTEST_K), Flag.NO_SOLUTION)
    return blanked(temperature_k, flags), flags
