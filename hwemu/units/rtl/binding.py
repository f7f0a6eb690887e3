"""Which pin of a module carries which bit of the model's ports, on which beat."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from hwemu.errors import InputError, shown, suggestion
from hwemu.hdl.pins import ModulePort, Pins
from hwemu.hdl.port_map import INPUT_STROBES, PortMap, Route
from hwemu.logic.bits import ONE, ZERO, Bit, Bus
from hwemu.logic.planes import Array
from hwemu.units.packing import Layout
from hwemu.units.ports import Port

LOW = -2
HIGH = -1
_LOOSE = -3
"""In `Binding.drive`. They index a stimulus word that has a 0 and a 1 appended."""

_IDLE_BUSES = (
    "error",
    "coin",
    "flip",
    "cflip",
    "xflip",
    "sflip",
    "zero_coin",
    "order",
    "last_sign",
    "last_erased",
    "zero_coin_s",
)


class Ported(Protocol):
    """What a simulator needs to know of a unit or a decoder."""

    @property
    def name(self) -> str: ...
    @property
    def inputs(self) -> Mapping[str, Port]: ...
    @property
    def all_inputs(self) -> Mapping[str, Port]: ...
    @property
    def outputs(self) -> Mapping[str, Port]: ...


@dataclass(frozen=True)
class Binding:
    inputs: Pins
    """All but the clock."""
    outputs: Pins
    clock: str | None
    stimulus: Layout
    response: Layout
    """The model's outputs that the module has."""
    drive: Array
    """For each beat and input pin: a bit of the stimulus word, `LOW` or `HIGH`."""
    sense: Array
    """For each bit of the response word: beat * outputs.width + pin."""
    output_beats: int
    strobes: Mapping[str, tuple[int, bool]]
    """Each strobe's pin, and whether it is active low."""
    tied: Mapping[str, int] = field(default_factory=dict)
    """Inputs of the model that the module lacks, each with the pattern that it behaves as if they had."""
    absent: Sequence[str] = ()
    """Inputs of the model that the module lacks, and that none of its outputs should depend on."""
    early: Mapping[int, int] = field(default_factory=dict)
    """For each output pin that is valid before the others, by how many cycles."""

    def stimulus_of(self, inputs: Mapping[str, Sequence[Bit]]) -> Bus:
        """The word that `drive` indexes, on any kind of bit."""
        return [*(bit for name in reversed(list(self.stimulus.ports)) for bit in inputs[name]), ZERO, ONE]

    def sensed(self, name: str) -> list[tuple[int, int]]:
        """The beat and the pin of each bit of one of the model's outputs."""
        places = self.sense[self.response.lsb[name] :][: self.response.ports[name].width]
        return [divmod(place, self.outputs.width) for place in places.tolist()]

    def pins_for(self, batch: Mapping[str, Array]) -> Array:
        """Input pins by vector, beat and pin. Strobes are 0, and noise that the batch lacks is quiet."""
        count = len(next(iter(batch.values())))
        quiet = {
            name: np.tile(port.values, (count, 1)) if port.kind == "order" else np.zeros(count, np.uint8)
            for name, port in self.stimulus.ports.items()
            if name not in batch
        }
        bits = self.stimulus.to_bits({**batch, **quiet})
        return np.hstack([bits, np.broadcast_to(np.array([0, 1], np.uint8), (count, 2))])[:, self.drive]

    def ports_from(self, pins: Array) -> dict[str, Array]:
        """Output patterns, from a row of every beat's output pins for each vector."""
        return self.response.from_bits(pins[:, self.sense])


@dataclass(frozen=True)
class Lane:
    """One of the model's ports, or padding, on some pins. A beat of None is every beat."""

    port: Port
    pins: Sequence[int]
    beat: int | None
    pad: int | None = None


