"""A steady recording of the chopped source, and its comparison with the mirror's."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from processing.arrays import Array, Flags, Mask
from processing.atr.chopping import average_states
from processing.atr.faults import frame_counts, report_faults
from processing.atr.reflectometry import IMPOSSIBLE_SIGMAS, Chopped, reflectance
from processing.calibration.calibration import Calibration, Conversion
from processing.counts.average import Average
from processing.counts.bad_pixels import too_hot, unlike_neighbours
from processing.counts.linear_range import choose_linear_range, range_flags
from processing.counts.noise import UNKNOWN_NOISE, NoiseModel, fit_noise, flickering
from processing.errors import InputError
from processing.jobs.work import Work
from processing.recordings.recording import Recording, require_same_shape
from processing.recordings.spec import RecordingSpec
from processing.results.flags import BLANKING, Flag, blanked, flag_where, flagged
from processing.temperature.radiometry import Veil
from processing.text.models import Celsius, Fraction
from processing.uncertainty.standards import ShareU

# Where the mirror's swing is fewer standard uncertainties than this, there is no beam.
_LIT_SIGMAS = 20.0
_MOST_TOO_BRIGHT = 0.5


class MirrorRecording(RecordingSpec):
    """The chopped source, seen in a mirror at the sample's place."""

    reflectance: Fraction
    """Of the mirror, over the camera's band."""
    reflectance_u: ShareU | None = None
    """Its standard uncertainty, for `_u_total`. Left out: 0.5 % of it."""
    temperature_c: Celsius | None = None
    """Of the mirror. Left out: the room's."""


@dataclass(frozen=True)
class Measured:
    recording: Recording
    conversion: Conversion
    closed: Average
    opened: Average
    frames_per_state: int
    frames: dict[str, int]
    faults: list[dict[str, Any]]

    def rates(self, noise: NoiseModel, veil: Veil) -> Chopped:
        per_dl = 1 / (self.conversion.dl_per_rate * veil.share)
        return Chopped(
            closed=veil.lift(self.conversion.rate(self.closed.mean)),
            opened=veil.lift(self.conversion.rate(self.opened.mean)),
            closed_variance=noise.variance_of(self.closed) * per_dl**2,
            opened_variance=noise.variance_of(self.opened) * per_dl**2,
        )


@dataclass(frozen=True)
class Reference:
    """What the mirror's recording says of the beam and the camera."""

    rates: Chopped
    reflectance: float
    flags: Flags
    noise: NoiseModel
    veil: Veil
    linear_range_dl: tuple[float, float]

    def compare(self, sample: Chopped) -> tuple[Array, Array, Flags]:
        """The sample's reflectance, its uncertainty and its flags."""
        with np.errstate(divide="ignore", invalid="ignore"):  # dead and unlit pixels
            rho, rho_u = reflectance(sample, self.rates, self.reflectance)
        rho, rho_u = blanked(rho, self.flags), blanked(rho_u, self.flags)
        impossible = np.maximum(-rho, rho - 1) > IMPOSSIBLE_SIGMAS * np.nan_to_num(rho_u)
        usable = ~flagged(self.flags, BLANKING)
        if np.count_nonzero(impossible & (rho > 1)) > _MOST_TOO_BRIGHT * usable.sum():
            raise too_bright(float(np.median(rho[usable])))
        flags = self.flags | flag_where(impossible, Flag.NO_SOLUTION)
        return blanked(rho, flags), blanked(rho_u, flags), flags


def too_bright(rho: float) -> InputError:
    return InputError(
        f"the sample's reflectance comes out at {rho:.2f}. Check that `mirror` and `sample` are "
        "not swapped, their integration times, and the mirror's reflectance and alignment."
    )


def open_pair(mirror: Recording, spec: RecordingSpec, work: Work) -> Recording:
    """Open a sample's recording, and check that it can be compared with the mirror's."""
    sample = work.open_counts(spec)
    require_same_shape(mirror, sample)
    if mirror.path == sample.path:
        raise InputError("`mirror` and `sample` name the same recording. Correct one of them.")
    return sample


def conversion_of(recording: Recording, calibration: Calibration | None, work: Work) -> Conversion:
    if calibration is not None:
        return calibration.conversion(recording, work)
    # Offset and gain cancel in the reflectance.
    return Conversion(np.asarray(0.0), np.asarray(recording.require_integration_time()))


def measure(recording: Recording, conversion: Conversion, work: Work) -> Measured:
    closed, opened, states = average_states(recording)
    faults = report_faults(recording, states, work)
    if abs(states.drift) > max(0.05 * states.swing, 5.0):
        work.warn(
            f"{recording.path.name}: the level moved by {states.drift:+.0f} DL during the "
            "recording, which is taken as steady. The result is an average. A sample that "
            "changes needs mode: dynamic."
        )
    counts = frame_counts(recording, states)
    return Measured(recording, conversion, closed, opened, states.frames_per_state, counts, faults)


def make_reference(
    mirror: Measured,
    mirror_reflectance: float,
    samples: Sequence[Measured],
    work: Work,
    *,
    linear_range_dl: tuple[float, float] | None,
    calibration: Calibration | None = None,
    veil: Veil,
) -> Reference:
    """Steady `samples` add to the estimate of the noise, and to the flags."""
    averages = [state for each in (mirror, *samples) for state in (each.closed, each.opened)]
    given = linear_range_dl or (calibration.linear_range_dl if calibration else None)
    highest_dl = float(np.nan_to_num(mirror.opened.mean).max())
    linear_range = choose_linear_range(given, mirror.recording, highest_dl, work)
    # The frames' own scatter comes first, since it includes the source's flicker.
    noise = fit_noise(averages, linear_range[1])
    if noise is None and calibration is not None:
        noise = calibration.noise
    if noise is None:
        work.warn("Too few frames give no estimate of the noise, so uncertainties are blank.")
        noise = UNKNOWN_NOISE

    swing_u = np.sqrt(noise.variance_of(mirror.closed) + noise.variance_of(mirror.opened))
    swing = mirror.opened.mean - mirror.closed.mean
    bad = unlike_neighbours(swing, swing_u)
    bad |= np.any([flickering(each, noise) for each in averages], axis=0)
    level_dl = np.max([each.mean for each in averages], axis=0)
    bad |= too_hot(mirror.closed.mean, level_dl, linear_range[1])
    if calibration is not None:
        bad |= calibration.bad_pixels(bad.shape)
    lit = swing > _LIT_SIGMAS * np.nan_to_num(swing_u)
    _check_beam(mirror, lit, bad, linear_range[1])

    flags = np.bitwise_or.reduce([range_flags(each.mean, linear_range) for each in averages])
    flags = np.where(bad, np.uint16(Flag.BAD_PIXEL), flags)
    flags |= flag_where(~lit & ~flagged(flags, BLANKING), Flag.OFF_OPTICS)
    rates = mirror.rates(noise, veil)
    return Reference(rates, mirror_reflectance, flags, noise, veil, linear_range)


def _check_beam(mirror: Measured, lit: Mask, bad: Mask, highest_dl: float) -> None:
    saturated = (mirror.opened.mean > highest_dl) & ~bad
    if (share := saturated.sum() / max((saturated | lit).sum(), 1)) > 0.5:
        raise InputError(
            f"the mirror is saturated: {share:.0%} of its lit pixels are above the "
            f"linear range ({highest_dl:g} DL). Shorten its integration time.",
            mirror.recording.path,
        )
    if not lit.any():
        raise InputError(
            "the source hardly shows in the mirror. Check the alignment, or record with a "
            "hotter source, a longer integration time or more frames.",
            mirror.recording.path,
        )
