"""A log of a unit's inputs and outputs, as batches of patterns."""

import copy
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from hwemu.cosim.logs.columns import Naming, counted_from_zero
from hwemu.design import Design
from hwemu.errors import InputError, shown
from hwemu.files import StrPath
from hwemu.logic.planes import Array, pattern_type
from hwemu.tables import Rows, Table, WordColumns, column_key
from hwemu.tables.layout import NoHeader
from hwemu.tables.radix import UNKNOWN, readings
from hwemu.units import Unit, make_unit
from hwemu.units.ports import Port
from hwemu.units.values import Batch, to_values

_READINGS = {"unsigned": "bit patterns in decimal", "hex": "hex", "binary": "binary"}


@dataclass(frozen=True)
class Block:
    """Some rows of a log."""

    lines: Array
    inputs: Batch
    outputs: Batch
    """Only those that the log has."""
    unknown: dict[str, Array]
    """For each output that has any, the rows in which it is x or z."""


class Log:
    """The rows that a test bench has printed for a unit. Making one reads only the header.

    `radix` is `decimal`, `signed`, `unsigned`, `hex` or `binary`, and is needed only where the values leave a doubt.
    `rename` maps our names to the log's, such as `{"alpha": "v2c"}`. `columns` names the columns of a log that has no
    header. Lines in which the regular expression `ignore` is found are skipped.
    """

    def __init__(
        self,
        path: StrPath,
        unit: str,
        *,
        radix: str | None = None,
        rename: Mapping[str, str] | None = None,
        columns: Sequence[str] | None = None,
        ignore: str | None = None,
    ) -> None:
        readings(radix)
        self.unit_name, self.radix, naming = unit, radix, Naming(unit, rename or {})
        try:
            self.table = Table(
                path,
                lambda key: naming.port(key) is not None,
                columns=columns,
                ignore=ignore,
                remedy="skip it with --ignore REGEX",
                transcript=True,
            )
        except NoHeader as error:
            raise InputError(_no_header(str(path), unit, error.seen)) from None
        named = naming.places(self.table)
        self._places = counted_from_zero(named)
        self._from_one = self._places != named
        self.reading = "signed"
        """How numbers without a prefix were last read."""
        self.is_waveform = False
        self.row_label = "line"
        """What a row's index is."""

    def for_search(self, known: Mapping[str, Any]) -> Self:
        """The same log with a column for each port, given the options and parameters that are known of its design."""
        return self

    def read_as(self, radix: str, without: Collection[int] = ()) -> Self:
        """The same log in a radix, and without some of its columns."""
        other = copy.copy(self)
        other.radix, other._places = radix, {key: i for key, i in self._places.items() if i not in without}
        return other

    def columns(self, pattern: str = "") -> list[int]:
        """The columns that hold ports, or those ports whose keys begin with a regular expression."""
        return [place for key, place in self._places.items() if re.match(pattern, key)]

    def column(self, port: str) -> int | None:
        return self._places.get(column_key(port))

    def unit(self, design: Design, **parameters: Any) -> Unit:
        """The unit of this design that the log is of. A node's degree comes from the columns."""
        if self.unit_name in ("cn", "vn"):
            edges = [int(match[1]) for key in self._places if (match := re.fullmatch(r"(?:alpha|beta)(\d+)", key))]
            degree = max(edges, default=0) + 1
            if parameters.get("degree") not in (None, degree):
                raise InputError(f"{self.table.file} has the columns of degree {degree}, not {parameters['degree']}")
            parameters["degree"] = degree
        unit = make_unit(self.unit_name, design, **parameters)
        self.ports(unit)
        return unit

    def ports(self, unit: Unit) -> tuple[dict[str, Port], dict[str, Port]]:
        """The unit's inputs and outputs that have a column."""
        file = self.table.file
        if self.column("last_sign0") is not None and not unit.design.self_correct:
            raise InputError(f"{file} has the columns of self-correction; give --self-correct")
        for name, port in unit.inputs.items():
            if port.kind == "data" and self.column(name) is None:
                raise InputError(f"{file} has no column for {name}{self._hint(port.bus)}")
        inputs, outputs = (
            {name: port for name, port in ports.items() if self.column(name) is not None}
            for ports in (unit.all_inputs, unit.outputs)
        )
        used = set(map(self.column, inputs))
        for place in self.columns("error|[csx]flip|order"):
            if place not in used:
                needs = "--nesting random" if place in self.columns("order") else "another --cn or --vn"
                raise InputError(f"{file} has the column {self.table.names[place]}, which needs {needs}")
        return inputs, outputs

    def require_outputs(self, unit: Unit) -> None:
        if not self.ports(unit)[1]:
            bus = next(iter(unit.outputs.values())).bus
            raise InputError(f"{self.table.file} has no column for an output of {unit.name}{self._hint(bus)}")

    def _hint(self, bus: str) -> str:
        if others := self._others(set(self._places.values())):
            return f"; if one of {_listed(others)} is meant, give --rename {bus}=NAME"
        return f"; it has {_listed(self.table.names)}"

    def _others(self, used: set[int] | set[int | None]) -> list[str]:
        return [name for place, name in enumerate(self.table.names) if name and place not in used]

    def batches(self, unit: Unit) -> Iterator[Block]:
        """The rows in blocks. An input that is illegal or unknown is an error that gives its line."""
        inputs, outputs = self.ports(unit)
        ports = [*inputs.values(), *outputs.values()]
        places = [self._places[column_key(port.name)] for port in ports]
        encodings = [port.encoding for port in ports]
        words = WordColumns(self.table, places, encodings, self.radix, unknown=places[len(inputs) :])
        self.reading = words.radix
        for rows, patterns in words:
            given = {name: _legal(rows, k, port, patterns[k]) for k, (name, port) in enumerate(inputs.items())}
            got, unknown = {}, {}
            for (name, port), column in zip(outputs.items(), patterns[len(inputs) :]):
                if column.min() == UNKNOWN:
                    unknown[name] = column == UNKNOWN
                    column = np.maximum(column, 0)
                got[name] = column.astype(pattern_type(port.width))
            yield Block(rows.lines, given, got, unknown)

    def notes(self, unit: Unit) -> list[str]:
        """All that was assumed or left out in reading the log."""
        inputs, outputs = self.ports(unit)
        others = self._others({self.column(name) for name in (*inputs, *outputs)})
        absent = [name for name in unit.outputs if name not in outputs]
        quiet = [name for name in unit.inputs if name not in inputs]
        notes = [
            self.reading in _READINGS and f"numbers without a prefix are read as {_READINGS[self.reading]}",
            self._from_one and "the log numbers its edges from 1, and this report from 0",
            others and f"columns left out: {_listed(others)}",
            absent and f"outputs that the log lacks: {_listed(absent)}",
            quiet and f"noise ports that the log lacks, taken as quiet: {_listed(quiet)}",
            *self.table.notes(),
        ]
        return [note for note in notes if isinstance(note, str)]


