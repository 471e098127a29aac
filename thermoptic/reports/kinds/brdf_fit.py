"""What the report of a BRDF shows of its fitted models. Without a fit, the lists are empty."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from xarray import Dataset

from processing.arrays import Array
from processing.brdf.models import parameter_names
from processing.brdf.paraboloid import Directions
from processing.results.keys import uncertainty_key
from thermoptic.reports.content import Headline, Picture, Summary, Table
from thermoptic.reports.figures.colouring import Colouring, about_zero, peaked_limits
from thermoptic.reports.figures.curves import curve_axes, draw_curve, include_zero
from thermoptic.reports.figures.polar import polar_figure
from thermoptic.reports.figures.sheet import INK, SERIES, add_legend, name_panel, new_figure
from thermoptic.reports.rounding import decimals, measured, setting, significant
from thermoptic.reports.variables import values

_USELESS_U = 100
NAMES = {"lambert": "Lambert", "phong": "Phong", "abc": "ABC", "ggx": "GGX"}
_SYMBOLS = {
    "reflectance": "ρ",
    "diffuse": "diffuse",
    "exponent": "n",
    "a_per_sr": "A",
    "b": "B",
    "c": "C",
    "alpha_x": "αx",
    "alpha_y": "αy",
    "axis_deg": "axis",
}
_MOST_DOTS = 4000
_MISFIT = (
    "The misfit is the typical relative departure from the model, beyond the noise. "
    "Where there is one, the uncertainties allow for it."
)


def headlines(summary: Summary, shown: int) -> list[Headline]:
    """Of the wavelength with the index `shown`."""
    entry = _entry(summary, shown)
    return [] if entry is None else headlines_of(entry, f"at {_wavelength(entry)}")


def exhibits(summary: Summary, data: Dataset, shown: int) -> list[Picture | Table | None]:
    """The pictures are of the wavelength with the index `shown`."""
    entries = [entry for entry in summary.get("fit") or () if entry["model"] is not None]
    if not entries:
        return []
    entry, unit = _entry(summary, shown), " (sr⁻¹)" if summary["absolute"] else ""
    found: list[Picture | Table | None] = []
    if entry is not None:
        if "brdf" in data:
            found += _pictures(entry, data, shown, unit)
        found.append(models_table(entry, f"at {_wavelength(entry)}"))
    if len(entries) > 1:
        found += [spectrum(entries), sweep_table(entries, [_wavelength(e) for e in entries])]
    return found


def headlines_of(entry: Summary, where: str) -> list[Headline]:
    found = [
        Headline(f"Fitted model {where}", NAMES[entry["model"]], f"misfit: {misfit_text(entry)}"),
    ]
    if "emissivity" in entry:
        remark = "extrapolated by the model"
        if (rest := entry.get("extrapolated_reflectance")) is not None:
            remark = f"extrapolated: {significant(rest, 2)} of it was not measured"
        reflectance = _measured(entry, "hemispherical_reflectance")
        found += [
            Headline("Hemispherical reflectance", reflectance, f"{where}, {remark}"),
            Headline(
                f"Emissivity {where}",
                _measured(entry, "emissivity"),
                f"extrapolated, at θ = {setting(round(entry['incidence_deg'], 1))}°, if opaque",
            ),
        ]
    return found


def models_table(entry: Summary, where: str) -> Table:
    rows = [
        (NAMES[each["model"]], parameters_text(each), misfit_text(each), _chi2(each))
        for each in (entry, *entry["others"])
    ]
    which = "The fitted models, the best first," if entry["others"] else "The fitted model"
    header = ("Model", "Parameters", "Misfit", "Reduced χ²")
    return Table("fitted-models", f"{which} {where}. {_MISFIT}", header, rows, (0, 1))


def sweep_table(entries: Sequence[Summary], names: Sequence[str]) -> Table:
    header = ["Wavelength", "Model", "Parameters", "Misfit"]
    rows = [
        [name, NAMES[entry["model"]], parameters_text(entry), misfit_text(entry)]
        for name, entry in zip(names, entries, strict=True)
    ]
    if "emissivity" in entries[0]:
        header.append("Emissivity, extrapolated")
        for row, entry in zip(rows, entries, strict=True):
            row.append(_measured(entry, "emissivity"))
    return Table("fits", "The best model at each wavelength.", header, rows, (0, 1, 2))


def spectrum(entries: Sequence[Summary]) -> Picture | None:
    keys = ("wavelength_um", "emissivity", "emissivity_u")
    rows = np.array([[entry.get(key) for key in keys] for entry in entries], float)
    if not np.isfinite(rows[:, :2]).all():
        return None
    wavelengths_um, emissivity, u = rows.T
    figure = new_figure(2.5)
    axes = figure.add_subplot()
    curve_axes(axes, "Wavelength (µm)", "Emissivity, extrapolated")
    draw_curve(axes, wavelengths_um, emissivity, (emissivity - u, emissivity + u), "")
    include_zero(axes)
    caption = (
        f"Emissivity at θ = {setting(round(entries[0]['incidence_deg'], 1))}°, as 1 less the "
        "hemispherical reflectance, which the fitted model extends beyond the measured directions. "
        "The band is one standard uncertainty to each side."
    )
    return Picture("emissivity-against-wavelength", figure, caption)


def departure_percent(brdf: Array, modelled: Array, floor: Array | float) -> Array:
    """Of the model, or of the floor where the model is so low that a ratio would be noise."""
    scale = np.fmax(np.abs(modelled), floor)
    return np.asarray(100 * (brdf - modelled) / np.where(scale > 0, scale, np.nan))


def departure_colouring(percent: Array) -> Colouring:
    return about_zero("Measured − model (%)", percent, percentile=98)


def scale_to(axes: Axes, brdf: Array, noise: float = 0.0) -> None:
    """Logarithmic if the values span decades. Call it before the axes are labelled."""
    limits = peaked_limits(brdf[None], noise=noise)
    if limits.log:
        axes.set_yscale("log")
        axes.set_ylim(limits.low / 2, limits.high * 2)


def _pictures(entry: Summary, data: Dataset, shown: int, unit: str) -> list[Picture]:
    from processing.brdf.fitting import mirror_pixels, modelled_map

    theta_deg, phi_deg, solid_angle_sr = (values(data, n) for n in ("theta", "phi", "solid_angle"))
    directions = Directions(theta_deg, phi_deg, solid_angle_sr, np.nan)
    brdf, modelled = values(data, "brdf", wavelength=shown), modelled_map(directions, entry)
    noise = np.zeros_like(brdf)
    if "brdf_u" in data:
        noise = np.nan_to_num(values(data, "brdf_u", wavelength=shown))
    title = f"{NAMES[entry['model']]}, λ = {_wavelength(entry)}"
    percent = departure_percent(brdf, modelled, 10 * noise)
    residuals = polar_figure(theta_deg, phi_deg, percent, departure_colouring(percent), title)
    caption = (
        "Residuals, in per cent of the model, or of ten times the noise where that is more. "
        "A model that holds leaves no pattern."
    )
    on_mirror = directions.on_mirror
    angle_deg = mirror_pixels(directions, entry).rays.from_mirror_deg
    rows = np.stack([angle_deg, brdf[on_mirror], modelled[on_mirror], noise[on_mirror]])
    return [_against_angle(rows, unit, title), Picture("fit-residuals", residuals, caption)]


def _against_angle(rows: Array, unit: str, title: str) -> Picture:
    rows = rows[:, np.isfinite(rows[1])]
    # The pixels in a ring grow with its radius, so this leaves as many dots at each angle.
    places = np.linspace(0, np.sqrt(rows.shape[1] - 1), _MOST_DOTS) ** 2
    angle_deg, brdf, modelled, noise = rows[:, np.argsort(rows[0])[np.unique(places.astype(int))]]
    figure = new_figure(3.0)
    axes = figure.add_subplot()
    scale_to(axes, brdf, float(np.percentile(noise, 10)))
    curve_axes(axes, "Angle from the specular direction (°)", f"BRDF{unit}")
    axes.plot(angle_deg, brdf, ".", color=SERIES[4], markersize=3, mew=0, label="Measured")
    axes.plot(angle_deg, modelled, ".", color=INK, markersize=1.2, mew=0, label="Model")
    if axes.get_yscale() != "log":
        include_zero(axes)
    name_panel(axes, 0, 1, title)
    add_legend(axes, loc="best", markerscale=3)
    caption = (
        f"The measured BRDF and the model in the same {len(brdf):,} pixels, at all azimuths. "
        "A lobe that is not round fills a band."
    )
    return Picture("fit-against-angle", figure, caption)


def _entry(summary: Summary, index: int) -> Summary | None:
    entries: list[Summary] = summary.get("fit") or []
    return entries[index] if entries and entries[index]["model"] is not None else None


def _wavelength(entry: Summary) -> str:
    return setting(entry["wavelength_um"], "µm")


def _measured(entry: Summary, key: str) -> str:
    return measured(entry[key], entry[uncertainty_key(key)])


def _is_undetermined(entry: Summary, key: str) -> bool:
    """As the width of a lobe that has no height. A value that is merely near zero is not."""
    return (entry[uncertainty_key(key)] or 0) > _USELESS_U * max(abs(entry[key] or 0), 1)


def parameters_text(entry: Summary) -> str:
    units = {"a_per_sr": " sr⁻¹", "axis_deg": "°"}
    return ", ".join(
        f"{_SYMBOLS[key]} undetermined"
        if _is_undetermined(entry, key)
        else f"{_SYMBOLS[key]} = {_measured(entry, key)}{units.get(key, '')}"
        for key in parameter_names(entry["model"])
        if entry[key] or entry[uncertainty_key(key)]  # both are 0 if it was left out
    )


def misfit_text(entry: Summary) -> str:
    return decimals(100 * entry["misfit"], 1, "%") if entry["misfit"] else "within the noise"


def _chi2(entry: Summary) -> str:
    return significant(entry["reduced_chi2"], 3)
