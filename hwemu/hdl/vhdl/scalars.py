"""The language's own operators on integers and reals, and the checks of ranges."""

import math
import operator
from collections.abc import Callable
from typing import Any

from hwemu.hdl.elaboration import words
from hwemu.hdl.elaboration.paths import Paths
from hwemu.hdl.elaboration.signals import Check, Elaborated
from hwemu.hdl.elaboration.wires import Unreadable
from hwemu.hdl.vhdl import values
from hwemu.hdl.vhdl.values import Array, ArrayType, Discrete, Number, RecordType, Type, Value, as_number, number
from hwemu.logic.bits import ONE, ZERO, Bit, Constant, all_of, any_of

INTEGER = Discrete(range(-(1 << 31), 1 << 31))
WEAK_LEVELS = ("'L'", "'H'")
"""Logic takes them as 0 and 1, but `=` does not."""


def _quotient(x: Any, y: Any) -> Any:
    return x / y if isinstance(x, float) or isinstance(y, float) else abs(x) // abs(y) * (-1 if x * y < 0 else 1)


_ON_CONSTANTS: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": _quotient,
    "mod": operator.mod,
    "rem": lambda x, y: x - y * _quotient(x, y),
    "**": lambda x, y: x**y if isinstance(x, float) or 0 <= y <= 64 or abs(x) < 2 else math.inf,
}


