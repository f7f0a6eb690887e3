"""A block of frames through the fixed-point decoder, on planes from the message bits to the error counts.

Lanes whose frames have finished take new ones while the others go on. Frames are numbered as they start, and every one
that starts is finished and counted, so a quick frame is no likelier to be counted than a slow one.
"""

from collections.abc import Sequence

import numpy as np

from hwemu.decoders.draws import Draws, keyed_streams
from hwemu.decoders.lanes import Mask, lanes_of, read_lanes
from hwemu.decoders.machine import Machine, whole
from hwemu.decoders.noise import Recorder
from hwemu.decoders.schedule import FRESH, UNSATISFIED, Schedule
from hwemu.logic.engine.routine import LANES, Call, Engine
from hwemu.logic.planes import Array, pattern_type
from hwemu.simulation.block.channel import Transmitter
from hwemu.simulation.block.result import Counts, Recovered
from hwemu.simulation.block.tally import WRONG, tally_loops, tally_region
from hwemu.simulation.experiment import Experiment
from hwemu.units.values import to_values

_ALL_LANES = (1 << LANES) - 1


class _Watch:
    """Takes down some frames as they pass through their lanes."""

    def __init__(self, schedule: Schedule, frames: Array, gamma: Array, codeword: Array | None) -> None:
        self._frames = frames
        self._planes = gamma, codeword
        self._lanes = np.zeros(len(frames), np.int64)
        self.recorder = Recorder(len(frames), schedule.nodes, schedule.noise_ports)
        self.gamma = np.zeros((len(frames), schedule.code.n), pattern_type(schedule.design.channel_bits))
        self.codewords = np.zeros(self.gamma.shape, np.uint8)
        self.iterations = np.zeros(len(frames), np.int64)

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


class _Lanes:
    """Which frame each lane holds, and until when. Sets of lanes are integers with a bit for each."""

    def __init__(self, frames: int, patience: int) -> None:
        self.running = 0
        self.started = 0
        self.frame_in = np.zeros(LANES, np.int64)
        self._frames = frames
        self._patience = patience
        self._wasted = 0
        self._step = 0
        self._deadlines: dict[int, int] = {}

    @property
    def has_work(self) -> bool:
        return bool(self.running) or self.started < self._frames

    def wants_refill(self) -> bool:
        """Idle lanes wait until they have wasted what a refill costs."""
        self._wasted += LANES - self.running.bit_count()
        return self.started < self._frames and (not self.running or self._wasted >= self._patience)

    def refill(self, iterations: int) -> tuple[Array, int]:
        """Start the next frames in the idle lanes. Gives those lanes, as a list and as a set."""
        idle = _ALL_LANES ^ self.running
        lanes = lanes_of(idle)[: self._frames - self.started]
        taken = idle & (2 << int(lanes[-1])) - 1
        self._deadlines = {end: own & self.running for end, own in self._deadlines.items() if own & self.running}
        self._deadlines[self._step + iterations] = taken
        self.frame_in[lanes] = np.arange(self.started, self.started + len(lanes))
        self.started += len(lanes)
        self.running |= taken
        self._wasted = 0
        return lanes, taken

    def advance(self) -> int:
        """Count an iteration. Gives the lanes that have had their last."""
        self._step += 1
        return self.running & self._deadlines.pop(self._step, 0)


