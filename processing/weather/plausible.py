"""Whether a scene's temperatures could be those of ground under this weather."""

import numpy as np

from processing.arrays import Array
from processing.weather.weather import DAY_S, HOUR_S, Weather

_FROM_AIR_K = 20.0
"""More than a clear, still night cools foam, or than asphalt keeps after sunset."""
_SUN_K_M2_W = 0.1
"""What the sun adds to a black insulator that loses only 10 W/(m² K)."""


def unlikely_excess_k(weather: Weather, times_s: Array, scene_k: Array) -> float | None:
    """The scene's median rise above the air, if no ground would have it in a third of the frames.

    A third, since a wrong unit may show only at night.
    """
    excess_k = scene_k - np.interp(times_s, weather.times_s, weather.air_k)
    sun_k = _SUN_K_M2_W * np.interp(times_s, weather.times_s, weather.solar_w_m2)
    unlikely = (excess_k < -_FROM_AIR_K) | (excess_k > _FROM_AIR_K + sun_k)
    if not unlikely.any() or unlikely.mean() < 1 / 3:
        return None
    return float(np.median(excess_k[unlikely]))


def hours_of_day_seen(times_s: Array) -> float:
    """24, less the longest stretch of the clock in which no frame was taken."""
    in_day_s = np.sort(times_s % DAY_S)
    return float(DAY_S - np.diff(in_day_s, append=in_day_s[0] + DAY_S).max()) / HOUR_S
