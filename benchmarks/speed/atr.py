"""Dynamic ATR, beside the same formulas in plain NumPy."""

import shutil
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from unittest.mock import patch

import numpy as np

from benchmarks.speed.figure import Figure, median_times_s
from benchmarks.speed.jobs import IMAGE_SHAPE, file_to_file, peak_mb, record
from processing.atr import dynamic
from processing.atr.film import Film
from processing.storage import publish
from tests.processing.atr.heating import heating
from tests.processing.synthetic.camera import Camera
from tests.processing.synthetic.chopped import alternating
from tests.processing.synthetic.jobs import write_job

FRAMES, NUMPY_FRAMES = 1000, 100
REPEATED = 20


def film_job(folder: Path, frames: int) -> Path:
    scene = heating(Camera(shape=IMAGE_SHAPE), REPEATED, hottest_c=41)
    scene.reflectance = scene.reflectance[0]
    calibration = write_job(folder, Camera().table_job(folder), "calibration.yaml")
    job = scene.job(folder, alternating(40), alternating(REPEATED), (300, 250))
    job["sample"]["file"] = record(folder / "sample", np.load(folder / "sample.npy"), frames, 120)
    regions = {"centre": {"x": 300, "y": 240, "width": 40, "height": 32}}
    job |= {"mode": "dynamic", "calibration": calibration, "regions": regions}
    job["outputs"] = ["reflectance", "temperature"]
    return folder / write_job(folder, job)


def in_memory(job: Path, out: Path) -> Film:
    """The job's film, with its frames held in memory."""
    with patch.object(dynamic, "write_film", wraps=dynamic.write_film) as watched:
        file_to_file(job, out)
    film = watched.call_args.args[0]
    frames = film.recording.read(0, len(film.recording))
    held = replace(film.recording, read=lambda start, stop: frames[start:stop])
    return replace(film, recording=held)


def compiled(film: Film) -> np.ndarray:
    """With the flags, and the image's means and uncertainties. Gives frame 3's temperatures."""
    for solved in film.solve():
        if solved.place.start <= 3 < solved.place.stop:
            kelvin = solved.pixels.temperature[3 - solved.place.start].copy()
    return kelvin


def plain(film: Film) -> np.ndarray:
    """A frame at a time, with no flags and no uncertainties. Gives frame 3's temperatures."""
    reference, curve = film.radiometry.reference, film.radiometry.calibration.curve
    per_swing, falling = reference.reflectance / reference.rates.swing, film.radiometry.falling
    table_k = np.linspace(250, 700, 2000)
    table = curve.rate(table_k)
    rates = [film.conversion.rate(each) for each in film.recording.read(0, 6)]
    for number in range(3, 3 + NUMPY_FRAMES):
        rates = [*rates[-6:], film.conversion.rate(film.recording.read(number + 3, number + 4)[0])]
        own, other = rates[3], (9 * (rates[2] + rates[4]) - rates[0] - rates[6]) / 16
        closed, opened = (other, own) if film.states.opened[number] else (own, other)
        reflectance = (opened - closed) * per_swing
        emitted = (closed - reflectance * falling) / (1 - reflectance)
        kelvin = np.interp(emitted, table, table_k)
        if number == 3:
            first_k = kelvin
    return first_k


def bare_write(out: Path) -> None:
    """As many bytes as the result has: two floats for each pixel. Its flags take next to none."""
    out.mkdir()
    frame = np.random.default_rng(0).bytes(8 * IMAGE_SHAPE[0] * IMAGE_SHAPE[1])
    with (out / "bytes").open("wb") as file:
        for _ in range(FRAMES):
            file.write(frame)
    publish(out / "bytes", out / "bytes")


def measure(scratch: Path) -> Iterator[Figure]:
    job, out = film_job(scratch, FRAMES), scratch / "result"
    film = in_memory(job, out)
    apart_k = np.nanmax(np.abs(compiled(film) - plain(film)))
    yield Figure("Dynamic ATR, largest difference from NumPy", apart_k, "K", most=0.01)
    tasks = partial(plain, film), partial(compiled, film), partial(file_to_file, job, out)
    clear = partial(shutil.rmtree, out, ignore_errors=True)
    times_s = median_times_s(*tasks, partial(bare_write, out), before=clear, repeats=3)
    numpy, memory, files, disk = np.array([NUMPY_FRAMES, FRAMES, FRAMES, FRAMES]) / times_s
    basis = f"{memory:,.0f} frames/s; NumPy {numpy:.0f}"
    yield Figure("Dynamic ATR, in memory", memory / numpy, "× NumPy", basis, least=25)
    basis = f"{files:,.0f} frames/s; a bare write of as many bytes {disk:.0f}"
    yield Figure("Dynamic ATR, file to file", files / numpy, "× NumPy", basis, least=4)
    yield Figure("Dynamic ATR, memory", peak_mb(job), "MB", most=600)
