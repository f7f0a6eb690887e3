"""A counterexample: the module's input pins from the start, and what is wrong in the last cycle."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from hwemu.cosim.mismatch import Difference, Mismatch
from hwemu.hdl import causes
from hwemu.hdl.elaboration.wires import Cause
from hwemu.hdl.port_map import OUTPUT_STROBES
from hwemu.units import Unit
from hwemu.units.rtl.bound import Bound


@dataclass(frozen=True)
class Trace:
    bound: Bound[Unit]
    pins: Sequence[int]
    vector: Mapping[str, int] = field(default_factory=dict)
    """The patterns of the vector that it is about, if there is one."""
    compared: Sequence[str] = ()
    """The outputs of that vector that leave in the last cycle."""
    broken_rule: str | None = None
    """Of the protocol."""

    @cached_property
    def _values(self) -> list[dict[object, causes.Value]]:
        return causes.run(self.bound.cone, self.pins)

    @cached_property
    def outputs(self) -> list[list[causes.Value]]:
        """Each output pin in each cycle, by the module's gates."""
        return [[values[bit] for bit in self.bound.cone.outputs] for values in self._values]

    def places(self, name: str) -> list[tuple[int, int]]:
        """The cycle and the pin of each bit of a compared output."""
        binding = self.bound.binding
        return [(max(len(self.pins) - 1 - binding.early.get(pin, 0), 0), pin) for _, pin in binding.sensed(name)]

    @cached_property
    def differences(self) -> list[Difference]:
        unit = self.bound.unit
        expected = unit.evaluate_one(self.vector) if self.compared else {}
        found = []
        for name in self.compared:
            bits = [self.outputs[cycle][pin] for cycle, pin in self.places(name)]
            got = sum((bit == 1) << position for position, bit in enumerate(bits))
            unknown = sum(isinstance(bit, Cause) << position for position, bit in enumerate(bits))
            if unknown or got != expected[name]:
                found.append(Difference(unit.outputs[name], expected[name], got, unknown))
        return found

    @property
    def failed_check(self) -> str | None:
        return next((check.text for check in self.bound.cone.checks if self._values[-1][check.fails] == 1), None)

    @property
    def strobes(self) -> list[int]:
        return [pin for role, (pin, _) in self.bound.binding.strobes.items() if role in OUTPUT_STROBES]

    @property
    def cause(self) -> Cause | None:
        """Where an x on a compared output, or on a strobe, came from."""
        places = [place for name in self.compared for place in self.places(name)]
        places += [(-1, pin) for pin in self.strobes if self.broken_rule]
        bits = (self.outputs[cycle][pin] for cycle, pin in places)
        return next((bit for bit in bits if isinstance(bit, Cause)), None)

    @property
    def fails(self) -> bool:
        return bool(self.broken_rule or self.failed_check or self.differences)

    @property
    def mismatch(self) -> Mismatch:
        return Mismatch(0, self.vector, self.differences)
