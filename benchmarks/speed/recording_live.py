"""A run in real time, which the console shows in headless Chromium."""

import time
from pathlib import Path

import yaml

import thermoptic
from benchmarks.console_live import attached, chromium
from benchmarks.speed.figure import Figure
from benchmarks.speed.recording_camera import BUFFERS, QUEUED, RATE_HZ, bench_keys
from benchmarks.speed.recording_writers import lost_frames
from tests.thermoptic.console.driving import console
from thermoptic.steps import Record

FILM_S = 60
STALL_S = 4.0
FEWEST_PICTURES_PER_S = 2.5
"""A run offers five. With fewer than half of them drawn, the view hardly counts as open."""
_DRAWN = "Number(document.querySelector('.live canvas').dataset.drawn ?? 0)"


def watched(scratch: Path) -> list[Figure]:
    bench_file, frames = scratch / "data" / "bench.yaml", FILM_S * RATE_HZ
    run = bench_file.parent / "runs" / "film"
    bench_file.parent.mkdir()
    bench_file.write_text(yaml.safe_dump(bench_keys(paced=True)), encoding="utf-8")
    bench = thermoptic.open_bench(bench_file)
    with (
        console("--bench", bench_file, "--port", 0) as (_, url),
        chromium(scratch / "profile") as (_, port),
    ):
        with attached(port) as page:
            page.goto(url)
            page.get_by_role("button", name="Start live view").wait_for()
        thermoptic.record([Record("film", frames)], bench, run)
        with attached(port) as page:
            drawn = page.evaluate(_DRAWN)
    lost = Figure(
        f"Frames lost in {FILM_S} s at {RATE_HZ} Hz, with the live view open",
        lost_frames(run, frames),
        "",
        f"{frames:,} frames; at worst {bench.camera.most_buffered} of {BUFFERS} buffers and "
        f"{bench.camera.most_queued} of {QUEUED} places in the queue were full",
        most=0,
    )
    shown = Figure(
        "Pictures that the browser drew meanwhile",
        drawn / FILM_S,
        "a second",
        f"{drawn} in all",
        least=FEWEST_PICTURES_PER_S,
    )
    return [lost, shown]


def stalled(scratch: Path) -> list[Figure]:
    """Shows that a loss would be seen."""
    frames, stalls_s = 8 * RATE_HZ, [STALL_S]

    def stall_once(progress: thermoptic.Progress) -> None:
        if stalls_s and progress.done > progress.total / 4:
            time.sleep(stalls_s.pop())

    bench = thermoptic.open_bench(bench_keys(paced=True))
    run = thermoptic.record(
        [Record("film", frames)], bench, scratch / "run", on_progress=stall_once
    )
    taken = int(STALL_S * RATE_HZ)
    name = f"Control: frames lost when the run is held up for {STALL_S:g} s"
    basis = f"{taken} are taken meanwhile, into a queue of {QUEUED}"
    return [Figure(name, lost_frames(run, frames), "", basis, least=taken - QUEUED - 1)]
