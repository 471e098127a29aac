"""Tells the bands that hold the camera's or the paint's pattern from those that hold heat.

A pixel's gain error grows with the rise, so it passes for a signal. It is as strong in fine bands
as in coarse ones, but a thick plate damps a wavenumber κ by about exp(−κ L), and a thin one by κ².
Taken for heat, it would be blown up by as much.
"""

import numpy as np

from processing.arrays import Array, Mask

_MOST_RISE = 3.0
"""No mode of a flux that only heats exceeds twice the uniform one."""
_CLEAR_OF_PATTERN = 2.0


def damped(depths: Array | float) -> Mask:
    """Only a band of such a κ L can be dropped."""
    return np.asarray(depths) > np.pi


def patterned(depths: Array, flux: Array, explained_k: Array) -> Mask:
    """Which bands to drop. They are in rising order of `depths`, which is κ L.

    `flux` and `explained_k` are the RMS, over modes and frames, of each band's flux and of the rise
    that it accounts for. They are NaN for a band that has no signal.
    """
    is_damped = damped(depths)
    is_impossible = is_damped & (flux > _MOST_RISE * np.nanmax(flux[~is_damped]))
    # A real flux has a spectrum that falls, or is level, towards the finest detail.
    is_rising = (flux > _MOST_RISE * np.fmin.accumulate(flux)) & (depths > depths[-1] / 2)
    if not (is_pattern := is_impossible | (is_damped & is_rising)).any():
        return np.asarray(is_pattern)
    is_faint = explained_k < _CLEAR_OF_PATTERN * np.median(explained_k[is_pattern])
    return np.asarray(is_pattern | (is_damped & is_faint))
