import re
from pathlib import Path

import numpy as np
import pytest

from processing.recordings import recording
from tests.processing.recordings.builders import flir
from tests.processing.synthetic.jobs import Processed, process, refusal

KELVIN = flir.KELVIN
RAMP_C = np.tile(np.linspace(0, 100, 30), (20, 1))
HALF_A_COUNT_K = 0.008
JOB = {"kind": "temperature", "frames": "scene.seq"}


def blackbody(celsius, r1=flir.R1):
    return r1 / (flir.R2 * (np.exp(flir.B / (celsius + KELVIN)) - flir.F))


def counts(true_c, noise_dl=0, r1=flir.R1, offset=flir.OFFSET, air=None, **changes):
    """What the camera sees, by the forward equations."""
    s = flir.SETTINGS | changes
    if air is None:
        water = np.exp(np.polyval([6.8455e-7, -2.7816e-4, 0.06939, 1.5587], s["air_c"]))
        alphas, betas, x = np.array(flir.AIR[:2]), np.array(flir.AIR[2:4]), flir.AIR[4]
        per_root_m = alphas + betas * np.sqrt(s["humidity"] * water)
        air = np.exp(-np.sqrt(s["distance_m"]) * per_root_m) @ (x, 1 - x)
    seen = blackbody(true_c, r1)
    shares = (s["emissivity"], air, s["window_transmission"])
    for share, key in zip(shares, ("reflected_c", "air_c", "window_c"), strict=True):
        seen = share * seen + (1 - share) * blackbody(s[key], r1)
    return np.round(np.random.default_rng(0).normal(seen - offset, noise_dl)).astype(np.uint16)


@pytest.fixture
def save(tmp_path):
    return (tmp_path / "scene.seq").write_bytes


def error_k(found, true_c=RAMP_C):
    return np.abs(found["temperature"] - KELVIN - true_c).max()


def sources(found):
    return {name: used["source"] for name, used in found.summary["settings"].items()}


@pytest.mark.parametrize(
    "stored",
    [
        {},
        {"window_transmission": 0.8, "distance_m": 60},
        {"emissivity": 1, "distance_m": 0, "humidity": 0, "window_c": -KELVIN + 20},
    ],
)
def test_a_path_alone_gives_temperature(tmp_path, save, stored):
    save(flir.block(counts(RAMP_C, **stored), **stored))
    found = process(tmp_path, JOB)
    assert error_k(found) < HALF_A_COUNT_K
    assert not found["flags"].any()
    assert set(sources(found).values()) == {"file", "computed"}
    assert "stored" not in found.warnings


WINDOW = {"transmission": 0.9, "temperature_c": 50}
OVERRIDES = [
    ({"emissivity": 0.8}, {}),
    ({"reflected_c": 80}, {}),
    ({"distance_m": 200}, {}),
    ({"air_c": -10}, {}),
    ({"humidity_percent": 95}, {"humidity": 0.95}),
    ({"window": WINDOW}, {"window_transmission": 0.9, "window_c": 50}),
    ({"atmosphere": WINDOW}, {"air": 0.9, "air_c": 50}),
]


@pytest.mark.parametrize(("keys", "truth"), OVERRIDES)
def test_the_job_overrides_one_setting_and_keeps_the_rest(tmp_path, save, keys, truth):
    save(flir.block(counts(RAMP_C, **truth or keys)))
    found = process(tmp_path, JOB | keys)
    assert error_k(found) < HALF_A_COUNT_K
    assert list(sources(found).values()).count("job") == len(truth or keys)


@pytest.mark.parametrize("side", [1, 11])
def test_each_frame_has_its_own_parameters(tmp_path, save, monkeypatch, side):
    true_c = np.tile(RAMP_C, (side, side))  # the larger is looked up in a table
    monkeypatch.setattr(recording, "_BLOCK_PIXELS", 3 * true_c.size)
    stored = [{}, {"emissivity": 0.8}, {"r1": 15e3}, {"r1": 15e3}, {"offset": -5000}]
    blocks = (flir.block(counts(true_c, **s), time_s=n / 30, **s) for n, s in enumerate(stored))
    save(b"".join(blocks))
    found = process(tmp_path, JOB)
    assert error_k(found, true_c) < HALF_A_COUNT_K
    assert found.summary["settings"]["emissivity"]["span"] == [0.8, 0.9]
    assert "settings change between frames (emissivity)" in found.warnings
    assert error_k(process(tmp_path, JOB | {"average": True}), true_c) < HALF_A_COUNT_K


