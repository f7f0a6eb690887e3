"""SAT sweeping: nets that agree on random inputs are proved equal, from the inputs towards the outputs.

Each equality is a lemma for the next. The random inputs only choose what to try, so no verdict rests on them.
"""

import random
from collections import defaultdict
from collections.abc import Callable, Iterator

from hwemu.logic.netlist import Netlist
from hwemu.proofs.sat import Clauses, Miter
from hwemu.proofs.solver import Inputs

_RUNS = 1 << 14
_EVERY_RUN = (1 << _RUNS) - 1
_TRIES = 100


def sweep(netlist: Netlist, check_time: Callable[[], None]) -> tuple[bool, Inputs | None]:
    """Whether the miter was decided, and any inputs that raise one of its outputs."""
    miter = Miter(netlist)
    wrong_bits = [literal for word in miter.words.values() for literal in reversed(word)]
    with Clauses(miter, wrong_bits, check_time) as clauses:
        for x, y in _look_alikes(miter, clauses.nodes):
            if clauses.can_hold([x, y ^ 1], _TRIES) is False:
                clauses.can_hold([x ^ 1, y], _TRIES)
        for wrong in wrong_bits:
            found = clauses.can_hold([wrong], _TRIES)
            if found is None:
                return False, None
            if found:
                return True, clauses.witness()
    return True, None


def _look_alikes(miter: Miter, nodes: list[int]) -> Iterator[tuple[int, int]]:
    """Each literal that changes, with the first one that has the same value in every run."""
    first_with: dict[int, int] = {}
    for node, runs in _simulated(miter, nodes).items():
        inverted = runs & 1
        literal = 2 * node + inverted
        signature = runs ^ _EVERY_RUN * inverted
        first = first_with.setdefault(signature, literal)
        if signature and first != literal:
            yield first, literal


def _simulated(miter: Miter, nodes: list[int]) -> dict[int, int]:
    """The value of each node, with one bit for each run."""
    words = _CloseWords()
    values: dict[int, int] = {}
    for node in nodes:
        operation, operands, source = miter.graph.nodes[node]
        if operands:
            x, y = (values[literal >> 1] ^ _EVERY_RUN * (literal & 1) for literal in operands)
            values[node] = x & y if operation == "and" else x ^ y
        else:
            values[node] = words.bit(source[1]) if operation == "input" else 0
    return values


class _CloseWords:
    """Random words that mostly share their high bits. The least of many uniform words would nearly always be small."""

    def __init__(self) -> None:
        self._random = random.Random(0)
        self._shared: dict[int, int] = defaultdict(self._draw)
        self._may_differ = [_EVERY_RUN]

    def _draw(self, coins: int = 1) -> int:
        """The runs in which so many coins all show 1."""
        runs = _EVERY_RUN
        for _ in range(coins):
            runs &= self._random.getrandbits(_RUNS)
        return runs

    def bit(self, position: int) -> int:
        while len(self._may_differ) <= position:
            self._may_differ.append(self._may_differ[-1] & ~self._draw(3))
        differs = self._may_differ[position] & self._draw() | self._draw(5)
        return self._shared[position] ^ differs