def _listed(names: Sequence[str], most: int = 8) -> str:
    listed = ", ".join(name if name.isprintable() and len(name) < 30 else shown(name) for name in names[:most])
    return listed + (f" and {len(names) - most} more" if len(names) > most else "")


def _no_header(file: str, unit: str, seen: Sequence[str]) -> str:
    model = make_unit(unit)
    buses = list(dict.fromkeys(port.bus for port in (*model.inputs.values(), *model.outputs.values())))
    if packed := [name for name in seen if column_key(name) in ("alpha", "beta")]:
        return (
            f"{file} has one column for {packed[0]}, but needs one for each edge: {packed[0]}0, {packed[0]}1 and so on"
        )
    if seen:
        fix = " ".join(f"--rename {bus}=NAME" for bus in buses[:3])
        return f"{file} has the columns {_listed(seen)}, and none is a port of {unit}; give {fix}"
    return f"{file} has no header that names the ports of {unit} ({', '.join(buses)}); add one, or give --columns"


def _legal(rows: Rows, column: int, port: Port, patterns: Array) -> Array:
    """An input's patterns as a batch holds them."""
    encoding = port.encoding
    if port.kind == "order":
        fields = [patterns >> low & ((1 << port.field_width) - 1) for low in range(0, port.width, port.field_width)]
        orders = np.stack(fields, axis=1).astype(np.uint8)
        for row in np.flatnonzero((np.sort(orders, axis=1) != np.array(port.values)).any(axis=1))[:1]:
            raise rows.error(row, column, f"which does not pack each index from 0 to {port.values[-1]} once")
        return orders
    patterns = patterns.astype(pattern_type(port.width))
    if port.kind == "error":
        values = to_values(encoding, patterns)
        listed = port.values
        legal = (values >= listed[0]) & (values <= listed[-1]) if isinstance(listed, range) else np.isin(values, listed)
        for row in np.flatnonzero(~legal | (patterns == encoding.zeta))[:1]:
            raise rows.error(row, column, "not an error that the design's injection makes; see --injection and --depth")
    elif port.size < 1 << port.width:
        for row in np.flatnonzero(patterns == encoding.zeta)[:1]:
            problem = f"the spare pattern zeta of {encoding}; give --zeta keep or --zeta normalize to allow it"
            raise rows.error(row, column, problem)
    return patterns
