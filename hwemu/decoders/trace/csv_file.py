"""A trace as CSV: a line for every word of every iteration, and for every fault."""

from collections import defaultdict

import numpy as np

from hwemu.decoders.trace import BY_COLUMN, Recording, Run
from hwemu.files import StrPath, replacing
from hwemu.logic.planes import Array
from hwemu.words import Encoding

HEADER = ("frame", "iteration", "kind", "row", "column", "value")


def write_trace(path: StrPath, run: Run) -> None:
    """Write every word of every iteration as CSV, with the columns `frame,iteration,kind,row,column,value`.

    An iteration's faults come first, and then its words as they arise.

    Args:
        path: The file to write.
        run: The decoder and its frames.

    Raises:
        InputError: The file cannot be written, or a frame has too many messages to record.

    ```python
    write_trace("trace.csv", Run(decoder, gamma, frames=[7]))
    ```
    """
    code = run.decoder.code
    edges = np.array([b"%d,%d," % edge for edge in zip(code.rows.tolist(), code.columns.tolist())])
    columns = np.array([b",%d," % column for column in range(code.n)])
    with replacing(path) as scratch, scratch.open("wb") as file:
        file.write(",".join(HEADER).encode() + b"\n")
        for recording in run.recordings():
            faults = _fault_lines(recording)
            for iteration in range(recording.iterations + 1):
                file.write("".join(faults[iteration]).encode())
                for kind, encoding in run.encodings.items():
                    if iteration in run.times(kind, recording.iterations):
                        start = f"{recording.frame},{iteration},{kind},".encode()
                        values = _texts(encoding, recording.words[kind][iteration])
                        file.write(_lines(start, columns if kind in BY_COLUMN else edges, values))


def _texts(encoding: Encoding, patterns: Array) -> Array:
    different, index = np.unique(patterns, return_inverse=True)
    return np.array([f"{encoding.text(pattern)}\n".encode() for pattern in different.tolist()])[index]


def _lines(start: bytes, places: Array, values: Array) -> bytes:
    """The parts are laid out at a fixed width, and their NUL padding dropped in one pass."""
    lines = np.empty(len(places), [("start", f"S{len(start)}"), ("place", places.dtype), ("value", values.dtype)])
    lines["start"] = start
    lines["place"] = places
    lines["value"] = values
    return lines.tobytes().translate(None, b"\0")


def _fault_lines(recording: Recording) -> dict[int, list[str]]:
    code = recording.decoder.code
    lines = defaultdict(list)
    for faults in recording.faults():
        port = faults.port
        for iteration, node, pattern in zip(
            faults.iterations.tolist(), faults.nodes.tolist(), faults.patterns.tolist()
        ):
            place = f"{node}," if faults.site == "row" else f",{node}"
            if faults.site == "edge":
                place = f"{code.rows[node]},{code.columns[node]}"
            lines[iteration].append(f"{recording.frame},{iteration},{port.name},{place},{port.text(pattern)}\n")
    return lines
