"""What each kind of job adds to a campaign's table. A kind joins with a function in `KINDS`."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from processing.brdf.models import parameter_names
from processing.planck import ZERO_CELSIUS_K
from processing.results.keys import uncertainty_key
from processing.results.reader import Result
from thermoptic.reports.content import Summary
from thermoptic.reports.kinds.brdf_sweep import Sweep

_CLIPPED = "The table is blank at {}: without the saturated pixels, its values would be too low."
_FIT_UNITS = {"a_per_sr": "sr-1", "axis_deg": "degree"}
_PLATE_UNITS = {
    "diffusivity": ("m2_s", "m2 s-1"),
    "conductivity": ("w_mk", "W m-1 K-1"),
    "heat_transfer": ("w_m2k", "W m-2 K-1"),
}
_GROUND_UNITS = {
    "thermal_inertia": "J m-2 K-1 s-0.5",
    "albedo": "1",
    "thickness": "m",
    "conductivity": "W m-1 K-1",
    "contact_resistance": "m2 K W-1",
}
_SPHERE_KEYS = {
    "conductivity": ("conductivity_w_mk", "W m-1 K-1"),
    "absorbed_flux": ("absorbed_w_m2", "W m-2"),
    "lamp_angle": ("lamp_angle_deg", "degree"),
    "lamp_azimuth": ("lamp_azimuth_deg", "degree"),
}


@dataclass(frozen=True)
class Reading:
    """One number of a run. None and NaN both mean that there is no value."""

    quantity: str
    value: float | None
    u: float | None = None
    unit: str = "1"
    wavelength_um: float | None = None
    region: str = ""
    compared: bool = False
    """Whether the overview draws it, besides the table having it."""
    doubt: str | None = None
    """Why it has no value, where the run's own warnings do not say."""


def _calibration(result: Result) -> Iterator[Reading]:
    yield Reading("model_error", result.summary["error_k"], unit="K")


def _areas(result: Result) -> list[tuple[str, Summary]]:
    """The summary of the whole image, which has no name, and of each region."""
    return [("", result.summary), *result.summary["regions"].items()]


def _atr(result: Result) -> Iterator[Reading]:
    for region, area in _areas(result):
        if result.summary.get("mode") != "dynamic":
            yield from _atr_means(area, region, "", compared=True)
            continue
        for moment in ("first", "hottest", "last"):
            if area[moment] is not None:
                yield from _atr_means(area[moment], region, f"{moment}_", moment == "hottest")


def _atr_means(means: Summary, region: str, prefix: str, compared: bool) -> Iterator[Reading]:
    drawn, listed = (partial(Reading, region=region, compared=each) for each in (compared, False))
    yield drawn(f"{prefix}emissivity", means["emissivity"], means["emissivity_u"])
    yield listed(f"{prefix}reflectance", means["reflectance"], means["reflectance_u"])
    yield drawn(f"{prefix}temperature", _kelvin(means["mean_c"]), means["mean_u_k"], "K")
    yield listed(f"{prefix}apparent_temperature", _kelvin(means["apparent_c"]), unit="K")


def _tilt(result: Result) -> Iterator[Reading]:
    for region, means in _areas(result):
        reading = partial(Reading, region=region)
        yield reading("reflectance", means["reflectance"], means["reflectance_u"])
        yield reading("scattered_reflectance", means["scattered"], means["scattered_u"])
        share = means["specular_share"], means["specular_share_u"]
        yield reading("specular_share", *share, compared=True)
        yield reading("half_width", means["half_width_deg"], unit="degree")


def _ratio(result: Result) -> Iterator[Reading]:
    for region, means in _areas(result):
        temperature = _kelvin(means["mean_c"]), means.get("mean_u_k")
        yield Reading("temperature", *temperature, "K", region=region, compared=True)
    yield Reading("emissivity", result.summary["emissivity"], compared=True)


def _drift(result: Result) -> Iterator[Reading]:
    for region, means in _areas(result):
        yield Reading("temperature_error", means["error_k"], means["error_u_k"], "K", region=region)
    gain = result.summary["gain_error_percent"], result.summary["gain_error_u_percent"]
    yield Reading("gain_error", *gain, "percent")


def _alignment(result: Result) -> Iterator[Reading]:
    yield Reading("aligned", float(result.summary["aligned"]))
    if (beam := result.summary.get("beam")) is not None:
        yield Reading("beam_offset", beam["offset_deg"], beam["incidence_u_deg"], "degree")
        yield Reading("beam_diameter", beam["diameter_mm"], unit="mm")


def _screen_brdf(result: Result) -> Iterator[Reading]:
    for moment in ("first", "last"):
        ends = result.summary["covered_reflectance"]
        name = f"{moment}_covered_reflectance"
        yield Reading(name, ends[moment], ends[f"{moment}_u"], compared=True)
        for region, ends in result.summary["regions"].items():
            mean = ends[moment], ends[f"{moment}_u"]
            yield Reading(f"{moment}_mean_brdf", *mean, "sr-1", region=region)


