"""Which pairs of references are hard to separate, and what to record so that they are not."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np

from processing.arrays import Indices
from processing.ground.series import Series
from processing.jobs.work import Work
from processing.materials.reference import Reference
from processing.materials.separation import confusion, distance, fewest_moments, fewest_repeats

_LEAST_LISTED, _MOST_LISTED = 5, 50


@dataclass(frozen=True)
class Adviser:
    series: Series
    frames: Indices
    """The one that stands for each moment."""
    singles: Sequence[Reference]
    """The references in those frames alone."""
    goal: float

    def summary(
        self, names: Sequence[str], references: Sequence[Reference], work: Work
    ) -> dict[str, Any]:
        distances = {
            (a, b): distance((references[a], references[b]))
            for a, b in combinations(range(len(names)), 2)
        }
        closest = sorted(distances, key=distances.__getitem__)
        hard = [pair for pair in closest if confusion(distances[pair]) > self.goal]
        if hard:
            first, second = (names[index] for index in hard[0])
            others = f" They are the closest of {len(hard)} such pairs." if hard[1:] else ""
            work.warn(
                f"{first} and {second} are hard to separate.{others} The table of pairs gives "
                "their confusion, and the frames that would help."
            )
        listed = [
            {
                "materials": [names[index] for index in pair],
                "distance": distances[pair],
                "confusion": confusion(distances[pair]),
                "hard": pair in hard,
                "schedule": self._for_pair(*pair),
            }
            for pair in closest[: min(max(len(hard), _LEAST_LISTED), _MOST_LISTED)]
        ]
        return {"hard_pairs": len(hard), "pairs": listed, "shortest_schedule": self._for_all()}

    def _for_pair(self, first: int, second: int) -> dict[str, Any] | None:
        pair = self.singles[first], self.singles[second]
        if moments := fewest_moments([pair], self.goal):
            return self._schedule(moments)
        repeats = fewest_repeats(pair, self.goal)
        return self._schedule(range(len(self.frames)), repeats) if repeats else None

    def _for_all(self) -> dict[str, Any] | None:
        """One schedule for every pair that single frames can separate."""
        pairs = [p for p in combinations(self.singles, 2) if confusion(distance(p)) <= self.goal]
        moments = fewest_moments(pairs, self.goal) if pairs else None
        return self._schedule(moments) | {"pairs": len(pairs)} if moments else None

    def _schedule(self, moments: Sequence[int], repeats: int = 1) -> dict[str, Any]:
        frames, clock = np.sort(self.frames[list(moments)]), None
        if self.series.dates is not None:
            dates = np.datetime_as_string(self.series.dates[frames], "m")
            clock = [str(date).partition("T")[2] for date in dates]
        return {
            "frames": repeats * len(frames),
            "repeats": repeats,
            "frame_numbers": frames,
            "times_s": self.series.times_s[frames] if self.series.is_timed else None,
            "clock": clock,
            "utc_offset_h": self.series.utc_offset_h,
        }
