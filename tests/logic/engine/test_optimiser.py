import pytest

from hwemu.logic.abc import find_abc
from hwemu.logic.engine import optimiser
from hwemu.logic.engine.compiled import LlvmEngine
from hwemu.logic.engine.tracing import trace
from tests.logic.engine.circuits import expected, random_routine, result_on

pytestmark = pytest.mark.needs("pyosys")


@pytest.mark.parametrize("seed", [0, 2])
def test_optimised_gates_are_fewer_and_do_the_same(seed):
    routine = random_routine(seed, 300)
    traced = trace(routine)
    assert optimiser.optimised(traced, find_abc()).gates < traced.gates
    assert (result_on(LlvmEngine(patience=0, optimise_after=0), routine) == expected(routine)).all()


def test_gates_that_are_not_proved_equal_are_not_used(monkeypatch):
    read = optimiser._read_cells

    def misread(*arguments):
        graph, inputs, outputs = read(*arguments)
        rare = outputs[-1]
        for node in inputs[:20]:
            rare = graph.conjunction(rare, 2 * node)
        return graph, inputs, [graph.parity(outputs[0], rare), *outputs[1:]]

    monkeypatch.setattr(optimiser, "_read_cells", misread)
    traced = trace(random_routine(0, 300))
    assert optimiser.optimised(traced, find_abc()) is traced
