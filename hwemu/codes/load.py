"""`load_code`: a code from a file, a name or a matrix."""

import dataclasses
import os
from pathlib import Path
from typing import Any

import numpy as np

from hwemu.codes.code import Code, from_edges
from hwemu.codes.columns import Columns, select_columns
from hwemu.codes.construct import PREFIX, regular_code
from hwemu.codes.formats.arrays import read_array
from hwemu.codes.formats.recognize import FORMATS, read_file
from hwemu.codes.lifting import Base, Lifting
from hwemu.errors import InputError, check_choice

CodeLike = Any
"""A `Code`, a file's path, `regular:DV,DC,N`, or a NumPy or SciPy matrix."""


def load_code(
    source: CodeLike,
    *,
    lift: int | None = None,
    puncture: Columns | None = None,
    shorten: Columns | None = None,
    base_rows: int | None = None,
    base_columns: int | None = None,
    shift_rule: str | None = None,
    base_lift: int | None = None,
    shift_left: bool = False,
    transpose: bool | None = None,
    variable: str | None = None,
    format: str | None = None,
) -> Code:
    """The code in a file of any known format, the one that `regular:DV,DC,N[,SEED]` builds, or a matrix.

    A base matrix is lifted by `lift`, after keeping its first `base_rows` and `base_columns`. Shifts go right unless
    `shift_left`; `shift_rule` is `modulo`, or `floor` for floor(s · lift / base_lift). `puncture` and `shorten` take
    columns, or text such as `"0:2Z"`. A file with more rows than columns is transposed unless `transpose` is False.
    `variable` picks a matrix in a `.mat` or `.npz` file, and `format` settles what an ambiguous text file is.

    >>> load_code("regular:3,6,96").k
    48
    >>> load_code([[0, 1, 2, -1], [2, -1, 0, 0]], lift=3, puncture="0:Z").rate
    0.6666666666666666
    """
    lifting = Lifting(lift, base_rows, base_columns, shift_rule, base_lift, shift_left)
    if format is not None:
        check_choice("format", format, FORMATS)
    if isinstance(source, os.PathLike) or (isinstance(source, str) and not source.startswith(PREFIX)):
        try:
            code = _lifted(read_file(Path(source), lift, variable, format), lifting)
        except InputError as error:
            raise InputError(f"{source}: {error}") from None
        code = dataclasses.replace(code, name=Path(source).name)
        if transpose is None and code.m > code.n and code.lift is None:
            note = f"stored with {code.m} rows and {code.n} columns, so read transposed (--no-transpose keeps it)"
            code, transpose = dataclasses.replace(code, notes=(*code.notes, note)), True
    elif variable is not None or format is not None:
        raise InputError("--variable and --code-format apply only to a file")
    elif isinstance(source, str):
        lifting.check_unused()
        code = dataclasses.replace(regular_code(source), name=source)
    else:
        code = _lifted(source if isinstance(source, Code) else read_array(source, shifts=lift is not None), lifting)
    if transpose:
        if len(code.punctured) or len(code.shortened):
            raise InputError("a matrix with punctured or shortened columns cannot be transposed")
        flipped = from_edges(code.n, code.m, code.columns, code.rows)
        code = dataclasses.replace(flipped, name=code.name, lift=code.lift, notes=code.notes)
    return _with_unsent(code, puncture, shorten)


def _lifted(matrix: Code | Base, lifting: Lifting) -> Code:
    if isinstance(matrix, Base):
        return lifting.expand(matrix)
    lifting.check_unused()
    return matrix


def _with_unsent(code: Code, puncture: Columns | None, shorten: Columns | None) -> Code:
    if puncture is not None:
        more = select_columns("puncture", puncture, code.n, code.lift)
        code = dataclasses.replace(code, punctured=np.union1d(code.punctured, more))
    if shorten is not None:
        more = select_columns("shorten", shorten, code.n, code.lift)
        code = dataclasses.replace(code, shortened=np.union1d(code.shortened, more))
    if len(code.shortened) and len(both := np.intersect1d(code.punctured, code.shortened)):
        raise InputError(f"column {both[0]} is both punctured and shortened")
    if not code.sent:
        raise InputError("every column is punctured or shortened, so nothing would be sent")
    return code
