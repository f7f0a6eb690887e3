"""Octave's own text format: each variable under lines such as `# name: H`, `# type: matrix` and `# rows: 3`."""

import math
import re
from dataclasses import dataclass

import numpy as np

from hwemu.codes.code import Code, from_edges
from hwemu.codes.formats.choice import choose_array
from hwemu.codes.formats.text.cells import Cells
from hwemu.codes.formats.text.lines import Lines, from_rows
from hwemu.codes.matrix import check_size
from hwemu.codes.sparse import Array
from hwemu.errors import InputError

MARK = re.compile(r"(?m)^[#%] name: (.*)\n[#%] type: (.*)\n")
_SETTING = re.compile(r"[#%] (\w+): (\d{1,12})[ \t]*\n")
_MATRIX = re.compile(r"(global )?(sparse )?(bool |float |u?int\d+ )?matrix")


@dataclass(frozen=True)
class _Variable:
    shape: tuple[int, ...]
    settings: dict[str, int]
    body: str
    line: int
    """Where the body starts."""


def read_octave(text: str, variable: str | None) -> tuple[Code | Array, tuple[str, ...]]:
    """The chosen matrix, and notes. A sparse one is H; a full one may be any table."""
    found = _variables(text)
    name, notes = choose_array({name: v.shape for name, v in found.items()}, variable)
    chosen = found[name]
    if len(chosen.shape) != 2:
        raise InputError(f"line {chosen.line}: the array does not have two dimensions")
    m, n = chosen.shape
    check_size(m, n, chosen.settings.get("nnz", 1))
    lines = from_rows(list(enumerate(chosen.body.split("\n"), chosen.line)), Cells(), titles=False)
    if "nnz" in chosen.settings:
        return _sparse(lines, m, n, chosen.settings["nnz"]), notes
    if len(lines.values) != m * n:
        raise lines.error(-1, f"a {m} x {n} matrix is promised, but there are {len(lines.values)} numbers")
    table = lines.values.reshape((m, n), order="F") if "ndims" in chosen.settings else lines.rectangle(n)
    return table, notes + lines.notes


def _variables(text: str) -> dict[str, _Variable]:
    marks = list(MARK.finditer(text))
    found: dict[str, _Variable] = {}
    line = 1
    counted = 0
    for mark, end in zip(marks, [*(later.start() for later in marks[1:]), len(text)]):
        if not _MATRIX.fullmatch(mark[2].strip()):
            continue
        at = mark.end()
        settings = {}
        while setting := _SETTING.match(text, at, end):
            settings[setting[1]] = int(setting[2])
            at = setting.end()
        shape: tuple[int, ...] = (settings.get("rows", 0), settings.get("columns", 0))
        if "ndims" in settings:
            sizes = text[at:end].partition("\n")[0]
            shape = tuple(map(int, re.findall(r"\d{1,12}", sizes)[:8]))
            at += len(sizes) + 1
        line += text.count("\n", counted, at)
        counted = at
        # The cells of a cell array, and fields of different structs, share their names.
        name = mark[1].strip() if mark[1].strip() not in found else f"{mark[1].strip()}@{line}"
        if math.prod(shape):
            found[name] = _Variable(shape, settings, re.sub(r"(?m)^[#%].*", "", text[at:end]), line)
    return found


def _sparse(lines: Lines, m: int, n: int, count: int) -> Code:
    if len(lines) != count:
        raise lines.error(-1, f"{count} entries are promised, but there are {len(lines)}")
    rows, columns, values = lines.rectangle(3).T
    if (wrong := ~np.isin(values, (0, 1))).any():
        raise lines.error(wrong.argmax(), f"the entry {values[wrong][0]} is not binary")
    ones = values == 1
    return from_edges(m, n, rows[ones] - 1, columns[ones] - 1, lines.numbers[ones])
