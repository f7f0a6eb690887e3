"""The fixed-point decoder: the units' gates on a code's graph, for a batch of frames."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hwemu.codes import Code
from hwemu.decoders.draws import Draws
from hwemu.decoders.lanes import read_lanes, to_flags, to_plane, write_lanes
from hwemu.decoders.machine import Group, Machine, Program, Source
from hwemu.decoders.noise import Noise, Recorder, Replay, checked_noise
from hwemu.decoders.result import Decoded, Trace
from hwemu.decoders.schedule import FRESH, UNSATISFIED, Schedule
from hwemu.design import Design
from hwemu.errors import InputError, check_integer, shown
from hwemu.logic.engines import open_engine
from hwemu.logic.planes import Array, pattern_type
from hwemu.logic.routine import ALL_ONES, LANES, Engine
from hwemu.units.ports import Port, word_port
from hwemu.units.values import as_array, encode

MAX_ITERATIONS = 1_000_000
MAX_SEED = (1 << 128) - 1


class _Built(NamedTuple):
    schedule: Schedule
    machine: Machine
    start: Program
    iterate: Program
    syndrome: Program


class Decoder:
    """The paper's Algorithm 2, its practical form, or Algorithm 3, as the design says; or their layered versions.

    `engine` is `llvm` or `numpy`, which give the same bits. A decoder serves one thread at a time.

    >>> from hwemu.codes import load_code
    >>> out = Decoder(load_code([[1, 1, 0], [0, 1, 1]]), engine="numpy").decode([[5, -1, 3]])
    >>> out.bits.tolist(), out.posteriors.tolist(), out.iterations.tolist(), out.converged.tolist()
    ([[0, 0, 0]], [[4, 7, 2]], [1], [True])
    """

    def __init__(
        self,
        code: Code,
        design: Design | None = None,
        *,
        schedule: str = "flooding",
        engine: str | Engine | None = None,
    ) -> None:
        self.code, self.design, self.schedule = code, Design() if design is None else design, schedule
        if not isinstance(code, Code) or not isinstance(self.design, Design):
            raise InputError(f"a decoder takes a Code and a Design, not {shown(code)} and {shown(design)}")
        self._plain = Schedule(code, self.design, schedule, "posteriors")
        self._engine = open_engine(engine)
        self._built: dict[tuple[bool, bool], _Built] = {}

    @property
    def engine(self) -> str:
        return self._engine.name

    @property
    def nodes(self) -> Mapping[Group, Array]:
        """The rows or columns of each group of nodes, ascending."""
        return self._plain.nodes

    @property
    def noise_ports(self) -> Mapping[Group, Mapping[str, Port]]:
        return self._plain.noise_ports

    def decode(
        self,
        gamma: ArrayLike,
        *,
        iterations: int = 100,
        early_stop: bool = True,
        seed: int = 0,
        noise: Noise | None = None,
        record: bool = False,
        first_frame: int = 0,
    ) -> Decoded:
        """Decode a row of whole numbers for each frame: one for each column, or for each that is transmitted.

        Punctured columns are 0 and shortened ones +Q, whatever is given. Without `noise`, a frame's noise depends on
        the seed and its number alone, the first being `first_frame`. `record` returns the noise and every message.
        """
        iterations = check_integer("iterations", iterations, 1, MAX_ITERATIONS)
        seed, first_frame = check_integer("seed", seed, 0, MAX_SEED), check_integer("first_frame", first_frame, 0)
        patterns = self._patterns(gamma)
        if noise is not None:
            noise, first_frame = checked_noise(noise, len(patterns), self.nodes, self.noise_ports), 0
        has_orders = any(port.kind == "order" for ports in self.noise_ports.values() for port in ports.values())
        batch = _Batch(self._build(bool(record), noise is None or not has_orders), patterns, bool(record))
        low = 0
        while low < len(patterns):
            group, lane = divmod(first_frame + low, LANES)
            high = min(low + LANES - lane, len(patterns))
            source = Draws(self._engine, seed, group) if noise is None else Replay(noise[low:high])
            batch.run(np.arange(low, high), lane, source, iterations, early_stop)
            low = high
        return batch.result()

    def noise_at(self, noise: Noise, frame: int, iteration: int, kind: str, node: int) -> dict[str, int]:
        """One node's noise as its unit takes it: a pattern for each port, orders packed. The start is iteration 0."""
        found = {}
        for group, members in self.nodes.items():
            position, step = int(members.searchsorted(node)), max(iteration - 1, 0)
            if group[0] != kind or position == len(members) or members[position] != node:
                continue
            for name, port in self.noise_ports[group].items():
                array = noise.groups.get(group, {}).get(name)
                if array is None or step >= array.shape[1]:
                    found[name] = port.quiet
                else:
                    value = array[frame, step, position].tolist()
                    found[name] = port.pack(value) if port.kind == "order" else int(value)
        return found

    def _patterns(self, gamma: ArrayLike) -> Array:
        code, encoding, given = self.code, self.design.encoding("gamma"), as_array("gamma", gamma)
        if given.ndim not in (1, 2):
            raise InputError(f"gamma must have a row for each frame, but its shape is {given.shape}")
        given, sent = np.atleast_2d(given), np.ones(code.n, bool)
        sent[code.punctured] = sent[code.shortened] = False
        if given.shape[1] not in (code.n, sent.sum()):
            transmitted = "" if sent.all() else f", of which {sent.sum()} are transmitted"
            raise InputError(f"a frame has {given.shape[1]} values, but the code has {code.n} columns{transmitted}")
        port = word_port("gamma", encoding, self.design.zeta != "reject")
        if sent.all():
            return encode(port, given)
        full = given.copy() if given.shape[1] == code.n else np.zeros((len(given), code.n), given.dtype)
        if given.shape[1] != code.n:
            full[:, sent] = given
        full[:, ~sent] = 0
        patterns = encode(port, full)
        patterns[:, code.shortened] = encoding.largest
        return patterns

    def _build(self, record: bool, shared_orders: bool) -> _Built:
        if (record, shared_orders) not in self._built:
            schedule = Schedule(self.code, self.design, self.schedule, "everything") if record else self._plain
            parts = schedule.start, schedule.iteration, schedule.syndrome
            machine = Machine(
                self._engine, parts, shared_orders=shared_orders, regions=[UNSATISFIED, *schedule.regions.values()]
            )
            self._built[record, shared_orders] = _Built(schedule, machine, *map(machine.program, parts))
        return self._built[record, shared_orders]


