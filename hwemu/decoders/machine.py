"""Runs loops over a memory of planes on either engine, and asks a source for each node's noise as it goes."""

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
from hwemu.logic.engine.routine import ROW_BYTES, WORDS, Call, Engine, Field, Kernel, Routine, new_memory
from hwemu.logic.planes import Array
from hwemu.units.ports import Port

Group = tuple[str, int]
"""A kind of node and a degree."""

_MAX_ROWS = 1 << 29


class Region(NamedTuple):
    name: str
    items: int
    width: int


class Place(NamedTuple):
    """For each node of a loop, a word: `width` planes, or all, of an item of a region."""

    region: Region
    items: Array | int
    offset: int = 0
    width: int | None = None


class NoiseInput(NamedTuple):
    """Noise ports of a loop's nodes, and where each node stands in its group."""

    group: Group
    positions: Array
    ports: Sequence[Port]


@dataclass(frozen=True, eq=False)
class NodeLoop:
    """A circuit, applied to each of some nodes in turn. Nodes of one level are independent."""

    circuit: Callable[[Mapping[str, Bus], Mapping[str, Mapping[str, Bus]]], Mapping[str, Bus]]
    nodes: int
    reads: Mapping[str, Place]
    writes: Mapping[str, Place] = field(default_factory=dict)
    merges: Mapping[str, Place] = field(default_factory=dict)
    noise_inputs: Sequence[NoiseInput] = ()
    levels: Array | None = None


class LoopRange(NamedTuple):
    """A stretch of a loop's nodes."""

    loop: NodeLoop
    low: int
    high: int


class NoiseRequest(NamedTuple):
    """A buffer to fill with the noise of ports that differ only in their names.

    It holds planes by node, port and bit. For orders that the lanes share, it holds bytes by node and port.
    """

    family: Port
    noise_input: NoiseInput
    buffer: Array


Source = Callable[[NoiseRequest], Call]
"""Gives the call that meets a request afresh each time."""
Program = Callable[[Source], Call]


def whole(loops: Iterable[NodeLoop]) -> list[LoopRange]:
    return [LoopRange(loop, 0, loop.nodes) for loop in loops]


