"""A netlist of operations on whole numbers, each with the range of its result. It is data, and holds no code."""

import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

from hwemu.errors import InputError

MAX_VALUE_BITS = 256
MAX_OPERATIONS = 500_000


class Range(NamedTuple):
    low: int
    high: int

    @classmethod
    def of_width(cls, bits: int) -> Self:
        """Of a two's complement word."""
        return cls(-(1 << bits - 1), (1 << bits - 1) - 1)

    @property
    def signed(self) -> bool:
        return self.low < 0

    @property
    def signed_width(self) -> int:
        """The bits that hold it in two's complement."""
        return max((end if end >= 0 else ~end).bit_length() for end in self) + 1

    @property
    def width(self) -> int:
        """The bits that hold it, with no sign bit if it needs none."""
        return self.signed_width if self.signed else max(self.high.bit_length(), 1)

    def holds(self, other: "Range") -> bool:
        return self.low <= other.low and other.high <= self.high

    def __str__(self) -> str:
        return f"{self.low} to {self.high}"


class Operation(NamedTuple):
    kind: str
    operands: tuple[int, ...]
    """The places of earlier operations."""
    detail: tuple[Any, ...]
    """Constants: a port's name and range, the limits of a clip, a table."""
    range: Range


class Note(NamedTuple):
    """An assignment in the user's file."""

    variable: str
    line: int
    values: int | Sequence[int]
    """The place of one operation, or those of a list."""


def _span(values: Iterable[int]) -> Range:
    values = list(values)
    return Range(min(values), max(values))


def _at_corners(function: Callable[[int, int], int]) -> Callable[[Range, Range], Range]:
    return lambda x, y: _span(function(a, b) for a in x for b in y)


def _either(*ranges: Range) -> Range:
    return _span(end for own in ranges for end in own)


def _negated(x: Range) -> Range:
    return Range(-x.high, -x.low)


def _bitwise(x: Range, y: Range) -> Range:
    both = _either(x, y)
    return Range.of_width(both.signed_width) if both.signed else Range(0, (1 << both.high.bit_length()) - 1)


def _masked(x: Range, y: Range) -> Range:
    masks = [own.high for own in (x, y) if not own.signed]
    return Range(0, min(masks)) if masks else _bitwise(x, y)


def _clipped(x: Range, low: int, high: int) -> Range:
    return _span(min(max(end, low), high) for end in x)


def _shifted_left(x: Range, count: Range) -> Range:
    if count.high > MAX_VALUE_BITS:
        raise InputError(f"this shifts by up to {count.high} places, and a value has at most {MAX_VALUE_BITS} bits")
    return _at_corners(operator.lshift)(x, count)


_RANGES: Mapping[str, Callable[..., Range]] = {
    "constant": lambda value: Range(value, value),
    "input": lambda port, low, high: Range(low, high),
    "add": _at_corners(operator.add),
    "subtract": _at_corners(operator.sub),
    "multiply": _at_corners(operator.mul),
    "divide": _at_corners(operator.floordiv),  # of a dividend from 0, by a divisor from 1
    "shift_left": _shifted_left,
    "shift_right": _at_corners(operator.rshift),
    "minimum": _at_corners(min),
    "maximum": _at_corners(max),
    "negate": _negated,
    "negate_if": lambda condition, x: _either(x, _negated(x)),
    "absolute": lambda x: Range(max(x.low, -x.high, 0), max(-x.low, x.high)),
    "invert": lambda x: Range(~x.high, ~x.low),
    "and": _masked,
    "or": _bitwise,
    "xor": _bitwise,
    "less": lambda x, y: Range(int(x.high < y.low), int(x.low < y.high)),
    "equal": lambda x, y: Range(int(x == y and x.low == x.high), int(x.low <= y.high and y.low <= x.high)),
    "select": lambda condition, x, y: _either(x, y),
    "pick": lambda index, *options: _either(*options[index.low : index.high + 1]),
    "lookup": lambda index, *table: _span(table[index.low : index.high + 1]),
    "clip": _clipped,
    "wrap": lambda x, bits: x if Range.of_width(bits).holds(x) else Range.of_width(bits),
    "within": _clipped,  # the operand itself, which is known to lie between these limits
    "inject": lambda x, suffix, low, high: Range(low, high),  # an adder's fault
}
"""For each kind of operation, its range from those of its operands and from its detail."""


def result_range(kind: str, operands: Iterable[Range], detail: Sequence[Any]) -> Range:
    return _RANGES[kind](*operands, *detail)


@dataclass(eq=False)
class Program:
    operations: list[Operation] = field(default_factory=list)
    outputs: dict[str, int] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    _places: dict[Operation, int] = field(default_factory=dict, repr=False)

    def append(self, kind: str, operands: Sequence[int] = (), detail: Sequence[Any] = ()) -> int:
        """The place of this operation. One that is there already is not added again."""
        result = result_range(kind, [self.operations[i].range for i in operands], detail)
        if result.width > MAX_VALUE_BITS:
            raise InputError(
                f"this value needs {result.width} bits, and the limit is {MAX_VALUE_BITS}; clip or wrap it"
            )
        operation = Operation(kind, tuple(operands), tuple(detail), result)
        if operation not in self._places:
            if len(self.operations) >= MAX_OPERATIONS:
                raise InputError(f"the function is past the limit of {MAX_OPERATIONS} operations")
            self._places[operation] = len(self.operations)
            self.operations.append(operation)
        return self._places[operation]

    def cone(self, places: Iterable[int]) -> list[int]:
        """These operations and all that they depend on, in an order that evaluates."""
        used = set(places)
        for place in reversed(range(len(self.operations))):
            if place in used:
                used.update(self.operations[place].operands)
        return sorted(used)

    def to_data(self) -> dict[str, Any]:
        """What JSON can hold. The notes are left out, since they change no result."""
        return {"operations": [operation[:3] for operation in self.operations], "outputs": self.outputs}

    @classmethod
    def from_data(cls, data: Mapping[str, Any], notes: Iterable[Sequence[Any]] = ()) -> Self:
        """The inverse of `to_data`. Damaged data raises `LookupError`, `TypeError` or `ValueError`."""
        program = cls(outputs=dict(data["outputs"]), notes=[Note(*note) for note in notes])
        for place, (kind, operands, detail) in enumerate(data["operations"]):
            if program.append(kind, operands, detail) != place:
                raise ValueError(f"operation {place} stands twice")
        return program
