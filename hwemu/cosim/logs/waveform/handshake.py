"""Following a port map's timing through recorded cycles. It observes what `units.rtl.protocol` drives.

All is by the numbers of cycles, counted from the start of one stretch without a reset.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from hwemu.hdl.port_map import Timing
from hwemu.logic.planes import Array

_GRACE = 2
"""Cycles that a last result may take, beyond twice the longest that any other took."""


class Doubt(Exception):
    """The inputs do not follow the port map, from a cycle on."""

    def __init__(self, cycle: int, problem: str) -> None:
        super().__init__(problem)
        self.cycle = cycle
        self.problem = problem


@dataclass(frozen=True)
class Stretch:
    strobes: Mapping[str, Array]
    """Whether each is active in each cycle, by its role."""
    new_inputs: Array
    """Whether the inputs differ from those of the cycle before."""
    after_reset: bool
    """Otherwise the waveform begins while vectors may be under way."""

    def __len__(self) -> int:
        return len(self.new_inputs)

    def fired(self, offer: str, ready: str) -> Array:
        return np.flatnonzero(self.strobes[offer] & self.strobes.get(ready, True))

    def rises(self, role: str) -> Array:
        return np.flatnonzero(np.diff(self.strobes[role].astype(np.int8), prepend=int(role == "done")) == 1)


@dataclass(frozen=True)
class Exchanges:
    sent: Array
    """For each vector that was answered, the cycle of each of its beats."""
    answered: Array
    """The same for its result."""
    unanswered: int = 0
    """Vectors that were under way at the end."""
    unasked: int = 0
    """Results at the start, of vectors that came before it."""
    failure: tuple[int, str] | None = None
    """The first cycle in which the module breaks the protocol, and how."""


def exchanges(timing: Timing, stretch: Stretch, input_beats: int, output_beats: int) -> Exchanges:
    """Pair the vectors with their results. Raises `Doubt`."""
    strobes = stretch.strobes
    latency = timing.latency
    sent = _vectors(timing, stretch, input_beats, output_beats)
    if "out_valid" not in strobes and "done" not in strobes:
        assert sent is not None and latency is not None
        answered = sent[:, -1:] + latency + np.arange(output_beats)
        whole = answered[:, -1] < len(stretch)
        return Exchanges(sent[whole], answered[whole], unanswered=int((~whole).sum()))
    answered, failure = _results(timing, stretch, output_beats)
    if sent is None:  # the inputs are always there, so a result is of those that the latency points to
        due = answered[:, 0] >= (latency or 0)
        return Exchanges(answered[due, :1] - (latency or 0), answered[due], 0, int((~due).sum()), failure)
    unasked = 0 if stretch.after_reset else _from_before(sent, answered, latency)
    answered = answered[unasked:]
    count, fault = _first_fault(timing, stretch, sent, answered)
    if "out_valid" in strobes and "done" in strobes and (unfinished := _first_without_done(timing, stretch, sent)):
        count = min(count, unfinished[0])
        failure = min(filter(None, (failure, unfinished[1])))
    failure = min(filter(None, (failure, fault)), default=None)
    return Exchanges(sent[:count], answered[:count], 0 if failure else len(sent) - count, unasked, failure)


def _from_before(sent: Array, answered: Array, latency: int | None) -> int:
    """How many of the first results are of vectors that came before the waveform begins."""
    if latency is not None:
        return int((answered[:, 0] < latency).sum())
    return int((answered[:, 0] < sent[0, 0]).sum()) if len(sent) else len(answered)


def _vectors(timing: Timing, stretch: Stretch, beats: int, output_beats: int) -> Array | None:
    """The cycles of each vector's beats. None if nothing marks a vector, but a strobe marks its result."""
    strobes = stretch.strobes
    if "in_valid" in strobes:
        return _marked(timing, stretch, stretch.fired("in_valid", "in_ready"), beats)
    if "start" in strobes:
        in_each_cycle = "in_ready" in strobes or timing.overlap
        starts = stretch.fired("start", "in_ready") if in_each_cycle else stretch.rises("start")
        cycles = starts[:, None] + timing.start_lead + np.arange(beats)
    elif "in_first" in strobes and beats > 1:
        cycles = np.flatnonzero(strobes["in_first"])[:, None] + np.arange(beats)
    elif "in_last" in strobes and beats > 1:
        cycles = np.flatnonzero(strobes["in_last"])[:, None] + np.arange(1 - beats, 1)
    elif beats > 1:
        cycles = _counted(timing, stretch, beats, output_beats)
    elif "out_valid" in strobes or "done" in strobes:
        return None
    elif timing.overlap and not timing.gap and output_beats == 1:
        cycles = np.arange(_first_beat(timing, stretch), len(stretch))[:, None]
    else:
        return _held(timing, stretch, output_beats)
    return np.asarray(cycles[(cycles[:, 0] >= 0) & (cycles[:, -1] < len(stretch))])


def _first_beat(timing: Timing, stretch: Stretch) -> int:
    return (timing.first_beat or 0) if stretch.after_reset else 0


