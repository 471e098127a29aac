import errno
from contextlib import closing

import numpy as np
import pytest

from processing.results.writer import IMAGE, ResultWriter

resource = pytest.importorskip("resource", reason="only POSIX can limit a file's size")


def write_film(folder):
    with closing(ResultWriter(folder)) as writer:
        writer.image_coordinates((64, 64))
        writer.coordinate("time", np.arange(10.0))
        writer.declare(["temperature"], ("time", *IMAGE))
        for frame in range(10):
            writer.write(frame, np.zeros((64, 64), np.uint16), temperature=np.ones((64, 64)))
        writer.store("reflectance", IMAGE, np.ones((64, 64)))
        writer.set_attributes({"job": "x" * 20_000})


def test_a_disk_that_fills_at_any_point_gives_its_own_error(tmp_path):
    write_film(tmp_path)
    size, limits = (
        (tmp_path / "result.nc").stat().st_size,
        resource.getrlimit(resource.RLIMIT_FSIZE),
    )
    for room in [0, *np.geomspace(50, size - 1, 12).astype(int).tolist()]:
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, limits[1]))
        try:
            with pytest.raises(OSError, match=r"result\.nc") as caught:
                write_film(tmp_path)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        assert caught.value.errno == errno.EFBIG
