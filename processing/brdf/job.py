"""The `brdf` job."""

import math
from collections.abc import Iterator
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from processing.brdf.aiming import Aim
from processing.brdf.beam import Beam, measure_beam
from processing.brdf.budget import Budgeting, ScatterBudget
from processing.brdf.diffuser import LAMBERTIAN, unevenness
from processing.brdf.exposures import merge, overlaps
from processing.brdf.fitting import Fit, FitChoice, fit_brdf
from processing.brdf.incidence import Incidence
from processing.brdf.keys import BrdfKeys, BrdfPoint
from processing.brdf.lit import LitRecording, Signal, SignalReader
from processing.brdf.optics import WANTED_CENTRE_U_PX, Optics, survey
from processing.brdf.rim import OUTLINE_OR_RIM
from processing.brdf.totals import Scatter, spectral_sensitivity
from processing.calibration.calibration import Calibration
from processing.calibration.job import open_calibration
from processing.errors import InputError
from processing.jobs.work import Work
from processing.results.flags import BLANKING, flagged
from processing.results.writer import IMAGE, ResultWriter
from processing.uncertainty.budget import combined

_MOST_SPOT_OFFSET_DEG = 1.0
_DARK_SAMPLE = (
    "the sample is no brighter than its background. Check the shutter and the lamp, "
    "and that the two recordings are not swapped."
)
_RELATIVE = {"units": "1", "comment": "relative: 1 is the mean over the covered directions"}


