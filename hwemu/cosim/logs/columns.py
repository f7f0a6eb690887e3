"""Which column of a log, or which signal of a waveform, is which port."""

import functools
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from hwemu.design import Design
from hwemu.errors import InputError, shown, suggestion
from hwemu.tables import column_key
from hwemu.units import Unit, make_unit
from hwemu.units.ports import Port


def shape(key: str) -> str:
    return re.sub(r"\d+", "#", key)


def stem_and_index(key: str) -> tuple[str, int | None]:
    match = re.fullmatch(r"(.*?)_?(\d{0,9})", key)
    assert match is not None
    return match[1], int(match[2]) if match[2] else None


def every_port(unit: Unit) -> dict[str, Port]:
    return {**unit.all_inputs, **unit.outputs}


def bus_members(unit: Unit, key: str) -> list[Port]:
    """The ports of the bus that has this key, in their order."""
    return [port for port in every_port(unit).values() if port.bus != port.name and column_key(port.bus) == key]


@dataclass(frozen=True)
class Catalog:
    """The keys of all the ports that a unit has in any design."""

    shapes: frozenset[str]
    buses: frozenset[str]
    edge_buses: frozenset[str]
    """The buses of data that have a port for each edge."""
    needed: frozenset[str]
    """The data inputs and their buses that every design has."""
    outputs: frozenset[str]
    """The outputs that are on no bus, and the buses of the others."""


@functools.cache
def catalog(name: str) -> Catalog:
    designs = (
        Design(self_correct=True, nesting="random"),
        Design(cn="min1min2", self_correct=True, zero_sign="channel"),
    )
    units = [make_unit(name, design) for design in designs]
    units = [unit.with_outputs(unit.optional_outputs) for unit in units]
    ports = [port for unit in units for port in every_port(unit).values()]
    on_buses = [port for port in ports if port.bus != port.name]
    return Catalog(
        frozenset(shape(column_key(port.name)) for port in ports),
        frozenset(column_key(port.bus) for port in on_buses),
        frozenset(column_key(port.bus) for port in on_buses if port.kind == "data"),
        frozenset(column_key(port.bus) for port in make_unit(name).inputs.values() if port.kind == "data"),
        frozenset(column_key(port.bus) for unit in units for port in unit.outputs.values()),
    )


class Naming:
    """Our names for a log's columns. `rename` maps one of our ports or buses to the log's name for it."""

    def __init__(self, unit: str, rename: Mapping[str, str]) -> None:
        self.unit = unit
        self.catalog = catalog(unit)
        self._ours: dict[str, str] = {}
        for ours, theirs in rename.items():
            if not self._is_ours(column_key(ours)) and self._is_ours(column_key(theirs)):
                ours, theirs = theirs, ours
            if not self._is_ours(column_key(ours)):
                names = sorted({name.rstrip("#_") for name in self.catalog.shapes})
                raise InputError(f"{unit} has no port {shown(ours)}{suggestion(ours, names)}")
            self._ours[column_key(theirs)] = column_key(ours)

    def _is_ours(self, key: str) -> bool:
        return shape(key) in self.catalog.shapes or key in self.catalog.buses

    def port(self, key: str) -> str | None:
        """The key of the port or the whole bus that a column holds, if it holds one."""
        stem, index = stem_and_index(key)
        if key in self._ours:
            key = self._ours[key]
        elif stem in self._ours:
            key = f"{self._ours[stem]}{index}"
        elif key in self._ours.values() or stem in self._ours.values():
            return None
        return key if self._is_ours(key) else None

    def bus(self, key: str) -> str:
        """The key of a port's bus of edges, or else its own."""
        stem = stem_and_index(key)[0]
        return stem if stem in self.catalog.edge_buses else key

    def places(self, file: str, names: Sequence[str]) -> dict[str, int]:
        """The place of each port or bus among some names, by its key. A bus gives way to its own ports."""
        places: dict[str, int] = {}
        keys = [self.port(column_key(name)) for name in names]
        with_ports = {key.rstrip("0123456789_") for key in keys if key and key not in self.catalog.buses}
        for place, key in enumerate(keys):
            if key is None or (key in self.catalog.buses and any(stem.startswith(key) for stem in with_ports)):
                continue
            if key in places:
                raise InputError(f"{file} has two columns for {key}: {places[key] + 1} and {place + 1}")
            places[key] = place
        return places

    def require_renamed(self, file: str, names: Sequence[str], what: str = "column") -> None:
        keys = [column_key(name) for name in names]
        for theirs in self._ours:
            if not any(re.fullmatch(rf"{theirs}(_?\d+)?", key) for key in keys):
                raise InputError(f"{file} has no {what} {shown(theirs)}{suggestion(theirs, keys)}")

    def edges(self, keys: Mapping[str, object]) -> dict[str, int]:
        """The edge of each of these ports that is on one."""
        split = {key: stem_and_index(key) for key in keys}
        return {key: i for key, (stem, i) in split.items() if i is not None and stem in self.catalog.edge_buses}

    def counted_from_zero(self, places: Mapping[str, int]) -> dict[str, int]:
        """Edges that a log numbers from 1, numbered from 0."""
        edges = self.edges(places)
        if min(edges.values(), default=0) != 1:
            return dict(places)
        return {f"{self.bus(key)}{edges[key] - 1}" if key in edges else key: place for key, place in places.items()}
