"""A block of frames through the fixed-point decoder, on planes from the message bits to the error counts.

Lanes whose frames have finished take new ones while the others go on. Frames are numbered as they start, and every one
that starts is finished and counted, so a quick frame is no likelier to be counted than a slow one.
"""

from collections import deque
from collections.abc import Iterator, Mapping

import numpy as np

from hwemu.decoders.conventions import quantize
from hwemu.decoders.draws import Draws
from hwemu.decoders.lanes import read_lanes, to_flags, to_plane, write_lanes
from hwemu.decoders.machine import Machine, Place, Region, Source, Sweep, whole
from hwemu.decoders.noise import Recorder
from hwemu.decoders.schedule import FRESH, UNSATISFIED, Schedule
from hwemu.logic.bits import ZERO, Bus, any_of, mux
from hwemu.logic.planes import Array, pattern_type
from hwemu.logic.routine import LANES, Engine
from hwemu.simulation.block_channel import ChannelSweeps
from hwemu.simulation.block_floating import gaussian_samples
from hwemu.simulation.block_result import Outcomes, Recovered
from hwemu.simulation.experiment import Experiment
from hwemu.units.values import to_patterns, to_values

_TALLY_BITS = 5
_TALLY_COLUMNS = (1 << _TALLY_BITS) - 1
_WRONG = Region("wrong", 1, 1)
_IDLE = np.iinfo(np.int64).max // 2


def _tally(data: Mapping[str, Bus], noise: object) -> dict[str, Bus]:
    """How many of some decisions differ from the codeword, by full adders."""
    bits = deque(
        bus[0] ^ data.get(name.replace("bit", "sent"), [ZERO])[0] for name, bus in data.items() if "bit" in name
    )
    count = []
    for _ in range(_TALLY_BITS):
        carries = deque[object]()
        while len(bits) > 1:
            x, y, z = bits.popleft(), bits.popleft(), bits.popleft() if bits else ZERO
            half = x ^ y
            bits.appendleft(half ^ z)
            carries.append(mux(half, z, x))
        count.append(bits[0] if bits else ZERO)
        bits = carries
    return {"count": count, "wrong": [any_of(count)]}


class _Watch:
    """Takes down some frames as they pass through their lanes."""

    def __init__(self, schedule: Schedule, frames: Array) -> None:
        self.frames, self.lanes = frames, np.full(len(frames), -1)
        self.recorder = Recorder(len(frames), schedule.nodes, schedule.noise_ports)
        self.gamma = np.zeros((len(frames), schedule.code.n), pattern_type(schedule.design.channel_bits))
        self.codewords = np.zeros(self.gamma.shape, np.uint8)

    def starting(self, source: Source, first: int, lanes: Array, gamma: Array, codeword: Array | None) -> Source:
        own = np.flatnonzero((self.frames >= first) & (self.frames < first + len(lanes)))
        self.lanes[own] = lanes[self.frames[own] - first]
        self.gamma[own] = read_lanes(gamma, self.lanes[own])
        if codeword is not None:
            self.codewords[own] = read_lanes(codeword, self.lanes[own])
        return self.recorder.watching(source, own, self.lanes[own], 0)

    def iterating(self, source: Source, frame_in: Array, ages: Array) -> Source:
        own = np.flatnonzero((frame_in[self.lanes] == self.frames) & (ages[self.lanes] >= 0))
        return self.recorder.watching(source, own, self.lanes[own], ages[self.lanes[own]])


