"""The part of netCDF-4 that a result needs: one group, whose every dimension has a coordinate.

h5netcdf writes the same file, but looks up every dimension again for each variable and each write.
"""

from collections.abc import Mapping, Sequence
from typing import IO, Any

import h5py
import numpy as np
from numpy.typing import NDArray


class NetcdfFile:
    def __init__(self, disk: IO[bytes]) -> None:
        self._file = h5py.File(disk, "w", track_order=True)
        self._dimensions: dict[str, Any] = {}
        self._variables: dict[str, Any] = {}

    def __getitem__(self, name: str) -> Any:
        return self._variables[name]

    def size(self, dimension: str) -> int:
        return len(self._dimensions[dimension])

    def set_attributes(self, attributes: Mapping[str, Any]) -> None:
        _describe(self._file, attributes)

    def add_coordinate(
        self, name: str, values: NDArray[Any], attributes: Mapping[str, Any]
    ) -> None:
        if values.dtype.kind == "U":
            values = values.astype(h5py.string_dtype())
        # netCDF knows an empty dimension only as one that can grow.
        room = {} if len(values) else {"maxshape": (None,)}
        scale = self._file.create_dataset(name, data=values, track_order=True, **room)
        number = np.int32(len(self._dimensions))
        scale.attrs["_Netcdf4Dimid"] = number
        scale.make_scale(name)
        _describe(scale, {"_Netcdf4Coordinates": number, **attributes})
        self._dimensions[name] = scale

    def add_variable(
        self,
        name: str,
        dimensions: Sequence[str],
        dtype: np.dtype[Any],
        attributes: Mapping[str, Any],
        compressed: bool = False,
    ) -> Any:
        """A compressed variable has a chunk for each place along its first dimension."""
        shape = tuple(map(self.size, dimensions))
        room: dict[str, Any] = {}
        if 0 in shape:
            room = {"maxshape": tuple(size or None for size in shape)}
        elif compressed:
            room = {"chunks": (1, *shape[1:]), "compression": "gzip", "compression_opts": 1}
        variable = self._file.create_dataset(name, shape, dtype, track_order=True, **room)
        for axis, dimension in enumerate(dimensions):
            h5py.h5ds.attach_scale(variable.id, self._dimensions[dimension].id, axis)
        if dimensions:
            numbers = [list(self._dimensions).index(each) for each in dimensions]
            variable.attrs["_Netcdf4Coordinates"] = np.array(numbers, np.int32)
        _describe(variable, attributes)
        self._variables[name] = variable
        return variable

    def close(self) -> None:
        self._file.close()


def _describe(owner: Any, attributes: Mapping[str, Any]) -> None:
    """netCDF holds a number as a list of one."""
    for key, value in attributes.items():
        owner.attrs[key] = value if isinstance(value, str) else np.atleast_1d(value)
