"""Follows rays backwards through a room, to the surfaces whose emission they carry."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from processing.arrays import Array
from processing.cores import threads
from processing.planck import STEFAN_BOLTZMANN
from processing.room.box import Box
from processing.room.geometry import Indices
from processing.room.paths import BATCH, DIRECTION, PLACE, Paths, own_paths
from processing.room.scene import Scene

MOST_BOUNCES = 4000
_BOX_BATCHES = 2
_BATCHES_AT_ONCE = 256
_MOST_THREADS = 16


@dataclass(frozen=True)
class Hits:
    """What each ray meets first."""

    surface: Indices
    distance_m: Array
    temperature_k: Array


@dataclass(frozen=True)
class Traced:
    exitance_w_m2: Array
    """π times the radiance that arrives along each ray."""
    shares: Array | None
    """(rays, surfaces): the weight of each surface's emission. A row sums to 1."""


def first_hits(scene: Scene, origins_m: ArrayLike, directions: ArrayLike) -> Hits:
    """A ray from outside a mesh may meet nothing: its surface is −1, and the rest NaN."""
    origins, towards = _rays(origins_m, directions)
    hits = Hits(np.empty(len(origins), np.int32), np.empty(len(origins)), np.empty(len(origins)))
    for start in range(0, len(origins), BATCH):
        own, count = slice(start, start + BATCH), min(BATCH, len(origins) - start)
        paths = _started(scene, origins[own], towards[own])
        hits.surface[own] = paths["surface"][0, :count]
        hits.distance_m[own] = np.maximum(paths["distance_m"][0, :count], 0)
        hits.temperature_k[own] = paths["kelvin"][0, :count]
    hits.distance_m[hits.surface < 0] = np.nan
    return hits


def trace(
    scene: Scene,
    origins_m: ArrayLike,
    directions: ArrayLike,
    samples: int,
    replicate: int,
    by_surface: bool = False,
) -> Traced:
    """The mean of `samples` paths along each unit direction, from origins in the room's air.

    Replicates are independent and unbiased. A power of two is the best number of samples. The
    result does not depend on the number of threads.
    """
    origins, towards = _rays(origins_m, directions)
    total = len(origins) * samples
    sums = np.zeros(len(origins))
    shares = np.zeros((len(origins), len(scene.names) if by_surface else 0))

    # Embree takes a batch at a time. A box's kernel takes many, and so seldom waits for the GIL.
    step = BATCH * (_BOX_BATCHES if isinstance(scene.geometry, Box) else 1)
    seeds = bounce_seeds(replicate)

    def batch(start: int) -> tuple[slice, Array, Array]:
        numbers = range(start, min(start + step, total))
        own = slice(start // samples, numbers[-1] // samples + 1)
        rays = own.stop - own.start
        parts = np.zeros(rays), np.zeros((rays if by_surface else 0, len(scene.names)))
        follow = _follow_in_box if isinstance(scene.geometry, Box) else _follow
        follow(scene, origins[own], towards[own], numbers, samples, seeds, *parts)
        return own, *parts

    starts = range(0, total, step)
    with ThreadPoolExecutor(threads(_MOST_THREADS)) as pool:
        each = pool.map if len(starts) > 1 else map
        # A few at a time, so that Ctrl-C need not wait for them all.
        for at in range(0, len(starts), _BATCHES_AT_ONCE):
            for own, part, part_shares in each(batch, starts[at : at + _BATCHES_AT_ONCE]):
                sums[own] += part
                if by_surface:
                    shares[own] += part_shares
    return Traced(STEFAN_BOLTZMANN * sums / samples, shares / samples if by_surface else None)


def _rays(origins_m: ArrayLike, directions: ArrayLike) -> tuple[Array, Array]:
    origins, towards = np.broadcast_arrays(np.atleast_2d(origins_m), np.atleast_2d(directions))
    return origins, towards


def _started(scene: Scene, origins_m: Array, directions: Array) -> Paths:
    """The rays, each at the first face that it meets."""
    paths, count = own_paths(), len(origins_m)
    for name, column in zip(PLACE + DIRECTION, (*origins_m.T, *directions.T), strict=True):
        paths[name][0, :count] = column
    paths["surface"][0, :count], paths["kelvin"][0, :count] = -1, np.nan
    _advance(scene, paths, count)
    return paths


def _advance(scene: Scene, paths: Paths, count: int) -> None:
    from processing.room.kernel import arrive

    geometry, tables = scene.geometry, scene.temperatures
    geometry.cast(paths, count)
    arrive(paths, count, geometry.face_surfaces, tables.layouts, tables.frames, tables.values)


def _follow_in_box(
    scene: Scene,
    origins_m: Array,
    directions: Array,
    numbers: range,
    samples: int,
    seeds: NDArray[np.uint32],
    sums: Array,
    shares: Array,
) -> None:
    from processing.room.box_paths import follow

    box, tables = scene.geometry, scene.temperatures
    assert isinstance(box, Box)
    follow(
        own_paths(),
        np.array([*origins_m.T, *directions.T], float),
        numbers.start,
        numbers.stop,
        samples,
        seeds,
        (box.size_m, box.blocks_m, box.panels, box.touching_m),
        (box.face_surfaces, tables.layouts, tables.frames, tables.values),
        1 - scene.emissivity,
        (box.normals, scene.specular, scene.exponent, box.gap_m),
        sums,
        shares,
    )


def _follow(
    scene: Scene,
    origins_m: Array,
    directions: Array,
    numbers: range,
    samples: int,
    seeds: NDArray[np.uint32],
    sums: Array,
    shares: Array,
) -> None:
    """Add each numbered path's T⁴, and its weight for each surface, to its ray's."""
    from processing.room import kernel, sobol

    paths, count, geometry = _started(scene, origins_m, directions), len(numbers), scene.geometry
    reflectance = 1 - scene.emissivity
    kernel.branch(paths, count, numbers[0], samples)
    for bounce in range(MOST_BOUNCES):
        if bounce == MOST_BOUNCES - 1:
            reflectance[:] = 0
        sobol.draw(paths, count, seeds[bounce])
        count = kernel.absorb(paths, count, reflectance, sums, shares)
        if not count:
            break
        finishes = scene.specular, scene.exponent
        kernel.reflect(paths, count, geometry.normals, *finishes, geometry.gap_m)
        _advance(scene, paths, count)


@lru_cache(maxsize=64)
def bounce_seeds(replicate: int) -> NDArray[np.uint32]:
    """Three for each bounce."""
    return np.random.default_rng([0x7200, replicate]).integers(
        2**32, size=(MOST_BOUNCES, 3), dtype=np.uint32
    )
