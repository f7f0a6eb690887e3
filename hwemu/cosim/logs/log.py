"""A log of a unit's inputs and outputs, as batches of patterns."""

import copy
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from hwemu.cosim.logs.columns import Naming
from hwemu.cosim.logs.packed import Lanes
from hwemu.cosim.logs.source import Source, listed
from hwemu.cosim.logs.text import TextLog
from hwemu.cosim.logs.waveform import WaveformLog
from hwemu.design import OPTIONS, Design
from hwemu.errors import InputError, RtlFailure
from hwemu.files import StrPath
from hwemu.hdl.port_map import PortMap
from hwemu.logic.planes import Array, pattern_type
from hwemu.tables import Rows, Tabular, WordColumns, column_key
from hwemu.tables.radix import UNKNOWN, readings
from hwemu.tables.text import TextFile
from hwemu.tables.waveform import Waveform, is_waveform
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
    """The rows that a test bench has printed for a unit, or that a waveform shows. Making one reads only the names.

    Args:
        path: A text log or a waveform.
        unit: The unit's name, such as `cn`.
        radix: For text: `decimal`, `signed`, `unsigned`, `hex` or `binary`. It is needed only where the values leave a
            doubt.
        rename: The log's name for each of our ports or buses, such as `{"alpha": "v2c"}`.
        columns: For text without a header: the names of the columns.
        ignore: For text: a regular expression. Lines in which it is found are skipped.
        packed: `low-first` or `high-first`, where one word holds a whole bus.
        lane_bits: The bits that each value takes in such a word, if that is more than its width.
        port_map: For a waveform: the signals and the timing. A text log does not use it.
        scope: For a waveform: the instance.
        window: For a waveform: the first and the last time. Either may be None.

    Raises:
        InputError: The file cannot be read, or an argument is for the other kind of log.

    ```python
    log = Log("bench.log", "cn", radix="hex", rename={"alpha": "v2c", "beta": "c2v"})
    ```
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
        packed: str | None = None,
        lane_bits: int | None = None,
        port_map: PortMap | StrPath | None = None,
        scope: str | None = None,
        window: tuple[int | None, int | None] | None = None,
    ) -> None:
        readings(radix)
        self.unit_name = unit
        self.radix = radix
        naming = Naming(unit, rename or {})
        lanes = Lanes(packed, lane_bits)
        file = TextFile(path)
        self.is_waveform = is_waveform(file)
        self.row_label = "time" if self.is_waveform else "line"
        """What a row's index is."""
        self.reading = "signed"
        """How numbers without a prefix were last read."""
        self._source: Source
        if self.is_waveform:
            _refuse_options(f"{path} is a waveform", radix=radix, columns=columns, ignore=ignore)
            if not isinstance(port_map, PortMap):
                port_map = PortMap() if port_map is None else PortMap.load(port_map)
            self._source = WaveformLog(Waveform(file), naming, lanes, port_map, scope, window)
        else:
            _refuse_options(f"{path} is not a waveform", scope=scope, window=window)
            self._source = TextLog(file, naming, lanes, radix, columns, ignore)
        self._view = self._source.uncut
        self._cut_for: Unit | None = None
        self._degree: int | None = None
        """Set once the columns are cut for good."""

    @property
    def table(self) -> Tabular:
        """The columns. A whole bus has a column for each port only once a unit has been asked for."""
        return self._view.table

    def for_search(self, known: Mapping[str, Any]) -> Self:
        """The same log with a column for each port, given the options and parameters that are known of its design.

        Raises `RtlFailure` if a waveform shows the RTL to break its protocol.
        """
        if not self.is_waveform and self._source.keys == self._source.uncut.places.keys():
            return self
        options = {name: value for name, value in known.items() if name in OPTIONS}
        if self._has("lastsign"):
            options.setdefault("self_correct", True)
        if self._has("order"):
            options.setdefault("nesting", "random")
        if isinstance(width := options.get("posterior_bits"), int):
            options.setdefault("bits", max(min(width - 1, Design.bits), 2))
        widths_known = any(name.endswith("bits") or name == "width" for name in known)
        parameters = {name: value for name, value in known.items() if name not in OPTIONS}
        unit = self._unit(Design.from_dict(options), parameters, widths_known)
        other = copy.copy(self)
        other._view = self._source.cut(unit, self._source.widths(unit, widths_known))
        other._degree = unit.parameters.get("degree", 0)
        if other._view.failure:
            raise RtlFailure(other._view.failure)
        return other

    def read_as(self, radix: str, without: Collection[int] = ()) -> Self:
        """The same log in a radix, and without some of its columns."""
        other = copy.copy(self)
        other.radix = radix
        other._view = replace(self._view, places={key: i for key, i in self._view.places.items() if i not in without})
        if without and self._degree is None:
            other._degree = self._source.degree(make_unit(self.unit_name)) or 0
        return other

    def columns(self, pattern: str = "") -> list[int]:
        """The columns that hold ports, or those ports whose keys begin with a regular expression."""
        return [place for key, place in self._view.places.items() if re.match(pattern, key)]

    def column(self, port: str) -> int | None:
        return self._view.places.get(column_key(port))

    def unit(self, design: Design, **parameters: Any) -> Unit:
        """The unit of this design that the log is of. Its degree and its optional outputs come from the columns."""
        unit = self._unit(design, parameters, widths_known=True)
        self.ports(unit)
        return unit

    def _unit(self, design: Design, parameters: Mapping[str, Any], widths_known: bool) -> Unit:
        model = make_unit(self.unit_name, design, **parameters)
        buses = {key.rstrip("0123456789") for key in self._source.keys}
        model = model.with_outputs(name for name in model.optional_outputs if column_key(name) in buses)
        if "degree" not in model.parameters:
            return model
        given = parameters.get("degree")
        found = self._degree or self._source.degree(model)
        if found and given not in (None, found):
            what = "signals" if self.is_waveform else "columns"
            raise InputError(f"{self.table.file} has the {what} of degree {found}, not {given}")
        degree = found or given or (self._source.degree_by_width(model) if widths_known else None)
        if degree is None:
            remedy = "give --degree" if widths_known else "give --degree, or --bits if that shows it"
            raise InputError(f"{self.table.file} has whole buses, which do not show the degree; {remedy}")
        return make_unit(self.unit_name, design, **model.parameters | {"degree": degree})

    def _has(self, bus: str) -> bool:
        return any(key.startswith(bus) for key in self._source.keys)

    def _cut(self, unit: Unit) -> None:
        if self._degree is None and self._cut_for is not unit:
            self._view = self._source.cut(unit, {})
            self._cut_for = unit

    def ports(self, unit: Unit) -> tuple[dict[str, Port], dict[str, Port]]:
        """The unit's inputs and outputs that have a column."""
        file = self.table.file
        if self._has("lastsign") and not any(port.bus == "last_sign" for port in unit.all_inputs.values()):
            raise InputError(f"{file} has the columns of self-correction; give --self-correct")
        self._cut(unit)
        for name, port in unit.inputs.items():
            if port.kind == "data" and self.column(name) is None:
                raise InputError(f"{file} has no {self._part} for {name}{self._hint(port.bus)}")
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

    @property
    def _part(self) -> str:
        return "signal" if self.is_waveform else "column"

    def require_outputs(self, unit: Unit) -> None:
        if not self.ports(unit)[1]:
            bus = next(iter(unit.outputs.values())).bus
            raise InputError(f"{self.table.file} has no {self._part} for an output of {unit.name}{self._hint(bus)}")

    def _hint(self, bus: str) -> str:
        if self.is_waveform:
            return f"; name it in a port map, or give --rename {bus}=NAME"
        if others := self._others(set(self._view.places.values())):
            return f"; if one of {listed(others)} is meant, give --rename {bus}=NAME"
        return f"; it has {listed([name for name in self.table.names if name])}"

    def _others(self, used: set[int] | set[int | None]) -> list[str]:
        return [name for place, name in enumerate(self.table.names) if name and place not in used]

    def batches(self, unit: Unit) -> Iterator[Block]:
        """The rows in blocks. An input that is illegal or unknown is an error that gives its line.

        If a waveform shows the RTL to break its protocol, `RtlFailure` is raised after the rows before that.
        """
        inputs, outputs = self.ports(unit)
        ports = [*inputs.values(), *outputs.values()]
        places = [self._view.places[column_key(port.name)] for port in ports]
        encodings = [port.encoding for port in ports]
        radix = "signed" if self.is_waveform else self.radix
        words = WordColumns(self.table, places, encodings, radix, unknown=places[len(inputs) :])
        self.reading = words.radix
        for rows, patterns in words:
            given = {name: _legal(rows, k, port, patterns[k]) for k, (name, port) in enumerate(inputs.items())}
            got = {}
            unknown = {}
            for (name, port), column in zip(outputs.items(), patterns[len(inputs) :]):
                if column.min() == UNKNOWN:
                    unknown[name] = column == UNKNOWN
                    column = np.maximum(column, 0)
                got[name] = column.astype(pattern_type(port.width))
            yield Block(rows.lines, given, got, unknown)
        if self._view.failure:
            raise RtlFailure(self._view.failure)

    def notes(self, unit: Unit) -> list[str]:
        """All that was assumed or left out in reading the log."""
        inputs, outputs = self.ports(unit)
        others = self._others({self.column(name) for name in (*inputs, *outputs)})
        absent = [name for name in unit.outputs if name not in outputs]
        quiet = [name for name in unit.inputs if name not in inputs]
        notes = [
            self.reading in _READINGS and f"numbers without a prefix are read as {_READINGS[self.reading]}",
            *self._source.notes,
            others and f"columns left out: {listed(others)}",
            absent and f"outputs that the log lacks: {listed(absent)}",
            quiet and f"noise ports that the log lacks, taken as quiet: {listed(quiet)}",
            *self.table.notes(),
        ]
        return [note for note in notes if isinstance(note, str)]


def _refuse_options(reason: str, **options: object) -> None:
    for name, value in options.items():
        if value is not None:
            raise InputError(f"{reason}, so --{name} does not apply")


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
