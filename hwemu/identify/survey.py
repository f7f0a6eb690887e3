"""Reads a log whose widths and formats are not known yet."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from hwemu.cosim.logs.log import Log
from hwemu.errors import InputError
from hwemu.identify.evidence import MAGNITUDES, Evidence, Span
from hwemu.identify.shapes import shape_of
from hwemu.logic.planes import Array
from hwemu.tables import Rows
from hwemu.tables.numbers import Number, whole_number
from hwemu.tables.radix import BASES, ambiguous, readings, unreadable
from hwemu.units import Unit
from hwemu.words import MAX_BITS

FIRST_ROWS = 3000
LAST_ROWS = 6000
"""The search uses so many rows from each end of a longer log."""
_TELLING = 24
"""So many numbers of several digits, with no letter or no digit above 1 among them, show the radix."""


def bus_ports(unit: Unit, names: Collection[str]) -> dict[str, dict[int, str]]:
    """These ports of a unit, by bus and index. An order is a bus of its own."""
    ports: dict[str, dict[int, str]] = {}
    for name, port in {**unit.all_inputs, **unit.outputs}.items():
        if name in names:
            bus = name if port.kind == "order" else port.bus
            ports.setdefault(bus, {})[int(name[len(bus) :].lstrip("_") or 0)] = name
    return ports


def _counted(rows: Rows) -> Iterator[tuple[str, int]]:
    cells, index = rows.distinct()
    return zip(cells, np.bincount(index.reshape(-1)).tolist())


def find_radix(log: Log, columns: Sequence[int]) -> str:
    """`signed`, `unsigned`, `hex` or `binary`. Where the digits do not show which, it asks."""
    options = readings(log.radix)
    if len(options) == 1:
        return options[0]
    kinds: Counter[str] = Counter()
    doubt = None
    for rows in log.table.rows(columns):
        for cell, count in _counted(rows):
            if re.fullmatch(r"-\d+([.,].*)?", cell):
                kinds["signed"] += count
            elif re.fullmatch(r"(?i)(?!0b[01]+$)[\da-f_]+", cell) and (len(cell.lstrip("0")) > 1 or cell[-1] > "9"):
                kinds["hex" if re.search("(?i)[a-f]", cell) else "digits"] += count
                if doubt is None:
                    fitting = [reading for reading in BASES if whole_number(cell, BASES[reading])]
                    row, column = np.argwhere(rows.cells == cell.encode())[0]
                    doubt = ambiguous(rows, row, column, fitting)
            kinds["above 1"] += count * bool(re.fullmatch(r"\d*[2-9]\d*", cell))
        if kinds["signed"] > _TELLING + kinds["hex"]:
            break
    if kinds["signed"] and (kinds["signed"] >= kinds["hex"] or "hex" not in options):
        return "signed"
    if doubt is None or "hex" not in options:
        return "unsigned"
    if not kinds["hex"] and kinds["digits"] < _TELLING:
        raise doubt
    # A stray digit in a binary log is damage, to be reported as such.
    if 50 * (kinds["above 1"] + kinds["hex"]) < kinds["digits"]:
        return "binary"
    return "hex" if kinds["hex"] else "unsigned"


@dataclass
class _Tally:
    """The numbers seen on one bus."""

    as_values: Counter[int] = field(default_factory=Counter)
    as_patterns: Counter[int] = field(default_factory=Counter)
    sizes: set[int] = field(default_factory=set)
    minus: bool = False
    prefixed: bool = False

    def add(self, number: Number, count: int, reading: str) -> None:
        size = number.magnitude or 0
        self.as_values[max(size - number.minus, 0).bit_length() + 1] += count
        self.as_patterns[size.bit_length()] += count
        self.sizes.add(number.size or (number.digits if (number.base or BASES[reading]) == 2 else 0))
        self.minus = self.minus or number.minus
        self.prefixed = self.prefixed or number.base > 0

    def span(self, reading: str) -> Span:
        patterns = not self.minus and (self.prefixed or reading != "signed")
        return self._span(patterns, self.as_patterns if patterns else self.as_values)

    def unsigned_span(self) -> Span:
        return self._span(False, self.as_patterns)

    def _span(self, patterns: bool, needs: Counter[int]) -> Span:
        stated = min(self.sizes) if len(self.sizes) == 1 and 2 <= min(self.sizes) <= MAX_BITS else None
        if stated and stated < max(needs):
            stated = None
        return Span(patterns, tuple(needs[width] for width in range(max(needs) + 1)), stated)


def _numbers(rows: Rows, reading: str, tally: _Tally, widest: int) -> Array:
    """With a row for each column."""
    cells, index = rows.distinct()
    values = []
    for i, (cell, count) in enumerate(zip(cells, np.bincount(index.reshape(-1)).tolist())):
        number = whole_number(cell, BASES[reading])
        if number is None or number.magnitude is None or (number.magnitude >> widest) or (number.minus and widest < 2):
            problem = f"out of range for {widest} bits" if number and number.magnitude else unreadable(cell, reading)
            row, column = np.argwhere(index == i)[0]
            raise rows.error(row, column, problem)
        tally.add(number, count, reading)
        values.append(number.magnitude if widest > MAX_BITS else (-1.0 if number.minus else 1.0) * number.magnitude)
    return np.asarray(np.array(values, object if widest > MAX_BITS else float)[index.T])


def _orders(rows: Rows, packed: Array, counts: Sequence[int]) -> Array:
    """The indices of a column of orders, which are of one of these lengths."""
    for count in counts:
        width = (count - 1).bit_length()
        fields = np.array([packed >> (i * width) & ((1 << width) - 1) for i in range(count)], float)
        valid = (np.sort(fields, axis=0) == np.arange(count)[:, None]).all(axis=0)
        if valid.all() and not (packed >> (count * width)).any():
            return fields
    raise rows.error(int(valid.argmin()), 0, "which is no order of the node's operands")


def survey(log: Log, unit: Unit, reading: str, lines: Collection[int] = ()) -> Evidence:
    """The rows at the ends of a log and on these lines, with the spans of all its rows. `unit` gives only the ports."""
    inputs, outputs = log.ports(unit)
    ports = bus_ports(unit, [*inputs, *outputs])
    degree = unit.parameters.get("degree", 1)
    names = [name for members in ports.values() for name in members.values()]
    tallies = {bus: _Tally() for bus in ports}
    head: list[Evidence] = []
    tail: list[Evidence] = []
    for rows in log.table.rows([log.column(name) or 0 for name in names]):
        arrays: dict[str, Array] = {}
        for bus, members in ports.items():
            some = rows.only([names.index(name) for name in members.values()])
            numeric = bus in (*shape_of(unit).sides, *MAGNITUDES) or bus.endswith("index")
            widest = MAX_BITS if numeric else 1024 if bus.startswith("order") else 1
            arrays[bus] = _numbers(some, reading, tallies[bus], widest)
            if bus.startswith("order"):
                betas = degree - (bus != "order_p")
                arrays[bus] = _orders(some, arrays[bus][0], [betas, betas + 1])
        block = evidence_of(unit, ports, arrays, {})
        kept = max(FIRST_ROWS - sum(map(len, head)), 0)
        wanted = (np.arange(len(rows)) < kept) | np.isin(rows.lines, list(lines))
        head += [block.take(wanted)] * bool(wanted.any())
        last = block.take(~wanted)
        tail = [(tail[0].joined([last]) if tail else last).take(slice(-LAST_ROWS, None))]
    spans = {bus: tally.span(reading) for bus, tally in tallies.items() if bus in shape_of(unit).sides}
    spans |= {bus: tallies[bus].unsigned_span() for bus in MAGNITUDES if bus in tallies}
    for bus, span in spans.items():
        if span.least > MAX_BITS:
            raise InputError(f"{log.table.file} has a value of {bus} that needs more than {MAX_BITS} bits")
    rows_kept = head[0].joined([*head[1:], *tail])
    return Evidence(shape_of(unit), rows_kept.inputs, rows_kept.outputs, ports, spans).distinct()


def evidence_of(
    unit: Unit, ports: Mapping[str, Mapping[int, str]], arrays: Mapping[str, Array], spans: Mapping[str, Span]
) -> Evidence:
    given = {bus: array for bus, array in arrays.items() if next(iter(ports[bus].values())) in unit.all_inputs}
    for bus in given.keys() & {"zero_coin", "zero_coin_s"}:
        coins = np.zeros((unit.parameters["degree"], given[bus].shape[1]))
        coins[list(ports[bus])] = given[bus]
        given[bus] = coins
    return Evidence(shape_of(unit), given, {bus: arrays[bus] for bus in arrays if bus not in given}, ports, spans)
