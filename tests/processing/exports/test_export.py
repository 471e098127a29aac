"""Nothing is lost or left half written, and memory does not grow with a recording."""

import errno
import os
import shutil
import tracemalloc
from pathlib import Path

import numpy as np
import pytest

from processing.errors import InputError
from processing.exports import export, source
from processing.exports.formats import matlab
from tests.processing.recordings.files import FRAMES, write_native
from thermoptic import convert

SUFFIXES = [".npy", ".nc", ".tif", ".mat", ".csv", ".png"]


def contents():
    return {path: path.is_file() and path.read_bytes() for path in Path().rglob("*")}


@pytest.mark.parametrize(("out", "taken"), [("out.npy", "out.npy"), ("out.csv", "out-0003.csv")])
def test_a_file_is_replaced_only_with_force(film, out, taken):
    Path(taken).write_text("mine")
    before = contents()
    with pytest.raises(InputError, match=f"{taken}: this file exists"):
        convert(film, out)
    assert contents() == before
    convert(film, out, force=True)
    assert Path(taken).read_bytes() != b"mine"


def test_a_file_that_appears_meanwhile_is_kept(film):
    with pytest.raises(InputError, match="exists"):
        convert(film, "out.npy", on_progress=lambda _: Path("out.npy").write_text("mine"))
    assert Path("out.npy").read_text(encoding="utf-8") == "mine"


def test_the_input_is_never_replaced(plate):
    for name in ("a1.npy", "a2.npy"):
        np.save(name, FRAMES)
    shutil.copy("a1.npy", "b-0002.csv")
    os.link("a1.npy", "linked.npy")
    before = contents()
    for file, out, variable in [
        ("a1.npy", "plate/../a1.npy", None),
        ("a1.npy", "linked.npy", None),
        ("a*.npy", "a2.npy", None),
        ("b-0002.csv", "b.csv", None),
        ("plate", "plate/result.nc", "temperature"),
    ]:
        with pytest.raises(InputError, match="this is the input"):
            convert(file, out, variable=variable, force=True)
    assert contents() == before


def test_an_input_named_like_a_draft_survives(film):
    film.rename("out.csv.partial")
    convert("out.csv.partial", "out.csv", frames=slice(1))
    assert Path("out.csv.partial").is_file()


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("task", ["Converting", "Saving"])
def test_an_interruption_leaves_nothing(film, suffix, task):
    def interrupt(progress):
        if progress.task == task and progress.done > (task == "Converting") * 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        convert(film, f"out{suffix}", on_progress=interrupt)
    assert list(contents()) == [film]


def test_a_failure_keeps_the_file_that_was_to_be_replaced(film):
    Path("out.nc").write_text("mine")
    with pytest.raises(InputError, match="became shorter"):
        convert(film, "out.nc", force=True, on_progress=lambda _: film.write_bytes(b""))
    assert contents() == {film: b"", Path("out.nc"): b"mine"}


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_the_space_asked_for_is_enough_and_is_checked_first(suffix, mocker):
    np.save("in.npy", np.random.default_rng(0).normal(size=(3, 100, 100)).astype("f4") * 1e-20)
    asked = mocker.spy(export, "require_space")
    written = sum(path.stat().st_size for path in convert("in.npy", f"out{suffix}").files)
    assert 0.85 * written < asked.call_args.args[1] < 4 * written

    mocker.patch("shutil.disk_usage").return_value.free = 1000
    with pytest.raises(OSError, match="Make room") as caught:
        convert("in.npy", f"new/out{suffix}")
    assert caught.value.errno == errno.ENOSPC
    assert not Path("new").exists()


@pytest.mark.parametrize("out", [*(f"out{suffix}" for suffix in SUFFIXES), "large.mat"])
def test_a_disk_that_takes_no_more_gives_one_error_and_no_file(film, out, monkeypatch):
    resource = pytest.importorskip("resource")
    if out == "large.mat":
        monkeypatch.setattr(matlab, "LARGEST_VERSION_5_BYTES", 10)
    convert(film, f"imports/{out}")
    shutil.rmtree("imports")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (20, limits[1]))
    try:
        with pytest.raises(OSError, match=out) as caught:
            convert(film, out)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert caught.value.errno == errno.EFBIG
    assert list(contents()) == [film]


def test_left_overs_of_a_longer_series_are_named(film):
    convert(film, "f.csv")
    assert (
        "f-0003.csv and 1 more" in convert(film, "f.csv", frames=slice(3), force=True).warnings[0]
    )


def test_too_many_files_are_refused(film, monkeypatch):
    monkeypatch.setattr(export, "MOST_FILES", 4)
    with pytest.raises(InputError, match="the limit is 4"):
        convert(film, "out.png")


def test_lost_frames_are_a_warning():
    write_native(Path("run"), FRAMES, ids=[0, 1, 2, 5, 6])
    assert convert("run", "out.npy").warnings == ("run: 2 frames were lost while recording.",)


@pytest.mark.parametrize(
    "frames", [slice(0, 6), slice(3, 3), slice(-2, None), slice(0, 4, 2), slice(0.5, 2)]
)
def test_a_wrong_choice_of_frames_is_refused_not_clamped(film, frames):
    with pytest.raises(InputError, match="frames"):
        convert(film, "out.npy", frames=frames)


def test_progress_rises_to_the_end(film):
    seen = []
    convert(film, "out.tif", on_progress=seen.append)
    converting = [(each.done, each.total) for each in seen if each.task == "Converting"]
    assert converting == [(2, 5), (4, 5), (5, 5)]


@pytest.mark.parametrize("out", ["out.npy", "out.nc", "out.tif", "out.mat", "large.mat"])
def test_memory_is_far_less_than_the_recording(out, monkeypatch):
    monkeypatch.setattr(source, "_BLOCK_VALUES", 100_000)
    if out == "large.mat":
        monkeypatch.setattr(matlab, "LARGEST_VERSION_5_BYTES", 10)
    size_bytes = np.lib.format.open_memmap("in.npy", "w+", "u2", (100, 200, 250)).nbytes
    convert("in.npy", f"imports/{out}", frames=slice(1))
    tracemalloc.start()
    try:
        convert("in.npy", out)
        assert tracemalloc.get_traced_memory()[1] < size_bytes / 5
    finally:
        tracemalloc.stop()
