"""What a node may do to a message on its way out: a factor, an offset, a clamp and a table."""

import functools
from fractions import Fraction
from typing import Literal

from hwemu.design import Design, Table, maps_values, table_entries
from hwemu.logic.arithmetic import add, less_than, multiply, negate_if, subtract
from hwemu.logic.bits import ZERO, Bit, Bus, any_of, constant, padded, select
from hwemu.logic.routing import Lookup
from hwemu.units.circuit import Circuit
from hwemu.units.signals import Signal, clean_zero, magnitude, with_sign


def scale(circuit: Circuit, name: str, sign: Bit, m: Signal) -> tuple[Bit, Signal]:
    """The sign and the magnitude after the design's factor."""
    design = circuit.design
    if design.factor == 1:
        return sign, m
    # Rounding a negative value down rounds its magnitude up.
    negative = sign if design.factor_on == "signed" else ZERO
    if design.factor_form.endswith("shifts"):
        crossed, bits = _by_shifts(design, negative, m.bits)
        sign = sign ^ crossed
    else:
        bits = _by_product(design, negative, m.bits)
    circuit.step(name, {"x": m, "scaled": Signal(bits)})
    return sign, Signal(bits, source=name)


def _by_product(design: Design, negative: Bit, m: Bus) -> Bus:
    """floor((m · p + bias) / q), as a product and a shift."""
    p = design.exact_factor.numerator
    q = design.exact_factor.denominator
    bias = {"floor": 0, "ceiling": q - 1, "nearest": q // 2}[design.factor_form]
    # Unless q is a power of two, enough fraction bits keep the error of rounding the constants up below 1 / q.
    point = q.bit_length() - 1 if q & (q - 1) == 0 else len(m) + q.bit_length()
    factor, plus, minus = (-(-(n << point) // q) for n in (p, bias, q - 1 - bias))
    start = select(negative, constant(minus, point + 1), constant(plus, point + 1))
    return multiply(m, factor, start, len(m) + point)[point:]


def _by_shifts(design: Design, negative: Bit, m: Bus) -> tuple[Bit, Bus]:
    """Whether the result crossed zero, and its magnitude. Each shift of a negative value overshoots by up to 1."""
    subtracting = design.factor_form == "subtract-shifts"
    shifts = _binary_digits(1 - design.exact_factor if subtracting else design.exact_factor)
    width = len(m) if negative is ZERO else max(len(m), len(shifts).bit_length()) + 2
    total = padded(m if subtracting else [], width)
    for shift in shifts:
        term = add(m, [negative] * shift, max(len(m), shift) + 1)[shift:]
        total = (subtract if subtracting else add)(total, term, width)
    if negative is ZERO or not subtracting:
        return ZERO, total
    return total[-1], negate_if(total[-1], total[:-1])


def _binary_digits(fraction: Fraction) -> list[int]:
    """The k for which 2^−k is a term of a fraction below 1."""
    places = fraction.denominator.bit_length() - 1
    return [k for k in range(1, places + 1) if fraction.numerator >> (places - k) & 1]


def offset_and_clamp(circuit: Circuit, suffix: str, m: Signal, place: Literal["before", "after"]) -> Signal:
    """Those of the two that the design has before, or after, the minimum."""
    design = circuit.design
    width = len(m.bits)
    if design.offset and design.offset_at == place:
        *difference, below = subtract(m.bits, constant(min(design.offset, (1 << width) - 1), width), width + 1)
        result = Signal([bit & ~below for bit in difference])
        circuit.step(f"offset{suffix}", {"x": m, "reduced": result}, lambda: {"stopped at zero": below})
        m = result.named(f"offset{suffix}")
    if design.clamp is not None and design.clamp < (1 << width) - 1 and design.clamp_at == place:
        ceiling = constant(design.clamp, width)
        above = less_than(ceiling, m.bits)
        result = Signal(select(above, ceiling, m.bits))
        circuit.step(f"clamp{suffix}", {"x": m, "clamped": result}, lambda: {"clamped": above})
        m = result.named(f"clamp{suffix}")
    return m


def look_up(circuit: Circuit, name: str, table: Table | None, x: Signal) -> Signal:
    """A signed word through `alpha_table` or `beta_table`, if there is one."""
    if table is None:
        return x
    sign, size = mapped(table, x.sign, magnitude(x))
    result = with_sign(sign, size, x.format)
    if circuit.design.negative_zero == "clean":
        result = clean_zero(result)
    circuit.step(name, {"x": x, "mapped": result})
    return result.named(name)


def mapped(table: Table, sign: Bit, size: Bus) -> tuple[Bit, Bus]:
    """The sign and the magnitude that a table gives for these. A table of magnitudes leaves the sign alone."""
    width = min((len(table) - 1).bit_length(), len(size))
    beyond = any_of(size[width:])
    address = [bit | beyond for bit in size[:width]]
    *new_size, new_sign = _rom(table, width)([*address, sign])
    return new_sign if maps_values(table) else sign, new_size


@functools.lru_cache(maxsize=16)
def _rom(table: Table, width: int) -> Lookup:
    """Sign and magnitude in, and sign and magnitude out."""
    entries = table_entries(table, [sign * size for sign in (1, -1) for size in range(1 << width)])
    size_bits = max(max(map(abs, entries)).bit_length(), 1)
    return Lookup.of([(entry < 0) << size_bits | abs(entry) for entry in entries], size_bits + 1)
