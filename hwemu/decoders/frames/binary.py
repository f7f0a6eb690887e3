"""Frames that are not text: `.npy`, and raw numbers of a given type."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from hwemu.decoders.frames.cells import Cells
from hwemu.decoders.frames.reading import Reading
from hwemu.decoders.frames.values import cell_values
from hwemu.errors import InputError, shown
from hwemu.files import text_encoding
from hwemu.logic.planes import Array
from hwemu.tables import Rows

_TYPES = ("int8", "uint8", "int16", "uint16", "int32", "uint32", "int64", "uint64", "float16", "float32", "float64")
_C_NAMES = {"float": "float32", "double": "float64"}
_SAMPLED = 4096
_BLOCK = 1 << 18


def is_binary(head: bytes) -> bool:
    """Whether a file that starts with these bytes is not text in any encoding."""
    text = head.decode(text_encoding(head), errors="replace")
    return 4 * len(re.findall(r"[^\t\n\r -~]", text)) > len(text) or bool(re.search("[\x01-\x08]", text))


def needs_dtype(reading: Reading, size: int) -> InputError:
    fitting = [
        name
        for name in ("int8", "int16", "float32", "float64")
        if any(size % (length * np.dtype(name).itemsize) == 0 for length in reading.lengths)
    ]
    options = f", of which its size fits {' or '.join(fitting)}" if fitting else ", such as int8 or float32"
    return InputError(f"{reading.file} is not text; if it holds raw numbers, give their --dtype{options}")


def npy_values(reading: Reading, path: Path) -> Array:
    reading.refuse_options("a .npy file", "dtype", "labels", "column", "decimal_comma")
    try:
        array = np.load(path, mmap_mode="r", allow_pickle=False)
    except Exception as error:  # on a damaged header NumPy passes on whatever Python's own parser raises
        has_objects = "bjects" in str(error)
        cause = "it holds Python objects, which are never loaded" if has_objects else f"it is damaged ({error})"
        raise InputError(f"cannot read {reading.file}: {cause}") from None
    if array.dtype.kind not in "biuf":
        raise InputError(f"{reading.file} holds {array.dtype} values, but frames are real numbers")
    if array.ndim not in (1, 2) or not array.size:
        raise InputError(f"{reading.file} has the shape {array.shape}, but frames need a row each")
    if rest := path.stat().st_size - array.offset - array.nbytes:
        reading.warn(f"the {rest} bytes after the first array are skipped")
    return _values(reading, array.reshape(len(array), -1))


def raw_values(reading: Reading, path: Path, head: bytes) -> Array:
    """A column of the numbers in a file without a header."""
    reading.refuse_options("raw numbers", "labels", "column", "decimal_comma")
    dtype = _dtype(reading.dtype or "")
    size = path.stat().st_size
    if not size:
        raise InputError(f"{reading.file} is empty")
    if head.startswith(b"\x1f\x8b\x08"):
        raise InputError(f"{reading.file} is compressed; unpack it, or pipe it through zcat")
    if re.fullmatch(rb"[-+.,;\s0-9a-fA-F]{8,}", head) and re.search(rb"\d[\s,;]+-?\d", head):
        raise InputError(f"{reading.file} is text, so --dtype does not apply")
    if size % dtype.itemsize:
        raise InputError(f"{reading.file} has {size} bytes, which is no whole number of {reading.dtype} values")
    array = np.memmap(path, dtype, mode="r")
    if other := _likelier_type(np.array(array[:_SAMPLED])):
        reading.warn(f"the bytes look more like {other} than {reading.dtype}; check --dtype")
    return _values(reading, array[:, None])


def _dtype(name: str) -> np.dtype[np.generic]:
    """Little-endian, unless the name ends in `be`."""
    stem = re.sub("[-_]?[bl]e$", "", name) if name != "double" else name
    stem = _C_NAMES.get(stem, stem)
    if stem not in _TYPES:
        raise InputError(f"dtype must be one of {', '.join(_TYPES)}, with be after it if big-endian; not {shown(name)}")
    return np.dtype(stem).newbyteorder(">" if name.endswith("be") else "<")


def _likelier_type(array: Array) -> str | None:
    """Raw bytes can be read as any type without an error, so the values must show a wrong one."""

    def ordinary(reals: Array) -> bool:
        with np.errstate(invalid="ignore"):
            sizes = np.abs(reals[reals != 0].astype(np.float64))
        return bool(np.all(((sizes > 1e-9) & (sizes < 1e6)) | np.isinf(sizes)))

    data = array.tobytes()
    if array.dtype.kind == "f":
        # The low half of a float64 that is a whole number, or was once quantized, is 0.
        is_odd = not ordinary(array) or (array.any() and not array[::2].any())
        if array.itemsize == 4 and len(data) % 8 == 0 and is_odd and ordinary(np.frombuffer(data, "<f8")):
            return "float64"
        return None if ordinary(array) else "another type or byte order"
    for name in ("float32", "float64"):
        reals = np.frombuffer(data, name, len(data) // np.dtype(name).itemsize)
        if len(np.unique(reals)) >= 4 and ordinary(reals):
            return name
    for size in (4, 2):
        wide = np.frombuffer(data, f"<i{size}", len(data) // size)
        if size > array.itemsize and len(np.unique(wide)) >= 4 and np.abs(wide.astype(np.int64)).max() <= 128:
            return f"int{8 * size}"
    return None


def _values(reading: Reading, array: Array) -> Array:
    reading.check_size(array.size)
    if not reading.wants_patterns:
        with np.errstate(invalid="ignore"):
            return np.array(array, np.float64)
    if array.dtype.kind in "fb":
        with np.errstate(invalid="ignore"):
            whole = array.astype(np.int64)
        if reading.packed or not np.array_equal(array, whole):
            raise InputError(f"{reading.file} has {array.dtype} values that are no bit patterns; leave out the radix")
        array = whole
    if reading.packed or reading.value_bits:
        array = array.view(array.dtype.str.replace("i", "u"))
    elif array.min() < 0:
        raise InputError(f"{reading.file} has negative values, which are not bit patterns; leave out the radix")
    flat = array.reshape(-1, 1)

    def blocks() -> Iterator[Rows]:
        for start in range(0, len(flat), _BLOCK):
            part = flat[start : start + _BLOCK]
            yield Rows(reading.file, ["it"], start + np.arange(len(part)), part.astype("S"), "value")

    as_patterns = replace(reading, radix="unsigned")
    values = cell_values(as_patterns, Cells(blocks, width=8 * array.itemsize if reading.packed else None))
    return values if reading.packed else values.reshape(array.shape)
