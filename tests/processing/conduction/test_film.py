"""Films with the faults of a real recording give the heat of a clean one."""

import numpy as np
import pytest

from tests.processing.synthetic.jobs import process, refusal, rms
from tests.processing.synthetic.plates import ALUMINIUM, HeatedPlate, source

PLATE = HeatedPlate(ALUMINIUM, 0.8, 40.0, pixel_mm=2.0)
FLUX = source("smooth", (80, 24, 28))
RISE_K = PLATE.rise_k(FLUX)
RISE_K.flags.writeable = False


def flux_error(result):
    return rms(result["flux"] - FLUX) / rms(FLUX)


def timed(folder, frames):
    job = PLATE.job(folder, RISE_K[frames])
    times = np.datetime64("2024-05-01T10:00:00.000") + frames * np.timedelta64(20, "ms")
    (folder / "times.csv").write_text("\n".join(["time", *map(str, times)]), encoding="utf-8")
    job["frames"] = {"file": "plate.npy", "unit": "K", "times": "times.csv"}
    return job


def test_bad_pixels_and_paint_defects_are_filled_in(tmp_path):
    rise_k = RISE_K.copy()
    rise_k[:, 9:11, 15:17] *= 0.7
    rise_k[:, 14, 10] = 0
    rise_k[:, 5, 5] = np.nan
    rise_k[30, 18, 20] = np.nan
    rise_k[:, 3, 22] += np.random.default_rng(1).normal(0, 3, 80)
    job = PLATE.job(tmp_path, rise_k)
    result = process(tmp_path, job)
    filled = {tuple(place) for place in np.argwhere(result.flagged("filled")[0])}
    assert filled == {(9, 15), (9, 16), (10, 15), (10, 16), (14, 10), (5, 5), (18, 20), (3, 22)}
    assert flux_error(result) < 0.04
    assert flux_error(process(tmp_path, job | {"find_defects": False})) > 0.3


def test_a_small_real_source_is_not_taken_for_a_defect(tmp_path):
    flux = np.zeros_like(FLUX)
    flux[10:40, 11:13, 13:15] = 2e6
    result = process(tmp_path, PLATE.job(tmp_path, PLATE.rise_k(flux)))
    assert result.summary["filled_pixels"] == 0


def test_a_marked_bead_is_filled_in(tmp_path):
    rise_k = RISE_K.copy()
    rise_k[:, 15:18, 18:21] = 7
    keys = {"find_defects": False, "defects": [{"x": 18, "y": 15, "width": 3, "height": 3}]}
    assert flux_error(process(tmp_path, PLATE.job(tmp_path, rise_k) | keys)) < 0.04


def test_a_lost_frame_is_interpolated_and_flagged(tmp_path):
    result = process(tmp_path, timed(tmp_path, np.delete(np.arange(80), 25)))
    assert np.flatnonzero(result.flagged("filled").all(axis=(1, 2))).tolist() == [25]
    assert flux_error(result) < 0.04


def test_a_long_gap_is_refused(tmp_path):
    job = timed(tmp_path, np.delete(np.arange(80), slice(25, 33)))
    assert "8 frames in a row are missing" in refusal(tmp_path, job)


def test_the_plate_is_found_in_its_surroundings(tmp_path):
    job = PLATE.job(tmp_path, np.pad(RISE_K, ((0, 0), (4, 6), (7, 5))))
    result = process(tmp_path, job | {"crop": "estimate"})
    assert result.summary["crop"] == {"x": 7, "y": 4, "width": 28, "height": 24}


def test_the_quiet_frames_take_out_a_fixed_pattern(tmp_path):
    pattern_k = np.random.default_rng(2).normal(0, 0.5, FLUX.shape[1:])
    result = process(tmp_path, PLATE.job(tmp_path, RISE_K + pattern_k))
    assert 5 <= result.summary["quiet_frames"] <= 10
    assert flux_error(result) < 0.06


def test_a_film_that_starts_late_is_warned_of(tmp_path):
    assert "no quiet frames" in process(tmp_path, PLATE.job(tmp_path, RISE_K[20:])).warnings


def test_a_wrong_ambient_is_warned_of(tmp_path):
    job = PLATE.job(tmp_path, RISE_K) | {"ambient_c": 18}
    assert "reads 20.00 °C before the heat" in process(tmp_path, job).warnings


def test_temperatures_cut_off_at_the_top_are_refused(tmp_path):
    job = PLATE.job(tmp_path, RISE_K)
    np.save(tmp_path / "plate.npy", np.minimum(np.load(tmp_path / "plate.npy"), 310))
    assert "cut off at 310.00 K" in refusal(tmp_path, job)


@pytest.mark.parametrize(
    ("rise_k", "said"),
    [
        (RISE_K[:5], "it has 5 frames"),
        (RISE_K[:, :3], "Widen the crop"),
        (np.where(np.arange(28) < 9, np.nan, RISE_K), "have no temperature"),
    ],
)
def test_too_little_of_a_film_is_refused(tmp_path, rise_k, said):
    assert said in refusal(tmp_path, PLATE.job(tmp_path, rise_k))
