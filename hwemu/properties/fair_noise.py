"""`fair-noise`: coins are fair, orders uniform, and faults as frequent as the design says.

A bias here changes an output's distribution only a little, so it is far easier to see at its source.
"""

import dataclasses
import math
from collections.abc import Iterator

import numpy as np

from hwemu.channels import Floats
from hwemu.logic.planes import Array
from hwemu.properties.budget import Budget
from hwemu.properties.claim import FAULTS
from hwemu.properties.measuring import improbable, probabilities
from hwemu.properties.results import PropertyResult
from hwemu.properties.subject import NotApplicable, Subject, quiet_batch
from hwemu.units.noise import Streams
from hwemu.units.ports import Port
from hwemu.units.values import to_values

_DRAWS = 1 << 18  # of a port, at an effort of 1
_MAX_FIELDS = 1 << 22
_MAX_LISTED = 720
_BANDS = 16


def check(name: str, subject: Subject, budget: Budget) -> PropertyResult:
    """One port of each kind stands for the others. A fault is also drawn often enough to show its values."""
    unit = subject.unit
    streams = Streams(budget.seed)
    tried = 0
    ports = list({port.bus: port for port in unit.all_inputs.values() if port.kind != "data"}.values())
    if not ports:
        raise NotApplicable("it has no noise ports")
    ports += [dataclasses.replace(port, rate=0.5) for port in ports if port.kind in FAULTS]
    for port in ports:
        fields = len(port.values) if port.kind == "order" else 1
        count = min(max(int(_DRAWS * budget.effort), 1024), _MAX_FIELDS // fields)
        draws = streams.draw(port, count)
        tried += count
        for classes, chances in _classifications(port, draws):
            counts = np.bincount(classes, minlength=len(chances))
            if improbable(counts, chances).any():
                worst = int(np.argmax(counts / count - chances))
                data = {name: each for name, each in unit.inputs.items() if each.kind == "data"}
                with subject.recording() as calls:
                    subject.run(quiet_batch(data, 1) | {port.name: draws[classes == worst][:1]})
                message = (
                    f"{port.name} is drawn like this one in {counts[worst] / count:.6g} of {count} draws, "
                    f"not {chances[worst]:.6g}"
                )
                return PropertyResult(name, False, True, tried, False, subject.counterexample(message, calls))
    return PropertyResult(name, True, True, tried, False)


def _classifications(port: Port, draws: Array) -> Iterator[tuple[Array, Floats]]:
    """Ways to sort the draws into classes: each draw's class, and each class's probability."""
    if port.kind == "order":
        operands = len(port.values)
        yield from ((column, np.full(operands, 1 / operands)) for column in draws.T)
        if port.size <= _MAX_LISTED:
            smaller_later = ((draws[:, i + 1 :] < draws[:, i, None]).sum(axis=1) for i in range(operands))
            rank = sum(digit * math.factorial(operands - 1 - i) for i, digit in enumerate(smaller_later))
            yield np.asarray(rank), probabilities(port)
        return
    values = to_values(port.encoding, draws)
    if port.size <= _MAX_LISTED:
        listed = np.array(port.values)
        ascending = np.argsort(listed)
        yield ascending[np.searchsorted(listed[ascending], values, side="right") - 1], probabilities(port)
        return
    # Class 0 is no fault, and the rest are bands of errors.
    starts = np.array([port.values[0] + band * port.size // _BANDS for band in range(_BANDS + 1)])
    errors = np.diff(starts) - ((starts[:-1] <= 0) & (starts[1:] > 0))
    chances = np.array([1 - port.rate, *(port.rate * errors / (port.size - 1))])
    yield np.searchsorted(starts[:-1], values, side="right") * (values != 0), chances
