import gc
import logging
import shutil
import sys
import threading
import time

import pytest

import thermoptic
from acquisition.campaigns.runner import acquire_campaign
from tests.acquisition.benches import Notebook, bench_keys, journal, recordings, small_bench
from tests.acquisition.campaigns.campaigns import (
    ATR,
    BRDF,
    CALIBRATION_TEXT,
    STEELS,
    campaign,
    events,
    record,
    runs,
    when,
)


@pytest.fixture
def night(tmp_path):
    return tmp_path / "night"


def interrupt():
    raise KeyboardInterrupt


def statuses(result):
    return [run["status"] for run in result.summary["runs"]]


def test_the_source_stays_hot_between_runs_and_all_is_safe_at_the_end(night, mocker):
    source = {"role": "blackbody", "driver": "simulated", "standby_c": 60}
    bench = small_bench(source=source)
    set_point = mocker.spy(bench["source"], "set_temperature")
    record(bench, night, plans=[ATR, BRDF], samples=STEELS)
    assert [call.args[0] for call in set_point.call_args_list] == [200, 200, 60]
    assert not any(device.connected for device in bench.devices.values())
    with bench.shutter as shutter:
        assert shutter.state()["open"] is False


@pytest.mark.parametrize(
    ("task", "detail", "resumed_runs"),
    [("polished", "Record sample-4um:", [0, 1]), ("rough", "Processing", [0, 0])],
    ids=["in a run", "between runs"],
)
def test_resuming_records_only_what_is_left(night, task, detail, resumed_runs):
    with pytest.raises(KeyboardInterrupt):
        record(small_bench(), night, when(task, detail, interrupt), samples=STEELS)
    before = [line for run in runs(night) for line in journal(run, "step")]
    result = thermoptic.resume(night, operator=Notebook())

    assert statuses(result) == ["done", "done"]
    after = [line for run in runs(night) for line in journal(run, "step")]
    assert after[: len(before)] == before
    assert [events(run).count("resumed") for run in runs(night)] == resumed_runs
    assert [len(recordings(run)) for run in runs(night)] == [6, 6]
    assert "The campaign was interrupted" in result.summary["warnings"][0]
    assert thermoptic.verify(night) == []


def test_it_pauses_and_stops_on_request_and_says_how_it_stands(night):
    seen = []

    def supervise():
        deadline = time.monotonic() + 30
        while thermoptic.status(night).state != "paused" and time.monotonic() < deadline:
            time.sleep(0.01)
        seen.append(thermoptic.status(night))
        thermoptic.control(night, "stop")

    def pause():
        thermoptic.control(night, "pause")
        supervisor.start()

    supervisor = threading.Thread(target=supervise)
    with pytest.raises(thermoptic.RunStoppedError):
        record(small_bench(), night, when("rough", "Processing", pause), samples=STEELS)
    supervisor.join()
    assert [(each.state, each.done, each.total) for each in seen] == [("paused", 1, 2)]
    assert thermoptic.status(night).state == "stopped"
    assert recordings(runs(night)[1]) == []


def test_verify_looks_into_every_run(night):
    first, second = runs(record(small_bench(), night, samples=STEELS))
    part = next(first.glob("recordings/*/*.h5"))
    part.write_bytes(part.read_bytes()[:-1])
    shutil.rmtree(second)
    damaged, missing = thermoptic.verify(night)
    assert (part.name in damaged, second.name in missing) == (True, True)


def breaking(bench, mocker, role, method, task):
    """A progress callback under which a device fails for the length of one run."""
    works, now = getattr(bench[role], method), [""]

    def unreliable(*arguments, **keys):
        if task in now[0]:
            raise thermoptic.DeviceError(role, "does not answer.")
        return works(*arguments, **keys)

    mocker.patch.object(bench[role], method, unreliable)
    return lambda progress: now.__setitem__(0, progress.task)


