"""Puts the nodal method's properties and maps into a result, and says when to doubt them."""

import numpy as np

from processing.arrays import Array
from processing.conduction.film import PlateFilm
from processing.conduction.found import store_properties
from processing.conduction.keys import HeatJob
from processing.conduction.nodal_estimate import BIAS, NodalEstimate, estimate_nodal
from processing.errors import InputError
from processing.jobs.work import Work
from processing.results.writer import IMAGE, ResultWriter
from processing.uncertainty.plate import Measured, Terms

_CAPACITY: Terms = {"density": 1, "specific_heat": 1}
_MOST_MISFIT = 1.5
_DISAGREEMENT = 0.1
_MOST_LAG = 0.25
"""The rear face's lag behind the plate's mean, over a window's length."""
_MOST_BIOT = 0.1


def store_estimate(
    job: HeatJob, film: PlateFilm, estimate: NodalEstimate, shares: Terms, result: ResultWriter
) -> tuple[Measured, Measured]:
    """Gives the conductivity and the loss coefficient."""
    diffusivity, conductivity, losses = _properties(job, estimate, shares)
    store_properties(job.plate, diffusivity, conductivity, losses, result)

    def on_pixels(values: Array) -> Array:
        return np.stack([estimate.nodes.on_pixels(image) for image in values])

    times_s = estimate.windows.centres * film.interval_s
    result.coordinate("window", times_s)
    result.store("diffusivity", IMAGE, estimate.nodes.on_pixels(estimate.map_m2_s))
    result.store("diffusivity_u", IMAGE, estimate.nodes.on_pixels(estimate.map_u_m2_s))
    by_window = {
        "source_on": estimate.is_on.astype(np.float32),
        "source_significance": estimate.significance,
        "nodal_correlation": estimate.correlation,
        "nodal_index": estimate.index,
    }
    for name, values in by_window.items():
        result.store(name, ("window", *IMAGE), on_pixels(values))

    on = np.flatnonzero(estimate.is_on.any(axis=(1, 2)))
    known = estimate.map_m2_s[np.isfinite(estimate.map_m2_s)]
    result.summary |= {
        "source_on_s": times_s[on[0]] if on.size else None,
        "source_off_s": times_s[on[-1]] if on.size and on[-1] < len(times_s) - 1 else None,
        "nodal": {
            "varies": estimate.varies,
            "diffusivity_range_m2_s": np.percentile(known, [5, 95]) if known.size else None,
            "mapped_share": known.size / estimate.map_m2_s.size,
            "window_s": estimate.windows.length * film.interval_s,
            "blur_mm": estimate.nodes.blur * estimate.nodes.spacing_px * job.pixel_mm,
            "source_free_share": estimate.free_share,
            "misfit": estimate.misfit,
        },
    }
    return conductivity, losses


def _properties(
    job: HeatJob, estimate: NodalEstimate, shares: Terms
) -> tuple[Measured, Measured, Measured]:
    plate, capacity = job.plate, job.plate.capacity_j_m3k
    value, value_u = estimate.diffusivity_m2_s, estimate.diffusivity_u_m2_s
    if plate.conductivity_w_mk == "estimate":
        powers: Terms = {"pixel_size": 2, "method": 1}
        shares = {**shares, "method": BIAS}
        diffusivity = Measured.of(value, value_u, shares, powers)
        conductivity = Measured.of(
            value * capacity, value_u * capacity, shares, {**powers, **_CAPACITY}
        )
    else:
        given = plate.conductivity_w_mk
        stated: Terms = {**shares, "conductivity": plate.conductivity_u_w_mk / given}
        diffusivity = Measured.of(given / capacity, 0.0, stated, {"conductivity": 1, **_CAPACITY})
        conductivity = Measured.of(given, 0.0, stated, {"conductivity": 1})
    if plate.heat_transfer_w_m2k == "estimate":
        per_rate = capacity * plate.thickness_mm / 1000
        rate, rate_u = estimate.loss_rate_hz * per_rate, estimate.loss_rate_u_hz * per_rate
        losses = Measured.of(rate, rate_u, shares, {"thickness": 1, **_CAPACITY})
        losses = Measured(rate, {**losses.terms, "method": estimate.loss_rate_bias_hz * per_rate})
    else:
        terms: Terms = {"noise": 0.0, "heat_transfer": plate.heat_transfer_u_w_m2k}
        losses = Measured(plate.heat_transfer_w_m2k, terms)
    return diffusivity, conductivity, losses


def warn_of_model(job: HeatJob, film: PlateFilm, estimate: NodalEstimate, work: Work) -> None:
    plate, capacity = job.plate, job.plate.capacity_j_m3k
    if plate.conductivity_w_mk != "estimate":
        found = _found_m2_s(film, estimate) * capacity
        allowed = _DISAGREEMENT * plate.conductivity_w_mk + 2 * plate.conductivity_u_w_mk
        if abs(found - plate.conductivity_w_mk) > allowed:
            work.warn(
                f"Heat spreads as if the conductivity were {found:.3g} W/m/K, not "
                f"{plate.conductivity_w_mk:g}. Check it, the plate's other figures and pixel_mm."
            )
            return  # All that follows would be its symptoms.
    if not estimate.is_on.any():
        work.warn("No source stands out of the noise within the view.")
    elif estimate.is_on[-1].any():
        work.warn(
            "The source does not go off, so the plate's figures rest on the heat that flows around "
            "it, and a faint fringe of the source may bias them. Film on after the heat stops."
        )
    if estimate.misfit > _MOST_MISFIT:
        work.warn(
            f"Away from the source, the heat balance misses by {estimate.misfit:.1f} times the "
            "noise. Check that the plate is thin, evenly painted and still, and fills the crop."
        )
    if estimate.varies:
        work.note("The diffusivity varies over the plate. The one figure is the mean of its map.")
    losses = estimate.loss_rate_hz * capacity * plate.thickness_mm / 1000
    slab = plate.slab(estimate.diffusivity_m2_s * capacity, losses)
    is_slow = slab.crossing_s / 6 > _MOST_LAG * estimate.windows.length * film.interval_s
    if is_slow or slab.biot > _MOST_BIOT:
        work.warn(
            f"The plate is too thick to be thin: heat takes {slab.crossing_s:.2g} s to cross it, "
            f"and its Biot number is {slab.biot:.2g}. Film the rear, and use `kind: heat-flux`."
        )


def _found_m2_s(film: PlateFilm, estimate: NodalEstimate) -> float:
    """What the film says of a diffusivity that was given, or NaN."""
    is_mapped = np.isfinite(estimate.map_m2_s).any()
    if is_mapped and not estimate.is_on[-1].any():
        return float(np.nanmedian(estimate.map_m2_s))
    # With a wrong one, all the heat that flows passes for a source, and nothing is left to map.
    try:
        freely = estimate_nodal(film.rise_k, film.interval_s, film.pixel_m, film.noise_k)
    except InputError:
        return np.nan
    return freely.diffusivity_m2_s
