import multiprocessing
import socket
import threading
import time
from importlib.metadata import PackageNotFoundError
from pathlib import Path

import dask.config
import psutil
import pytest
import xarray
from distributed.utils import get_mp_context

from thermoptic import jobs
from thermoptic.batch import cluster, dispatch, process_many, tickets

from .jobs import WHOLE, cluster_of_threads, kelvin_in, names_in, write_job

# Loaded by each worker process. It dies with its draft half written while `lives` has any left.
MORTAL_WORKER = """
import os, signal, sys, types, psutil
from processing.jobs.run import run_job
from thermoptic import jobs

reports = sys.modules["thermoptic.reports"] = types.ModuleType("reports")
reports.write_report = lambda draft: (draft / "report.html").touch()

def run_and_die(document, draft, on_progress):
    assert signal.getsignal(signal.SIGINT) == signal.SIG_IGN
    run_job(document, draft, on_progress)
    (document.folder / f"pid-{os.getpid()}").touch()
    if life := next(document.folder.glob("life-*"), None):
        life.unlink()
        (draft / "result.nc").write_text("torn")
        psutil.Process().kill()

jobs.run_job = run_and_die
"""


def listening():
    me = psutil.Process()
    found = set()
    for process in [me, *me.children(recursive=True)]:
        try:
            found |= {each.laddr for each in process.net_connections() if each.status == "LISTEN"}
        except psutil.NoSuchProcess:
            continue
    return found


@pytest.fixture
def quick_births():
    """Five workers are born in the test. Where the system allows, they share their imports."""
    if "forkserver" not in multiprocessing.get_all_start_methods():
        yield
        return
    with dask.config.set({"distributed.worker.multiprocessing-method": "forkserver"}):
        needed = ["distributed", "thermoptic.batch.dispatch", "processing.temperature.job"]
        get_mp_context().set_forkserver_preload(needed)
        yield


@pytest.mark.slow
@pytest.mark.usefixtures("quick_births")
def test_two_worker_processes_give_what_one_does_even_when_killed(tmp_path, monkeypatch):
    monkeypatch.setattr(dispatch, "MOST_ATTEMPTS", 2)
    names = ["kills-all", "killed-once", "a", "b"]
    for number, name in enumerate(names):
        write_job(name, 300 + number)
    alone = process_many(names, "alone")
    for life in ("killed-once/life-1", *(f"kills-all/life-{n}" for n in range(9))):
        Path(life).touch()
    (tmp_path / "mortal.py").write_text(MORTAL_WORKER, encoding="utf-8")
    before, opened = listening(), set()

    with dask.config.set({"distributed.worker.preload": [str(tmp_path / "mortal.py")]}):
        shared = process_many(
            names, "shared", workers=2, on_outcome=lambda _: opened.update(listening() - before)
        )

    assert [each.status for each in shared] == ["failed", "processed", "processed", "processed"]
    assert "2 workers in turn died" in str(shared[0].error)
    assert len(list(Path("killed-once").glob("pid-*"))) == 2
    for number in (1, 2, 3):
        assert kelvin_in(shared[number].folder) == [300 + number]
        assert names_in(shared[number].folder) == WHOLE
        with (
            xarray.open_dataset(alone[number].folder / "result.nc") as one,
            xarray.open_dataset(shared[number].folder / "result.nc") as other,
        ):
            assert other.identical(one.assign_attrs(created=other.attrs["created"]))
    assert len(names_in("shared")) == 3
    assert {address.ip for address in opened} == {"127.0.0.1"}
    assert listening() == before


@pytest.fixture(scope="module")
def address():
    with cluster_of_threads(1) as running:
        yield running.scheduler_address


@pytest.fixture
def line(address):
    write_job("a")
    write_job("b", 310)
    return f"process a b --out results --scheduler {address}"


def on_worker():
    return threading.current_thread() is not threading.main_thread()


def other_version(name):
    return "0.0.1" if on_worker() else "0.2.0"


