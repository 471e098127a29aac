"""Why a value is missing or doubtful."""

from enum import IntFlag

import numpy as np

from processing.arrays import Array, Flags, Indices, Mask

_MOST_NAMED = 6


class Flag(IntFlag):
    """The bits of a result's `flags`. Stored files hold these numbers: never change one."""

    ABOVE_LINEAR_RANGE = 1
    BAD_PIXEL = 2
    OFF_OPTICS = 4
    NO_SOLUTION = 8
    BELOW_LINEAR_RANGE = 16
    OUTSIDE_CALIBRATION = 32
    LOW_EMISSIVITY = 64
    NEAR_END_OF_RECORD = 128
    CHOPPER_FAULT = 256
    FILLED = 512
    UNDETERMINED = 1024

    @property
    def meaning(self) -> str:
        """The word for it in `flag_meanings` and in the summary."""
        return str(self.name).lower()


BLANKING = (
    Flag.ABOVE_LINEAR_RANGE
    | Flag.BAD_PIXEL
    | Flag.OFF_OPTICS
    | Flag.NO_SOLUTION
    | Flag.CHOPPER_FAULT
    | Flag.UNDETERMINED
)

WARNINGS = {
    Flag.ABOVE_LINEAR_RANGE: "are above the linear range, and blank. A few scattered ones are "
    "usually hot pixels, and need nothing. For a patch, shorten the integration time, or choose a "
    "hotter range.",
    Flag.NO_SOLUTION: "have no physical solution, and are blank.",
    Flag.BELOW_LINEAR_RANGE: "are below the linear range. They are kept, but may be biased.",
    Flag.OUTSIDE_CALIBRATION: "lie outside the calibrated temperatures. They are extrapolated.",
    Flag.LOW_EMISSIVITY: "have an emissivity too low to give a temperature.",
    Flag.CHOPPER_FAULT: "are in frames that the blade cut, or out of lock with it, and are blank.",
    Flag.UNDETERMINED: "cannot be fixed by these frames, and are blank.",
}


def near_end_warning(frames: Indices) -> str:
    """For a film: names the frames, which rise, in stretches."""
    stretches = np.split(frames, np.flatnonzero(np.diff(frames) > 1) + 1)
    names = [f"{each[0]} to {each[-1]}" if len(each) > 1 else f"{each[0]}" for each in stretches]
    if len(names) > _MOST_NAMED:
        names[_MOST_NAMED:] = [f"{sum(map(len, stretches[_MOST_NAMED:])):,} more"]
    listed = " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))
    return (
        f"As is expected at an end of a film or beside a break in it, the values of "
        f"frame{'s' * (len(frames) > 1)} {listed} (from 0) are less sure than the rest. They are "
        "kept, and flagged near_end_of_record."
    )


def flag_where(condition: Mask, flag: Flag) -> Flags:
    return np.multiply(condition, np.uint16(flag), dtype=np.uint16)


def flagged(flags: Flags, any_of: Flag) -> Mask:
    return np.asarray(flags & np.uint16(any_of) != 0)


def blanked(values: Array, flags: Flags, any_of: Flag = BLANKING) -> Array:
    """The values, with NaN wherever a flag says that there is none."""
    return np.where(flagged(flags, any_of), np.nan, values)
