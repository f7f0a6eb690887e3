"""`Matrix`: the ones of a binary parity-check matrix, and the columns that are not sent."""

import hashlib
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from hwemu.codes.sparse import Array, as_bits, offsets, xor_rows
from hwemu.errors import InputError

if TYPE_CHECKING:
    from scipy.sparse import csr_array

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


def _frozen(values: ArrayLike = ()) -> Array:
    array = np.array(values, np.int32)
    array.flags.writeable = False
    return array


@dataclass(frozen=True, eq=False, repr=False)
class Matrix:
    """What a `Code` is before it can encode or be saved. The encoder and the writers need only this."""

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
    encoder_checks: tuple[Array, ...] = ()
    """The columns of further parity checks that every codeword meets, and that no decoder uses.

    CCSDS C2 has two: its standard sends only a subcode of what H allows.
    """
    listed_row_edges: Array | None = None
    """For an alist: the edges row by row, each row in the order of its list in the file."""
    listed_column_edges: Array | None = None
    """For an alist: like `column_edges`, but each column in the order of its list in the file."""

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
    def circulants(self) -> Array | None:
        """The base matrix as a list: a base row, a base column and a right shift for each circulant.

        A block that is a sum of circulants is listed once for each. It is None if the code was not lifted.
        """
        if self.lift is None:
            return None
        top = self.rows % self.lift == 0
        return _frozen(np.column_stack([self.rows[top] // self.lift, *np.divmod(self.columns[top], self.lift)]))

    @cached_property
    def digest(self) -> str:
        """A SHA-256 of the matrix and its unsent columns, whatever file they came from."""
        parts = (self.row_start, self.columns, self.punctured, self.shortened)
        return hashlib.sha256(np.concatenate([[self.n, *map(len, parts)], *parts]).astype("<i4").tobytes()).hexdigest()

    def base_matrix(self) -> Array:
        """The right shift of each block, or -1 for a block of zeros.

        Raises `InputError` if the code was not lifted, or if a block has several shifts: `circulants` lists those.
        """
        if self.lift is None or self.circulants is None:
            raise InputError("this code was not lifted from a base matrix")
        rows, columns, shifts = self.circulants.T
        check_size(self.m, self.n, self.m * self.n // self.lift**2)
        table = np.full((self.m // self.lift, self.n // self.lift), -1)
        table[rows, columns] = shifts
        if np.count_nonzero(table >= 0) != len(shifts):
            raise InputError("this code has several shifts in one block, which only a list of circulants can hold")
        return table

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
