"""A module that has been read, with its pins bound to a unit's ports."""

import dataclasses
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Generic, Self, TypeVar

import numpy as np

from hwemu.errors import InputError
from hwemu.hdl.cone import Clocking, Cone, cone_of
from hwemu.hdl.elaboration.signals import Elaborated
from hwemu.hdl.elaboration.wires import Unreadable
from hwemu.hdl.module import Library, Module
from hwemu.hdl.port_map import OUTPUT_STROBES, PortMap
from hwemu.hdl.reading import read_module
from hwemu.hdl.sources import Rtl, Sources, port_map_of
from hwemu.logic.bits import ONE, ZERO
from hwemu.units import Unit, rtlmodels
from hwemu.units.rtl.binding import HIGH, LOW, Binding, Ported, bind
from hwemu.units.rtl.legal import uniform

U = TypeVar("U", bound=Ported, covariant=True)

_MOST_GATES = 3_000_000
_MOST_NAMES = 8
_SAMPLES = 512


def named_outputs(port_map: PortMap) -> list[str]:
    """A unit's optional output exists where a port map places it, or one port of its bus."""
    names = [part.strip() for key, route in port_map.ports.items() if route for part in key.split(",")]
    return [*names, *(name.rstrip("0123456789") for name in names)]


def read_rtl(rtl: Rtl, port_map: PortMap, unit: Ported, *, model: str | None = None) -> Module:
    """Without files, the module is the unit's model in `rtlmodels/`, or the one there that `model` names."""
    sources = Sources.gather(rtl, port_map)
    top = rtl.top or port_map.top
    library = Library(rtlmodels.model_folder(), model or f"hwemu_{unit.name}")
    if isinstance(unit, Unit):
        table = rtlmodels.table_text(unit)
        data = {rtlmodels.TABLE_FILE: table} if table else {}
        library = Library(library.folder, rtlmodels.model_name(unit), rtlmodels.model_parameters(unit), data)
    if not sources.files:
        if (top or library.top) != library.top or (rtl.port_map and not top):
            raise InputError(f"give the files of {top or 'the module'}, with --rtl or in the port map")
        if isinstance(unit, Unit) and not rtlmodels.has_model(unit):
            lacking = ", ".join(rtlmodels.uncovered(unit))
            raise InputError(
                f"rtlmodels has no {unit.name}{lacking and f' with {lacking}'}; test your own module with --rtl"
            )
    return read_module(sources, top, port_map.parameters, library)


def with_degree(port_map: PortMap, degree: int | None, why_none: str) -> PortMap:
    """A parameter or a constant whose value is "{degree}" takes this one."""
    if degree is None and "{degree}" in (*port_map.parameters.values(), *port_map.constants.values()):
        raise InputError(f'the port map says "{{degree}}", but {why_none}')
    filled = {
        table: {name: degree if value == "{degree}" else value for name, value in getattr(port_map, table).items()}
        for table in ("parameters", "constants")
    }
    return dataclasses.replace(port_map, **filled)  # type: ignore[arg-type]


