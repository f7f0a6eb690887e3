"""The comparator of two magnitudes, and the minimum that it selects."""

from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass

from hwemu.design import Design
from hwemu.errors import check_integer
from hwemu.logic.arithmetic import equal, less_than
from hwemu.logic.bits import ZERO, Bit, Bus, select
from hwemu.units import corners
from hwemu.units.circuit import Circuit
from hwemu.units.ports import BIT, Port, flip_port, word_port
from hwemu.units.signals import Signal
from hwemu.units.unit import Corner, Unit
from hwemu.words import MAX_BITS, Encoding


def compare(circuit: Circuit, name: str, port: str, x: Signal, y: Signal) -> tuple[Bit, Signal]:
    """(x < y) xor the flip on `port`; and x if so, else y. A tie gives y."""
    flip = circuit.bit(port)
    less = less_than(x.bits, y.bits) ^ flip
    minimum = Signal(select(less, x.bits, y.bits))
    noise = {} if flip is ZERO else {"flip": Signal([flip], source=port)}
    shown = {"x": x, "y": y, **noise, "less": Signal([less]), "minimum": minimum}
    circuit.step(name, shown, lambda: {"tie": equal(x.bits, y.bits), "fault": flip})
    return less, minimum.named(name)


def largest_magnitude(design: Design) -> int:
    return design.largest_magnitude


@dataclass(frozen=True)
class Comparator(Unit):
    """A comparator of two magnitudes, `x` and `y`.

    `less` says whether `x` < `y`, and the noise port `flip` inverts it. `minimum` is `x` if `less`, and otherwise `y`.
    `width` is by default that of a message's magnitude.

    >>> Comparator()(x=2, y=5, flip=1)
    Result(less=0, minimum=5)
    """

    name = "comparator"
    _: KW_ONLY
    width: int = None  # type: ignore[assignment]

    def __post_init__(self) -> None:
        super().__post_init__()
        width = self.design.largest_magnitude.bit_length() if self.width is None else self.width
        self._set("width", check_integer("width", width, 1, MAX_BITS))

    def declare_inputs(self) -> Iterable[Port]:
        return [*(word_port(name, Encoding(self.width)) for name in "xy"), flip_port("flip", self.design.pc)]

    def declare_outputs(self) -> Iterable[Port]:
        return [Port("less", BIT), word_port("minimum", Encoding(self.width))]

    def gates(self, circuit: Circuit) -> dict[str, Bus]:
        x, y = (Signal(circuit.inputs[name], source=name) for name in "xy")
        less, minimum = compare(circuit, "compare", "flip", x, y)
        return {"less": [less], "minimum": minimum.bits}

    def corners(self) -> Mapping[str, Iterable[Corner]]:
        x = self.inputs["x"]
        y = self.inputs["y"]
        neighbours = [((1 << k) - 1, 1 << k) for k in range(self.width)] + [(0, 1 << k) for k in range(self.width)]
        return {
            "special values": corners.crossed([x, y]),
            "ties": [{"x": v, "y": v} for v in corners.single_bits(x)],
            "each bit decides": [dict(zip(names, pair)) for pair in neighbours for names in ("xy", "yx")],
            "faults": [{**row, "flip": 1} for row in corners.crossed([x, y]) if "flip" in self.inputs],
        }
