"""Makes a failing case as plain as it can be: the fewest faults first, then the smallest values, positive if possible.

Each round judges a whole batch of simpler cases at once, which suits both the gates and a simulator.
"""

from collections.abc import Callable, Mapping

import numpy as np

from hwemu.logic.planes import Array
from hwemu.properties.claim import FAULTS
from hwemu.units.ports import Port
from hwemu.units.values import Batch, take_rows, to_patterns, to_values

_NOISE_COST = 1 << 43  # above the cost of any data
_PATIENCE = 3  # rounds without progress


def cost(ports: Mapping[str, Port], batch: Batch) -> Array:
    total = np.zeros(len(next(iter(batch.values()))), np.int64)
    for name, port in ports.items():
        column = batch[name]
        if port.kind == "order":
            size = (column != np.arange(column.shape[1])).sum(axis=1)
        elif column.any():
            minus = column > port.encoding.largest
            size = 2 * np.abs(to_values(port.encoding, column)) + minus
        else:
            continue
        total += size + (size > 0) * (_NOISE_COST if port.kind not in ("data", "coin") else 0)
    return total


def plainest(ports: Mapping[str, Port], batch: Batch, among: Array) -> Batch:
    """The single case of least cost among those marked."""
    marked = take_rows(batch, np.flatnonzero(among))
    return take_rows(marked, [int(np.argmin(cost(ports, marked)))])


def shrink(
    ports: Mapping[str, Port],
    case: Batch,
    admit: Callable[[Batch], Batch],
    fails: Callable[[Batch], Array],
    rows: int,
    rounds: int,
) -> Batch:
    generator = np.random.default_rng(0)
    idle = 0
    for _ in range(rounds):
        least = cost(ports, case)[0]
        if idle == _PATIENCE or least == 0:
            break
        candidates = admit(_neighbours(ports, case, rows, generator))
        simpler = np.flatnonzero(cost(ports, candidates) < least)
        candidates = take_rows(candidates, simpler)
        if len(simpler) and (failing := fails(candidates)).any():
            case = plainest(ports, candidates, failing)
            idle = 0
        else:
            idle += 1
    return case


def _neighbours(ports: Mapping[str, Port], case: Batch, rows: int, generator: np.random.Generator) -> Batch:
    """Each port lessened alone, then several ports changed together, since a tie or a sum must often survive."""
    movable = [p for p in ports.values() if p.kind == "data" or (p.kind != "order" and case[p.name][0])]
    start = np.array([to_values(port.encoding, case[port.name])[0] for port in movable])
    steps = [(i, value) for i, old in enumerate(start.tolist()) for value in _ladder(old)]
    steps = [steps[i] for i in generator.permutation(len(steps))[: 2 * rows]]
    alone = np.tile(start, (len(steps), 1))
    for row, (i, value) in enumerate(steps):
        alone[row, i] = value
    together = _changed(np.tile(start, (rows, 1)), generator)
    together[rows // 2 :] = _changed(together[rows // 2 :], generator)
    faults = [i for i, port in enumerate(movable) if port.kind in FAULTS]
    values = np.concatenate([alone, together, _traded(start, faults, rows // 2 * bool(faults), generator)])

    batch = {name: np.repeat(column, len(values), axis=0) for name, column in case.items()}
    for port, old, new in zip(movable, start, values.T):
        listed = port.values
        legal = (new >= listed[0]) & (new <= listed[-1]) if isinstance(listed, range) else np.isin(new, listed)
        # A −0 reads as 0, so it is rewritten at random rather than when it changes.
        rewritten = legal & ((new != old) | (generator.random(len(new)) < 1 / (1 + np.count_nonzero(start == 0))))
        batch[port.name] = np.where(rewritten, to_patterns(port.encoding, new), batch[port.name])
    for port in ports.values():
        if port.kind == "order":
            tail = batch[port.name][len(alone) :]
            sorted_from = generator.integers(-tail.shape[1], 2 * tail.shape[1], (len(tail), 1))
            keys = np.where(np.arange(tail.shape[1]) < sorted_from, -1, tail.astype(np.int64))
            tail[:] = np.take_along_axis(tail, np.argsort(keys, axis=1, kind="stable"), axis=1)
    return batch


def _ladder(value: int) -> set[int]:
    size = abs(value)
    sizes = {*range(min(size, 8)), size, max(size - 1, 0)}
    for k in range(size.bit_length()):
        sizes |= {size - (size >> k), size >> k, size & ~(1 << k)}
    return {signed for smaller in sizes for signed in (smaller, -smaller)} - {value}


def _traded(start: Array, faults: list[int], rows: int, generator: np.random.Generator) -> Array:
    """One fault fewer, and another port free to grow in its place."""
    values = np.tile(start, (rows, 1))
    row = np.arange(rows)
    reach = 2 * int(np.abs(start).max()) + 2
    values[row, generator.integers(0, len(start), rows)] = generator.integers(-reach, reach + 1, rows)
    values[row, generator.choice(faults or [0], rows)] = 0
    return values


def _changed(values: Array, generator: np.random.Generator) -> Array:
    """In each row, one kind of change to a random set of the ports."""
    rows, width = values.shape
    sign = np.sign(values)
    size = np.abs(values)
    level = generator.permuted(size, axis=1)[:, :1]
    step = np.maximum(level >> generator.integers(0, int(size.max()).bit_length() + 1, (rows, 1)), 1)
    changes = [
        np.zeros_like(values),
        size,
        -values,
        sign * (size >> 1),
        sign * np.maximum(size - 1, 0),
        sign * np.maximum(size - step, 0),
        sign * np.minimum(size, level),
        sign * np.minimum(size, 1),
        generator.integers(-size, size + 1),
        generator.integers(-level, level + 1, values.shape),
        generator.permuted(values, axis=1),
    ]
    changed = np.choose(generator.integers(0, len(changes), (rows, 1)), changes)
    share = generator.choice([1 / width, 2 / width, 0.5, 1], (rows, 1))
    return np.where(generator.random(values.shape) < share, changed, values)
