"""`load_code`: a code from a file, a name or a matrix."""

import dataclasses
import os
from pathlib import Path
from typing import Any

import numpy as np

from hwemu.codes import standards
from hwemu.codes.code import Code, transposed
from hwemu.codes.columns import Columns, select_columns
from hwemu.codes.construct import PREFIX, regular_code
from hwemu.codes.formats.arrays import read_array
from hwemu.codes.formats.layouts.judge import noted
from hwemu.codes.formats.recognize import read_file
from hwemu.codes.formats.request import Request
from hwemu.codes.formats.text.cells import Cells
from hwemu.codes.lifting import Base, Lifting, from_circulants
from hwemu.codes.standards import nr
from hwemu.errors import InputError

CodeLike = Any
"""A `Code`, a file's path, a name such as `wifi:648,1/2` or `regular:3,6,96`, or a NumPy or SciPy matrix."""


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
    length: int | None = None,
    empty_block: int | str | None = None,
    shift_offset: int | None = None,
    labels: str | None = None,
    radix: str | None = None,
    order: str | None = None,
) -> Code:
    """Load a code from a file of any known format, from its name, or from a matrix.

    The names are `nr:BG,Z[,ROWS]`, `wifi:N,RATE`, `wimax:N,RATE`, `dvbs2:N,RATE`, `ccsds:K,RATE` and
    `regular:DV,DC,N[,SEED]`.

    The arguments from `variable` on settle what a file leaves open. An error names the one that is needed.

    Args:
        source: A path, a name, a matrix or a `Code`.
        lift: The size of the blocks by which a base matrix is lifted.
        puncture: The columns that are not sent, as numbers or as text such as `"0:2Z"`.
        shorten: The columns that are known to be 0, in the same form.
        base_rows: Keep only this many rows of the base matrix.
        base_columns: Keep only this many columns of the base matrix.
        shift_rule: How a shift s fits the lift: `modulo`, or `floor` for floor(s · lift / base_lift).
        base_lift: The lift for which the shifts were written.
        shift_left: Shift the identity to the left, not to the right.
        transpose: Whether to transpose H. By default, a file with more rows than columns is transposed.
        variable: Which of a file's several matrices to take.
        format: The name of the file's layout.
        length: The number of columns.
        empty_block: What stands for a block of zeros.
        shift_offset: What stands for the identity block.
        labels: Whether the `top` line, the `left` column, `both` or `none` are labels.
        radix: `decimal`, `hex` or `binary`.
        order: `written` or `reversed`, for the bits of a ROM's words and for a descending Verilog range.

    Returns:
        The code. Its `notes` list whatever was skipped or assumed.

    Raises:
        InputError: The source cannot be read for certain, or an argument does not apply to it.

    >>> load_code("regular:3,6,96").k
    48
    >>> load_code([[0, 1, 2, -1], [2, -1, 0, 0]], lift=3, puncture="0:Z").rate
    0.6666666666666666
    """
    lifting = Lifting(lift, base_rows, base_columns, shift_rule, base_lift, shift_left)
    mark = _mark(empty_block, radix)
    request = Request(lifting.lift, transpose, variable, format, length, mark, shift_offset, labels, radix, order)
    is_file = isinstance(source, os.PathLike) or (isinstance(source, str) and not is_name(source))
    if is_file:
        try:
            code = _from_file(Path(source), request, lifting)
        except InputError as error:
            raise InputError(f"{source}: {error}") from None
    elif request != Request(lifting.lift, transpose):
        raise InputError("--variable, --code-format and the other options for reading apply only to a file")
    elif isinstance(source, str) and standards.is_standard(source):
        code = dataclasses.replace(_cut(standards.standard_code(source), lifting), name=source)
    elif isinstance(source, str):
        lifting.check_unused()
        code = dataclasses.replace(regular_code(source), name=source)
    else:
        code = _lifted(source if isinstance(source, Code) else read_array(source, shifts=lift is not None), lifting)
    code = _with_unsent(transposed(code) if transpose and not is_file else code, puncture, shorten)
    return noted(code, nr.remarks(code)) if is_file else code


def _mark(empty_block: int | str | None, radix: str | None) -> int | str | None:
    """A number such as `"0xFF"` as that number. A word stays as it is."""
    if not isinstance(empty_block, str):
        return empty_block
    cells = Cells(radix)
    try:
        number = cells[empty_block]
    except InputError:
        return empty_block
    return empty_block if cells.nothing else number


def _from_file(path: Path, request: Request, lifting: Lifting) -> Code:
    found = read_file(path, request)
    if isinstance(found, Code) and (request.empty_block is not None or request.shift_offset):
        raise InputError("--empty-block and --shift-offset apply to a base matrix of shifts, and this is H itself")
    code = _lifted(found, lifting)
    notes = code.notes
    if request.transpose is None and code.m > code.n and code.lift is None:
        notes += (f"stored with {code.m} rows and {code.n} columns, so read transposed (--no-transpose keeps it)",)
        code = transposed(code)
    elif request.transpose:
        code = transposed(code)
    if request.length not in (None, code.n) and lifting.base_columns is None:
        raise InputError(f"the code has {code.n} columns, but --length is {request.length}")
    for name, degrees in (("rows", code.row_degrees), ("columns", code.column_degrees)):
        if not degrees.all() and not (lifting.base_rows or lifting.base_columns):
            notes += (f"{np.count_nonzero(degrees == 0)} of its {name} have no ones; the first is {degrees.argmin()}",)
    return dataclasses.replace(code, name=path.name, notes=notes)


def is_name(source: str) -> bool:
    """Whether this CODE names a built or a standard code, and not a file."""
    return source.startswith(PREFIX) or (standards.is_standard(source) and not os.path.isfile(source))  # noqa: PTH113


def _cut(code: Code, lifting: Lifting) -> Code:
    """A standard code with only its first base rows and columns, or with its circulants shifted left."""
    if lifting in (Lifting(), Lifting(code.lift)):
        return code
    if code.lift is None or code.circulants is None or code.encoder_checks:
        raise InputError("the options of a base matrix do not apply to this standard code")
    if lifting.lift not in (None, code.lift) or lifting.shift_rule:
        raise InputError(f"the name fixes Z = {code.lift} and the shifts: leave out --lift and --shift-rule")
    width = code.n // code.lift
    shifts = from_circulants(code.m // code.lift, width, code.circulants)
    sent = ~np.isin(np.arange(width), code.punctured // code.lift)
    return lifting.expand(Base(shifts, code.lift, sent, code.notes))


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
