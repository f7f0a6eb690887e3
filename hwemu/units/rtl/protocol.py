"""Driving a clocked module one cycle at a time, as its port map's timing says. It knows no simulator.

In each cycle the inputs are set, the outputs are read, and then the clock's edge comes. Pins are integers here.
"""

import enum
import random
from collections import deque
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from hwemu.errors import RtlFailure
from hwemu.hdl.port_map import INPUT_STROBES, Timing
from hwemu.logic.planes import Array
from hwemu.units.rtl.binding import Binding

_SETTLE = 2
_WATCH = 8
"""Idle cycles after the last result, in which a result too many would show."""


class _Phase(enum.Enum):
    RESET = enum.auto()
    SETTLE = enum.auto()
    """Just after reset."""
    IDLE = enum.auto()
    START = enum.auto()
    """A start pulse that leads the first beat."""
    BEAT = enum.auto()
    LAST_BEAT = enum.auto()
    END = enum.auto()


_SENDING = (_Phase.START, _Phase.BEAT, _Phase.LAST_BEAT)


class _Cycle(NamedTuple):
    pins: int
    """With every strobe active high, and without `out_ready`."""
    phase: _Phase = _Phase.IDLE


class Pacing(NamedTuple):
    """Numbers of cycles that follow from a port map."""

    reset: int
    settle: int
    """Between the end of reset and the first beat."""
    gap: int
    """Between vectors."""
    period: int
    """A module without strobes may count its beats, so it is left idle only for whole periods."""


def pacing(binding: Binding, timing: Timing) -> Pacing:
    beats = len(binding.drive)
    strobes = binding.strobes.keys()
    # A module that cannot refuse a beat must not get vectors faster than its results can leave.
    gap = max(timing.gap, binding.output_beats - beats if timing.overlap and "in_ready" not in strobes else 0)
    period = beats + gap
    if not timing.overlap:
        period = 1 if timing.latency is None else period + timing.latency + binding.output_beats - 1
    if strobes & {"in_valid", "start"}:
        period = 1
    reset = timing.reset_cycles + (timing.latency or 0)
    counts_beats = period > 1 and not strobes & {"in_first", "in_last"}
    settle = _SETTLE if not counts_beats else 0 if "reset" in strobes else -reset % period
    return Pacing(reset, settle if timing.first_beat is None else timing.first_beat, gap, period)


