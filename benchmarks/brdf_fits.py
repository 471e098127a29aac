"""How well fits recover drawn samples, on the reference bench's mirror at 80×64 pixels.

Run it from the project's root: python -m benchmarks.brdf_fits
"""

import numpy as np

from processing.brdf.fitting import fit_brdf
from processing.brdf.paraboloid import Paraboloid, Rim, pixel_directions
from processing.results.keys import uncertainty_key
from tests.processing.synthetic import lobes, odd_lobes

DRAWS = 100
MIRROR = Paraboloid(focal_length_mm=50.8, diameter_mm=76.2)
PIXELS = pixel_directions(MIRROR, Rim(centre_px=(40, 32), radius_px=41), (64, 80), 1)


def fitted(models, brdf_of, beam, rng):
    """The entry, and the error of its hemispherical reflectance."""
    truth = brdf_of((PIXELS.theta_deg, PIXELS.phi_deg))
    u = np.hypot(0.003, 0.01 * np.sqrt(truth))
    brdf = truth + u * rng.normal(size=truth.shape)
    where = {"incidence_deg": beam[0], "incidence_azimuth_deg": beam[1]}
    entry = fit_brdf(models, 4.0, PIXELS, brdf, u, **where).entry
    return entry, entry["hemispherical_reflectance"] - lobes.hemisphere(brdf_of)


def ground_metal(rng):
    alpha = np.exp(rng.uniform(np.log(0.02), np.log(0.2)))
    truth = {
        "reflectance": rng.uniform(0.2, 0.95),
        "alpha_x": alpha,
        "alpha_y": alpha * rng.uniform(1.3, 4),
    }
    axis_deg, beam = rng.uniform(0, 180), (rng.uniform(0, 25), rng.uniform(-180, 180))
    entry, error = fitted(
        ["ggx"], lambda out: lobes.ggx(beam, out, **truth, axis_deg=axis_deg), beam, rng
    )
    worst = max(abs(entry[key] / truth[key] - 1) for key in truth)
    errors = [abs(entry[key] - truth[key]) / entry[uncertainty_key(key)] for key in truth]
    covered = np.mean(np.array(errors) < 2)
    return worst, covered, error, entry["emissivity_u"]


def misfitted(draw, rng):
    entry, error = fitted(["lambert", "phong", "abc", "ggx"], draw(rng), (0, 0), rng)
    return error, entry["emissivity_u"]


def show_emissivity(error, u):
    rms = np.sqrt(np.mean(error**2))
    print(
        f"  emissivity: RMS error {rms:.4f}, worst {np.abs(error).max():.4f},"
        f" within 2 u {np.mean(np.abs(error) < 2 * u):.0%}"
    )


if __name__ == "__main__":
    rng = np.random.default_rng(0)
    worst, covered, error, u = np.array([ground_metal(rng) for _ in range(DRAWS)]).T
    print(f"GGX: worst parameter {worst.max():.2%}, within 2 u {covered.mean():.0%}")
    show_emissivity(error, u)
    for draw in odd_lobes.DRAWS:
        print(draw.__doc__)
        show_emissivity(*np.array([misfitted(draw, rng) for _ in range(DRAWS)]).T)