def _heat(result: Result) -> Iterator[Reading]:
    summary = result.summary
    for region, area in _areas(result):
        energy = area.get("energy_j"), area.get("energy_u_j")
        yield Reading("energy", *energy, "J", region=region, compared=True)
        if region:
            peak = area.get("peak_flux_w_m2"), area.get("peak_flux_u_w_m2")
            yield Reading("peak_flux", *peak, "W m-2", region=region)
    yield Reading("peak_power", summary.get("peak_power_w"), summary.get("peak_power_u_w"), "W")
    if "absorptance" in summary:
        yield Reading(
            "absorptance", summary["absorptance"], summary["absorptance_u"], compared=True
        )
    # A figure that the job was given is no measurement.
    estimated = set(summary.get("estimated", _PLATE_UNITS))
    estimated |= {"diffusivity"} if "conductivity" in estimated else set()
    for name, (ending, unit) in _PLATE_UNITS.items():
        if name in estimated:
            figure = summary.get(f"{name}_{ending}"), summary.get(f"{name}_u_{ending}")
            yield Reading(name, *figure, unit, compared=name == "conductivity")


def _sphere(result: Result) -> Iterator[Reading]:
    summary = result.summary
    for name, (key, unit) in _SPHERE_KEYS.items():
        compared = unit != "degree"
        yield Reading(name, summary[key], summary[uncertainty_key(key)], unit, compared=compared)
    for region, means in summary.get("regions", {}).items():
        temperature = _kelvin(means["mean_c"]), means["mean_u_k"]
        yield Reading("temperature", *temperature, "K", region=region)


def _temperature(result: Result) -> Iterator[Reading]:
    for region, means in _areas(result):
        temperature = _kelvin(means["mean_c"]), means.get("mean_u_k")
        yield Reading("temperature", *temperature, "K", region=region, compared=True)


def _ground(result: Result) -> Iterator[Reading]:
    """The scene's medians, and each region's means."""
    summary = result.summary
    sought = summary.get("unknowns", ["thermal_inertia"])
    for name in [*sought, *(["albedo"] if summary["given_albedo"] is None else [])]:
        unit = _GROUND_UNITS[name.removeprefix("second_")]
        yield Reading(
            f"median_{name}", summary[name]["median"], unit=unit, compared=not summary["regions"]
        )
        for region, means in summary["regions"].items():
            yield Reading(name, means[name], means[f"{name}_u"], unit, region=region, compared=True)
    yield Reading("misfit", summary["misfit_k"], unit="K")


def _materials(result: Result) -> Iterator[Reading]:
    """A material stands where other kinds have a region."""
    for name, area in result.summary["materials"].items():
        yield Reading("share", area["share"], region=name, compared=True)
    yield Reading("unlabelled_share", result.summary["none_of_these"]["share"])


def _brdf(result: Result) -> Iterator[Reading]:
    summary = result.summary
    with result.open_dataset() as data:
        sweep = Sweep(summary, data)
        clipped = [sweep.is_clipped(index) for index in range(len(sweep.points))]
    prefix, unit = ("", "sr-1") if summary["absolute"] else ("relative_", "1")
    for index, point in enumerate(sweep.points):
        doubt = _CLIPPED.format(sweep.wavelength(index)) if clipped[index] else None
        reading = partial(Reading, wavelength_um=point["wavelength_um"], doubt=doubt)
        kept = math.nan if clipped[index] else 1.0
        mean, mean_u, peak = (kept * _number(point[key]) for key in ("mean", "mean_u", "peak"))
        if summary["absolute"]:
            rho, rho_u = (kept * each for each in sweep.reflectance(index))
            yield reading("covered_reflectance", rho, rho_u, compared=True)
            yield reading("mean_brdf", mean, mean_u, unit)
        yield reading(f"{prefix}peak_brdf", peak, unit=unit, compared=not summary["absolute"])
        for region, means in summary["regions"].items():
            mean, mean_u = (kept * _number(means[index][key]) for key in ("mean", "mean_u"))
            yield reading(f"{prefix}mean_brdf", mean, mean_u, unit, region=region)
        if "fit" in summary:
            for name, value, u, fit_unit in _fit(summary["fit"][index], summary["absolute"]):
                compared = name == "extrapolated_emissivity"
                yield reading(name, kept * value, kept * u, fit_unit, compared=compared)


def _fit(entry: Summary, is_absolute: bool) -> Iterator[tuple[str, float, float, str]]:
    """Each figure's name, value, uncertainty and unit. A parameter is named after its model."""
    if (model := entry["model"]) is None:
        return
    prefix = model if is_absolute else f"relative_{model}"
    names = {key: f"{prefix}_{key}" for key in (*parameter_names(model), "misfit")}
    if is_absolute:
        names |= {key: f"extrapolated_{key}" for key in ("hemispherical_reflectance", "emissivity")}
    for key, name in names.items():
        unit = _FIT_UNITS.get(key, "1") if is_absolute or key == "axis_deg" else "1"
        yield name, _number(entry[key]), _number(entry.get(uncertainty_key(key))), unit


KINDS: dict[str, Callable[[Result], Iterator[Reading]]] = {
    "calibration": _calibration,
    "atr": _atr,
    "brdf": _brdf,
    "tilt": _tilt,
    "alignment": _alignment,
    "screen-brdf": _screen_brdf,
    "drift": _drift,
    "ratio": _ratio,
    "heat-source": _heat,
    "heat-flux": _heat,
    "sphere": _sphere,
    "temperature": _temperature,
    "thermal-inertia": _ground,
    "layers": _ground,
    "materials": _materials,
}


def readings_of(result: Result) -> list[Reading]:
    """None for a kind that is not registered, whose run is still listed and linked."""
    kind = result.summary["kind"]
    return list(KINDS[kind](result)) if kind in KINDS else []


def _kelvin(temperature_c: float | None) -> float:
    return _number(temperature_c) + ZERO_CELSIUS_K


def _number(value: float | None) -> float:
    return math.nan if value is None else value
