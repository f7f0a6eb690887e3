"""Signed words as gates: zero and ζ, sign and magnitude, and conversion between widths and formats."""

from typing import NamedTuple

from hwemu.design import Overflow
from hwemu.logic.arithmetic import negate_if
from hwemu.logic.bits import ZERO, Bit, Bus, all_of, any_of, invert_if, padded, select
from hwemu.words import Encoding


class Signal(NamedTuple):
    """A bus, how to read it, and the port or step that it comes from."""

    bits: Bus
    format: str = "unsigned"
    source: str = ""

    @property
    def encoding(self) -> Encoding:
        return Encoding(len(self.bits), self.format)  # type: ignore[arg-type]

    @property
    def sign(self) -> Bit:
        return self.bits[-1]

    def carrying(self, bits: Bus) -> "Signal":
        return Signal(bits, self.format, self.source)

    def named(self, source: str) -> "Signal":
        return Signal(self.bits, self.format, source)


def is_zeta(x: Signal) -> Bit:
    return all_of(x.bits) if x.format == "ones" else x.sign & ~any_of(x.bits[:-1])


def is_zero(x: Signal) -> Bit:
    """+0 or −0."""
    if x.format == "ones":
        return ~any_of(invert_if(x.sign, x.bits[:-1]))
    return ~any_of(x.bits[:-1] if x.format == "sign-magnitude" else x.bits)


def normalize(x: Signal) -> Signal:
    """ζ becomes its nearest member of V."""
    zeta = is_zeta(x)
    if x.format == "twos":
        return x.carrying([x.bits[0] | zeta, *x.bits[1:]])
    legal = ~zeta
    return x.carrying([bit & legal for bit in x.bits] if x.format == "ones" else [*x.bits[:-1], x.sign & legal])


def clean_zero(x: Signal) -> Signal:
    """−0 becomes +0."""
    return x if x.format == "twos" else normalize(x)


def magnitude(x: Signal) -> Bus:
    """|x|. In two's complement it is as wide as x, and only ζ sets its top bit."""
    if x.format == "twos":
        return negate_if(x.sign, x.bits)
    return invert_if(x.sign, x.bits[:-1]) if x.format == "ones" else x.bits[:-1]


def with_sign(sign: Bit, size: Bus, format: str) -> Signal:
    """The word of this sign and magnitude, one bit wider than the magnitude. A minus zero is −0 where there is one."""
    if format == "twos":
        return Signal(negate_if(sign, [*size, ZERO]), format)
    return Signal([*(invert_if(sign, size) if format == "ones" else size), sign], format)


def negate(x: Signal) -> Signal:
    """−x in the same width, so that ζ in two's complement stays ζ."""
    if x.format == "twos":
        return x.carrying(negate_if(~ZERO, x.bits))
    return x.carrying([~bit for bit in x.bits] if x.format == "ones" else [*x.bits[:-1], ~x.sign])


def widen(x: Signal, width: int) -> Signal:
    if x.format == "sign-magnitude":
        return x.carrying([*padded(x.bits[:-1], width - 1), x.sign])
    return x.carrying([*x.bits, *[x.sign] * (width - len(x.bits))])


def reformat(x: Signal, format: str) -> Signal:
    """The same value in another format, wide enough to hold it."""
    return x if x.format == format else with_sign(x.sign, magnitude(x), format).named(x.source)


def overflows(x: Signal, width: int) -> Bit:
    """x lies outside the full range of this width."""
    high = x.bits[width - 1 : -1]
    return any_of(high if x.format == "sign-magnitude" else invert_if(x.sign, high))


def limit(x: Signal, to: Encoding, overflow: Overflow) -> Signal:
    """x in another encoding. A value that does not fit saturates to ±Θ, saturates to the full range, or wraps."""
    x = reformat(x, to.format)
    if len(x.bits) < to.width:
        return widen(x, to.width)
    low = x.bits[: to.width - 1]
    if overflow == "wrap":
        return x.carrying([*low, x.sign if x.format == "sign-magnitude" else x.bits[to.width - 1]])
    over = overflows(x, to.width)
    if x.format == "sign-magnitude":
        return x.carrying([*(bit | over for bit in low), x.sign])
    result = x.carrying([*select(over, [~x.sign] * len(low), low), x.sign])
    return normalize(result) if x.format == "twos" and overflow == "saturate" else result


def limit_events(x: Signal, to: Encoding, overflow: Overflow) -> dict[str, Bit]:
    """When `limit` changes the value."""
    x = reformat(x, to.format)
    if len(x.bits) < to.width:
        return {}
    over = overflows(x, to.width)
    if x.format == "twos" and overflow == "saturate":
        over = over | is_zeta(x.carrying(x.bits[: to.width]))
    verb = "wrapped" if overflow == "wrap" else "saturated"
    return {f"{verb} high": over & ~x.sign, f"{verb} low": over & x.sign}
