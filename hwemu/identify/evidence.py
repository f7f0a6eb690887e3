"""What is known of a unit before its design is: rows of numbers, by bus."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np

from hwemu.logic.planes import Array

if TYPE_CHECKING:
    from hwemu.identify.search import Stage


class Side(NamedTuple):
    """The options that describe a bus."""

    bits: str
    format: str
    overflow: str = ""


CHANNEL, ALPHA, BETA = (Side(f"{s}_bits", f"{s}_format", f"{s}_overflow") for s in ("channel", "alpha", "beta"))
TOTAL = Side("posterior_bits", "format", "sum_overflow")

MAGNITUDES = ("min1", "min2")
"""The buses that carry the magnitude of a β."""


class Shape(NamedTuple):
    """A kind of unit."""

    sides: Mapping[str, Side]
    """Its buses of signed words."""
    options: Sequence[str]
    """Those that its outputs depend on."""
    stages: Sequence["Stage"]


@dataclass(frozen=True)
class Span:
    """What the numbers on a bus show of its width."""

    patterns: bool
    """Whether they are bit patterns, and not values."""
    needs: tuple[int, ...]
    """For each width from 0, how many of them need just so many bits."""
    stated: int | None = None
    """The width that a port or a literal states."""

    @property
    def least(self) -> int:
        return self.stated or max(len(self.needs) - 1, 2)


@dataclass(frozen=True)
class Evidence:
    """Arrays have a row for each port of a bus and a column for each vector. They are floats, so as to hold −0.

    An order counts as a bus of its indices.
    """

    shape: Shape
    inputs: Mapping[str, Array]
    outputs: Mapping[str, Array]
    """Empty for vectors that are yet to be answered."""
    ports: Mapping[str, Mapping[int, str]]
    """For each bus, the ports that are seen, by index. An input that is not seen is 0, and an output is left out."""
    spans: Mapping[str, Span]
    tied: Mapping[str, int] = field(default_factory=dict)
    """The inputs that a port map holds at one pattern."""

    def __len__(self) -> int:
        return int(next(iter(self.inputs.values())).shape[1])

    @property
    def sides(self) -> Mapping[str, Side]:
        return {bus: side for bus, side in self.shape.sides.items() if bus in self.ports}

    @property
    def words(self) -> list[str]:
        """The input buses that carry signed words."""
        return [bus for bus in self.sides if bus in self.inputs]

    def take(self, rows: Array | np.bool_ | slice) -> Self:
        inputs, outputs = ({bus: a[:, rows] for bus, a in arrays.items()} for arrays in (self.inputs, self.outputs))
        return replace(self, inputs=inputs, outputs=outputs)

    def joined(self, others: Sequence[Self]) -> Self:
        inputs = {bus: np.hstack([part.inputs[bus] for part in (self, *others)]) for bus in self.inputs}
        outputs = {bus: np.hstack([part.outputs[bus] for part in (self, *others)]) for bus in self.outputs}
        return replace(self, inputs=inputs, outputs=outputs)

    def sample(self, count: int) -> Self:
        """Rows that are spread evenly: half over the sizes of the inputs, and half over those that outputs take."""
        if len(self) <= count:
            return self
        sizes = sum(np.abs(self.inputs[bus]).sum(axis=0) for bus in self.words)
        outputs = np.vstack(list(self.outputs.values()))
        _, varied = np.unique(outputs.max(axis=0) + 1j * outputs.min(axis=0), return_index=True)
        orders = ((varied, count // 2), (np.argsort(sizes, kind="stable"), count - min(len(varied), count // 2)))
        return self.take(np.unique([row for o, n in orders for row in o[np.linspace(0, len(o) - 1, n).astype(int)]]))

    def row_keys(self, *, answered: bool = False) -> list[bytes]:
        arrays = [*self.inputs.values(), *(self.outputs.values() if answered else ())]
        return [row.tobytes() for row in np.vstack(arrays).T]

    def distinct(self) -> Self:
        places = {key: row for row, key in reversed(list(enumerate(self.row_keys(answered=True))))}
        return self.take(np.sort(np.array(list(places.values()), int)))
