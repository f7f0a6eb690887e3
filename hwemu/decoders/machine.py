"""Runs sweeps over a memory of planes on either engine, and asks a source for each node's noise as it goes."""

import dataclasses
import itertools
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np

from hwemu.errors import InputError
from hwemu.logic.bits import Bus
from hwemu.logic.planes import Array
from hwemu.logic.routine import ROW_BYTES, WORDS, Call, Engine, Field, Kernel, Routine, new_memory
from hwemu.units.ports import Port

Group = tuple[str, int]
"""A kind of node and a degree."""

_MAX_ROWS = 1 << 29


class Region(NamedTuple):
    name: str
    items: int
    width: int


class Place(NamedTuple):
    """For each node of a sweep, a word: `width` planes, or all, of an item of a region."""

    region: Region
    items: Array | int
    offset: int = 0
    width: int | None = None


class Tap(NamedTuple):
    """Noise ports of a sweep's nodes, and where each node stands in its group."""

    group: Group
    positions: Array
    ports: Sequence[Port]


@dataclass(frozen=True, eq=False)
class Sweep:
    """A circuit, applied to each of some nodes in turn. Nodes of one level are independent."""

    circuit: Callable[[Mapping[str, Bus], Mapping[str, Mapping[str, Bus]]], Mapping[str, Bus]]
    nodes: int
    reads: Mapping[str, Place]
    writes: Mapping[str, Place] = field(default_factory=dict)
    merges: Mapping[str, Place] = field(default_factory=dict)
    taps: Sequence[Tap] = ()
    levels: Array | None = None


class Run(NamedTuple):
    """A stretch of a sweep's nodes."""

    sweep: Sweep
    low: int
    high: int


class Demand(NamedTuple):
    """Room for the noise of like ports: planes by node, port and bit, or for shared orders bytes by node and port."""

    family: Port
    tap: Tap
    room: Array


Source = Callable[[Demand], Call]
"""Gives the call that meets a demand afresh each time."""
Program = Callable[[Source], Call]


def whole(sweeps: Iterable[Sweep]) -> list[Run]:
    return [Run(sweep, 0, sweep.nodes) for sweep in sweeps]


