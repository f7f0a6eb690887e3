import functools
from pathlib import Path

import pytest

from hwemu import Design, make_unit, write_vectors


@pytest.fixture(scope="session")
def vectors(tmp_path_factory):
    """The folder of a small set, written once."""

    @functools.cache
    def made(unit, count=300, degree=None, **options):
        folder = tmp_path_factory.mktemp(unit)
        write_vectors(make_unit(unit, Design(**options), degree=degree), folder, count=count)
        return folder

    return made


@pytest.fixture
def write(tmp_path):
    def written(name, text):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return written


@pytest.fixture(scope="session")
def examples():
    return Path(__file__).parents[2] / "examples" / "own_rtl"
