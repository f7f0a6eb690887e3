"""One block of 512 frames, decoded once for each of some faults.

Every fault meets the same codewords, channel values and noise. For that, all lanes start together and the noise is
drawn afresh from the block's seed each time, so what a frame gets in an iteration depends on no decoding.

A few slow frames would then hold all the lanes. So the unit of work is an octet: the eight frames of one byte of a
plane, with one fault. The slow octets of many faults are put aside, and later decoded side by side from the start.
"""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from hwemu.decoders.draws import Draws, keyed_streams
from hwemu.decoders.lanes import Mask
from hwemu.decoders.machine import Machine, NoiseRequest, whole
from hwemu.decoders.schedule import FRESH, UNSATISFIED
from hwemu.faults.campaign.sharing import Faulty, SharedSchedule
from hwemu.logic.engine.routine import ALL_ONES, LANES, ROW_BYTES, Call, Engine
from hwemu.logic.planes import Array
from hwemu.simulation.block.channel import Transmitter
from hwemu.simulation.block.tally import WRONG, tally_loops
from hwemu.simulation.experiment import Experiment
from hwemu.units.noise import Streams

NO_FAULT = -1

_CHANNEL = 0
_NOISE = 1
_IN_PLACE = np.arange(ROW_BYTES)


class Outcomes(NamedTuple):
    """By fault and octet."""

    wrong: Array
    """A bit for each frame that has a counted bit wrong."""
    solved: Array
    """A bit for each frame that satisfies every check."""
    iterations: Array
    """Of the octet's frames together."""


def block_streams(experiment: Experiment, block: int, part: int) -> Streams:
    return keyed_streams(experiment.seed, *experiment.block_key(block), part)


