"""Runs a job as a user would, and reads its result with xarray and h5py."""

import json
import tempfile
from functools import cached_property
from pathlib import Path

import h5py
import numpy as np
import pytest
import xarray
import yaml

from processing.errors import InputError
from processing.jobs.kinds import read_job_document
from processing.jobs.run import run_job

DUMPER = getattr(yaml, "CSafeDumper", yaml.SafeDumper)


def write_job(folder, job, name="job.yaml"):
    (folder / name).unlink(missing_ok=True)  # or ext4 waits for the disk
    (folder / name).write_text(yaml.dump(job, Dumper=DUMPER, sort_keys=False), encoding="utf-8")
    return name


class Processed:
    def __init__(self, job_path, out=None):
        self.folder = Path(tempfile.mkdtemp(prefix="result", dir=out or job_path.parent))
        run_job(read_job_document(job_path), self.folder)
        self.summary = json.loads((self.folder / "summary.json").read_text(encoding="utf-8"))
        self.warnings = " ".join(self.summary["warnings"])
        self.notes = " ".join(self.summary["notes"])

    @cached_property
    def data(self):
        return xarray.load_dataset(self.folder / "result.nc", engine="h5netcdf")

    def __getitem__(self, name):
        """Plain numbers come through h5py, since xarray takes longer than many a job."""
        with h5py.File(self.folder / "result.nc") as file:
            stored = file[name]
            if stored.dtype.kind in "fiu" and " since " not in stored.attrs["units"]:
                return stored[...]
        return self.data[name].values

    def flagged(self, meaning):
        """By the CF attributes alone."""
        with h5py.File(self.folder / "result.nc") as file:
            attributes = file["flags"].attrs
            mask = attributes["flag_masks"][attributes["flag_meanings"].split().index(meaning)]
        return self["flags"] & mask > 0

    def spread(self, name, truth):
        """The RMS of error over stated uncertainty: 1 if the uncertainty is honest."""
        return rms((self[name] - truth) / self[f"{name}_u"])


def process(folder, job):
    return Processed(folder / write_job(folder, job))


def rms(values):
    return float(np.sqrt(np.nanmean(np.square(values, dtype=float))))


def refusal(folder, job):
    """The one line that a wrong job is answered with."""
    with pytest.raises(InputError) as caught:
        process(folder, job)
    message = str(caught.value)
    assert "\n" not in message
    return message
