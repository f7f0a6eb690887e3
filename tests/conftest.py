import contextlib
import functools
import importlib.util
import io
import json
import os
import shutil
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from hwemu import Design, make_unit, write_vectors
from hwemu.cli import run

_PATIENT = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("ci", derandomize=True, max_examples=60, **_PATIENT)
settings.register_profile("long", derandomize=False, max_examples=2000, **_PATIENT)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "ci"))


def pytest_addoption(parser):
    parser.addoption("--slow", action="store_true", help="also run the tests marked slow")
    parser.addoption("--require-tools", action="store_true", help="fail any test that skips for want of a tool")


@pytest.fixture(scope="session", autouse=True)
def _own_cache(tmp_path_factory):
    """Compiled code goes to a folder of this run's, and not among the user's."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("HWEMU_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


def pytest_collection_modifyitems(config, items):
    if not config.getoption("--slow"):
        config.hook.pytest_deselected(items=[item for item in items if item.get_closest_marker("slow")])
        items[:] = [item for item in items if not item.get_closest_marker("slow")]


def installed(tool):
    if tool == "verilator" and not shutil.which("c++"):
        return False
    return bool(shutil.which(tool) or (tool in ("verilator", "cocotb", "pyosys") and importlib.util.find_spec(tool)))


def pytest_runtest_setup(item):
    for marker in item.iter_markers("needs"):
        if missing := [tool for tool in marker.args if not installed(tool)]:
            pytest.skip(f"needs {', '.join(missing)}")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    excused = "HWEMU_TEST_DATA" in str(report.longrepr)
    if report.skipped and not excused and item.config.getoption("--require-tools"):
        report.outcome = "failed"
        report.longrepr = f"skipped under --require-tools: {report.longrepr[-1]}"
    return report


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture(scope="session")
def cli():
    """Runs the command line in this process."""

    def call(*arguments):
        with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.redirect_stderr(io.StringIO()) as err:
            status = run([str(argument) for argument in arguments])
        return Outcome(status, out.getvalue(), err.getvalue())

    return call


@pytest.fixture(scope="session")
def shared():
    """Other people's matrices, logs and curves, which are not part of the project."""
    folder = Path(os.environ.get("HWEMU_TEST_DATA") or Path(__file__).resolve().parents[2] / "shared")
    if not (folder / "codes").is_dir():
        pytest.skip("set HWEMU_TEST_DATA to a folder of third-party data")
    return folder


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
    return Path(__file__).parents[1] / "examples" / "own_rtl"
