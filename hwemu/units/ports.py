"""A unit's ports. Vectors, benches, checks and fault studies all work from this declaration."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from hwemu.design import Design
from hwemu.injection_table import InjectionTable
from hwemu.words import Encoding

Kind = Literal["data", "error", "flip", "coin", "order"]

BIT = Encoding(1)


@dataclass(frozen=True)
class Port:
    name: str
    encoding: Encoding
    kind: Kind = "data"
    values: Sequence[int] = range(2)
    """The legal values, a two's complement ζ among them where it is allowed. For an order, the operands' indices."""
    negative_zero: bool = False
    """Whether −0 is legal too."""
    rate: float = 0.0
    """The probability that an error or a flip is not 0."""
    weights: tuple[float, ...] = ()
    """The odds of each value but the first, which is 0. Empty if they are all equal."""
    live: bool = True
    """Whether the port can change an output in this design. Only those appear in vectors."""

    @property
    def width(self) -> int:
        return self.encoding.width

    @property
    def bus(self) -> str:
        """The name without its indices: `alpha` for `alpha3`, `error` for `error_p_0`."""
        family = self.name.split("_")[0]
        return family if self.kind != "data" and family != "zero" else self.name.rstrip("0123456789").rstrip("_")

    @property
    def size(self) -> int:
        """How many legal patterns there are."""
        return math.factorial(len(self.values)) if self.kind == "order" else len(self.values) + self.negative_zero

    @property
    def field_width(self) -> int:
        """The width of one of an order's indices."""
        return self.width // len(self.values)

    @property
    def quiet(self) -> int:
        """The pattern of no noise: 0, or port order."""
        return self.pack(self.values) if self.kind == "order" else 0

    def pack(self, order: Sequence[int]) -> int:
        return sum(index << (i * self.field_width) for i, index in enumerate(order))

    def unpack(self, pattern: int) -> list[int]:
        return [pattern >> (i * self.field_width) & ((1 << self.field_width) - 1) for i in range(len(self.values))]

    def text(self, pattern: int) -> str:
        """A pattern as people read and type it."""
        return ",".join(map(str, self.unpack(pattern))) if self.kind == "order" else self.encoding.text(pattern)


def word_port(name: str, encoding: Encoding, allow_zeta: bool = True) -> Port:
    low = encoding.smallest if allow_zeta or not encoding.signed else -encoding.largest
    negative_zero = allow_zeta and encoding.has_negative_zero
    return Port(name, encoding, values=range(low, encoding.largest + 1), negative_zero=negative_zero)


def flip_port(name: str, rate: float) -> Port:
    return Port(name, BIT, "flip", rate=rate, live=rate > 0)


def coin_port(name: str, live: bool) -> Port:
    return Port(name, BIT, "coin", rate=0.5, live=live)


def order_port(name: str, operands: int, live: bool) -> Port:
    return Port(name, Encoding(operands * (operands - 1).bit_length()), "order", range(operands), live=live)


def adder_noise_ports(design: Design, width: int, suffix: str = "") -> tuple[Port, Port]:
    """The error and the coin of one adder."""
    encoding = Encoding(width, design.format)
    injection = design.injection
    values: Sequence[int]
    weights: tuple[float, ...] = ()
    if isinstance(injection, InjectionTable):
        values = (0, *injection.errors)
        weights = injection.probabilities
        uses_coin = injection.uses_coin
    elif injection == "full-depth":
        values = range(-encoding.largest, encoding.largest + 1)
        uses_coin = False
    else:
        values = range(1 << (design.depth or width - 1))
        uses_coin = True
    error = Port(f"error{suffix}", encoding, "error", values, rate=design.pa, weights=weights, live=design.pa > 0)
    return error, coin_port(f"coin{suffix}", live=error.live and uses_coin)
