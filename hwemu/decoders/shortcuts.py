"""Cheaper circuits for the parts of a node that have no faults. The tests hold each equal to the unit's own gates."""

from collections.abc import Sequence
from typing import NamedTuple

from hwemu.design import Design
from hwemu.logic.arithmetic import negate_if
from hwemu.logic.bits import ZERO, Bus, all_of, any_of
from hwemu.units.circuit import Circuit
from hwemu.units.nesting import fold, others, permute
from hwemu.units.signals import Signal, limit, widen
from hwemu.words import Encoding


def has_exact_sums(design: Design) -> bool:
    """Whether a variable node is plain saturating arithmetic in two's complement."""
    formats, overflows = (
        (design.format, design.channel_format, design.beta_format),
        (design.sum_overflow, design.alpha_overflow),
    )
    plain = not design.pa and design.zeta != "keep" and design.limit_at == "each" and design.negative_zero == "clean"
    narrows = design.alpha_bits <= design.posterior_bits
    return plain and narrows and not design.alpha_table and set(formats) == {"twos"} and set(overflows) == {"saturate"}


def may_store_magnitudes(design: Design) -> bool:
    """Whether α can be kept as sign and magnitude, which is how a check node wants it, and nothing else change."""
    return design.zeta != "keep" and design.alpha_overflow == "saturate" and design.negative_zero == "clean"


class _Sum(NamedTuple):
    """A two's complement value that has not been saturated yet, and a bound on its magnitude."""

    bits: Bus
    reach: int


def plain_variable_node(circuit: Circuit, gamma: Signal, betas: Sequence[Signal]) -> tuple[list[Signal], Signal]:
    """Sums are only as wide as they can grow, and of two saturations in a row only the narrower is made."""
    design, wide = circuit.design, circuit.design.encoding("posterior")
    width = max(design.channel_bits, design.beta_bits)
    gamma, *betas = (widen(x, width) for x in (gamma, *betas))
    reach = (1 << (width - 1)) - 1

    def step(_: int, x: _Sum, y: _Sum) -> _Sum:
        return _add(_saturated(x, wide), _saturated(y, wide))

    def total(f: int | str, terms: Sequence[Signal]) -> _Sum:
        operands = {"first": [gamma, *terms], "last": [*terms, gamma], "after": terms or [gamma]}[design.gamma_at]
        result = fold([_Sum(x.bits, reach) for x in permute(circuit, f"order_{f}", operands)], design.nesting, step)
        return step(0, result, _Sum(gamma.bits, reach)) if design.gamma_at == "after" and terms else result

    posterior, alphas = _saturated(total("p", betas), wide), []
    for j, beta in enumerate(betas):
        own = (
            _add(posterior, _Sum(beta.bits, reach), subtract=True)
            if design.vn == "subtract"
            else total(j, others(betas, j))
        )
        alphas.append(_as_alpha(own, design.encoding("alpha")))
    return alphas, widen(Signal(posterior.bits, "twos"), wide.width)


def _add(x: _Sum, y: _Sum, *, subtract: bool = False) -> _Sum:
    """x + y or x − y. The carry, or the borrow, comes from the half sum in two gates or three."""
    reach, width = x.reach + y.reach, max(len(x.bits), len(y.bits))
    bits, carry, half = [], ZERO, ZERO
    for a, b in zip(*(widen(Signal(term.bits, "twos"), width).bits for term in (x, y))):
        half = a ^ b
        bits.append(half ^ carry)
        if carry is ZERO:
            carry = half & b if subtract else a & b
        else:
            carry = (half & b) | (~half & carry) if subtract else (a & b) | (half & carry)
    return _Sum([*bits, half ^ carry][: reach.bit_length() + 1], reach)


def _saturated(x: _Sum, to: Encoding) -> _Sum:
    if x.reach <= to.largest:
        return x
    low, high, sign = x.bits[: to.width - 1], x.bits[to.width - 1 : -1], x.bits[-1]
    above, inside = any_of(high) & ~sign, all_of(high) | ~sign
    upper = [(bit | above) & inside for bit in low[1:]]
    return _Sum([low[0] | above | (sign & ~any_of(upper)), *upper, sign], to.largest)


def _as_alpha(x: _Sum, to: Encoding) -> Signal:
    if to.format != "sign-magnitude" or x.reach <= to.largest:
        fitted = Signal(_saturated(x, to).bits, "twos")
        return widen(fitted, to.width) if to.format == "twos" else limit(fitted, to, "saturate")
    low, high, sign = x.bits[: to.width - 1], x.bits[to.width - 1 : -1], x.bits[-1]
    over = (any_of(high) & ~sign) | (sign & ~(all_of(high) & any_of(low)))
    return Signal([*(bit | over for bit in negate_if(sign, low)), sign], to.format)
