"""Turns a sample's frames into reflectance and temperature, a block at a time, on all cores."""

from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from itertools import chain, pairwise

import numpy as np

from processing.arrays import Array, Flags, Frames, Mask
from processing.atr.chopping import ChopperStates
from processing.atr.kernel import solve_rows
from processing.atr.kernel_types import Constants, Maps, Noise, Outputs, Row, Single, Sums, Timing
from processing.atr.reflectometry import IMPOSSIBLE_SIGMAS, LOWEST_EMISSIVITY
from processing.atr.static import Radiometry
from processing.atr.stencils import stencils
from processing.calibration.calibration import Conversion
from processing.compiled import usual
from processing.cores import threads
from processing.jobs.regions import Region
from processing.lanes import LANES, aligned
from processing.recordings.recording import Recording
from processing.results.flags import BLANKING, Flag, flag_where, flagged
from processing.temperature.line_table import LineTable

SUMS = 7
"""See `Sums`."""
_BLOCK_PIXELS = 10 * 640 * 512
_MOST_BLOCK_FRAMES = 1024
_MOST_THREADS = 16
_PIXELS_FOR_A_THREAD = 100_000


@dataclass(frozen=True)
class Solved:
    """A block of frames. Its arrays are used again once the next block is asked for."""

    place: slice
    pixels: Outputs
    sums: Array
    """(time, area, `SUMS`). The areas are the whole image, and then the regions."""


