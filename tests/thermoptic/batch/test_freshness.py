import json
import os
import shutil
from pathlib import Path

import h5py
import pytest

from processing.recordings.formats import native
from tests.processing.recordings.files import FRAMES, write_native
from thermoptic.batch import freshness, process_many

from .jobs import JOB, kelvin_in, write_frame, write_job

LINE = "process a/job.yaml --out result"


@pytest.fixture
def done(cli):
    write_job("a")
    cli(LINE)


def set_version(path="result/summary.json"):
    summary = json.loads(Path(path).read_text("utf-8"))
    Path(path).write_text(json.dumps(summary | {"thermoptic_version": "0.0.1"}))


def forget_sources():
    with h5py.File("result/result.nc", "r+") as file:
        del file.attrs["sources"]


def test_force_redoes_a_single_input(done, cli):
    Path("result/report.html").write_text("old")
    cli(f"{LINE} --force")
    assert Path("result/report.html").read_text(encoding="utf-8") != "old"


def test_an_unchanged_input_is_skipped_unread(done, cli, mocker):
    read = mocker.spy(freshness, "checksum")
    before = Path("result/result.nc").stat()
    assert "is up to date" in cli(LINE)
    assert Path("result/result.nc").stat().st_mtime_ns == before.st_mtime_ns
    assert read.call_count == 0


def test_a_new_time_or_comment_is_no_change(done, cli):
    os.utime("a/frame-1.npy", (1e9, 1e9))
    Path("a/job.yaml").write_text(f"# checked\n{JOB}", encoding="utf-8")
    assert "is up to date" in cli(LINE)


@pytest.mark.parametrize(
    ("change", "reason", "kelvin"),
    [
        (lambda: write_frame("a/frame-1.npy", 310), "frame-1.npy has changed", [310]),
        (lambda: write_frame("a/frame-2.npy", 320), "frame-2.npy is new", [300, 320]),
        (
            lambda: Path("a/job.yaml").write_text(JOB + "title: B", encoding="utf-8"),
            "job has changed",
            [300],
        ),
        (set_version, "from thermoptic 0.0.1", [300]),
        (forget_sources, "does not record", [300]),
        (lambda: Path("result/report.html").unlink(), "report.html is missing", [300]),
        (lambda: os.truncate("result/result.nc", 900), "result.nc is damaged", [300]),
        (lambda: Path("result/summary.json").write_text("{"), "is damaged", [300]),
    ],
)
def test_what_is_out_of_date_is_replaced_only_by_force(done, cli, change, reason, kelvin):
    change()
    before = Path("result/result.nc").read_bytes()
    refusal = cli(LINE, code=2)
    assert reason in refusal
    assert "--force" in refusal
    assert Path("result/result.nc").read_bytes() == before
    assert reason in cli(f"{LINE} --force")
    assert kelvin_in("result") == kelvin
    assert "is up to date" in cli(LINE)


def test_a_pattern_that_lost_a_file_is_out_of_date(cli):
    write_job("a")
    write_frame("a/frame-2.npy", 320)
    cli(LINE)
    Path("a/frame-2.npy").unlink()
    assert "frame-2.npy is gone" in cli(LINE, code=2)


def test_a_recording_that_gained_a_part_is_out_of_date(cli):
    write_native(Path("scene"), FRAMES, range(5), unit="K")
    Path("job.yaml").write_text("kind: temperature\nframes: scene")
    cli("process job.yaml --out result")
    first = native.open_folder(Path("scene")).files[0]
    shutil.copy(first, "scene/part-9999.h5")
    assert "part-9999.h5 is new" in cli("process job.yaml --out result", code=2)


def test_another_run_with_the_same_sizes_and_times_is_not_taken_for_this_one(done, cli):
    write_job("b", 310)
    shutil.copystat("a/frame-1.npy", "b/frame-1.npy")
    assert "has changed" in cli("process b --out result", code=2)


def test_inputs_and_results_can_be_moved_together():
    write_job("old/a")
    process_many(["old/a"], "old/results")
    Path("old").rename("new")
    assert process_many(["new/a"], "new/results")[0].status == "up to date"


def test_a_file_that_changes_while_it_is_read_leaves_the_result_out_of_date():
    def rewrite_after_reading(progress):
        if progress.detail.endswith("job.yaml") and len(told) == 1:
            os.utime("a/frame-1.npy", (1e9, 1e9))
        told.append(progress)

    told = []
    process_many(write_job("a"), "result", on_progress=rewrite_after_reading)
    assert "changed while it was being read" in Path("result/summary.json").read_text("utf-8")
    assert process_many("a/job.yaml", "result")[0].status == "out of date"
