"""The solvers against a truth table."""

import random

import pytest

from hwemu.logic.bits import Constant, all_of, any_of, scalar_bus, scalar_pattern
from hwemu.logic.netlist import Tracer
from hwemu.proofs import equivalence
from hwemu.proofs.solver import open_solver
from hwemu.proofs.sweeping import sweep

pytestmark = pytest.mark.needs("pyosys")

WIDTH = 8
ROWS = 1 << WIDTH


def random_miter(draw):
    """Each output is the AND of several nets, so about half the miters can never be raised."""
    tracer = Tracer()
    nets = tracer.input("x", WIDTH)
    for _ in range(40):
        a, b = draw.sample(nets, 2)
        nets = [*nets, draw.choice([a & b, a | ~b, a ^ b])]
    twice = draw.random() < 0.3
    words = {name: [all_of(draw.sample(nets, 7)) for _ in range(draw.randint(1, 2))] for name in "ab"}
    return tracer.finish(words | {"b": words["a"]} if twice else words)


def can_be_raised(miter):
    columns = [sum((row >> position & 1) << row for row in range(ROWS)) for position in range(WIDTH)]
    raised = any_of(bit for bus in miter({"x": columns}).values() for bit in bus)
    return raised.value if isinstance(raised, Constant) else raised % (1 << ROWS) != 0


def by_cadical(solver, miter):
    return equivalence._Words(miter, solver).take_turn(100, None)


def by_abc(solver, miter):
    return equivalence._Words(miter, solver).take_turn(0, None)


def by_sweeping(solver, miter):
    return sweep(miter, solver.check_time)


@pytest.mark.parametrize("method", [by_cadical, by_abc, by_sweeping])
def test_a_solver_finds_an_input_exactly_when_there_is_one(method):
    draw = random.Random(0)
    verdicts = []
    with open_solver(300) as solver:
        for _ in range(30):
            miter = random_miter(draw)
            decided, witness = method(solver, miter)
            assert decided
            verdicts.append(witness is not None)
            assert verdicts[-1] == can_be_raised(miter)
            if witness is not None:
                assert any(map(scalar_pattern, miter({"x": scalar_bus(witness["x"], WIDTH)}).values()))
    assert 5 <= sum(verdicts) <= 25
