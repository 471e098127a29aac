from contextlib import closing

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from processing.counts.average import Averager, AveragesAhead
from processing.recordings.formats import open_recording


@pytest.mark.parametrize("is_long", [False, True])
@settings(max_examples=30, derandomize=True, deadline=None)
@given(arrays(np.uint16, (9, 2, 3)), st.lists(st.integers(0, 9), max_size=4))
def test_blocks_of_any_length_give_the_figures_of_the_whole(is_long, frames, cuts):
    averager = Averager((2, 3), 0.5, is_long)
    for block in np.split(frames, sorted(cuts)):
        averager.add(block)
    found = averager.result()
    assert (found.frames, found.pairs) == (9, 8)
    assert found.mean == pytest.approx(np.mean(frames / 2, axis=0))
    variance = np.mean(np.diff(frames / 2, axis=0) ** 2, axis=0) / 2
    assert found.variance == pytest.approx(variance, rel=1e-5)


def test_the_compiled_sum_of_many_high_counts_is_exact():
    frames = np.random.default_rng(0).integers(65_000, 65_536, (700, 3, 500), np.uint16)
    averager = Averager((3, 500), is_long=True)
    averager.add(frames)
    assert np.array_equal(averager.result().mean, frames.sum(axis=0, dtype=np.int64) / 700)


def test_recordings_that_are_read_ahead_come_back_in_their_order(tmp_path, monkeypatch):
    monkeypatch.setattr("processing.counts.average._PIXELS_AHEAD", 20)
    for level in range(30):
        np.save(tmp_path / f"{level}.npy", np.full((40 - level, 2, 2), level, np.uint16))
    with closing(AveragesAhead()) as ahead:
        for level in range(30):
            ahead.expect(open_recording(tmp_path / f"{level}.npy"))
        assert [ahead.take().mean[0, 0] for _ in range(30)] == list(range(30))


@pytest.mark.parametrize("is_long", [False, True])
def test_a_jump_between_bursts_is_not_taken_for_noise(is_long):
    averager = Averager((1, 1), is_long=is_long)
    frames = np.array([10, 12, 500, 502], np.uint16).reshape(4, 1, 1)
    averager.add(frames, np.array([0, 1, 0, 1], bool))
    assert averager.result().variance.item() == 2
