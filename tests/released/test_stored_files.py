"""Files as version 1 of each format was written. They are never remade."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from hwemu import Adder, CheckNode, Design, Rtl, VectorSet, cosim, write_vectors
from hwemu.simulation import FailedFrames

STORED = Path(__file__).with_name("version1")
RATES = json.loads((STORED / "rates.json").read_text())


def test_designs_open():
    options = {"bits": 5, "format": "ones", "self_correct": True, "factor": 0.75, "alpha_bits": 6, "gamma_at": "last"}
    assert Design.load(STORED / "design.toml") == Design.preset("p1", **options)
    assert Adder(Design.load(STORED / "table.toml"))(x=1, y=1, error=1).sum == -2


def test_a_unit_s_set_opens_and_is_still_what_the_model_gives():
    stored = VectorSet.open(STORED / "unit")
    ((inputs, outputs),) = stored
    assert stored.count == 12
    assert stored.unit(**inputs).posterior.tolist() == outputs.posterior.tolist()


@pytest.mark.needs("iverilog")
@pytest.mark.parametrize(("name", "count"), [("unit", 12), ("decoder", 3)])
def test_sets_replay(name, count):
    result = cosim(STORED / name)
    assert (result.vectors, result.mismatches) == (count, 0)


@pytest.mark.needs("iverilog")
def test_a_port_map_drives_its_module(tmp_path):
    write_vectors(CheckNode(Design(bits=5, factor=0.75, factor_form="subtract-shifts")), tmp_path, count=50)
    assert cosim(tmp_path, Rtl(port_map=STORED / "ports.toml")).passed


def test_error_rates_plot(cli, tmp_path):
    assert cli("ber", "--compare", STORED / "rates.json", "--no-theory", "--plot", tmp_path / "a.svg").status == 0
    assert (tmp_path / "a.svg").stat().st_size


def test_a_checkpoint_resumes(cli, tmp_path):
    checkpoint = shutil.copy(STORED / "checkpoint.json", tmp_path)
    command = "ber regular:3,6,24 --bsc 0.05 --pa 0.01 --iterations 3 --frames 600 --frame-errors 0 --workers 1"
    (point,) = cli(*command.split(), "--checkpoint", checkpoint, "--json").json["points"]
    assert (point["frames"], point["bit_errors"]) == (600, RATES["points"][0]["bit_errors"])


def test_failed_frames_replay_to_their_stored_errors():
    failed = FailedFrames.load(STORED / "failed.npz")
    assert len(failed.bit_errors) == 2
    assert np.count_nonzero(failed.replay().bits != failed.codewords, axis=1).tolist() == list(failed.bit_errors)
