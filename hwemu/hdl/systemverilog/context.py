"""What one process, or one continuous assignment, reads and assigns."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import pyslang
from pyslang import ast

from hwemu.hdl.elaboration.drivers import Assignment, drive_logic, note_insensitive
from hwemu.hdl.elaboration.paths import Paths, Variable
from hwemu.hdl.elaboration.signals import Check, Clock, Elaborated, Signal
from hwemu.hdl.elaboration.wires import Unreadable
from hwemu.hdl.elaboration.words import resized
from hwemu.hdl.systemverilog import layout
from hwemu.hdl.systemverilog.parsing import Parsed
from hwemu.logic.bits import ONE, ZERO, Bit, Bus

_CONSTANTS = (ast.SymbolKind.Parameter, ast.SymbolKind.EnumValue, ast.SymbolKind.Specparam)


@dataclass
class Design:
    """What all the processes of a module share."""

    parsed: Parsed
    elaborated: Elaborated
    data: Mapping[str, str]
    top: str
    signals: dict[Any, Signal] = field(default_factory=dict)
    constants: dict[Any, Bus] = field(default_factory=dict)

    def scope_of(self, symbol: Any) -> str:
        """The path, from the top module, of the instance or the block in which a symbol stands."""
        path = str(symbol.hierarchicalPath)
        if symbol.name:
            path = path.rpartition(".")[0]
        inside = path.removeprefix("hwemu_probe.hwemu_dut")
        return self.top + (inside if inside != path else "." + path.removeprefix("hwemu_probe."))

    def signal(self, symbol: Any) -> Signal:
        if symbol not in self.signals:
            graph = self.elaborated.graph
            origin = graph.origin
            graph.move_to(origin.scope, self.parsed.place(symbol.location))
            kind = symbol.type
            name = symbol.name
            if not layout.is_bits(kind):
                raise Unreadable(f"{name}, of type {kind} ({graph.origin.place})")
            width = layout.width(kind)
            signal = self.elaborated.signal(name, width, lambda position: layout.bit_name(name, kind, position))
            if not kind.isFourState:
                signal.initial = dict.fromkeys(range(width), ZERO)
            self.signals[symbol] = signal
            graph.origin = origin
        return self.signals[symbol]


class Context:
    """`blocking` are the module's signals that the process assigns with `=`, and so reads back as it left them."""

    def __init__(self, design: Design, symbol: Any, blocking: list[Any] | None = None) -> None:
        self.design = design
        self.graph = design.elaborated.graph
        self.words = design.elaborated.words
        self.paths = Paths(self.graph)
        self.owner = symbol
        self.scope = design.scope_of(symbol)
        self.clock: Clock | None = None
        self.checks: list[Check] = []
        self.locals: dict[Any, Variable] = {}
        self.assigned: dict[Any, Variable] = {}
        self._blocking = set(blocking or ())
        self.forced: dict[Bit, Bit] | None = None
        """Aliases that read as constants, such as an asynchronous reset while it is active."""
        self.depth = 0
        """Of function calls."""
        self.reads: dict[Any, int] = {}
        """The signals that it reads, each with the least depth at which it does."""
        self.move_to(symbol.location)

    def move_to(self, location: Any) -> None:
        self.graph.move_to(self.scope, self.design.parsed.place(location))

    def unreadable(self, what: str) -> Unreadable:
        return Unreadable(f"{what} ({self.graph.origin.place})")

    def unknown(self, text: str, width: int) -> Bus:
        return [self.graph.unknown(text)] * width

    def failure(self, fails: Bit, text: str) -> Check:
        return Check(self.graph.is_one(fails), f"{text} ({self.graph.origin.place})")

    def check(self, fails: Bit, text: str) -> None:
        """The module fails if this point is reached with `fails` at 1."""
        self.checks.append(self.failure(self.paths.reached & fails, text))

    def declare(self, symbol: Any, value: Bus | None = None) -> None:
        """A variable that lives only as long as its block or its call."""
        if not layout.is_bits(symbol.type):
            raise self.unreadable(f"{symbol.name}, of type {symbol.type}")
        width = layout.width(symbol.type)
        if value is None and not symbol.type.isFourState and symbol.lifetime == ast.VariableLifetime.Automatic:
            value = [ZERO] * width
        value = value or self.unknown(f"reads {symbol.name} before it assigns it", width)
        if symbol in self.locals:
            self.paths.values.pop(self.locals[symbol], None)
        self.locals[symbol] = Variable(value, self.words.select)

    def variable(self, symbol: Any) -> Variable:
        """What an assignment to this symbol changes."""
        if symbol in self.locals:
            return self.locals[symbol]
        if symbol not in self.assigned:
            held = self.design.elaborated.held(len(self.design.signal(symbol).bits))
            self.assigned[symbol] = Variable(held, self.words.select)
        return self.assigned[symbol]

    def read(self, symbol: Any) -> Bus:
        if symbol.kind in _CONSTANTS:
            if symbol not in self.design.constants:
                self.design.constants[symbol] = self.constant(symbol.value, symbol.type)
            return self.design.constants[symbol]
        if symbol in self.locals or symbol in self._blocking:
            return list(self.paths.read(self.variable(symbol)))
        self.reads[symbol] = min(self.depth, self.reads.get(symbol, self.depth))
        signal = self.design.signal(symbol)
        return list(signal.bits) if self.forced is None else [self.forced.get(bit, bit) for bit in signal.aliases]

    def assignments(self) -> list[Assignment]:
        return [
            Assignment.of(self.design.signal(symbol), variable.before, self.paths.read(variable))
            for symbol, variable in self.assigned.items()
        ]

    def drive(self, sensitive: Iterable[Any] | None = None) -> None:
        """Make the code the driver of all that it assigned. `sensitive` are the signals that it waits for."""
        elaborated = self.design.elaborated
        self.move_to(self.owner.location)
        assignments = self.assignments()
        # Blocks may share a loop's counter. That is two drivers only if something else reads it.
        drive_logic(elaborated, assignments, fold=self.owner.kind != ast.SymbolKind.ProceduralBlock)
        for symbol in () if sensitive is None else self.reads.keys() - set(sensitive):
            note_insensitive(elaborated, self.design.signal(symbol), assignments)

    def constant(self, constant: Any, kind: Any) -> Bus:
        """One of slang's values, as bits."""
        value = constant.value
        if isinstance(value, list):
            return [bit for element in reversed(value) for bit in self.constant(element, None)]
        if not isinstance(value, pyslang.SVInt):
            raise self.unreadable(f"a value of type {kind}")
        bits = self.bits(value)
        return resized(bits, layout.width(kind), signed=value.isSigned) if kind and kind.isIntegral else bits

    def bits(self, value: Any) -> Bus:
        if not value.hasUnknown:
            number = int(value)
            return [ONE if number >> position & 1 else ZERO for position in range(value.bitWidth)]
        levels = {"0": ZERO, "1": ONE, "x": self.graph.unknown("assigns an x"), "z": self.graph.unknown("drives a z")}
        return [levels[digit] for digit in digits(value)]


def digits(value: Any) -> list[str]:
    """0, 1, x or z for each bit of a constant, from the lowest."""
    return [str(value[position]) for position in range(value.bitWidth)]
