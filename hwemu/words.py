"""Number formats, the spare pattern ζ, and `Word`: one value with its bits.

A θ-bit word holds a value of V = {−Θ … +Θ}, where Θ = 2^(θ−1) − 1. The one pattern left over is ζ: −0 in
sign-magnitude and one's complement, −2^(θ−1) in two's complement.
"""

import math
import numbers
from dataclasses import dataclass
from typing import Literal, Self, get_args

from bitstring import Bits

from hwemu.errors import InputError, check_choice, check_integer, shown

Format = Literal["twos", "ones", "sign-magnitude"]
Zeta = Literal["reject", "normalize", "keep"]
FORMATS: tuple[Format, ...] = get_args(Format)
ZETAS: tuple[Zeta, ...] = get_args(Zeta)
MIN_BITS = 2
MAX_BITS = 32


@dataclass(frozen=True)
class Encoding:
    """How a group of wires spells a number. A pattern is those wires read as an unsigned integer."""

    width: int
    format: Format | Literal["unsigned"] = "unsigned"

    @property
    def signed(self) -> bool:
        return self.format != "unsigned"

    @property
    def largest(self) -> int:
        return (1 << (self.width - self.signed)) - 1

    @property
    def smallest(self) -> int:
        """The least value at face value, ζ included."""
        return -self.largest - (self.format == "twos") if self.signed else 0

    @property
    def zeta(self) -> int | None:
        if not self.signed:
            return None
        return (1 << self.width) - 1 if self.format == "ones" else 1 << (self.width - 1)

    @property
    def has_negative_zero(self) -> bool:
        return self.format in ("ones", "sign-magnitude")

    def pattern(self, value: int) -> int:
        """The pattern of a value between `smallest` and `largest`."""
        if value >= 0:
            return value
        if self.format == "sign-magnitude":
            return self.largest + 1 - value
        return (1 << self.width) + value - (self.format == "ones")

    def value(self, pattern: int) -> int:
        """A pattern's face value."""
        if pattern <= self.largest:
            return pattern
        if self.format == "sign-magnitude":
            return self.largest + 1 - pattern
        return pattern - (1 << self.width) + (self.format == "ones")

    def text(self, pattern: int) -> str:
        """A pattern in signed decimal, with -0 for a negative zero."""
        return "-0" if self.has_negative_zero and pattern == self.zeta else str(self.value(pattern))

    def binary(self, pattern: int) -> str:
        return f"{pattern:0{self.width}b}"

    def __str__(self) -> str:
        return f"{self.width}-bit {self.format}"


def exact_integer(name: str, value: object) -> int:
    """`value` as an integer, if it is exactly one."""
    if isinstance(value, numbers.Integral | Word):
        return int(value)
    if isinstance(value, numbers.Rational) and value.denominator == 1:
        return int(value.numerator)
    if isinstance(value, numbers.Real) and not isinstance(value, numbers.Rational):
        whole = int(float(value)) if math.isfinite(value) else None
        if whole is not None and value == whole:
            return whole
    raise InputError(f"{name} must be a whole number, not {shown(value)}")


def is_negative_zero(value: object) -> bool:
    return isinstance(value, numbers.Real | Word) and value == 0 and math.copysign(1, value) < 0


