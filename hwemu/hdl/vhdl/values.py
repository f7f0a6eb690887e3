"""VHDL's values and types.

A `std_logic`, a `bit` and a `boolean` are each a bit. An integer, or another enumeration's position, is an `int` if it
is constant and a `Number` otherwise. A real or a time is a `float`, and a record is a dict.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from hwemu.hdl.elaboration import words
from hwemu.hdl.elaboration.wires import Graph, Unreadable
from hwemu.logic.bits import ZERO, Bit, Bus

Value = Any


class Number(NamedTuple):
    bits: Bus
    """In two's complement."""
    low: int
    high: int
    affine: tuple[tuple[Bit, ...], int, int] | None = None
    """As some bits, times a scale, plus an offset. So a slice with two moving ends can have a fixed length."""


class Array(NamedTuple):
    indices: range
    items: Sequence[Value]
    """From left to right."""


@dataclass(frozen=True)
class Logic:
    name: str
    """`logic`, `bit` or `boolean`."""


@dataclass(frozen=True)
class Discrete:
    values: range
    """From left to right."""
    name: str = "integer"
    """The base type, with its package."""
    enumeration: bool = False

    @property
    def low(self) -> int:
        return self.values[0] if self.values.step > 0 else self.values[-1]

    @property
    def high(self) -> int:
        return self.values[-1] if self.values.step > 0 else self.values[0]


@dataclass(frozen=True)
class Real:
    pass


@dataclass(frozen=True)
class ArrayType:
    indices: range | None
    """None if it is unconstrained."""
    element: "Type"
    first: int = 0
    """The left index of a value that has no bounds of its own."""


@dataclass(frozen=True)
class RecordType:
    fields: dict[str, "Type"]


Type = Logic | Discrete | Real | ArrayType | RecordType


def bits_for(low: int, high: int) -> int:
    """Of a signal with this range, as synthesis gives it."""
    return max(high, 1).bit_length() if low >= 0 else max(high, ~low).bit_length() + 1


def number(bits: Bus, low: int | None = None, high: int | None = None) -> Value:
    """An integer, from its bits in two's complement and any bounds that are known."""
    bits = words.exact(bits)
    if (value := words.to_integer(bits)) is not None:
        return value
    most = (1 << len(bits) - 1) - 1
    least = 0 if bits[-1] is ZERO else -most - 1
    low = least if low is None else max(low, least)
    high = most if high is None else min(high, most)
    return Number(words.exact(bits[: bits_for(low, high)], signed=low < 0) if low <= high else bits, low, high)


def as_number(value: Value) -> Number:
    if isinstance(value, Number):
        return value
    if isinstance(value, int):
        return Number(words.from_integer(value), value, value)
    return Number(words.exact([value], signed=False), 0, 1)


def vector(bits: Sequence[Bit]) -> Array:
    """Numbered downwards to 0, from bits that have the lowest first."""
    return Array(range(len(bits) - 1, -1, -1), bits[::-1])


def join(graph: Graph, pick: Bit, x: Value, y: Value) -> Value:
    """x if pick, else y. None stands for a value that does not matter."""
    if x is y or x is None or y is None:
        return y if x is None else x
    if isinstance(x, Array) and len(x.items) == len(y.items):
        return Array(x.indices, [join(graph, pick, a, b) for a, b in zip(x.items, y.items)])
    if isinstance(x, dict):
        return {name: join(graph, pick, x[name], y[name]) for name in x}
    if isinstance(x, int | float) and isinstance(y, int | float) and x == y:
        return x
    if isinstance(x, Array | float):
        raise Unreadable(f"a real number or a length that depends on a signal ({graph.origin.place})")
    if not isinstance(x, int | Number):
        return graph.mux(pick, x, y)
    a = as_number(x)
    b = as_number(y)
    width = max(len(a.bits), len(b.bits))
    pairs = zip(words.resized(a.bits, width), words.resized(b.bits, width))
    return number([graph.mux(pick, *pair) for pair in pairs], min(a.low, b.low), max(a.high, b.high))


def width(kind: Type) -> int:
    match kind:
        case Logic():
            return 1
        case Discrete():
            return bits_for(kind.low, kind.high)
        case ArrayType() if kind.indices is not None:
            return len(kind.indices) * width(kind.element)
        case RecordType():
            return sum(map(width, kind.fields.values()))
    raise Unreadable("a signal that is a real number, or has no bounds")


def flatten(value: Value, kind: Type) -> Bus:
    """The bits of a signal. The leftmost element and the first field are the highest."""
    match kind:
        case Discrete():
            return words.resized(as_number(value).bits, width(kind))
        case ArrayType():
            return [bit for item in reversed(value.items) for bit in flatten(item, kind.element)]
        case RecordType():
            return [bit for name in reversed(kind.fields) for bit in flatten(value[name], kind.fields[name])]
    return [value]


def unflatten(bits: Iterator[Bit], kind: Type) -> Value:
    match kind:
        case Discrete():
            own = [next(bits) for _ in range(width(kind))]
            return Number(own if kind.low < 0 else [*own, ZERO], kind.low, kind.high)
        case ArrayType() if kind.indices is not None:
            return Array(kind.indices, [unflatten(bits, kind.element) for _ in kind.indices][::-1])
        case RecordType():
            return {name: unflatten(bits, kind.fields[name]) for name in reversed(kind.fields)}
    return next(bits)


def scalars(kind: Type, path: str = "", low: int = 0) -> Iterator[tuple[str, int, Logic | Discrete]]:
    """Each scalar in a type, from the lowest bit: its name's suffix, its lowest bit, and its own type."""
    if isinstance(kind, Logic | Discrete):
        yield path, low, kind
        return
    if isinstance(kind, RecordType):
        parts = [(f".{name}", field) for name, field in kind.fields.items()]
    else:
        assert isinstance(kind, ArrayType) and kind.indices is not None
        parts = [(f"({index})", kind.element) for index in kind.indices]
    for suffix, part in reversed(parts):
        yield from scalars(part, path + suffix, low)
        low += width(part)


def leftmost(kind: Type, unknown: Bit) -> Value:
    """What an object holds if its declaration gives no value."""
    match kind:
        case Logic():
            return unknown if kind.name == "logic" else ZERO
        case Discrete():
            return kind.values.start
        case ArrayType():
            indices = kind.indices or range(0)
            return Array(indices, [leftmost(kind.element, unknown)] * len(indices))
        case RecordType():
            return {name: leftmost(field, unknown) for name, field in kind.fields.items()}
    return 0.0


def constrained(kind: Type, value: Value) -> Type:
    """A type with its missing bounds taken from a value."""
    if isinstance(kind, RecordType):
        return RecordType({name: constrained(field, value[name]) for name, field in kind.fields.items()})
    if not isinstance(kind, ArrayType):
        return kind
    element = constrained(kind.element, value.items[0]) if value.items else kind.element
    return ArrayType(value.indices if kind.indices is None else kind.indices, element, kind.first)


def reversed_range(indices: range) -> range:
    return range(indices.stop - indices.step, indices.start - indices.step, -indices.step)
