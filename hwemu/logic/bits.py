"""A bit is anything with `& | ^ ~`, and a bus is a list of bits, least significant first.

A circuit is a function over those, so what is passed in decides what it does: Python's 0 and -1 evaluate one vector,
NumPy planes evaluate many, and wires trace a netlist. `ZERO` and `ONE` mix with all of them and fold away.
"""

import operator
from collections.abc import Iterable, Sequence
from functools import reduce
from typing import Any

from hwemu.errors import InputError

Bit = Any
Bus = list[Bit]


class Traced:
    """A bit that stands for every value that it may take, so Python cannot branch on it."""

    __slots__ = ()

    def __bool__(self) -> bool:
        raise InputError(
            "a bit of a circuit is neither true nor false, so `if`, `and`, `or` and `not` cannot test it; "
            "write `s & a | ~s & b` for `a if s else b`"
        )


class Constant(Traced):
    __array_ufunc__ = None  # makes NumPy defer to the reflected operators below

    def __init__(self, value: bool) -> None:
        self.value = value

    def __and__(self, other: Bit) -> Bit:
        return other if self.value else self

    def __or__(self, other: Bit) -> Bit:
        return self if self.value else other

    def __xor__(self, other: Bit) -> Bit:
        return ~other if self.value else other

    def __invert__(self) -> "Constant":
        return ZERO if self.value else ONE

    __rand__ = __and__
    __ror__ = __or__
    __rxor__ = __xor__

    def __repr__(self) -> str:
        return "ONE" if self.value else "ZERO"


ZERO = Constant(False)
ONE = Constant(True)


def constant(value: int, width: int) -> Bus:
    return [ONE if value >> k & 1 else ZERO for k in range(width)]


def padded(x: Sequence[Bit], width: int) -> Bus:
    """`x` cut or filled with zeros to this width."""
    return [*x[:width], *[ZERO] * (width - len(x))]


def any_of(bits: Iterable[Bit]) -> Bit:
    return reduce(operator.or_, bits, ZERO)


def all_of(bits: Iterable[Bit]) -> Bit:
    return reduce(operator.and_, bits, ONE)


def mux(pick: Bit, x: Bit, y: Bit) -> Bit:
    """x if pick, else y."""
    if x is y or pick is ONE:
        return x
    if pick is ZERO:
        return y
    if isinstance(y, Constant):
        return ~pick | x if y.value else pick & x
    if isinstance(x, Constant):
        return pick | y if x.value else ~pick & y
    return y ^ (pick & (x ^ y))


def select(pick: Bit, x: Sequence[Bit], y: Sequence[Bit]) -> Bus:
    return [mux(pick, a, b) for a, b in zip(x, y, strict=True)]


def invert_if(pick: Bit, x: Sequence[Bit]) -> Bus:
    return [bit ^ pick for bit in x]


def scalar_bus(pattern: int, width: int) -> Bus:
    """One vector's pattern as Python integers: -1 for a one, so that `~` inverts it."""
    return [-(pattern >> k & 1) for k in range(width)]


def scalar_pattern(bus: Sequence[Bit]) -> int:
    return sum((bit.value if isinstance(bit, Constant) else bit & 1) << k for k, bit in enumerate(bus))
