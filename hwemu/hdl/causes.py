"""Why an output is x: the cone run on plain values, in which an x is the `Cause` that it came from."""

from collections.abc import Mapping, Sequence

from hwemu.hdl.cone import Cone
from hwemu.hdl.elaboration.wires import Cause, Register, Unknown, Wire
from hwemu.logic.bits import ONE, ZERO, Bit

Value = int | Cause


def initial_state(cone: Cone) -> dict[Register, Value]:
    return {
        register: Cause("x", f"reads {register.name} before it resets or loads it ({register.origin.place})")
        if register.initial is None
        else int(register.initial is ONE)
        for register in cone.registers
    }


def run_cycle(cone: Cone, pins: int, state: Mapping[Register, Value]) -> dict[Bit, Value]:
    """The value of every wire."""
    values: dict[Bit, Value] = {ZERO: 0, ONE: 1, **state}
    values |= {wire: pins >> position & 1 for position, wire in enumerate(cone.inputs)}
    for wire in cone.order:
        if wire not in values:
            values[wire] = _value(wire, [values[operand] for operand in wire.operands])
    return values


def run(cone: Cone, cycles: Sequence[int]) -> list[dict[Bit, Value]]:
    """From the start, with these input pins in each cycle."""
    state = initial_state(cone)
    history = []
    for pins in cycles:
        history.append(run_cycle(cone, pins, state))
        state = {register: history[-1][register.next] for register in cone.registers}
    return history


def _value(wire: Wire, operands: list[Value]) -> Value:
    if isinstance(wire, Unknown):
        return wire.cause
    cause = next((operand for operand in operands if isinstance(operand, Cause)), None)
    match wire.operation:
        case "is_unknown":
            return int(cause is not None)
        case "and" | "or":
            deciding = int(wire.operation == "or")
            return deciding if deciding in operands else cause or 1 - deciding
        case "mux":
            pick, x, y = operands
            return (x if x == y else pick) if isinstance(pick, Cause) else x if pick else y
        case "taint":
            return operands[1] or operands[0]
    if cause:
        return cause
    return {"not": 1 - operands.count(1), "xor": operands.count(1) % 2, "any_x": 0}[wire.operation]