class BrdfJob(BrdfKeys):
    """BRDF for each pixel of the paraboloid and each wavelength."""

    variables = ("brdf", "brdf_u", "brdf_u_total", "brdf_fit")
    always_stored = (
        *("theta", "phi", "solid_angle", "incident_theta", "incident_phi", "beam", "beam_u"),
        *("covered_reflectance", "covered_reflectance_u", "covered_reflectance_u_total"),
        *("spectral_sensitivity", "spectral_sensitivity_u"),
    )

    def compute(self, work: Work, result: ResultWriter) -> None:
        calibration = self._calibration(work)
        reader = SignalReader(work, calibration, self.linear_range_dl)
        points = sorted(self.points, key=lambda point: point.wavelength_um)
        specs = [spec for p in points for spec in (*p.exposures, p.reference) if spec]
        has_gains = self.flat_field or (calibration is not None and calibration.maps is not None)
        with reader.reading(specs) as signals:
            self.start_images(result, reader.check(specs[0])[0].image_shape)
            self._sweep(points, signals, reader, has_gains, work, result)

    def _sweep(
        self,
        points: list[BrdfPoint],
        signals: Iterator[Signal],
        reader: SignalReader,
        has_gains: bool,
        work: Work,
        result: ResultWriter,
    ) -> None:
        if not has_gains:
            work.note(
                "The pixels' gains were taken as equal. To correct them, give flat_field: true, "
                "or a calibration made from recordings."
            )
        if self.standard is None:
            work.warn("There is no standard, so this BRDF is relative, not in 1/sr.")

        optics = self._optics(reader, work, result)
        incidence = self._incidence(reader, optics, work, result)
        result.coordinate("wavelength", [point.wavelength_um for point in points])
        notes = _RELATIVE if self.standard is None else {}
        if self.fit is None:
            result.leave_out("brdf_fit")
        result.declare(self.variables, ("wavelength", *IMAGE), **notes)
        budgeting = Budgeting.of(self, optics, has_gains, work)
        rows = []
        for index, point in enumerate(points):
            work.advance(index, len(points), f"{point.wavelength_um:g} µm")
            exposures = [next(signals) for _ in point.exposures]
            sample = merge(exposures).corrected(optics.gain, optics.bad)
            reference = None if point.reference is None else next(signals)
            scatter = Scatter.of(sample, self._beam(reference, sample, optics, work), optics)
            budget = budgeting.at_wavelength(scatter, exposures, reference, work)
            self._check_spot(scatter.beam, incidence, optics, work)
            maps = {"brdf": scatter.brdf, "brdf_u": scatter.brdf_u}
            if result.wants("brdf_u_total"):
                maps["brdf_u_total"] = budget.brdf_u_total
            if self.fit is not None:
                fit = self._fitted(self.fit, point, scatter, incidence, work)
                result.summary.setdefault("fit", []).append(fit.entry)
                maps["brdf_fit"] = fit.modelled
            result.write(index, scatter.flags, **maps)
            rows.append(self._summary(point, budget, work))
            if compared := overlaps(exposures, optics.directions.on_mirror & ~sample.bad, work):
                rows[-1]["overlaps"] = [asdict(each) for each in compared]

        if self.standard is not None:
            _store_spectra(rows, result)
        by_region = [row.pop("regions") for row in rows]
        result.summary |= {"absolute": self.standard is not None, "points": rows}
        result.summary["regions"] = {
            name: [regions[name] for regions in by_region] for name in self.regions
        }

    def _calibration(self, work: Work) -> Calibration | None:
        if self.calibration is None:
            return None
        first = work.open_counts(self.points[0].exposures[0])
        return open_calibration(self.calibration, work, first)

    def _optics(self, reader: SignalReader, work: Work, result: ResultWriter) -> Optics:
        diffuser = self._diffuser()
        specs = self.points[0].exposures if diffuser is None else (diffuser,)
        outline = merge([reader.read(spec) for spec in specs])
        optics = survey(outline, diffuser is not None, self.paraboloid, self.rim, OUTLINE_OR_RIM)
        if (found := optics.fitted) and found.centre_u_px > WANTED_CENTRE_U_PX:
            work.warn(
                f"The rim's centre is known only to {found.centre_u_px:.2f} px, from "
                f"{found.arc_deg:.0f}° of it. Show more of the rim, or record a brighter outline."
            )
        directions = optics.directions
        if diffuser is not None:
            self._warn_of_diffuser(diffuser, unevenness(outline, optics.bad, directions), work)
        geometry = {
            "theta": directions.theta_deg,
            "phi": directions.phi_deg,
            "solid_angle": directions.solid_angle_sr,
        }
        for name, values in geometry.items():
            result.store(name, IMAGE, values.astype(np.float32))
        result.summary |= optics.summary
        return optics.flattened_by(outline) if self.flat_field else optics

    def _warn_of_diffuser(self, diffuser: LitRecording, uneven: float, work: Work) -> None:
        is_standard = self.standard is not None and self.standard.type == "diffuse"
        is_standard &= any(p.reference and p.reference.file == diffuser.file for p in self.points)
        if (self.flat_field or is_standard) and uneven > LAMBERTIAN:
            work.warn(
                f"{diffuser.file.name} is taken as Lambertian, but departs from that by typically "
                f"{uneven:.0%}. Check the diffuser, its focus, and the figures in `paraboloid`."
            )
        samples = {spec.file for point in self.points for spec in point.exposures}
        if self.flat_field and diffuser.file in samples:
            work.warn(f"{diffuser.file.name} is its own flat field, so its BRDF comes out flat.")

    def _incidence(
        self, reader: SignalReader, optics: Optics, work: Work, result: ResultWriter
    ) -> Incidence:
        if self.beam_mm == "estimate":
            assert self.points[0].reference is not None
            spot = self._standard_beam(reader.read(self.points[0].reference), optics, work).spot
            assert spot is not None
            rim_u_px = optics.fitted.centre_u_px if optics.fitted else 0.0
            aim = Aim.of(spot, self.paraboloid, optics.rim, rim_u_px=rim_u_px)
            incidence = aim.incidence
            how = {"beam_mm": aim.beam_mm, "estimated": True, "u_deg": aim.incidence_u_deg}
        else:
            incidence = Incidence.of_beam(self.beam_mm, self.paraboloid)
            how = {"beam_mm": self.beam_mm, "estimated": False}
        result.summary["incidence"] = asdict(incidence) | how
        result.store("incident_theta", (), incidence.theta_deg)
        result.store("incident_phi", (), incidence.phi_deg)
        return incidence

    def _check_spot(self, beam: Beam, incidence: Incidence, optics: Optics, work: Work) -> None:
        if beam.spot is None:
            return
        seen = Incidence.of_spot(beam.spot.centre_px, self.paraboloid, optics.rim)
        if seen.degrees_from(incidence) > _MOST_SPOT_OFFSET_DEG:
            remedy = "Check the mirror's tilt and the beam's place, or give `beam_mm: estimate`."
            if self.beam_mm == "estimate":
                remedy = "The beam or the mirror moved between wavelengths."
            work.warn(
                f"The mirror's spot lies over {_MOST_SPOT_OFFSET_DEG:g}° from where an incidence "
                f"of {incidence.theta_deg:.1f}° puts it. {remedy}"
            )

    def _beam(self, reference: Signal | None, sample: Signal, optics: Optics, work: Work) -> Beam:
        good = optics.directions.on_mirror & ~flagged(sample.flags, BLANKING)
        total = float(sample.rate[good].sum())
        is_dark = good.any() and total <= 5 * np.sqrt(np.nansum(sample.rate_u[good] ** 2))
        if reference is not None:
            if is_dark:
                work.warn(f"{sample.lit.path.name}: {_DARK_SAMPLE}")
            return self._standard_beam(reference, optics, work)
        if is_dark:
            raise InputError(_DARK_SAMPLE, sample.lit.path)
        if not good.any():
            raise InputError("it is saturated. Shorten its integration time.", sample.lit.path)
        return Beam(total / float(optics.directions.projected_sr[good].sum()), 0.0)

    def _standard_beam(self, reference: Signal, optics: Optics, work: Work) -> Beam:
        assert self.standard is not None
        reference = reference.corrected(optics.gain, optics.bad)
        if self.standard.type == "mirror":
            # A spot has too few pixels for the flat field's noise to average away.
            rate_u = np.hypot(reference.rate_u, reference.rate * optics.gain_u)
            reference = replace(reference, rate_u=rate_u)
        return measure_beam(self.standard, reference, optics.directions, work)

    def _fitted(
        self, models: FitChoice, point: BrdfPoint, scatter: Scatter, beam: Incidence, work: Work
    ) -> Fit:
        half_cone = (self.beam_diameter_mm or 0) / 2 / beam.distance_mm(self.paraboloid)
        fit = fit_brdf(
            models,
            point.wavelength_um,
            scatter.directions,
            scatter.brdf,
            scatter.pixel_u,
            incidence_deg=beam.theta_deg,
            incidence_azimuth_deg=beam.phi_deg,
            beam_cone_deg=math.degrees(half_cone),
            scale_u=scatter.beam_share,
            absolute=self.standard is not None,
        )
        for text in fit.warnings:
            work.warn(text)
        if scatter.is_clipped:
            work.warn("The peak is saturated, so the fitted model is extrapolated over it.")
        return fit

    def _summary(self, point: BrdfPoint, budget: ScatterBudget, work: Work) -> dict[str, Any]:
        scatter, terms = budget.scatter, {"mean": budget.of_mean()}
        row: dict[str, Any] = {"wavelength_um": point.wavelength_um} | scatter.mean()
        row |= {"peak": np.fmax.reduce(scatter.brdf, axis=None), "clipped": scatter.is_clipped}
        if self.standard is not None:
            row |= scatter.covered_reflectance()
            row |= {"beam_dl_us": scatter.beam.rate, "beam_u_dl_us": scatter.beam.rate_u}
            covered = row["covered_reflectance"], row["covered_reflectance_u"]
            terms["covered_reflectance"] = budget.of_covered(*covered)
        row |= {f"{name}_u_total": combined(each) for name, each in terms.items()}
        if scatter.strays.any() and not scatter.is_clipped:
            work.note("Saturated pixels that stand alone were taken as faulty, not as a peak.")
        regions: dict[str, Any] = scatter.region_means(self.regions)
        for name, region in self.regions.items():
            own = budget.of_region(region)
            regions[name] |= {"mean_u_total": combined(own), "budget": {"mean": own}}
        return row | {"budget": terms, "regions": regions}


def _store_spectra(rows: list[dict[str, Any]], result: ResultWriter) -> None:
    """Add the bench's sensitivity to the rows, and store what they say of the standard."""
    beam, beam_u = np.array([(row["beam_dl_us"], row["beam_u_dl_us"]) for row in rows]).T
    result.store("beam", ("wavelength",), beam)
    result.store("beam_u", ("wavelength",), beam_u)
    for row, value, u in zip(rows, *spectral_sensitivity(beam, beam_u), strict=True):
        row |= {"spectral_sensitivity": value, "spectral_sensitivity_u": u}
    for name in ("covered_reflectance", "spectral_sensitivity"):
        for key in (name, f"{name}_u"):
            result.store(key, ("wavelength",), [row[key] for row in rows])
    key = "covered_reflectance_u_total"
    result.store(key, ("wavelength",), [row[key] for row in rows])
