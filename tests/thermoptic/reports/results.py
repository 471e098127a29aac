"""Small results with known answers, made by the real jobs from an ideal camera's frames."""

from html.parser import HTMLParser

import numpy as np

from processing.jobs.run import run_job
from processing.planck import spectral_radiance
from processing.results.reader import read_result
from processing.text.document import Document
from thermoptic.reports.kinds import describe

OFFSET_DL = 2200.0
BAND_UM = (3.0, 5.0)
BEAM_DL_US = 2000.0
FOCAL_MM, DIAMETER_MM = 50.8, 76.2
LEVELS_C = (30, 50, 70, 90, 110, 130)


def process(folder, **job):
    result = folder / "result"
    result.mkdir()
    run_job(Document.from_data(job, folder), result)
    return result


def content_of(folder):
    result = read_result(folder)
    with result.open_dataset() as data:
        return describe(result.summary, data)


def exhibits(content):
    return {each.name: each for each in content.exhibits if each}


def drawn(axes):
    """The values of a map."""
    return axes.images[0].get_array().filled(np.nan)


class Page(HTMLParser):
    """A report as Python's own HTML parser reads it."""

    def __init__(self, path):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.text += data

    def attribute(self, name):
        return [attributes[name] for _, attributes in self.tags if name in attributes]


def rate(temperature_c):
    wavelengths_um = np.linspace(*BAND_UM, 101)
    radiance = spectral_radiance(wavelengths_um, np.asarray(temperature_c)[..., None] + 273.15)
    return 0.5 * np.trapezoid(radiance, wavelengths_um)


def record(folder, name, counts, noise_dl=1.0, **keys):
    noise = np.random.default_rng(list(name.encode())).normal(0, noise_dl, np.shape(counts))
    np.save(folder / f"{name}.npy", (counts + noise).astype(np.float32))
    return {"file": f"{name}.npy", **keys}


def temperature(folder, film_c, spec=None, **keys):
    frames = record(folder, "film", film_c, noise_dl=0, unit="degC", **spec or {})
    return process(folder, kind="temperature", frames=frames, **keys)


def calibration_job(folder, levels_c=LEVELS_C, times_us=(100, 200), errors_k=None):
    rows = ["temperature_c,integration_time_us,signal_dl"]
    for level in levels_c:
        true_rate = rate(level + (errors_k or {}).get(level, 0))
        rows += [f"{level},{t},{min(OFFSET_DL + t * true_rate, 16383):.3f}" for t in times_us]
    (folder / "points.csv").write_text("\n".join(rows), encoding="utf-8")
    keys = {"band_um": BAND_UM, "linear_range_dl": (2000, 12000), "ambient_c": 22}
    return {"kind": "calibration", "table": "points.csv", **keys}


def recorded_calibration(folder, gain, **keys):
    points = []
    for level in LEVELS_C:
        for time_us in (100, 200):
            counts = np.broadcast_to(OFFSET_DL + gain * time_us * rate(level), (8, *gain.shape))
            frames = record(folder, f"{level}-{time_us}", counts, integration_time_us=time_us)
            points.append({"temperature_c": level, "frames": frames})
    limits = {"band_um": BAND_UM, "linear_range_dl": (2000, 12000)}
    return process(folder, kind="calibration", points=points, **limits, **keys)


def atr(folder, emissivity, temperature_c, calibrated=True, **keys):
    """A source at 120 °C, chopped by a blade at 22 °C."""
    falling = np.tile(rate([22, 120]), 8)[:, None, None]

    def seen(name, rho, own_c):
        counts = OFFSET_DL + 200 * (rho * falling + (1 - rho) * rate(own_c))
        return record(folder, name, counts, integration_time_us=200)

    if calibrated:
        (folder / "calibration").mkdir()
        job = calibration_job(folder / "calibration")
        keys["calibration"] = str(process(folder / "calibration", **job))
    mirror = seen("mirror", np.full(emissivity.shape, 0.97), 22) | {"reflectance": 0.97}
    sample = seen("sample", 1 - emissivity, temperature_c)
    return process(folder, kind="atr", mirror=mirror, sample=sample, **keys)


def mirror_rays(size):
    """Unit vectors to a paraboloid that fills a square image, and each pixel's solid angle."""
    pixel_mm = DIAMETER_MM / size
    row, column = (np.indices((size, size)) - (size - 1) / 2) * pixel_mm
    x, z = column, row + FOCAL_MM
    y = (x**2 + z**2) / (2 * FOCAL_MM) - FOCAL_MM / 2
    distance = np.sqrt(x**2 + y**2 + z**2)
    return np.array([x, y, z]) / distance, (pixel_mm / distance) ** 2


def brdf(folder, model, wavelengths_um=(4.0,), absolute=True, size=64, **keys):
    """`model(x, y, wavelength_um)` takes a direction's cosines."""
    (x, y, z), solid_angle = mirror_rays(size)
    time_us = 2000 * (size / 64) ** 2

    def lit(name, values):
        counts = np.minimum(OFFSET_DL + time_us * BEAM_DL_US * values * solid_angle * z, 16383)
        shape = (4, size, size)
        dark = record(folder, "dark", np.full(shape, OFFSET_DL))["file"]
        frames = np.broadcast_to(counts, shape)
        return record(folder, name, frames, integration_time_us=time_us, background=dark)

    points = [
        {"wavelength_um": w, "sample": lit(f"at-{w}", model(x, y, w))} for w in wavelengths_um
    ]
    if absolute:
        keys["standard"] = {"type": "diffuse", "reflectance": 0.94}
        points = [point | {"reference": lit("gold", 0.94 / np.pi)} for point in points]
    return process(
        folder,
        kind="brdf",
        paraboloid={"focal_length_mm": FOCAL_MM, "diameter_mm": DIAMETER_MM, "margin_px": 0},
        rim={"centre_px": [(size - 1) / 2] * 2, "radius_px": size / 2},
        points=points,
        linear_range_dl=(2000, 12000),
        **keys,
    )
