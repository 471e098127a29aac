"""The exhibits that the fits of the ground's heat balance share."""

from collections.abc import Mapping, Sequence

from matplotlib.figure import Figure
from xarray import Dataset

from thermoptic.reports.budget import Column, budget_table
from thermoptic.reports.content import Headline, Summary, Table
from thermoptic.reports.figures.curves import curve_axes
from thermoptic.reports.figures.sheet import INK, SERIES, add_legend, name_panel, new_figure
from thermoptic.reports.film import Clock
from thermoptic.reports.rounding import significant
from thermoptic.reports.variables import celsius, values

_TERMS = {
    "noise": "Scatter of the pixel's frames",
    "misfit": "Misfit that lasts from frame to frame",
    "scale_noise": "Estimated convection scale: noise",
    "scale_misfit": "Estimated convection scale: misfit",
    "convection_scale": "Stated convection scale",
    "emissivity": "Stated emissivity",
    "albedo": "Stated albedo",
    "solar": "Sunlight",
    "sky": "Sky's radiation",
    "air": "Air's temperature",
    "camera": "Camera's offset",
}


def misfit_headline(summary: Summary) -> Headline:
    frames = f"median of the pixels, over {summary['frames']:,} frames"
    return Headline("Misfit", significant(summary["misfit_k"], 2, "K RMS"), frames)


def pixel_budget(summary: Summary, columns: Mapping[str, tuple[str, float]]) -> Table | None:
    """`columns` gives each quantity's heading, and the factor from its stored unit."""
    scaled = [
        Column(
            heading,
            {term: (u or 0) * factor for term, u in summary["budget"][name].items()},
            summary[name]["median_u_total"] * factor,
        )
        for name, (heading, factor) in columns.items()
        if summary[name]["pixels"]
    ]
    return budget_table(scaled, "one pixel, from each term's median over the pixels", _TERMS)


def fitted_records(data: Dataset, prefix: str, title: str, labels: Sequence[str]) -> Figure:
    """A few pixels as measured and as modelled, above their misfits."""
    clock = Clock.of(data)
    time = values(data, "time") / clock.seconds
    measured_c = celsius(data, f"{prefix}_measured")
    modelled_c = celsius(data, f"{prefix}_modelled")
    figure = new_figure(4.2)
    curves, misfit = figure.subplots(2, sharex=True, height_ratios=(2, 1))
    curve_axes(curves, "", "Temperature (°C)")
    curve_axes(misfit, clock.label, "Misfit (K)")
    misfit.axhline(0, color=INK, linewidth=0.6)
    size = 3 if len(time) < 100 else 1.5
    for index, label in enumerate(labels):
        dots, line, colour = measured_c[:, index], modelled_c[:, index], SERIES[index]
        curves.plot(time, dots, "o", color=colour, markersize=size)
        curves.plot(time, line, color=colour, linewidth=1, label=label)
        misfit.plot(time, dots - line, "o", color=colour, markersize=size)
    if len(labels) > 1:
        add_legend(curves)
    name_panel(curves, 0, 2, title)
    name_panel(misfit, 1, 2, "Measured − model")
    figure.align_ylabels()
    return figure