class Scalars:
    """For one process, whose checks it collects."""

    def __init__(self, elaborated: Elaborated) -> None:
        self.graph = elaborated.graph
        self.words = elaborated.words
        self.paths = Paths(self.graph)
        self.checks: list[Check] = []

    def unreadable(self, what: str) -> Unreadable:
        return Unreadable(f"{what} ({self.graph.origin.place})")

    def check(self, fails: Bit, text: str) -> None:
        """The module fails if this point is reached with `fails` at 1."""
        if fails is not ZERO:
            self.checks.append(
                Check(self.graph.is_one(self.paths.reached & fails), f"{text} ({self.graph.origin.place})")
            )

    def join(self, pick: Bit, x: Value, y: Value) -> Value:
        if isinstance(pick, Constant):
            return x if pick.value else y
        return values.join(self.graph, pick, x, y)

    def constant(self, value: Value, what: str) -> int:
        known = words.to_integer(as_number(value).bits)
        if known is None:
            raise self.unreadable(f"{what} that depends on a signal")
        return known

    def less(self, x: Value, y: Value) -> Bit:
        if isinstance(x, int | float) and isinstance(y, int | float):
            return ONE if x < y else ZERO
        if isinstance(x, Array):
            less = ONE if len(x.items) < len(y.items) else ZERO
            for a, b in reversed(list(zip(x.items, y.items))):
                less = self.graph.mux(self.equal(a, b), less, self.less(a, b))
            return less
        a = as_number(x)
        b = as_number(y)
        return ONE if a.high < b.low else ZERO if a.low >= b.high else self.words.less(a.bits, b.bits)

    def equal(self, x: Value, y: Value) -> Bit:
        if isinstance(x, int | float) and isinstance(y, int | float):
            return ONE if x == y else ZERO
        if isinstance(x, Array):
            return all_of(map(self.equal, x.items, y.items)) if len(x.items) == len(y.items) else ZERO
        if isinstance(x, dict):
            return all_of(self.equal(x[name], y[name]) for name in x)
        if isinstance(x, int | Number) or isinstance(y, int | Number):
            return words.same_value(as_number(x).bits, as_number(y).bits)
        for literal, other in ((x, y), (y, x)):
            if getattr(literal, "name", None) in WEAK_LEVELS:
                return self.graph.any_x([other])
            if self.graph.is_unknown(literal) is ONE:
                return self.graph.is_unknown(other)
        return ~(x ^ y)

    def compare(self, name: str, x: Value, y: Value) -> Bit:
        if name in ("=", "/="):
            return self.equal(x, y) if name == "=" else ~self.equal(x, y)
        holds = self.less(x, y) if name in ("<", ">=") else self.less(y, x)
        return holds if name in ("<", ">") else ~holds

    def arithmetic(self, name: str, x: Value, y: Value) -> Value:
        """Exact, whatever the size of the result."""
        if name in ("/", "mod", "rem"):
            self.check(self.equal(y, 0), "divides by zero")
        if isinstance(x, int | float) and isinstance(y, int | float):
            return _ON_CONSTANTS[name](x, y) if y or name not in ("/", "mod", "rem") else x
        if isinstance(x, float) or isinstance(y, float):
            raise self.unreadable("a real number that depends on a signal")
        if name == "**":
            return self._power(x, y)
        a = as_number(x)
        b = as_number(y)
        if name in ("+", "-", "*"):
            gates = {"+": self.words.add, "-": self.words.subtract, "*": self.words.multiply}[name]
            ends = [_ON_CONSTANTS[name](p, q) for p in (a.low, a.high) for q in (b.low, b.high)]
            result = number(gates(a.bits, b.bits), min(ends), max(ends))
            return result._replace(affine=_affine(name, x, y)) if isinstance(result, Number) else result
        gates = {"/": self.words.divide, "mod": self.words.modulo, "rem": self.words.remainder}[name]
        most = max(-a.low, a.high) if name == "/" else max(-b.low, b.high, 1) - 1
        never_negative = b.low >= 0 and (a.low >= 0 or name == "mod")
        return number(gates(a.bits, b.bits), 0 if never_negative else -most, most)

    def _power(self, base: Value, exponent: Value) -> Value:
        if isinstance(exponent, Number):
            rounds = range(max(exponent.low, 0), min(exponent.high, 32) + 1)
            return self.choose(exponent, {count: self.arithmetic("**", base, count) for count in rounds}, "an exponent")
        result = 1
        for _ in range(min(exponent, 64)):
            result = self.arithmetic("*", result, base)
        return result

    def absolute(self, x: Value) -> Value:
        return number(self.words.absolute(x.bits), 0, max(-x.low, x.high)) if isinstance(x, Number) else abs(x)

    def outside(self, value: Value, low: int, high: int) -> Bit:
        return self.less(value, low) | self.less(high, value)

    def choose(self, index: Value, options: dict[int, Value], what: str) -> Value:
        """The option with this index. The keys are consecutive, and any other index is a failure."""
        if not options:
            raise self.unreadable(f"{what} that is never in its range")
        low = min(options)
        high = max(options)
        self.check(self.outside(index, low, high), f"has {what} outside {low} to {high}")
        bits = as_number(index).bits

        def among(first: int, level: int) -> Value:
            if first > high or first + (1 << level) <= low:
                return None
            if level == 0:
                return options[first]
            return self.join(bits[level - 1], among(first + (1 << level - 1), level - 1), among(first, level - 1))

        level = len(bits) - 1
        chosen = self.join(bits[-1], among(-(1 << level), level), among(0, level))
        return options[low] if chosen is None else chosen

    def converted(self, value: Value, kind: Type, what: str) -> Value:
        """A value as an object of this type holds it. Leaving the type's range is a failure."""
        match kind:
            case Discrete() if isinstance(value, float):
                rounded = math.copysign(math.floor(abs(value) + 0.5), value) if math.isfinite(value) else 1 << 64
                return self.converted(int(rounded), kind, what)
            case Discrete():
                fails = self.outside(value, kind.low, kind.high)
                self.check(fails, f"takes {what} outside its range, {kind.low} to {kind.high}")
                if fails is ZERO:
                    return value
                if fails is ONE:
                    return kind.low
                narrowed = number(value.bits, max(kind.low, value.low), min(kind.high, value.high))
                return narrowed._replace(affine=affine(value)) if isinstance(narrowed, Number) else narrowed
            case ArrayType():
                indices = value.indices if kind.indices is None else kind.indices
                if len(indices) != len(value.items):
                    self.check(ONE, f"gives {what} {len(value.items)} elements, not {len(indices)}")
                    return values.leftmost(kind, self.graph.unknown(f"gives {what} the wrong length"))
                plain = isinstance(kind.element, values.Logic)
                return Array(
                    indices, value.items if plain else [self.converted(v, kind.element, what) for v in value.items]
                )
            case RecordType():
                return {
                    name: self.converted(value[name], field, f"{what}.{name}") for name, field in kind.fields.items()
                }
            case values.Real():
                return value if isinstance(value, float) else float(self.constant(value, "a real number"))
        return value

    def any_unknown(self, value: Value) -> Bit:
        return any_of(map(self.graph.is_unknown, value.items if isinstance(value, Array) else [value]))


def affine(value: Value) -> tuple[tuple[Bit, ...], int, int]:
    return ((), 0, value) if isinstance(value, int) else value.affine or (tuple(value.bits), 1, 0)


def _affine(name: str, x: Value, y: Value) -> tuple[tuple[Bit, ...], int, int] | None:
    if isinstance(x, Number) and isinstance(y, Number):
        return None
    x_bits, x_scale, x_offset = affine(x)
    y_bits, y_scale, y_offset = affine(y)
    apply = _ON_CONSTANTS[name]
    scale = x_scale * y_offset + y_scale * x_offset if name == "*" else apply(x_scale, y_scale)
    return x_bits or y_bits, scale, apply(x_offset, y_offset)
