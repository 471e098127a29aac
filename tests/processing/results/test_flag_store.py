import json
from contextlib import closing

import h5py
import numpy as np
import xarray

from processing.results.flags import Flag
from processing.results.writer import IMAGE, ResultWriter


def test_flags_that_repeat_take_little_room_and_all_read_back(tmp_path):
    rng = np.random.default_rng(1)
    bad = np.where(rng.random((64, 80)) < 0.002, Flag.BAD_PIXEL.value, 0).astype(np.uint16)
    flags = np.repeat(bad[None], 30, axis=0)
    flags[[0, -1]] |= Flag.NEAR_END_OF_RECORD.value
    flags[12, 3, 4:9] |= Flag.NO_SOLUTION.value
    with closing(ResultWriter(tmp_path)) as writer:
        writer.image_coordinates(bad.shape)
        writer.coordinate("time", np.arange(30.0))
        writer.declare([], ("time", *IMAGE))
        for place in (slice(0, 7), 7, slice(8, None)):
            writer.write(place, flags[place])
        writer.write_summary({}, {})

    with xarray.open_dataset(tmp_path / "result.nc") as stored:
        np.testing.assert_array_equal(stored["flags"], flags)
    with h5py.File(tmp_path / "result.nc") as file:
        assert file["flags"].id.get_storage_size() < flags.nbytes / 4
    counts = json.loads((tmp_path / "summary.json").read_text(encoding="utf-8"))["flags"]
    assert counts == {flag.meaning: np.count_nonzero(flags & flag.value) for flag in Flag}
