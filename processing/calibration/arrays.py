"""The curves, points and errors in a calibration's result.nc."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray

from processing.arrays import Array
from processing.calibration.fit import rate_uncertainty
from processing.calibration.fitted_range import FittedRange
from processing.calibration.netd import netd_k
from processing.results.writer import ResultWriter

_NETD_TEMPERATURES = 101
_MOST_NETD_TIMES = 7


def store_arrays(fits: Sequence[FittedRange], result: ResultWriter) -> None:
    """With several ranges each variable gains a dimension, and is NaN where a range has none."""
    parts = [_arrays(fitted_range) for fitted_range in fits]
    whole = parts[0]
    if len(parts) > 1:
        names = [fitted_range.calibration.range for fitted_range in fits]
        parts = [part.expand_dims(range=[name]) for part, name in zip(parts, names, strict=True)]
        whole = xarray.merge(parts, join="outer", compat="no_conflicts").sel(range=names)
    for name, coordinate in whole.coords.items():
        values = coordinate.to_numpy()
        result.coordinate(str(name), values.astype(str) if values.dtype == object else values)
    for name, variable in whole.data_vars.items():
        result.store(str(name), [str(each) for each in variable.dims], variable.to_numpy())


def _arrays(fitted_range: FittedRange) -> xarray.Dataset:
    points, fit, curve = fitted_range.points, fitted_range.chosen.fit, fitted_range.chosen.curve
    fitted = points.where(fitted_range.used)
    scored = {
        name: each for name, each in fitted_range.candidates.items() if not isinstance(each, str)
    }
    coordinates: dict[str, Any] = {
        "curve_temperature": curve.temperatures_k,
        "point": np.arange(len(points), dtype=np.int32),
        "model": list(scored),
        "level": fitted.level_temperatures_k(),
    }
    data: dict[str, Any] = {"rate": ("curve_temperature", curve.rates)}
    data["rate_u"] = "curve_temperature", rate_uncertainty(fit, fitted, curve.temperatures_k)
    rates = fit.ideal_rates(points)
    columns = {
        "point_temperature": points.temperature_k,
        "point_integration_time": points.integration_time_us,
        "point_signal": points.signal_dl,
        "point_housing": points.housing_k,
        "point_rate": rates,
        "point_used": fitted_range.used.astype(np.int8),
        "residual": curve.temperature_k(rates) - points.temperature_k,
    }
    for name, values in columns.items():
        if values is not None:
            data[name] = "point", values
    errors = [candidate.left_out_errors_k for candidate in scored.values()]
    data["left_out_error"] = ("model", "level"), errors
    if (curve_errors := fitted_range.calibration.errors) is not None:
        coordinates["error"] = np.arange(len(curve_errors), dtype=np.int32)
        coordinates["error_temperature"] = curve_errors.temperatures_k
        data["rate_error"] = ("error", "error_temperature"), curve_errors.rates
        data["offset_error"] = "error", curve_errors.offsets_dl
    if fitted_range.calibration.noise is not None:
        times_us, temperatures_k = _netd_grid(fitted_range)
        grid = {"netd_integration_time": times_us, "netd_temperature": temperatures_k}
        coordinates |= grid
        data["netd"] = (*grid,), netd_k(fitted_range.calibration, temperatures_k, times_us[:, None])
    return xarray.Dataset(data, coordinates)


def _netd_grid(fitted_range: FittedRange) -> tuple[Array, Array]:
    """The integration times that were fitted, and the calibrated temperatures."""
    temperatures_k = np.linspace(*fitted_range.calibration.span_k, _NETD_TEMPERATURES)
    times_us = np.unique(fitted_range.points.integration_time_us[fitted_range.used].round(2))
    if len(times_us) > _MOST_NETD_TIMES:
        times_us = np.geomspace(times_us[0], times_us[-1], _MOST_NETD_TIMES)
    return times_us, temperatures_k
