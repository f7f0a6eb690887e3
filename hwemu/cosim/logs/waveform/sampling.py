"""The times at which a waveform's signals hold each vector and its result."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from hwemu.cosim.logs.waveform.handshake import Doubt, Stretch, exchanges
from hwemu.errors import InputError
from hwemu.hdl.port_map import INPUT_STROBES, Timing
from hwemu.logic.planes import Array
from hwemu.tables.waveform import END, ONE, UNKNOWN_BIT, ZERO, Trace

Window = tuple[int, int]


@dataclass(frozen=True)
class Samples:
    """A row for each vector. A signal is read just before a time."""

    labels: Array
    """The time by which a vector is known: when its inputs are first taken."""
    inputs: Array
    """The time of each input beat."""
    outputs: Array
    """The time of each output beat."""
    edges: Array
    """Every time at which signals are read, in order."""
    notes: Sequence[str] = ()
    failure: tuple[int, str] | None = None
    """When the module first breaks its protocol, and how."""


def unclocked(inputs: Sequence[Trace], window: Window) -> Samples:
    """A vector lasts from one change of the inputs to the next, and its outputs are read at its end."""
    starts = np.unique(np.concatenate([trace.times for trace in inputs]))
    ends = np.append(starts[1:], END)[: len(starts)]
    kept = (starts >= window[0]) & (starts <= window[1])
    return Samples(starts[kept], ends[kept, None], ends[kept, None], ends)


def clocked(
    file: str,
    timing: Timing,
    strobes: Mapping[str, Trace],
    inputs: Sequence[Trace],
    beats: tuple[int, int],
    window: Window,
) -> Samples:
    """`strobes` has the clock too, under `clock`. `beats` are those of a vector and of a result."""
    edges, gaps = _edges(strobes["clock"], timing.edge, window)
    if not len(edges):
        raise InputError(f"{file}: the clock {timing.clock} has no {timing.edge} edge")
    levels = {role: trace.before(edges)[:, 0] for role, trace in strobes.items() if role != "clock"}
    active = {role: level == (ZERO if timing.strobes[role][0] == "!" else ONE) for role, level in levels.items()}
    in_reset = active.pop("reset", np.zeros(len(edges), bool)) | (levels.pop("reset", ZERO) == UNKNOWN_BIT)
    changes = np.unique(np.concatenate([trace.times for trace in inputs]))
    new_inputs = np.diff(np.searchsorted(changes, edges), prepend=0) > 0
    sent = [np.zeros((0, beats[0]), np.intp)]
    answered = [np.zeros((0, beats[1]), np.intp)]
    counts: Counter[str] = Counter()
    failure = None
    for cycles in _stretches(in_reset, gaps):
        unknown = _first_unknown(levels, active, cycles)
        cycles = slice(cycles.start, unknown[0]) if unknown else cycles
        after_reset = cycles.start > 0 and not gaps[cycles.start]
        stretch = Stretch({role: own[cycles] for role, own in active.items()}, new_inputs[cycles], after_reset)
        try:
            found = exchanges(timing, stretch, *beats)
        except Doubt as doubt:
            raise InputError(f"{file}, time {edges[cycles.start + doubt.cycle]}: {doubt.problem}") from None
        sent.append(found.sent + cycles.start)
        answered.append(found.answered + cycles.start)
        counts.update(unanswered=found.unanswered, unasked=found.unasked)
        if found.failure:
            failure = int(edges[cycles.start + found.failure[0]]), found.failure[1]
        elif unknown:
            name = timing.strobes[unknown[1]].removeprefix("!")
            if unknown[1] in INPUT_STROBES:
                raise InputError(f"{file}, time {edges[unknown[0]]}: {name} is x or z")
            failure = int(edges[unknown[0]]), f"drives x or z on {name}"
        if failure:
            break
    times = edges[np.concatenate(sent)]
    return Samples(times[:, 0], times, edges[np.concatenate(answered)], edges, list(_notes(counts)), failure)


def _edges(clock: Trace, edge: str, window: Window) -> tuple[Array, Array]:
    """The times of the active edges, and whether the clock was unknown since the one before, as while a dump is off.

    If the clock has turned back after its last edge, what the next would see is there too.
    """
    idle, active = (ZERO, ONE) if edge == "rising" else (ONE, ZERO)
    before = clock.values[:-1, 0]
    after = clock.values[1:, 0]
    is_edge = (before == idle) & (after == active)
    times = clock.times[is_edge]
    unknowns = np.cumsum(after == UNKNOWN_BIT)[is_edge]
    if len(times) and after[-2] == active and after[-1] == idle:
        times = np.append(times, clock.times[-1] + 1)
        unknowns = np.append(unknowns, (after == UNKNOWN_BIT).sum())
    gaps = np.diff(unknowns, prepend=unknowns[:1]) > 0
    kept = (times >= window[0]) & (times <= window[1])
    return times[kept], gaps[kept]


def _stretches(in_reset: Array, gaps: Array) -> Iterator[slice]:
    """The runs of cycles without a reset and without a gap."""
    breaks = np.flatnonzero(np.diff(in_reset, prepend=~in_reset[0]) | gaps).tolist()
    for start, stop in zip(breaks, [*breaks[1:], len(in_reset)]):
        if not in_reset[start]:
            yield slice(start, stop)


def _first_unknown(levels: Mapping[str, Array], active: Mapping[str, Array], cycles: slice) -> tuple[int, str] | None:
    """The first cycle in which a strobe that matters is x or z. At first it may be only not yet set."""
    guards = {"in_first": "in_valid", "in_last": "in_valid", "in_ready": "in_valid"}
    guards |= {"out_last": "out_valid", "out_ready": "out_valid"}
    found = []
    for role, level in levels.items():
        unknown = level[cycles] == UNKNOWN_BIT
        guard = active.get(guards.get(role, ""))
        matters = np.logical_or.accumulate(~unknown) if guard is None else guard[cycles]
        found += [(cycles.start + cycle, role) for cycle in np.flatnonzero(unknown & matters)[:1].tolist()]
    return min(found, default=None)


def _notes(counts: Mapping[str, int]) -> Iterator[str]:
    if counts["unasked"]:
        yield f"results skipped, since their vectors came before the waveform begins: {counts['unasked']}"
    if counts["unanswered"]:
        yield f"vectors skipped, since a reset or the waveform's end comes before their results: {counts['unanswered']}"