class FixedBlocks:
    def __init__(self, experiment: Experiment, engine: Engine) -> None:
        self._experiment, self._engine, code = experiment, engine, experiment.code
        self._schedule = schedule = Schedule(code, experiment.design, experiment.schedule, "bits")
        self._channel = channel = ChannelSweeps(experiment, schedule.regions["gamma"])
        self._counts = Region("counts", -(-experiment.counted_bits // _TALLY_COLUMNS), _TALLY_BITS)
        parts = [whole(channel.messages), whole(channel.transmit), schedule.start, schedule.iteration]
        parts += [schedule.syndrome, whole(self._tallies())]
        self._machine = machine = Machine(engine, parts, regions=[UNSATISFIED])
        programs = map(machine.program, parts)
        self._messages, self._transmit, self._start, self._iterate, self._syndrome, self._count = programs
        if channel.draft:
            self._encode = engine.xors(machine[channel.draft][:, 0], *code.encoder.program)
        # Idle lanes wait until they have wasted what a refill costs, which is about this much of an iteration.
        cost = 0.4 + 0.4 * (experiment.channel == "awgn") + 0.4 * (experiment.codewords == "random")
        self._patience = int(LANES * cost / (3 if experiment.is_noisy else 1))

    def _tallies(self) -> Iterator[Sweep]:
        columns, bits = self._experiment.counted_columns, self._schedule.regions["bits"]
        full = len(columns) // _TALLY_COLUMNS
        head, tail = np.split(columns, [full * _TALLY_COLUMNS])
        for first, groups in ((0, head.reshape(full, _TALLY_COLUMNS)), (full, tail[None])):
            if groups.size:
                reads = {f"bit{j}": Place(bits, items) for j, items in enumerate(groups.T)}
                if self._channel.codeword:
                    reads |= {f"sent{j}": Place(self._channel.codeword, items) for j, items in enumerate(groups.T)}
                writes = {"count": Place(self._counts, first + np.arange(len(groups)))}
                yield Sweep(_tally, len(groups), reads, writes, {"wrong": Place(_WRONG, 0)})

    def recover(self, index: int, frames: Array) -> Recovered:
        watch = _Watch(self._schedule, frames)
        errors, iterations, _ = (array[frames] for array in self.run(index, int(frames.max()) + 1, watch))
        gamma = to_values(self._schedule.encodings["gamma"], watch.gamma)
        return Recovered(watch.codewords, gamma, watch.recorder.noise(int(iterations.max())), errors, iterations)

    def run(self, index: int, frames: int, watch: _Watch | None = None) -> Outcomes:
        experiment, machine = self._experiment, self._machine
        # With a stream of their own for refills, cutting the block short changes nothing for the frames that remain.
        inputs, noise = (Draws(self._engine, experiment.seed, *experiment.block_key(index), part) for part in (0, 1))
        unsatisfied, wrong, counts = machine[UNSATISFIED][0, 0], machine[_WRONG][0, 0], machine[self._counts]
        outcomes, frame_in, began = Outcomes.empty(frames), np.full(LANES, -1), np.full(LANES, _IDLE)
        step = started = running = wasted = 0
        while running or started < frames:
            wasted += LANES - running
            if started < frames and (not running or wasted >= self._patience):
                lanes = np.flatnonzero(began == _IDLE)[: frames - started]
                self._refill(inputs, started, lanes, watch)
                frame_in[lanes], began[lanes] = np.arange(started, started + len(lanes)), step
                started, running, wasted = started + len(lanes), running + len(lanes), 0
            self._iterate(watch.iterating(noise, frame_in, step - began) if watch else noise)
            step += 1
            if not experiment.early_stop and step % experiment.iterations:
                continue
            unsatisfied.fill(0)
            self._syndrome(noise)
            solved = to_flags(~unsatisfied)
            done = np.flatnonzero(began <= np.where(solved, step, step - experiment.iterations))
            if not len(done):
                continue
            finished = frame_in[done]
            outcomes.iterations[finished], outcomes.converged[finished] = step - began[done], solved[done]
            began[done], running = _IDLE, running - len(done)
            wrong.fill(0)
            self._count(noise)
            if len(failed := done[to_flags(wrong)[done]]):
                by_lane = read_lanes(counts, failed) if len(failed) < LANES // 8 else read_lanes(counts, LANES)[failed]
                outcomes.bit_errors[frame_in[failed]] = by_lane.sum(axis=1)
        return outcomes

    def _refill(self, draws: Draws, first: int, lanes: Array, watch: _Watch | None) -> None:
        machine, channel, fresh = self._machine, self._channel, np.zeros(LANES, bool)
        fresh[lanes] = True
        machine[FRESH][0, 0] = to_plane(fresh)
        if channel.draft:
            self._messages(draws)
            self._encode()
        if channel.samples:
            self._sample(draws, lanes, machine[channel.samples])
        self._transmit(draws)
        source: Source = draws
        if watch:
            gamma = machine[self._schedule.regions["gamma"]]
            source = watch.starting(draws, first, lanes, gamma, machine[channel.codeword] if channel.codeword else None)
        self._start(source)

    def _sample(self, draws: Draws, lanes: Array, planes: Array) -> None:
        experiment, sent = self._experiment, len(self._channel.sent)
        encoding = self._schedule.encodings["gamma"]
        patterns = np.zeros((LANES, sent, 2), pattern_type(encoding.width))
        for some in np.array_split(lanes, min(len(lanes) * sent // 2**18 + 1, len(lanes))):
            y = gaussian_samples(draws.streams, experiment.parameter, (len(some), sent))
            for bit in range(1 + (experiment.codewords == "random")):
                patterns[some, :, bit] = to_patterns(
                    encoding, quantize(experiment.design, -y if bit else y, experiment.scale)
                )
        write_lanes(patterns.reshape(LANES, -1), planes)