class Protocol:
    """Call `drive` for a cycle's inputs, then `observe` with its outputs, for as long as it is `busy`.

    `drive` may run ahead of `observe`, `lookahead` cycles at a time.
    """

    def __init__(self, binding: Binding, timing: Timing, seed: int = 0) -> None:
        self._timing = timing
        self._strobes = binding.strobes
        self._output_beats = binding.output_beats
        self._random = random.Random(seed).random
        self._mask = {role: 1 << binding.strobes[role][0] if role in binding.strobes else 0 for role in INPUT_STROBES}
        self._inverted = sum(mask for role, mask in self._mask.items() if mask and binding.strobes[role][1])
        self._open_loop = timing.overlap and "in_ready" not in self._strobes
        self.results: list[list[tuple[int, int]]] = []
        """For each vector answered and each of its beats: the output pins, and which of them were x or z."""
        self._script: Iterator[_Cycle] = iter(())
        self._driven: deque[tuple[_Cycle, bool]] = deque()
        """Cycles not yet observed, and whether a result could be taken in each."""
        self._refused: _Cycle | None = None
        self._waiting: deque[int] = deque()
        """The cycle of the last input beat of each vector that has no result yet."""
        self._beats: list[tuple[int, int]] = []
        self._now = self._stuck = self._unanswered = 0
        self._fresh = True
        self._done_was_low = False
        self._done = False
        self.busy = False
        self._outputs = self._unknown = 0
        self._pacing = pacing(binding, timing)
        self._cycles_driven = 0
        self._last_beat = 0
        self._early: dict[int, int] = {}
        """For each number of cycles, a mask of the pins that are valid so much earlier."""
        for pin, cycles in binding.early.items():
            self._early[cycles] = self._early.get(cycles, 0) | 1 << pin
        self._history: deque[tuple[int, int]] = deque(maxlen=max(self._early, default=0) + 1)
        self._sensed = [0] * binding.output_beats
        for beat, pin in (divmod(place, binding.outputs.width) for place in binding.sense.tolist()):
            self._sensed[beat] |= 1 << pin
        self.first_unknown: tuple[int, int] | None = None
        """The cycle, from 0, and the pin of the first x or z that mattered."""
        self._delays = binding.early

    def send(self, vectors: Sequence[Sequence[int]]) -> None:
        """Start on some vectors, each the input pins of its beats."""
        self.results = []
        self._script = self._cycles(vectors)
        self.busy = bool(vectors)
        self._unanswered = len(vectors)

    @property
    def resetting(self) -> bool:
        """Whether no cycle after the reset has been driven yet."""
        return self._cycles_driven <= self._pacing.reset

    @property
    def lookahead(self) -> int:
        if self._cycles_driven < self._pacing.reset:
            return min(self._pacing.reset - self._cycles_driven, 4096)
        return min(self._unanswered + _WATCH, 4096) if self._open_loop else 1

    def _cycles(self, vectors: Sequence[Sequence[int]]) -> Iterator[_Cycle]:
        timing = self._timing
        mask = self._mask
        first = vectors[0][0]

        def decoy(beat: int) -> _Cycle:
            """While valid is low the data are some other vector's, which a module must ignore."""
            return _Cycle(vectors[int(self._random() * len(vectors))][beat])

        def rest(held: int) -> _Cycle:
            return decoy(-1) if mask["in_valid"] and not mask["start"] else _Cycle(held)

        reset, settle, gap, period = self._pacing
        if self._fresh:
            yield from [_Cycle(first | mask["reset"], _Phase.RESET)] * reset
            yield from [_Cycle(first, _Phase.SETTLE)] * settle
            self._fresh = False
        while (self._cycles_driven - reset - settle) % period:
            yield _Cycle(self._last_beat)
        self._last_beat = vectors[-1][-1]
        for beats in vectors:
            for k, beat in enumerate(beats):
                start = mask["start"] if k == 0 else 0
                last = k == len(beats) - 1
                while mask["in_valid"] and not start and self._random() < timing.stall:
                    yield decoy(k)
                if start and timing.start_lead:
                    yield _Cycle(beat | start, _Phase.START)
                    yield from [_Cycle(beat)] * (timing.start_lead - 1)
                    start = 0
                marks = mask["in_valid"] | start | mask["in_first"] * (k == 0) | mask["in_last"] * last
                yield _Cycle(beat | marks, _Phase.LAST_BEAT if last else _Phase.BEAT)
            while not timing.overlap and self._waiting:
                yield rest(beats[-1])
            yield from (rest(beats[-1]) for _ in range(gap))
        while self._unanswered:
            yield rest(vectors[-1][-1])
        yield from [_Cycle(vectors[-1][-1])] * (_WATCH if "out_valid" in self._strobes else 0)
        while True:
            yield _Cycle(vectors[-1][-1], _Phase.END)

    def drive(self) -> int:
        cycle = self._refused or next(self._script)
        ready = self._mask["out_ready"]
        taking = not ready or (cycle.phase is not _Phase.RESET and self._random() >= self._timing.stall)
        self._driven.append((cycle, taking))
        self._cycles_driven += 1
        return (cycle.pins | ready * taking) ^ self._inverted

    def observe(self, value: int, unknown: int) -> None:
        cycle, taking = self._driven.popleft()
        self._outputs = value
        self._unknown = unknown
        self._now += 1
        self._history.append((value, unknown))
        if cycle.phase is _Phase.RESET:
            return
        if cycle.phase is _Phase.SETTLE:
            if "out_valid" in self._strobes and self._active("out_valid"):
                raise self._undue()
            return
        self._stuck += 1
        if cycle.phase in _SENDING:
            self._offer(cycle)
        if "done" in self._strobes:
            self._watch_done()
        if self._has_result() and taking:
            self._take(sending=cycle.phase is _Phase.BEAT)
        if len(self._beats) == self._output_beats and self._waiting and (self._done or "done" not in self._strobes):
            self.results.append(self._beats)
            self._waiting.popleft()
            self._beats = []
            self._done = False
            self._unanswered -= 1
        if self._stuck > self._timing.max_cycles and (self._waiting or self._refused):
            roles = ["in_ready"] if self._refused else [role for role in ("out_valid", "done") if role in self._strobes]
            awaited = " or ".join(map(self._name, roles)) or "result"
            raise RtlFailure(f"gives no {awaited} in {self._timing.max_cycles} cycles")
        self.busy = cycle.phase is not _Phase.END

    def _offer(self, cycle: _Cycle) -> None:
        """Only a cycle that has in_valid or start waits for in_ready."""
        asks = "in_ready" in self._strobes and cycle.pins & (self._mask["in_valid"] | self._mask["start"])
        self._refused = cycle if asks and not self._active("in_ready") else None
        if not self._refused:
            self._stuck = 0
            if cycle.phase is _Phase.LAST_BEAT:
                self._waiting.append(self._now)

    def _watch_done(self) -> None:
        """A done that is still high from the vector before does not count."""
        high = self._active("done")
        if high and self._done_was_low:
            if not self._waiting:
                raise RtlFailure(f"raises {self._name('done')} before it has all the inputs")
            self._done = True
        self._done_was_low = not high

    def _has_result(self) -> bool:
        if "out_valid" in self._strobes:
            return self._active("out_valid")
        if "done" in self._strobes:
            return self._done
        return bool(self._waiting) and self._now - self._waiting[0] >= (self._timing.latency or 0)

    def _take(self, sending: bool) -> None:
        beat = len(self._beats)
        latency = self._timing.latency
        if beat == self._output_beats or not (self._waiting or sending or beat):
            raise self._undue()
        if "out_last" in self._strobes and self._active("out_last") != (beat == self._output_beats - 1):
            raise RtlFailure(f"has {self._name('out_last')} wrong on beat {beat} of a result")
        if latency is not None and not beat:
            took = self._now - self._waiting[0] if self._waiting else -1
            if took != latency:
                raise RtlFailure(f"has a latency of {took if took >= 0 else 'under 0'}, not {latency}")
        outputs = self._outputs
        unknown = self._unknown
        for cycles, pins in self._early.items():
            then = self._history[-1 - cycles] if cycles < len(self._history) else (0, pins)
            outputs = outputs & ~pins | then[0] & pins
            unknown = unknown & ~pins | then[1] & pins
        if unknown & self._sensed[beat]:
            self._note_unknown((unknown & self._sensed[beat]).bit_length() - 1)
        self._beats.append((outputs, unknown))
        self._stuck = 0

    def _note_unknown(self, pin: int) -> None:
        self.first_unknown = self.first_unknown or (self._now - 1 - self._delays.get(pin, 0), pin)

    def _active(self, role: str) -> bool:
        pin, low = self._strobes[role]
        if self._unknown >> pin & 1:
            self._note_unknown(pin)
            raise RtlFailure(f"drives x or z on {self._name(role)}")
        return bool(self._outputs >> pin & 1) != low

    def _undue(self) -> RtlFailure:
        return RtlFailure(f"raises {self._name('out_valid')} when no result is due")

    def _name(self, role: str) -> str:
        return self._timing.strobes.get(role, role).removeprefix("!")


def beats_as_integers(pins: Array) -> list[list[int]]:
    """Input pins by vector, beat and pin, as `Protocol.send` takes them."""
    packed = np.packbits(pins, axis=2, bitorder="little")
    return [[int.from_bytes(beat.tobytes(), "little") for beat in vector] for vector in packed]


def answers(binding: Binding, results: Sequence[Sequence[tuple[int, int]]]) -> Array:
    """`Protocol.results` as levels and unknowns, each a row of every beat's output pins for each vector."""
    width = binding.outputs.width
    beats = binding.output_beats
    size = -(-width // 8)
    data = b"".join(beat[part].to_bytes(size, "little") for part in (0, 1) for result in results for beat in result)
    bits = np.unpackbits(np.frombuffer(data, np.uint8).reshape(-1, size), axis=1, count=width, bitorder="little")
    return bits.reshape(2, len(results), beats * width)
