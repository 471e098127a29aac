"""The inversion against a dense solve, the best weights, and the scatter of its noise."""

import numpy as np
import pytest

from processing.conduction.inversion import invert
from processing.conduction.modes import Band, ModalFilm
from processing.conduction.tikhonov import Inverse, Record
from processing.conduction.weights import Penalty
from tests.processing.conduction.oracle import errors, response_of
from tests.processing.synthetic.jobs import process, rms
from tests.processing.synthetic.plates import ALUMINIUM, STEEL, HeatedPlate, source

THIN, THICK = HeatedPlate(STEEL, 0.5, 20.0), HeatedPlate(ALUMINIUM, 5.0, cells=60)


def uniform_inverse(plate, frames, penalty, modes=1):
    band = Band(np.arange(modes), np.zeros(modes))
    return Inverse.of(Record(response_of(plate), frames, 0), band, penalty)


@pytest.mark.parametrize("plate", [THIN, THICK])
def test_the_fft_gives_the_dense_solve_even_if_the_source_stays_on(plate):
    frames, weight = 80, 1e-11
    pulses = [plate.rise_k(pulse[:, None, None])[:, 0, 0] for pulse in np.eye(frames)]
    model, roughness = np.array(pulses).T, np.diff(np.eye(frames), axis=0)
    rise = model @ (1e5 * (np.arange(frames) > 30))
    rise += np.random.default_rng(0).normal(0, 0.01, frames)
    dense = np.linalg.solve(model.T @ model + weight * roughness.T @ roughness, model.T @ rise)
    flux, residual, _ = uniform_inverse(plate, frames, Penalty(weight, 1e-3, 1)).solve(rise[None])
    np.testing.assert_allclose(flux[0, 15:-8], dense[15:-8], atol=500)
    np.testing.assert_allclose(flux[0, -8:], 1e5, rtol=0.06)
    np.testing.assert_allclose(residual[0, 15:-2], (rise - model @ dense)[15:-2], atol=3e-3)


def test_the_stated_noise_is_the_scatter_right_to_the_ends():
    inverse = uniform_inverse(THICK, 60, Penalty(1e-10, 0.05, 2), modes=3000)
    flux = inverse.solve(np.random.default_rng(1).normal(size=(3000, 60)))[0]
    sums = np.vstack([np.eye(60), np.ones(60)])
    np.testing.assert_allclose(inverse.variance(sums, 0), np.var(flux @ sums.T, axis=0), rtol=0.1)


@pytest.mark.parametrize(
    ("plate", "name", "noise_k"),
    [(THIN, "smooth", 1.0), (THICK, "steps", 0.02)],
)
def test_the_automatic_weights_are_near_the_best(plate, name, noise_k):
    flux = source(name, (80, 8, 8), 2e6)
    automatic, best = errors(plate, flux, plate.rise_k(flux), noise_k, seed=2)
    assert automatic < 1.2 * best < 1


@pytest.mark.parametrize("stripes", [0, 2])
def test_bands_of_noise_are_dropped_even_if_the_columns_flicker(stripes):
    random = np.random.default_rng(3)
    noise_k = random.normal(size=(120, 16, 20)) + stripes * random.normal(size=(120, 1, 20))
    found = invert(ModalFilm.of(noise_k, 0.001, 0.02, 60), response_of(THICK))
    assert sum(fit.penalty is not None for fit in found.fits[1:]) <= stripes


@pytest.mark.parametrize(("pixel_mm", "spread"), [(0.3, 0.003), (1.0, 0.01), (2.0, 0.03)])
def test_uneven_gains_are_not_taken_for_detail_that_the_plate_damped(tmp_path, pixel_mm, spread):
    plate = HeatedPlate(ALUMINIUM, 5.0, cells=12, pixel_mm=pixel_mm)
    flux = source("smooth", (80, 40, 48), 5e5)
    rise_k = plate.rise_k(flux)
    even = process(tmp_path, plate.job(tmp_path, rise_k, 0.02))
    rise_k *= np.random.default_rng(0).normal(1, spread, rise_k.shape[1:])
    uneven = process(tmp_path, plate.job(tmp_path, rise_k, 0.02))
    assert rms(uneven["flux"] - flux) < rms(even["flux"] - flux) + 0.3 * rms(flux)
    assert "pattern" in uneven.notes
    assert "pattern" not in even.notes


def test_uneven_gains_of_small_pixels_are_not_taken_for_a_thin_plates_flux(tmp_path):
    plate = HeatedPlate(ALUMINIUM, 1.0, pixel_mm=0.25)
    flux = source("smooth", (80, 40, 48), 1e5)
    rise_k = plate.rise_k(flux) * np.random.default_rng(0).normal(1, 0.005, flux.shape[1:])
    job = plate.job(tmp_path, rise_k, 0.02, conductivity_w_mk=ALUMINIUM["conductivity_w_mk"])
    result = process(tmp_path, job)
    assert rms(result["flux"] - flux) < 0.2 * rms(flux)
    assert "pattern" in result.notes
