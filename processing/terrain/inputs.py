"""Reads and checks the images of a `segment` job."""

from pathlib import Path

import numpy as np

from processing.arrays import Array, Flags
from processing.earlier import build_on, opened_arrays
from processing.errors import InputError
from processing.jobs.work import Work
from processing.planck import ZERO_CELSIUS_K
from processing.recordings.recording import image_size
from processing.recordings.spec import open_files
from processing.results.reader import read_result
from processing.results.writer import DATA_FILE
from processing.temperature.source import Temperatures
from processing.terrain.keys import RangeImage

LEAST_SIDE_PX = 8
MOST_PIXELS = 2048 * 2048
_DOUBTFUL_RANGE_M = 200.0
_COLDEST_GROUND_K = 100.0
_KELVIN_AS_C = (230.0, 350.0)


def check_size(image_shape: tuple[int, int], path: Path) -> None:
    if min(image_shape) < LEAST_SIDE_PX or image_shape[0] * image_shape[1] > MOST_PIXELS:
        raise InputError(
            f"an image of {image_size(image_shape)} pixels cannot be segmented. It takes at least "
            f"{LEAST_SIDE_PX} each way, and at most {MOST_PIXELS:,} in all.",
            path,
        )


def read_frame(source: Temperatures, wanted: int | None, work: Work) -> tuple[int, Array, Flags]:
    """The wanted frame, or the one whose temperatures spread most: its number, kelvin and flags."""
    count = len(source.recording)
    if wanted is not None and wanted >= count:
        raise InputError(f"there is no frame {wanted}. Choose one from 0 to {count - 1}.")
    best, most_k = None, -1.0
    for block in source.blocks():
        work.advance(block.place.start, count)
        for number, kelvin in enumerate(block.kelvin, start=block.place.start):
            if wanted not in (None, number) or not (known := kelvin[np.isfinite(kelvin)]).size:
                continue
            # Not the standard deviation, which a few wild pixels would rule.
            if (spread_k := float(np.abs(known - known.mean()).sum()) / kelvin.size) > most_k:
                flags = block.flags[number - block.place.start].copy()
                best, most_k = (number, kelvin.astype(float), flags), spread_k
        if wanted is not None and wanted < block.place.stop:
            break
    if best is None:
        raise InputError("no pixel has a temperature. Check the frames.", source.recording.path)
    _warn_of_unit(float(np.nanmedian(best[1])), work)
    if wanted is None and count > 1:
        work.note(f"Frame {best[0]} was used: of the {count:,}, it has the most contrast.")
    return best


def _warn_of_unit(usual_k: float, work: Work) -> None:
    usual_c = usual_k - ZERO_CELSIUS_K
    if usual_k < _COLDEST_GROUND_K:
        work.warn(f"The ground is at about {usual_k:.3g} K. If that is in °C, give `unit: degC`.")
    elif _KELVIN_AS_C[0] < usual_c < _KELVIN_AS_C[1]:
        work.warn(f"The ground is at about {usual_c:.3g} °C. If that is in K, give `unit: K`.")


def read_range_m(keys: RangeImage, thermal_shape: tuple[int, int], work: Work) -> Array:
    recording = open_files(keys.file, keys.variable)
    work.used(*recording.files)
    shape = recording.image_shape
    if len(recording) > 1:
        raise InputError(f"it has {len(recording):,} images. Give one range image.", keys.file)
    check_size(shape, keys.file)
    if keys.pairs is None and shape != thermal_shape:
        raise InputError(
            f"the range image has {image_size(shape)} pixels, and the thermal image "
            f"{image_size(thermal_shape)}. Give `pairs` of points to register them."
        )
    for number, pair in enumerate(keys.pairs or (), start=1):
        for key, (rows, columns) in {"range_px": shape, "thermal_px": thermal_shape}.items():
            column, row = getattr(pair, key)
            if not (-0.5 <= column <= columns - 0.5 and -0.5 <= row <= rows - 0.5):
                raise InputError(
                    f"{key} of pair {number} is outside its image of "
                    f"{image_size((rows, columns))} pixels. Give the column first, then the row."
                )
    range_m = recording.read(0, 1)[0].astype(float) * keys.scale_m
    known = np.isfinite(range_m) & (range_m > 0)
    if known.sum() < LEAST_SIDE_PX**2:
        raise InputError("too few pixels have a range above 0. Check the image.", keys.file)
    if (usual_m := np.median(range_m[known])) > _DOUBTFUL_RANGE_M:
        work.warn(f"The ground is {usual_m:,.0f} m away. If that is in mm, give `scale_m: 0.001`.")
    return np.where(known, range_m, np.nan)


def read_inertia(path: Path, image_shape: tuple[int, int], work: Work) -> Array:
    result = read_result(path)
    build_on(result, work)
    with opened_arrays(result.folder / DATA_FILE) as data:
        if "thermal_inertia" not in data:
            raise InputError(
                "this result has no map of inertia. Name that of a `thermal-inertia` job, with "
                "`thermal_inertia` among its outputs.",
                result.folder,
            )
        inertia = np.asarray(data["thermal_inertia"], float)
    if inertia.shape != image_shape:
        raise InputError(
            f"its map has {image_size(inertia.shape)} pixels, and the thermal image "
            f"{image_size(image_shape)}. Name a result of the same view.",
            result.folder,
        )
    return np.where(inertia > 0, inertia, np.nan)
