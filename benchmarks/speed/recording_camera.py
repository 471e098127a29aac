"""A camera that replays ready frames, installed as anybody's driver would be."""

import os
import queue
import sys
import threading
from collections import deque
from functools import cache
from pathlib import Path

import numpy as np

from drivers import Camera, CameraSettings, Frame, Identity
from drivers.genicam.stream import BACKLOG_BYTES

SHAPE = (512, 640)
RATE_HZ = 125
BUFFERS = 32
"""A GenICam producer's, by default."""
QUEUED = BACKLOG_BYTES // (2 * SHAPE[0] * SHAPE[1])
"""The GenICam driver's own queue."""
_READY = 64
"""Together larger than a processor's cache."""


@cache
def ready_frames() -> np.ndarray:
    return np.random.default_rng(0).integers(5000, 7000, (_READY, *SHAPE), np.uint16)


def replayed(frame_id: int) -> np.ndarray:
    return ready_frames()[frame_id % _READY]


def bench_keys(*, paced: bool) -> dict:
    return {"devices": {"camera": {"driver": "replay", "frame_rate_hz": RATE_HZ, "paced": paced}}}


def install(folder: Path) -> None:
    """Offer the driver to this process, which has opened no bench yet, and to those it starts."""
    package = folder / "replay-0.dist-info"
    package.mkdir(parents=True, exist_ok=True)
    (package / "METADATA").write_text("Name: replay\nVersion: 0\n")
    (package / "entry_points.txt").write_text(
        f"[thermoptic.devices]\ncamera.replay = {__name__}:ReplayCamera\n"
    )
    sys.path.append(str(folder))
    os.environ["PYTHONPATH"] = os.pathsep.join([str(Path(__file__).parents[2]), str(folder)])


class ReplaySettings(CameraSettings):
    paced: bool
    """Else frames come on demand. Paced, they come by the clock into the producer's buffers, and a
    thread copies them into a queue, as the GenICam driver's does. Either loses frames when full."""


class ReplayCamera(Camera):
    settings: ReplaySettings
    most_buffered = most_queued = 0
    _integration_us = 1000.0

    def _connect(self) -> Identity:
        ready_frames()
        return Identity("thermoptic", "replay")

    def _shape(self) -> tuple[int, int]:
        return SHAPE

    def _set_integration_us(self, time_us: float) -> None:
        self._integration_us = time_us

    def _read_integration_us(self) -> float:
        return self._integration_us

    def _set_timing(self, frame_rate_hz: float, external: bool) -> None:
        """It has one rate. Any other is refused when it is read back."""

    def _read_frame_rate_hz(self) -> float:
        return self.settings.frame_rate_hz

    def _start_stream(self) -> None:
        self._start_s = self.context.clock.now()
        self._taken = 0
        self._queue, self._stopping = queue.SimpleQueue(), threading.Event()
        self._fetcher = threading.Thread(target=self._fetch, daemon=True)
        if self.settings.paced:
            self._fetcher.start()

    def _stop_stream(self) -> None:
        self._stopping.set()
        if self.settings.paced:
            self._fetcher.join(10)

    def _next_frame(self, timeout_s: float) -> Frame:
        if self.settings.paced:
            return self._queue.get(timeout=timeout_s)
        frame_id, self._taken = self._taken, self._taken + 1
        return Frame(replayed(frame_id), frame_id, self._due_s(frame_id))

    def _fetch(self) -> None:
        clock, buffered = self.context.clock, deque()
        while not self._stopping.wait(0 if buffered else self._due_s(self._taken) - clock.now()):
            # No buffer has been freed since the last round, so catching up loses the same frames.
            while self._due_s(self._taken) <= clock.now():
                if len(buffered) < BUFFERS:
                    buffered.append(self._taken)
                self._taken += 1
            self.most_buffered = max(self.most_buffered, len(buffered))
            self.most_queued = max(self.most_queued, self._queue.qsize())
            if buffered:
                frame_id = buffered.popleft()
                if self._queue.qsize() < QUEUED:
                    pixels = replayed(frame_id).copy()
                    self._queue.put(Frame(pixels, frame_id, self._due_s(frame_id)))

    def _due_s(self, frame_id: int) -> float:
        return self._start_s + frame_id / self.settings.frame_rate_hz
