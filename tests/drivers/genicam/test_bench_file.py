"""The driver as a bench file reaches it, starting from the examples in docs/cameras.md."""

import re
import runpy
import shutil
from pathlib import Path

import numpy as np
import pytest
import yaml

from acquisition.bench.file import load_bench
from acquisition.runs.runner import acquire
from acquisition.runs.schedule import Schedule
from acquisition.steps.record import Record
from drivers.genicam.families import FAMILIES
from drivers.genicam.profile import Profile
from drivers.genicam.settings import GenicamSettings
from processing.progress import ignore_progress
from processing.recordings.formats import open_recording
from processing.text.document import read_document
from tests.drivers.genicam.models import NODES
from tests.drivers.genicam.viky import WIDE_FORMATS, Buffer, choice, switch

PAGE = (Path(__file__).parents[3] / "docs" / "cameras.md").read_text(encoding="utf-8")
PLAIN, EXTENDED = re.findall(r"```yaml\n(.*?)```", PAGE, re.DOTALL)
SMALL = "    width: 128\n    height: 100\n    buffers: 3\n    settling_frames: 0\n"


def table(heading):
    """The first table under a heading: its second cell by each name in its first."""
    rows = re.search(rf"# {heading}\n.*?\|---\|\n(.*?)\n\n", PAGE, re.DOTALL)[1].splitlines()
    cells = (row.split("|")[1:3] for row in rows)
    return {name: second.strip() for first, second in cells for name in first.split("`")[1::2]}


def load(viky, folder, text):
    viky.add(WIDE_FORMATS, *NODES["flir-a67xx"])
    (folder / "bench.yaml").write_text(text + SMALL, encoding="utf-8")
    return load_bench(read_document(folder / "bench.yaml"), viky.operator)


def test_tables_list_every_key_and_profile_with_the_true_defaults():
    assert set(table("Profiles")) == set(FAMILIES)
    assert set(table("Extending a profile")) == set(Profile.model_fields)
    defaults = table("Keys in the bench file")
    assert set(defaults) == set(GenicamSettings.model_fields)
    stated = {key: yaml.safe_load(cell.strip("`")) for key, cell in defaults.items() if "`" in cell}
    assert GenicamSettings(**stated) == GenicamSettings()


def test_example_lists_the_producers(viky, tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("GENICAM_GENTL64_PATH", str(viky.producer.parent))
    (tmp_path / "example.py").write_text(
        re.search(r"```python\n(.*?)```", PAGE, re.DOTALL)[1], encoding="utf-8"
    )
    runpy.run_path(str(tmp_path / "example.py"))
    assert capsys.readouterr().out == f"{viky.producer.resolve()}\n"


def test_example_finds_its_producer_beside_the_bench_file(viky, tmp_path):
    shutil.copy(viky.producer, tmp_path / "vendor.cti")
    with load(viky, tmp_path, PLAIN.replace("73301", "1"))["camera"] as camera:
        assert (camera.identity.model, camera.identity.serial) == ("A6751sc", "1")
        assert (camera.state()["producer"], viky["PS0FrameRate"]) == ("vendor.cti", 100)


def test_extended_example_does_what_it_says(viky, tmp_path):
    viky.add(
        switch("CorrectionAutoEnabled", True),
        choice("FrameSyncPolarity", "ActiveHigh", "ActiveLow"),
        choice("DeviceTemperatureSelector", "FPA", "FrontPanel"),
    )
    text = f"{EXTENDED}    serial: '0'\n    producer: '{viky.producer}'\n"
    with load(viky, tmp_path, text)["camera"] as camera:
        camera.set_frame_rate(120, external=True)
        viky["DeviceTemperature"] = 28.5
        assert (camera.housing_c(), viky["DeviceTemperatureSelector"]) == (28.5, "FrontPanel")
        assert (viky["FrameSyncSource"], viky["FrameSyncPolarity"]) == ("External", "ActiveLow")
        assert camera.state()["CorrectionAutoEnabled"] is False


@pytest.mark.parametrize(
    ("output", "stored", "meaning"),
    [("Radiometric", 9000, ("DL", 1.0)), ("TemperatureLinear10mK", 29_515, ("K", 0.01))],
)
def test_recording_keeps_the_unit_and_the_gaps(viky, tmp_path, output, stored, meaning):
    entry = f"driver: genicam\n    serial: '0'\n    producer: '{viky.producer}'"
    profile = f"profile: {{base: flir-a67xx, setup: {{IRFormat: {output}}}}}"
    bench = load(viky, tmp_path, f"devices:\n  camera:\n    {entry}\n    {profile}\n")
    image = np.full((101, 128), stored, "<u2")
    viky.send(*(Buffer(image, frame_id) for frame_id in (65535, 1, 3)))
    acquire(Schedule("Wall", [Record("wall", 3)]), bench, tmp_path / "run", ignore_progress)
    (folder,) = (tmp_path / "run").glob("*/wall")
    recording = open_recording(folder)
    assert (recording.unit, recording.scale) == meaning
    assert recording.frame_ids.tolist() == [0, 1, 3]
    np.testing.assert_array_equal(recording.read(0, 3), np.full((3, 100, 128), stored))