class Machine:
    def __init__(
        self, engine: Engine, parts: Iterable[Sequence[Run]], *, regions: Iterable[Region], shared_orders: bool = True
    ) -> None:
        """With room for these regions, and for all that programs made of these parts use."""
        self.engine, self._shared_orders = engine, shared_orders
        sweeps = list(dict.fromkeys(run.sweep for runs in parts for run in runs))
        self._families = {sweep: _families(sweep) for sweep in sweeps}
        self._noise_rows = max(engine.noise_rows, *map(self._depth, sweeps))
        regions = dict.fromkeys([*regions, *(place.region for sweep in sweeps for place in _places(sweep))])
        *bases, rows = itertools.accumulate((r.items * r.width for r in regions), initial=self._noise_rows)
        self._bases = dict(zip(regions, bases))
        try:
            if rows > _MAX_ROWS:
                raise MemoryError
            self._memory = new_memory(rows)
        except MemoryError:
            raise InputError(f"this code and design need {rows * ROW_BYTES / 2**30:.0f} GB of memory") from None
        self._loaded: dict[Sweep, tuple[Kernel, Array]] = {}

    def __getitem__(self, region: Region) -> Array:
        """Its planes, by item and bit."""
        base = self._bases[region]
        return self._memory[base : base + region.items * region.width].reshape(region.items, region.width, WORDS)

    def program(self, runs: Iterable[Run]) -> Program:
        pieces = []
        for sweep, low, high in runs:
            step = self._noise_rows // self._depth(sweep) if self._families[sweep] else max(high - low, 1)
            pieces += [self._piece(Run(sweep, at, min(at + step, high))) for at in range(low, high, step)]

        return lambda source: self.engine.chain([c for demands, run in pieces for c in (*map(source, demands), run)])

    def _is_shared(self, family: Port) -> bool:
        return family.kind == "order" and self._shared_orders

    def _size(self, family: Port, tap: Tap) -> int:
        """The bytes of one node's noise."""
        return len(tap.ports) * (len(family.values) if self._is_shared(family) else family.width * ROW_BYTES)

    def _depth(self, sweep: Sweep) -> int:
        return sum(-(-self._size(family, tap) // ROW_BYTES) for family, tap in self._families[sweep])

    def _piece(self, run: Run) -> tuple[list[Demand], Call]:
        """The noise that some nodes need, and the call that runs them once it is there."""
        sweep, low, high = run
        demands = []
        columns = []
        start = 0
        for family, tap in self._families[sweep]:
            size = self._size(family, tap)
            shared = self._is_shared(family)
            room: Array = self._memory.reshape(-1).view(np.uint8)[start : start + size * (high - low)]
            shape = (high - low, len(tap.ports), -1)
            room = room.reshape(shape) if shared else room.view(np.uint64).reshape(*shape, WORDS)
            demands.append(Demand(family, tap._replace(positions=tap.positions[low:high]), room))
            columns.append((start + size * np.arange(high - low)) // (1 if shared else ROW_BYTES))
            start += -(-room.nbytes // ROW_BYTES) * ROW_BYTES
        if not sweep.writes and not sweep.merges:
            return demands, self.engine.chain([])
        if sweep not in self._loaded:
            self._loaded[sweep] = self._load(sweep)
        kernel, table = self._loaded[sweep]
        levels = np.zeros(high - low, np.int8) if sweep.levels is None else sweep.levels[low:high]
        return demands, kernel(self._memory, np.column_stack([*columns, table[low:high]]).astype(np.int32), levels)

    def _load(self, sweep: Sweep) -> tuple[Kernel, Array]:
        """The kernel, and its table without the first slots, which are those of the noise."""
        families, slots = self._families[sweep], dict[bytes, int]()

        def fields(places: Mapping[str, Place]) -> dict[str, Field]:
            found = {}
            for name, (region, items, offset, width) in places.items():
                rows = np.broadcast_to(self._bases[region] + np.asarray(items, np.int64) * region.width, sweep.nodes)
                slot = slots.setdefault(rows.astype(np.int32).tobytes(), len(families) + len(slots))
                found[name] = Field(slot, offset, width or region.width)
            return found

        reads, writes, merges, orders = map(fields, (sweep.reads, sweep.writes, sweep.merges, {}))
        for slot, (family, tap) in enumerate(families):
            into, width = (orders, len(family.values)) if self._is_shared(family) else (reads, family.width)
            into |= {f"{tap.group[0]}.{port.name}": Field(slot, i * width, width) for i, port in enumerate(tap.ports)}

        def circuit(inputs: dict[str, Bus]) -> Mapping[str, Bus]:
            by_kind: dict[str, dict[str, Bus]] = defaultdict(dict)
            for name, bus in inputs.items():
                kind, _, port = name.rpartition(".")
                by_kind[kind][port] = bus
            return sweep.circuit(by_kind.pop("", {}), by_kind)

        table = np.column_stack([np.frombuffer(rows, np.int32) for rows in slots])
        name = (sweep.circuit.func, sweep.circuit.args) if isinstance(sweep.circuit, partial) else sweep.circuit
        return self.engine.load(Routine(name, circuit, reads, writes, merges, orders)), table


def _places(sweep: Sweep) -> list[Place]:
    return [*sweep.reads.values(), *sweep.writes.values(), *sweep.merges.values()]


def _families(sweep: Sweep) -> list[tuple[Port, Tap]]:
    """The taps, split so that the ports of each differ only in their names."""
    found = []
    for tap in sweep.taps:
        alike = defaultdict(list)
        for port in tap.ports:
            alike[dataclasses.replace(port, name=port.kind if port.kind == "coin" else port.bus)].append(port)
        found += [(family, tap._replace(ports=ports)) for family, ports in alike.items()]
    return found
