"""The first half of a check node, as decoders that store a row in compressed form cut it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property, partial
from typing import Self

from hwemu.design import Design
from hwemu.errors import InputError, check_integer
from hwemu.logic.arithmetic import equal, less_than
from hwemu.logic.bits import ZERO, Bus, constant, padded, select
from hwemu.units import corners
from hwemu.units.check_node import CheckNode, after_minimum, split, two_minima, xor_step
from hwemu.units.circuit import Circuit
from hwemu.units.nesting import fold
from hwemu.units.ports import BIT, Port
from hwemu.units.signals import Signal
from hwemu.units.unit import MAX_DEGREE, Corner, Unit
from hwemu.words import Encoding


class _Unindexed(Port):
    """A port whose name ends in a digit that is not the number of an edge."""

    @property
    def bus(self) -> str:
        return self.name


def largest_minimum(design: Design) -> int:
    """The most that `min1` and `min2` can be: the largest magnitude of a β."""
    beta = design.encoding("beta")
    reaches_zeta = design.beta_overflow == "full-range" and design.largest_magnitude > beta.largest
    return -beta.smallest if reaches_zeta else beta.largest


@dataclass(frozen=True)
class Minima(Unit):
    """The first half of a check node, which finds the two least magnitudes among `alpha0…`.

    It gives `min1` and `min2`, the first `index` of the least, and the `parity` of the signs. Both minima leave as the
    magnitude of a positive β would: after the design's factor, offset, clamp and table.

    With `last_index` it also gives the last index of the least. With `one_hot` it gives a bit for each edge,
    `one_hot0…`.

    >>> Minima(degree=4)(alpha=[3, -1, 7, 1])
    Result(min1=1, min2=1, index=1, parity=1)
    """

    name = "minima"
    optional_outputs = ("last_index", "one_hot")
    _: KW_ONLY
    degree: int = 6
    last_index: bool = False
    one_hot: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        self._set("degree", check_integer("degree", self.degree, 1, MAX_DEGREE))
        if self.design.is_own("check", "layer"):
            raise InputError("minima is half of the built-in check node, which your nodes replace; use cn or layer")

    def with_outputs(self, names: Iterable[str]) -> Self:
        return super().with_outputs(name.rstrip("0123456789") for name in names)

    @cached_property
    def _check_node(self) -> CheckNode:
        """The node that this is the first half of."""
        return CheckNode(self.design.replace(cn="min1min2", nodes=None), degree=self.degree)

    def declare_inputs(self) -> Iterator[Port]:
        for port in self._check_node.all_inputs.values():
            if port.bus != "xflip" or port.name.startswith("xflip_p_"):
                yield port

    def declare_outputs(self) -> Iterator[Port]:
        largest = largest_minimum(self.design)
        for name in ("min1", "min2"):
            yield _Unindexed(name, Encoding(largest.bit_length()), values=range(largest + 1))
        index = Encoding(max((self.degree - 1).bit_length(), 1))
        yield Port("index", index, values=range(self.degree))
        yield Port("parity", BIT)
        if self.last_index:
            yield Port("last_index", index, values=range(self.degree))
        if self.one_hot:
            yield from (Port(f"one_hot{j}", BIT) for j in range(self.degree))

    def gates(self, circuit: Circuit) -> dict[str, Bus]:
        edges = range(self.degree)
        alphas = [circuit.word(f"alpha{j}", self.design.encoding("alpha")) for j in edges]
        signs, sizes = zip(*(split(circuit, j, alphas[j]) for j in edges))
        least, second, index = two_minima(circuit, sizes)
        outputs = {
            "min1": _stored(circuit, "min1", least),
            "min2": _stored(circuit, "min2", second),
            "index": index,
            "parity": fold(signs, "chain", partial(xor_step, circuit, "p")).bits,
        }
        if self.last_index:
            outputs["last_index"] = _last_index(circuit, sizes, least, len(index))
        if self.one_hot:
            hits = [equal(index, constant(j, len(index))) for j in edges]
            circuit.step("decode_index", {"index": Signal(index), "one_hot": Signal(hits)})
            outputs |= {f"one_hot{j}": [hits[j]] for j in edges}
        return outputs

    def corners(self) -> Mapping[str, Iterable[Corner]]:
        alphas = [self.inputs[f"alpha{j}"] for j in range(self.degree)]
        strong = corners.uniform(alphas, alphas[0].encoding.largest)
        return {
            **self._check_node.corners(),
            "xor faults": (strong | {name: 1} for name, port in self.inputs.items() if port.bus == "xflip"),
        }


def _stored(circuit: Circuit, name: str, minimum: Signal) -> Bus:
    """A minimum on its way out. One that is too large wraps or saturates, as `beta_overflow` says."""
    _, size = after_minimum(circuit, name, ZERO, minimum)
    largest = largest_minimum(circuit.design)
    width = largest.bit_length()
    if (1 << len(size.bits)) - 1 <= largest:
        return padded(size.bits, width)
    over = less_than(constant(largest, len(size.bits)), size.bits)
    wraps = circuit.design.beta_overflow == "wrap"
    limited = size.bits[:width] if wraps else select(over, constant(largest, width), size.bits[:width])
    event = "wrapped high" if wraps else "saturated high"
    circuit.step(f"limit_{name}", {"x": size, "limited": Signal(limited)}, lambda: {event: over})
    return limited


def _last_index(circuit: Circuit, sizes: Sequence[Signal], least: Signal, width: int) -> Bus:
    index = constant(0, width)
    for j, size in enumerate(sizes):
        index = select(equal(size.bits, least.bits), constant(j, width), index)
    circuit.step("last_least", {"m1": least, "last_index": Signal(index)})
    return index
