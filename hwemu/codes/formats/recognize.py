"""Which reader a file needs, judged by its content."""

import dataclasses
import gzip
import io
import zlib
from pathlib import Path

from hwemu.codes.code import Code
from hwemu.codes.formats import matlab, matrix_market, nr_table, numpy_files, pchk, quasi_cyclic
from hwemu.codes.formats.alist import read_alist
from hwemu.codes.formats.arrays import read_array
from hwemu.codes.formats.dense import is_dense, read_dense
from hwemu.codes.formats.indices import read_indices
from hwemu.codes.formats.lines import Lines, read_lines
from hwemu.codes.lifting import Base
from hwemu.errors import InputError
from hwemu.files import text_encoding

FORMATS = ("alist", "qc", "5g", "dense", "indices")
"""The text formats that have no mark of their own, and that a user may have to name."""

MAX_BYTES = 512 << 20


def read_file(path: Path, lift: int | None, variable: str | None, format: str | None) -> Code | Base:
    data = _contents(path)
    if matlab.is_mat(data):
        return read_array(matlab.read_mat(data, variable, MAX_BYTES), shifts=lift is not None)
    if data.startswith(numpy_files.ZIP_MARK):
        return read_array(numpy_files.read_npz(data, variable, MAX_BYTES), shifts=lift is not None)
    if variable is not None:
        raise InputError("--variable applies only to a .mat or .npz file")
    if data.startswith(numpy_files.NPY_MARK):
        return read_array(numpy_files.read_npy(data), shifts=lift is not None)
    if data.startswith(pchk.MARK):
        return pchk.read_pchk(data)
    text = data.decode(text_encoding(data), errors="replace").replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        raise InputError("it is neither text nor a .mat, .npy, .npz or .pchk file")
    if matrix_market.BANNER.search(text[:1000]):
        return matrix_market.read_matrix_market(text)
    if format == "5g" or (format is None and nr_table.is_nr_table(text)):
        return nr_table.read_nr_table(text, lift)
    lines = read_lines(text)
    matrix = _read_numbers(lines, format or _format(lines, lift), certain=format is not None)
    return dataclasses.replace(matrix, notes=lines.notes + matrix.notes) if lines.notes else matrix


def _contents(path: Path) -> bytes:
    try:
        if path.stat().st_size > MAX_BYTES:
            raise InputError(f"it is larger than the limit of {MAX_BYTES >> 20} MB")
        with path.open("rb") as file:
            data = _limited(file)
        return _limited(gzip.GzipFile(fileobj=io.BytesIO(data))) if data.startswith(b"\x1f\x8b") else data
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise InputError("the gzip file is damaged or cut short") from None
    except FileNotFoundError:
        raise InputError(
            "there is no such file; a code is a file, or a name such as wifi:648,1/2 (see hwemu code --list)"
        ) from None
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror}") from None


def _limited(file: io.BufferedIOBase) -> bytes:
    pieces: list[bytes] = []
    while piece := file.read(1 << 20):
        pieces.append(piece)
        if len(pieces) > MAX_BYTES >> 20:
            raise InputError(f"it is larger than the limit of {MAX_BYTES >> 20} MB")
    return b"".join(pieces)


def _format(lines: Lines, lift: int | None) -> str:
    """A file that starts as an alist or a base matrix is held to it: a damaged one must not pass as indices."""
    first, second = [*lines.lengths[:2].tolist(), 0][:2]
    if lines.values.max() > 1 and first == 2 and second in (0, 1, 2):
        return "alist"
    if first == 3 and second == 2 and len(lines) > 2 and lines.lengths[2] in lines[0][:2]:
        return "alist"
    if lines.values.max() > 1 and quasi_cyclic.has_header(lines):
        return "qc"
    if _is_unbroken_alist(lines):
        return "alist"
    if lines.values.min() < 0 or (lift is not None and lines.values.max() > 1):
        return "qc"
    return "dense" if is_dense(lines) else "indices"


def _is_unbroken_alist(lines: Lines) -> bool:
    """Whether the numbers, however they are laid out in lines, start with an alist's sizes and degrees."""
    n, m, dv, dc = [*lines.values[:4].tolist(), 0, 0, 0][:4]
    columns, rows = lines.values[4 : 4 + max(n, 0)], lines.values[4 + max(n, 0) : 4 + max(n + m, 0)]
    if min(n, m, max(dv, dc)) < 2 or len(rows) != m:
        return False
    return bool((columns.max(), rows.max()) == (dv, dc))


def _read_numbers(lines: Lines, format: str, *, certain: bool) -> Code | Base:
    if format == "alist":
        return read_alist(lines)
    if format == "qc":
        return quasi_cyclic.read_quasi_cyclic(lines)
    return read_dense(lines) if format == "dense" else read_indices(lines, certain=certain)
