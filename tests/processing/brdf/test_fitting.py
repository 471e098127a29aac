import numpy as np
import pytest
from pydantic import TypeAdapter, ValidationError

from processing.brdf.fitting import FitChoice, fit_brdf
from processing.brdf.paraboloid import Paraboloid, Rim, pixel_directions
from processing.results.keys import uncertainty_key
from tests.processing.synthetic import lobes, odd_lobes

MIRROR = Paraboloid(focal_length_mm=50.8, diameter_mm=76.2)
PIXELS = pixel_directions(MIRROR, Rim(centre_px=(30, 28), radius_px=33), (56, 64), 1)
OUT = PIXELS.theta_deg, PIXELS.phi_deg
ALL = ("lambert", "phong", "abc", "ggx")


def fitted(models, truth, beam=(0, 0), seed=0, floor=0.003, **more):
    u = np.hypot(floor, 0.01 * np.sqrt(truth))
    brdf = truth + u * np.random.default_rng(seed).normal(size=truth.shape)
    where = {"incidence_deg": beam[0], "incidence_azimuth_deg": beam[1]}
    return fit_brdf(models, 4.0, PIXELS, brdf, u, **where, **more)


def drawn_ggx(seed):
    rng = np.random.default_rng(seed)
    alpha = np.exp(rng.uniform(np.log(0.02), np.log(0.2)))
    truth = {
        "reflectance": rng.uniform(0.2, 0.95),
        "alpha_x": alpha,
        "alpha_y": alpha * rng.uniform(1.3, 4),
        "axis_deg": rng.uniform(0, 180),
    }
    return truth, (rng.uniform(0, 25), rng.uniform(-180, 180))


def test_any_ggx_is_found_at_any_incidence_with_honest_uncertainties():
    errors = []
    for seed in range(8):
        truth, beam = drawn_ggx(seed)
        entry = fitted(["ggx"], lobes.ggx(beam, OUT, **truth), beam, seed).entry
        errors += [(entry[key] - truth[key]) / entry[uncertainty_key(key)] for key in truth]
        assert (entry["misfit"], entry["diffuse"], entry["extrapolated"]) == (0, 0, True)
        whole = lobes.hemisphere(lambda out: lobes.ggx(beam, out, **truth))  # noqa: B023
        assert entry["emissivity"] == pytest.approx(1 - whole, abs=0.004)
    assert 0.6 < np.sqrt(np.mean(np.square(errors))) < 1.4


@pytest.mark.parametrize(
    ("name", "truth"),
    [
        ("phong", {"reflectance": 0.5, "exponent": 80, "diffuse": 0.2}),
        ("abc", {"a_per_sr": 300, "b": 40, "c": 3.6}),  # over five decades, into the noise
    ],
)
def test_the_true_model_is_the_best_of_a_list(name, truth):
    entry = fitted(ALL, getattr(lobes, name)((15, 0), OUT, **truth), (15, 0)).entry
    assert entry["model"] == name
    assert {key: entry[key] for key in truth} == pytest.approx(truth, rel=0.01)
    assert min(other["reduced_chi2"] for other in entry["others"]) > 2 * entry["reduced_chi2"]
    keys = set(entry).union(*entry["others"])
    assert {"exponent_u", "a_u_per_sr", "axis_u_deg"} <= keys


def test_a_dark_diffuser_stays_lambertian_and_its_negative_values_count():
    fit = fitted(["phong", "lambert"], np.full(OUT[0].shape, 0.003 / np.pi))
    assert fit.entry["model"] == "lambert"
    assert fit.entry["reflectance"] == pytest.approx(0.003, abs=3 * fit.entry["reflectance_u"])
    assert np.array_equal(np.isfinite(fit.modelled), PIXELS.on_mirror)
    assert not fit.warnings


def test_a_wrong_model_gets_wider_uncertainties_and_a_warning():
    truth = lobes.ggx((0, 0), OUT, 0.9, 0.08, 0.3)
    right, wrong = (fitted([name], truth) for name in ("ggx", "phong"))
    assert wrong.entry["reflectance_u"] > 30 * right.entry["reflectance_u"]
    assert "misses the BRDF" in wrong.warnings[0]
    error = wrong.entry["emissivity"] - right.entry["emissivity"]
    assert abs(error) < 2 * wrong.entry["emissivity_u"]


def test_the_beams_width_is_taken_out_of_the_lobe():
    steps = np.linspace(-4, 4, 14)
    beams = [(np.hypot(x, y), np.degrees(np.arctan2(y, x))) for x in steps for y in steps]
    truth = np.mean([lobes.ggx(b, OUT, 0.9, 0.03, 0.03) for b in beams if b[0] <= 4.1], axis=0)
    thin, wide = (fitted(["ggx"], truth, beam_cone_deg=cone).entry for cone in (0, 4.1))
    assert [wide["alpha_x"], wide["reflectance"]] == pytest.approx([0.03, 0.9], 0.01)
    assert thin["reduced_chi2"] > 10 * wide["reduced_chi2"]


def test_a_saturated_peak_is_made_up_by_the_model():
    truth = lobes.phong((0, 0), OUT, 0.7, 100, 0.1)
    entry = fitted(["phong"], np.where(truth > 6, np.nan, truth)).entry
    assert entry["hemispherical_reflectance"] == pytest.approx(0.8, abs=0.003)


def test_a_lobe_narrower_than_a_pixel_is_called_so():
    assert "too narrow" in " ".join(fitted(["ggx"], lobes.ggx((0, 0), OUT, 1, 2e-3, 2e-3)).warnings)


def test_a_relative_map_has_no_emissivity_and_a_blank_one_no_model():
    flat = np.ones(OUT[0].shape)
    assert "emissivity" not in fitted(["lambert"], flat, absolute=False).entry
    blank = fitted(ALL, flat * np.nan)
    assert blank.entry["model"] is None
    assert "too few pixels" in blank.warnings[0]


def test_the_key_takes_a_name_or_a_list():
    parse = TypeAdapter(FitChoice).validate_python
    assert (parse("GGX"), parse(["abc", "phong", "abc"])) == (("ggx",), ("abc", "phong"))
    for wrong in ("ward", [], True, [["ggx"]]):
        with pytest.raises(ValidationError):
            parse(wrong)


@pytest.mark.parametrize("draw", odd_lobes.DRAWS)
def test_a_lobe_that_no_model_has_is_still_carried_to_the_hemisphere(draw):
    brdf_of = draw(np.random.default_rng(3))
    entry = fitted(["ggx"], brdf_of(OUT)).entry
    error = entry["hemispherical_reflectance"] - lobes.hemisphere(brdf_of)
    assert entry["misfit"] > 0
    assert abs(error) < min(0.012, 2.5 * entry["emissivity_u"])


def test_a_round_model_does_not_hide_the_axis_of_a_stretched_lobe():
    def brdf_of(out):
        return lobes.ggx((20, 60), out, 0.8, 0.05, 0.2, axis_deg=35)

    entry = fitted(["abc"], brdf_of(OUT), (20, 60)).entry
    assert entry["hemispherical_reflectance"] == pytest.approx(lobes.hemisphere(brdf_of), abs=0.02)
