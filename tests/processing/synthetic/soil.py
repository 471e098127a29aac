"""Uniform ground by finite differences, which shares no code with the product's models."""

import numpy as np

from processing.weather.weather import Weather

DAY_S = 86400
SIGMA = 5.670374419e-8
START = np.datetime64("2025-06-01T00:00:00")


def changeable_days(days=2, seed=0, step_s=1200):
    """With passing clouds and a wind that comes and goes."""
    rng = np.random.default_rng(seed)
    times_s = np.arange(0, days * DAY_S + 1, step_s)
    angle = 2 * np.pi * times_s / DAY_S
    cloud = np.clip(np.sin(2.7 * angle + rng.uniform(0, 6)) - 0.3, 0, 1)
    solar = rng.uniform(600, 950) * np.maximum(-np.cos(angle), 0) * (1 - cloud)
    air_k = rng.uniform(280, 300) - 7 * np.cos(angle - 0.7) + times_s / DAY_S
    wind = 2.5 + 1.5 * np.sin(1.6 * angle + rng.uniform(0, 6))
    return Weather(times_s, solar, (0.75 + 0.2 * cloud) * SIGMA * air_k**4, air_k, wind)


def surface_k(weather, times_s, inertia, albedo, emissivity=0.95, scale=1.0, step_s=200):
    """(time, *pixels). With depth in units of √diffusivity, all grounds share one mesh."""
    inertia, albedo = np.broadcast_arrays(inertia, albedo)
    shape, inertia, albedo = inertia.shape, inertia.ravel(), albedo.ravel()
    gaps = 2 * 1.08 ** np.arange(56)
    sizes = np.r_[gaps, 0] / 2 + np.r_[0, gaps] / 2
    difference = np.diff(np.eye(len(sizes)), axis=0)
    stiffness = difference.T @ (difference / gaps[:, None])
    solve = np.linalg.inv(np.diag(1.5 * sizes / step_s) + stiffness)
    carry = solve * sizes / step_s
    series = weather.solar_w_m2, weather.sky_w_m2, weather.air_k, 4 + 3.8 * weather.wind_m_s**0.8

    def march(old, now, end_s):
        """By second-order backward differences."""
        clock_s = np.arange(step_s, end_s + 1, step_s)
        drive, film = np.array([np.interp(clock_s, weather.times_s, s) for s in series]), [now]
        for solar, sky, air_k, h in drive.T:
            free, top = carry @ (2 * now - 0.5 * old), 2 * now[0] - old[0]
            loss = scale * h + 4 * emissivity * SIGMA * top**3
            gain = (
                (1 - albedo) * solar + emissivity * (sky + 3 * SIGMA * top**4) + scale * h * air_k
            )
            flux = (gain - loss * free[0]) / (inertia + loss * solve[0, 0])
            old, now = now, free + solve[:, :1] * flux
            film.append(now)
        return np.array(film)

    old = now = np.full((len(sizes), len(inertia)), weather.air_k.mean())
    for _ in range(8):
        # In the periodic state all depths have one mean, at which the ground gains no heat.
        film = march(old, now, DAY_S)
        means = film[1:].mean(axis=0)
        gained = inertia * (sizes @ (film[-1] - film[0])) / DAY_S
        shift = means[0] - means + gained / (5 + 12 * scale + inertia / 150)
        old, now = film[-2:] + shift
    top = march(old, now, np.max(times_s) + step_s)[:, 0]
    clock_s = step_s * np.arange(len(top))
    return np.array([np.interp(times_s, clock_s, each) for each in top.T]).T.reshape(-1, *shape)


def day_job(folder, weather, times_s, kelvin, **keys):
    """Writes the frames, their times and the weather, and returns the job."""

    def dates(seconds):
        return (START + np.asarray(seconds).astype("timedelta64[s]")).astype(str)

    np.save(folder / "ground.npy", kelvin.astype(np.float32))
    (folder / "times.csv").write_text("\n".join(["time", *dates(times_s)]), encoding="utf-8")
    columns = weather.solar_w_m2, weather.sky_w_m2, weather.air_k - 273.15, weather.wind_m_s
    rows = [",".join(map(str, row)) for row in zip(dates(weather.times_s), *columns, strict=True)]
    header = "time,solar_w_m2,sky_w_m2,air_c,wind_m_s"
    (folder / "weather.csv").write_text("\n".join([header, *rows]), encoding="utf-8")
    frames = {"file": "ground.npy", "unit": "K", "times": "times.csv"}
    job = {"kind": "thermal-inertia", "frames": frames, "weather": "weather.csv"}
    return job | {"emissivity": 0.95} | keys
