"""A module's own gates, run beside its simulator on the same pins.

They show what a simulator may hide: an x if it has two states, an x that decides an `if`, a latch, a failed check.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from hwemu.hdl import causes
from hwemu.hdl.elaboration.wires import Cause
from hwemu.hdl.lowering import four_state
from hwemu.logic.bits import any_of
from hwemu.logic.faults.search import satisfying
from hwemu.logic.netlist import Netlist, Tracer
from hwemu.logic.planes import Array, from_planes, to_planes
from hwemu.units.rtl.binding import Ported
from hwemu.units.rtl.bound import Bound
from hwemu.units.rtl.legal import made_legal

_MOST_WORK = 3_000_000
"""Wires times cycles that are spent to find where an x came from."""
_SYMBOLS = {"and": " & ", "or": " | ", "xor": " ^ "}


class Shadow:
    def __init__(self, bound: Bound[Ported]) -> None:
        self._bound = bound
        self._cone = cone = bound.cone
        self._netlist = four_state(cone).only("unknown", "failed", "unsettled")
        self._can_fail = bool(cone.causes or cone.checks)
        self._active = self._can_fail or any(register.initial is None for register in cone.registers)
        self._step: Callable[..., Any] | None = None
        self._state = tuple(int(flip_flop.initial) for flip_flop in self._netlist.flip_flops)
        self._history: list[int] = []

    def vectors(self, pins: Array) -> tuple[Array | int, int, str | None]:
        """For a combinational module: which output pins are x in each row; and the first row that fails, with why."""
        count = len(pins)
        if not self._can_fail:
            return 0, count, None
        outputs = self._netlist({"pins": [to_planes(column, 1)[0] for column in pins.T]})
        unknown = np.stack([from_planes([bit], count) for bit in outputs["unknown"]], axis=1)
        failing = np.flatnonzero(from_planes([any_of(outputs["failed"])], count))
        if not len(failing):
            return unknown, count, None
        row = int(failing[0])
        check = next(
            check for check, bit in zip(self._cone.checks, outputs["failed"]) if from_planes([bit], count)[row]
        )
        return unknown, row, check.text

    def cycle(self, pins: int) -> tuple[int, str | None]:
        """For a clocked module: a mask of the output pins that are x, and any check that fails."""
        if len(self._history) * len(self._cone.order) < _MOST_WORK:
            self._history.append(pins)
        if not self._active:
            return 0, None
        self._step = self._step or _compiled(self._netlist)
        (unknown, failed, unsettled), self._state = self._step(pins, *self._state)
        self._active = self._can_fail or bool(unsettled)
        return unknown, self._cone.checks[(failed & -failed).bit_length() - 1].text if failed else None

    def cause(self, pin: int, cycles: int | Sequence[int]) -> str | None:
        """Where the x on an output pin came from: in the cycle of this number, or after these input pins."""
        if isinstance(cycles, int):
            if not 0 <= cycles < len(self._history):
                return next((cause.text for cause in self._cone.causes), None)
            cycles = self._history[: cycles + 1]
        value = causes.run(self._cone, cycles)[-1][self._cone.outputs[pin]]
        return value.text if isinstance(value, Cause) else None

    def beyond_the_set(self) -> tuple[dict[str, int], str] | None:
        """Any legal input on which a combinational module gives an x or fails a check, with why."""
        binding = self._bound.binding
        if not self._can_fail or binding.clock:
            return None
        ports = self._bound.unit.inputs
        tracer = Tracer()
        inputs = made_legal(
            ports, {name: tracer.input(f"free {name}", port.width) for name, port in ports.items()}, binding.tied
        )
        word = binding.stimulus_of(inputs)
        pins = [word[source] for source in binding.drive[0].tolist()]
        outputs = self._netlist({"pins": pins})
        wrong = any_of([*outputs["unknown"], *outputs["failed"]])
        (found,) = satisfying(tracer.finish({**inputs, "all pins": pins, "is wrong": [wrong]}), ["is wrong"])
        if isinstance(found, str):
            return None
        (values,) = causes.run(self._cone, [found["all pins"]])
        texts = [check.text for check in self._cone.checks if values[check.fails] == 1]
        texts += [value.text for value in map(values.get, self._cone.outputs) if isinstance(value, Cause)]
        return {name: found[name] for name in ports}, texts[0]


def _compiled(netlist: Netlist) -> Callable[..., Any]:
    """One cycle as a Python function, from a mask of pins and the state to masks of the outputs and the next state."""
    positions = {net: position for position, net in enumerate(netlist.inputs["pins"])}
    lines = [f"def step(pins, {', '.join(f'n{flip_flop.net}' for flip_flop in netlist.flip_flops)}):"]
    for net, (operation, operands) in enumerate(netlist.gates):
        if operation in _SYMBOLS:
            lines.append(f" n{net} = {_SYMBOLS[operation].join(f'n{operand}' for operand in operands)}")
        elif operation != "register":
            value = (
                f"pins >> {positions[net]} & 1"
                if net in positions
                else f"n{operands[0]} ^ 1"
                if operands
                else int(operation == "one")
            )
            lines.append(f" n{net} = {value}")
    masks = [
        f"sum([{', '.join(f'n{net} << {k}' for k, net in enumerate(nets) if netlist.gates[net].operation != 'zero')}])"
        for nets in netlist.outputs.values()
    ]
    lines.append(
        f" return ({', '.join(masks)}), [{', '.join(f'n{flip_flop.next}' for flip_flop in netlist.flip_flops)}]"
    )
    names: dict[str, Any] = {}
    exec("\n".join(lines), names)
    return names["step"]  # type: ignore[no-any-return]
