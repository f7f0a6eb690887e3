"""The self-correction unit of the paper's Algorithm 3."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from hwemu.logic.bits import ZERO, Bit, Bus
from hwemu.units import corners
from hwemu.units.circuit import Circuit
from hwemu.units.ports import BIT, Port, flip_port
from hwemu.units.signals import Signal
from hwemu.units.unit import Corner, Unit

_OPERANDS = ("sign", "last_sign", "last_erased")


def scu(circuit: Circuit, name: str, port: str, sign: Signal, last_sign: Signal, last_erased: Signal) -> Bit:
    """Erase a message whose sign has changed, unless it was erased last time; xor the flip on `port`."""
    flip = circuit.bit(port)
    erase = ((sign.bits[0] ^ last_sign.bits[0]) & ~last_erased.bits[0]) ^ flip
    noise = {} if flip is ZERO else {"flip": Signal([flip], source=port)}
    shown = {**dict(zip(_OPERANDS, (sign, last_sign, last_erased))), **noise, "erase": Signal([erase])}
    circuit.step(name, shown, lambda: {"erased": erase, "fault": flip})
    return erase


@dataclass(frozen=True)
class Scu(Unit):
    """The self-correction unit, which decides whether a message is erased.

    `erase` is 1 if `sign` differs from `last_sign`, unless `last_erased` is 1. The noise port `flip` inverts it.

    >>> Scu()(sign=1, last_sign=0, last_erased=0).erase
    1
    """

    name = "scu"

    def declare_inputs(self) -> Iterable[Port]:
        return [*(Port(name, BIT) for name in _OPERANDS), flip_port("flip", self.design.pscu)]

    def declare_outputs(self) -> Iterable[Port]:
        return [Port("erase", BIT)]

    def gates(self, circuit: Circuit) -> dict[str, Bus]:
        operands = (Signal(circuit.inputs[name], source=name) for name in _OPERANDS)
        return {"erase": [scu(circuit, "scu", "flip", *operands)]}

    def corners(self) -> Mapping[str, Iterable[Corner]]:
        return {"truth table": corners.crossed(list(self.inputs.values()))}
