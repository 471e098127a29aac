"""Finds the integration time, and the attenuator, that fill the camera's linear range."""

import math
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, field
from functools import reduce

import numpy as np

from acquisition.steps.brightness import Image, peak_dl, stuck_pixels
from acquisition.steps.stage import Rehearsal, Session
from acquisition.steps.step import Cost, DeviceStep, Outcome
from drivers.errors import DeviceError
from drivers.interfaces.camera import Camera
from drivers.interfaces.filter import Filter
from processing.errors import InputError
from processing.text.models import Fraction, Name, PositiveSpan

_MOST_TRIALS = 14
_CLOSE_ENOUGH = 0.05
# Enough to see both states of a chopper, also if a frame is lost.
_TRIAL_FRAMES = 4
_TYPICAL_S = 3.0
# An attenuator is taken out only if that leaves this much room above the shortest time.
_ROOM = 1.5


@dataclass(frozen=True)
class Exposure:
    time_us: float
    peak_dl: float
    ideal_us: float
    """The time that would reach the target, if any were allowed."""
    is_tight: bool = False
    """Nearer the range's end than the target, so that a few pixels may pass it."""


def search_exposure(
    measure: Callable[[float], float], limits_us: tuple[float, float], target: float, high: float
) -> Exposure | None:
    """Approach the target from below. None if even the shortest time is above `high`.

    `measure` gives the peak in DL at an integration time, and is linear up to `high`.
    """
    shortest, longest = limits_us
    first_dl = measure(shortest)
    if first_dl > high:
        return None
    best = Exposure(shortest, first_dl, shortest, is_tight=first_dl > (target + high) / 2)
    if first_dl >= target or longest <= shortest:
        return best
    time_us, too_long_us = min(8 * shortest, longest), math.inf
    for _ in range(_MOST_TRIALS):
        level_dl = measure(time_us)
        if level_dl > high:
            too_long_us, ideal_us = time_us, math.sqrt(shortest * time_us)
        else:
            slope = (level_dl - first_dl) / (time_us - shortest)
            ideal_us = shortest + (target - first_dl) / slope if slope > 0 else math.inf
            best = Exposure(time_us, level_dl, ideal_us)
        next_us = min(float(f"{min(ideal_us, 0.9 * too_long_us):.3g}"), longest)
        if next_us <= shortest or (level_dl <= high and abs(next_us / time_us - 1) < _CLOSE_ENOUGH):
            break
        time_us = next_us
    return best


def expose(session: Session, camera: Camera, time_us: float | None) -> float | None:
    """Set the integration time (None keeps it) and return it. The operator sets what we cannot."""
    if camera.controls_exposure():
        if time_us is None:
            return camera.integration_time_us()
        return camera.set_integration_time(time_us)
    if camera.pixel_scale()[0] != "DL":
        return None
    operator = session.bench.context.operator
    present_us = camera.integration_time_us() or session.told_us
    if time_us is not None and not math.isclose(time_us, present_us or 0, rel_tol=1e-3):
        operator.confirm(f"In the camera's own software, set the integration to {time_us:g} µs.")
        session.told_us = time_us
    elif present_us is None:
        answer_us = operator.ask_number("What is the camera's integration time, in µs?")
        camera.check_integration_time(answer_us, camera.frame_rate_hz())
        session.told_us = answer_us
    return camera.integration_time_us() or session.told_us


