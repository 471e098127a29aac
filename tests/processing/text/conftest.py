import pytest


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """Writes text or bytes to a file, and gives its path. Property tests reuse the one file."""
    folder = tmp_path_factory.mktemp("text").resolve()

    def save(content, name="file.txt"):
        path = folder / name
        path.unlink(missing_ok=True)  # or ext4 waits for the disk
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save
