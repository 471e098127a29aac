import numpy as np
import pytest

from tests.processing.brdf.test_fitting import OUT, drawn_ggx, fitted
from tests.processing.synthetic import lobes
from thermoptic.overview.readings import _fit
from thermoptic.reports.kinds.brdf_fit import parameters_text


def test_a_fitted_parameter_with_a_unit_keeps_its_uncertainty():
    truth, beam = drawn_ggx(0)
    entry = fitted(["ggx"], lobes.ggx(beam, OUT, **truth), beam).entry
    value, u = {name: pair for name, *pair, _ in _fit(entry, True)}["ggx_axis_deg"]
    assert 0 < u < 1
    assert value == pytest.approx(truth["axis_deg"], abs=4 * u)


def test_the_width_of_a_lobe_that_is_not_there_is_called_undetermined():
    entry = {"model": "phong", "reflectance": 0.0, "reflectance_u": 0.002}
    entry |= {"exponent": 3.0, "exponent_u": 3.6e14, "diffuse": 0.5, "diffuse_u": np.nan}
    text = parameters_text(entry)
    assert text.count("undetermined") == 1
    assert "0.0000 ± 0.0020" in text
