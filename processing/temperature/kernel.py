"""From 16-bit counts to temperatures, compiled. Import this late: numba is slow to load."""

import numpy as np
from numpy.typing import NDArray

from processing.arrays import Flags
from processing.compiled import compiled
from processing.results.flags import Flag
from processing.temperature.line_table import DROPPED_BITS

Counts = NDArray[np.uint16]
Single = NDArray[np.float32]

_ABOVE, _NO_SOLUTION = Flag.ABOVE_LINEAR_RANGE.value, Flag.NO_SOLUTION.value
_BELOW, _OUTSIDE = Flag.BELOW_LINEAR_RANGE.value, Flag.OUTSIDE_CALIBRATION.value
_NAN = np.float32(np.nan)


@compiled
def look_up(
    counts: Counts, by_count_k: Single, by_count: Flags, kelvin: Single, flags: Flags
) -> None:
    """All arrays are flat."""
    for i in range(len(counts)):
        kelvin[i], flags[i] = by_count_k[counts[i]], by_count[counts[i]]


@compiled
def convert(
    counts: Counts,
    zero: Single,
    per_count: Single,
    lines: Single,
    limits: Single,
    kelvin: Single,
    flags: Flags,
) -> None:
    """For pixels that differ. `counts`, `kelvin` and `flags` are (time, y, x).

    A count's excess in the `LineTable` is (count − zero) · per_count. `limits` are the lowest and
    highest linear counts, and the coldest and hottest calibrated temperatures.
    """
    lowest, highest, coldest_k, hottest_k = limits[0], limits[1], limits[2], limits[3]
    width = counts.shape[2]
    excess, slope = np.empty(width, np.float32), np.empty(width, np.float32)
    bits = excess.view(np.uint32)
    for t in range(counts.shape[0]):
        for y in range(counts.shape[1]):
            row, row_k, row_flags = counts[t, y], kelvin[t, y], flags[t, y]
            row_zero, row_per_count = zero[y], per_count[y]
            for x in range(width):
                count = np.float32(np.int32(row[x]))
                excess[x] = (count - row_zero[x]) * row_per_count[x] if count <= highest else _NAN
            for x in range(width):
                line = bits[x] >> np.uint32(DROPPED_BITS)
                row_k[x], slope[x] = lines[line, 0], lines[line, 1]
            for x in range(width):
                count = np.float32(np.int32(row[x]))
                value = row_k[x] + slope[x] * excess[x]
                flag = _ABOVE if count > highest else _NO_SOLUTION if np.isnan(value) else 0
                flag |= _OUTSIDE if (value < coldest_k) | (value > hottest_k) else 0
                row_k[x], row_flags[x] = value, flag | (_BELOW if count < lowest else 0)
