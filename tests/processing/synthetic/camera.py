"""A photon camera, and the blackbody tables and recordings that calibrate it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import constants
from scipy.integrate import simpson

KELVIN = constants.zero_Celsius
ROOM_C = 22.0
BLACKBODY_EMISSIVITY = 0.98
_SIMPSON = simpson(np.eye(61), dx=1 / 60)
"""The weights of Simpson's rule from 0 to 1."""


@dataclass
class Camera:
    """Counts photons over a band, with a quantum efficiency that has a hump."""

    seed: int = 0
    shape: tuple[int, int] = (32, 40)
    band_um: tuple[float, float] = (3.0, 5.0)
    hump: float = 0.3
    rate_at_100c: float = 8.0
    glow: float = 0.3
    offset_dl: float = 2200.0
    offset_spread_dl: float = 0.0
    gain_spread: float = 0.0
    read_noise_dl: float = 2.0
    shot_gain: float = 1 / 400

    def __post_init__(self):
        self.rng = np.random.default_rng(self.seed)
        self.gain = 1 + self.gain_spread * self.rng.standard_normal(self.shape)
        self.offset = self.offset_dl + self.offset_spread_dl * self.rng.standard_normal(self.shape)
        self.noisiness = np.ones(self.shape)
        self.bad = np.zeros(self.shape, bool)

    def spoil(self, kind, row, column):
        gain, offset, noisiness = {
            "dead": (0, self.offset_dl, 1),
            "zero": (0, 0, 0),
            "stuck": (0, 9000, 0),
            "hot": (0, 16383, 0),
            "flickering": (1, self.offset_dl, 25),
        }[kind]
        at = (row, column)
        self.gain[at], self.offset[at], self.noisiness[at] = gain, offset, noisiness
        self.bad[at] = True

    def spoil_some(self, count):
        kinds = ("dead", "zero", "stuck", "hot", "flickering")
        for index, pixel in enumerate(self.rng.choice(self.bad.size, count, replace=False)):
            self.spoil(kinds[index % len(kinds)], *divmod(pixel, self.shape[1]))

    def efficiency(self, wavelength_um):
        across = (wavelength_um - self.band_um[0]) / (self.band_um[1] - self.band_um[0])
        return 1 + self.hump * np.sin(np.pi * across)

    def _photons(self, temperature_k):
        wavelength_um = np.linspace(*self.band_um, len(_SIMPSON))
        quantum = constants.h * constants.c / (wavelength_um * 1e-6 * constants.k)
        flux = 1 / (wavelength_um**4 * np.expm1(quantum / np.asarray(temperature_k)[..., None]))
        return flux @ (self.efficiency(wavelength_um) * _SIMPSON * np.ptp(self.band_um))

    @cached_property
    def _scale(self):
        return self.rate_at_100c / self._photons(100 + KELVIN)

    def rate(self, temperature_c):
        """DL/µs from an ideal blackbody, without the optics' glow."""
        return self._scale * self._photons(np.asarray(temperature_c, float) + KELVIN)

    def blackbody_rate(self, temperature_c):
        reflected = (1 - BLACKBODY_EMISSIVITY) * self.rate(ROOM_C)
        return BLACKBODY_EMISSIVITY * self.rate(temperature_c) + reflected

    def film(self, rates, time_us, frames=None):
        """A frame for each image in `rates`, or `frames` of one."""
        shape = np.shape(rates) if frames is None else (frames, *self.shape)
        signal = np.broadcast_to(self.gain * time_us * (rates + self.glow), shape)
        sigma = self.noisiness * np.sqrt(self.read_noise_dl**2 + self.shot_gain * signal)
        counts = self.offset + signal + sigma * self.rng.standard_normal(shape)
        return np.clip(np.rint(counts), 0, 16383).astype(np.uint16)

    def save(self, path, rates, time_us, frames=None):
        np.save(path, self.film(rates, time_us, frames))
        return {"file": path.name, "integration_time_us": time_us}

    def calibration_keys(self):
        return {
            "kind": "calibration",
            "band_um": list(self.band_um),
            "linear_range_dl": [2000, 12000],
            "blackbody_emissivity": BLACKBODY_EMISSIVITY,
            "ambient_c": ROOM_C,
        }

    def table_job(self, folder, temperatures_c=range(20, 200, 20), times_us=(100, 300, 1000)):
        """Compressed above 12,000 DL, as a real table is."""
        rows = ["temperature_c,integration_time_us,signal_dl"]
        for temperature_c in temperatures_c:
            for time_us in times_us:
                level = self.offset_dl + time_us * (self.blackbody_rate(temperature_c) + self.glow)
                if level > 12000:
                    level = 12000 + 4383 * np.tanh((level - 12000) / 4383)
                rows.append(f"{temperature_c},{time_us},{level:.3f}")
        (folder / "blackbody.csv").write_text("\n".join(rows) + "\n", encoding="utf-8")
        return self.calibration_keys() | {"table": "blackbody.csv"}

    def recorded_job(
        self, folder, temperatures_c=range(20, 160, 20), times_us=(100, 400), frames=8
    ):
        points = []
        for temperature_c in temperatures_c:
            for time_us in times_us:
                path = folder / f"blackbody-{temperature_c}c-{time_us}us.npy"
                recording = self.save(path, self.blackbody_rate(temperature_c), time_us, frames)
                points.append({"temperature_c": temperature_c, "frames": recording})
        return self.calibration_keys() | {"points": points}
