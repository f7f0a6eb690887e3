"""No damaged file gives a traceback, a hang or a crash."""

import struct
import subprocess
import sys
import zlib
from pathlib import Path

import numpy as np
import pytest

from hwemu import InputError
from tests.codes.samples import FILES_OF_H, H, mat


@pytest.mark.parametrize("seeds", [(0, 2), pytest.param((3, 100), marks=pytest.mark.slow)])
def test_the_readers_give_a_matrix_or_a_short_error(tmp_path, seeds):
    command = [sys.executable, "-m", "tests.codes.fuzz", *map(str, seeds), tmp_path]
    done = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True, timeout=1800)
    *faults, count = done.stdout.splitlines()
    assert (done.returncode, faults) == (0, []), done.stderr
    assert int(count.split()[0]) > 1000


def changed(data, at, byte):
    return data[:at] + bytes([byte]) + data[at + 1 :]


def test_a_mat_file_that_crashes_scipy_is_refused(read):
    """The type in the tag of its numbers is one that SciPy looks up in a table without a check."""
    with pytest.raises(InputError, match="damaged"):
        read(changed(mat(H=H.astype(float)), 176, 0))


def test_a_mat_file_cannot_ask_for_all_memory(read):
    data = mat(H=np.array([[1, "a"]], object))
    with pytest.raises(InputError, match="damaged"):
        read(data[:160] + struct.pack("<ii", 1 << 15, 1 << 15) + data[168:])


def test_a_mat_file_is_not_unpacked_past_the_limit(read, monkeypatch):
    monkeypatch.setattr("hwemu.codes.formats.recognize.MAX_BYTES", 1 << 20)
    packed = zlib.compress(bytes(2 << 20))
    with pytest.raises(InputError, match="larger than the limit"):
        read(mat() + struct.pack("<II", 15, len(packed)) + packed)


@pytest.mark.parametrize("name", ["mat, struct", "mat, sparse", "mat, compressed"])
@pytest.mark.parametrize("count", [2, pytest.param(100, marks=pytest.mark.slow)])
def test_a_mat_file_with_a_changed_byte_gives_a_matrix_or_a_short_error(read, name, count):
    data = FILES_OF_H[name]
    rng = np.random.default_rng(count)
    for at in rng.integers(128, min(len(data), 400), count):
        try:
            assert read(changed(data, at, rng.integers(256))).edges > 0
        except InputError as error:
            assert "\n" not in str(error) and len(str(error)) < 600
