"""A user's own subclass of `Unit`: its sets open without it, and a branch on a bit is never taken in silence."""

import json
from dataclasses import dataclass

import pytest

from hwemu import Adder, InputError, Unit, VectorSet, write_vectors
from hwemu.units.corners import crossed
from hwemu.units.ports import BIT, Port
from hwemu.units.replay import explain_command


def majority(vote):
    @dataclass(frozen=True)
    class Majority(Unit):
        name = "majority"

        def declare_inputs(self):
            return [Port(name, BIT) for name in "abc"]

        def declare_outputs(self):
            return [Port("vote", BIT)]

        def gates(self, circuit):
            return {"vote": [vote(*map(circuit.bit, "abc"))]}

        def corners(self):
            return {"truth table": crossed(list(self.inputs.values()))}

    return Majority()


@pytest.fixture
def folder(tmp_path):
    return write_vectors(majority(lambda a, b, c: a & b | c & (a ^ b)), tmp_path / "set", exhaustive=True).folder


def test_a_set_opens_with_its_gates_and_commands_take_it_as_a_unit(folder, cli):
    stored = VectorSet.open(folder)
    ((inputs, outputs),) = stored
    assert outputs.vote.tolist() == [0, 0, 0, 1, 0, 1, 1, 1] == stored.unit(**inputs).vote.tolist()
    words = explain_command(stored.unit, {"a": 1, "b": 0, "c": 1}).split()[1:]
    assert json.loads(cli(*words, "--json").out)["outputs"] == {"vote": 1}
    assert "--bits does not apply" in cli(*words, "--bits", 5).err


@pytest.mark.parametrize(("logic", "status"), [("a & b | a & c | b & c", 0), ("a & b | a & c", 1)])
@pytest.mark.needs("iverilog")
def test_cosim_needs_no_class(folder, cli, tmp_path, logic, status):
    (tmp_path / "m.v").write_text(f"module m(input a, b, c, output vote); assign vote = {logic}; endmodule")
    assert cli("cosim", folder, "--rtl", tmp_path / "m.v").status == status


def test_a_set_from_before_gates_were_stored_opens_with_its_vectors(folder):
    manifest = json.loads((folder / "manifest.json").read_text())
    del manifest["sha256"]["unit.json"]
    (folder / "manifest.json").write_text(json.dumps(manifest))
    stored = VectorSet.open(folder)
    assert next(iter(stored))[1].vote.tolist() == [0, 0, 0, 1, 0, 1, 1, 1]
    with pytest.raises(InputError, match="not its gates"):
        stored.unit(a=0, b=0, c=0)


def test_an_integer_is_refused_as_an_output_bit():
    with pytest.raises(InputError, match="give 1 in vote; a constant bit is ZERO or ONE"):
        majority(lambda a, b, c: 1)(a=0, b=0, c=0)


def test_a_subclass_of_a_built_in_unit_does_not_open_as_that_unit(tmp_path):
    class First(Adder):
        def gates(self, circuit):
            return {"sum": circuit.inputs["x"]}

    write_vectors(First(), tmp_path / "set", count=20)
    assert VectorSet.open(tmp_path / "set").unit(x=3, y=4).sum == 3


@pytest.mark.parametrize(
    "vote",
    [
        lambda a, b, c: a if c else b,
        lambda a, b, c: (a and b) or c,
        lambda a, b, c: a if a == b else c,
        lambda a, b, c: max(a, b),
        lambda a, b, c: [a, b][c],
        lambda a, b, c: a ^ 1,
    ],
)
def test_gates_that_look_at_a_bits_value_are_refused_on_every_back_end(vote, tmp_path):
    for use in (
        lambda unit: unit(a=1, b=0, c=1),
        lambda unit: unit.evaluate_one({"a": 1, "b": 0, "c": 1}),
        lambda unit: unit.netlist(),
        lambda unit: write_vectors(unit, tmp_path / "set", exhaustive=True),
    ):
        with pytest.raises(InputError, match=r"test_own_unit.py, line \d+: in the gates of majority: a bit"):
            use(majority(vote))
    assert not (tmp_path / "set").exists()
