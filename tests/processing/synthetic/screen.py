"""A pinhole camera that films a tilted screen, which a changing sample lights."""

import numpy as np
from scipy.spatial.transform import Rotation

from tests.processing.synthetic.camera import Camera

MIRROR_REFLECTANCE = 0.98
MIRROR_W = 200.0
RATE_HZ = 20.0


def unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


class ScreenScene:
    """Traced by rays: a pixel's count follows the irradiance at its centre. No area is used."""

    def __init__(self, seed=0, shape=(48, 64), frames=6, **camera):
        rng = np.random.default_rng(seed)
        self.camera = Camera(seed=seed, shape=shape, **camera)
        self.times_s = np.arange(frames) / RATE_HZ
        self.hole_mm = np.array([0, 0, rng.uniform(250, 400)])
        self.normal = unit(np.array([*rng.uniform(-0.3, 0.3, 2), 1]))
        self.eye_mm = np.array([*rng.uniform(-250, 250, 2), self.hole_mm[2] - 800])
        aim, _ = Rotation.align_vectors([self.hole_mm - self.eye_mm], [[0, 0, 1]])
        self.turn = aim * Rotation.from_euler("z", rng.uniform(0, 360), degrees=True)
        self.flip = rng.choice([-1, 1])
        self.width = rng.uniform(0.15, 0.3)
        self.points_mm = self.trace(*np.indices(shape)[::-1])
        self.distance_mm = np.linalg.norm(self.points_mm, axis=-1)
        self.rays = unit(self.points_mm)
        self.in_hole = np.linalg.norm(self.points_mm - self.hole_mm, axis=-1) < 20

    def trace(self, column, row):
        rows, columns = self.camera.shape
        x, y = self.flip * (column - columns / 2), row - rows / 2
        ray = np.stack([x, y, np.full(np.shape(x), 1.8 * columns)], -1) @ self.turn.as_matrix().T
        reach = (self.hole_mm - self.eye_mm) @ self.normal / (ray @ self.normal)
        return self.eye_mm + reach[..., None] * ray

    def power_w(self, times_s):
        return 800 + 1000 * np.asarray(times_s)

    @property
    def brdf(self):
        """A lobe that fades over a diffuse floor."""
        lobe = np.exp(-(1 - self.rays[..., 2] ** 2) / (2 * self.width**2))
        return 0.08 + 0.8 * lobe * np.exp(-4 * self.times_s)[:, None, None]

    def rate(self, intensity_w_sr):
        irradiance = intensity_w_sr * np.abs(self.rays @ self.normal) / self.distance_mm**2
        return np.where(self.in_hole, 0, 0.007 * self.hole_mm[2] ** 2 * irradiance)

    def mirror_rate(self, at=(0.22, 0.3), width=0.025):
        """A narrow Fisher distribution about a pixel's direction, which holds all the power."""
        rows, columns = self.camera.shape
        axis, kappa = unit(self.trace(at[0] * columns, at[1] * rows)), 1 / width**2
        density = kappa / (2 * np.pi) * np.exp(kappa * (self.rays @ axis - 1))
        return self.rate(MIRROR_REFLECTANCE * MIRROR_W * density)

    def lit(self, folder, name, rate, time_us, frames=None):
        dark = self.camera.save(folder / f"{name}-off.npy", 0.0, time_us, 8)
        recording = self.camera.save(folder / f"{name}.npy", rate, time_us, frames)
        return recording | {"background": dark["file"]}

    def job(self, folder, marks=4):
        rows, columns = self.camera.shape
        places = np.array(
            [[0.1, 0.1], [0.9, 0.15], [0.85, 0.9], [0.1, 0.8], [0.4, 0.3], [0.7, 0.5]]
        )
        marks_px = places[:marks] * (columns, rows)
        log = [
            f"{time_s},{self.power_w(time_s)}" for time_s in (-0.1, 0.13, self.times_s[-1] + 0.1)
        ]
        (folder / "power.csv").write_text("\n".join(["time_s,power_w", *log]), encoding="utf-8")
        intensity = self.brdf * self.rays[..., 2] * self.power_w(self.times_s)[:, None, None]
        sample = self.lit(folder, "sample", self.rate(intensity), 1000)
        return {
            "kind": "screen-brdf",
            "screen": {
                "marks_px": marks_px.tolist(),
                "marks_mm": self.trace(*marks_px.T).tolist(),
                "hole": {"centre_mm": self.hole_mm.tolist(), "diameter_mm": 40},
            },
            "standard": {"type": "mirror", "reflectance": MIRROR_REFLECTANCE},
            "reference": self.lit(folder, "mirror", self.mirror_rate(), 20, 8)
            | {"power_w": MIRROR_W},
            "sample": sample | {"frame_rate_hz": RATE_HZ, "power": "power.csv"},
        }