class FaultDecoder:
    """It is compiled once. A fault is its number in the faulty gates, or `NO_FAULT`."""

    def __init__(self, experiment: Experiment, faulty: Faulty, copies: int, engine: Engine) -> None:
        self._experiment = experiment
        self._gates = faulty.gates
        self.schedule = schedule = SharedSchedule(
            experiment.code, experiment.design, experiment.schedule, faulty, copies
        )
        self._transmitter = transmitter = Transmitter(experiment, schedule.regions["gamma"])
        assert transmitter.codeword is not None
        tallies = whole(tally_loops(experiment.counted_columns, schedule.regions["bits"], transmitter.codeword))
        parts = [*transmitter.parts, schedule.start, schedule.iteration, schedule.syndrome, tallies]
        self.machine = machine = Machine(engine, parts, regions=[UNSATISFIED, schedule.fault])
        self._channel_draws = Draws(engine)
        transmitter.bind(machine, self._channel_draws)

        self.draws = Draws(engine)
        self._sources = _IN_PLACE.copy()
        """For each octet of the lanes, the octet of the block that it holds."""
        self._noise_planes = 0
        programs = [machine.program(part) for part in (schedule.start, schedule.iteration)]
        self._steps = [program(self.draws) for program in programs]
        self._moved_steps = [program(partial(self._moved_noise, engine)) for program in programs]
        self._syndrome = machine.program(schedule.syndrome)(self.draws)
        self._compare = machine.program(tallies)(self.draws)
        self._unsatisfied = Mask(machine[UNSATISFIED])
        self._wrong = Mask(machine[WRONG])
        self._faults = machine[schedule.fault][0].view(np.uint8)
        self._frames = [machine[region].view(np.uint8) for region in (schedule.regions["gamma"], transmitter.codeword)]

    def send(self, block: int) -> list[Array]:
        """A block's γ and its codewords, as planes by column and bit."""
        streams = block_streams(self._experiment, block, _CHANNEL)
        self._channel_draws.restart(streams)
        self._transmitter.restart(streams)
        self.machine[FRESH][:] = ALL_ONES
        self._transmitter.send(np.arange(LANES))
        return [planes.copy() for planes in self._frames]

    def restart_noise(self, block: int) -> None:
        self.draws.restart(block_streams(self._experiment, block, _NOISE))

    def run(self, block: int, frames: int, faults: Sequence[int]) -> Outcomes:
        """Decode the first frames of a block with each fault."""
        sent = self.send(block)
        lanes = np.packbits(np.ones(frames, bool), bitorder="little")
        shape = len(faults), len(lanes)
        outcomes = Outcomes(np.zeros(shape, np.uint8), np.zeros(shape, np.uint8), np.zeros(shape, np.int64))
        waiting = np.arange(len(faults) * len(lanes))
        for may_put_aside in (True, False):
            slow = []
            for first in range(0, len(waiting), ROW_BYTES):
                batch = waiting[first : first + ROW_BYTES]
                rows, octets = np.divmod(batch, len(lanes))
                steps = self._load(sent, octets, np.take(faults, rows))
                self.restart_noise(block)
                results, unfinished = self._decode(steps, int.from_bytes(lanes[octets], "little"), may_put_aside)
                for table, result in zip(outcomes, results):
                    table[rows, octets] = result[: len(batch)]
                slow += batch[np.flatnonzero(_octets(unfinished))].tolist()
            waiting = np.array(slow, np.int64)
        return outcomes

    def _load(self, sent: Sequence[Array], octets: Array, faults: Array) -> list[Call]:
        """Put these octets in the first lanes, each with its fault. Gives the start and the iteration for them."""
        self._faults.fill(0)
        present = np.flatnonzero(faults != NO_FAULT)
        self._faults[self._gates.lines_of(faults[present]), present] = 0xFF
        self._sources[:] = _IN_PLACE
        self._sources[: len(octets)] = octets
        is_moved = bool((self._sources != _IN_PLACE).any())
        for planes, original in zip(self._frames, sent):
            planes[:] = original.take(self._sources, axis=-1) if is_moved else original
        return self._moved_steps if is_moved else self._steps

    def _moved_noise(self, engine: Engine, request: NoiseRequest) -> Call:
        """The noise follows its octets. All lanes share an order, so that stays as it is."""
        draw = self.draws(request)
        if request.family.kind == "order":
            return draw
        planes = request.buffer.view(np.uint8).reshape(-1, ROW_BYTES)
        self._noise_planes += len(planes)

        def draw_and_move() -> None:
            draw()
            planes[:] = planes.take(self._sources, axis=1, mode="wrap")

        return draw_and_move

    def _decode(self, steps: Sequence[Call], running: int, may_put_aside: bool) -> tuple[Outcomes, int]:
        """The outcome of each octet of the lanes, and the lanes that were left unfinished."""
        experiment = self._experiment
        limit = experiment.iterations
        first_test = 1 if experiment.early_stop else limit
        if experiment.design.stop == "before":
            first_test = 0
        start, iterate = steps
        wrong = 0
        solved = 0
        busy = ROW_BYTES
        history = bytearray()
        for iteration in range(limit + 1):
            if iteration:
                iterate()
                history += running.to_bytes(ROW_BYTES, "little")
            else:
                start()
            if iteration < first_test:
                continue
            passed = running & ~self._unsatisfied.after(self._syndrome)
            done = running if iteration == limit else passed
            if done:
                wrong |= done & self._wrong.after(self._compare)
                solved |= passed
                running ^= done
            busy_before = busy
            busy = ROW_BYTES - running.to_bytes(ROW_BYTES, "little").count(0)
            if not running or (may_put_aside and self._is_better_later(iteration, busy, busy_before)):
                break
        iterations = np.bitwise_count(np.frombuffer(history, np.uint8)).reshape(-1, ROW_BYTES).sum(axis=0)
        return Outcomes(_octets(wrong), _octets(solved), iterations), running

    def _is_better_later(self, iteration: int, busy: int, busy_before: int) -> bool:
        """Whether to put the busy octets aside. It changes the speed, and nothing else."""
        limit = self._experiment.iterations
        # What one octet costs later, in iterations of all lanes, if it never finishes. Moving noise takes time too.
        price = limit / ROW_BYTES * min(1 + self._noise_planes / self._experiment.code.edges, 4)
        has_paid = (busy_before - busy) * price > 1
        return iteration > 0 and not has_paid and busy * price < limit - iteration


def _octets(lanes: int) -> Array:
    return Mask.plane(lanes).view(np.uint8)
