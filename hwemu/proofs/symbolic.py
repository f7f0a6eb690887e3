"""Following the watched vector through every state of a bench, as a formula, while all other data are unknown.

The control of a node does not usually depend on its data. Then there are few such states: each flip-flop is 0, 1,
unknown, or a formula of the watched vector. Once all have been found, what is left is a combinational question: can
any formula that is ever compared differ from the model's? This is symbolic trajectory evaluation, and it holds for all
time. A model checker would have to find the arithmetic of every stage as an invariant, and mostly cannot.
"""

import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from hwemu.logic.bits import Bit, Bus, Constant
from hwemu.logic.graph import Graph, literal_of
from hwemu.logic.netlist import Netlist
from hwemu.logic.planes import Array

_UNKNOWN = 2
"""The literal of a graph's first input, which stands for any value, and never for the same one twice."""
_MOST_STATES = 400_000
_MOST_CYCLES = 3000
_MOST_FORMULAS = 1_000_000

Choices = dict[str, int]


def formula_graph() -> Graph:
    graph = Graph()
    assert literal_of(graph.input("unknown")) == _UNKNOWN
    return graph


class _Lanes:
    """One net in many states at once: for each literal, a mask of the states in which the net has it."""

    __slots__ = ("graph", "masks")

    def __init__(self, graph: Graph, masks: dict[int, int]) -> None:
        self.graph = graph
        self.masks = masks

    def _combined(self, other: "_Lanes", rule: Callable[[Graph, int, int], int]) -> "_Lanes":
        masks: dict[int, int] = {}
        for x, x_mask in self.masks.items():
            for y, y_mask in other.masks.items():
                if both := x_mask & y_mask:
                    literal = rule(self.graph, x, y)
                    masks[literal] = masks.get(literal, 0) | both
        return _Lanes(self.graph, masks)

    def __and__(self, other: Bit) -> Bit:
        return other & self if isinstance(other, Constant) else self._combined(other, _and)

    def __or__(self, other: Bit) -> Bit:
        return other | self if isinstance(other, Constant) else self._combined(other, _or)

    def __xor__(self, other: Bit) -> Bit:
        return other ^ self if isinstance(other, Constant) else self._combined(other, _xor)

    def __invert__(self) -> Bit:
        return _Lanes(self.graph, {_not(literal): mask for literal, mask in self.masks.items()})


def _not(x: int) -> int:
    return x if x == _UNKNOWN else x ^ 1


def _and(graph: Graph, x: int, y: int) -> int:
    if x < 2 or y < 2:
        return y if x == 1 else x if y == 1 else 0
    return _UNKNOWN if _UNKNOWN in (x, y) else graph.conjunction(x, y)


def _or(graph: Graph, x: int, y: int) -> int:
    return _not(_and(graph, _not(x), _not(y)))


def _xor(graph: Graph, x: int, y: int) -> int:
    return _UNKNOWN if _UNKNOWN in (x, y) else graph.parity(x, y)


@dataclass
class Explored:
    wrong: dict[int, tuple[int, Choices]]
    """Each formula that is 1 where a bit is wrong, with a state and the choices in which it is compared."""
    positions: dict[int, int]
    """The bit of the result that each formula is about."""
    _parents: list[tuple[int, Choices]]

    def path(self, literal: int) -> list[Choices]:
        """The choices of each cycle from the start, until this formula is compared."""
        state, choices = self.wrong[literal]
        path = [choices]
        while state:
            state, choices = self._parents[state]
            path.append(choices)
        return path[::-1]


def explore(
    bench: Netlist, graph: Graph, formulas: Mapping[str, Bus], chosen: Sequence[str], check_time: Callable[[], None]
) -> Explored | None:
    """`formulas` and each combination of the inputs `chosen` are given to the bench, and all other inputs are unknown.

    The result is None if a bit that is compared is unknown, or if there are too many states.
    """
    netlist = bench.only("wrong", "over")
    options = [dict(zip(chosen, bits)) for bits in itertools.product((0, 1), repeat=len(chosen))]
    frontier = np.array([[flip_flop.initial for flip_flop in netlist.flip_flops]], np.int32)
    numbers = [0]
    seen = {frontier[0].tobytes()}
    explored = Explored({}, {}, [(0, {})])
    for _ in range(_MOST_CYCLES):
        check_time()
        count = len(frontier) * len(options)
        inputs = _inputs(netlist, graph, formulas, options, len(frontier))
        state = [_from_column(graph, np.tile(column, len(options))) for column in frontier.T]
        outputs, state = netlist.step(inputs, state)
        for position, bit in enumerate(outputs["wrong"]):
            for literal, mask in _masks(bit, count).items():
                if literal == _UNKNOWN:
                    return None
                option, row = divmod((mask & -mask).bit_length() - 1, len(frontier))
                if literal and mask:
                    explored.wrong.setdefault(literal, (numbers[row], options[option]))
                    explored.positions.setdefault(literal, position)
        rows = np.stack([_column(bit, count) for bit in state], axis=1)
        new = []
        for lane in np.flatnonzero(_column(outputs["over"][0], count) != 1).tolist():
            if (key := rows[lane].tobytes()) not in seen:
                seen.add(key)
                new.append(lane)
                explored._parents.append((numbers[lane % len(frontier)], options[lane // len(frontier)]))
        if not new:
            return explored
        if len(seen) > _MOST_STATES or len(graph.nodes) > _MOST_FORMULAS:
            return None
        frontier = rows[new]
        numbers = list(range(len(seen) - len(new), len(seen)))
    return None


def _inputs(
    netlist: Netlist, graph: Graph, formulas: Mapping[str, Bus], options: Sequence[Choices], states: int
) -> dict[str, Bus]:
    every = (1 << states * len(options)) - 1
    inputs: dict[str, Bus] = {}
    for name, nets in netlist.inputs.items():
        if name in options[0]:
            ones = sum((1 << states) - 1 << states * number for number, option in enumerate(options) if option[name])
            inputs[name] = [_Lanes(graph, {0: every ^ ones, 1: ones})]
        else:
            literals = map(literal_of, formulas[name]) if name in formulas else [_UNKNOWN] * len(nets)
            inputs[name] = [_Lanes(graph, {literal: every}) for literal in literals]
    return inputs


def _masks(bit: Bit, count: int) -> dict[int, int]:
    return {int(bit.value): (1 << count) - 1} if isinstance(bit, Constant) else dict(bit.masks)


def _from_column(graph: Graph, column: Array) -> _Lanes:
    def masks() -> Iterator[tuple[int, int]]:
        for literal in np.unique(column).tolist():
            yield literal, int.from_bytes(np.packbits(column == literal, bitorder="little").tobytes(), "little")

    return _Lanes(graph, dict(masks()))


def _column(bit: Bit, count: int) -> Array:
    column = np.zeros(count, np.int32)
    for literal, mask in _masks(bit, count).items():
        if literal:
            data = np.frombuffer(mask.to_bytes(-(-count // 8), "little"), np.uint8)
            column[np.unpackbits(data, count=count, bitorder="little").view(bool)] = literal
    return column
