"""A calibration's curve in the form that compiled code reads without a search."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from processing.calibration.curve import Curve

DROPPED_BITS = 15
"""A float32 without its last 15 bits numbers a row, which makes 256 rows to an octave."""


class LineTable(NamedTuple):
    """Short straight lines that give the temperature from a rate's excess over the lowest."""

    lines: NDArray[np.float32]
    """Intercept in K and slope. Every float has its row, NaN where the curve does not reach."""
    lowest_rate: float

    @classmethod
    def of(cls, curve: Curve | None) -> Self:
        """With no curve, no rate has a temperature."""
        lines = np.full((1 << 32 - DROPPED_BITS, 2), np.nan, np.float32)
        if curve is None:
            return cls(lines, 0.0)
        lowest, span = float(curve.rates[0]), np.float32(np.ptp(curve.rates))
        rows = np.arange(1 + (span.view(np.uint32) >> DROPPED_BITS), dtype=np.uint32)
        excess = (rows << DROPPED_BITS).view(np.float32).astype(float)
        kelvin = curve.temperature_k(lowest + excess)
        slopes = np.diff(kelvin) / np.diff(excess)
        lines[: len(slopes)] = np.column_stack([kelvin[:-1] - slopes * excess[:-1], slopes])
        return cls(lines, lowest)
