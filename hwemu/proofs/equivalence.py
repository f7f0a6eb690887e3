"""Whether any output of a combinational miter can be 1.

Three methods take turns, since each is slow where another is quick.

- ABC finds and merges the nets that the module and the model have in common. That settles a module that computes in
  the model's order.
- CaDiCaL takes one word at a time, from its highest bit, and keeps each proved bit as a lemma. That settles a minimum
  that is taken in another order.
- Sweeping works on the model restated with two minima. That leaves two hard words in a large check node, not one
  for each edge.
"""

from collections.abc import Callable, Sequence

from hwemu.hdl.tools import OutOfTime
from hwemu.logic.bits import any_of
from hwemu.logic.netlist import Netlist, Tracer
from hwemu.proofs.sat import Clauses, Miter
from hwemu.proofs.solver import Inputs, Solver
from hwemu.proofs.sweeping import sweep

_SHORT_TURN = (1, 4.0)
"""How many times CaDiCaL may use up its conflicts on one bit, and then ABC's seconds."""
_LONG_TURN = (100, None)
"""ABC has all the seconds that are left."""
_SWEEPING_SHARE = 0.7
"""Of the time that is left, for all the forms of the model together."""


def find_difference(
    solver: Solver, miter: Netlist, restated: Sequence[Callable[[], Netlist | None]] = ()
) -> Inputs | None:
    """Inputs that raise some output, or None if it is proved that there are none. Each output bus is one word.

    Each of `restated` may give other gates for the same function. They are called only if a short turn decides nothing.
    """
    words = _Words(miter, solver)
    decided, witness = words.take_turn(*_SHORT_TURN)
    for tried, restate in enumerate(restated):
        if not decided:
            decided, witness = _swept(solver.with_share(_SWEEPING_SHARE / (len(restated) - tried)), restate())
    if not decided:
        decided, witness = words.take_turn(*_LONG_TURN)
    if not decided:
        raise AssertionError("without a limit of its own, ABC decides or raises")
    return witness


def _swept(solver: Solver, miter: Netlist | None) -> tuple[bool, Inputs | None]:
    if miter is None:
        return False, None
    try:
        return sweep(miter, solver.check_time)
    except OutOfTime:
        return False, None


def _any_of(miter: Netlist, words: Sequence[str]) -> Netlist:
    tracer = Tracer()
    outputs = miter({name: tracer.input(name, len(nets)) for name, nets in miter.inputs.items()})
    return tracer.finish({"wrong": [any_of(bit for name in words for bit in outputs[name])]})


class _Words:
    def __init__(self, netlist: Netlist, solver: Solver) -> None:
        self._netlist = netlist
        self._solver = solver
        self._miter = Miter(netlist)
        self._open = [name for name, literals in self._miter.words.items() if any(literals)]
        """The words that are not yet proved right."""

    def take_turn(self, tries: int, seconds: float | None) -> tuple[bool, Inputs | None]:
        """CaDiCaL, and then ABC: whether they decided, and any inputs that raise an output."""
        witness = self._search(tries)
        if witness is not None or not self._open:
            return True, witness
        return self._solver.satisfy(_any_of(self._netlist, self._open), seconds)

    def _search(self, tries: int) -> Inputs | None:
        """Goes through the open words, until one is wrong or too hard."""
        while self._open:
            literals = self._miter.words[self._open[0]]
            with Clauses(self._miter, literals, self._solver.check_time) as clauses:
                for wrong in reversed(literals):
                    found = clauses.can_hold([wrong], tries)
                    if found is None:
                        return None
                    if found:
                        return clauses.witness()
            del self._open[0]
        return None
