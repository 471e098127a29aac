import numpy as np
import pytest

from processing.recordings import recording
from tests.processing.synthetic.jobs import Processed, process, refusal, rms, write_job
from tests.processing.synthetic.manual import write_examples
from tests.processing.synthetic.screen import MIRROR_W, ScreenScene


@pytest.mark.parametrize("seed", range(3))
def test_the_brdf_is_absolute_from_any_viewpoint(tmp_path, seed, monkeypatch):
    monkeypatch.setattr(recording, "_BLOCK_PIXELS", 4 * 48 * 64)
    scene = ScreenScene(seed)
    keys = {
        "outputs": ["brdf", "brdf_u"],
        "regions": {"a": {"x": 2, "y": 3, "width": 8, "height": 6}},
    }
    found = process(tmp_path, scene.job(tmp_path, marks=4 + seed) | keys)
    assert np.nanmean(found["brdf"] / scene.brdf) == pytest.approx(1, abs=0.003)
    assert found.spread("brdf", scene.brdf) == pytest.approx(1, abs=0.2)
    assert found["incident_power"] == pytest.approx(scene.power_w(scene.times_s))
    in_region = scene.brdf[:, 3:9, 2:10].mean(axis=(1, 2))
    assert found["region_brdf"][:, 0] == pytest.approx(in_region, rel=0.01)
    blank = np.isnan(found["brdf"])
    assert blank[:, scene.in_hole].all()
    assert np.array_equal(blank, found.flagged("off_optics"))
    assert blank[0].sum() < 3 * scene.in_hole.sum()
    x, y, z = np.moveaxis(scene.rays, -1, 0)
    assert rms(found["theta"] - np.degrees(np.arccos(z))) < 1e-4
    assert rms(found["phi"] - np.degrees(np.arctan2(y, x))) < 1e-4
    assert not found.warnings


def test_the_manuals_screen_gives_a_diffusers_reflectance(tmp_path):
    write_examples(tmp_path, "screen-brdf.md")
    scene = ScreenScene()
    row, column = np.indices(scene.camera.shape)
    x_mm, y_mm = 6 * (column - 31.5), 6 * (row - 23.5)
    per_w_mm2 = 0.5 / np.pi * 300**2 / (x_mm**2 + y_mm**2 + 300**2) ** 2
    spot = np.exp(-((x_mm + 110) ** 2 + (y_mm - 60) ** 2) / 200) / (200 * np.pi)
    scene.lit(tmp_path, "mirror", 1000 * 200 * 0.98 * spot, 20, 8)
    powers_w = np.array([1000, 1020, 1040, 1050])[:, None, None]
    scene.lit(tmp_path, "sample", 1000 * powers_w * per_w_mm2, 1000)
    found = Processed(tmp_path / "screen.yaml")
    assert np.nanmean(found["brdf"], axis=(1, 2)) == pytest.approx(0.5 / np.pi, rel=0.002)
    # The view factor from a point to a rectangle that is centred above it.
    a, b = 192 / 300, 144 / 300
    sides = [p / np.hypot(1, p) * np.arctan(q / np.hypot(1, p)) for p, q in ((a, b), (b, a))]
    hole = np.isnan(found["theta"]).sum() * 36 / (np.pi * 300**2)
    expected = 0.5 * (2 / np.pi * sum(sides) - hole)
    assert found["covered_reflectance"] == pytest.approx(expected, rel=0.002)
    assert found.summary["screen"]["residual_px"] < 1e-6
    assert "brdf_u" not in found.data


def test_frames_without_a_power_are_blank_and_saturated_ones_give_no_reflectance(tmp_path):
    scene = ScreenScene()
    job = scene.job(tmp_path)
    (tmp_path / "power.csv").write_text("time_s,power_w\n0.05,850\n0.1,900\n0.15,950\n0.2,0.3\n")
    frames = np.load(tmp_path / "sample.npy")
    frames[2, 5:8, 5:8] = 15000
    frames[3, 20, 20] = 15000  # a flickering pixel is no peak
    np.save(tmp_path / "sample.npy", frames)
    found = process(tmp_path, job)
    assert np.isnan(found["brdf"]).all(axis=(1, 2)).tolist() == [1, 0, 0, 0, 1, 1]
    assert found.flagged("no_solution")[:, 0, 0].tolist() == [1, 0, 0, 0, 1, 1]
    assert np.isnan(found["covered_reflectance"]).tolist() == [1, 0, 1, 0, 1, 1]
    assert "does not cover 2 of the 6 frames" in found.warnings
    assert "the beam was off" in found.warnings