def test_a_run_that_came_to_nothing_is_listed_and_the_rest_go_on(night, mocker):
    bench = small_bench()
    fault = breaking(bench, mocker, "monochromator", "set_wavelength", "rough")
    record(bench, night, fault, samples=STEELS, on_fault="skip")
    result = thermoptic.process(night, night / "result")
    assert statuses(result) == ["failed", "done"]
    assert "Run 1 (brdf of rough-steel) has no result" in result.summary["warnings"][0]
    assert any("does not answer" in warning for warning in result.summary["warnings"])


def test_by_default_a_fault_stops_it_and_names_the_run(night, mocker):
    bench = small_bench()
    fault = breaking(bench, mocker, "monochromator", "set_wavelength", "rough")
    with pytest.raises(thermoptic.DeviceError) as caught:
        record(bench, night, fault, samples=STEELS)
    assert "The campaign was at run 1: brdf of rough-steel." in caught.value.__notes__
    assert statuses(thermoptic.process(night, night / "result")) == ["unfinished", "waiting"]


def test_frames_are_still_taken_when_the_calibration_was_skipped(night, mocker):
    (night.parent / "cal.yaml").write_text(CALIBRATION_TEXT, encoding="utf-8")
    bench = small_bench()
    fault = breaking(bench, mocker, "blackbody", "settle", "cal")
    plan = ATR | {"sample": "plate", "calibration": "cal.yaml"}
    record(bench, night, fault, plans=plan, on_fault="skip")
    result = thermoptic.process(night, night / "result")
    assert statuses(result) == ["failed", "done"]
    assert "the calibration cannot be used" in result.summary["runs"][1]["warnings"][0]


def test_by_default_it_stops_at_a_calibration_that_cannot_be_used(night):
    (night.parent / "cal.yaml").write_text(CALIBRATION_TEXT, encoding="utf-8")
    work = campaign(night.parent, plans=ATR | {"calibration": "cal.yaml"})

    def spoil(run):
        (run / "job.yaml").write_text("kind: calibration\n")

    with pytest.raises(thermoptic.InputError, match="0001-cal: the calibration cannot be used"):
        acquire_campaign(work, small_bench(), night, spoil, lambda progress: None)
    assert [run.name for run in runs(night)] == ["0001-cal"]


def test_it_needs_nothing_outside_its_folder(calibration, tmp_path):
    lab, moved = tmp_path / "lab", tmp_path / "elsewhere" / "night"
    shutil.copytree(calibration / "result", lab / "old")
    (lab / "lens.txt").write_text("2.0 1\n4.0 1\n6.0 1\n")
    (lab / "cal.yaml").write_text(CALIBRATION_TEXT + "response: lens.txt\n", encoding="utf-8")
    plans = [ATR | {"calibration": name} for name in ("old", "cal.yaml")]
    with pytest.raises(KeyboardInterrupt):
        record(
            small_bench(), lab / "night", when("", "", interrupt), plans=plans, samples=["plate"]
        )
    shutil.move(lab / "night", moved)
    shutil.rmtree(lab)

    result = thermoptic.resume(moved, operator=Notebook())
    assert statuses(result) == ["done"] * 3
    with result.open_dataset() as table:
        temperatures_k = table["value"].values[table["quantity"] == "temperature"]
    true_c = bench_keys()["simulation"]["samples"]["plate"]["temperature_c"]
    assert temperatures_k - 273.15 == pytest.approx([true_c] * 2, abs=1)
    assert thermoptic.verify(moved) == []


@pytest.mark.slow
def test_memory_does_not_grow_with_the_runs(night, monkeypatch):
    # pytest keeps every record that reaches it.
    monkeypatch.setattr(logging.getLogger("thermoptic"), "propagate", False)
    blocks = []

    def process(run):
        thermoptic.process(run, run / "result")
        if int(run.name[:4]) in (3, 7):
            gc.collect()
            blocks.append(sys.getallocatedblocks())

    work = campaign(samples=["rough-steel"], repeats=7)
    acquire_campaign(work, small_bench(), night, process, lambda progress: None)
    steps = sum(len(journal(run, "step")) for run in runs(night)[3:])
    # Keeping so much as each step's line of the journal would take ten blocks a step.
    assert blocks[1] - blocks[0] < 5 * steps