def _counted(timing: Timing, stretch: Stretch, beats: int, output_beats: int) -> Array:
    """A serial module without strobes counts its beats from the end of reset."""
    if not stretch.after_reset or (timing.latency is None and not timing.overlap):
        needs = "in_valid, start, in_first or in_last; or a reset, which the waveform must show"
        raise Doubt(0, f"nothing shows where a vector begins; the port map needs {needs}")
    if timing.overlap:
        period = max(beats + timing.gap, output_beats)
    else:
        period = beats + timing.gap + (timing.latency or 0) + output_beats - 1
    return np.arange(_first_beat(timing, stretch), len(stretch), period)[:, None] + np.arange(beats)


def _held(timing: Timing, stretch: Stretch, output_beats: int) -> Array:
    """Without a strobe, a vector is inputs that are held for as long as the module needs."""
    starts = np.flatnonzero(stretch.new_inputs | (np.arange(len(stretch)) == _first_beat(timing, stretch)))
    starts = starts[starts >= _first_beat(timing, stretch)]
    needed = max(timing.gap + 1, output_beats) if timing.overlap else (timing.latency or 0) + output_beats
    return starts[np.diff(starts, append=len(stretch)) >= needed][:, None]


def _marked(timing: Timing, stretch: Stretch, cycles: Array, beats: int) -> Array:
    """Beats in groups, which `in_first` and `in_last` must bear out."""
    marks = {role: beat for role, beat in (("in_first", 0), ("in_last", beats - 1)) if role in stretch.strobes}
    for role, beat in marks.items():
        marked = stretch.strobes[role][cycles]
        if not stretch.after_reset and marked[:beats].any():
            skipped = (int(marked.argmax()) - beat) % beats
            cycles = cycles[skipped:]
            marked = marked[skipped:]
        for wrong in np.flatnonzero(marked != (np.arange(len(cycles)) % beats == beat))[:1]:
            name = timing.strobes[role].removeprefix("!")
            raise Doubt(cycles[wrong], f"{name} is wrong on beat {wrong % beats} of {beats}; check --degree")
    return cycles[: len(cycles) // beats * beats].reshape(-1, beats)


def _results(timing: Timing, stretch: Stretch, beats: int) -> tuple[Array, tuple[int, str] | None]:
    """The cycles of each result's beats, up to a wrong `out_last`."""
    if "out_valid" not in stretch.strobes:
        cycles = stretch.rises("done")[:, None] + np.arange(beats)
        return cycles[cycles[:, -1] < len(stretch)], None
    cycles = stretch.fired("out_valid", "out_ready")
    failure = None
    if "out_last" in stretch.strobes:
        marked = stretch.strobes["out_last"][cycles]
        if not stretch.after_reset and marked[:beats].any():
            skipped = (int(marked.argmax()) + 1) % beats
            cycles = cycles[skipped:]
            marked = marked[skipped:]
        for wrong in np.flatnonzero(marked != (np.arange(len(cycles)) % beats == beats - 1))[:1]:
            failure = int(cycles[wrong]), f"has {_name(timing, 'out_last')} wrong on beat {wrong % beats} of a result"
            cycles = cycles[:wrong]
    return cycles[: len(cycles) // beats * beats].reshape(-1, beats), failure


def _first_fault(timing: Timing, stretch: Stretch, sent: Array, answered: Array) -> tuple[int, tuple[int, str] | None]:
    """How many results come when they should, and what is wrong with the next."""
    strobe = _name(timing, "out_valid" if "out_valid" in stretch.strobes else "done")
    too_many = f"raises {strobe} when no result is due"
    count = min(len(sent), len(answered))
    took = answered[:count, 0] - sent[:count, -1]
    undue = answered[:count, 0] < sent[:count, 0]
    late = took != (took if timing.latency is None else timing.latency)
    for k in np.flatnonzero(undue | late)[:1].tolist():
        problem = f"has a latency of {took[k]}, not {timing.latency}" if not undue[k] else too_many
        return k, (int(answered[k, 0]), problem)
    if len(answered) > count:
        return count, (int(answered[count, 0]), too_many)
    if len(sent) > count:
        ready = stretch.strobes.get("out_ready", np.ones(len(stretch), bool))
        waited = int(ready[max([sent[count, -1], *answered[-1:, -1]]) + 1 :].sum())
        usual = 2 * (answered[:count, -1] - sent[:count, -1]).max(initial=0) + _GRACE if count else timing.max_cycles
        if waited > (usual if timing.latency is None else timing.latency + answered.shape[1]):
            return count, (
                int(sent[count, -1]),
                f"gives no {strobe} for this vector in the {waited} cycles that follow",
            )
    return count, None


def _first_without_done(timing: Timing, stretch: Stretch, sent: Array) -> tuple[int, tuple[int, str]] | None:
    """The first vector that does not end with one rise of `done`, and what is wrong. The last may be under way."""
    rises = stretch.rises("done")
    if len(sent) and not stretch.after_reset:
        rises = rises[rises >= sent[0, 0]]
    for k, beats in enumerate(sent):
        if k < len(rises) and rises[k] < beats[-1]:
            return k, (int(rises[k]), f"raises {_name(timing, 'done')} before it has all the inputs")
        if k + 1 < len(sent) and (k >= len(rises) or rises[k] > sent[k + 1, -1]):
            return k, (int(beats[-1]), f"gives no {_name(timing, 'done')} for this vector")
    return None


def _name(timing: Timing, role: str) -> str:
    return timing.strobes[role].removeprefix("!")