class _Batch:
    """The results of one call, filled in for up to 512 frames at a time."""

    def __init__(self, built: _Built, gamma: Array, record: bool) -> None:
        self._built, self._gamma, schedule = built, gamma, built.schedule
        self._planes = {name: built.machine[region] for name, region in schedule.regions.items()}
        self._final = {
            name: np.zeros(gamma.shape, pattern_type(schedule.encodings[name].width)) for name in ("bits", "posterior")
        }
        self._iterations, self._converged = np.zeros(len(gamma), np.int64), np.zeros(len(gamma), bool)
        self._recorder = Recorder(len(gamma), schedule.nodes, schedule.noise_ports) if record else None
        self._snapshots: list[tuple[str, Array, int, Array]] = []

    def run(self, frames: Array, first_lane: int, source: Source, iterations: int, early_stop: bool) -> None:
        _, machine, start, iterate, syndrome = self._built
        gamma, end = self._gamma[frames[0] : frames[-1] + 1], first_lane + len(frames)
        write_lanes(np.pad(gamma, ((first_lane, 0), (0, 0))) if first_lane else gamma, self._planes["gamma"])
        machine[FRESH][:], unsatisfied = ALL_ONES, machine[UNSATISFIED]
        final = {name: np.zeros_like(self._planes[name]) for name in self._final}
        running = np.zeros(LANES, bool)
        running[first_lane:end] = True
        offset = frames[0] - first_lane
        self._step(start, source, running, offset, 0)
        for iteration in range(1, iterations + 1):
            self._step(iterate, source, running, offset, iteration)
            if not early_stop and iteration < iterations:
                continue
            unsatisfied.fill(0)
            syndrome(source)
            solved = ~to_flags(unsatisfied)
            done = running & (solved | (iteration == iterations))
            if done.any():
                lanes, mask = np.flatnonzero(done), to_plane(done)
                self._iterations[lanes + offset], self._converged[lanes + offset] = iteration, solved[lanes]
                for name, planes in final.items():
                    planes |= self._planes[name] & mask
                running &= ~done
                if not running.any():
                    break
        for name, planes in final.items():
            self._final[name][frames[0] : frames[-1] + 1] = read_lanes(planes, end)[first_lane:]

    def _step(self, program: Program, source: Source, running: Array, offset: int, iteration: int) -> None:
        if isinstance(source, Replay):
            source.iteration = max(iteration - 1, 0)
        if not self._recorder:
            program(source)
            return
        lanes = np.flatnonzero(running)
        program(self._recorder.watching(source, lanes + offset, lanes, max(iteration - 1, 0)))
        started = {"posterior", "sign", "erased", *["alpha"] * ("total" not in self._planes)}
        for name, planes in self._planes.items():
            if name != "gamma" and (iteration or name in started):
                self._snapshots.append((name, lanes + offset, iteration, read_lanes(planes, lanes)))

    def result(self) -> Decoded:
        schedule, noise, trace = self._built.schedule, None, None
        if self._recorder:
            longest = int(self._iterations.max(initial=0))
            encodings = {name: encoding for name, encoding in schedule.encodings.items() if name != "gamma"}
            arrays = {
                name: np.zeros((len(self._gamma), longest + 1, schedule.regions[name].items), pattern_type(e.width))
                for name, e in encodings.items()
            }
            for name, frames, iteration, patterns in self._snapshots:
                arrays[name][frames, iteration] = patterns
            noise, trace = self._recorder.noise(longest), Trace(encodings, **arrays)
        bits, posteriors, encoding = self._final["bits"], self._final["posterior"], schedule.encodings["posterior"]
        return Decoded(bits, posteriors, encoding, self._iterations, self._converged, self._gamma, noise, trace)
