"""`Number`: a whole number as gates, in whichever of two's complement and sign and magnitude is asked for."""

from collections.abc import Callable
from functools import cached_property

from hwemu.fixed.program import Range
from hwemu.logic.arithmetic import negate_if
from hwemu.logic.bits import ZERO, Bit, Bus, any_of, constant, invert_if, padded
from hwemu.words import Encoding

Signed = tuple[Bit, Bus]
"""A sign, which is never minus for zero, and a magnitude."""


class Number:
    """One of `twos` and `signed` must be given. Each form is built on first use, from the other if need be."""

    def __init__(
        self, limits: Range, twos: Callable[[], Bus] | None = None, signed: Callable[[], Signed] | None = None
    ) -> None:
        self.range = limits
        self._twos = twos
        self._signed = signed
        self.unclipped: Number | None = None
        """The number of which this one is the clip to its range, if it is one."""

    @classmethod
    def of_bits(cls, limits: Range, bits: Bus) -> "Number":
        """From at least as many low bits of its two's complement as the range needs."""
        return cls(limits, lambda: bits)

    @classmethod
    def of_sign(cls, limits: Range, sign: Bit, size: Bus) -> "Number":
        """From a magnitude, and a sign that may be minus for zero."""
        return cls(limits, lambda: negate_if(sign, padded(size, limits.width)), lambda: (sign & any_of(size), size))

    @classmethod
    def read(cls, limits: Range, bits: Bus, format: str, *, negative_zero: bool = False) -> "Number":
        """From a word whose value lies within the limits. Say if it can be −0."""
        if format in ("twos", "unsigned"):
            return cls.of_bits(limits, bits)
        *low, sign = bits
        size = invert_if(sign, low) if format == "ones" else low
        return cls.of_sign(limits, sign, size) if negative_zero else cls(limits, signed=lambda: (sign, size))

    def written(self, encoding: Encoding) -> Bus:
        """As a word that holds its value. A zero is +0."""
        if not encoding.has_negative_zero:
            return self.bits(encoding.width)
        sign, size = self.signed
        size = padded(size, encoding.width - 1)
        return [*(invert_if(sign, size) if encoding.format == "ones" else size), sign]

    @cached_property
    def twos(self) -> Bus:
        """As wide as its range needs, with a sign bit only if it can be negative."""
        width = self.range.width
        if self.range.low == self.range.high:
            return constant(self.range.low, width)
        if self._twos:
            return self._twos()[:width]
        sign, size = self.signed
        return negate_if(sign, padded(size, width))

    @cached_property
    def signed(self) -> Signed:
        if self._signed:
            return self._signed()
        if not self.range.signed:
            return ZERO, self.twos
        sign = self.twos[-1]
        return sign, negate_if(sign, self.twos[: max(-self.range.low, self.range.high).bit_length()])

    @property
    def negative(self) -> Bit:
        if not self.range.signed:
            return ZERO
        return self.signed[0] if self._signed and not self.unclipped else self.twos[-1]

    def bits(self, width: int) -> Bus:
        """Its two's complement, cut or extended to this width."""
        fill = self.twos[-1] if self.range.signed else ZERO
        return [*self.twos[:width], *[fill] * (width - len(self.twos))]
