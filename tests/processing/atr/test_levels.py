import numpy as np
import pytest

from processing.atr.levels import unsaturated_levels
from processing.recordings.formats import open_recording


@pytest.mark.parametrize("long_values", [1, 10**9], ids=["compiled", "plain"])
def test_levels_are_means_of_the_lit_pixels_that_never_saturate(long_values, tmp_path, monkeypatch):
    monkeypatch.setattr("processing.recordings.recording._LONG_VALUES", long_values)
    monkeypatch.setattr("processing.recordings.recording._BLOCK_PIXELS", 500)
    rng = np.random.default_rng(0)
    frames, lit = rng.integers(2000, 60_000, (20, 9, 21), np.uint16), rng.random((9, 21)) < 0.8
    frames[7, 2:4] = 65_535
    np.save(tmp_path / "film.npy", frames)
    found = unsaturated_levels(open_recording(tmp_path / "film.npy"), lit, 60_000)
    lit[2:4] = False
    assert found.dl == pytest.approx(frames[:, lit].mean(axis=1))
