"""A cone as a `Netlist`: the hardware, which has two states, or a circuit that also says which bits are x."""

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple, cast

from hwemu.hdl.cone import Cone, in_order
from hwemu.hdl.elaboration.wires import Graph, Register, Unknown, Wire
from hwemu.logic.bits import ONE, ZERO, Bit, any_of
from hwemu.logic.netlist import FlipFlop, Gate, Netlist, Operation, Tracer


def hardware(cone: Cone, pin_names: list[str]) -> Netlist:
    """The gates as they are written, from `pins` to `outputs`, with the user's names and lines.

    An x is a don't-care, as in synthesis, and a flip-flop without an initial value starts at 0. A net is named
    `instance.signal[bit]`, or `instance.g7` if the source gives it no name.
    """
    graph = Graph(1 << 62)
    pins = [Wire(graph, "input") for _ in cone.inputs]
    copies: dict[Bit, Bit] = {ZERO: ZERO, ONE: ONE, **dict(zip(cone.inputs, pins))}
    for wire in cone.order:
        graph.move_like(wire.origin)
        if isinstance(wire, Register):
            copies[wire] = Register(graph, ZERO, wire.rising)
            copies[wire].initial = wire.initial
        elif wire not in copies:
            copies[wire] = _two_state(graph, wire, [copies[operand] for operand in wire.operands])
        if isinstance(copies[wire], Wire):
            copies[wire].name = copies[wire].name or wire.name
    for register in cone.registers:
        copies[register].next = copies[register.next]
    outputs = [copies[bit] for bit in cone.outputs]
    wires = [*pins, *(wire for wire in in_order(outputs) if wire.operation != "input")]
    ends = [*outputs, *(wire.next for wire in wires if isinstance(wire, Register))]
    constants = [level for level in (ZERO, ONE) if level in ends]
    nets = {bit: net for net, bit in enumerate([*wires, *constants])}
    gates = [_gate(wire, nets) for wire in wires]
    return Netlist(
        (*gates, *(Gate("one" if level.value else "zero") for level in constants)),
        (*pin_names, *_names(wires[len(cone.inputs) :]), *(f"constant.{level.value:d}" for level in constants)),
        {"pins": tuple(range(len(cone.inputs)))},
        {"outputs": tuple(nets[bit] for bit in outputs)},
        tuple(FlipFlop(nets[w], nets[w.next], w.initial is ONE) for w in wires if isinstance(w, Register)),
        (*(wire.origin.place for wire in wires), *[""] * len(constants)),
    )


def _gate(wire: Wire, nets: Mapping[Bit, int]) -> Gate:
    """Of a wire that `_two_state` made, so its operation is one that a netlist has."""
    return Gate(cast(Operation, wire.operation), tuple(nets[operand] for operand in wire.operands))


def _two_state(graph: Graph, wire: Wire, operands: list[Bit]) -> Bit:
    if wire.operation in ("unknown", "any_x", "is_unknown"):
        return ZERO
    if wire.operation == "taint":
        return operands[0]
    if wire.operation == "mux":
        pick, x, y = operands
        if any(isinstance(arm, Unknown) for arm in wire.operands[1:]):
            return y if isinstance(wire.operands[1], Unknown) else x
        if x is y:
            return x
        return pick & x | ~pick & y
    if wire.operation == "xor" and operands[0] is operands[1]:
        return ZERO
    return graph.apply(wire.operation, operands)


def _names(wires: list[Wire]) -> list[str]:
    """A variable may be assigned many times. Its flip-flop, or else its last value, has the plain name."""
    names = {}
    taken: Counter[str] = Counter()
    unnamed: Counter[str] = Counter()
    last_first = wires[::-1]
    for wire in sorted(last_first, key=lambda wire: (wire.name is None, not isinstance(wire, Register))):
        scope = wire.origin.scope
        while (name := f"{scope}.{wire.name or f'g{unnamed[scope]}'}") in taken and wire.name is None:
            unnamed[scope] += 1
        names[wire] = f"{name}~{taken[name]}" if taken[name] else name
        taken[name] += 1
    return [names[wire] for wire in wires]


