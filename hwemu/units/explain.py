"""One operation of a unit, step by step."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from hwemu.errors import InputError
from hwemu.logic.bits import scalar_pattern
from hwemu.units.circuit import Step
from hwemu.units.noise import Streams
from hwemu.units.ports import Port
from hwemu.units.unit import Unit
from hwemu.units.values import as_array, encode_one, row_patterns
from hwemu.words import Encoding


@dataclass(frozen=True)
class Reading:
    """What a bus carried."""

    encoding: Encoding
    pattern: int
    source: str = ""
    """The port or step that it comes from."""
    order: tuple[int, ...] = ()
    """For an order port, the operands' indices as they are taken."""

    @property
    def value(self) -> int:
        return self.encoding.value(self.pattern)

    @property
    def bits(self) -> str:
        return self.encoding.binary(self.pattern)

    @property
    def text(self) -> str:
        return ",".join(map(str, self.order)) or self.encoding.text(self.pattern)

    def __str__(self) -> str:
        return f"{self.bits} ({self.text})"

    def to_dict(self) -> dict[str, Any]:
        source = {"source": self.source} if self.source else {}
        return {"value": list(self.order) or self.value, "bits": self.bits, **source}


@dataclass(frozen=True)
class ExplainedStep:
    name: str
    readings: Mapping[str, Reading]
    """Operands first and the result last."""
    events: tuple[str, ...]
    """Such as `saturated high`, `tie` or `fault`."""

    def to_dict(self) -> dict[str, Any]:
        signals = {role: reading.to_dict() for role, reading in self.readings.items()}
        return {"name": self.name, "signals": signals, "events": list(self.events)}


@dataclass(frozen=True)
class Explanation:
    """One vector's way through a unit, as `explain` returns it: the inputs, each step, and the outputs."""

    unit: Unit
    inputs: Mapping[str, Reading]
    steps: tuple[ExplainedStep, ...]
    """Each operator in turn, with the words that it reads and makes, and events such as saturation."""
    outputs: Mapping[str, Reading]
    """The model's outputs."""
    observed: Mapping[str, Reading]
    """Outputs as some other implementation gave them."""

    @property
    def differing(self) -> list[str]:
        """The observed outputs that differ from the model's."""
        return [name for name, seen in self.observed.items() if seen.pattern != self.outputs[name].pattern]

    def differing_bits(self, name: str) -> list[int]:
        """Where an observed output departs from the model's. Bit 0 is the least significant."""
        difference = self.observed[name].pattern ^ self.outputs[name].pattern
        return [k for k in range(difference.bit_length()) if difference >> k & 1]

    def to_dict(self) -> dict[str, Any]:
        """A −0 has the value 0, and its bits tell it from +0."""
        return {
            "unit": self.unit.name,
            "parameters": self.unit.parameters,
            "design": self.unit.design.to_dict(),
            "inputs": {name: list(reading.order) or reading.value for name, reading in self.inputs.items()},
            "outputs": {name: reading.value for name, reading in self.outputs.items()},
            "bits": {name: reading.bits for name, reading in {**self.inputs, **self.outputs}.items()},
            "steps": [step.to_dict() for step in self.steps],
            "observed": {
                name: {**seen.to_dict(), "differing_bits": self.differing_bits(name)}
                for name, seen in self.observed.items()
            },
        }


def explain(unit: Unit, /, *, seed: int | None = None, **ports: Any) -> Explanation:
    """Follow one vector through a unit, step by step.

    Args:
        unit: The unit.
        seed: Draws the noise ports that are not given. Without it they are quiet.
        **ports: A value for each input. A value for an output is what some RTL gave, to be set beside the model's.

    Returns:
        The words that each step reads and makes, and what happened in it.

    Raises:
        InputError: A data port is missing, or a value does not fit its port.

    >>> from hwemu import Adder
    >>> step = explain(Adder(), x=9, y=8).steps[0]
    >>> print(step.readings["exact"], step.readings["sum"], step.events)
    010001 (17) 01111 (15) ('saturated high',)
    """
    observed = _take_outputs(unit, ports)
    given = {name: encode_one(unit.all_inputs[name], _plain(value)) for name, value in unit.by_port(ports).items()}
    if seed is not None:
        streams = Streams(seed)
        drawn = {name: streams.draw(port, 1) for name, port in unit.inputs.items() if name not in given}
        given |= row_patterns(unit.inputs, drawn, 0)
    steps = []

    def observe(step: Step) -> None:
        readings = {role: Reading(s.encoding, scalar_pattern(s.bits), s.source) for role, s in step.signals.items()}
        events = tuple(event for event, bit in step.events().items() if scalar_pattern([bit]))
        steps.append(ExplainedStep(step.name, readings, events))

    outputs = unit.evaluate_one(given, observe)
    return Explanation(
        unit,
        _readings(unit.all_inputs, given),
        tuple(steps),
        _readings(unit.outputs, outputs),
        _readings(unit.outputs, observed),
    )


def _take_outputs(unit: Unit, ports: dict[str, Any]) -> dict[str, int]:
    """Remove the outputs, and buses of outputs, from `ports`, and give their patterns."""
    values = {name: ports.pop(name) for name in unit.outputs if name in ports}
    for bus in {port.bus for port in unit.outputs.values()} & set(ports):
        members = [n for n, port in unit.outputs.items() if port.bus == bus]
        array = as_array(bus, ports.pop(bus))
        if array.shape != (len(members),) or set(members) & set(values):
            raise InputError(f"{bus} must have one value for each of its {len(members)} ports")
        values |= dict(zip(members, array))
    return {name: encode_one(unit.outputs[name], _plain(value)) for name, value in values.items()}


def _plain(value: Any) -> Any:
    return value.item() if getattr(value, "ndim", None) == 0 else value


def _readings(ports: Mapping[str, Port], patterns: Mapping[str, int]) -> dict[str, Reading]:
    return {
        name: Reading(
            port.encoding, patterns[name], order=tuple(port.unpack(patterns[name]) if port.kind == "order" else ())
        )
        for name, port in ports.items()
        if name in patterns
    }
