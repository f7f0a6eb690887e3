"""Unsigned arithmetic, as gates."""

from collections.abc import Sequence

from hwemu.logic.bits import ONE, ZERO, Bit, Bus, Constant, any_of, mux, padded, select


def ripple_add(x: Sequence[Bit], y: Sequence[Bit], carry: Bit = ZERO) -> Bus:
    """x + y + carry, one bit wider than the operands."""
    total = []
    for a, b in zip(x, y, strict=True):
        half = a ^ b
        total.append(half ^ carry)
        if isinstance(a, Constant) or isinstance(b, Constant):
            fixed, free = (a, b) if isinstance(a, Constant) else (b, a)
            carry = free | carry if fixed is ONE else free & carry
        else:
            carry = (a & b) | (half & carry)
    return [*total, carry]


def add(x: Sequence[Bit], y: Sequence[Bit], width: int) -> Bus:
    """(x + y) mod 2^width."""
    return ripple_add(padded(x, width), padded(y, width))[:width]


def subtract(x: Sequence[Bit], y: Sequence[Bit], width: int) -> Bus:
    """(x − y) mod 2^width."""
    return ripple_add(padded(x, width), [~bit for bit in padded(y, width)], ONE)[:width]


def multiply(x: Sequence[Bit], factor: int, start: Sequence[Bit], width: int) -> Bus:
    """(start + x · factor) mod 2^width, by a shift and an add for each one in the constant factor."""
    total = padded(start, width)
    for shift in range(factor.bit_length()):
        if factor >> shift & 1:
            total = add(total, [*[ZERO] * shift, *x], width)
    return total


def divide(x: Sequence[Bit], y: Sequence[Bit]) -> tuple[Bus, Bus]:
    """The quotient and the remainder, by long division. Neither means anything if y is 0."""
    width = max((k + 1 for k, bit in enumerate(y) if bit is not ZERO), default=1)
    quotient: Bus = []
    remainder = padded([], width)
    for bit in reversed(x):
        partial = [bit, *remainder]
        *difference, _, too_small = subtract(partial, y, width + 2)
        remainder = select(too_small, partial[:width], difference)
        quotient.insert(0, ~too_small)
    return quotient, remainder


def negate_if(pick: Bit, x: Sequence[Bit]) -> Bus:
    """The two's complement of x if pick: every bit above the lowest one is inverted."""
    result = []
    seen = ZERO
    for bit in x:
        result.append(bit ^ (pick & seen))
        seen = seen | bit
    return result


def less_than(x: Sequence[Bit], y: Sequence[Bit]) -> Bit:
    """x < y: the highest bit in which they differ decides."""
    less = ZERO
    for a, b in zip(x, y, strict=True):
        less = ~a & b if less is ZERO else mux(a ^ b, b, less)
    return less


def equal(x: Sequence[Bit], y: Sequence[Bit]) -> Bit:
    return ~any_of(a ^ b for a, b in zip(x, y, strict=True))
