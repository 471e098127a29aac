"""A room, checked and ready to be traced."""

from dataclasses import astuple, dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from processing.arrays import Array, Mask
from processing.errors import InputError
from processing.jobs.work import Work
from processing.room.box import build_box
from processing.room.finishes import finish_of
from processing.room.geometry import Geometry, Indices, area_vectors
from processing.room.keys import RoomKeys
from processing.room.mesh import build_mesh
from processing.room.temperatures import Temperatures, tabulate

LEAST_MEAN_EMISSIVITY = 0.005
"""Over the room's area. A path then takes 200 bounces to fade by a factor e."""
_KELVIN_AS_C = (250.0, 320.0)
_TALLEST_HALL_M = 150.0


@dataclass(frozen=True)
class Scene:
    """The finishes are arrays in the order of `names`."""

    names: tuple[str, ...]
    geometry: Geometry
    temperatures: Temperatures
    emissivity: Array
    specular: Array
    exponent: Array
    """Infinite for a mirror."""

    @property
    def triangles_m(self) -> Array:
        return self.geometry.triangles_m

    @property
    def triangle_surfaces(self) -> Indices:
        return self.geometry.triangle_surfaces

    @property
    def bounds_m(self) -> Array:
        """The lowest and the highest corner."""
        return np.array([self.triangles_m.min(axis=(0, 1)), self.triangles_m.max(axis=(0, 1))])

    def is_inside(self, points_m: ArrayLike) -> Mask:
        """Whether each of the points (n, 3) is in the room's air."""
        return self.geometry.is_inside(np.asarray(points_m, float).reshape(-1, 3))

    def with_finishes(
        self, specular: ArrayLike | None = None, exponent: ArrayLike | None = None
    ) -> "Scene":
        def each(new: ArrayLike | None, old: Array) -> Array:
            return old if new is None else np.full(old.shape, new, float)

        return replace(
            self, specular=each(specular, self.specular), exponent=each(exponent, self.exponent)
        )


def build_scene(keys: RoomKeys, work: Work) -> Scene:
    geometry: Geometry
    if keys.mesh is None:
        assert keys.box_m is not None
        geometry = build_box(keys.box_m, keys)
    else:
        geometry = build_mesh(keys.mesh, list(keys.surfaces), work)
    finishes = [astuple(finish_of(name, each, work)) for name, each in keys.surfaces.items()]
    emissivity, specular, exponent = np.array(finishes, float).T.copy()
    _check_emits(geometry, emissivity)
    temperatures = tabulate(keys.surfaces, geometry, work)
    _warn_of_units(keys, geometry, work)
    return Scene(tuple(keys.surfaces), geometry, temperatures, emissivity, specular, exponent)


def _warn_of_units(keys: RoomKeys, geometry: Geometry, work: Work) -> None:
    """An oven or a hangar is allowed, but a slip of the unit is likelier."""
    stated = [each.temperature_c for each in keys.surfaces.values()]
    stated_c = np.hstack([[], *(each for each in stated if each is not None)])
    if stated_c.size and _KELVIN_AS_C[0] < stated_c.min() < _KELVIN_AS_C[1]:
        work.warn(
            f"The coldest temperature_c is {stated_c.min():g}. If that is in kelvin, give °C."
        )
    if (height_m := np.ptp(geometry.triangles_m[..., 2])) > _TALLEST_HALL_M:
        remedy = "Check that box_m is in metres." if keys.mesh is None else "Check the mesh's unit."
        work.warn(f"The room is {height_m:g} m high. {remedy}")


def _check_emits(geometry: Geometry, emissivity: Array) -> None:
    areas_m2 = np.linalg.norm(area_vectors(geometry.triangles_m), axis=1)
    mean = np.average(emissivity[geometry.triangle_surfaces], weights=areas_m2)
    if mean < LEAST_MEAN_EMISSIVITY * (1 - 1e-9):
        raise InputError(
            f"surfaces: next to nothing in this room emits. Its mean emissivity is {mean:.2g}, "
            f"and must be at least {LEAST_MEAN_EMISSIVITY:g}. Polished metal has about 0.03."
        )
