"""A driver and a scoreboard for cocotb benches."""

import re
from collections import deque
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from hwemu.cosim.mismatch import MOST_SHOWN, Mismatch, differing, mismatch_at
from hwemu.cosim.response import Response
from hwemu.errors import InputError, shown, suggestion
from hwemu.files import StrPath
from hwemu.hdl.pins import ModulePort, Pins, levels_and_unknowns
from hwemu.hdl.port_map import INPUT_STROBES, PortMap
from hwemu.report.mismatches import mismatch_lines
from hwemu.units import Unit
from hwemu.units.replay import explain_command
from hwemu.units.result import PortValues
from hwemu.units.rtl.binding import bind, own_spellings
from hwemu.units.rtl.protocol import Protocol, answers, beats_as_integers
from hwemu.units.values import Batch, encode, take_rows

__all__ = ["Driver", "Scoreboard"]


class Driver:
    """Drives a module from a cocotb test, as its port map says.

    It drives the clock and the reset too, and makes the stalls that `hwemu cosim` makes.

    Args:
        dut: cocotb's handle of the module.
        unit: The unit that the module implements.
        port_map: A TOML file that describes the module's ports. Without one, they have the unit's names.
        seed: Chooses the stalls.

    Raises:
        InputError: The module's ports do not fit the unit.

    ```python
    @cocotb.test()
    async def adds(dut):
        unit = Adder()
        inputs = {"x": [3, 15], "y": [-5, 15]}
        scoreboard = Scoreboard(unit)
        scoreboard.expect(inputs)
        scoreboard.observe(await Driver(dut, unit).run(inputs))
        scoreboard.check()
    ```
    """

    def __init__(self, dut: Any, unit: Unit, port_map: StrPath | None = None, *, seed: int = 0) -> None:
        self._dut = dut
        self._unit = unit
        self._map = PortMap() if port_map is None else PortMap.load(port_map)
        self._binding = bind(unit, dut._name, list(_module_ports(dut, unit, self._map)), self._map)
        self._protocol = Protocol(self._binding, self._map.timing, seed) if self._binding.clock else None

    async def run(self, inputs: Mapping[str, Any]) -> Response:
        """Send vectors, given by port as a unit takes them. The result is for `Scoreboard.observe`."""
        vectors = beats_as_integers(self._binding.pins_for(_input_patterns(self._unit, inputs)))
        if self._protocol is None:
            results = [[await self._cycle(beats[0])] for beats in vectors]
        else:
            self._protocol.send(vectors)
            while self._protocol.busy:
                self._protocol.observe(*await self._cycle(self._protocol.drive()))
            results = self._protocol.results
        return Response(*map(self._binding.ports_from, answers(self._binding, results)))

    async def _cycle(self, pins: int) -> tuple[int, int]:
        from cocotb.triggers import Timer

        clock = self._dut[self._binding.clock] if self._binding.clock else None
        idle = int(self._map.timing.edge == "falling")
        for handle, width in self._handles(self._binding.inputs):
            handle.value = pins & ((1 << width) - 1)
            pins = pins >> width
        await Timer(4, "ns", round_mode="ceil")  # without a `timescale, a simulator may count whole seconds
        if clock is not None:
            clock.value = idle
        await Timer(4, "ns", round_mode="ceil")
        seen = "".join(reversed([str(handle.value) for handle, _ in self._handles(self._binding.outputs)]))
        if clock is not None:
            clock.value = 1 - idle
        await Timer(2, "ns", round_mode="ceil")
        return levels_and_unknowns(seen.encode())

    def _handles(self, pins: Pins) -> Iterator[tuple[Any, int]]:
        for name, port in pins.ports.items():
            handles = [self._dut[name][index] for index in sorted(port.indices)] or [self._dut[name]]
            yield from ((handle, port.width) for handle in handles)


