"""Yosys's cells as Verilog has them, on bits that may be x."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from hwemu.logic.arithmetic import divide, negate_if
from hwemu.logic.bits import ONE, ZERO, Bit, any_of, mux, padded

DIVISIONS = ("$div", "$mod")
"""These stay whole. An integer expression makes them 32 bits wide, and Yosys's gates for that take minutes."""

KNOWN = frozenset(
    ("hwemu_wire", "$anyseq", "$_BUF_", "$_NOT_", "$_AND_", "$_OR_", "$_XOR_", "$_XNOR_", "$_MUX_", *DIVISIONS)
)


class Level(NamedTuple):
    """A bit that may be x. Where it is `unknown`, its `value` means nothing."""

    value: Bit
    unknown: Bit = ZERO


X = Level(ZERO, ONE)


def evaluate(cell: Mapping[str, Any], pins: Mapping[str, Sequence[Level]]) -> list[Level]:
    """The levels on a cell's `Y`."""
    kind, width = cell["type"], len(cell["connections"]["Y"])
    if kind == "$anyseq":
        return [X] * width
    if kind in DIVISIONS:
        return _division(kind, pins["A"], pins["B"], width, signed=int(cell["parameters"]["A_SIGNED"], 2) != 0)
    return [_gate(kind, *(pins[name][0] for name in "ABS" if name in pins))]


def _gate(kind: str, a: Level, b: Level = X, s: Level = X) -> Level:
    if kind == "$_NOT_":
        return Level(~a.value, a.unknown)
    if kind in ("hwemu_wire", "$_BUF_"):
        return a
    either = a.unknown | b.unknown
    if kind == "$_MUX_":
        undecided = ZERO if s.unknown is ZERO else s.unknown & (either | (a.value ^ b.value))
        return Level(mux(s.value, b.value, a.value), mux(s.value, b.unknown, a.unknown) | undecided)
    if kind in ("$_XOR_", "$_XNOR_"):
        return Level(a.value ^ b.value ^ (ONE if kind == "$_XNOR_" else ZERO), either)
    # A known 0 decides an AND, and a known 1 an OR.
    value, deciding = (a.value & b.value, ZERO) if kind == "$_AND_" else (a.value | b.value, ONE)
    if either is ZERO:
        return Level(value)
    return Level(value, either & (a.unknown | (a.value ^ deciding)) & (b.unknown | (b.value ^ deciding)))


def _division(kind: str, a: Sequence[Level], b: Sequence[Level], width: int, *, signed: bool) -> list[Level]:
    """The quotient rounds toward zero, and the remainder has the sign of `a`. Dividing by 0 gives x."""
    x, y = ([level.value for level in operand] for operand in (a, b))
    x_minus, y_minus = (x[-1], y[-1]) if signed else (ZERO, ZERO)
    quotient, remainder = divide(negate_if(x_minus, x), negate_if(y_minus, y))
    minus, size = (x_minus ^ y_minus, quotient) if kind == "$div" else (x_minus, remainder)
    unknown = any_of(level.unknown for level in (*a, *b)) | ~any_of(y)
    return [Level(bit, unknown) for bit in negate_if(minus, padded(size, width))]
