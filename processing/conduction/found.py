"""Puts into a result what the modal and the nodal method both find."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from processing.arrays import Array
from processing.conduction.plate import Plate
from processing.results.writer import ResultWriter
from processing.uncertainty.plate import Measured


@dataclass(frozen=True)
class RegionFlux:
    """A region's mean flux against time, and all that it absorbed."""

    flux_w_m2: Array
    flux_u_w_m2: Array
    energy_j: Measured

    def summary(self) -> dict[str, object]:
        at = int(self.flux_w_m2.argmax())
        peak = {"peak_flux_w_m2": self.flux_w_m2[at], "peak_flux_u_w_m2": self.flux_u_w_m2[at]}
        return {**self.energy_j.summary("energy_j"), **peak}


def store_regions(regions: Mapping[str, RegionFlux], result: ResultWriter) -> None:
    result.summary["regions"] = {name: region.summary() for name, region in regions.items()}
    if regions:
        series = np.array([(each.flux_w_m2, each.flux_u_w_m2) for each in regions.values()], float)
        result.coordinate("region", list(regions))
        result.store("region_flux", ("time", "region"), series[:, 0].T)
        result.store("region_flux_u", ("time", "region"), series[:, 1].T)


def store_energy(
    energy_j: Measured, peak_w: Measured, peak_time_s: float, result: ResultWriter
) -> None:
    result.summary |= energy_j.summary("energy_j") | peak_w.summary("peak_power_w")
    result.summary["peak_time_s"] = peak_time_s
    result.summary.setdefault("budget", {})["energy"] = energy_j.terms


def store_properties(
    plate: Plate,
    diffusivity: Measured,
    conductivity: Measured,
    heat_transfer: Measured,
    result: ResultWriter,
) -> None:
    """Also says which of them the job asked to have estimated."""
    estimated = []
    for name, unit, measured in (
        ("diffusivity", "_m2_s", diffusivity),
        ("conductivity", "_w_mk", conductivity),
        ("heat_transfer", "_w_m2k", heat_transfer),
    ):
        result.summary |= measured.summary(name + unit)
        result.summary.setdefault("budget", {})[name] = measured.terms
        if getattr(plate, name + unit, None) == "estimate":
            estimated.append(name)
    result.summary["estimated"] = estimated