class _Level(NamedTuple):
    value: Bit
    """Means nothing while the bit is unknown."""
    unknown: Bit = ZERO


def four_state(cone: Cone) -> Netlist:
    """From `pins` to the outputs' `levels`, which of them are `unknown`, and which checks have `failed`.

    Each register is two flip-flops: its level, and whether it is unknown. `unsettled` is 1 while any register is.
    """
    tracer = Tracer()
    levels: dict[Bit, _Level] = {ZERO: _Level(ZERO), ONE: _Level(ONE)}
    levels |= zip(cone.inputs, map(_Level, tracer.input("pins", len(cone.inputs))))
    may_be_unknown = _may_be_unknown(cone)
    for wire in cone.order:
        if isinstance(wire, Register):
            unknown = tracer.register(wire.initial is None) if wire in may_be_unknown else ZERO
            levels[wire] = _Level(tracer.register(wire.initial is ONE), unknown)
        elif wire not in levels:
            levels[wire] = _level(wire.operation, [levels[operand] for operand in wire.operands])
    for register in cone.registers:
        for own, next in zip(levels[register], levels[register.next]):
            if own is not ZERO:
                tracer.connect(own, next)
    outputs = [levels[bit] for bit in cone.outputs]
    return tracer.finish(
        {
            "levels": [level.value for level in outputs],
            "unknown": [level.unknown for level in outputs],
            "failed": [levels[check.fails].value & ~levels[check.fails].unknown for check in cone.checks],
            "unsettled": [any_of(levels[register].unknown for register in cone.registers)],
        }
    )


def _starts_unknown(wire: Wire) -> bool:
    return isinstance(wire, Unknown) or (isinstance(wire, Register) and wire.initial is None)


def _may_be_unknown(cone: Cone) -> set[Wire]:
    readers: dict[Bit, list[Wire]] = {}
    for wire in cone.order:
        for operand in (wire.next,) if isinstance(wire, Register) else wire.operands:
            readers.setdefault(operand, []).append(wire)
    waiting = [wire for wire in cone.order if _starts_unknown(wire)]
    found = set(waiting)
    while waiting:
        new = [wire for wire in readers.get(waiting.pop(), ()) if wire not in found]
        found.update(new)
        waiting += new
    return found


def _level(operation: str, operands: list[_Level]) -> _Level:
    if operation in ("unknown", "any_x"):
        return _Level(ZERO, any_of(operand.unknown for operand in operands) if operands else ONE)
    a = operands[0]
    b = operands[-1]
    match operation:
        case "not":
            return _Level(~a.value, a.unknown)
        case "is_unknown":
            return _Level(a.unknown)
        case "taint":
            return _Level(a.value, b.unknown)
        case "xor":
            return _Level(a.value ^ b.value, a.unknown | b.unknown)
        case "and" | "or":
            value = a.value & b.value if operation == "and" else a.value | b.value
            if a.unknown is ZERO and b.unknown is ZERO:
                return _Level(value)
            a_open, b_open = (x.unknown | (x.value if operation == "and" else ~x.value) for x in (a, b))
            return _Level(value, (a.unknown | b.unknown) & a_open & b_open)
    pick, x, y = operands
    unknown = _either(pick.value, x.unknown, y.unknown)
    if pick.unknown is not ZERO:
        unknown = unknown | pick.unknown & (x.unknown | y.unknown | x.value ^ y.value)
    return _Level(_either(pick.value, x.value, y.value), unknown)


def _either(pick: Bit, x: Bit, y: Bit) -> Bit:
    """With AND and OR, so that a constant pick hides the other operand entirely."""
    return x if x is y else pick & x | ~pick & y
