"""Brings a job's weather onto one clock with its frames."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from processing.arrays import Array
from processing.errors import InputError
from processing.ground.series import Series
from processing.jobs.work import Work
from processing.text import paths
from processing.weather.clear import MOST_DAYS, clear_day
from processing.weather.files import EPOCH
from processing.weather.keys import CLEAR_DAY_KEYS, WeatherSpec
from processing.weather.log import Log, named_files, read_log
from processing.weather.phase import USUAL_LAG_H, lag_behind_sun_h
from processing.weather.plausible import unlikely_excess_k
from processing.weather.weather import DAY_S, HOUR_S, Weather, later

LEAD_DAYS = 7
"""Of a long log, how much before the first frame is used."""

_CLEAR_LEAD_DAYS = 2
_FRAMES_COMPARED = 37
_SECOND = np.timedelta64(1, "s")
_BRIGHTEST_SUN_W_M2 = 2000
_DIMMEST_DAY_W_M2 = 10


def load_weather(
    spec: WeatherSpec, series: Series, work: Work, *, whole_day: bool = True
) -> tuple[Weather, Array]:
    """The weather, and the frames' times in seconds on its clock.

    Its `start` is on the clock of the frames' dates. `whole_day` asks for a first day from which
    a periodic state can be had. Without it, as under a lamp, the log is used from its first row.
    """
    if not series.is_timed and len(series) > 1:
        raise InputError("the frames have no times. Give `times` beside their `file`.")
    if spec.file is None:
        weather, times_s = _clear_days(spec, series, work)
    else:
        weather, times_s = _logged(spec, spec.file, series, work, whole_day)
    if whole_day:
        _check_scene(weather, times_s, series, work)
    return weather, times_s


def _logged(
    spec: WeatherSpec, names: tuple[Path, ...], series: Series, work: Work, whole_day: bool
) -> tuple[Weather, Array]:
    files = named_files(names)
    work.used(*files)
    work.patterns += [name for name in names if not paths.exists(name)]
    log = read_log(files)
    times_s = _first_frame_s(spec, log, series, work) + series.times_s
    # Dates are rounded, and a frame may be at the log's very end.
    if times_s[0] < -1e-3 or times_s[-1] > log.times_s[-1] + 1e-3:
        raise InputError(
            f"the weather runs from {log.when(0)} to {log.when(log.times_s[-1])}, but the frames "
            f"from {log.when(times_s[0])} to {log.when(times_s[-1])}. "
            "Give a log that covers them, and check both clocks.",
            log.path,
        )
    times_s = np.clip(times_s, 0, log.times_s[-1])
    from_s = _lead_in_s(log, times_s[0], spec.max_gap_h) if whole_day else 0.0
    needed_s = max(times_s[-1], from_s + DAY_S)
    to_s = log.times_s[min(np.searchsorted(log.times_s, needed_s), len(log.times_s) - 1)]
    weather = log.weather(from_s, to_s, spec.max_gap_h, work.note)
    times_s = times_s - from_s
    if whole_day:
        _check_day(weather, times_s[0], log.path, work)
    if series.dates is not None:
        weather = replace(weather, start=later(series.dates[0], -times_s[0]))
    return weather, times_s


def _first_frame_s(spec: WeatherSpec, log: Log, series: Series, work: Work) -> float:
    if log.clock == "elapsed":
        return float((EPOCH - log.start) / _SECOND)
    if series.dates is None:
        raise InputError(
            "the weather has dates, and the frames have none. Give `times` beside the frames' "
            "`file`, or give the weather against time_s, in seconds from the first frame."
        )
    apart_s = float((series.dates[0] - log.start) / _SECOND)
    frames_h, log_h = series.utc_offset_h, None if log.clock == "plain" else 0.0
    if frames_h is None and log_h is None:
        return apart_s
    if spec.utc_offset_h is None and None in (frames_h, log_h):
        if log.clock != "surfrad":
            named, plain = ("frames'", "weather's") if log_h is None else ("weather's", "frames'")
            raise InputError(
                f"the {named} times have a zone, and the {plain} have none. Give theirs, as in "
                f"weather: {{file: {log.path.name}, utc_offset_h: 2}}."
            )
        work.warn(
            "The frames' times name no zone, so they were taken as UTC, like SURFRAD's. "
            "Give their zone as the weather's utc_offset_h."
        )
    frames_h, log_h = ((spec.utc_offset_h or 0) if h is None else h for h in (frames_h, log_h))
    return apart_s + (log_h - frames_h) * HOUR_S


def _lead_in_s(log: Log, first_frame_s: float, max_gap_h: float) -> float:
    """The sample to start from: `LEAD_DAYS` before the frames, or after the last long gap."""
    ends_s = [gap.to_s for gap in log.gaps(max_gap_h) if gap.to_s <= first_frame_s]
    earliest_s = max(0.0, first_frame_s - LEAD_DAYS * DAY_S, *ends_s)
    return float(log.times_s[np.searchsorted(log.times_s, earliest_s, "right") - 1])


def _check_day(weather: Weather, first_frame_s: float, path: Path, work: Work) -> None:
    span_s = weather.times_s[-1]
    step_s = min(float(np.median(np.diff(weather.times_s))), 3 * HOUR_S)
    if span_s + 1.01 * step_s < DAY_S:
        raise InputError(
            f"the weather has {span_s / HOUR_S:.3g} h without a long gap, and the model starts "
            "from a whole day. Give a log of 24 h or more, best from two days before the frames.",
            path,
        )
    if first_frame_s < DAY_S / 2:
        work.note(
            "The weather starts less than half a day before the frames. "
            "The days before it were taken to be like its first."
        )
    brightest = weather.solar_w_m2.max()
    if not _DIMMEST_DAY_W_M2 < brightest < _BRIGHTEST_SUN_W_M2:
        work.warn(f"solar_w_m2 peaks at {brightest:.4g}, unlike daylight. Is it in W/m²?")


def _check_scene(weather: Weather, times_s: Array, series: Series, work: Work) -> None:
    """A wrong zone shows as a shift from the sun, and a wrong unit as ground far from the air."""
    chosen = np.unique(np.linspace(0, len(series) - 1, _FRAMES_COMPARED).astype(int))
    scene_k = np.array([series.median_k(index) for index in chosen])
    known = np.isfinite(scene_k)
    times_s, scene_k = times_s[chosen][known], scene_k[known]
    lag_h = lag_behind_sun_h(weather, times_s, scene_k)
    if lag_h is not None and not USUAL_LAG_H[0] < lag_h < USUAL_LAG_H[1]:
        work.warn(
            f"The scene warms {abs(lag_h):.1f} h {'after' if lag_h > 0 else 'before'} the sun, "
            "and ground follows it by 0 to 4 h. Check both clocks, and the weather's utc_offset_h."
        )
    elif (excess_k := unlikely_excess_k(weather, times_s, scene_k)) is not None:
        work.warn(
            f"The scene is {abs(excess_k):.0f} K {'warmer' if excess_k > 0 else 'colder'} than "
            "the air, which the weather does not explain. Check the frames' `unit` and `scale`, "
            "and that the weather is in °C and W/m²."
        )


def _clear_days(spec: WeatherSpec, series: Series, work: Work) -> tuple[Weather, Array]:
    if series.dates is None:
        raise InputError("a clear day needs the frames' dates. Give `times` beside their `file`.")
    offset_h = spec.utc_offset_h if series.utc_offset_h is None else series.utc_offset_h
    if offset_h is None:
        raise InputError(
            "the frames' times name no zone, so the sun cannot be placed. "
            "Give the weather's utc_offset_h: 2 for a clock on UTC+02:00."
        )
    first_day = series.dates[0].astype("datetime64[D]") - np.timedelta64(_CLEAR_LEAD_DAYS, "D")
    times_s = (series.dates[0] - first_day) / _SECOND + series.times_s
    days = int(times_s[-1] // DAY_S) + 1
    if days > MOST_DAYS:
        raise InputError(f"clear days are limited to {MOST_DAYS}. Give fewer frames, or a log.")
    site = {key: getattr(spec, key) for key in CLEAR_DAY_KEYS}
    try:
        weather = clear_day(first_day, utc_offset_h=offset_h, days=days, **site)
    except (ImportError, ValueError) as problem:
        raise InputError(str(problem)) from None
    work.note("The weather was not measured: the days were taken to be clear, with a steady wind.")
    return weather, times_s
