"""What dynamic ATR's kernel is given, and what it fills."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from processing.arrays import Flags, Mask

Single = NDArray[np.float32]


class Row(NamedTuple):
    """A thread's scratch for one row of one frame. Rows are a whole number of lanes wide."""

    column: Single
    """0, 1, 2 and so on."""
    s1: Single
    s2: Single
    """The counts with the chopper closed and open, at the frame's instant."""
    peak: Single
    """The highest of the counts that those come from."""
    closed: Single
    """s₁ as a rate."""
    reflectance: Single
    excess: Single
    """Of the emitted rate over the table's lowest."""
    kelvin: Single
    gain: Single
    """1 / ε, and then that times dT / d rate."""
    reflectance_variance: Single
    kelvin_variance: Single


class Noise(NamedTuple):
    """The variance of a count: `at_zero + per_count · count`, and no less than `least`."""

    least: np.float32
    at_zero: np.float32
    per_count: np.float32


class Maps(NamedTuple):
    """What is fixed for each pixel, (y, x)."""

    zero: Single
    per_count: Single
    """rate = (stored − zero) · per_count."""
    per_swing: Single
    """ρm / (m₂ − m₁), with the mirror's swing in the sample's counts. NaN where a flag blanks."""
    falling: Single
    """Its excess over the table's lowest rate."""
    mirror_closed_variance: Single
    mirror_opened_variance: Single
    """Both in the sample's counts, and over ρm²."""
    flags: Flags


class Constants(NamedTuple):
    """Counts are as stored."""

    lowest: np.float32
    highest: np.float32
    noise: Noise
    impossible_variances: np.float32
    lowest_emissivity: np.float32
    unscattered: np.float32
    """1 − ρs."""
    idle_rate: np.float32
    """ρs · rate(T_room) + (1 − ρs) · lowest_rate."""
    coldest_k: np.float32
    hottest_k: np.float32
    lowest_rate: np.float32
    unsolved_flag: np.uint16
    """For a rate that has no temperature."""


class Timing(NamedTuple):
    """A row for each frame to compute. Frames are numbered within the block."""

    own: NDArray[np.intp]
    others: NDArray[np.intp]
    weights: Single
    noise_gains: Single
    """The sum of the squared weights."""
    opened: Mask
    flags: Flags


class Outputs(NamedTuple):
    """(time, y, x). Those after `flags` may have no frames, and are then not filled."""

    reflectance: Single
    temperature: Single
    flags: Flags
    emissivity: Single
    reflectance_u: Single
    temperature_u: Single
    apparent_temperature: Single


class Sums(NamedTuple):
    """Seven each: count, sum and summed variance of ρ, the same of T, and the sum of s₁."""

    rows: Single
    """(time, y, 7)."""
    strips: Single
    """(time, strip, 7), of the regions cut into rows."""
    firsts: NDArray[np.intp]
    """The strips of row y are numbers `firsts[y]` up to `firsts[y + 1]`."""
    columns: NDArray[np.intp]
    """The start and the stop of each strip."""
