"""The work that dynamic ATR does on each pixel, compiled: `reflectometry`'s formulas, by rows.

Each step is a short loop of its own over a `Row`. Only `film` imports this, since numba takes a
while to load.
"""

import numpy as np

from processing.arrays import Frames
from processing.atr.kernel_flags import are_ordinary, judged
from processing.atr.kernel_types import Constants, Maps, Noise, Outputs, Row, Single, Sums, Timing
from processing.compiled import compiled, inlined
from processing.lanes import (
    LANES,
    Lanes,
    higher,
    is_known,
    load,
    pairs_at,
    prefetch,
    root,
    single,
    store,
    stream,
    total,
    where,
)
from processing.temperature.line_table import DROPPED_BITS


@compiled
def solve_rows(
    row: Row,
    first_row: int,
    stop_row: int,
    frames: Frames,
    timing: Timing,
    maps: Maps,
    k: Constants,
    lines: Single,
    out: Outputs,
    sums: Sums,
) -> None:
    """`on_map` and `on_film` say where the row starts, in arrays that are taken as flat."""
    height, width = frames.shape[1:]
    wants_more = len(out.emissivity) + len(out.reflectance_u) + len(out.apparent_temperature) > 0
    for y in range(first_row, stop_row):
        for t in range(len(timing.own)):
            on_map, on_film = y * width, (t * height + y) * width
            noise, row_sums = _noise(timing, t, k), sums.rows[t, y]
            _interpolate(row, frames, timing, t, on_map)
            _reflect(row, maps, on_map, k)
            _heat(row, lines)
            _give(row, maps, on_map, k, noise, timing.flags[t], out, on_film, row_sums)
            _propagate(row, maps, on_map, noise, row_sums)
            for strip in range(sums.firsts[y], sums.firsts[y + 1]):
                _sum(row, sums.columns[strip, 0], sums.columns[strip, 1], sums.strips[t, strip])
            if wants_more:
                _give_more(row, k, lines, out, on_film)


@inlined
def _noise(timing: Timing, t: int, k: Constants) -> tuple[Noise, Noise]:
    """Of the closed state and of the open one. Interpolation scales that of the other state."""
    own, gain = k.noise, timing.noise_gains[t]
    other = Noise(gain * own.least, gain * own.at_zero, gain * own.per_count)
    return (other, own) if timing.opened[t] else (own, other)


@inlined
def _interpolate(row: Row, frames: Frames, timing: Timing, t: int, on_map: int) -> None:
    size, width = frames.shape[1] * frames.shape[2], frames.shape[2]
    at, weight = timing.others[t], timing.weights[t]
    own, a, b = timing.own[t] * size + on_map, at[0] * size + on_map, at[1] * size + on_map
    c, d = at[2] * size + on_map, at[3] * size + on_map
    wa, wb, wc, wd = weight[0], weight[1], weight[2], weight[3]
    own_state, other_state = (row.s2, row.s1) if timing.opened[t] else (row.s1, row.s2)
    for x in range(0, width, LANES):
        prefetch(frames, own + x + width)
        va, vb = single(load(frames, a + x)), single(load(frames, b + x))
        vc, vd = single(load(frames, c + x)), single(load(frames, d + x))
        counts = single(load(frames, own + x))
        store(own_state, x, counts)
        store(other_state, x, wa * va + wb * vb + wc * vc + wd * vd)
        store(row.peak, x, higher(higher(higher(va, vb), higher(vc, vd)), counts))


@inlined
def _reflect(row: Row, maps: Maps, on_map: int, k: Constants) -> None:
    for x in range(0, len(row.s1), LANES):
        i, s1 = on_map + x, load(row.s1, x)
        rho = (load(row.s2, x) - s1) * load(maps.per_swing, i)
        closed = (s1 - load(maps.zero, i)) * load(maps.per_count, i)
        per_emissivity = 1 / (k.unscattered - rho)
        excess = (closed - k.idle_rate - rho * load(maps.falling, i)) * per_emissivity
        store(row.reflectance, x, rho)
        store(row.closed, x, closed)
        store(row.gain, x, per_emissivity)
        store(row.excess, x, excess)


@inlined
def _heat(row: Row, lines: Single) -> None:
    for x in range(0, len(row.s1), LANES):
        intercept_k, slope = pairs_at(lines, row.excess, x, DROPPED_BITS)
        store(row.kelvin, x, intercept_k + slope * load(row.excess, x))
        store(row.gain, x, slope * load(row.gain, x))


