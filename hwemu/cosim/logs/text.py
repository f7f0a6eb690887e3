"""A log in a text file. A column has one port, or a whole bus as one word."""

from collections.abc import Collection, Sequence

from hwemu.cosim.logs.columns import Naming, bus_members
from hwemu.cosim.logs.lists import with_lists_spread
from hwemu.cosim.logs.packed import Lanes, PackedColumn, UnpackedTable
from hwemu.cosim.logs.source import View, Widths, listed
from hwemu.errors import InputError
from hwemu.tables import Table, column_key
from hwemu.tables.capture import with_stated_radixes
from hwemu.tables.layout import NoHeader
from hwemu.tables.text import TextFile
from hwemu.units import Unit, make_unit
from hwemu.units.unit import MAX_DEGREE
from hwemu.words import MAX_BITS


class TextLog:
    """`Log` describes the arguments, and `Source` the methods."""

    def __init__(
        self,
        file: TextFile,
        naming: Naming,
        lanes: Lanes,
        radix: str | None,
        columns: Sequence[str] | None,
        ignore: str | None,
    ) -> None:
        self._naming = naming
        self._lanes = lanes
        file = with_stated_radixes(file)
        spread = None if columns else with_lists_spread(file, naming, lanes.order)
        try:
            self._table = Table(
                spread or file,
                lambda key: naming.port(key) is not None,
                columns=columns,
                ignore=ignore,
                remedy="skip it with --ignore REGEX",
                transcript=True,
            )
        except NoHeader as error:
            raise InputError(_no_header(file.name, naming.unit, error.seen)) from None
        naming.require_renamed(file.name, self._table.names)
        named = naming.places(file.name, self._table.names)
        places = naming.counted_from_zero(named)
        self.keys: Collection[str] = places.keys()
        self.notes = ["the log numbers its edges from 1, and this report from 0"] * (places != named)
        buses = naming.catalog.buses
        self._packed = {key: PackedColumn(self._table, i, radix) for key, i in places.items() if key in buses}
        self.uncut = View(self._table, {key: place for key, place in places.items() if key not in buses})
        if spread and not lanes.is_order_given:
            self.notes.append("a list is read from edge 0; if it ends in edge 0, give --packed high-first")
        if not spread and not self._packed and (lanes.is_order_given or lanes.bits):
            raise InputError(f"{file.name} has no column for a whole bus, so --packed and --lane-bits do not apply")

    def degree(self, model: Unit) -> int | None:
        if edges := self._naming.edges(self.uncut.places):
            return max(edges.values()) + 1
        return None if self._used(model) else 1

    def degree_by_width(self, model: Unit) -> int | None:
        degrees = set(range(1, MAX_DEGREE + 1))
        for key, column in self._used(model).items():
            if key in self._naming.catalog.edge_buses:
                lane = self._lanes.bits or bus_members(model, key)[0].width
                degrees = {degree for degree in degrees if degree * lane in column.widths}
        return degrees.pop() if len(degrees) == 1 else None

    def _used(self, unit: Unit) -> dict[str, PackedColumn]:
        """A column with the name of a bus that the design leaves idle, such as `error`, is something else."""
        return {key: c for key, c in self._packed.items() if any(port.live for port in bus_members(unit, key))}

    def widths(self, unit: Unit, widths_known: bool) -> Widths:
        widths: dict[str, int] = {}
        for key, column in self._used(unit).items():
            ports = bus_members(unit, key)
            fitting = [width for width in range(2, MAX_BITS + 1) if width * len(ports) in column.widths]
            own = ports[0].width
            if own == 1 or (widths_known and (own in fitting or len(fitting) != 1 or self._lanes.bits)):
                continue
            if len(fitting) != 1:
                problem = f"the digits of {column.name} do not show how wide its {len(ports)} values are"
                raise InputError(f"{self._table.file}: {problem}; give --bits")
            widths |= {port.name: fitting[0] for port in ports}
        return widths

    def cut(self, unit: Unit, widths: Widths) -> View:
        used = self._used(unit)
        if not used:
            return self.uncut
        buses = [(column, bus_members(unit, key)) for key, column in used.items()]
        table = UnpackedTable(self._table, buses, self._lanes, widths)
        added = range(len(self._table.names), len(table.names))
        return View(table, {**self.uncut.places, **{column_key(table.names[i]): i for i in added}})


def _no_header(file: str, unit: str, seen: Sequence[str]) -> str:
    model = make_unit(unit)
    buses = list(dict.fromkeys(port.bus for port in (*model.inputs.values(), *model.outputs.values())))
    if seen:
        fix = " ".join(f"--rename {bus}=NAME" for bus in buses[:3])
        return f"{file} has the columns {listed(seen)}, and none is a port of {unit}; give {fix}"
    return f"{file} has no header that names the ports of {unit} ({', '.join(buses)}); add one, or give --columns"
