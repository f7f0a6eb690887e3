import subprocess
import sys
from pathlib import Path

import pytest

from hwemu import VectorSet, cosim

READY = Path(__file__).parents[2] / "vectors"
SETS = sorted(path.parent for path in READY.glob("*/*/*/manifest.json"))


def contents(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.glob("*/*/*/*")}


def test_the_ready_sets_are_remade_byte_for_byte(tmp_path):
    subprocess.run([sys.executable, READY / "remake.py", tmp_path], check=True)
    remade = contents(tmp_path)
    kept = contents(READY)
    assert len(SETS) == 2 * 3 * 7
    assert [name for name in remade | kept if remade.get(name) != kept.get(name)] == []
    assert sum(map(len, kept.values())) < 2_000_000


def test_each_ready_set_holds_all_its_corner_cases():
    assert all(held == total for folder in SETS for held, total in VectorSet.open(folder).corners.values())


@pytest.mark.needs("iverilog")
@pytest.mark.parametrize("folder", SETS, ids=lambda folder: "-".join(folder.parts[-3:]))
def test_the_models_pass_each_ready_set(folder):
    assert cosim(folder).passed
