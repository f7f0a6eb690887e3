"""Which signals of a scope carry which of a unit's ports: as the port map says, or else by their names."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from hwemu.cosim.logs.columns import bus_members, every_port
from hwemu.cosim.logs.packed import Lanes
from hwemu.cosim.logs.source import Widths
from hwemu.cosim.logs.waveform.scope import Scope
from hwemu.errors import InputError
from hwemu.hdl.port_map import PortMap, Route
from hwemu.tables import column_key
from hwemu.units import Unit
from hwemu.units.ports import Port
from hwemu.units.rtl.binding import Lane, lanes, members
from hwemu.units.unit import MAX_DEGREE


@dataclass(frozen=True)
class Wire:
    """One port on some pins."""

    lane: Lane
    ignores_spare_bits: bool
    """Whether the map gives it a wider lane. Otherwise the bits above the value must be its extension."""
    early: int = 0
    """How many cycles before its beat it is read."""


class Routes:
    def __init__(self, scope: Scope, port_map: PortMap, packing: Lanes) -> None:
        self._scope = scope
        self._is_clocked = port_map.timing.clock is not None
        self._mapped = {key: route for key, route in port_map.ports.items() if route}
        self._named = {key: Route((name,), packing.order, lane_bits=packing.bits) for key, name in scope.named.items()}

    def _of(self, unit: Unit) -> Iterator[tuple[list[Port], Route, bool]]:
        """Each route, after its ports, and whether it is the map's."""
        for key, route in self._mapped.items():
            yield members(unit, key), route, True
        ports = {column_key(name): port for name, port in every_port(unit).items()}
        for key, route in self._named.items():
            own = [ports[key]] if key in ports else bus_members(unit, key)
            if any(port.live for port in own) or (key in ports and own[0].width == self._slots(route)[0]):
                yield own, route if len(own) > 1 or own[0].width > 1 else replace(route, lane_bits=None), False

    def _pin_groups(self, route: Route) -> list[Sequence[int]]:
        """The pins of each signal or array element that a route names."""
        references: list[str] = []
        for name in route.port:
            numbered = (name.replace("{}", str(route.first + lane)) for lane in range(2 * MAX_DEGREE))
            references += itertools.takewhile(self._scope.has, numbered) if "{}" in name else [name]
        return [pins for reference in references for pins in self._scope.pins.elements(reference)]

    def _slots(self, route: Route) -> list[int]:
        return [len(pins) for pins in self._pin_groups(route)]

    def _has_integers(self, route: Route) -> bool:
        groups = self._pin_groups(route)
        signals = [self._scope.signal_at(pins[0])[0] for pins in groups]
        return all(signal.is_integer and signal.width == len(pins) for signal, pins in zip(signals, groups))

    def degree(self, model: Unit, by_width: bool) -> int | None:
        """The degree that the lanes of whole buses show: by their number, or by the width of a packed word."""
        degrees = []
        for key, route in (*self._mapped.items(), *self._named.items()):
            parts = [column_key(part) for part in key.split(",")]
            buses = [ports[0] for part in parts if (ports := bus_members(model, part)) and ports[0].kind == "data"]
            singles = [port for port in every_port(model).values() if column_key(port.name) in parts]
            if not buses or route.per_beat:
                continue
            slots = self._slots(route)
            if len(slots) > 1:
                degrees.append((len(slots) - len(singles)) // len(buses))
            elif by_width:
                fixed, per_edge = (sum(route.lane_bits or port.width for port in own) for own in (singles, buses))
                if (slots[0] - fixed) % per_edge:
                    problem = f"has {slots[0]} bits, which is no whole number of values of {per_edge // len(buses)}"
                    raise InputError(f"{route.port[0]} of {self._scope.name} {problem}; check --bits")
                degrees.append((slots[0] - fixed) // per_edge)
        return degrees[0] if degrees else None

    def widths(self, unit: Unit, widths_known: bool) -> Widths:
        widths: dict[str, int] = {}
        for ports, route, _ in self._of(unit):
            if not any(port.kind == "data" and port.width > 1 for port in ports):
                continue
            slots = self._slots(route)[:: 1 if route.order == "low-first" else -1]
            count = route.per_beat or len(ports)
            if route.lane_bits or self._has_integers(route):
                if not widths_known:
                    raise InputError(f"{route.port[0]} is wider than its values, so it does not show them; give --bits")
            elif len(slots) > 1 or count == 1:
                widths |= {port.name: slots[i % len(slots)] for i, port in enumerate(ports)}
            elif slots[0] != sum(port.width for port in ports[:count]):
                if slots[0] % count:
                    raise InputError(f"{route.port[0]} has {slots[0]} bits, which do not make {count} equal lanes")
                widths |= {port.name: slots[0] // count for port in ports}
        return widths

    def wires(self, unit: Unit, widths: Widths) -> dict[str, Wire]:
        """By the names of the ports that the scope has."""
        wires: dict[str, Wire] = {}
        for ports, route, is_mapped in self._of(unit):
            ports = [replace(p, encoding=replace(p.encoding, width=widths.get(p.name, p.width))) for p in ports]
            is_stated = is_mapped and route.lane_bits is not None
            if route.early and (ports[0].name not in unit.outputs or not self._is_clocked):
                raise InputError(
                    f"{ports[0].name} has `early` in the port map, which is only for an output of a module with a clock"
                )
            slots = self._slots(route)
            is_count = len(slots) == len(ports) and not ports[0].encoding.signed and not is_mapped
            if route.lane_bits is None and (self._has_integers(route) or is_count):
                route = replace(route, lane_bits=slots[0])
            for lane in lanes(ports, route, self._scope.pins):
                if lane.pad is None:
                    if lane.port.name in wires:
                        raise InputError(f"the port map places {lane.port.name} twice")
                    wires[lane.port.name] = Wire(lane, is_stated and lane.port.name in unit.outputs, route.early)
        return wires
