"""The speed benchmark's camera, without whose losses "no frame lost" would say nothing.

Its clock moves only when the test moves it, so a leap is a time in which its thread was held up.
"""

from contextlib import closing
from itertools import islice

import pytest

from benchmarks.speed.recording_camera import BUFFERS, RATE_HZ, ReplayCamera, ReplaySettings
from drivers import Context
from drivers.clock import VirtualClock
from tests.acquisition.runs.mishaps import wait_for


@pytest.fixture
def clock():
    return VirtualClock()


@pytest.fixture
def frames(clock):
    """A stream whose first frame has been read, with the clock half way to the next."""
    settings = ReplaySettings(paced=True, frame_rate_hz=RATE_HZ, settling_frames=0)
    camera = ReplayCamera("camera", settings, Context(clock, None))
    with camera, closing(camera.frames(1000)) as frames:
        assert next(frames).id == 0
        clock.sleep(0.5 / RATE_HZ)
        yield frames


def ids(frames, count):
    return [frame.id for frame in islice(frames, count)]


@pytest.mark.parametrize("periods", [0, BUFFERS, BUFFERS + 1, 100])
def test_a_thread_that_is_held_up_loses_what_the_buffers_cannot_hold(periods, clock, frames):
    clock.sleep(periods / RATE_HZ)
    kept = min(periods, BUFFERS)
    assert ids(frames, kept) == list(range(1, kept + 1))
    clock.sleep(1 / RATE_HZ)
    after = next(frames)
    assert (after.id, after.time_s) == (periods + 1, pytest.approx((periods + 1) / RATE_HZ))


def test_a_reader_who_is_held_up_loses_what_the_queue_cannot_hold(clock, frames, mocker):
    mocker.patch("benchmarks.speed.recording_camera.QUEUED", 4)
    clock.sleep(10 / RATE_HZ)
    looking = mocker.spy(clock, "now")
    wait_for(lambda: looking.call_count > 30)  # the thread is done with a frame in two looks
    assert ids(frames, 4) == [1, 2, 3, 4]
    clock.sleep(1 / RATE_HZ)
    assert ids(frames, 1) == [11]