@dataclass(frozen=True)
class Film:
    recording: Recording
    conversion: Conversion
    states: ChopperStates
    saturated: Mask
    """Frames in which the camera saw too much to tell the chopper's state."""
    radiometry: Radiometry

    def solve(
        self,
        regions: Sequence[Region] = (),
        emissivity: bool = False,
        uncertainties: bool = False,
        apparent: bool = False,
    ) -> Iterator[Solved]:
        """The areas always get their uncertainties. The pixels get theirs on request."""
        recording = self.recording
        rows, columns = recording.image_shape
        width = columns + -columns % LANES
        per_frame = max(rows * width, SUMS * sum(region.height for region in regions))
        length = min(max(_BLOCK_PIXELS // per_frame, 1), _MOST_BLOCK_FRAMES, len(recording))
        wanted = emissivity, uncertainties, apparent
        rooms = [_Room(regions, (length, rows, width), *wanted) for _ in range(2)]
        calibration = self.radiometry.calibration
        table = LineTable.of(None if calibration is None else calibration.curve)
        fixed = self._maps(table.lowest_rate), self._constants(table.lowest_rate), table.lines
        workers = threads(min(_MOST_THREADS, 1 + length * rows * width // _PIXELS_FOR_A_THREAD))
        edges = np.linspace(0, rows, workers + 1).astype(int).tolist()

        # The threads solve one block while the caller stores the one before.
        with ThreadPoolExecutor(workers) as pool:

            def begin(start: int) -> tuple[slice, _Room, list[Future[None]]]:
                place = slice(start, min(start + length, len(recording)))
                room = rooms[start // length % 2]
                arguments = (*self._block(place), *fixed, room.out, room.sums)
                bands = pairwise(edges)
                return (
                    place,
                    room,
                    [pool.submit(solve_rows, _row(width), *b, *arguments) for b in bands],
                )

            begun = chain(map(begin, range(0, len(recording), length)), [None])
            for current, _ in pairwise(begun):
                assert current is not None
                place, room, tasks = current
                for task in tasks:
                    task.result()
                yield room.solved(place, columns)

    def _block(self, place: slice) -> tuple[Frames, Timing]:
        """The block's frames, with those on either side that its stencils reach."""
        stencil = stencils(self.states, place)
        first = min(place.start, int(stencil.frames.min()))
        frames = self.recording.read(first, max(place.stop, int(stencil.frames.max()) + 1))
        with np.errstate(over="ignore"):  # a file may mark no value by the largest number
            kind = np.uint16 if frames.dtype == np.uint16 else np.float32  # each is compiled anew
            frames = _widened(usual(frames.astype(kind, copy=False)), 0)
        saturated = self.saturated[place]
        flags: Flags = flag_where(~stencil.usable & ~saturated, Flag.CHOPPER_FAULT)
        flags |= flag_where(saturated, Flag.ABOVE_LINEAR_RANGE)
        flags |= flag_where(stencil.one_sided, Flag.NEAR_END_OF_RECORD)
        # A frame that has no stencil points at itself, and so keeps its own range flags.
        weights = np.where(stencil.usable[:, None], stencil.weights, 1 / stencil.weights.shape[1])
        return frames, Timing(
            own=np.arange(place.start, place.stop) - first,
            others=stencil.frames - first,
            weights=weights.astype(np.float32),
            noise_gains=np.square(weights).sum(axis=1).astype(np.float32),
            opened=self.states.opened[place],
            flags=flags,
        )

    def _maps(self, lowest_rate: float) -> Maps:
        reference, scale = self.radiometry.reference, self.recording.scale
        mirror, rho_m, veil = reference.rates, reference.reflectance, reference.veil
        dl_per_rate = self.conversion.dl_per_rate
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):  # flagged already
            per_count = scale / (dl_per_rate * veil.share)
            images = (
                (self.conversion.zero_dl + veil.added * dl_per_rate) / scale,
                per_count,
                np.where(
                    flagged(reference.flags, BLANKING), np.nan, per_count * rho_m / mirror.swing
                ),
                self.radiometry.falling - lowest_rate,
                mirror.closed_variance / (per_count * rho_m) ** 2,
                mirror.opened_variance / (per_count * rho_m) ** 2,
            )
            whole = [np.broadcast_to(each, reference.flags.shape) for each in images]
            singles = [_widened(np.array(each, np.float32, order="C"), np.nan) for each in whole]
        flags = _widened(np.ascontiguousarray(reference.flags), Flag.BAD_PIXEL.value)
        return Maps._make([*singles, flags])

    def _constants(self, lowest_rate: float) -> Constants:
        radiometry, scale = self.radiometry, self.recording.scale
        noise, scatter = radiometry.reference.noise, radiometry.scatter
        calibration, unscattered = radiometry.calibration, 1 - scatter.reflectance
        coldest_k, hottest_k = (np.nan, np.nan) if calibration is None else calibration.span_k
        lowest_dl, highest_dl = radiometry.reference.linear_range_dl
        single = np.float32
        return Constants(
            lowest=single(lowest_dl / scale),
            highest=single(highest_dl / scale),
            noise=Noise(
                least=single(noise.read_variance / scale**2),
                at_zero=single(
                    (noise.read_variance - noise.shot_gain * noise.offset_dl) / scale**2
                ),
                per_count=single(noise.shot_gain / scale),
            ),
            impossible_variances=single(IMPOSSIBLE_SIGMAS**2),
            lowest_emissivity=single(LOWEST_EMISSIVITY),
            unscattered=single(unscattered),
            idle_rate=single(scatter.reflectance * scatter.room_rate + unscattered * lowest_rate),
            coldest_k=single(coldest_k),
            hottest_k=single(hottest_k),
            lowest_rate=single(lowest_rate),
            unsolved_flag=np.uint16(0 if calibration is None else Flag.NO_SOLUTION),
        )


def _row(width: int) -> Row:
    row = Row(*aligned((len(Row._fields), width), np.float32))
    row.column[:] = np.arange(width)
    return row


def _widened(images: Frames, filler: float) -> Frames:
    """To a whole number of lanes."""
    if not (missing := -images.shape[-1] % LANES):
        return images
    return np.pad(images, [(0, 0)] * (images.ndim - 1) + [(0, missing)], constant_values=filler)


class _Room:
    """For what the kernel makes of one block: its pixels, and its sums over parts of rows."""

    def __init__(
        self,
        regions: Sequence[Region],
        shape: tuple[int, int, int],
        emissivity: bool,
        uncertainties: bool,
        apparent: bool,
    ) -> None:
        def film(wanted: bool = True) -> Single:
            return aligned(shape if wanted else (0, 0, 0), np.float32)

        optional = film(emissivity), film(uncertainties), film(uncertainties), film(apparent)
        self.out = Outputs(film(), film(), aligned(shape, np.uint16), *optional)
        frames, rows, _ = shape
        strips = [
            (y, region.x, region.x + region.width)
            for region in regions
            for y in range(region.y, region.y + region.height)
        ]
        places = np.array(strips, np.intp).reshape(-1, 3)
        by_row = np.argsort(places[:, 0], kind="stable")
        self.sums = Sums(
            rows=np.zeros((frames, rows, SUMS), np.float32),
            strips=np.zeros((frames, len(strips), SUMS), np.float32),
            firsts=np.searchsorted(places[by_row, 0], np.arange(rows + 1)),
            columns=np.ascontiguousarray(places[by_row, 1:]),
        )
        self._by_region = np.argsort(by_row)
        self._starts = np.cumsum([0, rows, *(region.height for region in regions)])[:-1]

    def solved(self, place: slice, columns: int) -> Solved:
        count = place.stop - place.start
        parts = np.concatenate([self.sums.rows, self.sums.strips[:, self._by_region]], axis=1)
        pixels = Outputs._make(each[:count, :, :columns] for each in self.out)
        return Solved(place, pixels, np.add.reduceat(parts[:count], self._starts, 1, float))
