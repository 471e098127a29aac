"""The `layers` job."""

from typing import Literal

import numpy as np

from processing.arrays import Array
from processing.errors import InputError
from processing.ground.balance_job import (
    BalanceJob,
    temperatures,
    warn_of_a_short_day,
    write_modelled,
)
from processing.ground.inertia import Blocks, Inertia, fit_inertia, records
from processing.ground.series import Series
from processing.ground.weather_clock import load_weather
from processing.jobs.work import Work
from processing.layers.family import LayeredFamily
from processing.layers.keys import QUANTITIES, LayersKeys
from processing.layers.maps import Estimate, estimates
from processing.layers.section import Line, store_section
from processing.planck import ZERO_CELSIUS_K
from processing.results.writer import IMAGE, ResultWriter
from processing.robust import median

_DENSEST_G_CM3 = 23.0
_BEST_FOAM_W_MK = 0.1


class LayersJob(LayersKeys, BalanceJob):
    """Maps one or two properties of layers, from frames under the sun or a lamp."""

    variables = (
        *(
            prefix + name + suffix
            for name, _ in QUANTITIES.values()
            for prefix in ("", "second_")
            for suffix in ("", "_u", "_u_total", "_above", "_below")
        ),
        *("albedo", "albedo_u", "albedo_u_total", "modelled", "misfit"),
    )
    always_stored = (
        *("section_depth", "section_depth_u", "section_depth_above", "section_depth_below"),
        *("section_x", "section_y", "section_measured", "section_modelled"),
    )

    kind: Literal["layers"]

    def compute(self, work: Work, result: ResultWriter) -> None:
        names = [each.name for each in self.unknowns] + ["albedo"] * (self.albedo == "estimate")
        self._check_outputs(names)
        self._check_densities(work)
        series = self.open_frames(work, result, len(self.unknowns))
        shape = series.image_shape
        line = Line.of(self.section, shape)
        family = self._family(series, work)
        blocks = temperatures(series)
        work.advance(0, len(series), "Fitting")
        found = fit_inertia(self, family, blocks)
        maps = estimates(found, names, blocks, shape)
        misfit_k = found.match.misfit_k.reshape(shape)
        result.store("misfit", IMAGE, misfit_k.astype(np.float32))
        for name, each in maps.items():
            for variable, image in each.images(name).items():
                result.store(variable, IMAGE, image.astype(np.float32))
        covariance = found.match.unit_covariance
        correlation = covariance[:, 0, -1] / np.sqrt(covariance[:, 0, 0] * covariance[:, -1, -1])
        store_section(self, line, maps, np.nan_to_num(correlation).reshape(shape), result)
        is_fixed = np.isfinite(np.sum([maps[each.name].value for each in self.unknowns], axis=0))
        write_modelled(found, is_fixed, series, work, result)
        _store_stations(found, line, shape, blocks, result)
        result.summary |= series.summary() | self._summary(found, maps, misfit_k)
        advice = "Check the clocks, the layers, the albedo and the convection scale."
        self.remark_on_fit(found, is_fixed, work, advice)
        work.note(
            "The layers' given properties were taken as exact, and heat as flowing downwards."
        )

    def _check_outputs(self, names: list[str]) -> None:
        for output in self.outputs or ():
            if not output.startswith((*names, "modelled", "misfit", "section", "flags")):
                raise InputError(
                    f"outputs names {output}, but this job estimates {' and '.join(names)}. "
                    "Remove it, or give its key as `estimate`."
                )

    def _check_densities(self, work: Work) -> None:
        """Only a gas or a foam is as light as a number in g/cm³, and those conduct poorly."""
        for number, layer in enumerate(self.layers, start=1):
            k = layer.conductivity_w_mk
            conducts = not isinstance(k, str) and k > _BEST_FOAM_W_MK
            if conducts and layer.density_kg_m3 < _DENSEST_G_CM3:
                work.warn(
                    f"Layer {number} conducts like a solid, but its density_kg_m3 is "
                    f"{layer.density_kg_m3:g}. If that is in g/cm³, multiply it by 1000."
                )

    def _family(self, series: Series, work: Work) -> LayeredFamily:
        if not series.is_timed:
            raise InputError(
                "the frames have no times. Give `times` or frame_rate_hz beside their `file`."
            )
        weather, times_s = load_weather(self.weather, series, work, whole_day=self.start_c is None)
        if self.start_c is None:
            warn_of_a_short_day(times_s, work)
        albedo = self.given_albedo(weather)
        start_k = None if self.start_c is None else self.start_c + ZERO_CELSIUS_K
        return LayeredFamily(
            weather, times_s, self.emissivity, albedo, self.layers, self.unknowns, start_k
        )

    def _summary(
        self, found: Inertia, maps: dict[str, Estimate], misfit_k: Array
    ) -> dict[str, object]:
        summary = self.fit_summary(found, maps, misfit_k)
        for unknown in self.unknowns:
            each = maps[unknown.name]
            summary[unknown.name] = each.summary() | {
                "layer": unknown.layer + 1,
                "bounded_pixels": np.count_nonzero(np.isfinite(np.fmin(each.above, each.below))),
                "median_above": median(each.above),
                "median_below": median(each.below),
            }
        return summary | {
            "unknowns": [each.name for each in self.unknowns],
            "layers": [layer.model_dump() for layer in self.layers],
            "start_c": self.start_c,
        }


def _store_stations(
    found: Inertia, line: Line, shape: tuple[int, int], blocks: Blocks, result: ResultWriter
) -> None:
    """The records of a few pixels, so that the report can show the fit without the frames."""
    places = np.unique([0, len(line.rows) // 2, len(line.rows) - 1])
    chosen = line.rows[places] * shape[1] + line.columns[places]
    modelled_k = found.grid.curves(found.grid.terms(found.match.values[chosen]))
    result.coordinate("station", line.along_px[places])
    result.store("section_measured", ("time", "station"), records(blocks, chosen))
    result.store("section_modelled", ("time", "station"), modelled_k)
