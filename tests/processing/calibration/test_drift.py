import numpy as np
import pytest
from scipy.optimize import brentq

from processing.calibration.drift import judge
from tests.processing.synthetic.camera import BLACKBODY_EMISSIVITY
from tests.processing.synthetic.jobs import Processed, process, refusal, write_job
from tests.processing.synthetic.manual import record_filters


@pytest.fixture
def job_for(tmp_path, both_ranges, cameras):
    def job(rate, time_us=400, **keys):
        frames = cameras["long"].save(tmp_path / "today.npy", rate, time_us, 8)
        return {
            "kind": "drift",
            "calibration": str(both_ranges.folder),
            "temperature_c": 130,
            "blackbody_emissivity": BLACKBODY_EMISSIVITY,
            "frames": frames | {"range": "long"},
            "tolerance_k": 1,
        } | keys

    return job


@pytest.mark.parametrize(("percent", "verdict"), [(0, "pass"), (1, "pass"), (-3, "fail")])
def test_a_change_of_gain_is_given_in_kelvin_too(tmp_path, job_for, cameras, percent, verdict):
    camera = cameras["long"]
    rate = camera.blackbody_rate(130)
    seen = (1 + percent / 100) * (rate + camera.glow) - camera.glow
    found = process(tmp_path, job_for(seen))
    reads_c = brentq(lambda celsius: camera.blackbody_rate(celsius) - seen, 100, 160)
    assert found.summary["gain_error_percent"] == pytest.approx(percent, abs=0.1)
    assert found.summary["error_k"] == pytest.approx(reads_c - 130, abs=0.06)
    assert found.summary["verdict"] == verdict
    assert ("out of tolerance" in found.warnings) == (verdict == "fail")


def test_a_small_blackbody_needs_its_region(tmp_path, job_for, cameras):
    rate = np.full((12, 16), cameras["long"].rate(22))
    rate[2:10, 3:12] = cameras["long"].blackbody_rate(130)
    job = job_for(rate)
    assert "Give `region`" in refusal(tmp_path, job)
    found = process(tmp_path, job | {"region": {"x": 4, "y": 3, "width": 7, "height": 6}})
    assert found.summary["error_k"] == pytest.approx(0, abs=0.06)
    assert np.isfinite(found["temperature_error"]).sum() == 42


def test_bad_pixels_do_not_pass_for_drift_under_a_table(tmp_path, job_for, cameras):
    camera = cameras["long"]
    table = write_job(tmp_path, camera.table_job(tmp_path, (30, 90, 150, 190)), "table.yaml")
    camera.spoil_some(5)
    found = process(tmp_path, job_for(camera.blackbody_rate(130), calibration=table))
    assert np.array_equal(found.flagged("bad_pixel"), camera.bad)
    assert found.summary["error_k"] == pytest.approx(0, abs=0.3)


def test_an_unsteady_blackbody_widens_the_uncertainty(tmp_path, job_for, cameras):
    celsius = 130.9 + np.array([1, -1, 1, -1, 1, -1, 1, -1])
    found = process(tmp_path, job_for(cameras["long"].blackbody_rate(celsius)[:, None, None]))
    assert found.summary["error_u_k"] == pytest.approx(celsius.std(ddof=1) / 8**0.5, rel=0.05)
    assert found.summary["verdict"] == "undecided"


def test_no_verdict_without_a_tolerance_or_beyond_the_linear_range(tmp_path, job_for, cameras):
    assert "needs tolerance_k" in refusal(tmp_path, job_for(1.0, tolerance_k=None))
    assert "outside the linear range" in refusal(tmp_path, job_for(cameras["long"].rate(260)))


def test_an_error_that_has_no_value_fails():
    assert judge(np.nan, np.nan, 1.0) == "fail"


def test_the_manuals_example_fails_on_its_gain_alone(tmp_path):
    camera = record_filters(tmp_path)["long"]
    camera.gain *= 1.03
    camera.save(tmp_path / "today.npy", camera.blackbody_rate(120), 300, 8)
    job = tmp_path / "drift.yaml"
    job.write_text(
        job.read_text(encoding="utf-8").replace("tolerance_k: 1", "tolerance_k: 5"),
        encoding="utf-8",
    )
    summary = Processed(job).summary
    assert abs(summary["error_k"]) < 5
    assert summary["verdict"] == "fail"
