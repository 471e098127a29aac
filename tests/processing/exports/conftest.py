import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import xarray

from processing.exports import source
from tests.processing.recordings.files import FRAMES, ptw_bytes

SAMPLES = Path(__file__).parents[1] / "samples" / "v1"
FORMULAS = ["=cmd|' /C calc'!A0", "+1", "-2", "@SUM(A1)", "a;=1", "é θ", ""]


@pytest.fixture(autouse=True)
def _in_a_folder_and_in_several_blocks(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(source, "_BLOCK_VALUES", 2 * FRAMES[0].size)


@pytest.fixture
def film():
    """Five frames of 4×3 pixels, at 50 Hz and 150 µs."""
    path = Path("film.ptw")
    path.write_bytes(ptw_bytes(FRAMES))
    return path


@pytest.fixture(scope="session")
def plate_arrays():
    path = SAMPLES / "temperature" / "result.nc"
    return xarray.load_dataset(path, engine="h5netcdf", decode_timedelta=False)


@pytest.fixture
def plate(plate_arrays):
    """A temperature job's result, and its arrays as xarray reads them."""
    shutil.copytree(SAMPLES / "temperature", "plate")
    return plate_arrays.copy(deep=True)


@pytest.fixture(scope="session")
def odd_result(tmp_path_factory):
    count = len(FORMULAS)
    variables = {
        "sample": ("row", np.array(FORMULAS, object)),
        "unit": ("row", np.array(["K"] * count, object)),
        "reference": ("row", np.arange(count) < 2),
        "started": ("row", 1.7e9 + np.arange(count), {"units": "seconds since 1970-01-01"}),
        "mean": (("time", "region"), np.full((2, count), -0.1, np.float32), {"units": "=A1"}),
        "alone": ((), 1.0),
    }
    data = xarray.Dataset(variables, {"region": FORMULAS})
    folder = tmp_path_factory.mktemp("odd")
    data.to_netcdf(folder / "result.nc", engine="h5netcdf")
    (folder / "summary.json").write_text(json.dumps({"format_version": 1}))
    return folder, data


@pytest.fixture
def odd(odd_result):
    """A result with text that looks like formulas, and with the types that a campaign has."""
    folder, data = odd_result
    shutil.copytree(folder, "odd")
    return data.copy(deep=True)
