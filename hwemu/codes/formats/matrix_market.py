"""Matrix Market, in its coordinate and array forms."""

import io
import re
from typing import Any

import numpy as np

from hwemu.codes.code import Code, from_edges
from hwemu.codes.formats.text.cells import plain
from hwemu.codes.matrix import check_size
from hwemu.errors import InputError, shown

BANNER = re.compile(r"(?im)^[ \t\"]*%+MatrixMarket(.*)")
_BLANKS = str.maketrans(",;\t", "   ")
_ENTRIES = {
    "pattern": r"\d+ +\d+",
    "coordinate": r"\d+ +\d+ +-?[\d.]+(?:[eE][-+]?\d+)?",
    "array": r"-?[\d.]+(?:[eE][-+]?\d+)?",
}


def read_matrix_market(text: str) -> Code:
    """SciPy reads the entries. It allocates what the header says and ignores the end of a line, so both are checked."""
    from scipy.io import mmread

    layout, kind, symmetry = _banner(text)
    body = plain(text)
    if "," in body and re.search(r"\d[ \t;]+\d+,\d", body):
        body = body.replace(",", ".")  # other marks part the numbers, so these are decimal commas
    body = re.sub(r"\.0*(?![\deE.])", " ", body).translate(_BLANKS)
    filled = [(number, line.strip()) for number, line in enumerate(body.split("\n"), 1) if line.strip()]
    if not filled:
        raise InputError("it holds no matrix")
    m, n, count = _sizes(*filled[0], layout, symmetry)
    if len(filled) - 1 != count:
        cause = "is cut short" if len(filled) - 1 < count else "goes on too long"
        raise InputError(f"line {filled[-1][0]}: the file {cause}: it has {len(filled) - 1} entries, not {count}")
    form = "pattern" if (layout, kind) == ("coordinate", "pattern") else layout
    entry = re.compile(_ENTRIES[form], re.ASCII)
    for number, line in filled[1:]:
        if not entry.fullmatch(line) or line.count(".") > 1:
            raise InputError(f"line {number}: {shown(line)} is not an entry of the {form} form")
    # As integers, SciPy would read 1.5 as 1.
    banner = f"%%MatrixMarket matrix {layout} {'pattern' if form == 'pattern' else 'real'} {symmetry}"
    try:
        matrix: Any = mmread(io.BytesIO("\n".join([banner, *(line for _, line in filled), ""]).encode()))
    except (ValueError, OverflowError) as error:
        raise InputError(re.sub(r"Line (\d+)", lambda at: f"line {filled[int(at[1]) - 2][0]}", str(error))) from None
    lines = np.array([number for number, _ in filled[1:]])
    if isinstance(matrix, np.ndarray):
        columns, rows = np.nonzero(matrix.T)
        values = matrix[rows, columns]
        # A symmetric file leaves out what is above the diagonal.
        places = columns * m + rows - (columns * (columns + 1) // 2 if symmetry == "symmetric" else 0)
        lines = lines[places]
    else:
        rows = matrix.row
        columns = matrix.col
        values = matrix.data
        lines = np.concatenate([lines, lines[rows[:count] != columns[:count]]])[: len(values)]
    if (wrong := ~np.isin(values, (0, 1))).any():
        raise InputError(f"line {lines[wrong.argmax()]}: the entry {values[wrong][0]:g} is not binary")
    ones = values == 1
    return from_edges(m, n, rows[ones], columns[ones], lines[ones])


def _banner(text: str) -> list[str]:
    """The layout, the type of the entries and the symmetry."""
    banner = BANNER.search(text)
    words = re.findall(r"[a-z-]+", banner[1].lower()) if banner else []
    if len(words) != 4 or words[1] not in ("coordinate", "array") or words[3] not in ("general", "symmetric"):
        raise InputError("line 1: expected %%MatrixMarket matrix, coordinate or array, a type, general or symmetric")
    if words[2] == "complex":
        raise InputError("line 1: the matrix is complex, not binary")
    if field := re.search(r"(?im)^%+[ \t]*Field:\s*GF\((?!2\)|2\^1\))(.{1,20}?)\)", text):
        line = text.count("\n", 0, field.start()) + 1
        raise InputError(f"line {line}: the matrix is over GF({field[1]}), and only binary codes are supported")
    return words[1:]


def _sizes(number: int, line: str, layout: str, symmetry: str) -> tuple[int, int, int]:
    """The rows, the columns, and how many entries must follow."""
    try:
        if not re.fullmatch(" +".join(["[0-9]{1,18}"] * (3 if layout == "coordinate" else 2)), line):
            raise InputError(f"expected the numbers of rows and columns{' and entries' * (layout == 'coordinate')}")
        m, n, *stated = map(int, line.split())
        check_size(m, n, *stated)
        if symmetry == "symmetric" and m != n:
            raise InputError(f"a {m} x {n} matrix cannot be symmetric")
        if stated == [0]:
            raise InputError("the matrix has no ones")
    except InputError as error:
        raise InputError(f"line {number}: {error}") from None
    return m, n, stated[0] if stated else m * n if symmetry == "general" else n * (n + 1) // 2
