"""Which column of a log is which port."""

import functools
import re
from collections.abc import Mapping

from hwemu.design import Design
from hwemu.errors import InputError, shown, suggestion
from hwemu.tables import Table, column_key
from hwemu.units import make_unit


def shape(key: str) -> str:
    return re.sub(r"\d+", "#", key)


@functools.cache
def port_shapes(unit: str) -> frozenset[str]:
    """The shapes of the keys of all the ports that a unit has in any design."""
    designs = (Design(self_correct=True, nesting="random"), Design(cn="min1min2"))
    units = [make_unit(unit, design) for design in designs]
    return frozenset(shape(column_key(name)) for one in units for name in (*one.all_inputs, *one.outputs))


class Naming:
    """Our names for a log's columns. `rename` maps one of our ports or buses to the log's name for it."""

    def __init__(self, unit: str, rename: Mapping[str, str]) -> None:
        self._unit, self._shapes = unit, port_shapes(unit)
        self._ours: dict[str, str] = {}
        for ours, theirs in rename.items():
            if not self._is_ours(ours) and self._is_ours(theirs):
                ours, theirs = theirs, ours
            if not self._is_ours(ours):
                names = sorted({name.rstrip("#_") for name in self._shapes})
                raise InputError(f"{unit} has no port {shown(ours)}{suggestion(ours, names)}")
            self._ours[column_key(theirs)] = column_key(ours)

    def _is_ours(self, name: str) -> bool:
        return bool({shape(column_key(name)), f"{column_key(name)}#"} & self._shapes)

    def port(self, key: str) -> str | None:
        """The key of the port that a column holds, if it holds one."""
        stem, index = re.fullmatch(r"(.*?)_?(\d*)", key).groups()  # type: ignore[union-attr]
        if key in self._ours:
            key = self._ours[key]
        elif stem in self._ours:
            key = self._ours[stem] + index
        elif key in self._ours.values() or stem in self._ours.values():
            return None
        return key if shape(key) in self._shapes else None

    def places(self, table: Table) -> dict[str, int]:
        """The column of each port, by its key."""
        places: dict[str, int] = {}
        for place, key in enumerate(table.keys):
            if (port := self.port(key)) in places:
                raise InputError(f"{table.file} has two columns for {port}: {places[port] + 1} and {place + 1}")
            if port is not None:
                places[port] = place
        for theirs in self._ours:
            if not any(re.fullmatch(rf"{theirs}(_?\d+)?", key) for key in table.keys):
                raise InputError(f"{table.file} has no column {shown(theirs)}{suggestion(theirs, table.keys)}")
        return places


def counted_from_zero(places: Mapping[str, int]) -> dict[str, int]:
    """Edges that a log numbers from 1, numbered from 0."""
    edges = {key: re.fullmatch(r"(alpha|beta|lastsign|lasterased|sign|erased)(\d+)", key) for key in places}
    if min((int(match[2]) for match in edges.values() if match), default=0) != 1:
        return dict(places)
    return {f"{m[1]}{int(m[2]) - 1}" if (m := edges[key]) else key: place for key, place in places.items()}
