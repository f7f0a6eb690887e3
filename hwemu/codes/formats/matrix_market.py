"""Matrix Market, in its coordinate and array forms."""

import re

import numpy as np

from hwemu.codes.code import Code, from_edges
from hwemu.codes.formats.lines import read_lines
from hwemu.codes.matrix import check_size
from hwemu.errors import InputError

BANNER = re.compile(r"(?im)^[\s\"]*%+MatrixMarket(.*)")


def read_matrix_market(text: str) -> Code:
    """SciPy's reader sums repeated entries and allocates whatever the header says, so this does without it."""
    banner = BANNER.search(text)
    words = re.findall(r"[a-z-]+", banner[1].lower()) if banner else []
    if len(words) != 4 or words[1] not in ("coordinate", "array") or words[3] not in ("general", "symmetric"):
        raise InputError("line 1: expected %%MatrixMarket matrix, coordinate or array, a type, general or symmetric")
    _, layout, kind, symmetry = words
    if kind == "complex":
        raise InputError("line 1: the matrix is complex, not binary")
    if field := re.search(r"(?im)^%+\s*Field:\s*GF\((?!2\)|2\^1\))(.{1,20}?)\)", text):
        line = text.count("\n", 0, field.start()) + 1
        raise InputError(f"line {line}: the matrix is over GF({field[1]}), and only binary codes are supported")
    lines = read_lines(text)
    if lines.lengths[0] != (3 if layout == "coordinate" else 2):
        raise lines.error(0, f"expected the numbers of rows and columns{' and entries' * (layout == 'coordinate')}")
    m, n, *stated = lines[0].tolist()
    try:
        check_size(m, n, *stated)
        if symmetry == "symmetric" and m != n:
            raise InputError(f"a {m} x {n} matrix cannot be symmetric")
    except InputError as error:
        raise lines.error(0, str(error)) from None
    count = stated[0] if stated else m * n if symmetry == "general" else n * (n + 1) // 2
    body = lines.after(1)
    if len(body) != count:
        cause = "is cut short" if len(body) < count else "goes on too long"
        raise lines.error(-1, f"the file {cause}: it has {len(body)} entries, and its header says {count}")
    table = body.rectangle(1 if layout == "array" else 2 if kind == "pattern" else 3)
    if layout == "coordinate":
        rows, columns = table[:, 0] - 1, table[:, 1] - 1
    else:
        columns, rows = np.divmod(np.arange(count), m) if symmetry == "general" else np.triu_indices(n)
    values = np.ones(count, int) if table.shape[1] == 2 else table[:, -1]
    if (wrong := (values < 0) | (values > 1)).any():
        raise body.error(wrong.argmax(), f"the entry {values[wrong][0]} is not binary")
    entries = np.stack([rows, columns, body.numbers])[:, values == 1]
    if symmetry == "symmetric":
        entries = np.hstack([entries, entries[[1, 0, 2]][:, entries[0] != entries[1]]])
    return from_edges(m, n, *entries)
