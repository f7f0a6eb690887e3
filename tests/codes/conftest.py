import pytest

from hwemu.codes import load_code


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    """Loads text or bytes from a file whose name says nothing."""
    path = tmp_path_factory.mktemp("codes") / "code"

    def load(data, **options):
        path.write_bytes(data if isinstance(data, bytes) else data.encode())
        return load_code(path, **options)

    return load
