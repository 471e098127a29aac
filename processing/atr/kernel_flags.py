"""Which of dynamic ATR's values are flagged or blank. These are parts of its `kernel`."""

import numpy as np

from processing.atr.kernel_types import Constants
from processing.compiled import inlined
from processing.lanes import Lanes, every, higher, is_known, single, where
from processing.results.flags import BLANKING, Flag

# Plain numbers, which the compiled code keeps. A flag's number never changes.
_ABOVE, _BELOW = Flag.ABOVE_LINEAR_RANGE.value, Flag.BELOW_LINEAR_RANGE.value
_BAD, _NO_SOLUTION = Flag.BAD_PIXEL.value, Flag.NO_SOLUTION.value
_OUTSIDE, _LOW_EMISSIVITY = Flag.OUTSIDE_CALIBRATION.value, Flag.LOW_EMISSIVITY.value
_BLANKING = BLANKING.value


@inlined
def are_ordinary(
    s1: Lanes, peak: Lanes, rho: Lanes, kelvin: Lanes, frame_flags: int, k: Constants
) -> bool:
    """True only if `judged` would change nothing. This is much the cheaper."""
    is_grey = (rho >= 0) & (k.unscattered - rho >= k.lowest_emissivity)
    is_linear = (peak <= k.highest) & (s1 >= k.lowest)  # where ρ ≥ 0, s₂ is no lower than s₁
    is_calibrated = (kelvin >= k.coldest_k) & (kelvin <= k.hottest_k)
    return frame_flags & _BLANKING == 0 and every(is_grey & is_linear & is_calibrated)


@inlined
def judged(
    s1: Lanes,
    s2: Lanes,
    peak: Lanes,
    rho: Lanes,
    rho_variance: Lanes,
    kelvin: Lanes,
    flags: Lanes,
    k: Constants,
) -> tuple[Lanes, Lanes, Lanes]:
    """The reflectance and the temperature, blank where they must be, and all their flags."""
    is_below = (s1 < k.lowest) | (s2 < k.lowest)
    of_counts = where(peak > k.highest, _ABOVE, 0) | where(is_below, _BELOW, 0)
    of_counts = where(is_known((s2 - s1) * 0), of_counts, _BAD)
    flags = flags | where(single(flags & _BAD) > 0, 0, of_counts)

    is_blank = single(flags & _BLANKING) > 0
    beyond = higher(0 - rho, rho - 1)
    is_within_noise = beyond * beyond <= k.impossible_variances * rho_variance
    is_impossible = (beyond > 0) & ~is_within_noise & ~is_blank
    rho = where(is_blank | is_impossible, np.nan, rho)
    flags = flags | where(is_impossible, _NO_SOLUTION, 0)

    emits_enough = k.unscattered - rho >= k.lowest_emissivity
    flags = flags | where(is_known(rho) & ~emits_enough, _LOW_EMISSIVITY, 0)
    flags = flags | where(emits_enough & ~is_known(kelvin), k.unsolved_flag, 0)
    kelvin = where(emits_enough, kelvin, np.nan)
    is_outside = (kelvin < k.coldest_k) | (kelvin > k.hottest_k)
    return rho, kelvin, flags | where(is_outside, _OUTSIDE, 0)