def bind(unit: Ported, top: str, module: Sequence[ModulePort], port_map: PortMap) -> Binding:
    """Follow the map. A port that it leaves out goes by its own name, or on a port named for its bus."""
    clock = None
    if name := port_map.timing.clock:
        every = Pins(top, "input", module)
        clock = every.name_of(_single(every, "clock", name))
        if every.ports[clock].size > 1:
            raise InputError(f"the clock must be a port of its own, not a part of {clock}")
    inputs = Pins(top, "input", (p for p in module if p.name != clock))
    outputs = Pins(top, "output", module)
    strobes = {
        role: (_single(inputs if role in INPUT_STROBES else outputs, role, name.removeprefix("!")), name[0] == "!")
        for role, name in port_map.timing.strobes.items()
    }
    driven: list[Lane] = []
    sensed: list[Lane] = []
    placed: set[str] = set()
    tied: dict[str, int] = {}
    absent: list[str] = []
    early: dict[int, int] = {}
    # What is routed comes first, so that `beta = false` leaves out only the rest of that bus.
    for key, route in sorted(port_map.ports.items(), key=lambda item: item[1] is None):
        ports = members(unit, key)
        if route is None and key.strip() not in (*unit.all_inputs, *unit.outputs):
            ports = [port for port in ports if port.name not in placed]
        if twice := placed & {port.name for port in ports}:
            raise InputError(f"the port map places {min(twice)} twice")
        placed |= {port.name for port in ports}
        given = [port for port in ports if port.name in unit.all_inputs]
        if key in port_map.tied:
            tied |= {port.name: _tie(port, port_map.tied[key], unit) for port in ports if port.live}
        elif route is None:
            absent += [port.name for port in given if port.live]
        elif given:
            driven += lanes(ports, route, inputs)
        else:
            sensed += (own := list(lanes(ports, route, outputs)))
            early |= {pin: route.early for lane in own for pin in lane.pins if route.early}
        if route and route.early and (given or clock is None):
            raise InputError(f"{key}.early is for an output of a module with a clock")
    taken = {pin for lane in driven for pin in lane.pins} | {pin for n in port_map.constants for pin in inputs.bits(n)}
    driven += _by_name(unit.all_inputs, placed, inputs, taken)
    sensed += _by_name(unit.outputs, placed, outputs, set())
    if clock is None and any(lane.beat is not None for lane in driven + sensed):
        raise InputError("per_beat needs a clock; name it under [timing] in the port map")
    stimulus = Layout.of(unit.inputs)
    drive = _drive(stimulus, inputs, driven, port_map.constants, strobes)
    carried = {lane.port.name: lane for lane in sensed if lane.pad is None}
    if not carried:
        raise InputError(
            "the port map leaves out every output, so there is nothing to check; place an output under [ports]"
        )
    response = Layout.of({name: port for name, port in unit.outputs.items() if name in carried})
    beats = max(lane.beat or 0 for lane in carried.values()) + 1
    sense = np.zeros(response.width, np.intp)
    for name, port in response.ports.items():
        beat = beats - 1 if carried[name].beat is None else carried[name].beat or 0
        sense[response.lsb[name] :][: port.width] = beat * outputs.width + np.array(carried[name].pins[: port.width])
    return Binding(inputs, outputs, clock, stimulus, response, drive, sense, beats, strobes, tied, absent, early)


def _tie(port: Port, value: int, unit: Ported) -> int:
    if port.name in unit.outputs or port.kind == "order" or value not in port.values:
        raise InputError(f"the port map ties {port.name} to {shown(value)}, which is not a value of an input")
    return port.encoding.pattern(value)


def _single(pins: Pins, role: str, reference: str) -> int:
    if len(bits := pins.bits(reference)) != 1:
        raise InputError(f"{role} must be one bit, but {reference} has {len(bits)}")
    return bits[0]


def members(unit: Ported, key: str) -> list[Port]:
    """The ports that a key of `[ports]` stands for."""
    every = {**unit.all_inputs, **unit.outputs}
    named = []
    for name in (part.strip() for part in key.split(",")):
        found = [every[name]] if name in every else [port for port in every.values() if port.bus == name]
        if not found:
            known = [*(port.bus for port in every.values()), *every]
            raise InputError(
                f"the port map has {shown(name)}, but {unit.name} has no such port{suggestion(name, known)}"
            )
        named += found
    if len({port.name in unit.outputs for port in named}) > 1:
        raise InputError(f"the port map's {shown(key)} mixes inputs and outputs; give each an entry of its own")
    return named


