"""What the jobs that fit the heat balance to each pixel do alike."""

from collections.abc import Iterator, Mapping

import numpy as np

from processing.arrays import Array, Mask
from processing.errors import InputError
from processing.ground.inertia import Blocks, Inertia
from processing.ground.keys import ESTIMATE, BalanceKeys
from processing.ground.quantity import Quantity
from processing.ground.series import Series, open_series
from processing.jobs.job import Job
from processing.jobs.work import Work
from processing.results.flags import Flag, flag_where
from processing.results.writer import IMAGE, ResultWriter
from processing.robust import median
from processing.weather.plausible import hours_of_day_seen
from processing.weather.weather import Weather

MOST_FRAMES = 10_000
_POOR_FIT_K = 2.0
_DIM_W_M2 = 10.0
_FEWEST_HOURS = 8.0
_PATCH_TIMES, _LEAST_PATCH_K, _PATCH_SHARE = 5.0, 1.0, 0.02


class BalanceJob(BalanceKeys, Job):
    def open_frames(self, work: Work, result: ResultWriter, unknowns: int) -> Series:
        """`unknowns` counts those of the ground, without the albedo and the convection scale."""
        series = open_series(self, work)
        estimated = [self.albedo, self.convection_scale].count(ESTIMATE)
        if (count := len(series)) < (least := unknowns + estimated + 1):
            remedy = "Record more, or give fewer keys as `estimate`" if estimated else "Record more"
            raise InputError(f"this fit needs {least} frames or more, and has {count}. {remedy}.")
        if count > MOST_FRAMES:
            raise InputError(
                f"there are {count:,} frames, and the most is {MOST_FRAMES:,}. Give fewer: "
                "one every ten minutes is plenty."
            )
        self.start_images(result, series.image_shape)
        return series

    def given_albedo(self, weather: Weather) -> float | None:
        """None if it is to be estimated, which takes light."""
        if not isinstance(self.albedo, str):
            return self.albedo
        if (brightest := weather.solar_w_m2.max()) < _DIM_W_M2:
            raise InputError(
                "the weather has no sun, so the albedo cannot be estimated: solar_w_m2 peaks at "
                f"{brightest:.3g}. If that is in kW/m², convert it. Otherwise give `albedo`."
            )
        return None

    def fit_summary(
        self, found: Inertia, quantities: Mapping[str, Quantity], misfit_k: Array
    ) -> dict[str, object]:
        regions = {}
        for label, region in self.regions.items():
            entry = regions[label] = {"misfit_k": median(region.of(misfit_k))}
            for name, each in quantities.items():
                keys = name, f"{name}_u", f"{name}_u_total"
                entry |= dict(zip(keys, each.mean(region), strict=True))
                entry[f"{name}_pixels"] = int(np.isfinite(region.of(each.value)).sum())
        return {name: each.summary() for name, each in quantities.items()} | {
            "emissivity": self.emissivity,
            "given_albedo": None if "albedo" in quantities else self.albedo,
            "convection_scale": found.scale.value,
            "convection_scale_u": found.scale.u,
            "convection_scale_u_total": found.scale.u_total,
            "misfit_k": median(misfit_k),
            "budget": {name: each.budget() for name, each in quantities.items()},
            "regions": regions,
        }

    def remark_on_fit(self, found: Inertia, is_fixed: Mask, work: Work, advice: str) -> None:
        """`advice` says what to check when the model fits poorly."""
        if missing := self.unstated():
            work.note(f"The total uncertainty leaves out {', '.join(missing)}: none was given.")
        if (misfit_k := median(found.match.misfit_k)) > _POOR_FIT_K:
            work.warn(f"The model misses a typical pixel by {misfit_k:.1f} K. {advice}")
        else:
            _warn_of_patches(found.match.misfit_k[is_fixed.ravel()], misfit_k, work)
        undetermined = _undetermined(found, is_fixed)
        for label, region in self.regions.items():
            if not undetermined[region.window].any():
                continue
            if is_fixed[region.window].any():
                work.warn(f"The means of region {label} leave out its undetermined pixels.")
            else:
                work.warn(f"The frames fix no pixel of region {label}, so its mean is blank.")


def warn_of_a_short_day(times_s: Array, work: Work) -> None:
    """A few hours fit well with almost any model, so the misfit would not give the warning."""
    if (seen_h := hours_of_day_seen(times_s)) < _FEWEST_HOURS:
        work.warn(
            f"The frames cover only {seen_h:.2g} h of the day. An error in the weather or the "
            "model then passes into the result, and shows in neither the misfit nor `_u`. "
            "Record both the afternoon and the hours before dawn."
        )


def _warn_of_patches(misfits_k: Array, typical_k: float, work: Work) -> None:
    """The median hides a patch that the model does not describe, and its pixels keep values."""
    limit_k = max(_PATCH_TIMES * typical_k, _LEAST_PATCH_K)
    if (count := np.count_nonzero(misfits_k > limit_k)) > _PATCH_SHARE * len(misfits_k):
        work.warn(
            f"The model misses {count:,} pixels that have a value by over {limit_k:.2g} K, and a "
            f"typical one by {typical_k:.2g} K. It does not describe the ground there: see the "
            "map of `misfit` before trusting them."
        )


def temperatures(series: Series) -> Blocks:
    def blocks() -> Iterator[tuple[slice, Array]]:
        return ((place, kelvin) for place, kelvin, _ in series.blocks())

    return blocks


def write_modelled(
    found: Inertia, is_fixed: Mask, series: Series, work: Work, result: ResultWriter
) -> None:
    """The fitted temperatures and the flags of every frame. `is_fixed` is an image."""
    result.coordinate("time", series.times_s)
    result.declare(("modelled",), ("time", *IMAGE))
    terms = found.grid.terms(np.where(is_fixed.reshape(-1, 1), found.match.values, np.nan))
    undetermined = flag_where(_undetermined(found, is_fixed), Flag.UNDETERMINED)
    for place, _, flags in series.blocks():
        modelled_k = found.grid.curves(terms, place).reshape(flags.shape)
        result.write(place, flags | undetermined, modelled=modelled_k)
        work.advance(place.stop, len(series))


def _undetermined(found: Inertia, is_fixed: Mask) -> Mask:
    """A pixel that is blank in every frame has another reason."""
    is_seen: Mask = found.match.frames.reshape(is_fixed.shape) > 0
    return is_seen & ~is_fixed
