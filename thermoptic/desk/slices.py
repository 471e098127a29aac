"""A result's images, one at a time."""

from typing import TYPE_CHECKING

import numpy as np

from processing.arrays import Array
from processing.errors import InputError, suggestion
from processing.planck import ZERO_CELSIUS_K
from processing.results.reader import Result
from processing.results.writer import IMAGE
from thermoptic.desk.values import Variable
from thermoptic.reports.rounding import raised, setting

if TYPE_CHECKING:
    from xarray import DataArray, Dataset

_SHOWN_UNITS = {"1": "", "um": "µm", "us": "µs", "degree": "°", "s-0.5": "s⁻⁰·⁵"}
_MAIN = ("brdf", "flux", "thermal_inertia", "thickness", "conductivity", "contact_resistance")
"""What a job is run for, where it stores other images before that."""


def variables(result: Result) -> list[Variable]:
    """The one to show first comes first."""
    with result.open_dataset() as data:
        images = _images(data)
        axes = {axis for image in images.values() if (axis := _axis(image))}
        positions = {axis: _positions(data[axis]) for axis in axes}
        return [
            Variable(
                name,
                str(image.attrs.get("long_name", name)),
                "°C" if _is_temperature(image) else _unit(image),
                _axis(image),
                positions.get(_axis(image) or "", ()),
            )
            for name, image in sorted(images.items(), key=lambda item: item[0] not in _MAIN)
        ]


def slice_of(result: Result, name: str, index: int) -> Array:
    """Reads that image alone."""
    with result.open_dataset() as data:
        images = _images(data)
        if name not in images:
            problem = f"it has no image {name!r}. {suggestion(name, images)}"
            raise InputError(problem, result.folder)
        image, axis = images[name], _axis(images[name])
        length = 1 if axis is None else image.sizes[axis]
        if not 0 <= index < length:
            raise InputError(f"{name} has images 0 to {length - 1}, not {index}.", result.folder)
        values = np.asarray(image if axis is None else image[index], dtype=float)
        return values - ZERO_CELSIUS_K if _is_temperature(image) else values


def _images(data: "Dataset") -> dict[str, "DataArray"]:
    return {
        str(name): each
        for name, each in data.data_vars.items()
        if each.dims[-2:] == IMAGE and each.ndim <= 3 and name != "flags"
    }


def _axis(image: "DataArray") -> str | None:
    return str(image.dims[0]) if image.ndim == 3 else None


def _is_temperature(image: "DataArray") -> bool:
    """And not an uncertainty or a difference, which stay in kelvin."""
    return _unit(image) == "K" and str(image.name).endswith(("temperature", "modelled"))


def _unit(variable: "DataArray") -> str:
    """As the reports write it: "DL us-1" is stored for "DL µs⁻¹"."""
    return " ".join(map(_factor, str(variable.attrs.get("units", "")).split()))


def _factor(stored: str) -> str:
    if stored in _SHOWN_UNITS:
        return _SHOWN_UNITS[stored]
    symbol = stored.rstrip("-0123456789")
    return _SHOWN_UNITS.get(symbol, symbol) + raised(stored[len(symbol) :])


def _positions(coordinate: "DataArray") -> tuple[str, ...]:
    values = coordinate.to_numpy()
    if values.dtype.kind == "M":
        return tuple(np.datetime_as_string(values, unit="ms").tolist())
    if values.dtype.kind not in "uif":
        return tuple(map(str, values))
    unit = _unit(coordinate)
    return tuple(setting(float(value), unit) for value in values)
