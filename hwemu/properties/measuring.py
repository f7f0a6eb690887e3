"""The distribution of a unit's outputs: exactly, by enumeration with weights, or from a sample."""

import math
from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from hwemu.channels import Floats
from hwemu.logic.planes import Array
from hwemu.properties.subject import Subject
from hwemu.units import Unit
from hwemu.units.noise import Streams
from hwemu.units.ports import Port
from hwemu.units.values import Batch, nth_patterns, to_patterns, to_values
from hwemu.vectors.stimulus import batch_rows

Inputs = Mapping[str, Mapping[int, float]]
"""For each data port, the probability of each value that it takes."""

Weighted = Iterator[tuple[Batch, Floats | None]]

TOLERANCE = 1e-12
FALSE_ALARM = 1e-20
"""Of one frequency. It takes 1e14 of them to bring a run's to 1e-6, and the longest run has fewer than 1e11."""


def improbable(counts: Array, predicted: Floats) -> Array:
    """The counts that chance cannot explain.

    By Chernoff's bound, a frequency f from n draws of probability p has n · KL(f ‖ p) > t with probability below 2e^−t.
    """
    total = counts.sum()
    f = counts / total
    p = np.clip(predicted, 1e-300, 1 - 1e-15)
    divergence = f * np.log(np.maximum(f, 1e-300) / p) + (1 - f) * np.log(np.maximum(1 - f, 1e-300) / (1 - p))
    return np.asarray(total * divergence > math.log(2 / FALSE_ALARM))


def probabilities(port: Port) -> Floats:
    """Of each of a noise port's legal patterns, in the order of `nth_patterns`."""
    if port.kind in ("coin", "order"):
        return np.full(port.size, 1 / port.size)
    odds = np.array(port.weights) if port.weights else np.ones(port.size - 1)
    return np.insert(port.rate * odds / odds.sum(), port.values.index(0), 1 - port.rate)


def _tied(unit: Unit) -> list[list[Port]]:
    """The noise ports in groups that take one value together.

    An output depends only on its own fold, so all the folds can be enumerated at once: step k of each takes the same
    noise. Orders of n and n − 1 operands can share an index, since (n − 1)! divides n!.
    """
    groups: dict[str, list[Port]] = {}
    for name, port in unit.inputs.items():
        if port.kind != "data":
            step = "" if port.kind == "order" else name.rpartition("_")[2]
            groups.setdefault(f"{port.bus} {step}", []).append(port)
    return [sorted(group, key=lambda port: -port.size) for group in groups.values()]


def enumeration_size(unit: Unit, inputs: Inputs) -> int:
    return math.prod([*map(len, inputs.values()), *(group[0].size for group in _tied(unit))])


def enumerated(unit: Unit, inputs: Inputs) -> Weighted:
    """Every vector, with its probability."""
    digits = [
        ({name: to_patterns(unit.inputs[name].encoding, np.array(list(given)))}, np.array(list(given.values())))
        for name, given in inputs.items()
    ]
    for group in _tied(unit):
        places = np.arange(group[0].size)
        digits.append(({port.name: nth_patterns(port, places % port.size) for port in group}, probabilities(group[0])))
    size = enumeration_size(unit, inputs)
    rows = batch_rows(unit)
    for start in range(0, size, rows):
        index = np.arange(start, min(start + rows, size), dtype=np.uint32)
        batch: Batch = {}
        weights = np.ones(len(index))
        for columns, chances in digits:
            index, digit = np.divmod(index, len(chances))
            batch |= {name: patterns.take(digit, axis=0) for name, patterns in columns.items()}
            weights *= chances.take(digit)
        yield batch, weights


def sampled(unit: Unit, inputs: Inputs, count: int, seed: int) -> Weighted:
    """Independent vectors, whose noise is drawn as that of any other run is."""
    streams = Streams(seed)
    rows = batch_rows(unit)
    for start in range(0, count, rows):
        size = min(rows, count - start)
        batch = {name: streams.draw(port, size) for name, port in unit.inputs.items() if port.kind != "data"}
        for name, given in inputs.items():
            uniform = (streams.raw(name, size) >> np.uint64(11)) * 2.0**-53
            index = np.searchsorted(np.cumsum(list(given.values()))[:-1], uniform, side="right")
            batch[name] = to_patterns(unit.inputs[name].encoding, np.array(list(given)))[index]
        yield batch, None


def histograms(subject: Subject, vectors: Iterable[tuple[Batch, Floats | None]]) -> dict[str, Floats]:
    """The total weight, or the count, of each pattern of each output."""
    totals = {name: np.zeros((2, 1 << port.width)) for name, port in subject.outputs.items()}
    for batch, weights in vectors:
        # Multiples of 2^−40 add up without rounding, and what is left over is too small for its rounding to matter.
        parts = [None] if weights is None else [coarse := np.rint(weights * 2.0**40) * 2.0**-40, weights - coarse]
        for name, patterns in subject.run(batch).items():
            for total, part in zip(totals[name], parts):
                total += np.bincount(patterns, part, len(total))
    return {name: total.sum(axis=0) for name, total in totals.items()}


def by_pattern(port: Port, distribution: Floats) -> Floats:
    """A distribution over a port's values, ascending and without ζ, as one over its patterns."""
    patterns = np.arange(1 << port.width)
    result = distribution[to_values(port.encoding, patterns) + port.encoding.largest * port.encoding.signed]
    return np.where(patterns == port.encoding.zeta, 0.0, result)
