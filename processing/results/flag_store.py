"""A result's `flags`, and how often each was set.

A film's flags mostly repeat from frame to frame. Such frames are counted and compressed only once,
which spares the disk a fifth of its work.
"""

import math
import zlib
from collections import Counter
from collections.abc import Sequence

import numpy as np

from processing.arrays import Flags
from processing.results.flags import Flag, flagged
from processing.results.netcdf import NetcdfFile

_LEAST_PIXELS_TO_COMPRESS = 64 * 64
_NOT_COMPRESSED = 1
"""HDF5's mark on a chunk that skipped its first filter."""


class FlagStore:
    def __init__(self, file: NetcdfFile, dimensions: Sequence[str]) -> None:
        shape = tuple(map(file.size, dimensions))
        self._by_frame = len(shape) == 3 and math.prod(shape[1:]) >= _LEAST_PIXELS_TO_COMPRESS
        legend = {
            "units": "1",
            "long_name": "why a value is missing or doubtful",
            "flag_masks": np.array([flag.value for flag in Flag], np.uint16),
            "flag_meanings": " ".join(flag.meaning for flag in Flag),
        }
        self._variable = file.add_variable(
            "flags", dimensions, np.dtype(np.uint16), legend, compressed=self._by_frame
        )
        self._last = b""
        self._last_packed: bytes | None = None
        self._last_counts: Counter[Flag] = Counter()

    def write(self, place: slice | int, flags: Flags) -> Counter[Flag]:
        """Along the first dimension. Gives how often each flag is set in this part."""
        if self._by_frame:
            chosen = range(len(self._variable))[place]
            numbers = [chosen] if isinstance(chosen, int) else chosen
            frames = np.broadcast_to(flags, (len(numbers), *self._variable.shape[1:]))
            return sum(map(self._write_frame, numbers, frames), Counter())
        self._variable[place] = flags
        return _counted(flags)

    def _write_frame(self, number: int, flags: Flags) -> Counter[Flag]:
        """To compress flags that keep changing would take longer than to write them."""
        plain = flags.astype(np.uint16, copy=False).tobytes()
        if plain == self._last:
            self._last_packed = self._last_packed or zlib.compress(plain, 1)
            self._variable.id.write_direct_chunk((number, 0, 0), self._last_packed)
        else:
            self._last, self._last_packed, self._last_counts = plain, None, _counted(flags)
            self._variable.id.write_direct_chunk((number, 0, 0), plain, _NOT_COMPRESSED)
        return self._last_counts


def _counted(flags: Flags) -> Counter[Flag]:
    present = Flag(int(np.bitwise_or.reduce(flags, axis=None)))
    return Counter({flag: int(np.count_nonzero(flagged(flags, flag))) for flag in present})
