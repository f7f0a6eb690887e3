"""A trace as a value change dump, for a waveform viewer. An iteration lasts 10 ns, and frames follow one another."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from vcd.writer import VCDWriter

from hwemu.decoders.trace import BY_COLUMN, Recording, Run, Site, fault_ports, site_of
from hwemu.errors import InputError
from hwemu.files import StrPath, replacing

MOST_SIGNALS = 1 << 21
_STEP = 10

_Wires = Mapping[tuple[str, Site, int], Any]
"""The wire of each fault, by its port, what its node is, and that node."""


def write_vcd(path: StrPath, run: Run) -> None:
    """Write every word of every iteration as a waveform.

    There is a scope for each row, with its edges' words, and one for each column. Faults are in their node's scope.

    Args:
        path: The file to write.
        run: The decoder and its frames.

    Raises:
        InputError: The file cannot be written, or the decoder has too many signals. `write_trace` takes more.

    ```python
    write_vcd("trace.vcd", Run(decoder, gamma, frames=[7]))
    ```
    """
    decoder = run.decoder
    code = run.decoder.code
    signals = sum(code.n if kind in BY_COLUMN else code.edges for kind in run.encodings)
    signals += sum(len(decoder.nodes[group]) for group, _ in fault_ports(decoder))
    if signals > MOST_SIGNALS:
        raise InputError(f"a VCD of {signals} signals is past the limit of {MOST_SIGNALS}; trace to CSV instead")
    with (
        replacing(path) as scratch,
        scratch.open("w", encoding="ascii", newline="\n") as file,
        VCDWriter(file, timescale="1 ns", date="", version="hwemu") as writer,
    ):

        def wire(site: Site, node: int, name: str, width: int, start: int | None = None) -> Any:
            if site == "edge":
                return wire("row", int(code.rows[node]), f"{name}_{code.columns[node]}", width, start)
            return writer.register_var(("decoder", f"{site}s", f"{site}_{node}"), name, "wire", width, start)

        frame, iteration = (writer.register_var("decoder", name, "integer", 32) for name in ("frame", "iteration"))
        converged = writer.register_var("decoder", "converged", "wire", 1)
        words = {
            kind: [wire("column", column, kind, encoding.width) for column in range(code.n)]
            if kind in BY_COLUMN
            else [wire("edge", edge, kind, encoding.width) for edge in range(code.edges)]
            for kind, encoding in run.encodings.items()
        }
        faults = {
            (port.name, site_of(group[0]), node): wire(site_of(group[0]), node, port.name, port.width, 0)
            for group, port in fault_ports(decoder)
            for node in map(int, decoder.nodes[group])
        }
        time = 0
        struck = dict[Any, int]()
        for recording in run.recordings():
            for step, striking in enumerate(_strikes(recording, faults)):
                solved = recording.converged and step == recording.iterations
                changes = {frame: recording.frame, iteration: step, converged: int(solved)}
                changes |= dict.fromkeys(struck, 0) | (struck := striking)
                for kind, wires in words.items():
                    changes |= _changes(wires, recording.words[kind], step, run.times(kind, recording.iterations))
                for variable, value in changes.items():
                    writer.change(variable, time, value)
                time += _STEP
        writer.close(time)


def _changes(wires: list[Any], patterns: Any, step: int, times: range) -> dict[Any, Any]:
    """A word is x until the iteration in which it first exists."""
    if step not in times:
        return dict.fromkeys(wires, "x") if step == 0 else {}
    changed = np.arange(len(wires)) if step == times[0] else np.flatnonzero(patterns[step] != patterns[step - 1])
    return dict(zip(map(wires.__getitem__, changed.tolist()), patterns[step, changed].tolist()))


def _strikes(recording: Recording, wires: _Wires) -> list[dict[Any, int]]:
    """For each iteration from 0, the pattern on each wire that a fault strikes."""
    strikes: list[dict[Any, int]] = [{} for _ in range(recording.iterations + 1)]
    for faults in recording.faults():
        for step, node, pattern in zip(faults.iterations.tolist(), faults.nodes.tolist(), faults.patterns.tolist()):
            strikes[step][wires[faults.port.name, faults.site, node]] = pattern
    return strikes