@dataclass(frozen=True)
class FindExposure(DeviceStep):
    """Find how to record what is in view now. `Record` takes it by its name."""

    name: Name = "exposure"
    fill: Fraction = field(default=0.8, kw_only=True)
    """The share of the linear range that the brightest part of the image is to reach."""
    within_us: PositiveSpan | float | None = field(default=None, kw_only=True)
    """The integration times to choose from, or the only one. Left out: the camera's."""
    like: tuple[str, ...] = field(default=(), kw_only=True)
    """Earlier recordings, such as a calibration's, whose integration times it must stay among."""
    attenuate: bool = field(default=False, kw_only=True)
    """Use the filter where the shortest time is too long."""

    def __str__(self) -> str:
        return f"Find the exposure: {self.name}"

    @property
    def gives(self) -> str:
        return self.name

    def rehearse(self, rehearsal: Rehearsal) -> Cost:
        camera = rehearsal.device("camera", self.device)
        rate_hz = rehearsal.settings.get(camera.name, camera.settings.frame_rate_hz)
        if isinstance(self.within_us, float | int):
            camera.check_integration_time(self.within_us, rate_hz)
        self._limits_us(camera, rate_hz, [])
        if self.attenuate:
            rehearsal.device("filter")
        return Cost(_TYPICAL_S)

    def perform(self, session: Session) -> Outcome:
        camera = session.device("camera", self.device)
        if camera.pixel_scale()[0] != "DL":
            return {"integration_time_us": None}
        earlier = [session.outcomes[name] for name in self.like if name in session.outcomes]
        trusted_us = [each["integration_time_us"] for each in earlier if not each["saturated"]]
        limits_us = self._limits_us(camera, camera.frame_rate_hz(), trusted_us)
        if not camera.controls_exposure() and limits_us[0] < limits_us[1]:
            fixed_us = expose(session, camera, None) or limits_us[0]
            limits_us = fixed_us, fixed_us

        def search() -> Exposure | None:
            return self._search(session, camera, limits_us)

        wheel = session.device("filter") if self.attenuate else None
        found = search() if wheel is None else _with_best_filter(wheel, search, limits_us[0])
        if found is None:
            raise DeviceError(
                camera.name,
                f"is above its linear range even at {limits_us[0]:g} µs ({self.name}). "
                "Dim the source, add an attenuator, or allow a shorter integration time.",
            )
        return {
            "camera": camera.name,
            "integration_time_us": found.time_us,
            "shortest_us": limits_us[0],
            "peak_dl": found.peak_dl,
            "filter": None if wheel is None else wheel.position(),
        }

    def _limits_us(
        self, camera: Camera, rate_hz: float, trusted_us: list[float]
    ) -> tuple[float, float]:
        allowed = camera.integration_limits_us(rate_hz)
        wanted = trusted_us or np.atleast_1d(self.within_us or allowed).tolist()
        shortest, longest = max(allowed[0], min(wanted)), min(allowed[1], max(wanted))
        if shortest > longest:
            raise InputError(
                f"the integration time must be within {min(wanted):g} to {max(wanted):g} µs, but "
                f"at {rate_hz:g} Hz the camera allows {allowed[0]:g} to {allowed[1]:g} µs. "
                "Lower the rate, or calibrate at other times."
            )
        return shortest, longest

    def _search(
        self, session: Session, camera: Camera, limits_us: tuple[float, float]
    ) -> Exposure | None:
        low, high = camera.settings.linear_range_dl
        stuck = None

        def measure(time_us: float) -> float:
            nonlocal stuck
            expose(session, camera, time_us)
            image = _brightest(camera)
            # Only at the first and shortest time are a stuck pixel's neighbours surely dark.
            stuck = stuck_pixels(image, high) if stuck is None else stuck
            return peak_dl(image, stuck)

        return search_exposure(measure, limits_us, low + self.fill * (high - low), high)


def _brightest(camera: Camera) -> Image:
    with closing(camera.frames(_TRIAL_FRAMES)) as frames:
        return reduce(np.maximum, (frame.pixels for frame in frames))


def _with_best_filter(
    wheel: Filter, search: Callable[[], Exposure | None], shortest_us: float
) -> Exposure | None:
    """Leaves the clearest position that works in the beam, since an attenuator adds its error."""
    shares = wheel.settings.positions
    untried = sorted(shares, key=lambda position: -shares[position])
    position: str | None = wheel.position() or untried[0]
    best: tuple[str, Exposure] | None = None
    while position is not None:
        wheel.select(position)
        found, here = search(), shares[position]
        if found is None or found.is_tight:
            if found is not None and (best is None or best[1].is_tight):
                best = position, found
            untried = [other for other in untried if shares[other] < here]
        else:
            best = position, found
            clearest = here * found.ideal_us / (_ROOM * shortest_us)
            if found.time_us == shortest_us:  # a single time says nothing of the slope
                clearest = math.inf
            untried = [other for other in untried if here < shares[other] <= clearest]
        position = untried[0] if untried else None
    if best is None:
        return None
    wheel.select(best[0])
    return best[1]
