"""Files that survive a power cut, and checksums that show they did."""

import errno
import os
import re
import shutil
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import xxhash

from processing.errors import InputError

PARTIAL_SUFFIX = ".partial"
HDF5_FAULTS = (
    OSError,
    LookupError,
    ValueError,
    TypeError,
    RuntimeError,
    OverflowError,
    AttributeError,
    MemoryError,
)
"""What h5py raises, or its answers lead to, when a file is damaged."""
_CHUNK_BYTES = 1 << 20
_SPARE_BYTES = 50_000_000


def checksum(path: Path) -> str:
    """The file's XXH128 hash, as `xxh128sum` prints it. It is faster than any disk."""
    return RunningChecksum(path).finish()


class RunningChecksum:
    """A file's `checksum`, made from the bytes that are read anyway, in whatever order they come.

    A second reading would double the time for a recording that is too large for the system's cache.
    """

    def __init__(self, path: Path) -> None:
        self._path = path
        self._digest = xxhash.xxh3_128()
        self._done = 0
        self._lock = threading.Lock()

    def offer(self, offset: int, data: memoryview) -> None:
        """Take bytes that were read at an offset, if they come next or after a mere header."""
        with self._lock:
            if 0 < offset - self._done <= _CHUNK_BYTES:
                self._read_to(offset)
            if offset <= self._done < offset + len(data):
                self._digest.update(data[self._done - offset :])
                self._done = offset + len(data)

    def finish(self) -> str:
        with self._lock:
            self._read_to(sys.maxsize)
            return f"xxh128:{self._digest.hexdigest()}"

    def _read_to(self, stop: int) -> None:
        with self._path.open("rb", buffering=0) as file:
            file.seek(self._done)
            while chunk := file.read(min(stop - self._done, _CHUNK_BYTES)):
                self._digest.update(chunk)
                self._done += len(chunk)


@contextmanager
def whole_or_absent(path: Path) -> Iterator[Path]:
    """Give a temporary name to write to; on success, flush that to disk and rename it."""
    partial = path.with_name(path.name + PARTIAL_SUFFIX)
    try:
        yield partial
        publish(partial, path)
    finally:
        partial.unlink(missing_ok=True)


def publish(finished: Path, path: Path) -> None:
    """Flush a finished file to disk, then give it its final name."""
    with finished.open("r+b") as file:
        os.fsync(file.fileno())
    finished.replace(path)
    sync_folder(path.parent)


def write_text(path: Path, text: str) -> None:
    with whole_or_absent(path) as partial:
        partial.write_text(text, encoding="utf-8", newline="\n")


def sync_folder(folder: Path) -> None:
    """Make a new name in a folder durable. Windows does so itself, and cannot open a folder."""
    if os.name == "nt":
        return
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    except OSError as problem:
        if problem.errno not in (errno.EINVAL, errno.ENOTSUP):  # some network shares
            raise
    finally:
        os.close(descriptor)


def file_name(text: str) -> str:
    """As close to a user's text as every file system allows."""
    name = re.sub(r"[^A-Za-z0-9.+-]+", "_", text).strip("._") or "unnamed"
    is_windows_device = re.fullmatch(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\..*)?", name)
    return f"_{name}" if is_windows_device else name


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except (FileExistsError, NotADirectoryError):
        raise InputError("a file is in the way of this folder. Choose another.", folder) from None


def require_space(folder: Path, size_bytes: float) -> None:
    """Raise `OSError` unless this much can be written to a folder, which need not exist yet."""
    existing = next(p for p in (folder.absolute(), *folder.absolute().parents) if p.exists())
    free = shutil.disk_usage(existing).free
    if size_bytes + _SPARE_BYTES > free:
        raise OSError(
            errno.ENOSPC,
            f"{readable_size(size_bytes + _SPARE_BYTES)} is needed but {readable_size(free)} is "
            "free. Make room, or choose another disk",
            str(folder),
        )


def readable_size(size_bytes: float) -> str:
    for unit, factor in (("TB", 1e12), ("GB", 1e9), ("MB", 1e6)):
        if size_bytes >= factor:
            return f"{size_bytes / factor:.1f} {unit}"
    return f"{size_bytes / 1e3:.0f} kB"


def check_format_version(found: object, newest: int, what: str, path: Path) -> None:
    """Refuse a file from a later release, whose meaning this one cannot know."""
    if found not in range(1, newest + 1):
        raise InputError(
            f"this {what} has format version {found}, and this thermoptic reads up to {newest}. "
            "Upgrade thermoptic.",
            path,
        )
