"""What is wrong in a bench or plan file is said, with its line, before anything moves."""

from pathlib import Path

import pytest
import yaml

import thermoptic
from tests.acquisition.benches import ATR, BRDF, CALIBRATION, bench_keys, small_bench

WRONG_PLANS = [
    (BRDF, "wavelength_um", 6.0, "outside the camera's band (2.5 to 5.5 µm). Nothing was moved"),
    (BRDF, "wavelength_um", 2.6, "outside its range_um"),
    (BRDF, "wavelength_um", [4, 4], "given twice"),
    (BRDF, "wavelength_um", {"start": 3, "stop": 4, "step": 0.3}, "do not end on 4"),
    (BRDF, "wavelength_um", {"start": 3, "stop": 4, "step": 1e-9}, "more than 2000"),
    (BRDF, "wavelength_um", "four", "four"),
    (BRDF, "flatfield", True, "Did you mean flat_field?"),
    (BRDF, "frames", 0, "frames"),
    (BRDF, "sample", "unobtainium", "has no sample"),
    (BRDF, "setup", "atr", "needs a set-up of type brdf"),
    (BRDF, "integration_time_us", 1e5, "integration_range_us"),
    (BRDF, "devices", {"camera": "other"}, "no camera named 'other'"),
    (BRDF, "plan", "bdrf", "Did you mean brdf?"),
    (ATR, "chopper_hz", 150, "highest_rate_hz"),
    (ATR, "source_c", 900, "outside its range_c"),
    (ATR, "calibration", "absent", "there is no file"),
    (CALIBRATION, "temperature_c", [50, 100], "Give 4 or more"),
    (CALIBRATION, "temperature_c", [50, 100, 200, 700], "700 °C is outside"),
]


@pytest.mark.parametrize(("plan", "key", "value", "words"), WRONG_PLANS)
def test_a_wrong_plan_is_refused_at_its_line(plan, key, value, words, cli):
    keys = plan | {key: value}
    Path("plan.yaml").write_text(
        "".join(f"{name}: {each}\n" for name, each in keys.items()), encoding="utf-8"
    )
    Path("bench.yaml").write_text(yaml.safe_dump(bench_keys()))
    message = cli("run plan.yaml --bench bench.yaml --out run", code=2)
    assert f"plan.yaml, line {list(keys).index(key) + 1}: " in message
    assert words in message
    assert not Path("run").exists()


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            "devices:\n  camra: {driver: simulated}",
            "line 2: camra is not a role. Did you mean camera?",
        ),
        ("devices:\n  rail: {driver: simulted}", "Did you mean simulated?"),
        ("devices:\n  rail: {driver: manual, travel: [0, 1]}", "Did you mean travel_mm?"),
        ("devices:\n  rail: {}", "driver is missing"),
        ("devices: {rail: {driver: manual}}\nsetups:\n  atr: {}", "line 3"),
        ("devices: {rail: {driver: manual}}\nsetups:\n  direct: {blackbody: x}", "no blackbody"),
        ("plan: brdf", "this is a plan"),
        ("devices: {camera: {driver: simulated}}", "the bench has no"),
    ],
)
def test_a_wrong_bench_is_refused(text, words, cli):
    Path("plan.yaml").write_text(str(BRDF), encoding="utf-8")
    Path("bench.yaml").write_text(text, encoding="utf-8")
    assert words in cli("run plan.yaml --bench bench.yaml --dry-run", code=2)


def test_a_region_outside_the_image_is_refused_before_recording(tmp_path):
    plan = ATR | {"regions": {"edge": {"x": 70, "y": 0, "width": 20, "height": 5}}}
    with pytest.raises(thermoptic.InputError, match="outside the image"):
        thermoptic.run(plan, small_bench(), tmp_path / "run")
    assert not (tmp_path / "run").exists()


def test_a_calibration_of_another_window_is_refused_before_recording(calibration, tmp_path):
    bench = small_bench(camera={"width": 40})
    with pytest.raises(thermoptic.InputError, match="same window"):
        thermoptic.run(ATR | {"calibration": calibration}, bench, tmp_path / "run")
    assert not (tmp_path / "run").exists()


def test_nothing_overwrites_a_run(calibration):
    with pytest.raises(thermoptic.InputError, match="nothing overwrites a run"):
        thermoptic.run(BRDF, small_bench(), calibration)


def test_a_standard_that_saturates_at_the_shortest_time_stops_the_run(tmp_path):
    with pytest.raises(thermoptic.DeviceError, match="add an attenuator"):
        thermoptic.run(BRDF, small_bench(filter=None), tmp_path)


def test_a_flipped_bit_in_a_run_is_not_processed_quietly(tmp_path):
    run = thermoptic.record(ATR, small_bench(), tmp_path / "run")
    part = run / "recordings/sample/part-0000.h5"
    stored = bytearray(part.read_bytes())
    stored[len(stored) // 2] ^= 1
    part.write_bytes(stored)
    with pytest.raises(thermoptic.InputError, match="changed since it was recorded"):
        thermoptic.process(run, tmp_path / "result")
    assert not (tmp_path / "result").exists()
