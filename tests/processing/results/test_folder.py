import json
from contextlib import closing
from types import SimpleNamespace

import numpy as np
import pytest

from processing.errors import InputError
from processing.results.reader import read_result
from processing.results.writer import IMAGE, ResultWriter


@pytest.fixture
def folder(tmp_path):
    folder = tmp_path / "result"
    folder.mkdir()
    with closing(ResultWriter(folder)) as writer:
        writer.image_coordinates((1, 2))
        writer.declare(["temperature", "temperature_u"], IMAGE)
        flags = np.array([[0, 9]], np.uint16)
        writer.write(slice(None), flags, temperature=[[300, np.nan]], temperature_u=[[1, np.nan]])
        writer.summary["figures"] = (np.float32(1.5), np.nan, np.int64(3), np.array([np.inf]))
        writer.write_summary({"format_version": 1}, {})
    return folder


def test_every_variable_has_its_unit_and_the_flags_follow_cf(folder):
    with read_result(folder).open_dataset() as data:
        units = {name: variable.attrs["units"] for name, variable in data.variables.items()}
        flags = data["flags"].attrs
    assert units == {"x": "1", "y": "1", "temperature": "K", "temperature_u": "K", "flags": "1"}
    meanings = dict(zip(flags["flag_masks"], flags["flag_meanings"].split(), strict=True))
    assert (meanings[1], meanings[8]) == ("above_linear_range", "no_solution")


def test_the_summary_is_strict_json(folder):
    summary = json.loads(
        (folder / "summary.json").read_text(encoding="utf-8"), parse_constant=pytest.fail
    )
    assert summary["figures"] == [1.5, None, 3, [None]]
    assert [name for name, count in summary["flags"].items() if count] == [
        "above_linear_range",
        "no_solution",
    ]


def test_a_result_is_found_from_its_files_and_from_its_run(folder):
    for path in (folder / "result.nc", folder / "summary.json", str(folder.parent)):
        assert read_result(path).folder == folder
    with pytest.raises(InputError, match=r"there is no result\.nc here"):
        read_result(folder / "other")


@pytest.mark.parametrize(
    ("text", "cause"), [("{", "damaged"), ("[]", "damaged"), ('{"format_version": 2}', "Upgrade")]
)
def test_a_summary_that_cannot_be_trusted_is_refused(folder, text, cause):
    (folder / "summary.json").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=cause):
        read_result(folder)


def test_damaged_arrays_get_a_message(folder):
    (folder / "result.nc").write_bytes(b"")
    with pytest.raises(InputError, match="cannot be opened"):
        read_result(folder).open_dataset()


def test_space_is_checked_before_a_film_is_written(tmp_path, mocker):
    mocker.patch("shutil.disk_usage", return_value=SimpleNamespace(free=1e9))
    with closing(ResultWriter(tmp_path)) as writer:
        writer.coordinate("time", np.arange(1000))
        writer.image_coordinates((512, 640))
        with pytest.raises(OSError, match=r"2\.0 GB is needed but 1\.0 GB is free"):
            writer.declare(["temperature"], ("time", *IMAGE))
