"""Whether any output of a combinational miter can be 1.

Two solvers take turns, since each is slow where the other is quick. ABC finds and merges the nets that the module and
the model have in common, which settles a module that computes in the model's order. CaDiCaL takes one word at a time,
from its highest bit, and keeps each proved bit as a lemma. That settles a minimum that is taken in another order.
"""

from collections.abc import Callable, Sequence

from pysat.solvers import Solver as SatSolver

from hwemu.logic.bits import any_of
from hwemu.logic.graph import Graph, literal_of
from hwemu.logic.netlist import Netlist, Tracer
from hwemu.proofs.solver import Inputs, Solver

_CONFLICTS_AT_A_TIME = 5000
_TURNS = ((1, 4.0), (100, None))
"""How many times CaDiCaL may use up its conflicts on one bit, and then ABC's seconds. None is all that are left."""


def find_difference(solver: Solver, miter: Netlist) -> Inputs | None:
    """Inputs that raise some output, or None if it is proved that there are none. Each output bus is one word."""
    words = _Words(miter, solver.check_time)
    for tries, seconds in _TURNS:
        witness = words.search(tries)
        if witness is not None or not words.open:
            return witness
        decided, witness = solver.satisfy(_any_of(miter, words.open), seconds)
        if decided:
            return witness
    raise AssertionError("without a limit of its own, ABC decides or raises")


def _any_of(miter: Netlist, words: Sequence[str]) -> Netlist:
    tracer = Tracer()
    outputs = miter({name: tracer.input(name, len(nets)) for name, nets in miter.inputs.items()})
    return tracer.finish({"wrong": [any_of(bit for name in words for bit in outputs[name])]})


class _Words:
    def __init__(self, miter: Netlist, check_time: Callable[[], None]) -> None:
        self._check_time = check_time
        self._graph = Graph()
        self._inputs = {
            name: [self._graph.input((name, position)) for position in range(len(nets))]
            for name, nets in miter.inputs.items()
        }
        self._literals = {name: [literal_of(bit) for bit in bus] for name, bus in miter(self._inputs).items()}
        self.open = [name for name, literals in self._literals.items() if any(literals)]
        """The words that are not yet proved right."""

    def search(self, tries: int) -> Inputs | None:
        """Goes through the open words, until one is wrong or too hard."""
        while self.open:
            literals = self._literals[self.open[0]]
            variables = {node: number for number, node in enumerate(self._graph.cone([0, *literals]), 1)}
            with SatSolver(name="cadical195", bootstrap_with=self._clauses(variables)) as sat:
                for literal in reversed(literals):
                    wrong = _signed(variables, literal)
                    found = self._solve(sat, wrong, tries)
                    if found is None:
                        return None
                    if found:
                        return self._witness(variables, set(sat.get_model()))
                    sat.add_clause([-wrong])
            del self.open[0]
        return None

    def _solve(self, sat: SatSolver, assumption: int, tries: int) -> bool | None:
        for _ in range(tries):
            self._check_time()
            sat.conf_budget(_CONFLICTS_AT_A_TIME)
            if (found := sat.solve_limited([assumption])) is not None:
                return bool(found)
        return None

    def _clauses(self, variables: dict[int, int]) -> list[list[int]]:
        clauses = [[-variables[0]]]
        for node, out in variables.items():
            operation, operands, _ = self._graph.nodes[node]
            if not operands:
                continue
            x, y = (_signed(variables, operand) for operand in operands)
            if operation == "and":
                clauses += [[-out, x], [-out, y], [out, -x, -y]]
            else:
                clauses += [[-out, x, y], [-out, -x, -y], [out, -x, y], [out, x, -y]]
        return clauses

    def _witness(self, variables: dict[int, int], true: set[int]) -> Inputs:
        return {
            name: sum((variables.get(literal_of(bit) >> 1) in true) << position for position, bit in enumerate(bus))
            for name, bus in self._inputs.items()
        }


def _signed(variables: dict[int, int], literal: int) -> int:
    variable = variables[literal >> 1]
    return -variable if literal & 1 else variable
