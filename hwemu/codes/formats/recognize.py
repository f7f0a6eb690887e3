"""Which reader a file needs, judged by its content."""

import contextlib
import gzip
import io
import re
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from hwemu.codes.code import Code
from hwemu.codes.formats import matlab, matrix_market, numpy_files, octave, pairs, pchk, rom
from hwemu.codes.formats.arrays import read_array
from hwemu.codes.formats.layouts import nr_table
from hwemu.codes.formats.layouts.judge import marked_layout, noted, read_table
from hwemu.codes.formats.layouts.sections import read_sections
from hwemu.codes.formats.request import Request
from hwemu.codes.formats.text.cells import Cells
from hwemu.codes.formats.text.lines import Lines, read_lines
from hwemu.codes.formats.text.source import Source
from hwemu.codes.formats.text.words import Words
from hwemu.codes.lifting import Base
from hwemu.errors import InputError
from hwemu.files import text_encoding
from hwemu.files.reading import source_path
from hwemu.tables.memory import memory_kind

MAX_BYTES = 512 << 20


def read_file(path: Path, request: Request) -> Code | Base:
    """H or a base matrix, with a note of whatever was skipped or assumed. Raises `InputError` otherwise."""
    data = _contents(path)
    if matlab.is_mat(data):
        return _read_stored(*matlab.read_mat(data, request.variable, MAX_BYTES), request)
    if data.startswith(numpy_files.ZIP_MARK):
        return _read_stored(*numpy_files.read_npz(data, request.variable, MAX_BYTES), request)
    if data.startswith(numpy_files.NPY_MARK):
        _check_no_variable(request)
        return _read_stored(numpy_files.read_npy(data), (), request)
    if data.startswith(pchk.MARK):
        _check_no_variable(request)
        return pchk.read_pchk(data)
    text = data.decode(text_encoding(data), errors="replace").replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        raise InputError("it is neither text nor a .mat, .npy, .npz or .pchk file")
    return _read_text(path, text, request)


def _read_text(path: Path, text: str, request: Request) -> Code | Base:
    if matrix_market.BANNER.search(text[:1000]):
        _check_no_variable(request)
        return matrix_market.read_matrix_market(text)
    if octave.MARK.search(text[:1000]):
        return _read_stored(*octave.read_octave(text, request.variable), request)
    if memory_kind(path, text) and not _is_plain_table(text, request):
        return _read_image(path, text, request)
    is_printed = request.format in (None, "5g") and nr_table.is_printed_table(text, certain=request.format == "5g")
    source = Source(text)
    cells = Cells(request.radix, {request.empty_block: -1} if isinstance(request.empty_block, str) else None)
    if source.literals:
        if pairs.is_pair(request.variable):
            return pairs.read_pair(source, request, cells)
        found = source.read(request, cells)
        pairs.check_alone(found, source, request, cells)
        return read_table(*rom.read_rom(found, request)) if isinstance(found, Words) else read_table(found, request)
    if request.order is not None or (request.format, request.radix) == ("dense", "hex"):
        return _read_image(path, text, request)
    if is_printed:
        _check_no_variable(request)
        return nr_table.read_nr_table(nr_table.printed_lines(text), request.lift)
    return read_sections(read_lines(text, cells), request)


def _read_image(path: Path, text: str, request: Request) -> Code | Base:
    _check_no_variable(request)
    return read_table(*rom.read_rom(rom.read_image(path, text, request), request))


def _is_plain_table(text: str, request: Request) -> bool:
    """Whether a file with the suffix of a memory image has a layout that no ROM would have by chance."""
    if request.radix is None and not re.search("[@=:]", text):
        with contextlib.suppress(InputError):
            lines = read_lines(text, Cells())
            if not lines.titles and not lines.bit_strings and lines.width != 1:
                if lines.values.min() < 0:
                    return True
                if marked_layout(lines, request) in ("alist", "qc") and lines.width is None:
                    read_table(lines, request)
                    return True
    return False


def _read_stored(matrix: Any, notes: tuple[str, ...], request: Request) -> Code | Base:
    """An array from a file. One of whole numbers may be any table: of shifts, of edges, or of 5G."""
    if isinstance(matrix, Code):
        return noted(matrix, notes)
    is_table = isinstance(matrix, np.ndarray) and (request.lift or request.format not in (None, "alist", "dense"))
    found = read_array(matrix, shifts=bool(is_table))
    if isinstance(found, Code) and not (is_table and request.format == "qc"):
        return noted(found, notes)
    try:
        return read_table(Lines.of(matrix, notes=notes), request)
    except InputError as error:
        raise InputError(re.sub(r"^line (?=\d)", "row ", str(error))) from None


def _check_no_variable(request: Request) -> None:
    if request.variable is not None:
        raise InputError("--variable applies only to a file that names its matrices, or holds several")


def _contents(path: Path) -> bytes:
    try:
        path = source_path(path)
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
