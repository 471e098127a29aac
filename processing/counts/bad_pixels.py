"""Finding pixels that do not respond like their neighbours, and standing in for them."""

import numpy as np
from scipy import ndimage

from processing.arrays import Array, Frames, Mask
from processing.counts.neighbours import AROUND, median_nearby, neighbours_above

_WORST_GAIN_ERROR = 0.25
_SIGMAS = 6.0
_FALSE_ALARM = 1e-8
_LEAST_HOT_SHARE = 0.15
"""Of the linear range's top. Sound pixels' offsets spread far less."""


def unlike_neighbours(signal: Array, signal_u: Array) -> Mask:
    """Dead, stuck and hot pixels, from the response to a source that lights them smoothly."""
    known, doubt = np.nan_to_num(signal), _SIGMAS * np.nan_to_num(signal_u)
    usual = ndimage.median_filter(known, size=3, mode="mirror")
    allowed = _WORST_GAIN_ERROR * np.abs(usual) + doubt
    return np.asarray((np.abs(known - usual) > allowed) & (usual > doubt))


def unresponsive(signal: Array, signal_u: Array) -> Mask:
    """Dead and stuck pixels in any scene: they show nothing where their neighbours are lit.

    With no estimate of the noise, none can be told.
    """
    known = np.where(np.isnan(signal), 0, signal)
    lit = np.maximum(2 * _SIGMAS * signal_u, known / _WORST_GAIN_ERROR)
    # Six of the eight neighbours must be lit, so that the edge of a bright patch does not count.
    return np.asarray(neighbours_above(known, lit) >= 6)


def too_hot(dark_dl: Array, level_dl: Array, highest_dl: float) -> Mask:
    """Pixels that are above the linear range only because they start far above their neighbours.

    They respond to light as others do, so only a smooth, unlit image (`dark_dl`) tells them.
    """
    above = level_dl > highest_dl
    if not above.any():
        return above
    excess_dl = dark_dl - median_nearby(np.nan_to_num(dark_dl))
    is_raised = excess_dl > _LEAST_HOT_SHARE * highest_dl
    return np.asarray(above & is_raised & (level_dl - excess_dl <= highest_dl))


def frozen(frames: Frames) -> Mask:
    """Pixels that never change, where noise changes their neighbours too often for chance."""
    repeats = frames[1:] == frames[:-1]
    if not len(repeats):
        return np.zeros(frames.shape[1:], bool)
    chance = ndimage.uniform_filter(repeats.mean(axis=0), size=5, mode="mirror")
    return np.asarray(repeats.all(axis=0) & (chance ** len(repeats) < _FALSE_ALARM))


def filled(image: Array, bad: Mask) -> Array:
    """The image with each bad pixel replaced by the mean of the good ones beside it."""
    result = np.pad(np.where(bad, 0.0, image), 1)
    is_known = np.pad(~bad, 1)
    width = result.shape[1]
    offsets = np.array([y * width + x for y, x in AROUND])[:, None]
    nearness = np.array([0.25 if y and x else 1.0 for y, x in AROUND])[:, None]
    # Clusters fill from their edge inwards; anything wider than this is left at zero.
    for _ in range(4):
        rows = is_known[:-2] | is_known[1:-1] | is_known[2:]
        beside = (rows[:, :-2] | rows[:, 1:-1] | rows[:, 2:]) & ~is_known[1:-1, 1:-1]
        if not beside.any():
            break
        reached = np.flatnonzero(beside)
        reached += 2 * (reached // (width - 2)) + width + 1  # in the padded image
        weight = (nearness * is_known.take(reached + offsets)).sum(axis=0)
        result.put(reached, (nearness * result.take(reached + offsets)).sum(axis=0) / weight)
        is_known.put(reached, True)
    return result[1:-1, 1:-1].copy()
