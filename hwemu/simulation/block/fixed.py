"""A block of frames through the fixed-point decoder, on planes from the message bits to the error counts.

Lanes whose frames have finished take new ones while the others go on. Frames are numbered as they start, and every one
that starts is finished and counted, so a quick frame is no likelier to be counted than a slow one.
"""

from collections.abc import Sequence

import numpy as np

from hwemu.decoders.conventions import quantize
from hwemu.decoders.draws import Draws, keyed_streams
from hwemu.decoders.lanes import Mask, lanes_of, read_lanes, write_lanes
from hwemu.decoders.machine import Machine, whole
from hwemu.decoders.noise import Recorder
from hwemu.decoders.schedule import FRESH, UNSATISFIED, Schedule
from hwemu.logic.planes import Array, pattern_type
from hwemu.logic.routine import LANES, Call, Engine
from hwemu.simulation.block.channel import ChannelSweeps
from hwemu.simulation.block.floating import gaussian_samples
from hwemu.simulation.block.result import Counts, Recovered
from hwemu.simulation.block.tally import WRONG, tally_region, tally_sweeps
from hwemu.simulation.experiment import Experiment
from hwemu.units.noise import Streams
from hwemu.units.values import to_patterns, to_values

_ALL_LANES = (1 << LANES) - 1
_SAMPLES_AT_ONCE = 1 << 18


class _Watch:
    """Takes down some frames as they pass through their lanes."""

    def __init__(self, schedule: Schedule, frames: Array, gamma: Array, codeword: Array | None) -> None:
        self._frames, self._planes, self._lanes = frames, (gamma, codeword), np.zeros(len(frames), np.int64)
        self.recorder = Recorder(len(frames), schedule.nodes, schedule.noise_ports)
        self.gamma = np.zeros((len(frames), schedule.code.n), pattern_type(schedule.design.channel_bits))
        self.codewords, self.iterations = np.zeros(self.gamma.shape, np.uint8), np.zeros(len(frames), np.int64)

    def starting(self, first: int, lanes: Array) -> None:
        own = np.flatnonzero((self._frames >= first) & (self._frames < first + len(lanes)))
        self._lanes[own] = lanes[self._frames[own] - first]
        for array, planes in zip((self.gamma, self.codewords), self._planes):
            if planes is not None:
                array[own] = read_lanes(planes, self._lanes[own])
        self.recorder.expect(own, self._lanes[own], 0)

    def iterating(self, frame_in: Array, running: int) -> None:
        own = np.flatnonzero(np.isin(self._frames, frame_in[lanes_of(running)]))
        self.recorder.expect(own, self._lanes[own], self.iterations[own])
        self.iterations[own] += 1


