import re
import shutil
from pathlib import Path

import numpy as np
import pytest

from tests.docs import test_examples
from tests.processing.exchange.conftest import astm_text
from tests.processing.synthetic import lobes
from tests.processing.synthetic.jobs import process, refusal
from thermoptic.reports.figures.sheet import png
from thermoptic.reports.kinds import brdf_file, brdf_fit


def paint(beam, out):
    """Glossier towards grazing incidence."""
    return lobes.ggx(beam, out, 0.04 + beam[0] / 1000, 0.2, 0.2, diffuse=0.1)


@pytest.fixture
def job(tmp_path):
    (tmp_path / "lab.astm").write_text(astm_text(paint), encoding="utf-8")
    return {"kind": "brdf-file", "file": "lab.astm", "fit": "ggx"}


def test_each_wavelength_and_incidence_gets_its_fit_and_the_report_shows_them(tmp_path, job):
    found = process(tmp_path, job | {"fit": ["lambert", "ggx"]})
    blue, red = found.summary["fit"]
    assert (blue["wavelength_um"], blue["model"], blue["incidence_deg"]) == (0.45, "ggx", 10)
    assert [row["reflectance"] for row in red["incidences"]] == pytest.approx([0.1, 0.18], 1e-3)
    assert blue["alpha_x"] == blue["alpha_y"] == pytest.approx(0.2, 1e-3)
    whole = lobes.hemisphere(lambda out: paint((10, 0), out))
    assert blue["emissivity"] == pytest.approx(1 - whole, abs=1e-4)
    assert found["brdf_fit"] == pytest.approx(found["brdf"], rel=1e-3)

    content = brdf_file.describe(found.summary, found.data)
    shown = {each.name: each for each in content.exhibits}
    assert "extrapolated" in content.headlines[-1].remark
    assert [row[0] for row in shown["fitted-models"].rows] == ["GGX", "Lambert"]
    dots, line = shown["plane-of-incidence"].figure.axes[0].lines[:2]
    assert np.interp(dots.get_xdata(), *line.get_data()) == pytest.approx(dots.get_ydata(), 0.01)
    assert png(shown["fit-residuals"].figure)


def test_one_fit_may_serve_all_incidences_and_find_a_stretched_lobe(tmp_path, job):
    text = astm_text(lambda b, o: lobes.ggx(b, o, 0.8, 0.2, 0.4, 150), sides=(-170, 170))
    (tmp_path / "lab.astm").write_text(text, encoding="utf-8")
    (entry,) = process(tmp_path, job | {"joint": True, "wavelength_um": 0.45}).summary["fit"]
    assert [entry[key] for key in ("alpha_y", "axis_deg")] == pytest.approx([0.4, 150], 1e-3)
    assert len({row["alpha_x"] for row in entry["incidences"]}) == 1


def test_too_few_values_are_plotted_without_a_model(tmp_path, job):
    found = process(tmp_path, job | {"incidence_deg": 50, "fit_within_deg": 40})
    assert set(found["incident_theta"].round()) == {50}
    assert "no model" in found.warnings
    assert len(brdf_file.describe(found.summary, found.data).headlines) == 1


def test_a_choice_that_the_file_lacks_is_refused(tmp_path, job):
    assert "It has: 10°, 50°" in refusal(tmp_path, job | {"incidence_deg": 30})
    assert "It has: 0.45 µm, 0.65 µm" in refusal(tmp_path, job | {"wavelength_um": 450})


def test_a_maps_report_marks_the_emissivity_as_extrapolated(ground):
    emissivity = brdf_fit.headlines(ground.summary, 0)[-1]
    assert emissivity.value.startswith(f"{ground.summary['fit'][0]['emissivity']:.4f}"[:4])
    assert "extrapolated" in emissivity.remark
    shown = {each.name: each for each in brdf_fit.exhibits(ground.summary, ground.data, 0)}
    assert re.match(r"ρ = 0\.(60|59).*, axis = 2[45]\.", shown["fitted-models"].rows[0][1])
    assert np.abs(shown["fit-residuals"].figure.axes[0].collections[0].get_array()).max() < 3
    assert brdf_fit.exhibits({}, ground.data, 0) == brdf_fit.headlines({}, 0) == []


def test_the_manual_works(cli, ground, blank_reports):
    shutil.copytree(ground.folder, "ground")
    test_examples.test_every_example_on_the_page_works("methods/brdf-models.md", cli)
    assert '"model": "ggx"' in Path("other-lab/summary.json").read_text(encoding="utf-8")
