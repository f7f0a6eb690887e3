"""What a process assigned, as logic or as flip-flops."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple, Self

from hwemu.hdl.elaboration.signals import Clock, Elaborated, Signal
from hwemu.logic.bits import Bit, Bus


class Assignment(NamedTuple):
    signal: Signal
    held: Bus
    """Aliases for what the process found in the signal."""
    bits: dict[int, Bit]
    """By position, the bits that it assigns on some path."""

    @classmethod
    def of(cls, signal: Signal, held: Bus, value: Bus) -> Self:
        pairs = enumerate(zip(held, value, strict=True))
        return cls(signal, held, {position: new for position, (old, new) in pairs if new is not old})

    def found(self, bits: dict[int, Bit]) -> None:
        """Say what the process found at some positions. At the others it found what the signal shows."""
        for position, alias in enumerate(self.held):
            alias.operands = (bits.get(position, self.signal.aliases[position]),)


def drive_logic(elaborated: Elaborated, assignments: Iterable[Assignment], *, fold: bool = True) -> None:
    """What a latch holds depends on glitches and on the order of the vectors, so it counts as an x."""
    for assignment in assignments:
        text = f"has a latch on {assignment.signal.name}, which is not assigned on every path"
        assignment.found(dict.fromkeys(assignment.bits, elaborated.graph.unknown(text, "latch")))
        elaborated.drive(assignment.signal, assignment.bits, fold=fold)


def drive_registers(
    elaborated: Elaborated, clock: Clock, on_edge: Iterable[Assignment], between_edges: Sequence[Assignment]
) -> None:
    """`between_edges` is what the process does without a clock, such as an asynchronous reset."""
    unclocked = {assignment.signal: assignment for assignment in between_edges}
    for assignment in on_edge:
        signal = assignment.signal
        assignment.found({})
        signal.label(assignment.bits.items(), "_next")
        shown: dict[int, Bit] = {}
        for position, bit in assignment.bits.items():
            shown[position] = elaborated.register(signal, position, clock)
            shown[position].next = bit
        if signal in unclocked:
            direct = unclocked.pop(signal)
            direct.found(shown)
            signal.label(direct.bits.items(), "_reset")
            shown = shown | direct.bits
        elaborated.drive(signal, shown)
    drive_logic(elaborated, unclocked.values())


def note_insensitive(elaborated: Elaborated, signal: Signal, assignments: Iterable[Assignment]) -> None:
    """A simulator does not run a process again when a signal changes that it reads, but does not wait for."""
    driven = [assignment.signal.aliases[position] for assignment in assignments for position in assignment.bits]
    text = f"reads {signal.name} without being sensitive to it ({elaborated.graph.origin.place})"
    elaborated.insensitive.append((signal.aliases, driven, text))
