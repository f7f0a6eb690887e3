"""`OwnFunction`: one of a user's functions at one degree, as ports and gates."""

import dataclasses
import functools
import itertools
import json
import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence

from hwemu.design import Design
from hwemu.design.nodes import Traced
from hwemu.errors import InputError
from hwemu.fixed.lowering import Gates
from hwemu.fixed.number import Number
from hwemu.fixed.program import Operation, Program
from hwemu.fixed.sharing import shared
from hwemu.logic.bits import Bit, Bus, any_of, padded
from hwemu.units.circuit import Circuit
from hwemu.units.injection import inject
from hwemu.units.own.interface import Interface
from hwemu.units.own.tracing import trace
from hwemu.units.ports import Port, adder_noise_ports, flip_port
from hwemu.units.signals import Signal

_FLIP_RATES = {"cflip": "pc", "xflip": "px"}


def not_stored(design: Design, what: str) -> InputError:
    return InputError(
        f"this design has only stored netlists of {design.nodes}, and none for {what} with these options; "
        "give the source again, as with --nodes"
    )


class OwnFunction:
    """Takes the netlist that the design holds, or else traces the function, or else raises `InputError`."""

    def __init__(self, design: Design, function: str, degree: int) -> None:
        assert design.nodes is not None
        self._design = design
        self._interface = Interface(design, function, degree)
        self.key = self._interface.key
        file = design.nodes.file
        if self.key in design.nodes.netlists:
            self.traced = design.nodes.netlists[self.key]
        elif file is None:
            raise not_stored(design, str(self._interface))
        else:
            if self.key not in file.traces:
                file.traces[self.key] = trace(file, self._interface)
            self.traced = file.traces[self.key]
        self._program = _program(self.traced)

    def data_ports(self) -> list[Port]:
        """The inputs for `last` and `iteration`."""
        return self._interface.extra_ports()

    def noise_ports(self) -> list[Port]:
        """A port for each noisy operator that an output depends on. Those of one bus stand together."""
        design = self._design
        ports: list[Port] = []
        for place in self._program.cone(self._program.outputs.values()):
            kind, _, detail, _ = self._program.operations[place]
            if kind == "inject":
                ports += adder_noise_ports(design, design.posterior_bits, detail[0])
            elif kind == "input" and (rate := _FLIP_RATES.get(detail[0].split("_")[0])):
                ports.append(flip_port(detail[0], getattr(design, rate)))
        return sorted(ports, key=lambda port: (port.bus, int(port.name.split("_")[-1])))

    def constants(self) -> list[int]:
        """The magnitudes at which the function changes its behaviour: those that it clips at or compares with."""
        operations = self._program.operations
        found: list[int] = []
        for kind, operands, detail, _ in operations:
            if kind == "clip":
                found += detail
            elif kind in ("less", "equal", "minimum", "maximum"):
                found += (operations[i].detail[0] for i in operands if operations[i].kind == "constant")
        return list(dict.fromkeys(map(abs, found)))

    def gates(self, circuit: Circuit) -> dict[str, Bus]:
        """The outputs, from those of `circuit.inputs` that the function takes."""
        gates = Gates(self._program, functools.partial(self._outside, circuit))
        # Events look ahead to gates that are not built yet, so they have a copy that reports no steps.
        unseen = Gates(self._program, functools.partial(self._outside, dataclasses.replace(circuit, observer=None)))
        steps = _Steps(circuit, gates, unseen.events, self._interface.function)
        if circuit.observer:
            for signal in self._interface.inputs:
                self._word(circuit, signal)
            steps.show_assignments(self._program)
        results = {}
        for name, signal in self._interface.outputs.items():
            encoding = self._interface.encoding(signal)
            results[name] = Signal(gates[self._program.outputs[name]].written(encoding), encoding.format)
        steps.show("result", results)
        return {name: result.bits for name, result in results.items()}

    def _word(self, circuit: Circuit, name: str) -> Signal:
        signal = self._interface.inputs[name]
        encoding = self._interface.encoding(signal)
        if self._interface.keeps_zeta(signal):
            return Signal(circuit.inputs[name], encoding.format)
        return circuit.word(name, encoding)

    def _outside(self, circuit: Circuit, operation: Operation, operands: Sequence[Number]) -> Number:
        name = operation.detail[0]
        if operation.kind == "inject":
            return self._struck(circuit, operation, operands[0])
        if name not in self._interface.inputs:
            return Number.of_bits(operation.range, padded(circuit.inputs.get(name, []), operation.range.width))
        word = self._word(circuit, name)
        # Unless ζ is kept, a −0 was either refused or has just become +0.
        negative_zero = self._interface.keeps_zeta(self._interface.inputs[name])
        return Number.read(operation.range, word.bits, word.format, negative_zero=negative_zero)

    def _struck(self, circuit: Circuit, operation: Operation, total: Number) -> Number:
        """A sum after its adder's fault."""
        suffix = operation.detail[0]
        encoding = self._design.encoding("posterior")
        word = Signal(total.written(encoding), encoding.format)
        if (error := circuit.inputs.get(f"error{suffix}")) is not None:
            shown = {"limited": word, "error": Signal(error, encoding.format, f"error{suffix}")}
            word = inject(self._design, word, error, circuit.bit(f"coin{suffix}"))
            circuit.step(f"add{suffix}", {**shown, "sum": word}, lambda: {"fault": any_of(error)})
        return Number.read(operation.range, word.bits, word.format, negative_zero=True)


class _Steps:
    """Reports a function's assignments as steps, each with what saturated or wrapped since the one before."""

    def __init__(
        self, circuit: Circuit, gates: Gates, events: Callable[[list[int]], Mapping[str, Bit]], function: str
    ) -> None:
        self._circuit = circuit
        self._gates = gates
        self._events = events
        self._function = function
        self._reported = 0

    def show_assignments(self, program: Program) -> None:
        counts = Counter[str]()
        for variable, line, values in program.notes:
            name = re.sub(r"\W", "_", variable, flags=re.ASCII)
            places = {name: values} if isinstance(values, int) else {f"{name}{j}": i for j, i in enumerate(values)}
            signals = {role: _signal(self._gates[place], f"line {line}") for role, place in places.items()}
            self.show(f"{name}_{counts[name]}", signals)
            counts[name] += 1

    def show(self, name: str, signals: dict[str, Signal]) -> None:
        if self._circuit.observer:
            new = list(itertools.islice(self._gates.built, self._reported, None))
            self._reported += len(new)
            self._circuit.step(f"{self._function}_{name}", signals, functools.partial(self._events, new))


def _signal(number: Number, source: str) -> Signal:
    return Signal(number.twos, "twos" if number.range.signed else "unsigned", source)


@functools.lru_cache(maxsize=256)
def _program(traced: Traced) -> Program:
    try:
        return shared(Program.from_data(json.loads(traced.netlist), json.loads(traced.notes)))
    except (LookupError, TypeError, ValueError):
        raise InputError("a stored netlist of the nodes is damaged, or needs a newer hwemu") from None
