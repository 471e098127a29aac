"""The `materials` job."""

from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from processing.arrays import Array
from processing.errors import InputError
from processing.ground.series import Series, SeriesKeys, open_series
from processing.ground.weather_clock import load_weather
from processing.jobs.job import Job
from processing.jobs.regions import Region
from processing.jobs.work import Work
from processing.materials.advice import Adviser
from processing.materials.checks import check_pattern, check_strays
from processing.materials.curves import LEAST_MOMENTS, Curves, read_curves
from processing.materials.keys import ReferenceKeys
from processing.materials.labelling import NONE_OF_THESE, Labels, label
from processing.materials.modelled import ModelKeys, Surface, ensemble_k, image_noise_k, modelled
from processing.materials.reference import LEAST_PIXELS, Reference, pooled
from processing.results.flags import BLANKING, Flag, flag_where, flagged
from processing.results.writer import IMAGE, ResultWriter
from processing.text.models import Positive

MOST_REFERENCES = 50


class MaterialsJob(ModelKeys, SeriesKeys, Job):
    """Labels each pixel by its temperatures through a day, against references."""

    variables = Labels._fields
    always_stored = ("reference_temperature", "reference_scatter")

    kind: Literal["materials"]
    references: tuple[ReferenceKeys, ...] = Field(min_length=1, max_length=MOST_REFERENCES)
    """The materials to look for. The result's `material` counts them from 0."""
    false_alarm: Annotated[float, Field(ge=1e-9, lt=0.5)] = 0.001
    """The share of a material's pixels that its own test rejects."""
    pixel_mm: Positive | None = None
    """The side of a pixel on the ground, for areas in m²."""

    @property
    def _areas(self) -> dict[str, Region]:
        return {each.name: each.region for each in self.references if each.region}

    @model_validator(mode="after")
    def _references_can_be_made(self) -> Self:
        names = [each.name for each in self.references]
        for each in self.references:
            if names.count(each.name) > 1:
                raise ValueError(f"two references are called {each.name}. Rename one")
            if each.region is None and self.weather is None:
                raise ValueError(f"reference {each.name} needs a region, or the job `weather`")
        if len(self._areas) == len(names):
            for key, field in ModelKeys.model_fields.items():
                if getattr(self, key) != field.default:
                    raise ValueError(f"{key} is for modelled references, and all have regions")
        return self

    def compute(self, work: Work, result: ResultWriter) -> None:
        series = open_series(self, work)
        if len(series) < LEAST_MOMENTS:
            raise InputError(
                f"it takes {LEAST_MOMENTS} frames at different hours to tell materials apart, "
                f"and there are {len(series)}. For one image, use `kind: segment`."
            )
        for name, area in self._areas.items():
            area.check_inside(f"the region of reference {name}", series.image_shape)
        self.start_images(result, series.image_shape)
        ensembles_k = self._ensembles_k(series, work)

        curves = read_curves(series, list(self._areas.values()), work)
        references = self._references(curves, ensembles_k)
        singles = self._references(curves.singles(), ensembles_k)
        labels = label(curves.means_k, references, self.false_alarm)
        blank = np.isnan(labels.material)
        if blank.all():
            raise InputError(f"no pixel has a temperature at {LEAST_MOMENTS} times. Add frames.")
        if (labels.material[~blank] == NONE_OF_THESE).all():
            work.warn(
                "No pixel fits any reference. Check the units, the clocks and each modelled "
                "reference's albedo, or give the references as regions."
            )

        # A pixel that was judged on its other frames has a value.
        flags = curves.flags & ~np.uint16(BLANKING)
        is_bad = flagged(curves.flags, Flag.BAD_PIXEL)
        flags[blank] = (curves.flags | flag_where(~is_bad, Flag.UNDETERMINED))[blank]
        result.declare(self.variables, IMAGE)
        result.write(slice(None), flags, **labels._asdict())
        self._store_curves(series, curves, singles, result)
        names = [each.name for each in self.references]
        adviser = Adviser(series, curves.first_frames, singles, self.false_alarm)
        result.summary |= series.summary() | {
            "false_alarm": self.false_alarm,
            "judged_pixels": np.count_nonzero(~blank),
            "materials": {
                keys.name: {"index": index}
                | self._area(labels.material, index)
                | self._origin(keys, references[index], curves, work)
                for index, keys in enumerate(self.references)
            },
            "none_of_these": self._area(labels.material, NONE_OF_THESE),
            "regions": {n: _makeup(r.of(labels.material), names) for n, r in self.regions.items()},
            **adviser.summary(names, references, work),
        }

    def _ensembles_k(self, series: Series, work: Work) -> dict[str, Array]:
        if self.weather is None:
            return {}
        if not series.is_timed:
            raise InputError("modelled references need the frames' `times`. Give them.")
        weather, times_s = load_weather(self.weather, series, work)
        work.note(
            "A modelled reference's false-alarm rate is only as true as its spreads, "
            "convection_scale_u and model_u_k."
        )
        return {
            each.name: ensemble_k(each, Surface.of(each, self.emissivity), self, weather, times_s)
            for each in self.references
            if each.region is None
        }

    def _references(self, curves: Curves, ensembles_k: dict[str, Array]) -> list[Reference]:
        noise_k = np.array([image_noise_k(image) for image in curves.means_k if ensembles_k])
        references = []
        for each in self.references:
            if each.region is None:
                members_k = np.array([ensembles_k[each.name][f].mean(0) for f in curves.frames])
                references.append(modelled(members_k, self.model_u_k, noise_k))
                continue
            own_k = curves.complete_in(each.region)
            if own_k.shape[1] < LEAST_PIXELS:
                raise InputError(
                    f"only {own_k.shape[1]} pixels of reference {each.name} have a temperature in "
                    f"every frame, and it takes {LEAST_PIXELS}. Move or enlarge its region."
                )
            references.append(Reference.measured(own_k, curves.counts))
        return pooled(references, curves.counts)

    def _store_curves(
        self, series: Series, curves: Curves, singles: list[Reference], result: ResultWriter
    ) -> None:
        order = np.argsort(curves.first_frames)
        counted = {} if series.is_timed else {"units": "1", "long_name": "frame number"}
        result.coordinate("time", series.times_s[curves.first_frames[order]], **counted)
        result.coordinate("reference", [each.name for each in self.references])
        means_k = [each.mean_k[order] for each in singles]
        scatters_k = [np.sqrt(each.scatter.diagonal()[order]) for each in singles]
        result.store("reference_temperature", ("reference", "time"), means_k)
        result.store("reference_scatter", ("reference", "time"), scatters_k)

    def _area(self, material: Array, index: int) -> dict[str, Any]:
        pixels, judged = np.count_nonzero(material == index), np.isfinite(material).sum()
        return {
            "pixels": pixels,
            "share": pixels / judged,
            "area_m2": self.pixel_mm and pixels * (self.pixel_mm / 1000) ** 2,
        }

    def _origin(
        self, keys: ReferenceKeys, reference: Reference, curves: Curves, work: Work
    ) -> dict[str, Any]:
        test = {"terms": reference.terms, "threshold": reference.threshold(self.false_alarm) ** 0.5}
        if keys.region is None:
            return test | {"region": None, **Surface.of(keys, self.emissivity)._asdict()}
        check_pattern(keys.name, reference, keys.region.of(curves.means_k), work)
        own_k = curves.complete_in(keys.region)
        return test | {
            "region": keys.region.model_dump(),
            "reference_pixels": reference.pixels,
            "reference_strays": check_strays(keys.name, reference, own_k, self.false_alarm, work),
        }


def _makeup(material: Array, names: list[str]) -> dict[str, Any]:
    """A region's commonest material (None for none of these), its share, and every count."""
    known = material[np.isfinite(material)].astype(int)
    none, *counts = np.bincount(known + 1, minlength=len(names) + 1).tolist()
    most = max(counts)
    return {
        "material": names[counts.index(most)] if most > none else None,
        "share": max(most, none) / known.size if known.size else None,
        "pixels": {name: count for name, count in zip(names, counts, strict=True) if count},
        "none_of_these": none,
    }
