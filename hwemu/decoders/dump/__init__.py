"""Comparing a dump from RTL with the model, to find the first word that differs."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from hwemu.decoders.dump.file import Dump, Entries
from hwemu.decoders.dump.node import Node, node_of
from hwemu.decoders.trace import BY_COLUMN, Recording, Run
from hwemu.files import StrPath
from hwemu.logic.planes import Array
from hwemu.tables.radix import UNKNOWN
from hwemu.units.replay import explain_command
from hwemu.words import Encoding

_ABSENT = -2


@dataclass(frozen=True)
class Divergence:
    """Where a frame first differs."""

    frame: int
    iteration: int
    kind: str
    row: int | None
    column: int | None
    edge: int | None
    encoding: Encoding
    expected: int | None
    """A pattern, or None if the model has no such word: it has stopped, or has not yet made one."""
    got: int | None
    """A pattern, or None for an x, a z or a word that is missing."""
    line: int | None
    """None if the dump lacks the word."""
    last_iteration: int
    """The model's."""
    node: Node | None

    def explain(self, design_file: str = "design.toml") -> str | None:
        node = self.node
        return explain_command(node.unit, node.patterns, design_file) if node and node.unit and node.patterns else None

    def to_dict(self, design_file: str = "design.toml") -> dict[str, Any]:
        place = {name: getattr(self, name) for name in ("frame", "iteration", "kind", "row", "column", "edge", "line")}
        values = {
            name: None if (p := getattr(self, name)) is None else self.encoding.value(p) for name in ("expected", "got")
        }
        node = {"node": self.node and self.node.name, "inputs": dict(self.node.inputs) if self.node else {}}
        return {**place, **values, **node, "explain": self.explain(design_file)}


@dataclass(frozen=True)
class Comparison:
    rows: int
    """Rows of the dump that were compared."""
    mismatches: int
    """Those that differ, and the words that the dump lacks at the end of a frame."""
    missing: int
    frames: int
    failed_frames: int
    kinds: tuple[str, ...]
    """The kinds of word that the dump has."""
    first: Divergence | None
    notes: tuple[str, ...] = ()
    """What was skipped in reading the dump."""

    @property
    def passed(self) -> bool:
        return not self.mismatches

    def __bool__(self) -> bool:
        return self.passed

    def to_dict(self, design_file: str = "design.toml") -> dict[str, Any]:
        counts = {name: getattr(self, name) for name in ("rows", "mismatches", "missing", "failed_frames", "passed")}
        return {**counts, "kinds": list(self.kinds), "first_mismatch": self.first and self.first.to_dict(design_file)}


def compare_dump(path: StrPath, run: Run, *, radix: str | None = None) -> Comparison:
    """Check every row of a dump from RTL against the model.

    A dump may watch only some kinds of word, some nodes and some iterations. Whatever it watches must be there at the
    end of every frame. So RTL that stops early, or a file that is cut short, does not pass.

    Args:
        path: A file in the format of `write_trace`.
        run: The decoder and the frames that the RTL was given.
        radix: How the values are written. It is needed only where they leave a doubt.

    Returns:
        The numbers of `rows` and `mismatches`, and the `first` word that differs.

    Raises:
        InputError: The file cannot be read as a dump of this run.

    ```python
    comparison = compare_dump("rtl_dump.csv", Run(decoder, gamma))
    assert comparison.mismatches == 0, comparison.first
    ```
    """
    dump = Dump(path, run, radix)
    first = None
    rows = mismatches = lacking = failed = 0
    watched = {kind: places for kind in run.encodings if len(places := dump.places(kind))}
    needed = {kind: places for kind, places in watched.items() if kind != "gamma"}
    for recording in run.recordings():
        given = dump.of_frame(recording.frame)
        missing = _missing(run, dump, recording, given, needed or {"decision": np.arange(run.decoder.code.n)})
        entries = Entries(*map(np.concatenate, zip(vars(given).values(), vars(missing).values())))
        expected = _expected(run, dump, recording, entries)
        wrong = np.flatnonzero(entries.pattern != expected)
        rows += len(given.line)
        mismatches += len(wrong)
        failed += bool(len(wrong))
        lacking += len(missing.line)
        if first is None and len(wrong):
            index = wrong[_earliest(run, dump, entries.only(wrong))]
            first = _divergence(run, dump, recording, entries.only(index), int(expected[index]))
    return Comparison(rows, mismatches, lacking, len(run.numbers), failed, tuple(watched), first, dump.notes)