class Machine:
    def __init__(
        self,
        engine: Engine,
        parts: Iterable[Sequence[LoopRange]],
        *,
        regions: Iterable[Region],
        shared_orders: bool = True,
    ) -> None:
        """Its memory holds these regions, and all that programs made of these parts use."""
        self.engine = engine
        self._shared_orders = shared_orders
        loops = list(dict.fromkeys(stretch.loop for part in parts for stretch in part))
        self._families = {loop: _families(loop) for loop in loops}
        self._noise_rows = max(engine.noise_rows, *map(self._depth, loops))
        regions = dict.fromkeys([*regions, *(place.region for loop in loops for place in _places(loop))])
        *bases, rows = itertools.accumulate((r.items * r.width for r in regions), initial=self._noise_rows)
        self._bases = dict(zip(regions, bases))
        try:
            if rows > _MAX_ROWS:
                raise MemoryError
            self._memory = new_memory(rows)
        except MemoryError:
            raise InputError(f"this code and design need {rows * ROW_BYTES / 2**30:.0f} GB of memory") from None
        self._loaded: dict[NodeLoop, tuple[Kernel, Array]] = {}

    def __getitem__(self, region: Region) -> Array:
        """Its planes, by item and bit."""
        base = self._bases[region]
        return self._memory[base : base + region.items * region.width].reshape(region.items, region.width, WORDS)

    def program(self, part: Iterable[LoopRange]) -> Program:
        pieces = []
        for loop, low, high in part:
            step = self._noise_rows // self._depth(loop) if self._families[loop] else max(high - low, 1)
            pieces += [self._piece(LoopRange(loop, at, min(at + step, high))) for at in range(low, high, step)]

        def bind(source: Source) -> Call:
            calls: list[Call] = []
            for requests, run_nodes in pieces:
                calls += map(source, requests)
                calls.append(run_nodes)
            return self.engine.chain(calls)

        return bind

    def _is_shared(self, family: Port) -> bool:
        return family.kind == "order" and self._shared_orders

    def _size(self, family: Port, noise_input: NoiseInput) -> int:
        """The bytes of one node's noise."""
        return len(noise_input.ports) * (len(family.values) if self._is_shared(family) else family.width * ROW_BYTES)

    def _depth(self, loop: NodeLoop) -> int:
        return sum(-(-self._size(family, noise_input) // ROW_BYTES) for family, noise_input in self._families[loop])

    def _piece(self, stretch: LoopRange) -> tuple[list[NoiseRequest], Call]:
        """The noise that some nodes need, and the call that runs them once it is there."""
        loop, low, high = stretch
        requests = []
        columns = []
        start = 0
        for family, noise_input in self._families[loop]:
            size = self._size(family, noise_input)
            shared = self._is_shared(family)
            buffer: Array = self._memory.reshape(-1).view(np.uint8)[start : start + size * (high - low)]
            shape = (high - low, len(noise_input.ports), -1)
            buffer = buffer.reshape(shape) if shared else buffer.view(np.uint64).reshape(*shape, WORDS)
            requests.append(
                NoiseRequest(family, noise_input._replace(positions=noise_input.positions[low:high]), buffer)
            )
            columns.append((start + size * np.arange(high - low)) // (1 if shared else ROW_BYTES))
            start += -(-buffer.nbytes // ROW_BYTES) * ROW_BYTES
        if not loop.writes and not loop.merges:
            return requests, self.engine.chain([])
        if loop not in self._loaded:
            self._loaded[loop] = self._load(loop)
        kernel, table = self._loaded[loop]
        levels = np.zeros(high - low, np.int8) if loop.levels is None else loop.levels[low:high]
        return requests, kernel(self._memory, np.column_stack([*columns, table[low:high]]).astype(np.int32), levels)

    def _load(self, loop: NodeLoop) -> tuple[Kernel, Array]:
        """The kernel, and its table without the first slots, which are those of the noise."""
        families = self._families[loop]
        slots = dict[bytes, int]()

        def fields(places: Mapping[str, Place]) -> dict[str, Field]:
            found = {}
            for name, (region, items, offset, width) in places.items():
                rows = np.broadcast_to(self._bases[region] + np.asarray(items, np.int64) * region.width, loop.nodes)
                slot = slots.setdefault(rows.astype(np.int32).tobytes(), len(families) + len(slots))
                found[name] = Field(slot, offset, width or region.width)
            return found

        reads, writes, merges, orders = map(fields, (loop.reads, loop.writes, loop.merges, {}))
        for slot, (family, noise_input) in enumerate(families):
            into, width = (orders, len(family.values)) if self._is_shared(family) else (reads, family.width)
            into |= {
                f"{noise_input.group[0]}.{port.name}": Field(slot, i * width, width)
                for i, port in enumerate(noise_input.ports)
            }

        def circuit(inputs: dict[str, Bus]) -> Mapping[str, Bus]:
            by_kind: dict[str, dict[str, Bus]] = defaultdict(dict)
            for name, bus in inputs.items():
                kind, _, port = name.rpartition(".")
                by_kind[kind][port] = bus
            return loop.circuit(by_kind.pop("", {}), by_kind)

        table = np.column_stack([np.frombuffer(rows, np.int32) for rows in slots])
        name = (loop.circuit.func, loop.circuit.args) if isinstance(loop.circuit, partial) else loop.circuit
        return self.engine.load(Routine(name, circuit, reads, writes, merges, orders)), table


def _places(loop: NodeLoop) -> list[Place]:
    return [*loop.reads.values(), *loop.writes.values(), *loop.merges.values()]


def _families(loop: NodeLoop) -> list[tuple[Port, NoiseInput]]:
    """The noise inputs, split so that the ports of each differ only in their names."""
    found = []
    for noise_input in loop.noise_inputs:
        alike = defaultdict(list)
        for port in noise_input.ports:
            alike[dataclasses.replace(port, name=port.kind if port.kind == "coin" else port.bus)].append(port)
        found += [(family, noise_input._replace(ports=ports)) for family, ports in alike.items()]
    return found
