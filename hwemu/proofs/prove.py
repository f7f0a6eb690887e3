"""A proof that a combinational module equals a unit on every legal input, or a counterexample."""

import itertools
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from hwemu.cosim.binding import HIGH
from hwemu.cosim.device import open_device
from hwemu.cosim.mismatch import Difference, Mismatch
from hwemu.cosim.source import Rtl
from hwemu.cosim.wrapper import Wrapped, combinational
from hwemu.errors import InputError, ToolError, check_real
from hwemu.files import read_text
from hwemu.hdl.yosys import Yosys, YosysTimeout, open_yosys
from hwemu.logic.arithmetic import equal, less_than
from hwemu.logic.bits import ONE, ZERO, Bit, Bus, all_of, any_of, constant, scalar_bus, scalar_pattern, select
from hwemu.logic.netlist import Netlist, Tracer
from hwemu.logic.planes import from_planes
from hwemu.proofs.arrays import with_packed_ports
from hwemu.proofs.cells import Level
from hwemu.proofs.gates import NotAFunction, RtlGates, synthesize
from hwemu.proofs.lowering import lowered
from hwemu.proofs.solver import satisfy
from hwemu.proofs.vhdl import translate
from hwemu.units import Unit
from hwemu.units.circuit import Circuit
from hwemu.units.ports import Port
from hwemu.units.signals import Signal, is_zeta
from hwemu.vectors.stimulus import sampled

_TRANSLATION_CHECKS = 1000
_MOST_SIMPLIFICATIONS = 64


@dataclass(frozen=True)
class Proof:
    unit: Unit
    top: str
    equivalent: bool | None
    """True if it is proved, False with a `counterexample`, and None with a `reason` if neither was reached."""
    counterexample: Mismatch | None = None
    reason: str | None = None
    unchecked: tuple[str, ...] = ()
    """Outputs that the port map leaves out."""

    def __bool__(self) -> bool:
        return self.equivalent is True

    def to_dict(self) -> dict[str, Any]:
        found = self.counterexample and self.counterexample.to_dict(self.unit)
        return {
            "unit": self.unit.name,
            "parameters": self.unit.parameters,
            "top": self.top,
            "equivalent": self.equivalent,
            "counterexample": found and {key: found[key] for key in ("inputs", "outputs")},
            "reason": self.reason,
            "unchecked": list(self.unchecked),
        }


def prove(unit: Unit, rtl: Rtl | None = None, *, timeout: float = 300.0) -> Proof:
    """Prove a combinational module, by default the unit's model in `rtlmodels/`, equal to the unit.

    Every input that a vector set could hold counts, noise included, and no other. An output that is x or z differs.
    """
    if check_real("timeout", timeout) <= 0:
        raise InputError(f"timeout must be above 0, not {timeout:g}")
    unit.check_ports()
    with open_yosys(timeout) as yosys:
        wrapped = _wrapped(unit, rtl)
        top, unchecked = wrapped.sources.top, tuple(name for name in unit.outputs if name not in wrapped.outputs)
        try:
            pair = _Pair(unit, wrapped, _gates(yosys, wrapped))
            witness = satisfy(yosys, pair.miter())
        except NotAFunction as error:
            return Proof(unit, top, None, reason=f"{top} {error}", unchecked=unchecked)
        except YosysTimeout as error:
            return Proof(unit, top, None, reason=str(error), unchecked=unchecked)
    counterexample = None if witness is None else pair.counterexample(witness)
    if rtl and not wrapped.sources.ours:
        pair.check_translation(rtl, counterexample)
    return Proof(unit, top, counterexample is None, counterexample, unchecked=unchecked)


def _wrapped(unit: Unit, rtl: Rtl | None) -> Wrapped:
    try:
        return combinational(unit, rtl)
    except InputError as error:
        cause, _, remedy = str(error).partition("; ")
        if "[timing]" in remedy:
            raise InputError(
                f"{cause}; prove takes no clock, so tie it to a constant in a port map, or use cosim"
            ) from None
        raise


def _gates(yosys: Yosys, wrapped: Wrapped) -> RtlGates:
    sources, binding = wrapped.sources, wrapped.binding
    if sources.vhdl:
        verilog, top = translate(yosys, sources)
        (yosys.folder / "translated.v").write_text(verilog, encoding="utf-8")
        outputs = {binding.outputs.name_of(pin).lower() for pin in binding.sense.tolist()}
        return synthesize(yosys, ["read_verilog -noblackbox translated.v"], top, outputs)
    texts = {file: read_text(file) for file in sources.files}
    # In a plain Verilog file, words such as `bit` may be names.
    plain = all(file.suffix.lower() == ".v" for file in sources.files)
    errors = []
    for sv, lower in [(True, False), (False, False) if plain else (True, True)]:
        wrapper, edited = with_packed_ports(wrapped, lowered(texts) if lower else texts)
        for name, text in {**sources.data, "wrapper.sv": wrapper}.items():
            (yosys.folder / name).write_text(text, encoding="utf-8")
        edits = {file: text for file, text in edited.items() if text != texts[file]}
        read = [
            yosys.read_command(sources.files, sources.folders, sv=sv, edits=edits),
            "read_verilog -defer -sv wrapper.sv",
        ]
        try:
            return synthesize(yosys, read, "hwemu_wrapper", ["response"])
        except YosysTimeout:
            raise
        except ToolError as error:
            if latch := re.search(r"Latch inferred for signal `.*\\(\S+)' from", str(error)):
                raise NotAFunction(f"has a latch on {latch[1]}: assign it on every path") from None
            errors.append(error)
    raise errors[0 if plain else -1]


