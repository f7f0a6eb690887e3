"""`Code`: a parity-check matrix that can encode, describe and save itself."""

import dataclasses
from functools import cached_property
from typing import Any

import numpy as np

from hwemu.codes.encoder import Encoder
from hwemu.codes.girth import girth
from hwemu.codes.matrix import Matrix, check_size
from hwemu.codes.sparse import Array
from hwemu.codes.write import format_of, to_text
from hwemu.errors import InputError
from hwemu.files import StrPath, write_text


class Code(Matrix):
    """The matrix H, with `m` rows and `n` columns, as `load_code` gives it.

    Its ones are the edges, numbered row by row and by ascending column. Rows and columns count from 0.

    >>> from hwemu.codes import load_code
    >>> code = load_code([[1, 1, 0, 1, 0], [0, 1, 1, 0, 1]])
    >>> code.n, code.m, code.k, code.edges
    (5, 2, 3, 6)
    >>> code.encoder.encode([1, 0, 0]).tolist()
    [1, 0, 0, 1, 0]
    """

    @property
    def k(self) -> int:
        """The number of message bits: n, less the rank, the shortened bits and any `encoder_checks`."""
        return self.encoder.k

    @property
    def rank(self) -> int:
        """The rank over GF(2), without the shortened columns."""
        return self.n - len(self.shortened) - len(self.encoder_checks) - self.k

    @property
    def rate(self) -> float:
        """Message bits for each bit sent."""
        return self.k / self.sent

    @cached_property
    def encoder(self) -> Encoder:
        """The systematic encoder, which is built on first use."""
        return Encoder(self)

    def girth(self) -> int | None:
        """The length of the Tanner graph's shortest cycle, or None if it has no cycle of up to 100 edges."""
        return girth(self.matrix())

    def save(self, path: StrPath, format: str | None = None, *, listed: bool = False) -> None:
        """Write H as `alist`, `dense`, `indices` or `mtx`, or its base matrix as `base` or `circulants`.

        By default the suffix chooses, and failing that it is alist. With `listed`, an alist keeps the order of the
        lists in the alist that it was read from.
        """
        write_text(path, to_text(self, format or format_of(path), listed=listed))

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


def with_file_order(code: Code, by_row: tuple[Array, Array] | None, by_column: tuple[Array, Array]) -> Code:
    """The code, with the order in which a file lists its ones. Each list is their rows and their columns.

    Where the file does not list the rows, their order is ascending.
    """
    keys = code.rows.astype(np.int64) * code.n + code.columns

    def numbered(rows: Array, columns: Array) -> Array:
        return np.searchsorted(keys, rows.astype(np.int64) * code.n + columns).astype(np.int32)

    row_edges = np.arange(code.edges, dtype=np.int32) if by_row is None else numbered(*by_row)
    column_edges = numbered(*by_column)
    return dataclasses.replace(code, listed_row_edges=row_edges, listed_column_edges=column_edges)


def transposed(code: Code) -> Code:
    """The code whose rows are this one's columns."""
    if len(code.punctured) or len(code.shortened):
        raise InputError("a matrix with punctured or shortened columns cannot be transposed; transpose it first")
    flipped = from_edges(code.n, code.m, code.columns, code.rows)
    if code.listed_row_edges is not None and code.listed_column_edges is not None:
        by_row = (code.columns[code.listed_column_edges], code.rows[code.listed_column_edges])
        by_column = (code.columns[code.listed_row_edges], code.rows[code.listed_row_edges])
        flipped = with_file_order(flipped, by_row, by_column)
    return dataclasses.replace(flipped, name=code.name, lift=code.lift, notes=code.notes)
