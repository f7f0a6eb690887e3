"""The numbers in a file of frames, whatever its kind, cut into frames of a code's length."""

import numpy as np

from hwemu.decoders.frames.binary import is_binary, needs_dtype, npy_values, raw_values
from hwemu.decoders.frames.bit_strings import bit_strings
from hwemu.decoders.frames.literal import is_literal, literal_values
from hwemu.decoders.frames.memory import memory_values, read_image
from hwemu.decoders.frames.packed import packed_frames
from hwemu.decoders.frames.reading import Reading
from hwemu.decoders.frames.table import table_values
from hwemu.errors import InputError
from hwemu.logic.planes import Array
from hwemu.tables.memory import memory_kind
from hwemu.tables.memory.readmem import ForeignText
from hwemu.tables.text import TextFile

_OTHER_FORMATS = (b"PK\3\4", b"MATLAB", b"\x89HDF", b"\x80\x02", b"\x80\x03", b"\x80\x04\x95", b"\x80\x05\x95")


def read_values(reading: Reading) -> Array:
    """Real numbers, with a row for each frame."""
    values = _file_values(reading, TextFile(reading.file))
    try:
        frames = packed_frames(reading, values) if reading.packed else _framed(reading, values)
    except InputError as error:  # what was skipped may be why the length is wrong
        raise InputError("".join([str(error), *(f" (also, {text})" for text in reading.warnings[:1])])) from None
    for frame, place in np.argwhere(np.isnan(frames))[:1]:
        raise InputError(f"{reading.file}: value {place} of frame {frame} is NaN, not a number")
    return frames


def _file_values(reading: Reading, file: TextFile) -> Array:
    if file.head.startswith(b"\x93NUMPY"):
        return npy_values(reading, file.path)
    if reading.dtype and not file.head.startswith(b"MATLAB"):
        return raw_values(reading, file.path, file.head)
    if file.head.startswith(_OTHER_FORMATS):
        raise InputError(f"{reading.file} is not text or .npy; save the frames with numpy.save, or as CSV")
    try:
        return _text_values(reading, file)
    except InputError:
        if is_binary(file.head) and not file.is_gzip:
            raise needs_dtype(reading, file.path.stat().st_size) from None
        raise


def _text_values(reading: Reading, file: TextFile) -> Array:
    start = file.start()
    if memory_kind("", start):
        return memory_values(reading, read_image(file))
    if is_literal(start):
        return literal_values(reading, file)
    by_name = memory_kind(reading.file, start) is not None
    if (bits := bit_strings(reading, file, by_name)) is not None:
        return bits
    if not by_name and "/*" not in start:
        return table_values(reading, file)
    try:
        image = read_image(file)
    except ForeignText:  # a table of samples, or one with a title, may be called .mem too
        return table_values(reading, file, is_memory=by_name)
    return memory_values(reading, image, is_memory=by_name)


def _framed(reading: Reading, values: Array) -> Array:
    rows, columns = values.shape
    if reading.layout == "columns":
        values = values.T
    elif reading.layout == "stream" or (reading.layout is None and columns == 1):
        values = values.reshape(-1, _stream_length(reading, values.size))
    elif reading.layout is None and rows == columns > 2 and not np.array_equal(values, values.T):
        reading.warn("each row is read as a frame, but each column may be one; give --layout rows or --layout columns")
    if values.shape[1] not in reading.lengths:
        raise reading.wrong_length(values.shape[1], hint="" if reading.layout else _hint(reading, rows, columns))
    return values


def _stream_length(reading: Reading, size: int) -> int:
    fitting = [size] if size in reading.lengths else [length for length in reading.lengths if size % length == 0]
    if not fitting:
        raise InputError(f"{reading.file} has {size} values, which is no whole number of frames of {reading.needed}")
    if len(fitting) > 1:
        choice = " or ".join(f"--frame-length {length}" for length in fitting)
        raise InputError(f"{reading.file} has {size} values, which may be frames of {reading.needed}; give {choice}")
    return fitting[0]


def _hint(reading: Reading, rows: int, columns: int) -> str:
    """Every layout that would fit, each with what it assumes."""
    hints = []
    if rows in reading.lengths:
        hints.append("if each column is a frame, give --layout columns")
    if columns - 1 in reading.lengths:
        hints.append("if the first column is only a label, give --labels column")
    elif any(rows * columns % n == 0 and (columns % n == 0 or n % columns == 0) for n in reading.lengths):
        hints.append("if the values simply follow one another, row after row, give --layout stream")
    return "".join(f"; {hint}" for hint in hints)