def _missing(run: Run, dump: Dump, recording: Recording, given: Entries, watched: dict[str, Array]) -> Entries:
    """What the dump watches, but lacks at the frame's end. Nothing reads the last α of flooding."""
    columns = []
    for kind, places in watched.items():
        number = dump.kinds.index(kind)
        unread = run.decoder.schedule == "flooding" and kind in ("alpha", "sign", "erased")
        reached = np.full(places[-1] + 1, -1)
        np.maximum.at(reached, given.place[given.kind == number], given.iteration[given.kind == number])
        times = run.times(kind, recording.iterations)
        last = max(recording.iterations - unread, times[0]) if times else -1
        places = places[reached[places] < last]
        iterations = np.where(reached[places] < 0, last, np.maximum(reached[places] + 1, 1))
        columns.append(np.broadcast_arrays(0, recording.frame, iterations, number, places, _ABSENT))
    return Entries(*map(np.concatenate, zip(*columns)))


def _expected(run: Run, dump: Dump, recording: Recording, entries: Entries) -> Array:
    """The model's pattern for each entry, or `_ABSENT`. A word that the start does not make may be anything there."""
    expected = np.full(len(entries.line), _ABSENT, np.int64)
    for number, kind in enumerate(run.encodings):
        rows = np.flatnonzero((entries.kind == number) & (entries.iteration <= recording.iterations))
        iterations = entries.iteration[rows] * (kind != "gamma")
        expected[rows] = recording.words[kind][iterations, entries.place[rows]]
        if 0 not in run.times(kind, recording.iterations):
            start = rows[iterations == 0]
            expected[start] = entries.pattern[start]
    rows = np.flatnonzero((entries.kind >= len(run.encodings)) & (entries.iteration <= recording.iterations))
    if len(rows):
        struck = {
            (faults.port.name, iteration, node): dump.encodings[faults.port.name].pattern(faults.port.encoding.value(p))
            for faults in recording.faults()
            for iteration, node, p in zip(faults.iterations.tolist(), faults.nodes.tolist(), faults.patterns.tolist())
        }
        keys = zip(entries.kind[rows].tolist(), entries.iteration[rows].tolist(), entries.place[rows].tolist())
        expected[rows] = [struck.get((dump.kinds[kind], iteration, node), 0) for kind, iteration, node in keys]
    return expected


def _earliest(run: Run, dump: Dump, entries: Entries) -> int:
    """The entry that the decoder makes first. Faults come before the words of their iteration."""
    code = run.decoder.code
    words = len(run.encodings)
    stage = np.where(entries.kind < words, entries.kind, -1)
    turn = np.zeros(len(stage), int)
    if run.decoder.schedule == "layered":
        on_edge = np.array([kind not in BY_COLUMN and kind not in dump.faults for kind in dump.kinds])[entries.kind]
        turn = np.where(stage <= 0, -1, code.m)
        turn[on_edge] = code.rows[entries.place[on_edge]]
    return int(np.lexsort((entries.place, stage, turn, entries.iteration, entries.pattern == _ABSENT))[0])


def _divergence(run: Run, dump: Dump, recording: Recording, entry: Entries, expected: int) -> Divergence:
    code = run.decoder.code
    kind = dump.kinds[int(entry.kind)]
    place = int(entry.place)
    iteration = int(entry.iteration)
    got = int(entry.pattern)
    row = None
    column = place
    edge = None
    node = None
    if dump.site(kind) == "edge":
        row = int(code.rows[place])
        column = int(code.columns[place])
        edge = place
    if kind not in dump.faults and _ABSENT not in (expected, got):
        node = node_of(run, recording, iteration, kind, row, column)
    return Divergence(
        recording.frame,
        iteration,
        kind,
        place if dump.site(kind) == "row" else row,
        None if dump.site(kind) == "row" else column,
        edge,
        dump.encodings[kind],
        None if expected == _ABSENT else expected,
        None if got in (UNKNOWN, _ABSENT) else got,
        None if got == _ABSENT else int(entry.line),
        recording.iterations,
        node,
    )