class Scoreboard:
    """Compares a module's results with the model's, in order. Call `check` at the end of the test.

    Args:
        unit: The unit that the module implements.

    >>> from hwemu import Adder
    >>> scoreboard = Scoreboard(Adder())
    >>> scoreboard.expect({"x": 9, "y": 8})
    >>> scoreboard.observe({"sum": 15})
    >>> scoreboard.vectors, scoreboard.mismatches
    (1, 0)
    """

    def __init__(self, unit: Unit) -> None:
        self._unit = unit
        self._due: deque[tuple[Batch, Batch]] = deque()
        self._first: list[Mismatch] = []
        self.vectors = self.mismatches = 0

    def expect(self, inputs: Mapping[str, Any]) -> None:
        """Note one vector or many that the module was sent. Noise ports that are left out are quiet."""
        batch = _input_patterns(self._unit, inputs)
        self._due.append((batch, self._unit.evaluate(batch)))

    def observe(self, outputs: Response | Mapping[str, Any]) -> None:
        """Take what `Driver.run` returned, or one result as {port: a signal's `.value`, or a signed integer}."""
        response = outputs if isinstance(outputs, Response) else self._one(outputs)
        done = 0
        while done < len(response):
            if not self._due:
                raise AssertionError(f"the module gave a result after all {self.vectors} vectors were answered")
            inputs, expected = self._due.popleft()
            count = len(next(iter(inputs.values())))
            taken = min(count, len(response) - done)
            got, unknown = (take_rows(part, slice(done, done + taken)) for part in (response.outputs, response.unknown))
            rows = np.flatnonzero(differing(expected, got, unknown)).tolist()
            for row in rows[: MOST_SHOWN - len(self._first)]:
                self._first.append(mismatch_at(self._unit, row, self.vectors + row, inputs, expected, got, unknown))
            if taken < count:
                self._due.appendleft((take_rows(inputs, slice(taken, None)), take_rows(expected, slice(taken, None))))
            done += taken
            self.vectors += taken
            self.mismatches += len(rows)

    def check(self) -> None:
        """Raise AssertionError if a result was wrong or is still due, or if nothing was compared."""
        if self._first:
            lines = [line for mismatch in self._first for line in mismatch_lines(self._unit, mismatch)]
            replay = explain_command(self._unit, self._first[0].inputs)
            verdict = f"{self.mismatches} of {self.vectors} vectors differ. `{replay}` shows each step."
            raise AssertionError("\n".join([verdict, *lines]))
        if due := sum(len(next(iter(inputs.values()))) for inputs, _ in self._due):
            raise AssertionError(f"{due} vectors were never answered")
        if not self.vectors:
            raise AssertionError("no vector was compared")

    def _one(self, outputs: Mapping[str, Any]) -> Response:
        if not outputs:
            raise InputError("a result needs at least one output, as {port: value}")
        levels = {}
        unknown = {}
        for name, value in outputs.items():
            if not (port := self._unit.outputs.get(name)):
                raise InputError(f"{self._unit} has no output {shown(name)}{suggestion(name, self._unit.outputs)}")
            if isinstance(value, int | float | np.number):
                level = int(encode(port, value))
                mask = 0
            elif len(bits := str(value)) == port.width:
                level, mask = levels_and_unknowns(bits.encode())
            else:
                raise InputError(f"{name} has {port.width} bits, not {shown(bits)}")
            levels[name] = np.array([level])
            unknown[name] = np.array([mask])
        return Response(levels, unknown)


def _input_patterns(unit: Unit, inputs: Mapping[str, Any]) -> Batch:
    """A set's own values keep their bits, so that −0 stays −0."""
    if isinstance(inputs, PortValues):
        inputs = {name: _exact(unit, inputs, name) for name in inputs}
    columns = {name: encode(unit.all_inputs[name], value) for name, value in unit.by_port(inputs).items()}
    rows = {
        n: c.reshape(-1, c.shape[-1]) if unit.all_inputs[n].kind == "order" else c.ravel() for n, c in columns.items()
    }
    count = max(map(len, rows.values()))
    if any(len(column) not in (1, count) for column in rows.values()):
        raise InputError("the ports' lengths do not match; give each port the same number of vectors")
    return {name: np.broadcast_to(column, (count, *column.shape[1:])) for name, column in rows.items()}


def _exact(unit: Unit, values: PortValues, name: str) -> Any:
    encoding = unit.all_inputs[name].encoding
    return (
        np.where(values.pattern(name) == encoding.zeta, -0.0, values[name])
        if encoding.has_negative_zero
        else values[name]
    )


def _module_ports(dut: Any, unit: Unit, port_map: PortMap) -> Iterator[ModulePort]:
    """cocotb does not tell ports from other signals, so these are the signals that the map or the model names."""
    from cocotb.handle import ArrayObject, IntegerObject, ValueObjectBase

    signals: dict[str, Any] = {str(n): h for n, h in dut._items() if isinstance(h, ValueObjectBase) and not h.is_const}

    def matching(reference: str) -> list[str]:
        pattern = re.escape(reference.partition("[")[0].strip()).replace(r"\{\}", r"\d+")
        found = [name for name in signals if re.fullmatch(pattern, name, re.IGNORECASE)]
        return [name for name in found if re.fullmatch(pattern, name)] or found

    named: dict[str, list[str]] = {"input": [*port_map.constants, port_map.timing.clock or ""], "output": []}
    for role, name in port_map.timing.strobes.items():
        named["input" if role in INPUT_STROBES else "output"].append(name.removeprefix("!"))
    routes = {part.strip(): route for key, route in port_map.ports.items() for part in key.split(",")}
    for direction, ports in (("input", unit.all_inputs), ("output", unit.outputs)):
        for name, port in ports.items():
            if route := routes.get(name) or routes.get(port.bus):
                named[direction] += route.port
            elif port.live and name not in routes and port.bus not in routes:
                named[direction].append(next(filter(matching, own_spellings(name)), port.bus))
    for direction, references in named.items():
        for name in dict.fromkeys(name for reference in dict.fromkeys(references) for name in matching(reference)):
            indices = tuple(signals[name].range) if isinstance(signals[name], ArrayObject) else ()
            element = signals[name][indices[0]] if indices else signals[name]
            if isinstance(element, IntegerObject):
                raise InputError(f"{name} is an integer, but the driver takes only ports of logic bits")
            yield ModulePort(name, direction, len(element), indices)
