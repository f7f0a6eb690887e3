"""The quantizer: a fixed-point sample, times a constant, rounded and saturated to a message."""

from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass

from hwemu.errors import InputError, check_integer, check_real
from hwemu.logic.arithmetic import add, equal, multiply
from hwemu.logic.bits import Bit, Bus, constant, select
from hwemu.units import corners
from hwemu.units.circuit import Circuit
from hwemu.units.ports import Port, word_port
from hwemu.units.signals import Signal, magnitude, with_sign
from hwemu.units.unit import Corner, Unit
from hwemu.words import MAX_BITS, MIN_BITS, Encoding

_SCALE_BITS = 4  # the scale is a multiple of 1/16
_MAX_SCALE = 1 << 32


@dataclass(frozen=True)
class Quantizer(Unit):
    """The channel's quantiser. It multiplies a sample `y` by `scale`, rounds, and saturates, to give `gamma`.

    By default it rounds to the nearest integer, with halves away from zero. `y` is a word of `width` bits in the
    design's format, counted in units of 2^−`fraction_bits`. `scale` is a multiple of 1/16. By default it is the
    design's `channel_scale`, or else the paper's 5.5 at 4 bits, in proportion to Q at other widths.

    >>> Quantizer()(y=[32, -32, 127]).gamma  # 1.0, -1.0 and 3.97
    array([ 6, -6,  7])
    """

    name = "quantizer"
    _: KW_ONLY
    width: int = 8
    fraction_bits: int = 5
    scale: float = None  # type: ignore[assignment]

    def __post_init__(self) -> None:
        super().__post_init__()
        self._set("width", check_integer("width", self.width, MIN_BITS, MAX_BITS))
        self._set("fraction_bits", check_integer("fraction_bits", self.fraction_bits, 0, MAX_BITS))
        paper = round(88 * self.design.encoding("gamma").largest / 7) / 16
        scale = (self.design.channel_scale or paper) if self.scale is None else check_real("scale", self.scale)
        if not 0 < scale <= _MAX_SCALE or not (scale * 16).is_integer():
            raise InputError(f"the quantizer's scale must be a multiple of 1/16 from 1/16 to 2^32, not {scale}")
        self._set("scale", scale)

    @property
    def sixteenths(self) -> int:
        return int(self.scale * 16)

    def declare_inputs(self) -> Iterable[Port]:
        return [word_port("y", Encoding(self.width, self.design.format), self.design.zeta != "reject")]

    def declare_outputs(self) -> Iterable[Port]:
        return [word_port("gamma", self.design.encoding("gamma"))]

    def gates(self, circuit: Circuit) -> dict[str, Bus]:
        design = self.design
        point = self.fraction_bits + _SCALE_BITS
        y = circuit.word("y", self.inputs["y"].encoding)
        size = magnitude(y)
        width = max(len(size) + self.sixteenths.bit_length(), point) + 1
        product = multiply(size, self.sixteenths, [], width)
        source = f"|y| * {self.scale}, with {point} fraction bits"
        circuit.step("scale", {"y": y, "magnitude": Signal(size), "product": Signal(product, source=source)})

        half = 1 << (point - 1)
        plus, minus = {
            "nearest": (half, half),
            "down": (0, 2 * half - 1),
            "toward-zero": (0, 0),
            "half-up": (half, half - 1),
        }[design.rounding]
        whole = add(product, select(y.sign, constant(minus, point), constant(plus, point)), width)[point:]
        rounded = with_sign(y.sign, whole, design.channel_format)

        def events() -> dict[str, Bit]:
            return {"tie": equal(product[:point], constant(half, point))}

        circuit.step("round", {"magnitude": Signal(whole), "rounded": rounded}, events)
        gamma = design.encoding("gamma")
        return {
            "gamma": circuit.limit("limit", rounded.named("round"), gamma, design.channel_overflow, clean=True).bits
        }

    def corners(self) -> Mapping[str, Iterable[Corner]]:
        y = self.inputs["y"]
        top = self.design.encoding("gamma").largest

        def around(levels: Iterable[int]) -> list[Corner]:
            """Both sides of the boundary below each level."""
            edges = (((2 * level - 1) << (self.fraction_bits + _SCALE_BITS - 1)) // self.sixteenths for level in levels)
            return [{"y": v} for e in edges for step in (1, 0, -1) for v in (e + step, -e - step) if v in y.values]

        return {
            "special values": corners.crossed([y]),
            "saturation": around((top + 1, top + 2, top)),
            "rounding": around(range(1, min(top, 64))),
            "single bits": [{"y": value} for value in corners.single_bits(y)],
        }
