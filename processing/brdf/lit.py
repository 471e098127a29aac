"""A recording with the beam on, less one with the shutter closed."""

from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from processing.arrays import Array, Flags, Mask
from processing.calibration.calibration import Calibration
from processing.calibration.points import SAME_TIME
from processing.counts.average import Average, AveragesAhead, average
from processing.counts.bad_pixels import too_hot, unresponsive
from processing.counts.linear_range import choose_linear_range, range_flags
from processing.counts.noise import UNKNOWN_NOISE, fit_noise, flickering
from processing.errors import InputError
from processing.jobs.work import Work
from processing.recordings.recording import Recording, require_same_shape
from processing.recordings.spec import RecordingSpec
from processing.results.flags import Flag, flagged
from processing.text.models import Fraction
from processing.uncertainty.standards import ShareU


class LitRecording(RecordingSpec):
    """Frames with the beam on."""

    background: RecordingSpec
    """Frames with the shutter closed, at the same integration time."""
    transmission: Fraction = 1.0
    """Of an attenuator in the beam."""
    transmission_u: ShareU | None = None
    """Its standard uncertainty, for `_u_total`. Left out: 1 % of it."""


@dataclass(frozen=True)
class Signal:
    """The beam's part of the image, in DL/µs as if there were no attenuator."""

    rate: Array
    rate_u: Array
    flags: Flags
    lit: Recording
    spec: LitRecording
    background_share: Array
    """How much of the variance comes from the background."""
    dark: Recording
    background_rate: Array
    """What was taken off, as `rate` counts it. It includes the offset, unless that is known."""

    @property
    def exposure_us(self) -> float:
        """The counts that a rate of 1 DL/µs gives."""
        return self.lit.require_integration_time() * self.spec.transmission

    @property
    def bad(self) -> Mask:
        return flagged(self.flags, Flag.BAD_PIXEL)

    @property
    def saturated(self) -> Mask:
        return flagged(self.flags, Flag.ABOVE_LINEAR_RANGE)

    def corrected(self, gain: Array, bad: Mask) -> Self:
        """Divided by each pixel's gain, with more bad pixels known."""
        flags = np.where(bad | ~(gain > 0), np.uint16(Flag.BAD_PIXEL), self.flags)
        usable = np.where(gain > 0, gain, np.nan)
        return replace(self, rate=self.rate / usable, rate_u=self.rate_u / usable, flags=flags)


class SignalReader:
    """Reads the recordings of one job, which must all come from one camera window."""

    def __init__(
        self,
        work: Work,
        calibration: Calibration | None,
        linear_range_dl: tuple[float, float] | None,
    ) -> None:
        self._work = work
        self._calibration = calibration
        self._linear_range_dl = linear_range_dl
        if linear_range_dl is None and calibration is not None:
            self._linear_range_dl = calibration.linear_range_dl
        self._first: Recording | None = None
        self._checked: dict[LitRecording, tuple[Recording, Recording]] = {}

    def check(self, spec: LitRecording) -> tuple[Recording, Recording]:
        """Open a recording and its background, and refuse them unless they fit. Reads no frame."""
        if spec in self._checked:
            return self._checked[spec]
        lit, dark = self._work.open_counts(spec), self._work.open_counts(spec.background)
        self._first = self._first or lit
        require_same_shape(self._first, lit, dark)
        if self._calibration is not None:
            self._calibration.check_camera(lit)
        time_us = lit.require_integration_time()
        if abs((dark.integration_time_us or time_us) / time_us - 1) > SAME_TIME:
            raise InputError(
                f"this background was taken at {dark.integration_time_us:g} µs, but "
                f"{lit.path.name} at {time_us:g} µs. Give one at the same integration time.",
                dark.path,
            )
        if dark.path == lit.path:
            raise InputError("it is named as its own background. Name the dark frames.", lit.path)
        self._checked[spec] = lit, dark
        return lit, dark

    def read(self, spec: LitRecording) -> Signal:
        return self._signal(spec, *map(average, self.check(spec)))

    @contextmanager
    def reading(self, specs: Sequence[LitRecording]) -> Iterator[Iterator[Signal]]:
        """Checks them all, and then gives each in turn. The next few are read meanwhile."""
        with closing(AveragesAhead()) as ahead:
            for spec in specs:
                for recording in self.check(spec):
                    ahead.expect(recording)
            yield (self._signal(spec, ahead.take(), ahead.take()) for spec in specs)

    def _signal(self, spec: LitRecording, lit: Average, dark: Average) -> Signal:
        lit_recording, dark_recording = self.check(spec)
        highest_dl = float(np.fmax.reduce(lit.mean, axis=None))
        self._linear_range_dl = choose_linear_range(
            self._linear_range_dl, lit_recording, highest_dl, self._work
        )
        high = self._linear_range_dl[1]
        noise = fit_noise((lit, dark), high)
        if noise is None and self._calibration is not None:
            noise = self._calibration.noise
        if noise is None:
            self._work.warn(
                "Single frames give no estimate of the noise, so the uncertainties are blank. "
                "Record two or more, or name a calibration made from recordings."
            )
            noise = UNKNOWN_NOISE

        flags = range_flags(lit.mean, self._linear_range_dl)
        flags |= range_flags(dark.mean, self._linear_range_dl)
        bad = flickering(lit, noise) | flickering(dark, noise) | _hot(dark, high)
        bad |= too_hot(dark.mean, lit.mean, high)
        dl_per_rate = lit_recording.require_integration_time() * spec.transmission
        dark_variance = noise.variance_of(dark)
        variance = noise.variance_of(lit) + dark_variance
        rate, rate_u = (lit.mean - dark.mean) / dl_per_rate, np.sqrt(variance) / dl_per_rate
        bad |= unresponsive(rate, rate_u) | ~np.isfinite(rate)
        background_share = dark_variance / np.where(variance > 0, variance, np.nan)
        offset_dl = 0.0 if self._calibration is None else self._calibration.offset_dl
        taken_off = (dark.mean - offset_dl) / dl_per_rate
        signal = Signal(
            rate, rate_u, flags, lit_recording, spec, background_share, dark_recording, taken_off
        )
        maps = None if self._calibration is None else self._calibration.maps
        return signal.corrected(np.asarray(1.0) if maps is None else maps.gain, bad)


def _hot(dark: Average, highest_dl: float) -> Mask:
    """Pixels that are saturated in the dark, unless so many are that the scene is to blame."""
    above = dark.mean > highest_dl
    return above if above.mean() < 0.02 else np.zeros_like(above)
