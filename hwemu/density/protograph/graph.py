"""A protograph: the graph of a base matrix, of which a code is a lift."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar, NamedTuple

import numpy as np

from hwemu.density.ensemble import CountBits, Ensemble, Method, counted_columns
from hwemu.errors import InputError, check_integer

if TYPE_CHECKING:
    from hwemu.codes import Code

MAX_EDGES = 2048
MAX_DEGREE = 128

_SMALLEST_FOUND_LIFT = 4  # smaller blocks can be regular by chance


class Column(NamedTuple):
    """Fractions of the bits of a base column."""

    sent: float
    punctured: float
    shortened: float


@dataclass(frozen=True, init=False)
class Protograph(Ensemble):
    """The long codes that have a code's base matrix, with its punctured and shortened columns and its rate.

    Args:
        code: The code, as `load_code` gives it.
        count_bits: The bits whose errors are counted.
        lift: The size of H's blocks. By default it is the code's own, or else one that is found in H.

    Raises:
        InputError: H has no base matrix, or the base matrix has too many edges or too high a degree.

    >>> from hwemu.codes import load_code
    >>> print(Protograph(load_code("nr:1,384,24")))
    24 rows, 46 columns and 210 edges, 4.35% of the bits punctured
    """

    method: ClassVar[Method] = "protograph"

    rows: tuple[tuple[int, ...], ...]
    """The column of each edge, row by row. A block with several ones in a line has as many edges."""
    columns: tuple[Column, ...]
    counted_columns: tuple[Column, ...]
    """Only the bits whose errors are counted."""

    def __init__(self, code: "Code", *, count_bits: CountBits = "all", lift: int | None = None) -> None:
        lift = lift_of(code) if lift is None else check_integer("lift", lift, 1)
        if lift is None:
            raise InputError(f"{code.name} has no base matrix of up to {MAX_EDGES} edges and degree {MAX_DEGREE}")
        if code.edges > MAX_EDGES * lift:
            raise InputError(f"the base matrix has {code.edges // lift} edges, and the most is {MAX_EDGES}")
        if _largest_degree(code) > MAX_DEGREE:
            raise InputError(f"a node has degree {_largest_degree(code)}, and in a protograph the most is {MAX_DEGREE}")
        if not _is_lift(code, lift):
            raise InputError(
                f"{code.name} is no lift of a base matrix by {lift}; "
                "give the size of its circulant blocks, or leave lift out"
            )
        self._take_degrees(code, count_bits)
        rows = tuple(tuple(row) for row in _base_rows(code, lift) if row)
        object.__setattr__(self, "rows", rows)
        object.__setattr__(self, "columns", _columns(code, lift, np.arange(code.n)))
        object.__setattr__(self, "counted_columns", _columns(code, lift, counted_columns(code, count_bits)))

    @classmethod
    def from_code(cls, code: "Code", *, count_bits: CountBits = "all") -> "Protograph":
        return cls(code, count_bits=count_bits)

    @cached_property
    def edge_columns(self) -> list[int]:
        """The column of each edge. Edges are numbered row by row."""
        return [column for row in self.rows for column in row]

    @cached_property
    def row_edges(self) -> list[range]:
        ends = np.cumsum([len(row) for row in self.rows]).tolist()
        return [range(end - len(row), end) for row, end in zip(self.rows, ends)]

    @cached_property
    def column_edges(self) -> list[list[int]]:
        """Each column's edges, by ascending row."""
        edges: list[list[int]] = [[] for _ in self.columns]
        for edge, column in enumerate(self.edge_columns):
            edges[column].append(edge)
        return edges

    @property
    def is_uniform(self) -> bool:
        """Whether all edges are alike, so that under flooding they have one distribution."""
        return len(self.variable_edges) == len(self.check_edges) == 1 and all(c.sent == 1 for c in self.columns)

    @property
    def layering_reason(self) -> str | None:
        for number, row in enumerate(self.rows):
            if len(set(row)) < len(row):
                return (
                    f"the checks of base row {number} share bits, so in the layered schedule they depend on one another"
                )
        return None

    def to_dict(self) -> dict[str, object]:
        columns = [column._asdict() for column in self.columns]
        return super().to_dict() | {"rows": [list(row) for row in self.rows], "columns": columns}

    def __str__(self) -> str:
        parts = [f"{len(self.rows)} rows, {len(self.columns)} columns and {len(self.edge_columns)} edges"]
        for name in ("punctured", "shortened"):
            if share := sum(getattr(column, name) for column in self.columns) / len(self.columns):
                parts.append(f"{share:.2%} of the bits {name}")
        return ", ".join(parts)


def lift_of(code: "Code") -> int | None:
    """The code's lifting size, or for a plain matrix the size of its blocks, if the base matrix is within the limits.

    Blocks that are permutations go before larger ones that are sums, since only those make layers.
    """
    if _largest_degree(code) > MAX_DEGREE:
        return None
    if code.lift is not None and code.edges <= MAX_EDGES * code.lift and _is_lift(code, code.lift):
        return code.lift
    common = math.gcd(code.n, code.m, code.edges)
    smallest = max(_SMALLEST_FOUND_LIFT, math.ceil(code.edges / MAX_EDGES))
    sizes = [size for size in range(common, smallest - 1, -1) if common % size == 0 and _is_lift(code, size)]
    for size in sizes:
        if all(len(set(row)) == len(row) for row in _base_rows(code, size)):
            return size
    is_regular = np.ptp(code.column_degrees) == np.ptp(code.row_degrees) == 0
    return sizes[0] if sizes and not is_regular else None


def _largest_degree(code: "Code") -> int:
    return int(max(code.row_degrees.max(), code.column_degrees.max()))


def _is_lift(code: "Code", size: int) -> bool:
    """Whether in each block of this size all rows, and all columns, have the same number of ones."""
    if code.n % size or code.m % size:
        return False
    sides = (code.row_degrees, code.columns), (code.column_degrees, code.rows[code.column_edges])
    for degrees, neighbours in sides:
        if np.ptp(degrees.reshape(-1, size), axis=1).any():
            return False
        ends = np.cumsum(degrees[::size]) * size
        for blocks in np.split(neighbours // size, ends[:-1]):
            if np.ptp(blocks.reshape(size, -1), axis=0).any():
                return False
    return True


def _base_rows(code: "Code", size: int) -> list[list[int]]:
    starts = code.row_start
    return [(code.columns[starts[row] : starts[row + 1]] // size).tolist() for row in range(0, code.m, size)]


def _columns(code: "Code", size: int, among: np.ndarray) -> tuple[Column, ...]:
    state = np.zeros(code.n, int)
    state[code.punctured] = Column._fields.index("punctured")
    state[code.shortened] = Column._fields.index("shortened")
    counts = np.zeros((code.n // size, len(Column._fields)))
    np.add.at(counts, (among // size, state[among]), 1)
    return tuple(Column(*shares) for shares in (counts / size).tolist())
