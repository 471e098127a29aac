"""Merges exposures of one scene: short ones hold its peak, and long ones its wings."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from processing.arrays import Array, Mask
from processing.brdf.lit import Signal
from processing.jobs.work import Work
from processing.results.flags import BLANKING, Flag, flag_where, flagged

MOST_EXPOSURES = 16
_AGREEMENT = 0.02
"""An attenuator's usual tolerance."""
_SIGMAS = 4.0
_WORST_RATIO_U = 0.05
_TELLING_WEIGHT = 0.1
"""An exposure with less of a pixel's weight does not pass its flag on."""


@dataclass(frozen=True)
class Overlap:
    """Two exposures that are next in strength, compared where both see the light."""

    weaker: str
    stronger: str
    pixels: int
    ratio: float
    """Of the weaker one's rate to the stronger one's. NaN if there are no such pixels."""
    ratio_u: float


def merge(signals: Sequence[Signal]) -> Signal:
    """Each pixel's mean over the exposures that hold it in range, weighted by 1 / variance."""
    if len(signals) == 1:
        return signals[0]
    shares = exposure_shares(signals)
    total = shares.sum(axis=0)

    rate, variance = np.zeros(total.shape), np.zeros(total.shape)
    below = np.zeros(total.shape, bool)
    # Exposures that share a background share its noise, which then adds up in step.
    background_u: dict[tuple[Path, str | None], Array] = defaultdict(lambda: np.zeros(total.shape))
    for signal, share in zip(signals, shares, strict=True):
        rate += np.where(share > 0, share * signal.rate, 0)
        part = np.where(share > 0, share * signal.rate_u, 0) ** 2
        in_background = part * np.nan_to_num(signal.background_share)
        variance += part - in_background
        background = signal.spec.background
        background_u[background.file, background.variable] += np.sqrt(in_background)
        below |= flagged(signal.flags, Flag.BELOW_LINEAR_RANGE) & (share > _TELLING_WEIGHT)
    variance += sum(each**2 for each in background_u.values())

    weakest = min(signals, key=lambda signal: signal.exposure_us)
    flags = np.where(total > 0, flag_where(below, Flag.BELOW_LINEAR_RANGE), weakest.flags)
    # A dead pixel shows only in an exposure that lights its neighbours, but is dead in all.
    bad = np.any([signal.bad for signal in signals], axis=0)
    return replace(
        weakest,
        rate=np.where(total > 0, rate, weakest.rate),
        rate_u=np.where(total > 0, np.sqrt(variance), weakest.rate_u),
        flags=np.where(bad, np.uint16(Flag.BAD_PIXEL), flags),
    )


def exposure_shares(signals: Sequence[Signal]) -> Array:
    """Each one's weight in each pixel of the merged image."""
    if len(signals) == 1:
        return np.array([~flagged(signals[0].flags, BLANKING)], float)
    weights = _weights(signals)
    total = weights.sum(axis=0)
    return np.asarray(weights / np.where(total > 0, total, 1))


def overlaps(signals: Sequence[Signal], on_mirror: Mask, work: Work) -> list[Overlap]:
    """Compare the exposures, and warn of those that disagree or cannot be compared."""
    ordered = sorted(signals, key=lambda signal: signal.exposure_us)
    found = [_overlap(weaker, stronger, on_mirror) for weaker, stronger in pairwise(ordered)]
    for each in found:
        error = each.ratio - 1
        if abs(error) > max(_AGREEMENT, _SIGMAS * np.nan_to_num(each.ratio_u)):
            work.warn(
                f"The exposures disagree: {each.weaker} reads {100 * abs(error):.1f} % "
                f"{'higher' if error > 0 else 'lower'} than {each.stronger} where they overlap, "
                "which leaves a step in the map. Check `transmission`, the integration times, "
                "linear_range_dl and the lamp's drift."
            )
        elif not each.pixels or each.ratio_u > _WORST_RATIO_U:
            work.warn(
                f"{each.weaker} and {each.stronger} overlap too little to be checked against "
                "each other. Add an exposure between them."
            )
    return found


def _weights(signals: Sequence[Signal]) -> Array:
    usable = np.array([~flagged(signal.flags, BLANKING) for signal in signals])
    noise = np.array([signal.rate_u for signal in signals])
    if not (noise[usable] > 0).all():
        # With no estimate, every recording is taken to have the same noise in counts.
        noise[:] = np.array([1 / signal.exposure_us for signal in signals])[:, None, None]
    return np.asarray(1 / np.square(np.where(usable, noise, np.inf)))


def _overlap(weaker: Signal, stronger: Signal, on_mirror: Mask) -> Overlap:
    names = weaker.lit.path.name, stronger.lit.path.name
    both = on_mirror & ~flagged(weaker.flags | stronger.flags, BLANKING)
    # Pixels are picked by the merged value, whose noise is independent of the two's difference.
    level = merge([weaker, stronger]).rate
    # With no estimate of the noise, a few counts stand in for it.
    noise = np.where(weaker.rate_u > 0, weaker.rate_u, 4 / weaker.exposure_us)
    lit = both & (level > _SIGMAS * noise)
    if not (total := stronger.rate[lit].sum()) > 0:
        return Overlap(*names, 0, np.nan, np.nan)
    ratio = weaker.rate[lit].sum() / total
    ratio_u = np.linalg.norm(np.hypot(weaker.rate_u, ratio * stronger.rate_u)[lit]) / total
    return Overlap(*names, int(lit.sum()), float(ratio), float(ratio_u))
