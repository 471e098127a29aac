"""The examples in the manual, on recordings of a known scene."""

import re
from pathlib import Path

import numpy as np
import pytest
import yaml

from processing.results.flags import BLANKING, Flag
from tests.processing.synthetic.camera import KELVIN, Camera
from tests.processing.synthetic.jobs import Processed

DOCS = Path(__file__).parents[3] / "docs"
PAGES = ("jobs.md", "methods/calibration.md", "methods/temperature.md")
TEXT = "\n".join((DOCS / page).read_text(encoding="utf-8") for page in PAGES)
BLOCKS = re.findall(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```', TEXT, re.DOTALL | re.MULTILINE)


@pytest.fixture
def folder(tmp_path):
    for _, title, text in BLOCKS:
        if title:
            (tmp_path / title).write_text(text, encoding="utf-8")
    return tmp_path


def test_the_plate_is_processed_and_read_back(folder, cli, unpainted_pictures):
    camera = Camera()
    camera.save(folder / "plate.npy", 0.94 * camera.rate(85) + 0.06 * camera.rate(23), 400, 4)
    command, script = (text for _, title, text in BLOCKS if not title)
    cli(command.removeprefix("thermoptic "))
    names = {}
    exec(script, names)
    assert names["centre_c"] == pytest.approx(85, abs=0.02)
    assert np.allclose(names["unflagged_k"], 85 + KELVIN, atol=0.2)


def test_the_numbered_images_get_their_times(folder):
    for number, stored in ((9, 35000), (10, 33000), (11, 30050)):
        np.save(folder / f"cooling-{number}.npy", np.full((1, 1), stored, np.uint16))
    found = Processed(folder / "cooling.yaml")
    assert found["time"].tolist() == [0, 60, 300]
    assert found["temperature"].ravel() == pytest.approx([350, 330, 300.5])


def test_the_models_err_as_the_page_lists(folder):
    listed = dict(re.findall(r"^\| `([a-z-]+)`.* \| ([\d.]+) K \|$", TEXT, re.MULTILINE))
    models = Processed(folder / "calibration.yaml").summary["models"]
    assert {name: f"{model['error_k']:.3f}" for name, model in models.items()} == listed


def test_the_recordings_give_the_pixels_gains(folder):
    camera = Camera(gain_spread=0.02)
    for point in yaml.safe_load((folder / "recorded.yaml").read_text(encoding="utf-8"))["points"]:
        rate, frames = camera.blackbody_rate(point["temperature_c"]), point["frames"]
        camera.save(folder / frames["file"], rate, frames["integration_time_us"], 4)
    found = Processed(folder / "recorded.yaml")
    assert np.allclose(found["gain"], camera.gain / camera.gain.mean(), atol=0.003)
    assert not found.warnings


def test_the_oven_is_seen_through_its_air_and_window(folder):
    camera = Camera()
    leaving = 0.8 * camera.rate(120) + 0.2 * camera.rate(60)
    seen = 0.9 * (0.97 * leaving + 0.03 * camera.rate(40)) + 0.1 * camera.rate(30)
    camera.save(folder / "oven.npy", seen, 400, 4)
    assert Processed(folder / "oven.yaml").summary["mean_c"] == pytest.approx(120, abs=0.02)


def test_the_page_lists_every_flag_and_which_of_them_blank():
    listed = re.findall(r"^\| (\d+) \| `(\w+)` \| .+ \| (.+) \|$", TEXT, re.MULTILINE)
    assert [(int(bit), name, effect == "NaN") for bit, name, effect in listed] == [
        (flag.value, flag.meaning, flag in BLANKING) for flag in Flag
    ]
