"""Plans on the simulated bench, against its truth."""

import shutil

import h5py
import numpy as np
import pytest
import xxhash

import thermoptic
from tests.acquisition.benches import (
    ATR,
    BRDF,
    CALIBRATION,
    Notebook,
    bench_keys,
    journal,
    record,
    recordings,
    rms,
    small_bench,
)


def check_atr(result, scene, limit_k=0.1):
    with result.open_dataset() as data:
        assert rms(data["reflectance"].values - scene.true_reflectance()) < 0.001
        assert rms(data["temperature"].values - scene.true_temperature_k()) < limit_k


def test_calibration_finds_the_gains_and_bad_pixels(calibration):
    scene = small_bench().context.simulation
    with thermoptic.read_result(calibration).open_dataset() as data:
        good = ~scene.true_bad_pixels()
        assert rms(data["gain"].values[good] - scene.true_gain()[good]) < 0.001
        assert np.array_equal(data["flags"].values == 0, good)


def test_atr_recovers_the_plate_though_frames_are_lost(calibration, tmp_path):
    bench = small_bench(camera={"lost_frame_share": 0.2})
    result = thermoptic.run(ATR | {"calibration": calibration}, bench, tmp_path)
    check_atr(result, bench.context.simulation)
    assert all(each["lost_frames"] > 0 for each in recordings(tmp_path))
    assert any("were lost" in warning for warning in result.summary["warnings"])


@pytest.mark.parametrize(("seed", "setup"), [(2, "atr"), (3, "direct")])
def test_atr_runs_a_calibration_plan_first(seed, setup, tmp_path):
    (tmp_path / "first.yaml").write_text(
        str(CALIBRATION | {"setup": setup, "temperature_c": [50, 80, 120, 160]}), encoding="utf-8"
    )
    bench = small_bench(seed=seed)
    result = thermoptic.run(ATR | {"calibration": tmp_path / "first.yaml"}, bench, tmp_path / "run")
    check_atr(result, bench.context.simulation)


@pytest.mark.parametrize(("seed", "standard"), [(4, "mirror"), (5, "diffuse")])
def test_brdf_of_a_diffuser_is_its_reflectance_over_pi(seed, standard, tmp_path):
    setup = {
        "rail_mm": {"standard": 20, "sample": 90, "diffuser": 200},
        "paraboloid": {"focal_length_mm": 50.8, "diameter_mm": 76.2},
        "standard": {"type": standard, "reflectance": 0.9},
    }
    keys = bench_keys(seed, camera={"width": 160, "height": 128}) | {"setups": {"brdf": setup}}
    result = thermoptic.run(BRDF | {"flat_field": True}, thermoptic.open_bench(keys), tmp_path)
    with result.open_dataset() as data:
        assert data["wavelength"].values.tolist() == [3.5, 4.5]
        assert rms(data["brdf"].values * np.pi / 0.94 - 1) < 0.01


def test_exposures_fill_the_linear_range_without_leaving_it(tmp_path):
    record(BRDF, small_bench(), tmp_path / "run")
    good = ~small_bench().context.simulation.true_bad_pixels()
    lit = [each for each in recordings(tmp_path / "run") if "background" not in each["file"]]
    assert len(lit) == 5
    for each in lit:
        with h5py.File(tmp_path / "run" / each["file"] / next(iter(each["parts"]))) as file:
            assert 8500 < file["frames"][:][:, good].max() < 12_000


def test_a_background_holds_no_stale_frame_of_the_beam(tmp_path):
    record(BRDF, small_bench(), tmp_path / "run")
    with h5py.File(next((tmp_path / "run/recordings/sample-3.5um-background").iterdir())) as file:
        assert np.ptp(file["frames"][:].mean(axis=(1, 2))) < 2


def test_the_journal_has_every_step_and_each_parts_checksum(calibration):
    started, *steps, finished = journal(calibration)
    assert [step["step"] for step in steps] == list(range(1, started["steps"] + 1))
    assert finished["event"] == "finished"
    assert len(recordings(calibration)) == 12
    for each in recordings(calibration):
        for name, checksum in each["parts"].items():
            stored = (calibration / each["file"] / name).read_bytes()
            assert checksum == f"xxh128:{xxhash.xxh128_hexdigest(stored)}"


def test_a_moved_run_needs_nothing_outside_itself(calibration, tmp_path):
    shutil.copytree(calibration / "result", tmp_path / "borrowed")
    bench = small_bench()
    record(ATR | {"calibration": tmp_path / "borrowed"}, bench, tmp_path / "run")
    shutil.rmtree(tmp_path / "borrowed")
    moved = (tmp_path / "run").rename(tmp_path / "elsewhere")
    check_atr(thermoptic.process(moved, tmp_path / "out"), bench.context.simulation)


def test_the_preview_is_close_to_what_the_run_takes(tmp_path):
    bench, plan = small_bench(), CALIBRATION | {"frames": 64, "integration_time_us": 100}
    preview = thermoptic.preview(plan, bench)
    assert bench.context.clock.now() == 0
    assert not any(device.connected for device in bench.devices.values())
    record(plan, bench, tmp_path / "run")
    size = sum(path.stat().st_size for path in (tmp_path / "run").rglob("*.h5"))
    assert preview.size_bytes == pytest.approx(size, rel=0.1)
    assert preview.seconds == pytest.approx(bench.context.clock.now(), rel=0.3)


def test_a_manual_blackbody_is_set_and_read_by_the_operator(tmp_path):
    keys = bench_keys(blackbody={"driver": "manual", "cycle_s": 0.01})
    operator = Notebook(50.2, 51.2, 52.2, 53.2)
    plan = {"plan": "calibration", "temperature_c": [50, 51, 52, 53], "integration_time_us": 100}
    record(plan | {"frames": 2}, thermoptic.open_bench(keys, operator=operator), tmp_path / "run")
    assert any("53 °C" in request for request in operator.requests)
    assert [each["blackbody_c"] for each in recordings(tmp_path / "run")] == [
        50.2,
        51.2,
        52.2,
        53.2,
    ]
