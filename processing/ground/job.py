"""The `thermal-inertia` job."""

from typing import Literal

import numpy as np

from processing.arrays import Mask
from processing.ground.balance_job import (
    BalanceJob,
    temperatures,
    warn_of_a_short_day,
    write_modelled,
)
from processing.ground.family import INERTIA_RANGE, Family
from processing.ground.grains import DRY_GROUND, GrainTable, grain_class
from processing.ground.inertia import Blocks, Inertia, fit_inertia, records
from processing.ground.quantity import Quantity
from processing.ground.weather_clock import load_weather
from processing.jobs.work import Work
from processing.results.writer import IMAGE, ResultWriter
from processing.robust import median

_EXAMPLE_PERCENTILES = (5, 50, 95)


class ThermalInertiaJob(BalanceJob):
    """Maps the thermal inertia and albedo of ground, from frames taken through a day."""

    variables = (
        "thermal_inertia",
        "thermal_inertia_u",
        "thermal_inertia_u_total",
        "albedo",
        "albedo_u",
        "albedo_u_total",
        "modelled",
        "misfit",
        "grain_class",
        "convection_sensitivity",
    )
    always_stored = ("example_measured", "example_modelled")

    kind: Literal["thermal-inertia"]
    grain_classes: GrainTable = DRY_GROUND
    """Classes by thermal inertia. The default is a rough guide for dry ground in air."""

    def compute(self, work: Work, result: ResultWriter) -> None:
        series = self.open_frames(work, result, unknowns=1)
        weather, times_s = load_weather(self.weather, series, work)
        warn_of_a_short_day(times_s, work)
        family = Family(weather, times_s, self.emissivity, self.given_albedo(weather))
        blocks = temperatures(series)
        work.advance(0, len(series), "Fitting")
        found = fit_inertia(self, family, blocks)
        is_fixed = found.is_fixed[:, 0].reshape(series.image_shape)
        write_modelled(found, is_fixed, series, work, result)
        result.summary |= series.summary()
        self._store_maps(found, series.image_shape, result)
        _store_examples(found, blocks, result)
        self._remark(found, is_fixed, work)

    def _store_maps(self, found: Inertia, shape: tuple[int, int], result: ResultWriter) -> None:
        quantities = Quantity.all_of(found, shape)
        inertia = quantities["thermal_inertia"].value
        misfit_k = found.match.misfit_k.reshape(shape)
        sensitivity = np.where(np.isfinite(inertia), found.sensitivity.reshape(shape), np.nan)
        maps = {"misfit": misfit_k, "convection_sensitivity": sensitivity}
        for name, each in quantities.items():
            maps |= {name: each.value, f"{name}_u": each.u, f"{name}_u_total": each.u_total}
        for name, image in maps.items():
            result.store(name, IMAGE, image.astype(np.float32))
        classes = grain_class(inertia, self.grain_classes)
        result.store("grain_class", IMAGE, classes)

        result.summary |= self.fit_summary(found, quantities, misfit_k) | {
            "convection_sensitivity": median(sensitivity),
            "convection_laws": found.laws,
            "grain_classes": [
                each.model_dump() | {"pixels": np.count_nonzero(classes == index)}
                for index, each in enumerate(self.grain_classes)
            ],
        }

    def _remark(self, found: Inertia, is_fixed: Mask, work: Work) -> None:
        advice = (
            "Check the clocks, the units and the convection scale. The ground may also be shaded, "
            "sloping, damp or layered."
        )
        self.remark_on_fit(found, is_fixed, work, advice)
        if beyond := np.count_nonzero(found.match.edge.any(axis=1)):
            low, high = INERTIA_RANGE
            work.note(
                f"Pixels that ask for an inertia outside {low:g} to {high:,.0f}, or for an albedo "
                f"well outside 0 to 1, are blank: there are {beyond:,}."
            )


def _store_examples(found: Inertia, blocks: Blocks, result: ResultWriter) -> None:
    """The records of a few pixels, so that the report can show the fit without the frames."""
    values = found.match.values
    usable = np.flatnonzero(found.is_fixed[:, 0])
    if not usable.size:
        usable = np.flatnonzero(np.isfinite(values[:, 0]))
    ranks = (len(usable) - 1) * np.array(_EXAMPLE_PERCENTILES) // 100
    ranks, kept = np.unique(ranks, return_index=True)
    chosen = usable[np.argsort(values[usable, 0])[ranks]]
    result.coordinate("example", np.array(_EXAMPLE_PERCENTILES, np.int32)[kept])
    result.store("example_measured", ("time", "example"), records(blocks, chosen))
    modelled_k = found.grid.curves(found.grid.terms(values[chosen]))
    result.store("example_modelled", ("time", "example"), modelled_k)
