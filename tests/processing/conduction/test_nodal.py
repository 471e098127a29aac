"""`method: nodal` on sheets whose diffusivity and source are known."""

from dataclasses import replace

import numpy as np
import pytest

from tests.processing.synthetic.jobs import process, refusal, rms
from tests.processing.synthetic.plates import STEEL, HeatedPlate, source
from tests.processing.synthetic.sheets import Sheet

SHEET = Sheet()


@pytest.fixture(scope="module")
def even(tmp_path_factory):
    folder = tmp_path_factory.mktemp("nodal")
    return process(folder, SHEET.job(folder, 0.3, method="nodal"))


def test_an_even_plates_figures_come_back(even):
    summary = even.summary
    assert summary["diffusivity_m2_s"] == pytest.approx(5e-5, rel=0.01)
    assert abs(summary["heat_transfer_w_m2k"] - 60) < 4 * summary["heat_transfer_u_w_m2k"] < 60
    assert summary["energy_j"] == pytest.approx(SHEET.power_w.sum() / 50, rel=0.02)
    assert not summary["nodal"]["varies"]
    assert rms(even["flux"] - SHEET.flux_w_m2) < 0.3 * rms(SHEET.flux_w_m2)


def test_the_totals_cover_the_methods_bias_where_noise_is_faint(tmp_path):
    plate = HeatedPlate(STEEL, 0.3, 12.0, pixel_mm=0.9)
    job = plate.job(tmp_path, plate.rise_k(source("chopped", (150, 36, 44), 6e4)), 0.02)
    summary = process(tmp_path, job | {"method": "nodal"}).summary
    error = abs(summary["diffusivity_m2_s"] - plate.diffusivity_m2_s)
    assert 3 * summary["diffusivity_u_m2_s"] < error < 2 * summary["diffusivity_u_total_m2_s"]
    assert abs(summary["heat_transfer_w_m2k"] - 12) < 2 * summary["heat_transfer_u_total_w_m2k"]


def test_the_source_is_found_where_and_when_it_is_on(even):
    is_on, times_s = even["source_on"], even["window"]
    assert np.all(is_on[(times_s > 0.3) & (times_s < 0.95), 16, 19] == 1)
    assert not np.any(is_on[times_s > 1.2] == 1)
    assert not np.any(is_on[:, :, 35:] == 1)
    assert even.summary["source_on_s"] == pytest.approx(0.23, abs=0.1)
    assert even.summary["source_off_s"] == pytest.approx(0.99, abs=0.1)


def test_the_correlation_tells_a_source_from_diffusion(even):
    middle, times_s = even["nodal_correlation"][:, 16, 19], even["window"]
    assert middle[(times_s > 0.45) & (times_s < 0.7)].max() < -0.9
    assert middle[(times_s > 1.25) & (times_s < 1.5)].min() > 0.9


def test_a_graded_diffusivity_is_mapped(tmp_path):
    sheet = replace(SHEET, gradient=0.4)
    result = process(tmp_path, sheet.job(tmp_path, 0.05, method="nodal"))
    assert result.summary["nodal"]["varies"]
    assert result.summary["nodal"]["mapped_share"] > 0.5
    assert rms(result["diffusivity"] / sheet.diffusivity_at(np.arange(44)) - 1) < 0.04


def test_the_plates_edges_need_not_be_in_view(tmp_path):
    crop = {"x": 9, "y": 6, "width": 28, "height": 24}
    result = process(tmp_path, SHEET.job(tmp_path, method="nodal", crop=crop))
    assert result.summary["diffusivity_m2_s"] == pytest.approx(5e-5, rel=0.02)


def test_a_wrong_conductivity_is_warned_of(tmp_path):
    job = SHEET.job(tmp_path, method="nodal")
    job["plate"]["conductivity_w_mk"] = 160
    assert "as if the conductivity were 12" in process(tmp_path, job).warnings


@pytest.mark.parametrize(
    ("sheet", "keys", "said"),
    [
        (SHEET, {"crop": {"x": 0, "y": 0, "width": 10, "height": 10}}, "method: modal"),
        (SHEET, {"regularisation": {"weight_factor": 2}}, "no forward model"),
        (Sheet(frames=40, on=(40, 40)), {}, "too little heat flows"),
    ],
)
def test_what_the_method_cannot_do_is_refused(tmp_path, sheet, keys, said):
    assert said in refusal(tmp_path, sheet.job(tmp_path, method="nodal", **keys))
