import numpy as np
import pytest

from processing.errors import InputError
from processing.recordings.spec import RecordingSpec
from tests.processing.recordings.files import FRAMES, ptw_bytes, whole


def opened(folder, spec):
    return RecordingSpec.model_validate(spec, context={"folder": folder}).open()


def timed(folder, seconds):
    np.save(folder / "frames.npy", FRAMES)
    rows = [f"2024-08-27 14:{second // 60:02}:{second % 60:02}" for second in seconds]
    (folder / "times.csv").write_text("\n".join(["time", *rows]), encoding="utf-8")
    return opened(folder, {"file": "frames.npy", "times": "times.csv"})


def test_the_job_overrides_what_the_file_says(tmp_path):
    (tmp_path / "film.ptw").write_bytes(ptw_bytes(FRAMES))
    film = opened(tmp_path, {"file": "film.ptw", "integration_time_us": 90, "frame_rate_hz": 4})
    assert (film.integration_time_us, film.housing_c) == pytest.approx((90, 30))
    assert film.times_s().tolist() == [0, 0.25, 0.5, 0.75, 1]


def test_numbered_files_are_joined_in_the_order_of_their_numbers(tmp_path):
    for number, frame in zip((1, 2, 9, 10, 100), FRAMES, strict=True):
        np.save(tmp_path / f"frame{number}.npy", frame)
    assert np.array_equal(whole(opened(tmp_path, "frame*.npy")), FRAMES)


def test_numbered_files_of_different_shapes_are_refused(tmp_path):
    np.save(tmp_path / "frame1.npy", FRAMES[0])
    np.save(tmp_path / "frame2.npy", FRAMES[0].T)
    with pytest.raises(InputError, match=r"frame2.npy: .* 3×4 pixels.* frame1.npy are 4×3"):
        opened(tmp_path, "frame*.npy")


def test_a_table_gives_uneven_times(tmp_path):
    recording = timed(tmp_path, [0, 1, 2, 8, 9])
    assert recording.times_s().tolist() == [0, 1, 2, 8, 9]
    assert recording.follows_closely().tolist() == [False, True, True, False, True]


def test_no_frame_of_a_time_lapse_follows_closely(tmp_path):
    assert not timed(tmp_path, range(0, 3000, 600)).follows_closely().any()


@pytest.mark.parametrize(
    ("seconds", "cause"),
    [([0, 1], "2 times, but frames.npy has 5 frames"), ([0, 1, 3, 2, 4], "line 5: .* not later")],
)
def test_times_that_do_not_fit_the_frames_are_refused(tmp_path, seconds, cause):
    with pytest.raises(InputError, match=cause):
        timed(tmp_path, seconds)