@dataclass(frozen=True, eq=False)
class Bound(Generic[U]):
    unit: U
    """With the optional outputs that the port map names."""
    module: Module
    port_map: PortMap
    binding: Binding
    ours: bool
    """Whether the module is the project's own model."""
    most_gates: int = _MOST_GATES

    @classmethod
    def open(cls, unit: U, rtl: Rtl | None) -> Self:  # type: ignore[misc]
        rtl = rtl or Rtl()
        port_map = with_degree(port_map_of(rtl), getattr(unit, "degree", None), f"{unit.name} has no degree")
        if isinstance(unit, Unit):
            present = [name for name in unit.optional_outputs if name in unit.parameters]
            unit = unit.with_outputs([*present, *named_outputs(port_map)])
        module = read_rtl(rtl, port_map, unit)
        binding = bind(unit, module.top, module.ports, port_map)
        if isinstance(unit, Unit):
            _check_absent(unit, binding)
        return cls(unit, module, port_map, binding, ours=not rtl.files and not port_map.files)

    def for_synthesis(self) -> Self | None:
        """The module as synthesis reads it, if that is other code."""
        if self.module.for_synthesis is None:
            return None
        module = self.module.for_synthesis()
        return dataclasses.replace(self, module=module, binding=bind(self.unit, self.top, module.ports, self.port_map))

    @property
    def top(self) -> str:
        return self.module.top

    @property
    def unchecked(self) -> tuple[str, ...]:
        """The model's outputs that the port map leaves out."""
        return tuple(name for name in self.unit.outputs if name not in self.binding.response.ports)

    @cached_property
    def _elaborated(self) -> Elaborated:
        try:
            return self.module.elaborate(self.most_gates)
        except RecursionError:
            raise InputError(f"{self.top} nests its statements or its instances too deeply") from None
        except (AssertionError, AttributeError, LookupError, TypeError) as error:
            # The languages are large. A construct that the elaborator has not met must not stop a simulation.
            raise Unreadable(f"hwemu cannot turn {self.top} into gates: its reader fails with {error!r}") from error

    @cached_property
    def used_outputs(self) -> set[int]:
        """The pins that carry an output of the model, or a strobe."""
        binding = self.binding
        strobes = [pin for role, (pin, _) in binding.strobes.items() if role in OUTPUT_STROBES]
        return {*(binding.sense % binding.outputs.width).tolist(), *strobes}

    @cached_property
    def cone(self) -> Cone:
        """The gates behind the pins that are used. Its other outputs are 0. Raises Unreadable or TooLarge."""
        binding = self.binding
        elaborated = self._elaborated
        strobes = {pin for role, (pin, _) in binding.strobes.items() if role not in OUTPUT_STROBES}
        tied = {
            pin: level
            for source, level in ((LOW, ZERO), (HIGH, ONE))
            for pin in np.flatnonzero((binding.drive == source).all(axis=0)).tolist()
            if pin not in strobes
        }
        rising = self.port_map.timing.edge == "rising"
        clocking = None if binding.clock is None else Clocking(elaborated.inputs[binding.clock][0], rising)
        inputs = [bit for name in binding.inputs.ports for bit in elaborated.inputs[name]]
        outputs = [bit for name in binding.outputs.ports for bit in elaborated.outputs[name]]
        used = [bit if pin in self.used_outputs else ZERO for pin, bit in enumerate(outputs)]
        return cone_of(elaborated, inputs, tied, clocking, used)

    @property
    def flaw(self) -> str | None:
        """What is wrong with the gates whatever the inputs are, as a sentence."""
        cone = self.cone
        if first := cone.wrong_edge:
            edge = "rising" if first.rising else "falling"
            return (
                f"{self.top} changes on the other edge of its clock than the port map says: {first.name} takes the "
                f"{edge} one ({first.origin.place})"
            )
        return next((f"{self.top} {cause.text}" for cause in cone.causes if cause.kind == "flaw"), None)

    @property
    def unread(self) -> str | None:
        """Why the gates are incomplete, as a sentence."""
        return next((f"{self.top} {cause.text}" for cause in self.cone.causes if cause.kind == "unread"), None)

    def check_usable(self) -> None:
        """Refuse a module whose gates do not say what it does."""
        if reason := self.flaw or self.unread:
            raise InputError(reason)

    def not_checked(self) -> Iterator[str]:
        """What the port map and the sources leave out of any verdict, apart from `unchecked`."""
        if self.ours:
            return
        binding = self.binding
        timing = self.port_map.timing
        if spare := binding.outputs.describe(set(range(binding.outputs.width)) - self.used_outputs):
            yield f"{_listed(spare)} of {self.top}, which the port map does not compare with the model"
        if self.port_map.constants:
            yield f"inputs other than {_listed(f'{name} = {value}' for name, value in self.port_map.constants.items())}"
        if tied := [f"{name} = {self.unit.inputs[name].text(pattern)}" for name, pattern in binding.tied.items()]:
            yield f"values other than {_listed(tied)}"
        if timing.stall == 0 and {"in_valid", "out_ready"} & binding.strobes.keys():
            yield "stalls within a vector or a result, since stall = 0"
        # With `start` or `done`, one vector at a time is the protocol. Otherwise a user may expect a full pipeline.
        if binding.clock is not None and not {"start", "done"} & binding.strobes.keys():
            if not timing.overlap:
                yield "a vector sent before the last one is answered, since overlap = false"
            if timing.gap:
                yield f"vectors sent back to back, since gap = {timing.gap}"
        if "reset" in binding.strobes:
            yield "a second reset"
        yield from self.module.not_checked

    def not_in_gates(self) -> Iterator[str]:
        """What a verdict that rests on the gates leaves out."""
        yield from dict.fromkeys(self._elaborated.not_checked)
        if started := [
            str(register.name).partition("[")[0] for register in self.cone.registers if register.initial is not None
        ]:
            yield f"other starts than the initial values of {_listed(dict.fromkeys(started))}"


def _listed(names: Iterable[str]) -> str:
    every = list(names)
    more = f" and {len(every) - _MOST_NAMES} more" if len(every) > _MOST_NAMES else ""
    return ", ".join(every[:_MOST_NAMES]) + more


def _check_absent(unit: Unit, binding: Binding) -> None:
    """An input may be left out only if no checked output depends on it. If this misses one, the outputs will differ."""
    if not binding.absent:
        return
    batch, other = (uniform(unit.inputs, _SAMPLES, seed, binding.tied) for seed in (0, 1))
    expected = unit.evaluate(batch)
    for name in binding.absent:
        changed = unit.evaluate(batch | {name: other[name]})
        for output in binding.response.ports:
            if (changed[output] != expected[output]).any():
                raise InputError(f"the port map leaves out {name}, but {unit.name} needs that input for {output}")
