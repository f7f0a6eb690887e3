"""The part of a module that some outputs depend on, as one cycle of its clock, with its constant inputs folded in."""

from collections.abc import Generator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from hwemu.hdl.elaboration.signals import Check, Elaborated
from hwemu.hdl.elaboration.wires import Cause, Graph, Register, Unknown, Wire
from hwemu.logic.bits import ONE, ZERO, Bit, Bus, Constant

_Steps = Generator[Bit, Bit, Bit]


class Clocking(NamedTuple):
    pin: Bit
    rising: bool


@dataclass
class Cone:
    """In a cycle the inputs change, the clock's other edge comes, the outputs are read, and its active edge comes."""

    inputs: Bus
    """An input wire for each pin, including those that are tied and so unused."""
    outputs: Bus
    checks: list[Check]
    registers: list[Register]
    order: list[Wire]
    """Every wire, after its operands."""
    causes: list[Cause]
    """Of each x, latch, flaw and unread process that is in it."""
    insensitive: list[str]
    wrong_edge: Register | None
    """One of the registers, if they all change on the clock's other edge."""


def cone_of(
    elaborated: Elaborated, inputs: Bus, tied: Mapping[int, Bit], clocking: Clocking | None, outputs: Sequence[Bit]
) -> Cone:
    """`inputs` and `outputs` are wires of the elaborated module, and `tied` has constants by position in `inputs`."""
    graph = Graph(1 << 62)
    pins = [Wire(graph, "input") for _ in inputs]
    given = {wire: tied.get(position, pin) for position, (wire, pin) in enumerate(zip(inputs, pins))}
    cycle = _Cycle(graph, given, clocking)
    copied = [cycle.late.copy(bit) for bit in outputs]
    cycle.finish()
    # Only a simulator can see an x, and only a simulator runs checks. They need wires of their own if that matters.
    simulated = _Cycle(graph, given, clocking) if cycle.tests_for_x else cycle
    simulated.sees_x = True
    every_check = (Check(simulated.late.copy(check.fails), check.text) for check in elaborated.checks)
    checks = [check for check in every_check if check.fails is not ZERO]
    simulated.finish()
    order = in_order([*copied, *(check.fails for check in checks)])
    registers = [wire for wire in order if isinstance(wire, Register)]
    causes = [*elaborated.flaws, *(wire.cause for wire in order if isinstance(wire, Unknown))]
    insensitive = [
        text
        for read, driven, text in elaborated.insensitive
        if any(map(cycle.is_used, driven)) and any(map(cycle.varies, (*read, *_drivers(read))))
    ]
    return Cone(pins, copied, checks, registers, order, list(dict.fromkeys(causes)), insensitive, cycle.wrong_edge)


def _drivers(aliases: Bus) -> Bus:
    return [alias.operands[0] for alias in aliases]


def in_order(roots: Sequence[Bit]) -> list[Wire]:
    """The wires that these depend on, now or in an earlier cycle, each after its operands."""
    order = []
    seen: set[Wire] = set()
    later = list(reversed(roots))
    while later:
        stack = [(later.pop(), False)]
        while stack:
            wire, ready = stack.pop()
            if ready:
                order.append(wire)
            elif isinstance(wire, Wire) and wire not in seen:
                seen.add(wire)
                stack.append((wire, True))
                stack += [(operand, False) for operand in reversed(wire.operands)]
                if isinstance(wire, Register):
                    later.append(wire.next)
    return order


