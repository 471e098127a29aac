"""The plans of the `atr` set-up, against the simulator's truth."""

import shutil
import sys

import pytest

import thermoptic
from acquisition.steps import derived_exposure
from acquisition.steps.step import step_kind
from tests.acquisition.benches import ATR, Notebook, bench_keys, recordings
from tests.acquisition.plans import measurements
from tests.acquisition.plans.measurements import HEATED, HOT_CALIBRATION, heating_bench
from tests.acquisition.plans.tables import table
from tests.acquisition.runs.mishaps import TINY, cut_off, reopened
from tests.acquisition.test_by_hand import SETUPS, optical_bench

FILM = HEATED | {"duration_s": 1, "frames": 64}


@pytest.mark.slow
def test_black_paint_is_followed_to_400_c_after_a_calibration_that_runs_first(tmp_path):
    (tmp_path / "first.yaml").write_text(
        str(HOT_CALIBRATION | {"setup": "direct"}), encoding="utf-8"
    )
    plan = FILM | {"sample": "black-paint", "calibration": tmp_path / "first.yaml", "source_c": 200}
    run = cut_off(plan, bench := heating_bench(2, 20, 1), tmp_path / "run", "Work out")
    result = thermoptic.resume(run, bench := reopened(bench))

    assert measurements.heating_error(result, bench.context.simulation) < 0.005
    mirror, sample = recordings(run)[-2:]
    assert sample["integration_time_us"] < mirror["integration_time_us"] / 3
    assert sample["cue_s"] == pytest.approx(0.2, abs=0.01)
    assert table(result)["hottest_temperature"] == pytest.approx(673.15, abs=1)
    assert table(result)["last_emissivity"] == pytest.approx(0.88, abs=0.01)


def test_polished_aluminium_is_followed_to_400_c(tmp_path):
    bench = heating_bench(3, 20, 1)
    calibration = thermoptic.run(HOT_CALIBRATION, bench, tmp_path / "calibration").folder
    plan = FILM | {"sample": "polished-aluminium", "calibration": calibration}
    result = thermoptic.run(plan, bench, tmp_path / "run")
    assert measurements.heating_error(result, bench.context.simulation) < 0.02


def test_a_resumed_run_loads_steps_that_no_sequence_has(monkeypatch):
    monkeypatch.setattr("acquisition.steps.step._KINDS", {})
    monkeypatch.delitem(sys.modules, derived_exposure.__name__)
    monkeypatch.delattr("acquisition.steps.derived_exposure")
    assert step_kind("ExposeForHeat").__name__ == "ExposeForHeat"


@pytest.mark.slow
def test_a_rough_metals_brdf_puts_its_emissivity_right(tmp_path):
    quick = {"wavelength_um": 4.0, "frames": 8, "standard_frames": 8}
    true, plain, corrected = measurements.rough_metal(tmp_path, 4, 80, **quick)
    assert plain - true > 0.1
    assert corrected == pytest.approx(true, abs=0.02)

    night = {"plan": "campaign", "plans": ATR | {"sample": "rough-steel"}}
    night["plans"]["scatter"] = tmp_path / "brdf"
    with pytest.raises(thermoptic.InputError, match="one sample alone"):
        thermoptic.preview(night | {"reference": "mirror"}, optical_bench())
    thermoptic.record(night, optical_bench(), tmp_path / "night")
    shutil.rmtree(tmp_path / "brdf")
    (run,) = (tmp_path / "night/runs").iterdir()
    again = thermoptic.process(run.rename(tmp_path / "moved"), tmp_path / "again")
    assert again.summary["emissivity"] == pytest.approx(true, abs=0.02)


def test_a_tilt_series_follows_the_light_that_the_lens_gets(tmp_path):
    keys = bench_keys(camera=TINY) | {"setups": SETUPS}
    bench, tilts_deg = thermoptic.open_bench(keys, operator=Notebook()), [0, 4, 10, 25]
    plan = {"plan": "tilt", "sample": "polished-steel", "tilt_deg": tilts_deg, "frames": 16}
    result, scene = thermoptic.run(plan, bench, tmp_path), bench.context.simulation
    true = [scene.true_accepted_reflectance(tilt_deg=each).mean() for each in tilts_deg]
    with result.open_dataset() as data:
        assert data["image_reflectance"].values == pytest.approx(true, abs=0.001)
    assert table(result)["specular_share"] == pytest.approx(true[0] / 0.68, abs=0.03)
    assert scene.world.holder.tilt_deg == 0
