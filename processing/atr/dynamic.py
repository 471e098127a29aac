"""ATR of a sample that changes: a value for every frame, and each region's history."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from processing.arrays import Array
from processing.atr.budget import QUANTITIES, AtrBudget, totals
from processing.atr.chopping import chopper_states, require_frames
from processing.atr.comparison import too_bright
from processing.atr.faults import frame_counts, frame_times_s, report_faults
from processing.atr.film import SUMS, Film
from processing.atr.levels import unsaturated_levels
from processing.atr.static import Radiometry, summarise
from processing.atr.windows import FEWEST_FOR_A_CUBIC
from processing.calibration.calibration import Conversion
from processing.errors import InputError
from processing.jobs.regions import Region, spatial_mean
from processing.jobs.work import Work
from processing.recordings.recording import Recording
from processing.results.flags import BLANKING, flagged
from processing.results.writer import ResultWriter
from processing.uncertainty.budget import Effect, over_pixels, through_film, total, with_noise

_TOO_BRIGHT = 1.05


def open_film(
    recording: Recording, conversion: Conversion, radiometry: Radiometry, work: Work
) -> Film:
    """Reads the frames once or twice, to tell the chopper's state in each."""
    require_frames(recording, FEWEST_FOR_A_CUBIC)
    reference = radiometry.reference
    lit, highest_dl = ~flagged(reference.flags, BLANKING), reference.linear_range_dl[1]
    work.advance(0, len(recording), recording.path.name)
    levels = unsaturated_levels(recording, lit, highest_dl)
    try:
        states = chopper_states(levels, steady=False)
    except InputError as problem:
        raise problem.within(recording.path) from None
    if lit.any():
        per_dl = np.broadcast_to(1 / (conversion.dl_per_rate * reference.veil.share), lit.shape)
        mirror_dl = np.mean(reference.rates.swing[lit] / per_dl[lit])
        # Against the mirror's brightest part, since the levels may be from that part alone.
        brightest_dl = np.quantile(reference.rates.swing[lit] / per_dl[lit], 0.95)
        if reference.reflectance * states.swing / brightest_dl > _TOO_BRIGHT:
            raise too_bright(float(reference.reflectance * states.swing / mirror_dl))
    # The open frames saturate first, and take the closed ones beside them along.
    too_high = np.convolve(levels.dl > highest_dl, np.ones(2 * states.frames_per_state + 1), "full")
    too_high = too_high[states.frames_per_state :][: len(recording)]
    return Film(recording, conversion, states, ~states.clean & (too_high > 0), radiometry)


def write_time(film: Film, result: ResultWriter) -> None:
    if (times_s := frame_times_s(film.recording, film.states)) is None:
        result.coordinate("time", film.states.numbers, units="1", long_name="frame number")
    else:
        result.coordinate("time", times_s)


def write_film(
    film: Film, regions: Mapping[str, Region], budget: AtrBudget, work: Work, result: ResultWriter
) -> None:
    """Fills the declared variables, and adds the series and their summary."""
    count, (rows, columns) = len(film.recording), film.recording.image_shape
    areas = [Region(x=0, y=0, width=columns, height=rows), *regions.values()]
    with_total = [name for name in QUANTITIES if result.wants(f"{name}_u_total")]
    uncertainties = bool(with_total) or any(result.wants(f"{name}_u") for name in QUANTITIES)
    falling = film.radiometry.falling
    sums = np.empty((count, len(areas), SUMS), np.float32)
    emissivity = bool(with_total) or result.wants("emissivity")
    apparent = result.wants("apparent_temperature")
    for solved in film.solve(areas[1:], emissivity, uncertainties, apparent):
        work.advance(solved.place.start, count)
        values = solved.pixels._asdict()
        values["emissivity_u"] = values["reflectance_u"]
        for name in with_total:
            values[f"{name}_u_total"] = _pixel_totals(name, values, budget, falling)
        result.write(solved.place, **values)
        sums[solved.place] = solved.sums

    if regions:
        result.coordinate("region", list(regions))
    histories = _histories(sums, film.radiometry)
    histories["pixels"] = np.maximum(sums[..., 0], 1)
    mean_falling = [spatial_mean(area.of(falling), area.of(falling))[0] for area in areas]
    histories["falling"] = np.broadcast_to(mean_falling, sums.shape[:2])
    for name in QUANTITIES:
        histories[f"{name}_u_total"] = total(_effects(name, histories, budget))
    for name in (each + suffix for each in QUANTITIES for suffix in ("", "_u", "_u_total")):
        result.store(f"image_{name}", ("time",), histories[name][:, 0])
        if regions:
            result.store(f"region_{name}", ("time", "region"), histories[name][:, 1:])
    result.summary |= _means(histories, 0, budget)
    result.summary["regions"] = {
        name: _means(histories, n, budget) for n, name in enumerate(regions, 1)
    }


