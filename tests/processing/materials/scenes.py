"""Strips of ground side by side, under a sun and an air that are one sinusoid each."""

import numpy as np

SIDE = 12
DAY_S = 86400
SIGMA = 5.670374e-8


def solar_w_m2(times_s):
    return 200 * (1 - np.cos(2 * np.pi * times_s / DAY_S))


def ground_k(times_s, inertia, albedo):
    """The closed form, linearised about its mean: wind of 2 m/s, air at 290 K, sky of 320 W/m²."""
    h, emissivity, absorbed = 4 + 3.8 * 2**0.8, 0.92, 200 * (1 - albedo)
    mean_k = 290.0
    for _ in range(30):
        mean_k = 290 + (absorbed + emissivity * (320 - SIGMA * mean_k**4)) / h
    s = 2j * np.pi / DAY_S
    admittance = h + 4 * emissivity * SIGMA * mean_k**3 + inertia * np.sqrt(s)
    return mean_k - np.real(absorbed * np.exp(s * times_s) / admittance)


def film_k(grounds, frames=12, days=1, noise_k=0.1, rows=SIDE, seed=0):
    times_s = np.arange(frames) * (days * DAY_S // frames)
    curves_k = np.stack([ground_k(times_s, *each) for each in grounds], axis=1)
    clean_k = np.repeat(curves_k, SIDE, axis=1)[:, None]
    shape = frames, rows, clean_k.shape[2]
    return times_s, clean_k + np.random.default_rng(seed).normal(0, noise_k, shape)


def _dates(times_s):
    return np.datetime64("2025-06-01T00:00:00") + times_s.astype("timedelta64[s]")


def save(folder, times_s, kelvin):
    np.save(folder / "ground.npy", kelvin.astype(np.float32))
    (folder / "times.csv").write_text(
        "\n".join(["time", *map(str, _dates(times_s))]), encoding="utf-8"
    )
    hours_s = np.arange(49) * 1800
    rows = [
        f"{d},{s:.2f},320,16.85,2"
        for d, s in zip(_dates(hours_s), solar_w_m2(hours_s), strict=True)
    ]
    header = "time,solar_w_m2,sky_w_m2,air_c,wind_m_s"
    (folder / "weather.csv").write_text("\n".join([header, *rows]), encoding="utf-8")
    return {"file": "ground.npy", "unit": "K", "times": "times.csv"}


def strip(index, name, side=8):
    return {"name": name, "region": {"x": SIDE * index + 2, "y": 2, "width": side, "height": side}}


def job(folder, film, references, **keys):
    return {"kind": "materials", "frames": save(folder, *film), "references": references, **keys}
