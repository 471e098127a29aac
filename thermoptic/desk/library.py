"""What the data folder holds."""

import shutil
from collections.abc import Mapping
from contextlib import suppress
from datetime import UTC, datetime
from functools import lru_cache
from pathlib import Path
from typing import Any, Literal

from acquisition.campaigns.entries import is_campaign
from acquisition.runs.journal import JOURNAL_FILE
from acquisition.sequences.kinds import plan_kind
from drivers.errors import DeviceError
from processing.arrays import Array
from processing.errors import InputError
from processing.jobs.work import Stamp, stamp
from processing.results.reader import RUN_RESULT_FOLDER, read_result
from processing.results.writer import SUMMARY_FILE
from processing.text.document import Document, read_document
from thermoptic import runs
from thermoptic.desk import slices
from thermoptic.desk.mailbox import Mailbox
from thermoptic.desk.messages import in_words
from thermoptic.desk.standing import is_under_way, standing
from thermoptic.desk.survey import MOST_FOLDERS, PLANS_FOLDER, inside, survey
from thermoptic.desk.values import Entry, Estimate, PlanFile, Variable


class Library:
    """Paths outside the folder are refused. A file is read again only once it has changed."""

    def __init__(self, folder: Path, bench_file: Path) -> None:
        self.folder = folder
        self.bench_file = bench_file

    def entries(self) -> list[Entry]:
        """The newest first. A campaign stands for its runs."""
        found, entries = survey(self.folder), []
        for run in found.runs:
            mailbox = Mailbox(run)
            files = (run / JOURNAL_FILE, run / RUN_RESULT_FOLDER / SUMMARY_FILE, mailbox.folder)
            read = _run.__wrapped__ if is_under_way(run) else _run
            with suppress(InputError):  # it was removed just now
                entries.append(read(run, tuple(map(stamp, files))))
        entries += [_result(each, stamp(each / SUMMARY_FILE)) for each in found.results]
        return sorted(entries, key=lambda entry: entry.changed, reverse=True)

    def calibrations(self) -> list[Entry]:
        return [entry for entry in self.entries() if entry.result_kind == "calibration"]

    def plans(self) -> list[PlanFile]:
        """A faulty file in a folder named `plans` is listed too, with no kind."""
        kinds = ((path, _kind(path, stamp(path))) for path in survey(self.folder).documents)
        return [PlanFile(path, kind) for path, kind in kinds if kind is not None]

    def keys(self, plan: Path) -> dict[str, Any]:
        """As they were typed: every scalar is text."""
        return read_document(self.inside(plan)).data

    def estimate(self, plan: Path, keys: Mapping[str, Any] | None = None) -> Estimate:
        """Check a plan whole against the bench file. No device is touched."""
        path, free_bytes = self.inside(plan), shutil.disk_usage(self.folder).free
        try:
            source = path if keys is None else Document.from_data(keys, path.parent)
            return Estimate(runs.preview(source, runs.open_bench(self.bench_file)), "", free_bytes)
        except (InputError, DeviceError, OSError) as problem:
            return Estimate(None, in_words(problem), free_bytes)

    def variables(self, result: Path) -> list[Variable]:
        return slices.variables(read_result(self.inside(result)))

    def slice(self, result: Path, name: str, index: int = 0) -> Array:
        return slices.slice_of(read_result(self.inside(result)), name, index)

    def inside(self, path: Path | str) -> Path:
        """The absolute path, from one that may start at the data folder."""
        return inside(self.folder, path)


@lru_cache(MOST_FOLDERS)
def _run(folder: Path, stamps: tuple[Stamp | None, ...]) -> Entry:
    view = standing(folder)
    kind: Literal["run", "campaign"] = "campaign" if is_campaign(folder) else "run"
    result_kind, sample = ("", "") if view.result is None else _kind_and_title(view.result)
    # An untitled run is called by its kind, which a week's runs have in common.
    title = view.title if sample in view.title else f"{view.title}: {sample}"
    return Entry(folder, kind, title, _latest(*stamps), view.state, view.result, result_kind)


@lru_cache(MOST_FOLDERS)
def _result(folder: Path, summary: Stamp | None) -> Entry:
    kind, _ = _kind_and_title(folder)
    return Entry(folder, "result", folder.name, _latest(summary), "finished", folder, kind)


def _kind_and_title(folder: Path) -> tuple[str, str]:
    try:
        summary = read_result(folder).summary
    except InputError:
        return "", ""  # opening it says why
    return str(summary.get("kind", "")), str(summary.get("title", ""))


def _latest(*stamps: Stamp | None) -> datetime:
    time_ns = max((each[1] for each in stamps if each is not None), default=0)
    return datetime.fromtimestamp(time_ns / 1e9, UTC)


@lru_cache(MOST_FOLDERS)
def _kind(path: Path, _: Stamp | None) -> str | None:
    try:
        document = read_document(path)
        return None if document.get("plan") is None else plan_kind(document)
    except (InputError, OSError):
        return "" if path.parent.name == PLANS_FOLDER else None
