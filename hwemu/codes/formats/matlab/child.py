"""The process in which SciPy reads a `.mat` file: from standard input, to an `.npz` on standard output.

Its arguments are the unpacked size of the file, and the variable if one was asked for.
"""

import contextlib
import io
import re
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np
import scipy.io
import scipy.sparse

from hwemu.codes.formats.choice import choose_array
from hwemu.codes.formats.matlab import REFUSED
from hwemu.codes.matrix import check_size
from hwemu.errors import InputError

_BASE_MEMORY = 1 << 29
_COPIES = 4
_MOST_INNER = 1 << 11


def _limit_resources(size: int) -> None:
    """A damaged header must not take the machine's memory, nor a crash leave a core file."""
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_DATA, (_BASE_MEMORY + _COPIES * size,) * 2)


def _matrices(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    """Each matrix under the name that MATLAB has for it: `code.H`, `tables{2}` or `shifts(:,:,3)`."""
    is_numeric = isinstance(value, np.ndarray) and value.dtype.kind in "biufc"
    if is_numeric and value.ndim == 3 and value.shape[2] <= _MOST_INNER:
        for i in range(value.shape[2]):
            yield f"{name}(:,:,{i + 1})", value[:, :, i]
    elif is_numeric or scipy.sparse.issparse(value):
        yield name, value
    elif type(value) is np.ndarray and value.dtype == object and value.size <= _MOST_INNER:
        for i, cell in enumerate(value.ravel("F")):
            yield from _matrices(f"{name}{{{i + 1}}}", cell)
    elif type(value) is np.ndarray and value.dtype.names and value.size == 1:
        for field in value.dtype.names:
            yield from _matrices(f"{name}.{field}", value[field].item())


def _read(data: bytes, variable: str | None) -> dict[str, Any]:
    contents = scipy.io.loadmat(io.BytesIO(data))  # type: ignore[arg-type]
    found = dict(pair for name, value in contents.items() if name[:2] != "__" for pair in _matrices(name, value))
    shapes = {name: matrix.shape for name, matrix in found.items()}
    outermost = {name: shape for name, shape in shapes.items() if not re.search("[({]", name)}
    if variable is None and any(len(shape) == 2 and min(shape) > 1 for shape in outermost.values()):
        shapes = outermost  # what lies in cells and stacks beside a plain matrix has to be asked for
    name, notes = choose_array(shapes, variable)
    matrix = found[name]
    if matrix.dtype.kind == "c":
        raise InputError("the matrix is complex, not binary")
    if isinstance(matrix, np.ndarray):
        return {"values": matrix, "notes": notes}
    check_size(*matrix.shape)
    matrix.check_format(full_check=True)
    entries = matrix.tocoo()
    return {"values": entries.data, "rows": entries.row, "columns": entries.col, "shape": matrix.shape, "notes": notes}


def main(size: str, variable: str | None = None) -> int:
    _limit_resources(int(size))
    result = io.BytesIO()
    try:
        np.savez(result, **_read(sys.stdin.buffer.read(), variable))
    except Exception as error:  # SciPy raises a dozen kinds on a damaged file
        damage = f"the .mat file is damaged: {' '.join(str(error).split())[:100] or type(error).__name__}"
        sys.stdout.buffer.write((str(error) if isinstance(error, InputError) else damage).encode(errors="replace"))
        return REFUSED
    sys.stdout.buffer.write(result.getbuffer())
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
