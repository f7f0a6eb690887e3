import itertools

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from hwemu.logic.bits import ONE
from hwemu.logic.faults.search import search
from hwemu.logic.faults.simulation import FaultSimulator, exposing
from hwemu.logic.netlist import Gate, Netlist
from hwemu.logic.planes import to_planes

WIDTH = 4
COUNT = 16


@st.composite
def netlists(draw):
    """With reconvergent paths, dangling gates, constants, and gates that read one net twice."""
    gates = [Gate("input")] * WIDTH + [Gate("one")]
    for _ in range(draw(st.integers(1, 14))):
        operation = draw(st.sampled_from(["and", "or", "xor", "not"]))
        net = st.integers(0, len(gates) - 1)
        gates.append(Gate(operation, (draw(net),) if operation == "not" else (draw(net), draw(net))))
    ends = (len(gates) - 1, draw(st.integers(0, len(gates) - 1)))
    return Netlist(tuple(gates), tuple(map(str, range(len(gates)))), {"x": tuple(range(WIDTH))}, {"y": ends})


def outputs(netlist, x, site=None, stuck_at=None):
    values = []
    for net, (operation, operands) in enumerate(netlist.gates):
        ones = sum(values[i] for i in operands)
        table = {"input": x >> net & 1, "one": 1, "and": ones == 2, "or": ones > 0, "xor": ones == 1, "not": not ones}
        values.append(stuck_at if net == site else int(table[operation]))
    return [values[net] for net in netlist.outputs["y"]]


def exposers(netlist, site, stuck_at):
    return [x for x in range(COUNT) if outputs(netlist, x, site, stuck_at) != outputs(netlist, x)]


@given(netlists())
def test_the_simulator_agrees_with_forcing_each_net_on_each_vector(netlist):
    simulator = FaultSimulator(netlist)
    good = simulator.values({"x": to_planes(np.arange(COUNT), WIDTH)}, COUNT)
    observable = dict(simulator.observable(good, COUNT))
    for site, stuck_at in itertools.product(simulator.sites, (0, 1)):
        plane = exposing(observable[site], good[site], stuck_at)
        assert plane == sum(1 << x for x in exposers(netlist, site, stuck_at))


@given(netlists(), st.booleans())
def test_the_search_finds_a_legal_input_exactly_when_there_is_one(netlist, odd_only):
    simulator = FaultSimulator(netlist)
    faults = list(itertools.product(simulator.sites, (0, 1)))
    for fault, verdict in zip(faults, search(simulator, faults, lambda buses: buses["x"][0] if odd_only else ONE)):
        legal = [x for x in exposers(netlist, *fault) if x & 1 or not odd_only]
        assert verdict["x"] in legal if legal else verdict == "undetectable"