def lanes(ports: Sequence[Port], route: Route, pins: Pins) -> Iterator[Lane]:
    count = route.per_beat or len(ports)
    if count > pins.width:
        raise InputError(f"{_named(ports)} needs {count} lanes, more than {pins.top} has {pins.direction} bits")
    references = [
        name.replace("{}", str(route.first + lane))
        for name in route.port
        for lane in range(count if "{}" in name else 1)
    ]
    slots: list[Sequence[int]] = [element for reference in references for element in pins.elements(reference)]
    where = f"{', '.join(route.port)} of {pins.top}"
    if len(slots) == 1 and count > 1:
        widths = [route.lane_bits or ports[lane % len(ports)].width for lane in range(count)]
        if sum(widths) != len(slots[0]):
            parts = f" ({count} of {widths[0]})" if len(set(widths)) == 1 else ""
            raise InputError(f"{where} has {len(slots[0])} bits, but {_named(ports)} needs {sum(widths)}{parts}")
        ends = np.cumsum(widths if route.order == "low-first" else widths[::-1]).tolist()
        slots = [slots[0][low:high] for low, high in zip([0, *ends], ends)]
    if len(slots) != count:
        raise InputError(f"{where} has {len(slots)} lanes, but {_named(ports)} needs {count}")
    if route.order == "high-first":
        slots.reverse()
    for i in range(-(-len(ports) // count) * count):
        port = ports[min(i, len(ports) - 1)]
        slot = slots[i % count]
        if len(slot) != (route.lane_bits or port.width) or len(slot) < port.width:
            name = pins.name_of(slot[0])
            size = "1 bit" if len(slot) == 1 else f"{len(slot)} bits"
            wide = len(slot) > port.width and not route.lane_bits
            hint = f"; widen the design, or give lane_bits = {len(slot)} in a port map" if wide else ""
            raise InputError(f"{name} of {pins.top} has {size}, but {port.name} has {port.width}{hint}")
        if i >= len(ports) and not port.encoding.smallest <= route.pad <= port.encoding.largest:
            raise InputError(f"pad {route.pad} does not fit {port.encoding}")
        pad = port.encoding.pattern(route.pad) if i >= len(ports) else None
        yield Lane(port, slot, i // count if route.per_beat else None, pad)


def _named(ports: Sequence[Port]) -> str:
    return ports[0].name if len(ports) == 1 else f"{ports[0].name} to {ports[-1].name}"


def own_spellings(name: str) -> list[str]:
    return [name, re.sub(r"(?<=[a-z])(\d+)$", r"_\1", name)]


def _by_name(ports: Mapping[str, Port], placed: set[str], pins: Pins, taken: set[int]) -> Iterator[Lane]:
    def free(name: str) -> bool:
        return pins.find(name) is not None and pins.bits(name)[0] not in taken

    buses: dict[str, list[Port]] = {}
    for port in ports.values():
        buses.setdefault(port.bus, []).append(port)
    for bus, whole in buses.items():
        left = [port for port in whole if port.name not in placed]
        found = {port.name: next(filter(free, own_spellings(port.name)), None) for port in left}
        if left == whole and not any(found.values()) and free(bus):
            if any(port.live for port in whole) or len(pins.bits(bus)) == sum(port.width for port in whole):
                yield from lanes(whole, Route((bus,)), pins)
            continue
        for port in left:
            if name := found[port.name]:
                yield from lanes([port], Route((name,)), pins)
            elif port.live:
                remedy = "name it in a port map"
                if port.kind == "data" and any(found.values()):
                    remedy = f"check --degree, which is {len(whole)} here, or {remedy}"
                if pins.direction == "output":
                    remedy += f", or leave it unchecked there with {port.name if any(found.values()) else bus} = false"
                raise InputError(f"{pins.top} has no {pins.direction} {port.name}; {remedy}")


def _drive(
    stimulus: Layout,
    pins: Pins,
    driven: Sequence[Lane],
    constants: Mapping[str, int],
    strobes: Mapping[str, tuple[int, bool]],
) -> Array:
    drive = np.full((max((lane.beat or 0 for lane in driven), default=0) + 1, pins.width), _LOOSE, np.intp)

    def place(beat: int | None, where: Sequence[int], sources: Sequence[int]) -> None:
        rows = drive if beat is None else drive[beat : beat + 1]
        if len(clash := np.flatnonzero((rows[:, where] != _LOOSE).any(axis=0))):
            raise InputError(f"the port map drives {pins.name_of(where[clash[0]])} twice")
        rows[:, where] = sources

    def fixed(pattern: int, width: int) -> list[int]:
        return [HIGH if pattern >> bit & 1 else LOW for bit in range(width)]

    for lane in driven:
        port = lane.port
        if lane.pad is None and port.name in stimulus.lsb:
            sources = [stimulus.lsb[port.name] + bit for bit in range(port.width)]
        else:
            sources = fixed(port.quiet if lane.pad is None else lane.pad, port.width)
        extension = sources[-1] if port.encoding.format in ("twos", "ones") else LOW
        place(lane.beat, lane.pins, sources + [extension] * (len(lane.pins) - port.width))
    for name, value in constants.items():
        bits = pins.bits(name)
        if not -(1 << len(bits) - 1) <= value < 1 << len(bits):
            raise InputError(f"the constant {shown(value)} does not fit the {len(bits)} bits of {name}")
        place(None, bits, fixed(value, len(bits)))
    for role in INPUT_STROBES:
        if role in strobes:
            place(None, [strobes[role][0]], [LOW])
    for pin in np.flatnonzero((drive == _LOOSE).all(axis=0)).tolist():
        name = pins.name_of(pin)
        if re.sub(r"(_(p|m1|m2))?[_\d]*$", "", name.lower()) not in _IDLE_BUSES:
            remedy = "under [timing]" if re.search("clk|clock|rst|reset|valid", name.lower()) else "or a constant"
            loose = np.flatnonzero((drive == _LOOSE).all(axis=0)).tolist()
            part = pins.describe(each for each in loose if pins.name_of(each) == name)[0]
            raise InputError(f"nothing drives the input {part} of {pins.top}; in a port map, give it a role {remedy}")
    return np.where(drive == _LOOSE, LOW, drive)
