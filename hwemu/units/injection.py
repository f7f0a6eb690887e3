"""Error injection on an adder's result: ı(v, e)."""

import functools

from hwemu.design import Design
from hwemu.injection_table import InjectionTable
from hwemu.logic.bits import ZERO, Bit, Bus, any_of, padded, select
from hwemu.logic.routing import Lookup
from hwemu.units.signals import Signal, is_zero, is_zeta, with_sign
from hwemu.words import Encoding


def inject(design: Design, v: Signal, error: Bus, coin: Bit) -> Signal:
    if isinstance(design.injection, InjectionTable):
        faulty = _lookup(design.injection, v.encoding)([coin, *error, *v.bits])
        return v.carrying(select(any_of(error), faulty, v.bits))
    if design.injection == "full-depth":
        return _full_depth(design, v, error)
    return _sign_preserving(design, v, error[: design.depth or len(error) - 1], coin)


def _full_depth(design: Design, v: Signal, error: Bus) -> Signal:
    """v xor e, or e where that is ζ."""
    mixed = v.carrying([a ^ b for a, b in zip(v.bits, error)])
    bits = select(_spoiled(design, mixed, error), error, mixed.bits)
    if design.negative_zero == "keep" and v.encoding.has_negative_zero:
        bits = select(is_zero(v) & any_of(error), error, bits)
    return v.carrying(bits)


def _sign_preserving(design: Design, v: Signal, error: Bus, coin: Bit) -> Signal:
    """v xor e, or 0 where that is ζ. A zero has no sign to preserve, so the coin gives it one."""
    width = len(v.bits)
    mixed = v.carrying([a ^ b for a, b in zip(v.bits, padded(error, width))])
    legal = ~_spoiled(design, mixed, error)
    from_zero = with_sign(coin, padded(error, width - 1), v.format)
    return v.carrying(select(is_zero(v) & any_of(error), from_zero.bits, [bit & legal for bit in mixed.bits]))


def _spoiled(design: Design, mixed: Signal, error: Bus) -> Bit:
    """The error made a ζ that may not stay."""
    if design.zeta == "keep":
        return ZERO
    sum_may_be_zeta = design.sum_overflow != "saturate" or design.negative_zero == "keep"
    return is_zeta(mixed) & any_of(error) if sum_may_be_zeta else is_zeta(mixed)


def table_patterns(table: InjectionTable, encoding: Encoding) -> list[int]:
    """The table as a ROM addressed by {v, e, coin}. An error that it does not list leaves v as it is."""
    size = 1 << encoding.width
    largest = encoding.largest
    rom = [v for v in range(size) for _ in range(2 * size)]
    for error, rows in zip(table.errors, table.rows):
        for coin, row in enumerate(rows):
            for v in range(size):
                output = row[max(encoding.value(v), -largest) + largest]
                rom[(v * size + encoding.pattern(error)) * 2 + coin] = encoding.pattern(output)
    return rom


@functools.lru_cache(maxsize=16)
def _lookup(table: InjectionTable, encoding: Encoding) -> Lookup:
    return Lookup.of(table_patterns(table, encoding), encoding.width)