def legal(port: Port, bus: Bus) -> Bit:
    """Whether the bus holds a pattern that the port takes."""

    def spells(bits: Bus, value: int) -> Bit:
        return equal(bits, constant(port.encoding.pattern(value), len(bits)))

    if port.kind == "order":
        fields = [bus[low : low + port.field_width] for low in range(0, port.width, port.field_width)]
        return all_of(any_of(spells(field, index) for field in fields) for index in port.values)
    if port.size == 1 << port.width:
        return ONE
    if not isinstance(port.values, range):
        return any_of(spells(bus, value) for value in port.values)
    if port.values.start == 0:
        return less_than(bus, constant(port.size, port.width))
    return ~is_zeta(Signal(bus, port.encoding.format))


@dataclass(frozen=True)
class _Pair:
    """The unit and the module, side by side."""

    unit: Unit
    wrapped: Wrapped
    gates: RtlGates

    def miter(self) -> Netlist:
        """A circuit that gives 1 where the two differ."""
        tracer = Tracer()
        inputs = self._made_legal({name: tracer.input(name, port.width) for name, port in self.unit.inputs.items()})
        expected = self.unit.gates(Circuit(self.unit.design, inputs))
        wrong = (
            got.unknown | (got.value ^ bit)
            for name, levels in self._response(inputs).items()
            for got, bit in zip(levels, expected[name], strict=True)
        )
        return tracer.finish({"differs": [any_of(wrong)]})

    def _made_legal(self, free: Mapping[str, Bus]) -> dict[str, Bus]:
        """Each illegal pattern is replaced by a legal one, not assumed away.

        So no proof is vacuous, and nets of the two circuits that agree on legal inputs are plainly equal to the solver.
        """
        return {
            name: select(legal(port, free[name]), free[name], constant(port.quiet, port.width))
            for name, port in self.unit.inputs.items()
        }

    def _response(self, inputs: Mapping[str, Bus]) -> dict[str, list[Level]]:
        binding = self.wrapped.binding
        stimulus = [bit for name in reversed(list(binding.stimulus.ports)) for bit in inputs[name]]
        if self.wrapped.sources.vhdl:
            response = self._entity(stimulus)
        else:
            response = self.gates({"stimulus": stimulus}, ["response"])["response"]
        layout = binding.response
        return {name: response[layout.lsb[name] :][: port.width] for name, port in layout.ports.items()}

    def _entity(self, stimulus: Bus) -> list[Level]:
        """What the wrapper does for Verilog. GHDL packs an array with its leftmost element highest."""
        binding = self.wrapped.binding
        drive = [stimulus[bit] if bit >= 0 else ONE if bit == HIGH else ZERO for bit in binding.drive[0].tolist()]
        inputs, outputs = (
            {
                name.lower(): [pin for i in reversed(port.indices) for pin in pins.bits(f"{name}[{i}]")]
                or pins.bits(name)
                for name, port in pins.ports.items()
            }
            for pins in (binding.inputs, binding.outputs)
        )
        levels = self.gates({name: [drive[pin] for pin in pins] for name, pins in inputs.items()}, outputs)
        sensed = {pin: level for name, pins in outputs.items() for pin, level in zip(pins, levels[name], strict=True)}
        return [sensed[pin] for pin in binding.sense.tolist()]

    def _buses(self, patterns: Mapping[str, int]) -> dict[str, Bus]:
        return {name: scalar_bus(patterns[name], port.width) for name, port in self.unit.inputs.items()}

    def _differences(self, patterns: Mapping[str, int]) -> list[Difference]:
        expected = self.unit.evaluate_one(patterns)
        outputs = (
            Difference(self.unit.outputs[name], expected[name], *map(scalar_pattern, zip(*levels)))
            for name, levels in self._response(self._buses(patterns)).items()
        )
        return [output for output in outputs if output.unknown or output.got != output.expected]

    def counterexample(self, witness: Mapping[str, int]) -> Mismatch:
        """The solver's vector, with as many ports at 0 or in port order as leave it a counterexample."""
        ports = self.unit.inputs
        patterns = {name: scalar_pattern(bus) for name, bus in self._made_legal(self._buses(witness)).items()}
        if not self._differences(patterns):
            raise ToolError("ABC's counterexample does not replay")
        noise = {name: port.quiet for name, port in ports.items() if port.kind != "data"}
        singly = ({name: ports[name].quiet} for name in reversed(list(ports)) if patterns[name] != ports[name].quiet)
        for change in itertools.chain([noise], itertools.islice(singly, _MOST_SIMPLIFICATIONS)):
            if self._differences(patterns | change):
                patterns |= change
        return Mismatch(0, patterns, self._differences(patterns))

    def check_translation(self, rtl: Rtl, counterexample: Mismatch | None) -> None:
        """Tools misread some RTL, so a verdict that rests on synthesis is checked against a simulation."""
        batches = sampled(self.unit, _TRANSLATION_CHECKS, seed=0)
        if counterexample:
            if any(difference.unknown for difference in counterexample.differences):
                return  # a simulator may give an undriven signal a value, or stop at it
            ports, patterns = self.unit.inputs, counterexample.inputs
            batches = iter(
                [{n: np.array([p.unpack(patterns[n]) if p.kind == "order" else patterns[n]]) for n, p in ports.items()}]
            )
        with open_device(self.unit, rtl) as device:
            for batch in batches:
                simulated = device.run(batch)
                for name, levels in self._response(self.unit.planes(batch)).items():
                    synthesized = from_planes([level.value for level in levels], len(simulated.outputs[name]))
                    if simulated.unknown[name].any() or (synthesized != simulated.outputs[name]).any():
                        raise ToolError(
                            f"the synthesis of {device.top} differs from its simulation on {name}, "
                            "so nothing is proved; check the sensitivity lists, or use cosim"
                        )
