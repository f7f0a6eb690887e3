"""What a circuit is given as it is built: its input buses, and an observer of its steps."""

import dataclasses
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from hwemu.design import Design, Overflow
from hwemu.logic.bits import ZERO, Bit, Bus
from hwemu.units import signals
from hwemu.units.signals import Signal
from hwemu.words import Encoding

Events = Callable[[], Mapping[str, Bit]]


@dataclass(frozen=True)
class Step:
    """One operator of a unit, reported once its gates exist."""

    name: str
    signals: Mapping[str, Signal]
    """Operands first and the result last."""
    events: Events
    """What may happen here, such as a saturation or a fault. These are extra gates, so they are built on request."""


@dataclass(frozen=True)
class Circuit:
    design: Design
    inputs: Mapping[str, Bus] = field(default_factory=dict)
    """Noise ports may be missing, and are then quiet."""
    observer: Callable[[Step], None] | None = None
    shortcuts: bool = False
    """Whether cheaper gates may stand in for the parts that have no faults. The outputs are the same."""
    _words: dict[str, Signal] = field(default_factory=dict, init=False)

    def given(self, **inputs: Bus) -> "Circuit":
        """For a part of the unit, which takes these inputs too."""
        return dataclasses.replace(self, inputs={**self.inputs, **inputs})

    def bit(self, name: str) -> Bit:
        return self.inputs[name][0] if name in self.inputs else ZERO

    def word(self, name: str, encoding: Encoding) -> Signal:
        """A signed data input, under the design's ζ policy."""
        if name not in self._words:
            self._words[name] = self.received(name, Signal(self.inputs[name], encoding.format, name))
        return self._words[name]

    def received(self, name: str, given: Signal) -> Signal:
        """A word as the node that it is sent to reads it."""
        if self.design.zeta != "normalize":
            return given
        word = signals.normalize(given)
        self.step(f"normalize_{name}", {"x": given, "word": word.named("")}, lambda: {"zeta": signals.is_zeta(given)})
        return word

    def limit(self, name: str, x: Signal, to: Encoding, overflow: Overflow, *, clean: bool) -> Signal:
        """A step that brings a result to its port's encoding, and with `clean` turns −0 into +0."""
        result = signals.limit(x, to, overflow)
        result = (signals.clean_zero(result) if clean else result).named("")
        self.step(name, {"x": x, "limited": result}, lambda: signals.limit_events(x, to, overflow))
        return result.named(name)

    def step(self, name: str, shown: Mapping[str, Signal], events: Events = dict) -> None:
        if self.observer:
            self.observer(Step(name, shown, events))