def test_numbered_pictures_keep_their_own_settings_and_times(tmp_path):
    for number, emissivity in enumerate([0.95, 0.8, 0.85], start=9):
        frame = counts(RAMP_C, emissivity=emissivity)
        block = flir.block(frame, "swapped-png", time_s=60 * number, emissivity=emissivity)
        (tmp_path / f"IR_{number}.jpg").write_bytes(flir.jpeg(*flir.flir_segments(block)))
    found = process(tmp_path, JOB | {"frames": "IR_*.jpg"})
    assert error_k(found) < HALF_A_COUNT_K
    assert found["time"].tolist() == [0, 60, 120]


@pytest.mark.parametrize("average", [False, True])
def test_the_uncertainty_is_honest(tmp_path, save, average):
    save(flir.film(counts(np.tile(RAMP_C, (12, 3, 1)), 5, emissivity=0.6), emissivity=0.6))
    found = process(
        tmp_path, JOB | {"outputs": ["temperature", "temperature_u"], "average": average}
    )
    assert found.spread("temperature", RAMP_C[0] + KELVIN) == pytest.approx(1, abs=0.05)


def test_what_the_camera_cannot_tell_is_flagged(tmp_path, save):
    apparent_c = np.array([40, 100, 130, 150, -60])
    frame = np.round([[*blackbody(apparent_c) - flir.OFFSET, -flir.OFFSET, 0, 65535]])
    save(flir.block(frame, emissivity=0.5, distance_m=0))
    found = process(tmp_path, JOB)
    assert found["flags"].ravel().tolist() == [0, 32, 32, 1, 8, 8, 8, 1]
    assert np.isnan(found["temperature"]).ravel().tolist() == [False] * 3 + [True] * 5


@pytest.mark.parametrize(
    ("stored", "cure", "warning"),
    [
        ({"reflected_c": 298}, {"reflected_c": 25}, "reflected_c of 298 is implausible (kelvin"),
        ({"emissivity": 0.01}, {"emissivity": 0.01}, "emissivity of 0.01 is implausible, but"),
        ({"air_transmission": 0.8}, {"atmosphere": WINDOW}, "states an air transmission of 0.8"),
    ],
)
def test_a_doubtful_setting_warns_until_the_job_gives_it(tmp_path, save, stored, cure, warning):
    save(flir.block(flir.FRAMES[0], **stored))
    assert warning in process(tmp_path, JOB).warnings
    assert "scene.seq" not in process(tmp_path, JOB | cure).warnings


def test_humidity_may_be_stored_as_a_percentage(tmp_path, save):
    save(flir.block(counts(RAMP_C), humidity=40))
    assert error_k(process(tmp_path, JOB)) < HALF_A_COUNT_K
    assert "Was 40 meant?" in process(tmp_path, JOB | {"humidity_percent": 0.4}).warnings


@pytest.mark.parametrize(
    ("stored", "keys", "message"),
    [
        ({"emissivity": 0}, {}, "scene.seq: from frame 1, the stored emissivity of 0 is imposs"),
        ({"window_transmission": np.nan}, {}, "Give `window` in the job"),
        ({"r1": 0}, {}, "stored calibration is unusable"),
        ({}, {"distance_m": 9e4}, "model of the air does not hold for 90000 m"),
        ({}, {"air_c": 5, "atmosphere": WINDOW}, "atmosphere and air_c both describe the air"),
        ({}, {"frames": {"file": "scene.seq", "scale": 2}}, "Remove `scale`"),
    ],
)
def test_what_cannot_be_converted_is_refused(tmp_path, save, stored, keys, message):
    save(flir.block(flir.FRAMES[0]) + flir.block(flir.FRAMES[1], **stored))
    assert message in refusal(tmp_path, JOB | keys)


def test_the_jobs_calibration_wins(tmp_path, save, camera, job_for):
    job = job_for(camera.rate(90), 2)
    save(flir.film(np.load(tmp_path / "scene.npy")))
    job["frames"]["file"] = "scene.seq"
    found = process(tmp_path, job)
    assert found.summary["mean_c"] == pytest.approx(90, abs=0.02)
    assert (found.summary["calibrated_by"], sources(found)) == ("job", {"emissivity": "default"})
    assert "none of the settings in the FLIR file" in found.notes
    assert "air's transmission as `atmosphere`" in refusal(tmp_path, job | {"distance_m": 3})


def test_the_manuals_example(tmp_path):
    page = (Path(__file__).parents[3] / "docs/methods/temperature.md").read_text(encoding="utf-8")
    (tmp_path / "wall.yaml").write_text(
        re.search(r'"wall.yaml"\n(.*?)```', page, re.DOTALL)[1], encoding="utf-8"
    )
    frame = counts(RAMP_C, emissivity=0.93, reflected_c=-5, distance_m=12, humidity=0.7)
    (tmp_path / "FLIR0042.jpg").write_bytes(flir.jpeg(*flir.flir_segments(flir.block(frame))))
    assert error_k(Processed(tmp_path / "wall.yaml")) < HALF_A_COUNT_K
