"""A combinational miter as a graph, and questions about its nets that CaDiCaL answers."""

from collections.abc import Callable, Iterable
from typing import Self

from pysat.solvers import Solver as SatSolver

from hwemu.logic.graph import Graph, literal_of
from hwemu.logic.netlist import Netlist
from hwemu.proofs.solver import Inputs

_CONFLICTS_AT_A_TIME = 5000


class Miter:
    def __init__(self, netlist: Netlist) -> None:
        self.graph = Graph()
        buses = {
            name: [self.graph.input((name, position)) for position in range(len(nets))]
            for name, nets in netlist.inputs.items()
        }
        self.inputs = {name: [literal_of(bit) for bit in bus] for name, bus in buses.items()}
        self.words = {name: [literal_of(bit) for bit in bus] for name, bus in netlist(buses).items()}
        """For each output word, a literal for each bit, which is 1 if the bit is wrong."""


class Clauses:
    """The gates that some literals depend on, in a solver that keeps what it learns."""

    def __init__(self, miter: Miter, literals: Iterable[int], check_time: Callable[[], None]) -> None:
        self._miter = miter
        self._check_time = check_time
        self.nodes = miter.graph.cone([0, *literals])
        self._variables = {node: number for number, node in enumerate(self.nodes, 1)}
        self._sat = SatSolver(name="cadical195", bootstrap_with=self._clauses())

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._sat.delete()

    def can_hold(self, literals: Iterable[int], tries: int) -> bool | None:
        """Whether these literals can all be 1 at once, or None if that is too hard. A "no" is kept as a lemma."""
        assumptions = [self._signed(literal) for literal in literals]
        for _ in range(tries):
            self._check_time()
            self._sat.conf_budget(_CONFLICTS_AT_A_TIME)
            found = self._sat.solve_limited(assumptions)
            if found is False:
                self._sat.add_clause([-assumption for assumption in assumptions])
            if found is not None:
                return bool(found)
        return None

    def witness(self) -> Inputs:
        """The inputs that gave the last "yes"."""
        true = set(self._sat.get_model())
        return {
            name: sum((self._variables.get(literal >> 1) in true) << position for position, literal in enumerate(bus))
            for name, bus in self._miter.inputs.items()
        }

    def _clauses(self) -> list[list[int]]:
        clauses = [[-self._variables[0]]]
        for node, out in self._variables.items():
            operation, operands, _ = self._miter.graph.nodes[node]
            if not operands:
                continue
            x, y = map(self._signed, operands)
            if operation == "and":
                clauses += [[-out, x], [-out, y], [out, -x, -y]]
            else:
                clauses += [[-out, x, y], [-out, -x, -y], [out, -x, y], [out, x, -y]]
        return clauses

    def _signed(self, literal: int) -> int:
        variable = self._variables[literal >> 1]
        return -variable if literal & 1 else variable
