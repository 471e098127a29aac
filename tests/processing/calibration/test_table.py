import numpy as np
import pytest

from processing.calibration.job import open_calibration
from processing.errors import InputError
from processing.jobs.work import Work
from tests.processing.synthetic.camera import KELVIN, Camera
from tests.processing.synthetic.jobs import process, refusal, write_job

HEADINGS = "temperature_c,integration_time_us,signal_dl"


def table_job(folder, rows, headings=HEADINGS, **keys):
    lines = [headings, *(",".join(map(str, row)) for row in rows)]
    (folder / "points.csv").write_text("\n".join(lines), encoding="utf-8")
    return Camera().calibration_keys() | {"table": "points.csv"} | keys


def level_dl(temperature_c):
    return round(2200 + 300 * float(Camera().blackbody_rate(temperature_c)), 2)


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    folder = tmp_path_factory.mktemp("table")
    return process(folder, Camera().table_job(folder))


def test_the_cameras_offset_and_curve_are_found_even_far_beyond_the_points(result):
    camera, at_c = Camera(), np.array([0, 55, 170, 400])
    found = np.interp(at_c + KELVIN, result["curve_temperature"], result["rate"])
    assert found == pytest.approx(camera.rate(at_c) + camera.glow, rel=0.002)
    assert result.summary["offset_dl"] == pytest.approx(2200, abs=0.01)
    assert not result.warnings


def test_four_models_are_compared_and_the_physical_ones_do_best(result):
    errors_k = {name: model["error_k"] for name, model in result.summary["models"].items()}
    assert list(errors_k) == result["model"].tolist()
    assert errors_k["band"] < errors_k["sakuma-hattori"] < errors_k["rbf"] < 0.5
    assert errors_k["sakuma-hattori"] < errors_k["polynomial"] < 0.5


def test_compressed_points_are_shown_but_not_fitted(result):
    compressed = result["point_signal"] > 12000
    assert compressed.any()
    assert np.array_equal(result["point_used"] == 0, compressed)
    assert np.abs(result["residual"][~compressed]).max() < 0.01
    assert result["residual"][compressed].min() < -1
    assert result.summary["valid"]["integration_time_us"] == [100, 1000]


def test_a_model_with_too_few_temperatures_says_so(tmp_path):
    found = process(tmp_path, table_job(tmp_path, [(t, 300, level_dl(t)) for t in (30, 90)]))
    assert "needs 5 blackbody temperatures" in found.summary["models"]["polynomial"]["not_fitted"]
    assert found.summary["error_k"] is None
    assert "too few temperatures to check" in found.warnings


def test_a_mistyped_point_is_named_and_the_warning_follows_the_calibration(tmp_path):
    rows = [(t, 300, level_dl(t + 15 * (t == 80))) for t in range(20, 160, 30)]
    found = process(tmp_path, table_job(tmp_path, rows))
    assert "worst point is 80 °C" in found.warnings
    work = Work()
    open_calibration(found.folder, work)
    assert work.warnings == found.summary["warnings"]


def test_a_calibration_job_that_another_names_may_be_in_capitals(tmp_path):
    job = {key.upper(): value for key, value in Camera().table_job(tmp_path).items()}
    calibration = open_calibration(tmp_path / write_job(tmp_path, job), Work())
    assert calibration.offset_dl == pytest.approx(2200, abs=0.01)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([(30, 300, 3000), (40, 0, 3100)], "points.csv, line 3: integration_time_us is 0"),
        ([(30, 300, 3000), (-300, 300, 3100)], "line 3: temperature_c is -300"),
        ([(t, 300, 16383) for t in (30, 60, 90)], "inside the linear range, and there are 0"),
        ([(t, 300, 9000 - 10 * t) for t in (30, 60, 90)], "does not rise"),
        ([(t, 300, 5000) for t in (30, 60, 90)], "does not rise"),
    ],
)
def test_a_table_that_cannot_be_fitted_is_refused(tmp_path, rows, cause):
    assert cause in refusal(tmp_path, table_job(tmp_path, rows))


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"band_um": [3000, 5000]}, "give wavelengths in µm"),
        ({"band_um": [3e-6, 5e-6]}, "give wavelengths in µm"),
        ({"band_um": None}, "needs band_um"),
        ({"table": None}, "either `table` or `points`"),
        ({"model": "planck"}, "sakuma-hattori"),
        ({"blackbody_emissivity": 98}, "blackbody_emissivity"),
    ],
)
def test_a_wrong_key_is_refused(tmp_path, keys, cause):
    assert cause in refusal(tmp_path, table_job(tmp_path, [(30, 300, 3000)], **keys))


@pytest.mark.parametrize(
    ("curve", "cause"),
    [
        ("3000 1\n5000 1", "line 1: 3000 is not a wavelength in µm"),
        ("3e-6 1\n5e-6 1", "line 1: 3e-06 is not a wavelength in µm"),
        ("3 1\n4 -1\n5 1", "line 2: a response cannot be negative"),
        ("8 -0.001\n12 1", "no wavelength in common"),
    ],
)
def test_a_wrong_response_is_refused(tmp_path, curve, cause):
    (tmp_path / "curve.txt").write_text(curve, encoding="utf-8")
    job = table_job(tmp_path, [(30, 300, 3000)], response="curve.txt")
    assert cause in refusal(tmp_path, job)


@pytest.mark.parametrize("housing_c", [-273, 303])
def test_a_housing_that_no_camera_has_is_refused(tmp_path, housing_c):
    job = table_job(tmp_path, [(30, 300, 3000, housing_c)], f"{HEADINGS},housing_c")
    assert f"housing_c is {housing_c}, outside" in refusal(tmp_path, job)


@pytest.mark.parametrize("seed", range(8))
def test_a_table_of_nonsense_is_refused_or_warned_of(tmp_path, seed):
    rng = np.random.default_rng(seed)
    choices = ([-270, 20, 50, 80, 150, 600, 5000], [100, 300], range(2000, 12000), [-99, 20, 30])
    rows = np.transpose([rng.choice(values, 1 + seed) for values in choices])
    model = ("band", "sakuma-hattori", "rbf", "polynomial")[seed % 4]
    job = table_job(tmp_path, rows, f"{HEADINGS},housing_c", model=model)
    work = Work()
    try:
        open_calibration(tmp_path / write_job(tmp_path, job), work)
    except InputError as problem:
        work.warn(problem.problem)
    assert work.warnings