def test_a_calibration_takes_out_the_pixels_gains_and_the_bad_ones(tmp_path):
    scene = ScreenScene(gain_spread=0.03, offset_spread_dl=25)
    scene.camera.spoil_some(10)
    job = scene.job(tmp_path)
    calibration = scene.camera.recorded_job(tmp_path, (30, 90, 150), (400,))
    plain = process(tmp_path, job)
    found = process(tmp_path, job | {"calibration": write_job(tmp_path, calibration, "c.yaml")})
    assert rms(plain["brdf"] / scene.brdf - 1) == pytest.approx(0.03, abs=0.01)
    assert rms(found["brdf"] / scene.brdf - 1) < 0.012
    for each in (plain, found):
        assert np.isnan(each["brdf"][:, scene.camera.bad]).all()


def test_a_diffuse_standard_with_a_logged_power_serves_too(tmp_path):
    scene = ScreenScene(1)
    job = scene.job(tmp_path)
    (tmp_path / "gold.csv").write_text(
        f"time_s,power_w\n0,{MIRROR_W}\n1,{MIRROR_W}\n", encoding="utf-8"
    )
    rate = scene.rate(MIRROR_W * 0.94 / np.pi * scene.rays[..., 2])
    gold = scene.lit(tmp_path, "gold", rate, 2000, 4) | {"frame_rate_hz": 10, "power": "gold.csv"}
    job |= {"reference": gold, "standard": {"type": "diffuse", "reflectance": 0.94}}
    assert np.nanmean(process(tmp_path, job)["brdf"] / scene.brdf) == pytest.approx(1, abs=0.002)
    job["reference"]["frame_rate_hz"] = 1
    assert "no power for 2 of them" in refusal(tmp_path, job)


def test_a_misplaced_mark_shows_in_the_residual(tmp_path):
    job = ScreenScene().job(tmp_path, marks=6)
    job["screen"]["marks_px"][4][0] += 4
    assert "mark 5 worst" in process(tmp_path, job).warnings


def test_a_spot_that_the_hole_cuts_is_refused(tmp_path):
    scene = ScreenScene()
    job = scene.job(tmp_path)
    scene.lit(tmp_path, "mirror", scene.mirror_rate(at=(0.55, 0.5)), 20, 8)
    assert "clear of the hole" in refusal(tmp_path, job)


@pytest.fixture(scope="module")
def good(tmp_path_factory):
    folder = tmp_path_factory.mktemp("screen")
    return folder, ScreenScene().job(folder)


SQUARE = [[-99, -99, 300], [99, -99, 300], [99, 99, 300], [-99, 99, 300]]


@pytest.mark.parametrize(
    ("part", "keys", "expected"),
    [
        ("screen", {"marks_px": [[5, 5], [50, 5], [5, 40], [50, 40]]}, "cross over"),
        ("screen", {"marks_px": [[5, 5], [20, 5], [50, 5], [5, 40]]}, "no three lie in a line"),
        ("screen", {"marks_px": [[5, 5], [50, 5], [50, 60], [5, 40]]}, "mark 3 lies outside"),
        ("screen", {"marks_mm": [*SQUARE, [0, 9, 300]]}, "marks_mm has 5"),
        ("screen", {"marks_mm": [*SQUARE[:3], [-99, 99, 340]]}, "off one plane"),
        ("screen", {"marks_mm": [[x, y, -z] for x, y, z in SQUARE]}, "in front of the sample"),
        ("screen", {"hole": {"centre_mm": [0, 0, 0], "diameter_mm": 40}}, "off the marks' plane"),
        ("sample", {"power_w": 5}, "either power_w"),
        ("sample", {"frame_rate_hz": None}, "no times"),
        ("sample", {"power_shift_s": 3600}, "covers no frame"),
        ("sample", {"least_power_w": 5000}, "shows no power"),
    ],
)
def test_a_wrong_job_is_refused(good, part, keys, expected):
    folder, job = good
    assert expected in refusal(folder, job | {part: job[part] | keys})
