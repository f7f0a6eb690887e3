"""The harm of each fault of a clocked module. Many faults run at once, each on the same streams of vectors."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from hwemu.errors import InputError
from hwemu.faults.clocked.stream import STUDIED, Forces, History, Stream, filled
from hwemu.faults.effort import Effort
from hwemu.faults.harm import HARMS, Example, check_size, harm_planes, shown_inputs
from hwemu.faults.joint import Sample
from hwemu.faults.sources import Source, draw
from hwemu.faults.subject import NetFault, Subject
from hwemu.logic.bits import ONE, Bit, Constant, any_of
from hwemu.logic.planes import Array, to_planes
from hwemu.units.noise import Streams
from hwemu.units.values import row_patterns

_DEFAULT_WORK = 500_000_000_000  # faults × nets × cycles × streams
_MOST_WORK = 50_000_000_000_000
_LEAST_STREAMS = 256
_MOST_STREAMS = 1 << 16
_MEMORY_BITS = 1 << 30


class ClockedHarm(NamedTuple):
    amounts: Array
    """By fault: the three kinds of harm, and then the probability of a wrong strobe."""
    examples: dict[NetFault, Example]
    sample: Sample


def clocked_harm(
    subject: Subject, sources: Sequence[Source], effort: Effort, faults: Sequence[NetFault], *, examples: bool = True
) -> ClockedHarm:
    """The faults are all stuck-at, or all flips.

    A stuck net is stuck from power-up, and its harm is that of one result. A flip hits one cycle, drawn at random,
    and its harm is what it does to the whole stream.
    """
    stream = subject.stream
    assert stream is not None
    check_size(subject)
    nets = len(subject.netlist.gates)
    work = max(len(faults), 1) * nets * stream.cycles
    if work * _LEAST_STREAMS > _MOST_WORK and not effort.samples:
        raise InputError(
            f"{subject.module} has {nets} nets and runs for {stream.cycles} cycles, which is too much to try each "
            "net in turn; give a smaller degree, or --samples 64 and wait"
        )
    affordable = _DEFAULT_WORK // work // (1 if examples else 4)
    samples = effort.samples or min(max(1 << affordable.bit_length() >> 1, _LEAST_STREAMS), _MOST_STREAMS)
    lanes = min(_MEMORY_BITS // nets, 1 << 18)
    rows = min(lanes // 64 * 64, _MOST_STREAMS)
    harm = ClockedHarm(np.zeros((len(faults), len(HARMS) + 1)), {}, Sample(samples))
    streams = Streams(effort.seed)
    for done in range(0, samples, rows):
        trials = _Trials(subject, stream, sources, streams, min(rows, samples - done))
        at_once = min(max(lanes // trials.count, 1), 1024)
        for start in range(0, len(faults), at_once):
            some = faults[start : start + at_once]
            bad = trials.run(some)
            harm.amounts[start : start + at_once] += trials.totals(some, bad) / samples
            if examples:
                harm.examples.update(trials.examples(some, bad))
            if effort.progress:
                effort.progress(done * len(faults) + (start + len(some)) * trials.count, samples * len(faults))
    return harm


class _Trials:
    """Some streams. With faults, a plane has a row for each fault, from the net and the cycle that they reach."""

    def __init__(
        self, subject: Subject, stream: Stream, sources: Sequence[Source], streams: Streams, count: int
    ) -> None:
        self._subject = subject
        self._stream = stream
        self.count = count
        self._batches = [draw(sources, streams, count) for _ in range(stream.vectors)]
        self._vectors = [subject.unit.planes(batch) for batch in self._batches]
        (self._present,) = to_planes(np.ones(count, np.uint8), 1)
        self._state = stream.power_up(subject.netlist, streams, len(self._present))
        self._good = stream.run(subject.netlist, self._vectors, self._state)
        window = stream.window
        self._hit = window.start + (streams.raw("cycle", count) % np.uint64(len(window))).astype(np.int64)
        self._starts: dict[int, str] = {}
        self._shown: dict[int, list[dict[str, str]]] = {}

    def run(self, faults: Sequence[NetFault]) -> History:
        own_rows = np.where(np.eye(len(faults), dtype=bool), ~np.uint64(0), np.uint64(0))[:, :, None]
        stuck: dict[int, tuple[Bit, Bit]] = {}
        for (net, stuck_at), own in zip(faults, own_rows):
            if stuck_at is not None:
                keep, invert = stuck.get(net, (ONE, np.zeros((len(faults), len(self._present)), np.uint64)))
                stuck[net] = keep & ~own, invert | own if stuck_at else invert

        def forces(cycle: int) -> Forces:
            if stuck or cycle not in self._stream.window:
                return stuck
            (now,) = to_planes((self._hit == cycle).view(np.uint8), 1)
            return {fault.net: (ONE, own & now) for fault, own in zip(faults, own_rows)}

        return self._stream.run(self._subject.netlist, self._vectors, self._state, forces)

    def totals(self, faults: Sequence[NetFault], bad: History) -> Array:
        """The sums over these streams of what `ClockedHarm.amounts` holds."""
        stream = self._stream
        outputs = self._subject.outputs
        shape = len(faults), len(self._present)
        mistimed = filled(stream.mistimed(self._good, bad), shape)
        groups = [range(stream.vectors)] if faults[0].stuck_at is None else [[vector] for vector in STUDIED]
        totals = np.zeros((len(HARMS) + 1, len(faults)))
        for group in groups:
            results = [(stream.result(self._good, vector), stream.result(bad, vector)) for vector in group]
            for name, port in outputs.items():
                wrong = mistimed
                opposite = np.zeros(shape, np.uint64)
                for right, found in results:
                    differs = filled(any_of(x ^ y for x, y in zip(right[name], found[name])), shape)
                    if differs.any():
                        planes = harm_planes(port.encoding, right[name], found[name], differs)
                        wrong = wrong | differs
                        opposite |= planes[1]
                        totals[2] += 2.0 ** np.arange(len(planes) - 2) @ self._ones(planes[2:])
                totals[0] += self._ones(wrong)
                totals[1] += self._ones(opposite)
        totals /= len(groups) * len(outputs)
        totals[-1] = self._ones(mistimed)
        return totals.T

    def _ones(self, planes: Array) -> Array:
        return np.asarray(np.bitwise_count(planes & self._present).sum(axis=-1, dtype=np.int64))

    def examples(self, faults: Sequence[NetFault], bad: History) -> Iterator[tuple[NetFault, Example]]:
        """For each fault that shows, its first stream with a wrong result, or else with a wrong strobe."""
        stream = self._stream
        shape = len(faults), len(self._present)
        order = [*range(1, stream.vectors), 0]
        results = [(stream.result(self._good, vector), stream.result(bad, vector)) for vector in order]
        wrong = [any_of(x ^ y for name in right for x, y in zip(right[name], found[name])) for right, found in results]
        planes = np.stack([filled(bit, shape) for bit in (*wrong, stream.mistimed(self._good, bad))]) & self._present
        for row, fault in enumerate(faults):
            places, words = np.nonzero(planes[:, row])
            if not len(places):
                continue
            word = int(planes[places[0], row, words[0]])
            trial = 64 * int(words[0]) + (word & -word).bit_length() - 1
            if places[0] < len(order):
                vector = order[places[0]]
                expected, faulty = (self._texts(result, row, trial) for result in results[places[0]])
            else:
                vector, expected, faulty = self._first_strobe(bad, row, trial)
            changed = [name for name in expected if expected[name] != faulty[name]]
            sent = self._sent(trial)
            example = Example(
                inputs=sent[vector],
                expected={name: expected[name] for name in changed},
                faulty={name: faulty[name] for name in changed},
                stream=sent,
                vector=vector,
                cycle=int(self._hit[trial]) if fault.stuck_at is None else None,
                start=self._start(trial),
            )
            yield fault, example

    def _sent(self, trial: int) -> list[dict[str, str]]:
        if trial not in self._shown:
            ports = self._subject.unit.inputs
            self._shown[trial] = [shown_inputs(ports, row_patterns(ports, batch, trial)) for batch in self._batches]
        return self._shown[trial]

    def _start(self, trial: int) -> str:
        if trial not in self._starts:
            self._starts[trial] = "".join(str(_level(bit, 0, trial)) for bit in self._state)
        return self._starts[trial]

    def _texts(self, result: dict[str, list[Bit]], row: int, trial: int) -> dict[str, str]:
        return {
            name: port.text(sum(_level(bit, row, trial) << k for k, bit in enumerate(result[name])))
            for name, port in self._subject.outputs.items()
        }

    def _first_strobe(self, bad: History, row: int, trial: int) -> tuple[int, dict[str, str], dict[str, str]]:
        """The vector whose result is next when a strobe is first wrong, and that strobe without and with the fault."""
        stream = self._stream
        cycle, role = next(
            (cycle, role)
            for cycle in range(stream.awake, stream.cycles)
            for role in stream.strobes
            if stream.is_read(role, cycle) and _level(self._good[cycle][role][0] ^ bad[cycle][role][0], row, trial)
        )
        level = _level(bad[cycle][role][0], row, trial)
        name = f"{stream.binding.outputs.describe([stream.binding.strobes[role][0]])[0]} in cycle {cycle}"
        vector = sum(beats[-1] < cycle for beats in stream.line.results[:-1])
        return vector, {name: str(1 - level)}, {name: str(level)}


def _level(bit: Bit, row: int, trial: int) -> int:
    if isinstance(bit, Constant):
        return int(bit.value)
    return int((bit[row] if bit.ndim == 2 else bit)[trial // 64]) >> trial % 64 & 1
