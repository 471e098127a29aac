"""What the tracer needs of a room's shape, whether it is a box or a mesh."""

from collections.abc import Collection, Mapping
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from processing.arrays import Array, Mask
from processing.errors import InputError
from processing.room.paths import Paths
from processing.text.keys import offer, quoted

Indices = NDArray[np.int32]


class Geometry(Protocol):
    """Flat faces, each of which belongs to a surface."""

    @property
    def normals(self) -> Array:
        """(faces, 3), of unit length."""

    @property
    def face_surfaces(self) -> Indices: ...

    @property
    def triangles_m(self) -> Array:
        """(n, 3, 3), anticlockwise as seen from the air."""

    @property
    def triangle_surfaces(self) -> Indices: ...

    @property
    def gap_m(self) -> float:
        """How far off its face a reflected ray starts, so that it does not meet it again."""

    def cast(self, paths: Paths, count: int) -> None:
        """Set the `face` that each of the first paths meets, −1 for none, and its `distance_m`."""

    def is_inside(self, points_m: Array) -> Mask: ...


def area_vectors(triangles_m: Array) -> Array:
    """Along each triangle's normal, and as long as its area."""
    first, second, third = np.moveaxis(triangles_m, 1, 0)
    return np.cross(second - first, third - first) / 2


def check_names(needed: Mapping[str, str], given: Collection[str]) -> None:
    """Every part has a surface, and every surface a part. `needed` says what each name is for."""
    spare = [name for name in given if name not in needed]
    missing = [name for name in needed if name not in given]
    if spare:
        remedy = offer(spare[0], (missing or list(needed))[:20])
        if not missing:
            remedy = f"Add a part of that name, or correct it. {remedy}"
        raise InputError(f"surfaces: no part of the room is called {quoted(spare[0])}. {remedy}")
    if missing:
        others = f" So do {len(missing) - 1} more." if len(missing) > 1 else ""
        raise InputError(
            f"surfaces: {needed[missing[0]]} lacks an entry.{others} Add {quoted(missing[0])}, "
            "with its temperature_c and emissivity."
        )
