"""Takes a batch of frames through a schedule, 512 at a time, and gathers what they come to."""

import numpy as np

from hwemu.decoders.draws import Draws
from hwemu.decoders.lanes import Mask, lanes_of, read_lanes, write_lanes
from hwemu.decoders.machine import Machine
from hwemu.decoders.noise import Noise, Recorder, Replay
from hwemu.decoders.result import Decoded, Trace
from hwemu.decoders.schedule import FRESH, UNSATISFIED, Schedule
from hwemu.logic.engine.arrays import NumpyEngine
from hwemu.logic.engine.routine import ALL_ONES, Call, Engine
from hwemu.logic.planes import Array, pattern_type
from hwemu.units.noise import Streams
from hwemu.units.unit import MAX_ORDER_DEGREE


class Runner:
    """A schedule with its memory and its compiled code, for noise that is drawn or for noise that is given."""

    def __init__(self, schedule: Schedule, engine: Engine, *, replays: bool) -> None:
        ports = (port for group in schedule.noise_ports.values() for port in group.values())
        if replays and any(port.kind == "order" and len(port.values) > MAX_ORDER_DEGREE for port in ports):
            engine = NumpyEngine()  # such a node's crossbars are millions of gates to trace, and few arrays to NumPy
        parts = (schedule.start, schedule.iteration, schedule.syndrome)
        regions = schedule.regions.values()
        self.schedule = schedule
        self.draws = Draws(engine)
        self.replay = Replay()
        self.machine = Machine(engine, parts, regions=[UNSATISFIED, *regions], shared_orders=not replays)
        self._source = self.replay if replays else self.draws
        self._programs = [self.machine.program(part) for part in parts]
        self._calls = [program(self._source) for program in self._programs]

    def calls(self, recorder: Recorder | None) -> list[Call]:
        """The start, an iteration, and the syndrome."""
        return [program(recorder.watching(self._source)) for program in self._programs] if recorder else self._calls


class Batch:
    def __init__(self, runner: Runner, gamma: Array, limit: int, early_stop: bool, record: bool) -> None:
        self._runner = runner
        self._gamma = gamma
        self._limit = limit
        self._early_stop = early_stop
        schedule = runner.schedule
        self._planes = {name: runner.machine[region] for name, region in schedule.regions.items()}
        self._final = {
            name: np.zeros(gamma.shape, pattern_type(schedule.encodings[name].width)) for name in ("bits", "posterior")
        }
        self._iterations = np.zeros(len(gamma), np.int64)
        self._converged = np.zeros(len(gamma), bool)
        self._recorder = Recorder(len(gamma), schedule.nodes, schedule.noise_ports) if record else None
        self._start, self._iterate, self._syndrome = runner.calls(self._recorder)
        self._snapshots: list[tuple[str, Array, int, Array]] = []

    def run(self, frames: slice, first_lane: int, noise: Streams | Noise) -> None:
        """Decode these frames, in the lanes from `first_lane` on."""
        runner = self._runner
        gamma = self._gamma[frames]
        offset = frames.start - first_lane
        if isinstance(noise, Noise):
            runner.replay.noise = noise
        else:
            runner.draws.restart(noise)
        write_lanes(np.pad(gamma, ((first_lane, 0), (0, 0))) if first_lane else gamma, self._planes["gamma"])
        runner.machine[FRESH][:] = ALL_ONES
        unsatisfied = Mask(runner.machine[UNSATISFIED])
        final = {name: np.zeros_like(self._planes[name]) for name in self._final}
        running = (1 << len(gamma)) - 1 << first_lane
        first_test = self._limit if not self._early_stop else 0 if runner.schedule.design.stop == "before" else 1
        for iteration in range(self._limit + 1):
            self._step(self._iterate if iteration else self._start, running, offset, iteration)
            if iteration < first_test:
                continue
            solved = running & ~unsatisfied.after(self._syndrome)
            if done := running if iteration == self._limit else solved:
                self._iterations[lanes_of(done) + offset] = iteration
                self._converged[lanes_of(solved) + offset] = True
                for name, planes in final.items():
                    planes |= self._planes[name] & Mask.plane(done)
                if not (running := running ^ done):
                    break
        for name, planes in final.items():
            self._final[name][frames] = read_lanes(planes, first_lane + len(gamma))[first_lane:]

    def _step(self, call: Call, running: int, offset: int, iteration: int) -> None:
        self._runner.replay.iteration = max(iteration - 1, 0)
        if not self._recorder:
            call()
            return
        lanes = lanes_of(running)
        self._recorder.expect(lanes + offset, lanes, max(iteration - 1, 0))
        call()
        schedule = self._runner.schedule
        started = {"posterior", "sign", "erased", *["alpha"] * (not schedule.layered)}
        started |= {"bits"} if schedule.design.stop == "before" else set()
        for name, planes in self._planes.items():
            if name != "gamma" and (iteration or name in started):
                self._snapshots.append((name, lanes + offset, iteration, read_lanes(planes, lanes)))

    def result(self) -> Decoded:
        schedule = self._runner.schedule
        noise = None
        trace = None
        if self._recorder:
            longest = int(self._iterations.max(initial=0))
            encodings = {name: encoding for name, encoding in schedule.encodings.items() if name != "gamma"}
            arrays = {
                name: np.zeros((len(self._gamma), longest + 1, schedule.regions[name].items), pattern_type(e.width))
                for name, e in encodings.items()
            }
            for name, frames, iteration, patterns in self._snapshots:
                arrays[name][frames, iteration] = patterns
            noise = self._recorder.noise(longest)
            trace = Trace(encodings, arrays.pop("alpha", None), **arrays)
        bits = self._final["bits"]
        posteriors = self._final["posterior"]
        encoding = schedule.encodings["posterior"]
        return Decoded(bits, posteriors, encoding, self._iterations, self._converged, self._gamma, noise, trace)
