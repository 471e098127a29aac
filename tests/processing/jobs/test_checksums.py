import json

import numpy as np
import xxhash
from hypothesis import given, settings
from hypothesis import strategies as st

from processing.storage import RunningChecksum
from tests.processing.synthetic.jobs import process

CONTENT = np.random.default_rng(0).bytes(3_000_000)
OFFSETS = st.integers(0, len(CONTENT))


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.lists(st.tuples(OFFSETS, OFFSETS), max_size=5))
def test_reads_in_any_order_end_in_the_whole_files_checksum(tmp_path_factory, reads):
    path = tmp_path_factory.getbasetemp() / "checksummed"
    if not path.exists():
        path.write_bytes(CONTENT)
    running = RunningChecksum(path)
    for start, stop in reads:
        running.offer(start, memoryview(CONTENT)[start:stop])
    assert running.finish() == f"xxh128:{xxhash.xxh3_128_hexdigest(CONTENT)}"


def test_a_job_reads_its_frames_from_the_disk_for_nothing_but_computing(tmp_path, mocker):
    np.save(tmp_path / "film.npy", np.full((50, 8, 8), 300.0))
    read_to, read_again = RunningChecksum._read_to, []

    def counted(running, stop):
        before = running._done
        read_to(running, stop)
        read_again.append(running._done - before)

    mocker.patch.object(RunningChecksum, "_read_to", counted)
    result = process(tmp_path, {"kind": "temperature", "frames": {"file": "film.npy", "unit": "K"}})
    digest = xxhash.xxh3_128_hexdigest((tmp_path / "film.npy").read_bytes())
    assert json.loads(result.data.attrs["inputs"])[str(tmp_path / "film.npy")].endswith(digest)
    assert 0 < sum(read_again) < 1000