class FixedBlocks:
    def __init__(self, experiment: Experiment, engine: Engine) -> None:
        self._experiment, code, counted = experiment, experiment.code, experiment.counted_columns
        self._schedule = schedule = Schedule(code, experiment.design, experiment.schedule, "bits")
        self._channel = channel = ChannelSweeps(experiment, schedule.regions["gamma"])
        tallies = whole(tally_sweeps(counted, schedule.regions["bits"], channel.codeword))
        parts = whole(channel.messages), whole(channel.transmit), schedule.start, schedule.iteration, schedule.syndrome
        self._machine = machine = Machine(engine, [*parts, tallies], regions=[UNSATISFIED])
        messages, transmit, start, iterate, syndrome = map(machine.program, parts)
        # With draws of their own for refills, cutting a block short changes nothing for the frames that remain.
        self._draws, self._programs = (inputs := Draws(engine), noise := Draws(engine)), (start, iterate)
        encode = [engine.xors(machine[channel.draft][:, 0], *code.encoder.program)] if channel.draft else []
        self._transmit = engine.chain([messages(inputs), *encode, transmit(inputs)])
        self._calls = start(inputs), iterate(noise)
        self._syndrome, self._count = syndrome(noise), machine.program(tallies)(noise)
        self._tallies = machine[tally_region(counted)]
        # Idle lanes wait until they have wasted what a refill costs, which is about this much of an iteration.
        cost = 0.6 + 0.4 * (experiment.channel == "awgn") + 0.2 * (experiment.codewords == "random")
        self._patience = int(LANES * cost / (3 if experiment.is_noisy else 1))

    def run(self, index: int, frames: int) -> Counts:
        return Counts.of(*self._run(index, frames, self._calls))

    def recover(self, index: int, frames: Array) -> Recovered:
        schedule, machine, codeword = self._schedule, self._machine, self._channel.codeword
        watch = _Watch(schedule, frames, machine[schedule.regions["gamma"]], machine[codeword] if codeword else None)
        calls = [program(watch.recorder.watching(draws)) for program, draws in zip(self._programs, self._draws)]
        errors = self._run(index, int(frames.max()) + 1, calls, watch)[0][frames]
        gamma, noise = to_values(schedule.encodings["gamma"], watch.gamma), watch.recorder.noise(watch.iterations.max())
        return Recovered(watch.codewords, gamma, noise, errors, watch.iterations)

    def _run(
        self, index: int, frames: int, calls: Sequence[Call], watch: _Watch | None = None
    ) -> tuple[Array, Array, int]:
        """Each frame's bit errors, whether each wrong one converged, and all their iterations."""
        experiment, (start, iterate) = self._experiment, calls
        streams = [keyed_streams(experiment.seed, *experiment.block_key(index), part) for part in (0, 1)]
        for draws, own in zip(self._draws, streams):
            draws.restart(own)
        fresh, unsatisfied, wrong = (Mask(self._machine[region]) for region in (FRESH, UNSATISFIED, WRONG))
        errors, converged, frame_in = np.zeros(frames, np.int64), np.zeros(frames, bool), np.zeros(LANES, np.int64)
        deadlines: dict[int, int] = {}  # the lanes that run out of iterations at each step
        step = started = running = wasted = iterations = 0
        while running or started < frames:
            wasted += LANES - running.bit_count()
            if started < frames and (not running or wasted >= self._patience):
                lanes = lanes_of(_ALL_LANES ^ running)[: frames - started]
                taken = (_ALL_LANES ^ running) & (2 << int(lanes[-1])) - 1
                fresh.write(taken)
                self._send(streams[0], lanes)
                if watch:
                    watch.starting(started, lanes)
                start()
                deadlines = {end: own & running for end, own in deadlines.items() if own & running}
                deadlines[step + experiment.iterations], frame_in[lanes] = (
                    taken,
                    np.arange(started, started + len(lanes)),
                )
                started, running, wasted = started + len(lanes), running | taken, 0
            if watch:
                watch.iterating(frame_in, running)
            iterate()
            step, iterations = step + 1, iterations + running.bit_count()
            done = running & deadlines.pop(step, 0)
            if done or experiment.early_stop:
                solved = running & ~unsatisfied.after(self._syndrome)
                done |= solved
                running ^= done
                if done and (failed := done & wrong.after(self._count)):
                    lanes = lanes_of(failed)
                    errors[frame_in[lanes]] = self._bit_errors(lanes)
                    converged[frame_in[lanes_of(failed & solved)]] = True
        return errors, converged, iterations

    def _bit_errors(self, lanes: Array) -> Array:
        if len(lanes) < LANES // 16:
            return np.asarray(read_lanes(self._tallies, lanes).sum(axis=1))
        return np.asarray(read_lanes(self._tallies, LANES).sum(axis=1, dtype=np.uint32)[lanes])

    def _send(self, streams: Streams, lanes: Array) -> None:
        if self._channel.samples:
            experiment, sent, encoding = self._experiment, len(self._channel.sent), self._schedule.encodings["gamma"]
            patterns = np.zeros((LANES, sent, 2), pattern_type(encoding.width))
            for some in np.array_split(lanes, min(len(lanes) * sent // _SAMPLES_AT_ONCE + 1, len(lanes))):
                y = gaussian_samples(streams, experiment.parameter, (len(some), sent))
                for bit in range(1 + (experiment.codewords == "random")):
                    gamma = quantize(experiment.design, -y if bit else y, experiment.scale)
                    patterns[some, :, bit] = to_patterns(encoding, gamma)
            write_lanes(patterns.reshape(LANES, -1), self._machine[self._channel.samples])
        self._transmit()
