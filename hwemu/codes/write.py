"""A matrix as text."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from hwemu.codes.matrix import Matrix
from hwemu.codes.sparse import Array, as_lists
from hwemu.errors import InputError, check_choice
from hwemu.files import StrPath

FORMATS = ("alist", "dense", "indices", "mtx", "base", "circulants")
MAX_DENSE = 1 << 27


def format_of(path: StrPath) -> str:
    suffix = Path(path).suffix.lower()
    if suffix in (".mat", ".npz", ".npy", ".pchk", ".csv", ".gz", ".png", ".svg", ".pdf"):
        raise InputError(f"a matrix is not written as {suffix}: the formats are {', '.join(FORMATS)}")
    return {".mtx": "mtx", ".qc": "base"}.get(suffix, "alist")


def to_text(code: Matrix, format: str, *, listed: bool = False) -> str:
    check_choice("the format to write", format, FORMATS)
    if format == "base":
        return _base_text(code)
    if format == "circulants":
        if code.circulants is None:
            raise InputError("this code was not lifted from a base matrix")
        return f"# for --lift {code.lift}\nrow column shift\n" + _text(code.circulants.tolist())
    if format == "dense":
        if code.m * code.n > MAX_DENSE:
            raise InputError(f"a dense {code.m} x {code.n} matrix is past the limit of {MAX_DENSE} entries")
        text = np.tile(np.frombuffer(b"0 " * (code.n - 1) + b"0\n", np.uint8), (code.m, 1))
        text[code.rows, 2 * code.columns] = ord("1")
        return text.tobytes().decode()
    if format == "mtx":
        entries = zip((code.rows + 1).tolist(), (code.columns + 1).tolist(), [1] * code.edges)
        return "%%MatrixMarket matrix coordinate integer general\n" + _text([(code.m, code.n, code.edges), *entries])
    row_edges: Array = np.arange(code.edges)
    column_edges = code.column_edges
    if listed and code.listed_row_edges is not None and code.listed_column_edges is not None:
        row_edges = code.listed_row_edges
        column_edges = code.listed_column_edges
    rows = as_lists(code.row_start, code.columns[row_edges] + 1)
    if format == "indices":
        if not (code.row_degrees.all() and code.column_degrees.all()):
            raise InputError("lists of indices cannot hold an empty row or column: write alist")
        return _text(rows)
    columns = as_lists(code.column_start, code.rows[column_edges] + 1)
    dv = int(code.column_degrees.max())
    dc = int(code.row_degrees.max())
    head = [(code.n, code.m), (dv, dc), map(len, columns), map(len, rows)]
    if code.n * dv + code.m * dc > MAX_DENSE:
        dv = dc = 1  # a few heavy nodes would make the padding far larger than the matrix
    return _text([*head, *(c + [0] * (dv - len(c)) for c in columns), *(r + [0] * (dc - len(r)) for r in rows)])


def keeps_unsent(code: Matrix, format: str) -> bool:
    """Whether a file of this format says which columns are not sent. Only a base matrix can, by its last line."""
    if format != "base" or code.lift is None or len(code.shortened):
        return False
    return not (np.bincount(code.punctured // code.lift) % code.lift).any()


def _base_text(code: Matrix) -> str:
    table = code.base_matrix()
    height, width = table.shape
    lift = code.n // width
    text = _text([(width, height, lift), *table.tolist()])
    if len(code.punctured) and keeps_unsent(code, "base"):
        sent = ~np.isin(np.arange(width), code.punctured // lift)
        text += "\n" + _text([sent.astype(int).tolist()])
    return text


def _text(lines: Iterable[Iterable[int]]) -> str:
    return "".join(" ".join(map(str, line)) + "\n" for line in lines)
