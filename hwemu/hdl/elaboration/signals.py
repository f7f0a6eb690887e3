"""A module as it is elaborated: its signals, what drives them, and its own checks."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from hwemu.hdl.elaboration.wires import Cause, Graph, Register, Unknown, Unreadable, Wire
from hwemu.hdl.elaboration.words import Words
from hwemu.logic.bits import Bit, Bus, Constant

_MOST_BITS = 1 << 20


class Check(NamedTuple):
    """An assertion of the module's, or a range that its language enforces."""

    fails: Bit
    text: str
    """Follows the module's name in a sentence, and ends with the place."""


class Clock(NamedTuple):
    wire: Bit
    rising: bool


class Signal:
    """A net, a variable of a module, or a VHDL signal. Each bit is an alias for its one driver."""

    def __init__(self, graph: Graph, name: str, width: int, bit_name: Callable[[int], str] | None = None) -> None:
        if width > _MOST_BITS:
            raise Unreadable(f"{name}, which has more than {_MOST_BITS} bits ({graph.origin.place})")
        self.name = name
        self.origin = graph.origin
        self.bit_name = bit_name or (lambda position: f"{name}[{position}]" if width > 1 else name)
        self.aliases = [Wire(graph, "alias") for _ in range(width)]
        self.bits: Bus = list(self.aliases)
        """What a reader sees: the aliases, or the constants that drive them."""
        self.initial: dict[int, Bit] = {}
        self.drivers: dict[int, str] = {}
        """The place of each bit's driver."""

    def label(self, bits: Iterable[tuple[int, Bit]], suffix: str = "") -> None:
        """Name the gates that are assigned to these positions, unless they have a name."""
        for position, bit in bits:
            if isinstance(bit, Wire) and bit.name is None and bit.operands and bit.operation != "alias":
                bit.name = self.bit_name(position) + suffix


@dataclass
class Elaborated:
    graph: Graph
    inputs: dict[str, Bus] = field(default_factory=dict)
    """Each port's bits, as `Pins` lays them out."""
    outputs: dict[str, Bus] = field(default_factory=dict)
    checks: list[Check] = field(default_factory=list)
    flaws: list[Cause] = field(default_factory=list)
    """Those that count whether or not an output depends on them."""
    insensitive: list[tuple[Bus, Bus, str]] = field(default_factory=list)
    """For each signal that a sensitivity list lacks: its bits, the bits that the process drives, and a sentence."""
    not_checked: list[str] = field(default_factory=list)
    signals: list[Signal] = field(default_factory=list)
    registers: list[tuple[Signal, int, Register]] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.words = Words(self.graph)

    def signal(self, name: str, width: int, bit_name: Callable[[int], str] | None = None) -> Signal:
        self.signals.append(Signal(self.graph, name, width, bit_name))
        return self.signals[-1]

    def input(self, name: str, width: int) -> Bus:
        self.inputs[name] = [Wire(self.graph, "input") for _ in range(width)]
        return self.inputs[name]

    def drive(self, signal: Signal, bits: Mapping[int, Bit], *, fold: bool = True) -> None:
        """Make this line the driver of some bits of a signal. With `fold`, readers see a constant as a constant."""
        place = self.graph.origin.place
        for position, bit in bits.items():
            if position in signal.drivers:
                places = " and ".join(dict.fromkeys([signal.drivers[position], place]))
                cause = Cause("flaw", f"drives {signal.name} from more than one place ({places})")
                if isinstance(signal.bits[position], Constant):
                    self.flaws.append(cause)  # readers may have taken the constant
                bit = Unknown(self.graph, cause)
            signal.drivers.setdefault(position, place)
            signal.aliases[position].operands = (bit,)
            signal.aliases[position].name = signal.name
            signal.bits[position] = bit if fold and isinstance(bit, Constant) else signal.aliases[position]
        signal.label(bits.items())

    def register(self, signal: Signal, position: int, clock: Clock) -> Register:
        """A flip-flop that starts from the signal's initial value."""
        register = Register(self.graph, *clock)
        register.name = signal.bit_name(position)
        self.registers.append((signal, position, register))
        return register

    def held(self, width: int) -> Bus:
        """Aliases for what a process finds in a signal before it assigns it."""
        return [Wire(self.graph, "alias") for _ in range(width)]

    def skip(self, error: Unreadable, signals: Iterable[Signal]) -> None:
        """Leave out a process that has no gates. Nothing is known of what it assigns."""
        unknown = Unknown(self.graph, Cause("unread", f"has {error}, which hwemu cannot turn into gates"))
        self.not_checked.append(f"a process with {error}")
        for signal in signals:
            for alias in signal.aliases:
                alias.operands = (unknown,)
            signal.bits[:] = signal.aliases

    def finish(self) -> None:
        """Give initial values to the registers, and to the bits that nothing drives."""
        for signal, position, register in self.registers:
            initial = signal.initial.get(position)
            register.initial = initial if isinstance(initial, Constant) else None
        for signal in self.signals:
            self.graph.origin = signal.origin
            undriven = self.graph.unknown(f"never drives {signal.name}")
            for position, alias in enumerate(signal.aliases):
                alias.operands = alias.operands or (signal.initial.get(position, undriven),)
