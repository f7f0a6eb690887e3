"""The decoder's cheaper circuits equal the units' own gates."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pysat.solvers import Solver

from hwemu import Adder, Design, Layer
from hwemu.decoders import nodes
from hwemu.decoders.draws import Draws, keyed_streams
from hwemu.decoders.lanes import write_lanes
from hwemu.decoders.machine import Machine
from hwemu.decoders.schedule import FRESH, Schedule
from hwemu.logic.bits import any_of
from hwemu.logic.engine.routine import ALL_ONES
from hwemu.logic.graph import Graph, literal_of
from hwemu.logic.planes import from_planes
from hwemu.units import CheckNode, VariableNode
from hwemu.units.circuit import Circuit
from hwemu.units.signals import Signal, normalize
from hwemu.units.sums import has_exact_sums
from hwemu.units.values import nth_patterns, to_patterns
from tests.decoders.engines import IRREGULAR, NUMPY, any_gamma
from tests.designs import dense_batch, designs


def assert_equal_to_the_unit(unit, batch):
    planes = unit.planes(batch)
    count = len(next(iter(batch.values())))
    noise = {name: planes.pop(name) for name, port in unit.inputs.items() if port.kind != "data"}
    if unit.name == "cn":
        buses = nodes.check(unit, planes, {"cn": noise})
    else:
        buses = nodes.variable(nodes.Column(unit.design, degree=unit.degree), planes, {"vn": noise})
    for name, expected in unit.evaluate(batch).items():
        assert len(buses[name]) == unit.outputs[name].width
        assert (from_planes(buses[name], count) == expected).all(), name


def every_input(unit):
    places = np.indices([port.size for port in unit.inputs.values()]).reshape(len(unit.inputs), -1)
    return {name: nth_patterns(port, index) for (name, port), index in zip(unit.inputs.items(), places)}


@pytest.mark.parametrize(("vn", "nesting"), [*itertools.product(["extrinsic", "subtract"], ["chain", "tree"])])
@pytest.mark.parametrize("alpha_format", ["twos", "sign-magnitude", "ones"])
def test_the_papers_variable_node_on_every_input(vn, nesting, alpha_format):
    unit = VariableNode(Design(vn=vn, nesting=nesting, alpha_format=alpha_format))
    assert has_exact_sums(unit.design)
    assert_equal_to_the_unit(unit, every_input(unit))


@pytest.mark.parametrize("degree", [3, 4, 5])
def test_the_papers_check_node_on_every_input(degree):
    unit = CheckNode(degree=degree)
    assert_equal_to_the_unit(unit, every_input(unit))


@given(designs(), st.integers(1, 9), st.sampled_from(["reject", "normalize"]))
def test_variable_nodes_without_faults(design, degree, zeta):
    plain = dict.fromkeys(["format", "channel_format", "beta_format"], "twos")
    plain |= dict.fromkeys(["sum_overflow", "alpha_overflow"], "saturate")
    design = design.replace(
        **plain, injection="sign-preserving", pa=0, zeta=zeta, limit_at="each", negative_zero="clean"
    )
    unit = VariableNode(design, degree=degree)
    assert_equal_to_the_unit(unit, dense_batch(unit, 2048))


@given(designs(), st.integers(1, 9))
def test_check_nodes_whose_comparators_have_no_faults(design, degree):
    unit = CheckNode(design.replace(pc=0), degree=degree)
    assert_equal_to_the_unit(unit, dense_batch(unit, 1024))


@given(designs(), st.integers(1, 5))
def test_layers_of_any_design(design, degree):
    unit = Layer(design.replace(format="sign-magnitude", limit_at="each"), degree=degree)
    batch = dense_batch(unit, 1024)
    buses = unit.gates(Circuit(unit.design, unit.planes(batch), shortcuts=True))
    for name, expected in unit.evaluate(batch).items():
        assert (from_planes(buses[name], 1024) == expected).all(), name


def differ_somewhere(unit, legal_inputs):
    """By SAT: whether the cheaper gates and the unit's own differ on any input."""
    graph = Graph()
    buses = {name: [graph.input((name, k)) for k in range(port.width)] for name, port in unit.inputs.items()}
    plain, cheap = (unit.gates(Circuit(unit.design, legal_inputs(buses), shortcuts=flag)) for flag in (False, True))
    wrong = literal_of(any_of(x ^ y for name in unit.outputs for x, y in zip(plain[name], cheap[name], strict=True)))
    clauses = [[-1]]
    for out, (operation, operands, _) in enumerate(graph.nodes, 1):
        if operands:
            x, y = ((literal // 2 + 1) * (-1) ** literal for literal in operands)
            xor = [[-out, x, y], [-out, -x, -y], [out, -x, y], [out, x, -y]]
            clauses += [[-out, x], [-out, y], [out, -x, -y]] if operation == "and" else xor
    with Solver(name="cadical195", bootstrap_with=clauses) as solver:
        return solver.solve([(wrong // 2 + 1) * (-1) ** wrong])


WIDE = Design(bits=6, posterior_bits=8, offset=1)


@pytest.mark.parametrize(
    "unit",
    [
        *(Adder(Design(format="sign-magnitude", zeta="keep"), width=width) for width in (2, 5, 8, 12, 16)),
        CheckNode(Design(px=0.01), degree=7),
        CheckNode(WIDE, degree=6),
        VariableNode(WIDE.replace(vn="subtract"), degree=3),
        Layer(Design(format="sign-magnitude"), degree=4),
        Layer(WIDE.replace(format="sign-magnitude"), degree=3),
    ],
    ids=lambda unit: f"{unit.name}-{unit.design.posterior_bits}",
)
def test_the_cheaper_gates_are_proved_equal(unit):
    def without_zeta(buses):
        ports = unit.inputs
        rejected = [name for name, port in ports.items() if port.kind == "data" and unit.design.zeta == "reject"]
        return buses | {name: normalize(Signal(buses[name], ports[name].encoding.format)).bits for name in rejected}

    assert not differ_somewhere(unit, without_zeta)


def test_the_proof_finds_that_exact_sums_need_the_spare_pattern_left_out():
    assert differ_somewhere(VariableNode(Design(bits=4, posterior_bits=4), degree=1), lambda buses: buses)


@settings(max_examples=settings().max_examples // 2)
@given(designs(), st.sampled_from(["reject", "normalize"]))
def test_totals_in_sign_magnitude_give_the_same_decisions(design, zeta):
    plain = dict.fromkeys(["sum_overflow", "alpha_overflow", "beta_overflow"], "saturate")
    design = design.replace(**plain, injection="sign-preserving", pa=0, zeta=zeta, negative_zero="clean")
    schedules = [Schedule(IRREGULAR, design, "layered", keep) for keep in ("bits", "everything")]
    assert [schedule.design.format for schedule in schedules] == ["sign-magnitude", design.format]
    decisions = []
    for schedule in schedules:
        draws = Draws(NUMPY)
        machine = Machine(NUMPY, [schedule.start, schedule.iteration], regions=[])
        calls = [machine.program(part)(draws) for part in (schedule.start, *[schedule.iteration] * 3)]
        draws.restart(keyed_streams(0))
        gamma = to_patterns(design.encoding("gamma"), any_gamma(design.replace(zeta="reject"), 512, IRREGULAR.n))
        write_lanes(gamma, machine[schedule.regions["gamma"]])
        machine[FRESH][:] = ALL_ONES
        for call in calls:
            call()
        decisions.append(machine[schedule.regions["bits"]])
    assert (decisions[0] == decisions[1]).all()
