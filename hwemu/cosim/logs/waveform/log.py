"""`WaveformLog`: the source of a `Log` that is a waveform."""

import itertools
import re
from collections.abc import Collection, Iterator, Mapping, Sequence

import numpy as np

from hwemu.cosim.logs.columns import Naming
from hwemu.cosim.logs.packed import Lanes
from hwemu.cosim.logs.source import View, Widths, listed
from hwemu.cosim.logs.waveform.lacking import lacking_inputs
from hwemu.cosim.logs.waveform.routes import Routes, Wire
from hwemu.cosim.logs.waveform.sampling import Samples, clocked, unclocked
from hwemu.cosim.logs.waveform.scope import find_scope, references
from hwemu.cosim.logs.waveform.table import Column, SampledTable
from hwemu.errors import InputError, check_integer
from hwemu.hdl.port_map import PortMap
from hwemu.logic.planes import Array
from hwemu.tables import column_key
from hwemu.tables.waveform import END, UNKNOWN_BIT, Trace, Waveform
from hwemu.units import Unit


class WaveformLog:
    """`Log` describes the arguments, and `Source` the methods."""

    def __init__(
        self,
        waveform: Waveform,
        naming: Naming,
        lanes: Lanes,
        port_map: PortMap,
        scope: str | None,
        window: tuple[int | None, int | None] | None,
    ) -> None:
        first, last = window or (None, None)
        first = check_integer("the window's start", first or 0, 0, END)
        self._window = (first, END if last is None else check_integer("the window's end", last, first, END))
        self._waveform = waveform
        self._file = waveform.file
        self._naming = naming
        self._map = port_map
        self._scope = find_scope(waveform, naming, port_map, scope)
        self._routes = Routes(self._scope, port_map, lanes)
        mapped = [column_key(part) for key, route in port_map.ports.items() if route for part in key.split(",")]
        lacking = [column_key(part) for key, route in port_map.ports.items() if not route for part in key.split(",")]
        inputs = [key for key in lacking if naming.bus(key) in naming.catalog.needed]
        self.keys: Collection[str] = dict.fromkeys([*mapped, *inputs, *self._scope.named])
        self.uncut = View(SampledTable(self._file, np.zeros(0), {}), {})
        self.notes = [*self._scope_notes(lanes), *waveform.notes]

    def _scope_notes(self, lanes: Lanes) -> Iterator[str]:
        scope = self._scope
        unit = f", in units of {self._waveform.timescale}" if self._waveform.timescale else ""
        yield f"the signals are those of {scope.name or 'the top'}, and a row's time is that of its inputs{unit}"
        if scope.counts_from_one:
            yield "the waveform numbers its edges from 1, and this report from 0"
        if not lanes.is_order_given and scope.named.keys() & self._naming.catalog.edge_buses:
            yield "edge 0 is in a bus's lowest bits or least index; if it is at the other end, give --packed high-first"
        if scope.uses_declarations:
            yield "the fields of packed structs are placed as the port map's files declare them"
        whole = {*references(self._map), *scope.named.values()}
        for name in sorted(whole & self._waveform.vectors_listed_upwards()):
            remedy = f'if it is the highest, map it as "{{{name}[0], {name}[1], ...}}"'
            yield f"{name} is dumped bit by bit from its least index, which is read as the lowest bit; {remedy}"
        if unseen := [name for name in self._map.constants if not scope.has(name)]:
            yield f"constants that the waveform lacks, and that are not checked: {listed(unseen)}"
        clocks = [name for name in scope.signal_names if re.search("(?i)clk|clock", name)]
        if clocks and not self._map.timing.clock:
            yield f"{clocks[0]} is not used, since no port map gives a clock; outputs are read before the inputs change"

    def degree(self, model: Unit) -> int | None:
        edges = self._naming.edges(dict.fromkeys(self.keys))
        return max(edges.values()) + 1 if edges else self._routes.degree(model, by_width=False)

    def degree_by_width(self, model: Unit) -> int | None:
        return self._routes.degree(model, by_width=True)

    def widths(self, unit: Unit, widths_known: bool) -> Widths:
        return self._routes.widths(unit, widths_known)

    def cut(self, unit: Unit, widths: Widths) -> View:
        wires = self._routes.wires(unit, widths)
        inputs = {name: wire for name, wire in wires.items() if name in unit.all_inputs}
        outputs = {name: wire for name, wire in wires.items() if name in unit.outputs}
        if not inputs:
            raise InputError(f"{self._file} has no signal for an input of {unit.name}")
        strobes = self._strobe_pins()
        constants = {name: self._scope.pins.bits(name) for name in self._map.constants if self._scope.has(name)}
        lanes = {name: wire.lane.pins for name, wire in wires.items()}
        self._load([*lanes.values(), *strobes.values(), *constants.values()])
        traces = {name: self._trace(pins) for name, pins in lanes.items()}
        samples = self._samples(strobes, [traces[name] for name in inputs], (_beats(inputs), _beats(outputs)))
        times = {name: samples.inputs[:, wire.lane.beat or 0] for name, wire in inputs.items()}
        kept = self._driven([traces[name].before(times[name]) for name in inputs])
        notes = list(samples.notes)
        if skipped := np.count_nonzero(~kept):
            notes.append(f"rows skipped for inputs that are x or z: {skipped}, from time {samples.labels[~kept][0]}")
        for name, wire in outputs.items():
            times[name] = samples.outputs[:, -1 if wire.lane.beat is None else wire.lane.beat]
            if wire.early:
                cycles = np.searchsorted(samples.edges, times[name]) - wire.early
                times[name] = samples.edges[np.maximum(cycles, 0)]
                if skipped := np.count_nonzero(kept & (cycles < 0)):
                    notes.append(f"rows skipped, since their {name} came before the waveform begins: {skipped}")
                kept &= cycles >= 0
        for name, wire in inputs.items():
            if wire.lane.beat is None:
                self._require_held(name, traces[name], samples, kept)
        for name, pins in constants.items():
            self._require_constant(name, _constant(self._map, name, unit), self._trace(pins), samples, kept)
        failure = samples.failure and f"at time {samples.failure[0]}, {self._scope.name} {samples.failure[1]}"
        if not kept.any() and not failure:
            raise InputError("; ".join([f"{self._file} has no vector with its result", *notes]))
        columns = {
            name: Column(traces[name], wire.lane.port.encoding, times[name][kept], wire.ignores_spare_bits)
            for name, wire in wires.items()
        }
        wired = {name: wire.lane.port for name, wire in wires.items()}
        lacking, assumed = lacking_inputs(unit, self._map, wired, int(kept.sum()))
        columns |= lacking
        notes += assumed
        table = SampledTable(self._file, samples.labels[kept], columns, notes)
        return View(table, {column_key(name): place for place, name in enumerate(columns)}, failure)

    def _strobe_pins(self) -> dict[str, Sequence[int]]:
        timing = self._map.timing
        named = {"clock": timing.clock, **timing.strobes} if timing.clock else {}
        pins = {role: self._scope.pins.bits(name.removeprefix("!")) for role, name in named.items()}
        for role, own in pins.items():
            if len(own) != 1:
                raise InputError(f"{role} must be one bit, but {named[role]} has {len(own)}")
        return dict(pins)

    def _load(self, groups: Sequence[Sequence[int]]) -> None:
        """Read all the signals in one pass over the file."""
        self._waveform.traces(self._scope.signal_at(pin)[0] for pins in groups for pin in pins)

    def _trace(self, pins: Sequence[int]) -> Trace:
        parts = []
        for signal, places in itertools.groupby(map(self._scope.signal_at, pins), key=lambda place: place[0]):
            parts.append(self._waveform.traces([signal])[0].bits([bit for _, bit in places]))
        return Trace.joined(parts)

    def _samples(
        self, strobes: Mapping[str, Sequence[int]], inputs: Sequence[Trace], beats: tuple[int, int]
    ) -> Samples:
        if not strobes:
            if max(beats) > 1:
                raise InputError("per_beat needs a clock; name it under [timing] in the port map")
            return unclocked(inputs, self._window)
        traces = {role: self._trace(pins) for role, pins in strobes.items()}
        return clocked(self._file, self._map.timing, traces, inputs, beats, self._window)

    def _driven(self, inputs: Sequence[Array]) -> Array:
        """The rows that are vectors. Where no strobe says so, those are not in which the inputs are not yet driven."""
        if {"in_valid", "start"} & self._map.timing.strobes.keys():
            return np.ones(len(inputs[0]), bool)
        unknown = np.array([(bits == UNKNOWN_BIT).any(axis=1) for bits in inputs])
        return np.asarray(np.logical_or.accumulate(~unknown.any(axis=0)) & ~unknown.all(axis=0))

    def _require_held(self, name: str, trace: Trace, samples: Samples, kept: Array) -> None:
        """An input that is not serial must not change during a vector, for the map does not say when it is taken."""
        times = samples.inputs[kept]
        for beat in range(1, times.shape[1]):
            for row in np.flatnonzero((trace.before(times[:, beat]) != trace.before(times[:, 0])).any(axis=1))[:1]:
                raise InputError(f"{self._file}, time {times[row, beat]}: {name} changes between the beats of a vector")

    def _require_constant(self, name: str, value: int, trace: Trace, samples: Samples, kept: Array) -> None:
        """While a vector is in the module, an input such as an enable must be what the map says."""
        width = trace.values.shape[1]
        expected = np.frombuffer(f"{value % (1 << width):0{width}b}"[::-1].encode(), np.uint8)
        wrong = samples.edges[(trace.before(samples.edges) != expected).any(axis=1)]
        first = np.searchsorted(wrong, samples.inputs[kept, 0])
        hit = first < np.searchsorted(wrong, samples.outputs[kept, -1], side="right")
        for row in np.flatnonzero(hit)[:1]:
            problem = f"{name} is not the port map's constant {value} while this vector is under way"
            raise InputError(f"{self._file}, time {samples.labels[kept][row]}: {problem}; --window can leave it out")


def _constant(port_map: PortMap, name: str, unit: Unit) -> int:
    if isinstance(value := port_map.constants[name], int):
        return value
    if "degree" not in unit.parameters:
        raise InputError(f'the port map says "{{degree}}", but {unit.name} has no degree')
    return int(unit.parameters["degree"])


def _beats(wires: Mapping[str, Wire]) -> int:
    return max((wire.lane.beat or 0 for wire in wires.values()), default=0) + 1
