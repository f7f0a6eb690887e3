"""Making a vector set."""

import json
import shlex
from collections.abc import Callable, Iterable
from pathlib import Path

from hwemu.errors import InputError, check_integer
from hwemu.files import StrPath
from hwemu.hdl.text import check_name
from hwemu.progress import Progress
from hwemu.units import UNITS, Unit
from hwemu.units.noise import Streams
from hwemu.units.packing import Layout
from hwemu.units.replay import unit_arguments
from hwemu.units.rtlmodels import TABLE_FILE, table_text
from hwemu.units.stored import unit_text
from hwemu.units.values import Batch
from hwemu.vectors import stimulus
from hwemu.vectors.benches import benches
from hwemu.vectors.csv_text import csv_rows
from hwemu.vectors.detection import probes
from hwemu.vectors.folder import new_set
from hwemu.vectors.manifest import write_manifest
from hwemu.vectors.vector_set import CSV, DESIGN, EXPECTED, STIMULUS, UNIT, VectorSet, port_lists

_DEFAULT_COUNT = 10_000
_DEFAULT_BITS = 1 << 25


def write_vectors(
    unit: Unit,
    folder: StrPath,
    *,
    count: int | None = None,
    exhaustive: bool = False,
    seed: int = 0,
    top: str | None = None,
    progress: Progress | None = None,
) -> VectorSet:
    """Write golden vectors for a unit, with test benches that check them.

    Corner cases come first. Random vectors follow, with faults at the design's rates.

    Args:
        unit: The unit.
        folder: Where to write the set.
        count: The number of vectors. By default 10000, and fewer for a unit with thousands of input bits.
        exhaustive: Take every combination of every port, in place of a count.
        seed: Chooses the random vectors.
        top: The module that the set's benches test.
        progress: Called with the vectors done and the vectors in all.

    Returns:
        The stored set.

    Raises:
        InputError: The set would be too large, both sizes are given, or it cannot be written to this folder.

    ```python
    write_vectors(CheckNode(Design(bits=5), degree=6), "golden/cn", count=1000)
    ```
    """
    unit.check_ports()
    Streams(seed)
    if exhaustive and count is not None:
        raise InputError("give a count or ask for an exhaustive set, not both")
    if exhaustive:
        count = stimulus.exhaustive_size(unit)
        batches = stimulus.exhaustive(unit)
    else:
        count = _default_count(unit) if count is None else check_integer("count", count, 1, stimulus.MAX_VECTORS)
        batches = stimulus.sampled(unit, count, seed)
    size = ["--exhaustive"] if exhaustive else ["--count", str(count), "--seed", str(seed)]
    named = [] if top is None else ["--top", check_name("top", top)]
    is_built_in = type(unit) is UNITS.get(unit.name)
    command = ["hwemu", "vectors", unit.name, *unit_arguments(unit), *size, *named, "-o", "out"] if is_built_in else []
    with new_set(folder) as scratch:
        corners = _corners_held(unit, None if exhaustive else count)
        _write_rows(unit, scratch, batches, lambda done: progress and progress(done, count))
        texts = {DESIGN: unit.design.to_toml(), TABLE_FILE: table_text(unit), **benches(unit, count, top)}
        texts[UNIT] = None if is_built_in else unit_text(unit)
        for name, text in texts.items():
            if text is not None:
                (scratch / name).write_text(text, encoding="utf-8", newline="\n")
        fields = {
            "generator_version": stimulus.GENERATOR_VERSION,
            "command": shlex.join(command) or None,
            "unit": unit.name,
            "parameters": json.loads(json.dumps(unit.parameters, default=str)),
            "design": unit.design.to_dict(netlists=True),
            "exhaustive": bool(exhaustive),
            "seed": None if exhaustive else int(seed),
            "count": count,
            "corners": {kind: list(counts) for kind, counts in corners.items()},
        }
        write_manifest(scratch, fields | port_lists(unit))
    return VectorSet(Path(folder), unit, count, corners)


def _default_count(unit: Unit) -> int:
    return min(_DEFAULT_COUNT, max(_DEFAULT_BITS // Layout.of(unit.inputs).width // 100, 1) * 100)


def _corners_held(unit: Unit, count: int | None) -> dict[str, tuple[int, int]]:
    """A set takes one vector of each kind in turn, until it is full. Probes come after those."""
    totals = {kind: total for kind, rows in unit.corners().items() if (total := sum(1 for _ in rows))}
    turns = sorted((turn, k) for k, total in enumerate(totals.values()) for turn in range(total))[:count]
    held = {kind: (sum(k == i for _, k in turns), total) for i, (kind, total) in enumerate(totals.items())}
    if total := len(probes(unit)):
        held["stuck-at probes"] = (total if count is None else min(count - len(turns), total), total)
    return held


def _write_rows(unit: Unit, folder: Path, batches: Iterable[Batch], written: Callable[[int], object]) -> None:
    inputs = Layout.of(unit.inputs)
    outputs = Layout.of(unit.outputs)
    done = 0
    ports = {**unit.inputs, **unit.outputs}
    with (
        (folder / STIMULUS).open("wb") as stimuli,
        (folder / EXPECTED).open("wb") as expectations,
        (folder / CSV).open("wb") as table,
    ):
        table.write(",".join(ports).encode() + b"\n")
        for batch in batches:
            results = unit.evaluate(batch)
            packed = inputs.pack(batch)
            stimuli.write(inputs.to_hex(packed))
            expectations.write(outputs.to_hex(outputs.pack(results)))
            table.write(csv_rows(ports, batch | results))
            written(done := done + len(packed))