class FixedBlocks:
    def __init__(self, experiment: Experiment, engine: Engine) -> None:
        self._experiment = experiment
        counted = experiment.counted_columns
        self._schedule = schedule = Schedule(experiment.code, experiment.design, experiment.schedule, "bits")
        self._transmitter = transmitter = Transmitter(experiment, schedule.regions["gamma"])
        tallies = whole(tally_loops(counted, schedule.regions["bits"], transmitter.codeword))
        steps = [schedule.start, schedule.iteration]
        steps.append([] if experiment.early_stop else schedule.untested_iteration)
        parts = [*transmitter.parts, *steps, schedule.syndrome, tallies]
        self._machine = machine = Machine(engine, parts, regions=[UNSATISFIED])
        # With draws of their own for refills, cutting a block short changes nothing for the frames that remain.
        refill_draws = Draws(engine)
        iteration_draws = Draws(engine)
        self._draws = refill_draws, iteration_draws
        self._programs = list(zip(map(machine.program, steps), (refill_draws, iteration_draws, iteration_draws)))
        self._calls = [program(draws) for program, draws in self._programs]
        transmitter.bind(machine, refill_draws)
        self._syndrome = machine.program(schedule.syndrome)(iteration_draws)
        self._count = machine.program(tallies)(iteration_draws)
        self._tallies = machine[tally_region(counted)]
        self._fresh = Mask(machine[FRESH])
        self._unsatisfied = Mask(machine[UNSATISFIED])
        self._wrong = Mask(machine[WRONG])
        self._patience = _patience(experiment)

    def run(self, index: int, frames: int) -> Counts:
        errors, converged, iterations = self._run(index, frames, self._calls)
        channel_bits = frames * self._experiment.sent_bits
        return Counts.of(errors, converged, iterations, channel_bits, self._transmitter.errors())

    def recover(self, index: int, frames: Array) -> Recovered:
        schedule = self._schedule
        codeword = self._transmitter.codeword
        gamma_planes = self._machine[schedule.regions["gamma"]]
        watch = _Watch(schedule, frames, gamma_planes, self._machine[codeword] if codeword else None)
        calls = [program(watch.recorder.watching(draws)) for program, draws in self._programs]
        errors, _, _ = self._run(index, int(frames.max()) + 1, calls, watch)
        gamma = to_values(schedule.encodings["gamma"], watch.gamma)
        noise = watch.recorder.noise(watch.iterations.max())
        return Recovered(watch.codewords, gamma, noise, errors[frames], watch.iterations)

    def _run(
        self, index: int, frames: int, calls: Sequence[Call], watch: _Watch | None = None
    ) -> tuple[Array, Array, int]:
        """Each frame's bit errors, whether each wrong one converged, and all their iterations."""
        experiment = self._experiment
        start, iterate, iterate_untested = calls
        self._restart(index)
        errors = np.zeros(frames, np.int64)
        converged = np.zeros(frames, bool)
        iterations = 0
        lanes = _Lanes(frames, self._patience)

        def finish(done: int, solved: int) -> None:
            lanes.running ^= done
            if done and (failed := done & self._wrong.after(self._count)):
                failed_lanes = lanes_of(failed)
                errors[lanes.frame_in[failed_lanes]] = self._bit_errors(failed_lanes)
                converged[lanes.frame_in[lanes_of(failed & solved)]] = True

        while lanes.has_work:
            if lanes.wants_refill():
                fresh_lanes, fresh = lanes.refill(experiment.iterations)
                self._fresh.write(fresh)
                self._transmitter.send(fresh_lanes)
                if watch:
                    watch.starting(lanes.started - len(fresh_lanes), fresh_lanes)
                start()
                if experiment.design.stop == "before":
                    solved = fresh & ~self._unsatisfied.after(self._syndrome)
                    finish(solved, solved)
                    if not lanes.running:
                        continue
            if watch:
                watch.iterating(lanes.frame_in, lanes.running)
            iterations += lanes.running.bit_count()
            out_of_time = lanes.advance()
            if out_of_time or experiment.early_stop:
                iterate()
                solved = lanes.running & ~self._unsatisfied.after(self._syndrome)
                finish(out_of_time | solved, solved)
            else:
                iterate_untested()
        return errors, converged, iterations

    def _restart(self, index: int) -> None:
        experiment = self._experiment
        streams = [keyed_streams(experiment.seed, *experiment.block_key(index), part) for part in (0, 1)]
        for draws, own in zip(self._draws, streams):
            draws.restart(own)
        self._transmitter.restart(streams[0])

    def _bit_errors(self, lanes: Array) -> Array:
        if len(lanes) < LANES // 16:
            return np.asarray(read_lanes(self._tallies, lanes).sum(axis=1))
        return np.asarray(read_lanes(self._tallies, LANES).sum(axis=1, dtype=np.uint32)[lanes])


def _patience(experiment: Experiment) -> int:
    """What a refill costs, in iterations of one lane. It decides which draws a frame gets, so it is part of a seed."""
    cost = 0.6 + 0.4 * (experiment.channel != "bsc") + 0.2 * (experiment.codewords == "random")
    if not experiment.has_simple_channel:
        cost = 4
    return int(LANES * cost / (3 if experiment.is_noisy else 1))
