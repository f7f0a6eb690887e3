"""What is under test: a unit's gates, or RTL that stands in their place."""

import contextlib
import shlex
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from hwemu.design import OPTIONS, Design
from hwemu.errors import RtlFailure
from hwemu.injection_table import InjectionTable
from hwemu.logic.planes import Array, pattern_type
from hwemu.properties.results import Counterexample, Evaluation, Shown
from hwemu.units import Unit
from hwemu.units.ports import Port
from hwemu.units.replay import explain_command
from hwemu.units.rtl.legal import with_ties
from hwemu.units.values import Batch, row_patterns, take_rows

if TYPE_CHECKING:
    from hwemu.cosim.device import Device


@dataclass(frozen=True)
class DesignFile:
    """Where a design is stored. No flag can give an injection table, so a replay must name the file."""

    path: str
    design: Design

    def command(self, unit: Unit, patterns: Mapping[str, int]) -> str:
        command = explain_command(unit, patterns, self.path)
        design = unit.design
        if not isinstance(design.injection, InjectionTable) or design == self.design:
            return command
        flags = []
        for name in OPTIONS:
            value = getattr(design, name)
            flag = name.replace("_", "-")
            if name != "injection" and (value != getattr(self.design, name) or name in design.changes()):
                flags += [f"--{'' if value else 'no-'}{flag}"] if isinstance(value, bool) else [f"--{flag}", str(value)]
        return f"{command} {shlex.join(flags)}"


class Call(NamedTuple):
    """A batch that was evaluated."""

    unit: Unit
    source: str
    inputs: Batch
    outputs: Batch
    unknown: Batch

    def first(self, marks: Mapping[str, Array]) -> "Call | None":
        """The first vector that is marked on any output."""
        rows = np.flatnonzero(np.logical_or.reduce(list(marks.values())))[:1]
        inputs, outputs, unknown = (take_rows(part, rows) for part in (self.inputs, self.outputs, self.unknown))
        return Call(self.unit, self.source, inputs, outputs, unknown) if len(rows) else None


class NotApplicable(Exception):
    """A property cannot be checked on this unit, for the reason given."""


class UnknownBits(Exception):
    """The RTL drove x or z, so nothing can be said of its values."""