def rejected_zeta(name: str, encoding: Encoding) -> InputError:
    text = encoding.text(encoding.zeta or 0)
    return InputError(
        f"{name} is {text}, the spare pattern zeta of {encoding}; set zeta to normalize or keep to allow it"
    )


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Word:
    """One value with its bits. Words compare and hash by value, so −0 equals +0.

    Args:
        value: A whole number. A negative zero is written `-0.0`, or given to `from_bits`.
        width: The number of bits.
        format: `twos`, `ones` or `sign-magnitude`.
        zeta: What becomes of ζ, the one pattern outside the symmetric range, such as −8 in four bits of `twos`.
            `reject` raises an error, `normalize` takes the nearest legal value, and `keep` takes it at face value.

    Raises:
        InputError: The value does not fit, or is a rejected ζ.

    >>> Word(-3, 4, "ones").bin
    '1100'
    >>> Word.from_bits("1000", "twos", zeta="normalize")
    Word(-7, 4, 'twos', zeta='normalize')
    >>> -Word(-8, 4, zeta="keep")
    Word(7, 4, 'twos', zeta='keep')
    >>> Word(-12, 5).convert(4, "sign-magnitude").bin
    '1111'
    """

    bits: Bits
    format: Format
    zeta: Zeta

    def __init__(self, value: "float | Word", width: int, format: Format = "twos", *, zeta: Zeta = "reject") -> None:
        encoding = _encoding(width, format)
        check_choice("zeta", zeta, ZETAS)
        number = exact_integer("value", value)
        if not encoding.smallest <= number <= encoding.largest:
            raise InputError(
                f"value {shown(number)} does not fit {encoding} (-{encoding.largest} to {encoding.largest})"
            )
        pattern = encoding.pattern(number)
        if pattern == encoding.zeta or (encoding.has_negative_zero and is_negative_zero(value)):
            if zeta == "reject":
                raise rejected_zeta("value", encoding)
            pattern = encoding.zeta or 0 if zeta == "keep" else encoding.pattern(max(number, -encoding.largest))
        object.__setattr__(self, "bits", Bits(u=pattern, length=encoding.width))
        object.__setattr__(self, "format", format)
        object.__setattr__(self, "zeta", zeta)

    @classmethod
    def from_bits(cls, bits: Bits | str, format: Format = "twos", *, zeta: Zeta = "reject") -> Self:
        """The word with these bits, most significant first."""
        digits = bits.bin if isinstance(bits, Bits) else bits
        if not isinstance(digits, str) or (digits := digits.removeprefix("0b").replace("_", "")).strip("01"):
            raise InputError(f"bits must be a string of 0s and 1s, not {shown(bits)}")
        encoding = _encoding(len(digits), format)
        return cls(float(encoding.text(int(digits, 2))), encoding.width, format, zeta=zeta)

    @classmethod
    def saturate(cls, value: "float | Word", width: int, format: Format = "twos", *, zeta: Zeta = "reject") -> Self:
        """The word nearest to a whole number: within ±Θ, or within the full range under `keep`."""
        encoding = _encoding(width, format)
        low = encoding.smallest if zeta == "keep" else -encoding.largest
        if zeta != "keep" or not is_negative_zero(value):
            value = min(max(exact_integer("value", value), low), encoding.largest)
        return cls(value, width, format, zeta=zeta)

    @property
    def width(self) -> int:
        return len(self.bits)

    @property
    def pattern(self) -> int:
        """The bits as an unsigned number."""
        return int(self.bits.u)

    @property
    def bin(self) -> str:
        """The bits as text, most significant first."""
        return str(self.bits.bin)

    @property
    def value(self) -> int:
        """The signed value. A −0 reads as 0."""
        return self._encoding.value(self.pattern)

    @property
    def sign(self) -> int:
        """The sign bit: 1 for minus, −0 included."""
        return int(self.bits[0])

    @property
    def magnitude(self) -> int:
        return abs(self.value)

    @property
    def is_zeta(self) -> bool:
        """Whether this is ζ: the most negative value in `twos`, and −0 in the other formats."""
        return self.pattern == self._encoding.zeta

    @property
    def _encoding(self) -> Encoding:
        return Encoding(self.width, self.format)

    def convert(self, width: int | None = None, format: Format | None = None) -> Self:
        """The same value in another width or format, saturated if it does not fit."""
        width = self.width if width is None else width
        return self.saturate(self, width, self.format if format is None else format, zeta=self.zeta)

    def __neg__(self) -> Self:
        return self.saturate(-self.value, self.width, self.format, zeta=self.zeta)

    def __abs__(self) -> Self:
        return self.saturate(self.magnitude, self.width, self.format, zeta=self.zeta)

    def __int__(self) -> int:
        return self.value

    def __float__(self) -> float:
        return float(str(self))

    def __bool__(self) -> bool:
        return self.value != 0

    def __eq__(self, other: object) -> bool:
        return self.value == other

    def __lt__(self, other: "Word | float") -> bool:
        return self.value < other

    def __le__(self, other: "Word | float") -> bool:
        return self.value <= other

    def __gt__(self, other: "Word | float") -> bool:
        return self.value > other

    def __ge__(self, other: "Word | float") -> bool:
        return self.value >= other

    def __hash__(self) -> int:
        return hash(self.value)

    def __str__(self) -> str:
        return self._encoding.text(self.pattern)

    def __repr__(self) -> str:
        policy = "" if self.zeta == "reject" else f", zeta={self.zeta!r}"
        return f"Word({'-0.0' if str(self) == '-0' else self}, {self.width}, {self.format!r}{policy})"


def _encoding(width: int, format: Format) -> Encoding:
    check_choice("format", format, FORMATS)
    return Encoding(check_integer("width", width, MIN_BITS, MAX_BITS), format)