@inlined
def _give(
    row: Row,
    maps: Maps,
    on_map: int,
    k: Constants,
    noise: tuple[Noise, Noise],
    frame_flags: int,
    out: Outputs,
    on_film: int,
    sums: Single,
) -> None:
    """Flag and blank the values, sum them, and put them out."""
    rho_count = kelvin_count = np.float32(len(row.s1))
    rho_sum = kelvin_sum = closed_sum = single(0)
    for x in range(0, len(row.s1), LANES):
        s1, s2, peak = load(row.s1, x), load(row.s2, x), load(row.peak, x)
        rho, kelvin, closed = load(row.reflectance, x), load(row.kelvin, x), load(row.closed, x)
        flags = load(maps.flags, on_map + x) | frame_flags
        if are_ordinary(s1, peak, rho, kelvin, frame_flags, k):
            rho_sum, kelvin_sum = rho_sum + rho, kelvin_sum + kelvin
        else:
            v1, v2 = _variances(row, x, maps, on_map + x, noise)
            per_swing = load(maps.per_swing, on_map + x)
            variance = (v1 + v2) * (per_swing * per_swing)
            rho, kelvin, flags = judged(s1, s2, peak, rho, variance, kelvin, flags, k)
            has_rho, has_kelvin = is_known(rho), is_known(kelvin)
            closed = where(has_rho, closed, 0.0)
            store(row.reflectance, x, rho)
            store(row.kelvin, x, kelvin)
            store(row.closed, x, closed)
            store(row.gain, x, where(has_kelvin, load(row.gain, x), np.nan))
            rho_sum = rho_sum + where(has_rho, rho, 0.0)
            kelvin_sum = kelvin_sum + where(has_kelvin, kelvin, 0.0)
            rho_count -= total(where(has_rho, 0.0, 1.0))
            kelvin_count -= total(where(has_kelvin, 0.0, 1.0))
        closed_sum = closed_sum + closed
        stream(out.reflectance, on_film + x, rho)
        stream(out.temperature, on_film + x, kelvin)
        stream(out.flags, on_film + x, flags)
    sums[0], sums[1], sums[6] = rho_count, total(rho_sum), total(closed_sum)
    sums[3], sums[4] = kelvin_count, total(kelvin_sum)


@inlined
def _variances(
    row: Row, x: int, maps: Maps, i: int, noise: tuple[Noise, Noise]
) -> tuple[Lanes, Lanes]:
    """Of the counts in each state, with the share of the mirror's that acts alike."""
    closed, opened = noise
    rho = load(row.reflectance, x)
    v1 = higher(closed.at_zero + closed.per_count * load(row.s1, x), single(closed.least))
    v2 = higher(opened.at_zero + opened.per_count * load(row.s2, x), single(opened.least))
    return (
        v1 + rho * rho * load(maps.mirror_closed_variance, i),
        v2 + rho * rho * load(maps.mirror_opened_variance, i),
    )


@inlined
def _propagate(row: Row, maps: Maps, on_map: int, noise: tuple[Noise, Noise], sums: Single) -> None:
    """From the counts' variances to the values'. They are NaN where the value is blank."""
    rho_sum = kelvin_sum = single(0)
    for x in range(0, len(row.s1), LANES):
        i = on_map + x
        v1, v2 = _variances(row, x, maps, i, noise)
        per_swing, gain = load(maps.per_swing, i), load(row.gain, x)
        by_s2 = (load(row.excess, x) - load(maps.falling, i)) * per_swing
        by_s1 = load(maps.per_count, i) - by_s2
        of_rho = (v1 + v2) * (per_swing * per_swing)
        of_kelvin = (by_s1 * by_s1 * v1 + by_s2 * by_s2 * v2) * (gain * gain)
        store(row.reflectance_variance, x, of_rho)
        store(row.kelvin_variance, x, of_kelvin)
        rho_sum = rho_sum + where(is_known(load(row.reflectance, x)), of_rho, 0.0)
        kelvin_sum = kelvin_sum + where(is_known(gain), of_kelvin, 0.0)
    sums[2], sums[5] = total(rho_sum), total(kelvin_sum)


@inlined
def _sum(row: Row, start: int, stop: int, sums: Single) -> None:
    """See `Sums`."""
    rho_count = rho_sum = rho_variance = closed = single(0)
    kelvin_count = kelvin_sum = kelvin_variance = single(0)
    for x in range(start - start % LANES, stop, LANES):
        is_inside = (load(row.column, x) >= start) & (load(row.column, x) < stop)
        rho, kelvin = load(row.reflectance, x), load(row.kelvin, x)
        has_rho, has_kelvin = is_inside & is_known(rho), is_inside & is_known(kelvin)
        rho_count = rho_count + where(has_rho, 1.0, 0.0)
        rho_sum = rho_sum + where(has_rho, rho, 0.0)
        rho_variance = rho_variance + where(has_rho, load(row.reflectance_variance, x), 0.0)
        closed = closed + where(has_rho, load(row.closed, x), 0.0)
        kelvin_count = kelvin_count + where(has_kelvin, 1.0, 0.0)
        kelvin_sum = kelvin_sum + where(has_kelvin, kelvin, 0.0)
        kelvin_variance = kelvin_variance + where(has_kelvin, load(row.kelvin_variance, x), 0.0)
    sums[0], sums[1], sums[2] = total(rho_count), total(rho_sum), total(rho_variance)
    sums[3], sums[4], sums[5] = total(kelvin_count), total(kelvin_sum), total(kelvin_variance)
    sums[6] = total(closed)


@inlined
def _give_more(row: Row, k: Constants, lines: Single, out: Outputs, on_film: int) -> None:
    for x in range(0, len(row.s1), LANES):
        i, rho = on_film + x, load(row.reflectance, x)
        if len(out.emissivity):
            stream(out.emissivity, i, k.unscattered - rho)
        if len(out.reflectance_u):
            stream(out.reflectance_u, i, root(load(row.reflectance_variance, x)))
            stream(out.temperature_u, i, root(load(row.kelvin_variance, x)))
        if len(out.apparent_temperature):
            excess = where(is_known(rho), load(row.closed, x) - k.lowest_rate, np.nan)
            store(row.excess, x, excess)
            intercept_k, slope = pairs_at(lines, row.excess, x, DROPPED_BITS)
            stream(out.apparent_temperature, i, intercept_k + slope * excess)
