"""The XOR gate that combines signs."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from hwemu.logic.bits import ZERO, Bus
from hwemu.units import corners
from hwemu.units.circuit import Circuit
from hwemu.units.ports import BIT, Port, flip_port
from hwemu.units.signals import Signal
from hwemu.units.unit import Corner, Unit


def xor(circuit: Circuit, name: str, port: str, x: Signal, y: Signal) -> Signal:
    """x xor y xor the flip on `port`."""
    flip = circuit.bit(port)
    parity = Signal([x.bits[0] ^ y.bits[0] ^ flip])
    noise = {} if flip is ZERO else {"flip": Signal([flip], source=port)}
    circuit.step(name, {"x": x, "y": y, **noise, "parity": parity}, lambda: {"fault": flip})
    return parity.named(name)


@dataclass(frozen=True)
class Xor(Unit):
    """An XOR gate on two signs. `parity` is `x` xor `y`, and the noise port `flip` inverts it.

    >>> Xor()(x=1, y=0).parity
    1
    """

    name = "xor"

    def declare_inputs(self) -> Iterable[Port]:
        return [Port("x", BIT), Port("y", BIT), flip_port("flip", self.design.px)]

    def declare_outputs(self) -> Iterable[Port]:
        return [Port("parity", BIT)]

    def gates(self, circuit: Circuit) -> dict[str, Bus]:
        x, y = (Signal(circuit.inputs[name], source=name) for name in "xy")
        return {"parity": xor(circuit, "xor", "flip", x, y).bits}

    def corners(self) -> Mapping[str, Iterable[Corner]]:
        return {"truth table": corners.crossed(list(self.inputs.values()))}