def film_frames(film: Film, work: Work) -> tuple[dict[str, int], list[dict[str, Any]]]:
    """The count of frames in each state, and the chopper's faults."""
    faults = report_faults(film.recording, film.states, work, excused=film.saturated)
    return frame_counts(film.recording, film.states), faults


def _pixel_totals(
    name: str, values: Mapping[str, Array], budget: AtrBudget, falling: Array
) -> Array:
    """A frame at a time, since the budget holds a dozen arrays of its size."""
    found = np.empty_like(values[name])
    for index, noise in enumerate(values[f"{name}_u"]):
        frame = {each: values[each][index] for each in QUANTITIES}
        found[index] = total(with_noise(noise, budget.effects(name, frame, falling)))
    return found


def _effects(name: str, history: Mapping[str, Array], budget: AtrBudget) -> Iterator[Effect]:
    """At each area's mean values. Its noise is taken as shared by all frames, which bounds it."""
    yield Effect("noise", history[f"{name}_u"])
    yield from over_pixels(budget.effects(name, history, history["falling"]), history["pixels"])


def _histories(sums: Array, radiometry: Radiometry) -> dict[str, Array]:
    """Each is (time, area). A mean is over the pixels that have a value, taken as independent."""
    count, rho_sum, variance, heat_count, heat_total, heat_variance, closed = np.moveaxis(
        sums, -1, 0
    )
    count, heat_count = (np.where(each > 0, each, np.nan) for each in (count, heat_count))
    rho, rho_u = rho_sum / count, np.sqrt(variance) / count
    apparent_k = np.full_like(rho, np.nan)
    if radiometry.calibration is not None:
        apparent_k = radiometry.calibration.curve.temperature_k(closed / count)
    return {
        "reflectance": rho,
        "reflectance_u": rho_u,
        "emissivity": 1 - radiometry.scatter.reflectance - rho,
        "emissivity_u": rho_u,
        "temperature": heat_total / heat_count,
        "temperature_u": np.sqrt(heat_variance) / heat_count,
        "apparent_temperature": apparent_k,
    }


def _means(histories: Mapping[str, Array], area: int, budget: AtrBudget) -> dict[str, Any]:
    """Over the whole film, and in its first, its hottest and its last frame that have values."""
    history = {name: values[:, [area]] for name, values in histories.items()}
    known = np.flatnonzero(np.isfinite(history["reflectance"]))
    moments: dict[str, Any] = dict.fromkeys(("first", "hottest", "last"))
    if known.size:
        moments |= {"first": int(known[0]), "last": int(known[-1])}
    if np.isfinite(history["temperature"]).any():
        moments["hottest"] = int(np.nanargmax(history["temperature"]))
    for name, frame in moments.items():
        if frame is not None:
            moments[name] = {"frame": frame} | _summary(history, slice(frame, frame + 1), budget)
    # Frames share their neighbours and the mirror, so their noise does not average as pixels' does.
    unknown = dict.fromkeys(("reflectance_u", "emissivity_u", "mean_u_k"))
    return _summary(history, slice(None), budget) | unknown | moments


def _summary(history: Mapping[str, Array], frames: slice, budget: AtrBudget) -> dict[str, Any]:
    part = {name: values[frames] for name, values in history.items()}
    terms = {n: through_film(_effects(n, part, budget), part[n])[1][0] for n in QUANTITIES}
    return summarise(part) | totals(terms)
