"""The numbers in a file of frames, however it was saved, cut into frames of a code's length."""

from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from hwemu.decoders.frames_text import check_size, face_values, listed, read_text_values, wrong_length
from hwemu.errors import InputError, check_choice
from hwemu.files import StrPath
from hwemu.logic.planes import Array
from hwemu.tables.radix import readings
from hwemu.words import Encoding

LAYOUTS = ("rows", "columns", "stream")


def read_values(
    path: StrPath,
    lengths: Sequence[int],
    words: Encoding | None,
    radix: str | None,
    layout: str | None,
    warn: Callable[[str], None],
) -> Array:
    """Real numbers, with a row for each frame of one of these lengths. With `words`, text may hold their patterns."""
    if layout is not None:
        check_choice("layout", layout, LAYOUTS)
    if radix is not None and readings(radix) != ["signed"] and words is None:
        raise InputError("a radix applies to quantized values only")
    head = _head(path)
    if head.startswith(b"\x93NUMPY"):
        return _framed(path, _array(path, words, radix), lengths, layout)
    if head.startswith((b"PK\3\4", b"MATLAB", b"\x80")):
        raise InputError(f"{path} is not text or .npy; save the frames with numpy.save, or as CSV")
    return _framed(path, read_text_values(path, lengths, words, radix, layout, warn), lengths, layout)


def _head(path: StrPath) -> bytes:
    """Nothing for a pipe, which can be read only once."""
    if not Path(path).is_file():
        return b""
    with Path(path).open("rb") as file:
        return file.read(8)


def _array(path: StrPath, words: Encoding | None, radix: str | None) -> Array:
    try:
        array = np.load(path, mmap_mode="r", allow_pickle=False)
    except Exception as error:  # on a damaged header NumPy passes on whatever Python's own parser raises
        cause = (
            "it holds Python objects, which are never loaded" if "bjects" in str(error) else f"it is damaged ({error})"
        )
        raise InputError(f"cannot read {path}: {cause}") from None
    if array.dtype.kind not in "biuf":
        raise InputError(f"{path} holds {array.dtype} values, but frames are real numbers")
    if array.ndim not in (1, 2) or not array.size:
        raise InputError(f"{path} has the shape {array.shape}, but frames need a row each")
    check_size(path, array.size)
    values = np.array(array, np.float64).reshape(len(array), -1)
    if words is None or radix is None or readings(radix) == ["signed"]:
        return values
    if not np.array_equal(values, np.clip(np.floor(values), 0, (1 << words.width) - 1)):
        raise InputError(f"{path} has values that are not patterns of {words.width} bits; leave out the radix")
    return face_values(words, values.astype(np.int64))


def _framed(path: StrPath, values: Array, lengths: Sequence[int], layout: str | None) -> Array:
    rows, columns = values.shape
    if layout == "columns":
        values = values.T
    elif layout == "stream" or (layout is None and columns == 1):
        fitting = [values.size] if values.size in lengths else [n for n in lengths if values.size % n == 0]
        if not fitting:
            raise InputError(
                f"{path} has {values.size} values, which is no whole number of frames of {listed(lengths)}"
            )
        if len(fitting) > 1:
            raise InputError(
                f"{path} has {values.size} values, which may be frames of {listed(lengths)}; give each a row"
            )
        values = values.reshape(-1, fitting[0])
    if values.shape[1] not in lengths:
        hint = "; if each column is a frame, give --layout columns" if rows in lengths else ""
        if not hint and any(values.size % n == 0 and (columns % n == 0 or n % columns == 0) for n in lengths):
            hint = "; if the values simply follow one another, give --layout stream"
        raise wrong_length(path, values.shape[1], lengths, hint if layout is None else "")
    for frame, place in np.argwhere(np.isnan(values))[:1]:
        raise InputError(f"{path}: value {place} of frame {frame} is NaN")
    return values
