"""`Code`: a binary parity-check matrix, with the bits that are not sent."""

import hashlib
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from hwemu.codes.encoder import Encoder
from hwemu.codes.sparse import Array, as_bits, offsets, xor_rows
from hwemu.errors import InputError
from hwemu.files import StrPath, write_text

if TYPE_CHECKING:
    from scipy.sparse import csr_array


def _frozen(values: ArrayLike = ()) -> Array:
    array = np.array(values, np.int32)
    array.flags.writeable = False
    return array


@dataclass(frozen=True, eq=False, repr=False)
class Code:
    """The matrix H, with `m` rows and `n` columns, as `load_code` gives it.

    Its ones are the edges, numbered row by row and by ascending column. Rows and columns count from 0.

    >>> from hwemu.codes import load_code
    >>> code = load_code([[1, 1, 0, 1, 0], [0, 1, 1, 0, 1]])
    >>> code.n, code.m, code.k, code.edges
    (5, 2, 3, 6)
    >>> code.encoder.encode([1, 0, 0]).tolist()
    [1, 0, 0, 1, 0]
    """

    n: int
    row_start: Array
    """Row i has the edges from `row_start[i]` up to `row_start[i + 1]`."""
    columns: Array
    """The column of each edge."""
    punctured: Array = field(default_factory=_frozen)
    """Columns that are not sent, and of which the decoder knows nothing."""
    shortened: Array = field(default_factory=_frozen)
    """Columns that are not sent because they are 0 in every codeword."""
    name: str = "matrix"
    lift: int | None = None
    """The size of the circulants, for a code that was lifted from a base matrix."""
    notes: tuple[str, ...] = ()
    """What was assumed in reading it."""

    def __post_init__(self) -> None:
        for name in ("row_start", "columns", "punctured", "shortened"):
            object.__setattr__(self, name, _frozen(getattr(self, name)))

    @property
    def m(self) -> int:
        return len(self.row_start) - 1

    @property
    def edges(self) -> int:
        return len(self.columns)

    @property
    def sent(self) -> int:
        """How many bits of a codeword cross the channel."""
        return self.n - len(self.punctured) - len(self.shortened)

    @property
    def k(self) -> int:
        """The number of message bits: n, less the rank and the shortened bits."""
        return self.encoder.k

    @property
    def rank(self) -> int:
        """The rank over GF(2), without the shortened columns."""
        return self.n - len(self.shortened) - self.k

    @property
    def rate(self) -> float:
        """Message bits for each bit sent."""
        return self.k / self.sent

    @cached_property
    def encoder(self) -> Encoder:
        return Encoder(self)

    @cached_property
    def rows(self) -> Array:
        """The row of each edge."""
        return _frozen(np.repeat(np.arange(self.m), self.row_degrees))

    @cached_property
    def row_degrees(self) -> Array:
        return _frozen(np.diff(self.row_start))

    @cached_property
    def column_degrees(self) -> Array:
        return _frozen(np.bincount(self.columns, minlength=self.n))

    @cached_property
    def column_start(self) -> Array:
        """Column j has the part of `column_edges` from `column_start[j]` up to `column_start[j + 1]`."""
        return _frozen(offsets(self.column_degrees))

    @cached_property
    def column_edges(self) -> Array:
        """The edges column by column, and by ascending row."""
        return _frozen(np.argsort(self.columns, kind="stable"))

    @cached_property
    def digest(self) -> str:
        """A SHA-256 of the matrix and its unsent columns, whatever file they came from."""
        parts = (self.row_start, self.columns, self.punctured, self.shortened)
        return hashlib.sha256(np.concatenate([[self.n, *map(len, parts)], *parts]).astype("<i4").tobytes()).hexdigest()

    def degree_counts(self) -> tuple[dict[int, int], dict[int, int]]:
        """How many variable nodes, and how many check nodes, have each degree."""
        variable, check = (
            {degree: count for degree, count in enumerate(np.bincount(degrees).tolist()) if count}
            for degrees in (self.column_degrees, self.row_degrees)
        )
        return variable, check

    def matrix(self) -> "csr_array[np.uint8]":
        from scipy.sparse import csr_array

        return csr_array((np.ones(self.edges, np.uint8), self.columns, self.row_start), (self.m, self.n), copy=True)

    def syndrome(self, words: ArrayLike) -> Array:
        """The m parity checks of each word of n bits: all 0 for a codeword."""
        bits = as_bits("word", words, self.n)
        checks = xor_rows(bits.reshape(-1, self.n).T, self.row_start, self.columns)
        return checks.T.reshape(*bits.shape[:-1], self.m)

    def girth(self) -> int | None:
        """The length of the Tanner graph's shortest cycle, or None if it has no cycle of up to 100 edges."""
        from hwemu.codes.girth import girth

        return girth(self.matrix())

    def save(self, path: StrPath, format: str | None = None) -> None:
        """Write H as `alist`, `dense`, `indices` or `mtx`. By default the suffix chooses, and failing that alist."""
        from hwemu.codes.write import format_of, to_text

        write_text(path, to_text(self, format or format_of(path)))

    def to_dict(self) -> dict[str, Any]:
        """What identifies the code in a result."""
        unsent = {"punctured": len(self.punctured), "shortened": len(self.shortened)}
        return {"name": self.name, "n": self.n, "m": self.m, "edges": self.edges, **unsent, "sha256": self.digest}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Code) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    def __repr__(self) -> str:
        return f"<Code {self.name!r}: n={self.n}, m={self.m}, edges={self.edges}>"


MAX_NODES = 1 << 20
MAX_EDGES = 1 << 24


def check_size(m: int, n: int, edges: int = 1) -> None:
    """Refuse a size that is no matrix, or is past the limits, before anything of that size is made."""
    if min(m, n) < 1:
        raise InputError(f"a matrix needs at least one row and one column, not {m} x {n}")
    if max(m, n) > MAX_NODES:
        raise InputError(f"a {m} x {n} matrix is past the limit of {MAX_NODES} rows or columns")
    if edges > MAX_EDGES:
        raise InputError(f"{edges} edges are past the limit of {MAX_EDGES}")


def from_edges(m: int, n: int, rows: Array, columns: Array, lines: Array | None = None) -> Code:
    """The matrix with a one at each (row, column). `lines` says where in a file each was read."""

    def refuse(index: Any, cause: str) -> InputError:
        place = "" if lines is None else f"line {lines[index]}: "
        return InputError(f"{place}row {rows[index] + 1}, column {columns[index] + 1} (counting from 1) {cause}")

    check_size(m, n, len(rows))
    if not len(rows):
        raise InputError("the matrix has no ones")
    outside = (rows < 0) | (rows >= m) | (columns < 0) | (columns >= n)
    if outside.any():
        raise refuse(outside.argmax(), f"is outside the {m} x {n} matrix")
    keys = rows.astype(np.int64) * n + columns.astype(np.int64)
    ordered = np.sort(keys)
    repeated = ordered[1:] == ordered[:-1]
    if repeated.any():
        raise refuse(np.flatnonzero(keys == ordered[repeated.argmax()])[1], "is given twice")
    return Code(n, np.searchsorted(ordered, np.arange(m + 1, dtype=np.int64) * n), ordered % n)
