"""Writes result.nc as the values come, and gathers the summary."""

import json
import math
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from processing.arrays import Flags
from processing.results.flag_store import FlagStore
from processing.results.flags import WARNINGS, Flag, flagged, near_end_warning
from processing.results.glossary import meaning
from processing.results.netcdf import NetcdfFile
from processing.results.shielded import ShieldedFile
from processing.storage import require_space

FORMAT_VERSION = 1
DATA_FILE = "result.nc"
SUMMARY_FILE = "summary.json"
REPORT_FILE = "report.html"
IMAGE = ("y", "x")


class ResultWriter:
    """A result in the making. Variables in `unwanted` are passed over without a word."""

    def __init__(self, folder: Path, unwanted: Collection[str] = ()) -> None:
        self.summary: dict[str, Any] = {}
        self._folder = folder
        self._unwanted = set(unwanted)
        self._disk = ShieldedFile(folder / DATA_FILE)
        self._file = NetcdfFile(self._disk)
        self._flags: FlagStore | None = None
        self._flag_counts: Counter[Flag] = Counter()
        self._values = 0
        self._windows: dict[str, tuple[slice, slice]] = {}
        self._saturated_in: Counter[str] = Counter()
        self._near_an_end: set[int] = set()

    def close(self) -> None:
        """Raises the disk's failure, if there was one, in place of any that followed from it."""
        try:
            with self._disk:
                self._file.close()
        finally:
            self._disk.check()

    def set_attributes(self, attributes: Mapping[str, Any]) -> None:
        self._file.set_attributes(attributes)

    def wants(self, name: str) -> bool:
        return name not in self._unwanted

    def leave_out(self, *names: str) -> None:
        self._unwanted.update(names)

    def watch_region(self, name: str, window: tuple[slice, slice]) -> None:
        """Warn if a region loses its brightest pixels, since its mean is then too low."""
        self._windows[name] = window

    def coordinate(self, name: str, values: ArrayLike, **attributes: str) -> None:
        self._file.add_coordinate(name, np.asarray(values), meaning(name)._asdict() | attributes)

    def image_coordinates(self, image_shape: tuple[int, ...]) -> None:
        for name, size in zip(IMAGE, image_shape, strict=True):
            self.coordinate(name, np.arange(size, dtype=np.int32))

    def store(self, name: str, dimensions: Sequence[str], values: ArrayLike, **notes: str) -> None:
        """Write a whole variable, in the precision that it has."""
        if self.wants(name):
            array = np.asarray(values)
            self._create(name, dimensions, array.dtype, notes)[...] = array

    def declare(self, names: Sequence[str], dimensions: Sequence[str], **notes: str) -> None:
        """Make room for `flags` and for single-precision variables, to be filled by `write`."""
        wanted = [name for name in names if self.wants(name)]
        values = math.prod(map(self._file.size, dimensions))
        require_space(self._folder, values * (4 * len(wanted) + 2))
        for name in wanted:
            self._create(name, dimensions, np.dtype(np.float32), notes)
        self._flags = FlagStore(self._file, dimensions)

    def write(self, place: slice | int, flags: Flags, **values: ArrayLike) -> None:
        """Fill part of the declared variables, along their first dimension."""
        for name, part in values.items():
            if self.wants(name):
                self._file[name][place] = np.asarray(part, np.float32)
        assert self._flags is not None
        counts = self._flags.write(place, flags)
        self._disk.check()
        self._flag_counts += counts
        self._values += flags.size
        if counts[Flag.NEAR_END_OF_RECORD]:
            first = place if isinstance(place, int) else place.start or 0
            near = flagged(flags, Flag.NEAR_END_OF_RECORD).any(axis=(-2, -1))
            self._near_an_end.update((first + np.flatnonzero(near)).tolist())
        if counts[Flag.ABOVE_LINEAR_RANGE]:
            for name, window in self._windows.items():
                saturated = flagged(flags[..., *window], Flag.ABOVE_LINEAR_RANGE)
                self._saturated_in[name] += int(np.count_nonzero(saturated))

    def flag_warnings(self) -> list[str]:
        """A sentence for each flag that was set and that the user should know of."""
        warnings = [
            f"{count:,} of {self._values:,} values ({_percent(count / self._values)}) {text}"
            for flag, text in WARNINGS.items()
            if (count := self._flag_counts[flag])
        ] + [
            f"The mean of region {name} leaves out {count:,} values above the linear range."
            for name, count in self._saturated_in.items()
            if count
        ]
        if self._near_an_end:
            warnings.append(near_end_warning(np.array(sorted(self._near_an_end))))
        return warnings

    def write_summary(self, heading: Mapping[str, Any], ending: Mapping[str, Any]) -> None:
        counts = {flag.meaning: self._flag_counts[flag] for flag in Flag}
        summary = _plain({**heading, **self.summary, "flags": counts, **ending})
        text = json.dumps(summary, indent=2, ensure_ascii=False, allow_nan=False)
        (self._folder / SUMMARY_FILE).write_text(text + "\n", encoding="utf-8")

    def _create(
        self, name: str, dimensions: Sequence[str], dtype: np.dtype[Any], notes: Mapping[str, str]
    ) -> Any:
        attributes = meaning(name)._asdict() | dict(notes)
        return self._file.add_variable(name, dimensions, dtype, attributes)


def _percent(share: float) -> str:
    return f"{100 * share:.1f} %" if share >= 0.001 else "under 0.1 %"


def _plain(value: Any) -> Any:
    """The value as JSON can hold it: no NumPy types, and null for NaN."""
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [_plain(item) for item in value]
    if isinstance(value, np.generic):
        value = value.item()
    return None if isinstance(value, float) and not math.isfinite(value) else value