class _Cycle:
    """The module twice: `early` before the clock's other edge, and `late` after it. They share all that is equal."""

    def __init__(self, graph: Graph, inputs: Mapping[Bit, Bit], clocking: Clocking | None) -> None:
        self.graph = graph
        active = {} if clocking is None else {clocking.pin: ONE if clocking.rising else ZERO}
        self.early = _Copier(self, inputs, active)
        self.late = _Copier(self, inputs, {pin: ~level for pin, level in active.items()})
        self._clocked = clocking is not None
        self._registers: dict[Register, Register] = {}
        self._unfinished: list[Register] = []
        self.other_edge: set[Register] = set()
        self.sees_x = False
        self.tests_for_x = False

    def test_for_x(self, bit: Bit) -> Bit:
        """`$isunknown` and its like. Hardware cannot tell an x from a 0 or a 1, so there the answer for an x is x."""
        if self.sees_x:
            return self.graph.is_unknown(bit)
        self.tests_for_x |= isinstance(bit, Wire)
        return self.graph.any_x([bit])

    def register(self, old: Register, copier: "_Copier") -> Bit:
        before = self.late.copy(old.clock)
        after = self.early.copy(old.clock)
        self.graph.move_like(old.origin)
        if not (isinstance(before, Constant) and isinstance(after, Constant)) or not self._clocked:
            clock = "a clock that is not the port map's" if self._clocked else "no clock in the port map"
            return self.graph.unknown(f"has a register, {old.name}, with {clock}", "unread")
        if before is after:
            return self.graph.unknown(f"never clocks {old.name}") if old.initial is None else old.initial
        if old not in self._registers:
            self._registers[old] = new = Register(self.graph, ZERO, old.rising)
            new.name = old.name
            new.initial = old.initial
            self._unfinished.append(old)
            if after.value != old.rising:
                self.other_edge.add(new)
        if copier is self.late and self._registers[old] in self.other_edge:
            return self.early.copy(old.next)
        return self._registers[old]

    @property
    def wrong_edge(self) -> Register | None:
        if len(self.other_edge) < len(self._registers):
            return None
        return next(iter(self._registers.values()), None)

    def is_used(self, old: Bit) -> bool:
        return old in self.late.copies or old in self.early.copies

    def varies(self, old: Bit) -> bool:
        """Whether a wire that is used can change. The clock does, though it is a constant in each half of a cycle."""
        if not self.is_used(old):
            return False
        late = self.late.copy(old)
        return isinstance(late, Wire) or late is not self.early.copy(old)

    def finish(self) -> None:
        while self._unfinished:
            old = self._unfinished.pop()
            new = self._registers[old]
            copier = self.early if new in self.other_edge else self.late
            new.next = copier.copy(old.next)
            if old.next in copier.clock_readers:
                # Whether the register takes the level before the edge or after it is a race.
                self.graph.move_like(old.origin)
                new.next = self.graph.unknown(f"has a register, {old.name}, that reads its clock as data", "unread")


class _Copier:
    """Copies wires into a new graph, without aliases, and without the operands that a constant makes irrelevant."""

    def __init__(self, cycle: _Cycle, inputs: Mapping[Bit, Bit], clock: Mapping[Bit, Bit]) -> None:
        self._cycle = cycle
        self.copies: dict[Bit, Bit] = {ZERO: ZERO, ONE: ONE, **inputs, **clock}
        self.clock_readers: set[Bit] = set(clock)
        """The clock, and the copied wires that it reaches through gates alone."""
        self._open: dict[Wire, None] = {}

    def copy(self, root: Bit) -> Bit:
        """The depth of a circuit is too great for Python's calls, so each wire is a generator on a stack."""
        stack: list[tuple[Wire, _Steps]] = []
        wanted = root
        while True:
            if wanted in self.copies:
                answer = self.copies[wanted]
            elif wanted in self._open:
                answer = self._loop(wanted)
            else:
                self._open[wanted] = None
                stack.append((wanted, self._steps(wanted)))
                answer = None
            while stack:
                wire, steps = stack[-1]
                if wanted in self.clock_readers:
                    self.clock_readers.add(wire)
                try:
                    wanted = steps.send(answer)
                    break
                except StopIteration as done:
                    answer = self.copies[wire] = done.value
                    del self._open[wire]
                    stack.pop()
                    wanted = wire
                    if wire.operation != "alias" and isinstance(answer, Wire) and answer.operands:
                        answer.name = answer.name or wire.name
            else:
                return answer

    def _loop(self, wire: Wire) -> Unknown:
        around = list(self._open)[list(self._open).index(wire) :]
        name = next((each.name for each in around if each.operation == "alias" and each.name), "a net")
        origin = next((each for each in around if each.operation != "alias"), wire).origin
        self._cycle.graph.move_like(origin)
        return self._cycle.graph.unknown(f"has a combinational loop through {name}", "flaw")

    def _steps(self, wire: Wire) -> _Steps:
        graph = self._cycle.graph
        if isinstance(wire, Register):
            return self._cycle.register(wire, self)
        if isinstance(wire, Unknown):
            return Unknown(graph, wire.cause)
        operands = [(yield wire.operands[0])]
        match wire.operation, operands[0]:
            case ("alias", _) | ("and", Constant(value=False)) | ("or", Constant(value=True)):
                return operands[0]
            case "mux", Constant(value=first):
                return (yield wire.operands[1 if first else 2])
        for operand in wire.operands[1:]:
            operands.append((yield operand))
        graph.move_like(wire.origin)
        if wire.operation == "is_unknown":
            return self._cycle.test_for_x(operands[0])
        return graph.apply(wire.operation, operands)
