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
from hwemu.units.values import encode_one, row_patterns
from hwemu.words import Encoding


@dataclass(frozen=True)
class Reading:
    """What a bus carried."""

    encoding: Encoding
    pattern: int
    source: str = ""

    @property
    def value(self) -> int:
        return self.encoding.value(self.pattern)

    @property
    def bits(self) -> str:
        return self.encoding.binary(self.pattern)

    def __str__(self) -> str:
        return f"{self.bits} ({self.encoding.text(self.pattern)})"


@dataclass(frozen=True)
class ExplainedStep:
    name: str
    readings: Mapping[str, Reading]
    """Operands first and the result last."""
    events: tuple[str, ...]
    """Such as `saturated high`, `tie` or `fault`."""


@dataclass(frozen=True)
class Explanation:
    unit: Unit
    inputs: Mapping[str, Reading]
    steps: tuple[ExplainedStep, ...]
    outputs: Mapping[str, Reading]
    observed: Mapping[str, Reading]
    """Outputs as some other implementation gave them."""

    @property
    def differing(self) -> list[str]:
        return [name for name, seen in self.observed.items() if seen.pattern != self.outputs[name].pattern]


def explain(unit: Unit, /, *, seed: int | None = None, **ports: Any) -> Explanation:
    """Trace one vector. Noise ports that are not given are drawn from `seed`, or are quiet without one.

    A value for an output port is what some RTL gave, to be set beside the model's.

    >>> from hwemu import Adder
    >>> step = explain(Adder(), x=9, y=8).steps[0]
    >>> print(step.readings["exact"], step.readings["sum"], step.events)
    010001 (17) 01111 (15) ('saturated high',)
    """
    observed = {name: encode_one(unit.outputs[name], ports.pop(name)) for name in unit.outputs if name in ports}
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


def _plain(value: Any) -> Any:
    return value.item() if getattr(value, "ndim", None) == 0 else value


def _readings(ports: Mapping[str, Port], patterns: Mapping[str, int]) -> dict[str, Reading]:
    return {name: Reading(port.encoding, patterns[name]) for name, port in ports.items() if name in patterns}


def parse_value(port: Port, text: str) -> Any:
    """A value as people type it: signed decimal, `-0`, a pattern such as `0b1010` or `0xa`, or an order `2,0,1`."""
    text = text.strip().replace("−", "-").lower()
    try:
        if port.kind == "order":
            return (
                [int(index) for index in text.split(",")]
                if "," in text
                else int(text, 0 if "x" in text or "b" in text else 10)
            )
        if not text.startswith(("0b", "0x")):
            number = int(text)
            return -0.0 if number == 0 and text.startswith("-") else number
        pattern = int(text, 0)
    except ValueError:
        hint = "; a fixed-point y is given in units of its last bit" if "." in text and port.name == "y" else ""
        raise InputError(f"{port.name} must be a whole number, not {text[:40]!r}{hint}") from None
    if pattern >> port.width:
        raise InputError(f"{port.name} has {port.width} bits, too few for {text[:40]}")
    return float(port.encoding.text(pattern))
