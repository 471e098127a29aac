"""Small jobs whose answer is known: their frames are temperatures already."""

from pathlib import Path

import h5py
import numpy as np
from distributed import LocalCluster

JOB = "kind: temperature\nframes: {file: frame-*.npy, unit: K}\n"
WHOLE = ["report.html", "result.nc", "summary.json"]


def write_job(folder, kelvin=300.0):
    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    write_frame(folder / "frame-1.npy", kelvin)
    (folder / "job.yaml").write_text(JOB, encoding="utf-8")
    return folder / "job.yaml"


def write_frame(path, kelvin):
    np.save(path, np.full((4, 6), float(kelvin)))


def kelvin_in(folder):
    with h5py.File(Path(folder, "result.nc")) as file:
        return file["temperature"][...].mean(axis=(1, 2)).tolist()


def names_in(folder):
    return sorted(path.name for path in Path(folder).iterdir())


def cluster_of_threads(workers):
    """Its workers live in this process, so a test can change what they see."""
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        processes=False,
        protocol="tcp",
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
    )
