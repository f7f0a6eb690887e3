"""MATLAB's `.mat`, versions 5 to 7: its numeric and sparse matrices, also within structs, cells and stacks.

`scipy.io.loadmat` reads them. It can take the interpreter down on a damaged file, and allocates whatever a header says.
So it runs in a process of its own, with limits on time and memory: `child.py`.
"""

import io
import os
import struct
import subprocess
import sys
import zlib
from typing import Any

import numpy as np

from hwemu.errors import InputError

REFUSED = 3
"""The exit status with which the child says that its output is an error message."""
_HEADER = 128
_COMPRESSED = 15
_SECONDS = 300
_PIECE = 1 << 12


def is_mat(data: bytes) -> bool:
    return data.startswith(b"MATLAB ") and (b"MAT-file" in data[:24] or data[126:128] in (b"IM", b"MI"))


def read_mat(data: bytes, variable: str | None, limit: int) -> tuple[Any, tuple[str, ...]]:
    """The chosen NumPy or SciPy matrix, and notes. Unpacked, the file may have `limit` bytes."""
    if data.startswith(b"MATLAB 7.3"):
        raise InputError("a version 7.3 .mat file is not read: save it with -v7")
    if data[126:128] not in (b"IM", b"MI"):
        raise InputError("the .mat file is cut short, or its header is damaged")
    size = _unpacked_size(data, limit)
    command = [sys.executable, "-P", "-m", f"{__name__}.child", str(size), *([] if variable is None else [variable])]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"}
    try:
        child = subprocess.run(command, input=data, capture_output=True, env=environment, timeout=_SECONDS)
    except subprocess.TimeoutExpired:
        raise InputError(f"the .mat file is damaged: reading it took more than {_SECONDS} s") from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot start the reader of .mat files: {error}") from None
    if child.returncode == REFUSED:
        raise InputError(child.stdout.decode(errors="replace"))
    if child.returncode:
        said = child.stderr.decode(errors="replace").strip().rpartition("\n")[2][:100]
        raise InputError(f"the .mat file is damaged: its reader stopped with {said or f'status {child.returncode}'}")
    arrays = np.load(io.BytesIO(child.stdout))
    notes = tuple(arrays["notes"].tolist())
    if "shape" not in arrays:
        return arrays["values"], notes

    from scipy.sparse import coo_array

    return coo_array((arrays["values"], (arrays["rows"], arrays["columns"])), tuple(arrays["shape"])), notes


def _unpacked_size(data: bytes, limit: int) -> int:
    """The bytes of all variables. Each has a tag of its type and size, and may be a zlib stream."""
    tag = struct.Struct("<II" if data[126:128] == b"IM" else ">II")
    total = 0
    at = _HEADER
    while at < len(data):
        kind, size = tag.unpack_from(data[at : at + tag.size].ljust(tag.size, b"\xff"))
        at += tag.size + size
        if at > len(data):
            raise InputError("the .mat file is cut short")
        total += _inflated_size(data[at - size : at], limit - total) if kind == _COMPRESSED else size
        if total > limit:
            raise InputError("unpacked, it is larger than the limit: save H as a sparse matrix")
    return total


def _inflated_size(packed: bytes, limit: int) -> int:
    unpacker = zlib.decompressobj()
    size = 0
    try:
        for at in range(0, len(packed), _PIECE):
            size += len(unpacker.decompress(packed[at : at + _PIECE]))
            if size > limit:
                break
    except zlib.error as error:
        raise InputError(f"the .mat file is damaged: {error}") from None
    return size
