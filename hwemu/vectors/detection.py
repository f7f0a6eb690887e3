"""Which stuck-at faults of a unit's netlist some vectors expose, and which no legal input can."""

import functools
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np

from hwemu.logic.arithmetic import equal
from hwemu.logic.bits import ONE, Bit, Bus, all_of, any_of, constant
from hwemu.logic.faults.simulation import FaultSimulator, exposing, first_vector
from hwemu.logic.planes import Array, pattern_type
from hwemu.units.noise import Streams
from hwemu.units.ports import Port
from hwemu.units.unit import Unit
from hwemu.units.values import Batch, nth_patterns, row_patterns, take_rows

StuckAt = tuple[int, int]
"""A net and the value that it is stuck at."""

_POOL = 1 << 14
_MAX_PORT_BITS = 400
_MAX_GATES = 6000


def all_faults(simulator: FaultSimulator) -> list[StuckAt]:
    return [(net, value) for net in simulator.sites for value in (0, 1)]


def detections(
    unit: Unit, simulator: FaultSimulator, batch: Mapping[str, Array], faults: Iterable[StuckAt]
) -> dict[StuckAt, int]:
    """Those of the faults that the batch exposes, each with the plane of the vectors that do."""
    count = len(next(iter(batch.values())))
    wanted = set(faults)
    good = simulator.values(unit.planes(batch), count)
    return {
        (net, value): plane
        for net, seen in simulator.observable(good, count, {net for net, _ in wanted})
        for value in (0, 1)
        if (net, value) in wanted and (plane := exposing(seen, good[net], value))
    }


def slices(batches: Iterable[Mapping[str, Array]], rows: int) -> Iterator[Batch]:
    """The same vectors, at most `rows` at a time."""
    for batch in batches:
        for start in range(0, len(next(iter(batch.values()))), rows):
            yield take_rows(batch, slice(start, start + rows))


def settle(
    unit: Unit, simulator: FaultSimulator, faults: Sequence[StuckAt]
) -> tuple[dict[StuckAt, dict[str, int]], list[StuckAt]]:
    """A legal input for each fault that has one, and the faults proved to have none. The rest are undecided."""
    from hwemu.logic.faults.search import search

    if not faults:
        return {}, []
    pool = _pool(unit, min(_POOL, simulator.batch_rows))
    found = detections(unit, simulator, pool, faults)
    tests = {fault: row_patterns(unit.inputs, pool, first_vector(plane)) for fault, plane in found.items()}
    hard = [fault for fault in faults if fault not in tests]
    verdicts = search(simulator, hard, lambda buses: all_of(_legal(unit.inputs[n], bus) for n, bus in buses.items()))
    undetectable = []
    for verdict, fault in zip(verdicts, hard):
        if isinstance(verdict, dict):
            tests[fault] = verdict
        elif verdict == "undetectable":
            undetectable.append(fault)
    return tests, undetectable


def _legal(port: Port, bus: Bus) -> Bit:
    encoding = port.encoding
    step = port.field_width
    if port.kind == "order":
        fields = [bus[low : low + step] for low in range(0, len(bus), step)]
        return all_of(any_of(equal(field, constant(index, step)) for field in fields) for index in port.values)
    if port.size == 1 << port.width:
        return ONE
    if port.size == (1 << port.width) - 1 and encoding.zeta is not None:
        return ~equal(bus, constant(encoding.zeta, port.width))
    if port.values == range(1 << (depth := port.size.bit_length() - 1)):
        return ~any_of(bus[depth:])
    return any_of(equal(bus, constant(encoding.pattern(value), port.width)) for value in port.values)


def _pool(unit: Unit, count: int) -> Batch:
    """Vectors in which faults strike far more often than in any design, and values at the extremes are common."""
    streams = Streams(0)
    batch = {}
    style = streams.raw("style", count)
    rarity = (np.uint64(2) << (style & np.uint64(3))) - np.uint64(1)
    extreme = (style & np.uint64(4)) > 0
    for name, port in unit.inputs.items():
        if port.kind in ("order", "coin"):
            batch[name] = streams.draw(port, count)
            continue
        choice, chance = streams.raw(name, 2 * count).reshape(count, 2).T
        index = (choice % np.uint64(port.size)).astype(np.int64)
        if port.kind == "data":
            near = np.where(index & 1, port.size - 1 - index // 2 % 2, index // 2 % 2) % port.size
            batch[name] = nth_patterns(port, np.where(extreme & (chance & np.uint64(1) > 0), near, index))
        else:
            batch[name] = np.where(chance & rarity, 0, nth_patterns(port, index)).astype(pattern_type(port.width))
    return batch


@functools.lru_cache(maxsize=32)
def probes(unit: Unit) -> tuple[dict[str, int], ...]:
    """A few vectors that expose the gates which inject faults: vectors at the design's rates seldom reach those.

    They are picked from a fixed pool by fault simulation, so they do not depend on a set's seed.
    """
    ports = unit.inputs.values()
    if not any(port.kind in ("error", "flip") for port in ports) or sum(p.width for p in ports) > _MAX_PORT_BITS:
        return ()
    simulator = FaultSimulator(unit.netlist())
    if len(simulator.netlist.gates) > _MAX_GATES:
        return ()
    pool = _pool(unit, _POOL)
    planes = sorted(set(detections(unit, simulator, pool, all_faults(simulator)).values()))
    planes.sort(key=int.bit_count)
    # Each vector starts from the hardest fault left, and narrows its candidates to serve as many more as it can.
    rows = []
    while planes:
        candidates = planes[0]
        left = []
        for plane in planes:
            if both := candidates & plane:
                candidates = both
            else:
                left.append(plane)
        rows.append(row_patterns(unit.inputs, pool, first_vector(candidates)))
        planes = left
    return tuple(rows)
