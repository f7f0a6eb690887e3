"""A few vectors sent through a clocked module from power-up, as fast as its port map allows."""

import operator
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from hwemu.hdl.port_map import OUTPUT_STROBES
from hwemu.logic.bits import ONE, ZERO, Bit, Bus, Constant, any_of
from hwemu.logic.netlist import Netlist
from hwemu.logic.planes import Array
from hwemu.units.noise import Streams
from hwemu.units.rtl.binding import Binding
from hwemu.units.rtl.bound import Bound
from hwemu.units.rtl.operation import Timeline, timeline
from hwemu.units.rtl.protocol import pacing
from hwemu.units.unit import Unit

STUDIED = (1, 2)
"""The vectors whose results are counted. Each follows another, and they use both halves of a double buffer."""

Forces = Mapping[int, tuple[Bit, Bit]]
"""For some nets, `keep` and `invert`: the net carries `value & keep ^ invert`."""
History = Sequence[Mapping[str, Bus]]
"""A netlist's outputs in each cycle."""

_OPERATORS = {"and": operator.and_, "or": operator.or_, "xor": operator.xor}


@dataclass(frozen=True, eq=False)
class Stream:
    """Its netlist has the input `pins`, and an output for each of the unit's outputs and for each strobe."""

    binding: Binding
    line: Timeline
    awake: int
    """The first cycle after reset."""
    unset: frozenset[str]
    """The flip-flops that have no initial value."""

    @classmethod
    def through(cls, bound: Bound[Unit]) -> Self:
        """Long enough to keep the module full while the studied vectors are in it, with one more vector behind."""
        count = STUDIED[-1] + 2
        while True:
            line = timeline(bound, count)
            needed = max(cycle.vector for cycle in line.cycles[: line.results[STUDIED[-1]][-1] + 1]) + 2
            if needed <= count or count > len(line.cycles):
                break
            count = needed
        unset = (f"{ff.origin.scope}.{ff.name}" for ff in bound.cone.registers if ff.initial is None)
        return cls(bound.binding, line, pacing(bound.binding, bound.port_map.timing).reset, frozenset(unset))

    @property
    def vectors(self) -> int:
        return len(self.line.results)

    @property
    def cycles(self) -> int:
        return len(self.line.cycles)

    @property
    def strobes(self) -> list[str]:
        """The roles of the module's own strobes."""
        return [role for role in self.binding.strobes if role in OUTPUT_STROBES]

    def turn(self, first: int, last: int) -> range:
        """The cycles that belong to these vectors: from the end of the result before them to the end of theirs."""
        return range(self.line.results[first - 1][-1] + 1, self.line.results[last][-1] + 1)

    @property
    def window(self) -> range:
        """The cycles of the studied vectors."""
        return self.turn(STUDIED[0], STUDIED[-1])

    def power_up(self, netlist: Netlist, streams: Streams, words: int) -> Bus:
        """The first state. A flip-flop without an initial value is random, so that a fault in the reset shows."""
        return [
            streams.raw("power-up", words) if netlist.names[ff.net].partition("@")[0] in self.unset else level
            for ff, level in zip(netlist.flip_flops, netlist.initial_state)
        ]

    def run(
        self,
        netlist: Netlist,
        vectors: Sequence[Mapping[str, Bus]],
        state: Bus,
        forces: Callable[[int], Forces] = lambda cycle: {},
        observer: Callable[[int, list[Bit]], None] | None = None,
    ) -> History:
        """`forces` gives the faults of each cycle, and `observer` gets every net's value in it.

        The inputs keep their fault-free timing. Up to the first wrong strobe, that is what any driver would do.
        """
        program = [(_OPERATORS.get(operation), operands) for operation, operands in netlist.gates]
        values: list[Bit] = [ONE if gate.operation == "one" else ZERO for gate in netlist.gates]
        sources = [*netlist.inputs["pins"], *(ff.net for ff in netlist.flip_flops)]
        history = []
        for cycle, pins in enumerate(self.line.pins(self.binding, vectors)):
            forced = forces(cycle)
            for net, bit in zip(sources, [*pins, *state], strict=True):
                values[net] = bit
            for net, (function, operands) in enumerate(program):
                if function:
                    values[net] = function(values[operands[0]], values[operands[1]])
                elif operands:
                    values[net] = ~values[operands[0]]
                if net in forced:
                    keep, invert = forced[net]
                    values[net] = values[net] & keep ^ invert
            if observer:
                observer(cycle, values)
            history.append({name: [values[net] for net in nets] for name, nets in netlist.outputs.items()})
            state = [values[ff.next] for ff in netlist.flip_flops]
        return history

    def read_cycles(self, name: str, vector: int) -> list[int]:
        """The cycle in which each bit of one of a vector's outputs is due."""
        beats = self.line.results[vector]
        return [beats[beat] - self.binding.early.get(pin, 0) for beat, pin in self.binding.sensed(name)]

    def result(self, history: History, vector: int) -> dict[str, Bus]:
        """What the output pins carry when a vector's result is due."""
        return {
            name: [history[cycle][name][k] for k, cycle in enumerate(self.read_cycles(name, vector))]
            for name in self.binding.response.ports
        }

    def mistimed(self, good: History, bad: History, cycles: range | None = None) -> Bit:
        """Whether a strobe differs in one of these cycles in which it is read. By default, they are all after reset."""
        return any_of(
            good[cycle][role][0] ^ bad[cycle][role][0]
            for cycle in cycles or range(self.awake, self.cycles)
            for role in self.strobes
            if self.is_read(role, cycle)
        )

    def is_read(self, role: str, cycle: int) -> bool:
        if role == "out_last":
            return any(cycle in beats for beats in self.line.results)
        if role == "in_ready":
            asking = (self.binding.strobes[name] for name in ("in_valid", "start") if name in self.binding.strobes)
            return any(bool(self.line.cycles[cycle].strobes >> pin & 1) != low for pin, low in asking)
        return True


def filled(bit: Bit, shape: tuple[int, ...]) -> Array:
    """A constant or a plane, as an array of this shape."""
    if isinstance(bit, Constant):
        bit = ~np.uint64(0) if bit.value else np.uint64(0)
    return np.broadcast_to(bit, shape)
