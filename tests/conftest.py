import gc
import os
import shlex
import signal
import sys
from functools import cache

import pytest
from typer.main import get_command
from typer.testing import CliRunner

from tests.sparing import netcdf_variables_kept_open, pictures_left_unpainted, reports_left_blank
from thermoptic.cli import app

# The tests run side by side already, and BLAS's idle threads spin.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# The workers inherit these. glibc would give each freed array back, and fault the next one in.
os.environ.setdefault("MALLOC_MMAP_THRESHOLD_", str(32 * 2**20))
os.environ.setdefault("MALLOC_TRIM_THRESHOLD_", str(256 * 2**20))

_command_of = cache(get_command)


@pytest.fixture(scope="session", autouse=True)
def _ctrl_c_is_heard():
    """A shell starts a command that ends in & with SIGINT ignored, and Python leaves it so."""
    if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
        signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session", autouse=True)
def disk_flush():
    """Gives the true `os.fsync`, which tests go without: it matters in a power cut alone."""
    flush = os.fsync
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(os, "fsync", os.fstat)  # which refuses a closed file too
        yield flush


@pytest.fixture(scope="session", autouse=True)
def _quick_netcdf_reading():
    with netcdf_variables_kept_open():
        yield


@pytest.fixture
def blank_reports():
    """For a test that reads no report."""
    with reports_left_blank():
        yield


@pytest.fixture
def unpainted_pictures():
    """For a test that reads a report, or shows that one is made, but looks at no pixel."""
    with pictures_left_unpainted():
        yield


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Runs a command line in the test's folder, and checks its exit code."""
    monkeypatch.chdir(tmp_path)
    # typer would read every command's signature again for each line.
    monkeypatch.setattr("typer.testing._get_command", _command_of, raising=False)

    def run(line, code=0, typed=None):
        result = CliRunner().invoke(app, shlex.split(line), input=typed)
        assert result.exit_code == code, result.output
        assert "Traceback" not in result.output
        return result.output

    return run


@pytest.hookimpl(wrapper=True)
def pytest_collection():
    """Modules and tests last to the end, so the garbage collector need never look at them."""
    gc.disable()
    try:
        return (yield)
    finally:
        gc.freeze()
        gc.enable()


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    """Every other worker starts from the far end, and so finds half the modules compiled."""
    report = yield
    worker = getattr(collector.config, "workerinput", {}).get("workerid", "gw0")
    if isinstance(collector, pytest.Directory) and int(worker.removeprefix("gw")) % 2:
        report.result.reverse()
    return report


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """The longest go first, so that no worker is left alone with one at the end.

    The rest go by path, since all workers must have one order, however they collected.
    """
    longest = {"test_journeys", "test_commands", "test_cluster", "test_soak", "test_scripting"}
    items.sort(key=lambda item: (item.path.stem not in longest, item.path.parts))
    _keep_hypothesis_from_reading_the_source()


def _keep_hypothesis_from_reading_the_source():
    """It would parse every module that is loaded, and try the constants that it finds.

    That is slow, and makes a seeded test's examples depend on which tests came before.
    """
    providers = sys.modules.get("hypothesis.internal.conjecture.providers")
    if hasattr(providers, "_get_local_constants"):
        none = providers.Constants()
        providers._get_local_constants = lambda: none
