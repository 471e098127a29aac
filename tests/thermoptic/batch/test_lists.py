import errno
import random
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from processing import storage
from thermoptic import InputError, batch, jobs
from thermoptic.batch import claims, inputs, process_many
from thermoptic.batch.inputs import list_tasks

from .jobs import WHOLE, kelvin_in, names_in, write_frame, write_job


def test_inputs_that_share_a_name_keep_their_own_folders_as_the_list_changes():
    monday, tuesday = write_job("monday/plate", 300), write_job("tuesday/plate", 310)
    (first,) = process_many([tuesday], "results")
    both = process_many([monday, "tuesday/plate", tuesday.absolute()], "results")
    assert [each.status for each in both] == ["processed", "up to date"]
    assert both[1].folder == first.folder
    assert [kelvin_in(each.folder) for each in both] == [[300], [310]]
    assert [names_in(folder) for folder in Path("results").iterdir()] == [WHOLE, WHOLE]


def test_names_are_distinct_portable_and_independent_of_the_list(tmp_path):
    chance = random.Random(4)
    words = ["a", "a b", "a_b", "con", "试样", "x" * 200, "a.", "a:b", "run-1"]
    ends = ["job.yaml", "a.yaml", "a.yml", "nul.yaml"]
    paths = list({Path(*chance.choices(words, k=2), chance.choice(ends)) for _ in range(200)})
    tasks = list_tasks(paths, tmp_path / "out")
    assert len({task.folder.name.casefold() for task in tasks}) == len(paths)
    for path, task in zip(paths, tasks, strict=True):
        assert list_tasks([path], tmp_path / "out") == [task]
        assert task.folder.name.isascii()
        assert len(task.folder.name) < 50
        assert not set(task.folder.name) & set('<>:"/\\|?* ')


@pytest.mark.parametrize("pattern", ["r[1]/*", "r[1]\\run?*\\job.yaml", "**/job.yaml"])
def test_patterns_need_no_shell(pattern):
    write_job("r[1]/run10", 310)
    write_job("r[1]/run2", 302)
    Path("r[1]/results").mkdir()
    outcomes = process_many(pattern, "r[1]/results")
    assert [kelvin_in(each.folder) for each in outcomes] == [[302], [310]]


def test_failures_stop_nothing_and_are_listed_last(cli):
    write_job("a").write_text("kind: temprature")
    write_job("b")
    Path("b/frame-1.npy").write_text("not frames")
    write_job("c")
    printed = cli("process a b c absent* --out results", code=2)
    ending = printed[printed.index("3 failed, 1 processed") :]
    for words in ("Did you mean temperature?", "is not a recording", "nothing matches", "3 of 4"):
        assert words in ending
    assert [kelvin_in(folder) for folder in Path("results").iterdir()] == [[300]]


def test_a_full_disk_outweighs_a_wrong_input_in_the_exit_code(cli, mocker):
    write_job("a")
    mocker.patch.object(jobs, "publish", side_effect=OSError(errno.ENOSPC, "No space left"))
    assert "No space left" in cli("process a absent --out results", code=1)


def test_one_out_of_date_result_is_kept_while_the_rest_go_on(cli):
    write_job("runs/a")
    cli("process runs/* --out results")
    write_frame("runs/a/frame-1.npy", 305)
    write_job("runs/b", 310)
    assert "1 out of date, 1 processed" in cli("process runs/* --out results", code=2)
    assert "1 processed, 1 up to date" in cli("process runs/* --out results --force")
    assert [kelvin_in(folder) for folder in sorted(Path("results").iterdir())] == [[305], [310]]


def test_progress_rises_over_the_whole_list():
    told = []
    process_many([write_job("a"), write_job("b")], "results", on_progress=told.append)
    shares = [each.done / each.total for each in told]
    assert shares == sorted(shares)
    assert (shares[0], shares[-1]) == (0, 1)


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize("moment", ["result.nc", "summary.json"])
def test_an_interruption_leaves_only_whole_results(cli, monkeypatch, ending, moment):
    def publish(draft, path):
        if path.name == moment and path.parent.name.startswith("b"):
            signal.raise_signal(ending)
        storage.publish(draft, path)

    monkeypatch.setattr(jobs, "publish", publish)
    for name in "abc":
        write_job(name)
    assert "Interrupted" in cli("process a b c --out results", code=130)
    assert [names_in(folder) for folder in Path("results").iterdir()] in ([WHOLE], [WHOLE] * 2)


KILLED_WHILE_PUBLISHING = """
import os
from thermoptic import batch, jobs, reports
reports.write_report = lambda draft: (draft / "report.html").touch()
jobs.publish = lambda draft, path: (draft.replace(path), os._exit(9))
batch.process_many("a", "result")
"""


def test_what_a_killed_process_left_is_cleared(cli):
    write_job("a")
    subprocess.run([sys.executable, "-c", KILLED_WHILE_PUBLISHING], timeout=60)
    assert "result.nc" in names_in("result")
    assert list(Path("result").glob(".partial-*"))
    cli("process a --out result")
    assert names_in("result") == WHOLE


def test_a_live_writers_draft_is_left_alone(cli, monkeypatch):
    monkeypatch.setattr(claims, "LONGEST_WAIT_S", 0.05)
    write_job("a")
    with claims.claimed(Path("result"), WHOLE):
        Path("result/.partial-live").mkdir()
        assert "another process is writing" in cli("process a --out result", code=2)
        assert Path("result/.partial-live").exists()


def test_someone_elses_file_is_kept(cli):
    write_job("a")
    Path("result/.partial-old").mkdir(parents=True)
    Path("result/report.html").write_text("mine")
    assert "in the way" in cli("process a --out result", code=2)
    assert Path("result/report.html").read_text(encoding="utf-8") == "mine"


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--workers 0", "1 to 256"),
        ("--workers 2 --scheduler tcp://127.0.0.1:1", "only one"),
        ("--scheduler ''", "needs an address"),
        ("--out a/job.yaml", "a file is in the way"),
    ],
)
def test_wrong_options_are_refused(cli, flags, words):
    write_job("a")
    assert words in cli(f"process a --out result {flags}", code=2)
    assert not Path("result").exists()


def test_a_missing_extra_is_named(cli, monkeypatch):
    monkeypatch.setattr(batch, "find_spec", lambda name: None)
    assert "thermoptic[cluster]" in cli("process a --out result --workers 2", code=2)


def test_too_many_inputs_are_refused(monkeypatch):
    monkeypatch.setattr(inputs, "MOST_INPUTS", 2)
    with pytest.raises(InputError, match="over 2 inputs"):
        process_many(["a", "b", "c"], "results")
