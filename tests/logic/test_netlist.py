import numpy as np
from hypothesis import given

from hwemu import Adder, CheckNode, Design
from hwemu.logic.bits import ONE, ZERO
from hwemu.logic.netlist import Tracer
from hwemu.logic.planes import from_planes
from hwemu.logic.verilog import wire_name
from hwemu.units import UNITS
from hwemu.units.values import row_patterns
from tests.designs import dense_batch, units


@given(units(names=tuple(UNITS)))
def test_planes_single_vectors_and_the_netlist_agree(unit):
    batch = dense_batch(unit, 130)
    netlist = unit.netlist()
    outputs = unit.evaluate(batch)
    for name, bus in netlist(unit.planes(batch)).items():
        np.testing.assert_array_equal(from_planes(bus, 130), outputs[name])
    assert unit.evaluate_one(row_patterns(unit.inputs, batch, 129)) == row_patterns(unit.outputs, outputs, 129)
    assert list(netlist.inputs) == list(unit.inputs)
    assert list(netlist.outputs) == list(unit.outputs)
    assert len({*map(wire_name, netlist.names), *unit.inputs, *unit.outputs}) == (
        len(netlist.gates) + len(unit.inputs) + len(unit.outputs)
    )
    assert all(operand < net for net, gate in enumerate(netlist.gates) for operand in gate.operands)


def test_trivial_gates_fold_away():
    (a,) = Tracer().input("a", 1)
    assert [a & a, a | a, a ^ a, a & ~a, a | ~a, a ^ ~a, ~~a] == [a, a, ZERO, ZERO, ONE, ONE, a]
    assert [a & ONE, a & ZERO, a | ONE, a | ZERO, a ^ ZERO, ONE ^ a] == [a, ZERO, ONE, a, a, ~a]


def test_equal_gates_are_shared_within_a_block_but_not_across_blocks():
    tracer = Tracer()
    a, b = tracer.input("x", 2)
    first = a & b
    assert b & a is first
    a | b  # nothing uses it
    tracer.end_block("one", {"y": [first]})
    second = a & b
    tracer.end_block("two", {})
    netlist = tracer.finish({"y": [first, second, ONE]})
    assert netlist.names == ("x[0]", "x[1]", "one.y", "two.g0", "out.g0")
    assert netlist.gate_count == 2


def test_nets_are_named_for_their_steps():
    netlist = Adder(Design(pa=0.1)).netlist()
    assert [netlist.names[net] for net in netlist.outputs["sum"]] == [f"add.sum[{k}]" for k in range(5)]


def test_each_fold_of_a_check_node_has_its_own_operators():
    names = CheckNode(degree=6).netlist().names
    assert sum(name.endswith(".less") for name in names) == sum(name.endswith(".parity") for name in names) == 6 * 4