def no_version(name):
    if on_worker():
        raise PackageNotFoundError(name)
    return "0.2.0"


def test_an_existing_cluster_is_used_and_left_running(cli, line):
    assert "2 processed" in cli(line)
    assert "2 up to date" in cli(line)
    assert [kelvin_in(folder) for folder in sorted(Path("results").iterdir())] == [[300], [310]]


@pytest.mark.parametrize(
    ("version", "words"), [(other_version, "runs thermoptic 0.0.1"), (no_version, "no thermoptic")]
)
def test_a_worker_of_another_version_is_named(cli, line, monkeypatch, version, words):
    monkeypatch.setattr(cluster, "version", version)
    assert words in cli(line, code=2)
    assert not Path("results").exists()


def test_a_worker_that_cannot_see_the_results_is_named(address, tmp_path):
    with cluster.connected(address) as client:
        (worker,) = cluster.live_workers(client)
        with pytest.raises(cluster.InputError, match=f"{worker} cannot see this folder"):
            cluster.vet(client, worker, tmp_path / "not-mounted")


def test_a_worker_that_cannot_see_the_frames_is_named(cli, line, monkeypatch):
    issue = tickets.issue

    def lose_the_frames(folder):
        Path("a/frame-1.npy").unlink(missing_ok=True)
        return issue(folder)

    monkeypatch.setattr(tickets, "issue", lose_the_frames)
    printed = cli(line, code=2)
    assert "cannot see its files" in printed
    assert "1 failed, 1 processed" in printed


def test_a_fault_deep_in_a_worker_comes_back_with_its_traceback(address, monkeypatch):
    def endless(*arguments):
        endless()

    monkeypatch.setattr(jobs, "run_job", endless)
    (outcome,) = process_many([write_job("a")], "results", scheduler=address)
    assert isinstance(outcome.error, RecursionError)
    assert "in endless" in str(outcome.error.__cause__)


def test_an_interruption_stops_the_job_on_a_worker(address, monkeypatch):
    started, deadline = threading.Event(), time.monotonic() + 30

    def long_job(document, draft, on_progress):
        started.set()
        while time.monotonic() < deadline:
            on_progress(jobs.Progress("Processing", 0, 1))
            time.sleep(0.01)

    def interrupt(progress):
        if started.is_set():
            raise KeyboardInterrupt

    monkeypatch.setattr(jobs, "run_job", long_job)
    with pytest.raises(KeyboardInterrupt):
        process_many([write_job("a")], "results", scheduler=address, on_progress=interrupt)
    while list(Path("results").glob("*")) and time.monotonic() < deadline - 15:
        time.sleep(0.01)
    assert list(Path("results").glob("*")) == []


def test_a_silent_scheduler_is_given_up(cli, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_S", 0.2)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        line = f"process a --out result --scheduler 127.0.0.1:{silent.getsockname()[1]}"
        assert "no dask scheduler answered" in cli(line, code=1)


def test_a_cluster_without_workers_is_given_up(cli, monkeypatch):
    monkeypatch.setattr(dispatch, "WAIT_FOR_WORKER_S", 0.1)
    with cluster_of_threads(0) as empty:
        line = f"process a --out result --scheduler {empty.scheduler_address}"
        assert "has had no worker" in cli(line, code=1)


def test_a_scheduler_that_goes_away_is_one_message():
    with cluster_of_threads(0) as doomed:

        def close(progress):
            if progress.detail == "waiting for a worker":
                doomed.close()

        with pytest.raises(ConnectionError, match="no longer answers"):
            process_many(["a"], "results", scheduler=doomed.scheduler_address, on_progress=close)


def test_only_a_dead_process_loses_its_tickets():
    Path("results/.tickets-dead").mkdir(parents=True)
    Path("results/.tickets-dead/lock").touch()
    with tickets.ticket_folder(Path("results")) as live:
        process_many([], "results")
        assert names_in("results") == [live.name]
