"""What a job keeps track of while it computes: its inputs, its doubts and its progress."""

from dataclasses import dataclass, field
from pathlib import Path

from processing.errors import InputError
from processing.progress import OnProgress, Progress, ignore_progress
from processing.recordings.listening import listening
from processing.recordings.recording import Recording
from processing.recordings.spec import RecordingSpec
from processing.storage import RunningChecksum
from processing.text.paths import exists, is_pattern

Stamp = tuple[int, int]
"""A file's size in bytes, and its modification time in nanoseconds."""


def stamp(path: Path) -> Stamp | None:
    try:
        status = path.stat()
    except OSError:
        return None  # whoever reads it says why
    return status.st_size, status.st_mtime_ns


@dataclass
class Work:
    on_progress: OnProgress = ignore_progress
    inputs: dict[Path, Stamp | None] = field(default_factory=dict)
    """Every file that was read, in order, as it was first seen. The result has their checksums."""
    patterns: list[Path] = field(default_factory=list)
    """A new file that fits one of these would be read too."""
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    _checksums: dict[Path, RunningChecksum] = field(default_factory=dict)

    def warn(self, text: str) -> None:
        """Say that something may be wrong with the result."""
        if text not in self.warnings:
            self.warnings.append(text)

    def note(self, text: str) -> None:
        """Say what was assumed or left out."""
        if text not in self.notes:
            self.notes.append(text)

    def used(self, *paths: Path) -> None:
        for path in paths:
            self.inputs.setdefault(path, stamp(path))
            self._checksums.setdefault(path, RunningChecksum(path))

    def checksums(self) -> dict[str, str]:
        return {str(path): self._checksums[path].finish() for path in self.inputs}

    def advance(self, done: float, total: float, detail: str = "") -> None:
        self.on_progress(Progress("Processing", done, total, detail))

    def open(self, spec: RecordingSpec) -> Recording:
        with listening(self._seen):
            recording = spec.open()
        self.used(*recording.files)
        if spec.file.is_dir():
            self.patterns.append(spec.file / "part-*.h5")
        elif is_pattern(spec.file) and not exists(spec.file):
            self.patterns.append(spec.file)
        for text in recording.all_warnings():
            self.warn(text)
        return recording.unmarked()

    def open_counts(self, spec: RecordingSpec) -> Recording:
        """Open a recording for a method that needs the camera's raw counts."""
        recording = self.open(spec)
        if recording.unit != "DL":
            raise InputError(
                f"its frames are temperatures ({recording.unit}), and this job needs raw counts. "
                "Record or export the counts.",
                recording.path,
            )
        return recording

    def _seen(self, path: Path, offset: int, data: memoryview) -> None:
        if path in self._checksums:
            self._checksums[path].offer(offset, data)
