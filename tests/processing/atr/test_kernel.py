"""The compiled kernel against the plain formulas in double precision, on counts gone wild."""

from dataclasses import replace

import numpy as np
import pytest

from processing.atr import dynamic
from processing.atr.reflectometry import Chopped, Scatter, emitted_rate, reflectance
from processing.atr.stencils import stencils
from processing.jobs.regions import Region
from processing.results.flags import BLANKING, Flag, flag_where, flagged
from tests.processing.atr.heating import film_job, heating
from tests.processing.synthetic.camera import Camera
from tests.processing.synthetic.jobs import process

FRAMES = 16


def wild_film(seed, width, calibration, folder, mocker):
    rng = np.random.default_rng(seed)
    camera = Camera(seed, (16, width))
    camera.spoil_some(3)
    watched = mocker.spy(dynamic, "write_film")
    job = film_job(heating(camera, FRAMES), folder)
    process(folder, job | {"calibration": calibration})
    film = watched.call_args.args[0]
    frames = film.recording.read(0, FRAMES).copy()
    is_wild = rng.random(frames.shape) < 0.02
    frames[is_wild] = rng.integers(1500, 13000, is_wild.sum())
    return replace(
        film,
        recording=replace(film.recording, read=lambda start, stop: frames[start:stop]),
        radiometry=replace(film.radiometry, scatter=Scatter(0.03, 0, rng.uniform(0, 2))),
    )


def plainly(film):
    radiometry, stencil = film.radiometry, stencils(film.states, slice(0, FRAMES))
    reference, curve = radiometry.reference, radiometry.calibration.curve
    own = film.recording.read(0, FRAMES).astype(float)
    other = np.einsum("tp,tpyx->tyx", stencil.weights, own[stencil.frames])
    gains = np.sum(stencil.weights**2, axis=1)[:, None, None]
    variances = np.array([reference.noise.variance(own), gains * reference.noise.variance(other)])
    rates = np.array([film.conversion.rate(own), film.conversion.rate(other)])
    is_open = film.states.opened[:, None, None]
    sample = Chopped(
        *np.where(is_open, rates[::-1], rates),
        *np.where(is_open, variances[::-1], variances) / film.conversion.dl_per_rate**2,
    )
    standard = reference.rates, reference.reflectance
    rho, rho_u = reflectance(sample, *standard)
    rate, rate_u = emitted_rate(sample, *standard, radiometry.mirror_rate, radiometry.scatter)

    lowest, highest = reference.linear_range_dl
    peak = np.maximum(own, own[stencil.frames].max(axis=1))
    flags = flag_where(peak > highest, Flag.ABOVE_LINEAR_RANGE)
    flags |= flag_where(np.minimum(own, other) < lowest, Flag.BELOW_LINEAR_RANGE)
    flags = np.where(flagged(reference.flags, Flag.BAD_PIXEL), 0, flags) | reference.flags
    flags |= flag_where(stencil.one_sided, Flag.NEAR_END_OF_RECORD)[:, None, None]
    is_impossible = (np.maximum(-rho, rho - 1) > 5 * rho_u) & ~flagged(flags, BLANKING)
    flags |= flag_where(is_impossible, Flag.NO_SOLUTION)
    rho, rho_u, rate = (np.where(flagged(flags, BLANKING), np.nan, v) for v in (rho, rho_u, rate))
    kelvin = curve.temperature_k(rate)
    flags |= flag_where(0.97 - rho < 0.02, Flag.LOW_EMISSIVITY)
    flags |= flag_where(np.isfinite(rate) & np.isnan(kelvin), Flag.NO_SOLUTION)
    flags |= radiometry.calibration.span_flags(kelvin)
    return rho, rho_u, kelvin, rate_u / curve.slope(kelvin), flags


@pytest.mark.parametrize(("seed", "width"), [(1, 24), (2, 21)])
def test_values_flags_and_sums_are_those_of_the_formulas(
    seed, width, calibration, tmp_path, mocker
):
    film = wild_film(seed, width, calibration, tmp_path, mocker)
    with np.errstate(divide="ignore", invalid="ignore"):
        rho, rho_u, kelvin, kelvin_u, flags = plainly(film)
    regions = [Region(x=3, y=2, width=width - 3, height=9), Region(x=9, y=5, width=2, height=11)]
    (solved,) = film.solve(regions, uncertainties=True)

    possible = Flag.ABOVE_LINEAR_RANGE | Flag.BELOW_LINEAR_RANGE | Flag.NO_SOLUTION
    assert possible | Flag.OUTSIDE_CALIBRATION in Flag(int(np.bitwise_or.reduce(flags, None)))
    np.testing.assert_array_equal(solved.pixels.flags, flags)
    np.testing.assert_allclose(solved.pixels.reflectance, rho, atol=1e-5)
    np.testing.assert_allclose(solved.pixels.reflectance_u, rho_u, rtol=1e-4)
    np.testing.assert_allclose(solved.pixels.temperature, kelvin, rtol=2e-5)
    np.testing.assert_allclose(solved.pixels.temperature_u, kelvin_u, rtol=5e-3)
    for area, window in enumerate([np.s_[:, :], *(region.window for region in regions)]):
        parts = np.isfinite(rho), rho, rho_u**2, np.isfinite(kelvin), kelvin, kelvin_u**2
        sums = np.transpose([np.nansum(each[:, *window], axis=(1, 2)) for each in parts])
        np.testing.assert_array_equal(solved.sums[:, area, [0, 3]], sums[:, [0, 3]])
        np.testing.assert_allclose(solved.sums[:, area, [1, 2, 4]], sums[:, [1, 2, 4]], rtol=1e-4)
        np.testing.assert_allclose(solved.sums[:, area, 5], sums[:, 5], rtol=1e-2)
