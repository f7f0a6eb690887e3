"""What each convention does to a value, read off the units' own gates and remembered."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from hwemu.design import Design, Overflow
from hwemu.logic.bits import Bit, Bus
from hwemu.logic.planes import Array, from_planes, to_planes
from hwemu.units import Adder, Minima, Quantizer, Scu, Subtractor
from hwemu.units.circuit import Circuit
from hwemu.units.explain import explain
from hwemu.units.scaling import scale
from hwemu.units.signals import Signal, limit, magnitude
from hwemu.units.variable_gates import sign_of
from hwemu.words import Encoding, Format

_MOST_TABULATED_BITS = 12

_Gates = Callable[[Bit, Bus], tuple[Bit, Bus]]
"""From a sign and a magnitude to another."""


def _through(gates: _Gates, values: Array) -> Array:
    flat = values.reshape(-1)
    sizes = np.abs(flat).astype(np.uint64)
    (sign,) = to_planes(np.signbit(flat).astype(np.uint8), 1)
    new_sign, new_size = gates(sign, to_planes(sizes, max(int(sizes.max(initial=0)).bit_length(), 1)))
    result = from_planes(new_size, len(flat)).astype(float)
    return np.where(from_planes([new_sign], len(flat)), -result, result).reshape(values.shape)


def _both_signs(count: int) -> Array:
    """+0, −0, 1, −1 and so on."""
    return np.asarray(np.arange(count, dtype=float)[:, None] * (1, -1)).reshape(-1)


def _limiter(bits: int, format: Format, overflow: Overflow) -> _Gates:
    def gates(sign: Bit, size: Bus) -> tuple[Bit, Bus]:
        word = limit(Signal([*size, sign], "sign-magnitude"), Encoding(bits, format), overflow)
        return word.sign, magnitude(word)

    return gates


@functools.cache
def rails(bits: int, format: Format, overflow: Overflow) -> tuple[float, float]:
    """The least and the greatest value under a rule that saturates."""
    low, high = _through(_limiter(bits, format, overflow), np.array([-1.0, 1.0]) * 2**bits)
    return float(low), float(high)


@functools.cache
def _wrap_table(bits: int, format: Format) -> Array:
    return _through(_limiter(bits, format, "wrap"), _both_signs(1 << bits))


def wrapped(bits: int, format: Format, values: Array) -> Array:
    if bits > _MOST_TABULATED_BITS:
        return _through(_limiter(bits, format, "wrap"), values)
    low_bits = np.abs(values).astype(np.intp) & ((1 << bits) - 1)
    return np.asarray(_wrap_table(bits, format)[2 * low_bits + np.signbit(values)])


@functools.cache
def zero_sum_signs(rule: Any) -> Array:
    """Whether a sum of zero is −0, by the sign bits of its two operands."""
    adder = Adder(Design(format="sign-magnitude", zeta="keep", zero_sum=rule))
    zeros = np.array([0.0, -0.0])
    return np.asarray(adder(x=zeros[:, None], y=zeros).pattern("sum") != 0)


@functools.cache
def zero_signs(rule: Any) -> Array:
    """Whether a +0 counts as minus, by its coin and by the sign bit of γ."""
    design = Design(zero_sign=rule)
    zero = Signal([0, 0], "twos")
    signs = [[sign_of(design, zero, coin, Signal([gamma], "twos")) for gamma in (0, -1)] for coin in (0, -1)]
    return np.array(signs, bool)


@functools.cache
def erasures() -> Array:
    """Whether self-correction erases, by `sign`, `last_sign` and `last_erased`."""
    sign, last_sign, last_erased = np.indices((2, 2, 2))
    return np.asarray(Scu()(sign=sign, last_sign=last_sign, last_erased=last_erased).erase != 0)


@functools.cache
def opposite_of_zeta(bits: int, negation: Any) -> int:
    """What a subtractor adds for the most negative value."""
    subtractor = Subtractor(Design(zeta="keep", negation=negation), width=bits)
    return explain(subtractor, x=0, y=-(1 << (bits - 1))).steps[-1].readings["exact"].value


@functools.cache
def magnitude_of_zeta(bits: int, most_negative: Any) -> int:
    """Of the most negative value, in a check node."""
    minima = Minima(Design(bits=bits, zeta="keep", most_negative=most_negative), degree=1)
    return int(minima(alpha0=-(1 << (bits - 1))).min1)


@functools.cache
def _rounded_quarters(rounding: Any) -> Array:
    quantizer = Quantizer(Design(rounding=rounding), fraction_bits=2, scale=1)
    return np.asarray(np.abs(quantizer(y=_both_signs(4)).gamma))


def rounded(rounding: Any, reals: Array) -> Array:
    """Any fraction is rounded as one of four is: none, a quarter, a half or three quarters."""
    fraction, whole = np.modf(np.abs(reals))
    quarters = (fraction > 0).astype(np.intp) + (fraction >= 0.5) + (fraction > 0.5)
    return np.asarray(np.copysign(whole + _rounded_quarters(rounding)[2 * quarters + np.signbit(reals)], reals))


def scaled(factor: float, form: Any, on: Any, values: Array) -> Array:
    """Signed minima after a factor. A result may have crossed zero."""
    circuit = Circuit(Design(factor=factor, factor_form=form, factor_on=on))

    def gates(sign: Bit, size: Bus) -> tuple[Bit, Bus]:
        new_sign, new_size = scale(circuit, "scale", sign, Signal(size))
        return new_sign, new_size.bits

    return _through(gates, values)


@functools.cache
def first_scaled(factor: float, form: Any, on: Any, count: int) -> Array:
    """What `scaled` gives for +0, −0, 1, −1 … short of `count`."""
    return scaled(factor, form, on, _both_signs(count))