class Subject:
    def __init__(self, unit: Unit, stored: DesignFile, device: "Device | None" = None) -> None:
        self.unit = unit
        self.stored = stored
        self._device = device
        self.is_rtl = device is not None
        self.tied: Mapping[str, int] = device.tied if device else {}
        """Inputs that the RTL lacks, each with the one pattern that it stands for."""
        self.first_difference: Call | None = None
        """Of all the vectors that the RTL is given, by any property, the first on which it is not the model."""
        self.first_unknown: Call | None = None
        self.unanswered: Call | None = None
        """The vector that the RTL failed to answer."""
        self.answered = 0
        self._log: list[Call] | None = None
        self.outputs = {name: port for name, port in unit.outputs.items() if device is None or name in device.outputs}

    def require(self, *outputs: str) -> None:
        """Raises NotApplicable unless all of these outputs are there to be checked."""
        if absent := [name for name in outputs if name not in self.outputs]:
            raise NotApplicable(f"{'the RTL' if self.is_rtl else self.unit} has no {absent[0]}")

    def call(self, batch: Batch) -> Call:
        """The outputs, x and z included. Ports that the batch lacks are quiet, and other keys are ignored."""
        if self._device is None:
            return self._on_model(self.unit, batch)
        absent = {name: port for name, port in self.unit.inputs.items() if name not in batch}
        given = batch | with_ties(quiet_batch(absent, len(next(iter(batch.values())))), self.tied)
        given = {name: given[name] for name in self.unit.inputs}
        for name, pattern in self.tied.items():
            if (given[name] != pattern).any():
                raise NotApplicable(f"it needs other values of {name} than the one that the port map ties it to")
        try:
            response = self._device.run(given)
        except RtlFailure as failure:
            answered = len(next(iter(failure.response.outputs.values()))) if failure.response else 0
            self.unanswered = Call(self.unit, "rtl", {n: c[answered:][:1] for n, c in given.items()}, {}, {})
            self.answered += answered
            raise
        self.answered += len(next(iter(given.values())))
        call = self._logged(Call(self.unit, "rtl", given, dict(response.outputs), dict(response.unknown)))
        self.first_unknown = self.first_unknown or call.first(call.unknown)
        self.first_difference = self.first_difference or call.first(differences(call, self.unit.evaluate(given)))
        return call

    def try_hidden_unknowns(self) -> None:
        """Give the RTL a vector on which its gates show an x or a failed check, if there is any such vector."""
        shadow = self._device.shadow if self._device else None
        if shadow and not self.first_unknown and (found := shadow.beyond_the_set()):
            patterns, _ = found
            self.call({name: _column(port, patterns[name]) for name, port in self.unit.inputs.items()})

    def run(self, batch: Batch) -> Batch:
        call = self.call(batch)
        if any(mask.any() for mask in call.unknown.values()):
            raise UnknownBits
        return call.outputs

    def model(self, unit: Unit, batch: Batch) -> Batch:
        """The outputs of any unit's gates, to compare with."""
        return self._on_model(unit, batch).outputs

    def _on_model(self, unit: Unit, batch: Batch) -> Call:
        absent = {name: port for name, port in unit.inputs.items() if port.kind == "data" and name not in batch}
        given = {name: column for name, column in batch.items() if name in unit.all_inputs}
        given |= quiet_batch(absent, len(next(iter(batch.values()))))
        return self._logged(Call(unit, "model", given, unit.evaluate(given), {}))

    def _logged(self, call: Call) -> Call:
        if self._log is not None and len(next(iter(call.inputs.values()))) == 1:
            self._log.append(call)
        return call

    @contextlib.contextmanager
    def recording(self) -> Iterator[list[Call]]:
        """The single vectors that are evaluated meanwhile."""
        self._log = []
        try:
            yield self._log
        finally:
            self._log = None

    def counterexample(self, message: str, calls: list[Call]) -> Counterexample:
        first, *others = map(self._evaluation, calls)
        return Counterexample(**vars(first), message=message, compared_with=tuple(e for e in others if e != first))

    def _evaluation(self, call: Call) -> Evaluation:
        unit = call.unit
        ports = call.unit.all_inputs
        patterns = row_patterns(ports, call.inputs, 0)
        inputs = {
            name: _shown(port, patterns[name])
            for name, port in ports.items()
            if name in patterns and (port.kind == "data" or patterns[name] != port.quiet)
        }
        outputs = {
            name: _shown(unit.outputs[name], int(column[0]), int(call.unknown[name][0]) if name in call.unknown else 0)
            for name, column in call.outputs.items()
            if name in self.outputs
        }
        return Evaluation(unit.name, call.source, inputs, outputs, self.stored.command(unit, patterns))


def differences(call: Call, expected: Batch) -> dict[str, Array]:
    """For each output, the vectors where it is unknown or not the expected one."""
    return {name: (got != expected[name]) | (call.unknown.get(name, 0) != 0) for name, got in call.outputs.items()}


def quiet_batch(ports: Mapping[str, Port], count: int) -> Batch:
    """Zeros, port order, and the first iteration."""
    return {
        name: np.tile(np.array(port.values, np.uint8), (count, 1))
        if port.kind == "order"
        else np.full(count, 0 if 0 in port.values else port.values[0], pattern_type(port.width))
        for name, port in ports.items()
    }


def _column(port: Port, pattern: int) -> Array:
    if port.kind == "order":
        return np.array([port.unpack(pattern)], np.uint8)
    return np.array([pattern], pattern_type(port.width))


def _shown(port: Port, pattern: int, unknown: int = 0) -> Shown:
    if unknown:
        bits = zip(port.encoding.binary(pattern), port.encoding.binary(unknown))
        return "".join("x" if mask == "1" else bit for bit, mask in bits)
    if port.kind == "order":
        return port.unpack(pattern)
    return "-0" if port.text(pattern) == "-0" else port.encoding.value(pattern)
