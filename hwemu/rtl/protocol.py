"""Driving a clocked module one cycle at a time, as its port map's timing says. It knows no simulator.

In each cycle the inputs are set, the outputs are read, and then the clock's edge comes. Pins are integers here.
"""

import random
from collections import deque
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from hwemu.logic.planes import Array
from hwemu.rtl.binding import Binding
from hwemu.rtl.failure import RtlFailure
from hwemu.rtl.port_map import INPUT_STROBES, Timing

_SETTLE = 2
_WATCH = 8
"""Idle cycles after the last result, in which a result too many would show."""


class Protocol:
    """Call `drive` for a cycle's inputs, then `observe` with its outputs, for as long as it is `busy`.

    Where it is `open_loop`, `drive` may run ahead of `observe`, `lookahead` cycles at a time.
    """

    def __init__(self, binding: Binding, timing: Timing, seed: int = 0) -> None:
        self._timing, self._strobes, self._output_beats = timing, binding.strobes, binding.output_beats
        self._random = random.Random(seed).random
        self._mask = {role: 1 << binding.strobes[role][0] if role in binding.strobes else 0 for role in INPUT_STROBES}
        self._inverted = sum(mask for role, mask in self._mask.items() if mask and binding.strobes[role][1])
        self.open_loop = timing.overlap and "in_ready" not in self._strobes
        self.results: list[list[tuple[int, int]]] = []
        """For each vector answered and each of its beats: the output pins, and which of them were x or z."""
        self._script: Iterator[tuple[int, str]] = iter(())
        self._driven: deque[tuple[int, str]] = deque()
        self._held: tuple[int, str] | None = None
        self._waiting: deque[int] = deque()
        """The cycle of the last input beat of each vector that has no result yet."""
        self._beats: list[tuple[int, int]] = []
        self._cycle = self._stuck = 0
        self._fresh, self._done_was_low, self._done, self.busy = True, False, False, False
        self._unanswered = 0

    def send(self, vectors: Sequence[Sequence[int]]) -> None:
        """Start on some vectors, each the input pins of its beats."""
        self.results, self._script, self.busy = [], self._cycles(vectors), bool(vectors)
        self._unanswered = len(vectors)

    @property
    def lookahead(self) -> int:
        return min(self._unanswered + _WATCH, 4096) if self.open_loop else 1

    def _cycles(self, vectors: Sequence[Sequence[int]]) -> Iterator[tuple[int, str]]:
        """The pins of each cycle, and what the cycle is for."""
        timing, mask, idle = self._timing, self._mask, vectors[0][0]
        if self._fresh:
            yield from _repeat(idle | mask["reset"], "reset", timing.reset_cycles + (timing.latency or 0))
            yield from _repeat(idle, "settle", _SETTLE)
            self._fresh = False
        for beats in vectors:
            for k, beat in enumerate(beats):
                # While valid is low the data are some other vector's, which a module must ignore.
                while mask["in_valid"] and not (k == 0 and mask["start"]) and self._random() < timing.stall:
                    yield vectors[int(self._random() * len(vectors))][k], "idle"
                start = mask["start"] if k == 0 else 0
                if start and timing.start_lead:
                    yield beat | start, "start"
                    yield from _repeat(beat, "idle", timing.start_lead - 1)
                    start = 0
                last = k == len(beats) - 1
                marks = mask["in_valid"] | start | mask["in_first"] * (k == 0) | mask["in_last"] * last
                # Without in_valid, only the beat that has start waits for in_ready.
                waits = "" if mask["in_valid"] or start else " unasked"
                yield beat | marks, ("last" if last else "beat") + waits
            idle = beats[-1]
            while not timing.overlap and self._waiting:
                yield idle, "idle"
            yield from _repeat(idle, "idle", timing.gap)
        while self._unanswered:
            yield idle, "idle"
        yield from _repeat(idle, "idle", _WATCH if "out_valid" in self._strobes else 0)
        while True:
            yield idle, "end"

    def drive(self) -> int:
        pins, purpose = self._held or next(self._script)
        if self._mask["out_ready"] and purpose != "reset" and self._random() >= self._timing.stall:
            self._driven.append((pins, purpose + " taking"))
            return (pins | self._mask["out_ready"]) ^ self._inverted
        self._driven.append((pins, purpose))
        return pins ^ self._inverted

    def observe(self, value: int, unknown: int) -> None:
        pins, purpose = self._driven.popleft()
        kind = purpose.partition(" ")[0]
        self._cycle += 1
        if kind == "reset":
            return

        def active(role: str) -> bool:
            pin, low = self._strobes[role]
            if unknown >> pin & 1:
                raise RtlFailure(f"drives x or z on {self._name(role)}")
            return bool(value >> pin & 1) != low

        if kind == "settle":
            if "out_valid" in self._strobes and active("out_valid"):
                raise RtlFailure(f"raises {self._name('out_valid')} when no result is due")
            return
        self._stuck += 1
        if kind in ("start", "beat", "last"):
            refused = "in_ready" in self._strobes and "unasked" not in purpose and not active("in_ready")
            self._held = (pins, purpose.removesuffix(" taking")) if refused else None
            if not refused:
                self._stuck = 0
                if kind == "last":
                    self._waiting.append(self._cycle)
        finished = False
        if "done" in self._strobes:
            # A done that is still high from the vector before does not count.
            high = active("done")
            finished, self._done_was_low = high and self._done_was_low, not high
            if finished and not self._waiting:
                raise RtlFailure(f"raises {self._name('done')} before it has all the inputs")
            self._done |= finished
        if "out_valid" in self._strobes:
            offered = active("out_valid") and (not self._mask["out_ready"] or "taking" in purpose)
        elif "done" in self._strobes:
            offered = self._done
        else:
            offered = bool(self._waiting) and self._cycle - self._waiting[0] >= (self._timing.latency or 0)
        if offered:
            if "out_last" in self._strobes and active("out_last") != (len(self._beats) == self._output_beats - 1):
                raise RtlFailure(f"has {self._name('out_last')} wrong on beat {len(self._beats)} of a result")
            self._take(value, unknown, sending=kind == "beat")
        if len(self._beats) == self._output_beats and self._waiting and (self._done or "done" not in self._strobes):
            self.results.append(self._beats)
            self._waiting.popleft()
            self._beats, self._done, self._unanswered = [], False, self._unanswered - 1
        if self._stuck > self._timing.max_cycles and (self._waiting or self._held):
            roles = ["in_ready"] if self._held else [role for role in ("out_valid", "done") if role in self._strobes]
            awaited = " or ".join(map(self._name, roles)) or "result"
            raise RtlFailure(f"gives no {awaited} in {self._timing.max_cycles} cycles")
        self.busy = kind != "end"

    def _take(self, value: int, unknown: int, sending: bool) -> None:
        if len(self._beats) == self._output_beats or not (self._waiting or sending or self._beats):
            raise RtlFailure(f"raises {self._name('out_valid')} when no result is due")
        latency = self._timing.latency
        if latency is not None and not self._beats:
            took = self._cycle - self._waiting[0] if self._waiting else -1
            if took != latency:
                raise RtlFailure(f"has a latency of {took if took >= 0 else 'under 0'}, not {latency}")
        self._beats.append((value, unknown))
        self._stuck = 0

    def _name(self, role: str) -> str:
        return self._timing.strobes.get(role, role).removeprefix("!")


def _repeat(pins: int, purpose: str, count: int) -> Iterable[tuple[int, str]]:
    return [(pins, purpose)] * count


def beats_as_integers(pins: Array) -> list[list[int]]:
    """Input pins by vector, beat and pin, as `Protocol.send` takes them."""
    packed = np.packbits(pins, axis=2, bitorder="little")
    return [[int.from_bytes(beat.tobytes(), "little") for beat in vector] for vector in packed]


def answers(binding: Binding, results: Sequence[Sequence[tuple[int, int]]]) -> Array:
    """`Protocol.results` as levels and unknowns, each a row of every beat's output pins for each vector."""
    width, beats = binding.outputs.width, binding.output_beats
    size = -(-width // 8)
    data = b"".join(beat[part].to_bytes(size, "little") for part in (0, 1) for result in results for beat in result)
    bits = np.unpackbits(np.frombuffer(data, np.uint8).reshape(-1, size), axis=1, count=width, bitorder="little")
    return bits.reshape(2, len(results), beats * width)
