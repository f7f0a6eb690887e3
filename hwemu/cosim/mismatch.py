"""Vectors on which some RTL and the model differ."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from hwemu.logic.planes import Array
from hwemu.units.ports import Port
from hwemu.units.rtl.binding import Ported
from hwemu.units.values import row_patterns

MOST_SHOWN = 20


@dataclass(frozen=True)
class Difference:
    """One output's patterns."""

    port: Port
    expected: int
    got: int
    unknown: int = 0
    """A mask of the bits that were x or z."""

    @property
    def got_bits(self) -> str:
        pairs = zip(self.port.encoding.binary(self.got), self.port.encoding.binary(self.unknown))
        return "".join("x" if unknown == "1" else bit for bit, unknown in pairs)

    def to_dict(self) -> dict[str, Any]:
        encoding = self.port.encoding
        return {
            "expected": encoding.value(self.expected),
            "got": None if self.unknown else encoding.value(self.got),
            "expected_bits": encoding.binary(self.expected),
            "got_bits": self.got_bits,
        }


@dataclass(frozen=True)
class Mismatch:
    index: int
    """The vector's number in a set, from 0, or the row's line in a log."""
    inputs: Mapping[str, int]
    """Patterns, with orders packed."""
    differences: Sequence[Difference]

    def to_dict(self, unit: Ported) -> dict[str, Any]:
        ports = unit.all_inputs
        inputs = {
            name: ports[name].unpack(p) if ports[name].kind == "order" else ports[name].encoding.value(p)
            for name, p in self.inputs.items()
        }
        return {"index": self.index, "inputs": inputs, "outputs": {d.port.name: d.to_dict() for d in self.differences}}


def differing(
    expected: Mapping[str, Array], got: Mapping[str, Array], unknown: Mapping[str, Array] | None = None
) -> Array:
    """Which rows are wrong, among as many rows and for those outputs that `got` has."""
    wrong = np.zeros(len(next(iter(got.values()))), bool)
    for name, column in got.items():
        wrong |= column != expected[name][: len(column)]
        if unknown:
            wrong |= unknown[name] != 0
    return wrong


def mismatch_at(
    unit: Ported,
    row: int,
    index: int,
    inputs: Mapping[str, Array],
    expected: Mapping[str, Array],
    got: Mapping[str, Array],
    unknown: Mapping[str, Array] | None = None,
) -> Mismatch:
    """One wrong row of a batch, to be known as `index`."""
    outputs = (
        Difference(port, int(expected[name][row]), int(got[name][row]), int(unknown[name][row]) if unknown else 0)
        for name, port in unit.outputs.items()
        if name in got
    )
    differences = tuple(d for d in outputs if d.unknown or d.got != d.expected)
    return Mismatch(index, row_patterns(unit.all_inputs, inputs, row), differences)


def operands(unit: Ported, inputs: Mapping[str, int]) -> str:
    """A vector as people type it, without the noise that is quiet."""
    ports = unit.all_inputs
    shown = {name: p for name, p in inputs.items() if ports[name].kind == "data" or p != ports[name].quiet}
    return " ".join(f"{name}={ports[name].text(pattern)}" for name, pattern in shown.items())
