"""A flag's warning must not send the user after the wrong cause."""

from contextlib import closing

import numpy as np

from processing.counts.bad_pixels import too_hot
from processing.results.flags import Flag
from processing.results.writer import IMAGE, ResultWriter
from tests.processing.atr.test_tilt import tilt_job
from tests.processing.synthetic.jobs import process


def test_a_hot_pixel_is_told_from_a_peak_that_saturates():
    dark_dl = np.full((5, 9), 2500.0)
    dark_dl[2, [1, 3, 5]] = 9000
    light_dl = np.zeros(dark_dl.shape)
    light_dl[2, [1, 3, 5, 7]] = 4000, 1000, 11000, 11000
    assert np.argwhere(too_hot(dark_dl, dark_dl + light_dl, 12000)).tolist() == [[2, 1]]


def test_a_hot_pixel_that_still_responds_is_not_blamed_on_the_exposure(tmp_path):
    job = tilt_job(tmp_path, [0, 10], 0.9, 0.0)
    raised_dl = 12100 - np.load(tmp_path / "mirror.npy")[:, 5, 7].max()
    for path in tmp_path.glob("*.npy"):
        frames = np.load(path)
        frames[:, 5, 7] += raised_dl
        np.save(path, frames)
    result = process(tmp_path, job)
    assert np.argwhere(result.flagged("bad_pixel")[0]).tolist() == [[5, 7]]
    assert "integration time" not in result.warnings


def test_the_frames_near_an_end_are_named_across_blocks(tmp_path):
    flags = np.zeros((10, 2, 3), np.uint16)
    flags[[0, 4, 5, 6, 9]] = Flag.NEAR_END_OF_RECORD
    with closing(ResultWriter(tmp_path)) as result:
        result.coordinate("time", np.arange(10.0))
        result.image_coordinates((2, 3))
        result.declare([], ("time", *IMAGE))
        for place in (slice(0, 5), slice(5, 9), 9):
            result.write(place, flags[place])
        (warning,) = result.flag_warnings()
    assert "expected" in warning
    assert "frames 0, 4 to 6 and 9 " in warning
