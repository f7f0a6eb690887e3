"""`.npy`, `.npz`, and the `.npz` of `scipy.sparse.save_npz`. Nothing is ever unpickled."""

import contextlib
import io
import math
import tokenize
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from hwemu.codes.formats.choice import choose_array
from hwemu.codes.matrix import check_size
from hwemu.codes.sparse import Array
from hwemu.errors import InputError

NPY_MARK = b"\x93NUMPY"
ZIP_MARK = b"PK\x03\x04"

_DAMAGE = (ValueError, TypeError, KeyError, IndexError, AttributeError, OverflowError, EOFError, OSError, SyntaxError)
_ZIP_DAMAGE = (zipfile.BadZipFile, zlib.error, RuntimeError, tokenize.TokenError)


@contextlib.contextmanager
def _reading(kind: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except InputError:
        raise
    except (*_DAMAGE, *_ZIP_DAMAGE) as error:
        raise InputError(f"the {kind} file is damaged: {str(error)[:100]}") from None


def read_npy(data: bytes) -> Array:
    with _reading(".npy"):
        stream = io.BytesIO(data)
        old = np.lib.format.read_magic(stream) == (1, 0)
        shape, by_column, dtype = (np.lib.format.read_array_header_1_0 if old else np.lib.format.read_array_header_2_0)(
            stream
        )
        if dtype.hasobject:
            raise InputError("it holds pickled objects, which are never loaded: use scipy.sparse.save_npz")
        if math.prod(shape) * dtype.itemsize != len(data) - stream.tell():
            raise InputError(f"an array of shape {shape} is cut short, or its header is damaged")
        return np.frombuffer(data, dtype, offset=stream.tell()).reshape(shape, order="F" if by_column else "C")


def read_arrays(data: bytes, limit: int) -> dict[str, Array]:
    with _reading(".npz"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = [member for member in archive.infolist() if member.filename.endswith(".npy")]
        if not members:
            raise InputError("it is a zip archive without NumPy arrays; save a spreadsheet as CSV")
        if sum(member.file_size for member in members) > limit:
            raise InputError(f"unpacked, it is larger than the limit of {limit >> 20} MB")
        return {member.filename[:-4]: read_npy(archive.read(member)) for member in members}


def read_npz(data: bytes, variable: str | None, limit: int) -> tuple[Any, tuple[str, ...]]:
    """The chosen NumPy or SciPy matrix, and notes."""
    arrays = read_arrays(data, limit)
    with _reading(".npz"):
        if not {"format", "shape", "data"} <= arrays.keys():
            name, notes = choose_array({name: array.shape for name, array in arrays.items()}, variable)
            return arrays[name], notes

        from scipy.sparse import load_npz

        check_size(*arrays["shape"].tolist())
        matrix: Any = load_npz(io.BytesIO(data))
        if hasattr(matrix, "check_format"):
            matrix.check_format(full_check=True)
        return matrix.tocoo(), ()
