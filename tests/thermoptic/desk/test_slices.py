import json

import numpy as np
import xarray

from processing.results.reader import read_result
from thermoptic.desk.slices import variables


def test_a_result_opens_on_what_was_measured_with_its_unit_as_people_write_it(tmp_path):
    units = {"theta": "degree", "rate": "DL us-1", "share": "1", "brdf": "sr-1"}
    images = {name: (("y", "x"), np.ones((2, 2)), {"units": unit}) for name, unit in units.items()}
    xarray.Dataset(images).to_netcdf(tmp_path / "result.nc", engine="h5netcdf")
    summary = json.dumps({"format_version": 1, "kind": "brdf"})
    (tmp_path / "summary.json").write_text(summary, encoding="utf-8")
    shown = [(each.name, each.unit) for each in variables(read_result(tmp_path))]
    assert shown == [("brdf", "sr⁻¹"), ("theta", "°"), ("rate", "DL µs⁻¹"), ("share", "")]
