"""The sums of `levels` for 16-bit counts, compiled. Import this late: numba is slow to load."""

import numpy as np
from numpy.typing import NDArray

from processing.arrays import Mask
from processing.compiled import compiled

Counts = NDArray[np.uint16]


@compiled
def sum_columns(frames: Counts, watched: Mask, columns: NDArray[np.uint32], peak: Counts) -> None:
    """Add the watched pixels to `columns`, (time, x), and raise `peak` to their highest."""
    for y in range(frames.shape[1]):
        row_watched, row_peak = watched[y], peak[y]
        for t in range(len(frames)):
            row, sums = frames[t, y], columns[t]
            for x in range(len(row)):
                count = np.uint16(row[x] * row_watched[x])
                sums[x] += count
                row_peak[x] = max(row_peak[x], count)
