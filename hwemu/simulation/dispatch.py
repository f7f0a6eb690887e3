"""Handing out blocks, and counting them in order whatever order they come back in."""

import dataclasses
import queue
import time
from collections.abc import Callable, Sequence

from hwemu.simulation.block.result import Counts
from hwemu.simulation.experiment import Experiment
from hwemu.simulation.tally import Stop, Tally
from hwemu.simulation.workers import Task, Workers, result_of

_TICK = 0.1
_BLOCKS_AHEAD = 16  # for each slot: how far a point may run past a block that is late


class PointRun:
    """A point's counts are those of the shortest run of blocks, from the first, that meets the stop rule."""

    def __init__(self, number: int, experiment: Experiment, stop: Stop, tally: Tally) -> None:
        self._number = number
        self._experiment = experiment
        self._stop = stop
        self.tally = tally
        self._next_block = tally.blocks
        self._frames_out = tally.counts.frames
        self._early: dict[int, Counts] = {}
        self.finished = stop.is_met(tally.counts)
        self.under_way = 0

    def can_start(self, slots: int) -> bool:
        ahead = self._next_block - self.tally.blocks
        return not self.finished and self._frames_out < self._stop.frames and ahead < _BLOCKS_AHEAD * slots

    @property
    def is_short(self) -> bool:
        """Whether the blocks that are out are unlikely to bring enough errors."""
        counts = self.tally.counts
        expected = (self._frames_out - counts.frames) * (counts.frame_errors + 1) / (counts.frames + 1)
        return not self._stop.frame_errors or counts.frame_errors + expected < self._stop.frame_errors

    def next_task(self) -> Task:
        frames = min(self._experiment.block_frames(self._next_block), self._stop.frames - self._frames_out)
        task = Task(self._number, self._experiment, self._next_block, frames)
        self._next_block = task.block + 1
        self._frames_out = self._frames_out + frames
        self.under_way = self.under_way + 1
        return task

    def take(self, block: int, counts: Counts) -> None:
        self.under_way -= 1
        self._early[block] = counts
        while not self.finished and (due := self._early.pop(self.tally.blocks, None)):
            self.tally = self.tally.plus(due, due.frames == self._experiment.block_frames(self.tally.blocks))
            self.finished = self._stop.is_met(self.tally.counts)


def dispatch(points: Sequence[PointRun], workers: Workers, report: Callable[[], None]) -> None:
    """Run every point to its end. Earlier points go first, and later ones take the workers that they do not need."""
    under_way = 0
    then = time.monotonic()
    while unfinished := [point for point in points if not point.finished]:
        slots = workers.slots()
        while under_way < slots and (able := [point for point in unfinished if point.can_start(slots)]):
            workers.start(next((point for point in able if point.is_short), able[0]).next_task())
            under_way += 1
        try:
            task, result = workers.results.get(timeout=_TICK)
        except queue.Empty:
            task = None
        # The time that has passed is shared among the points by the workers that each has.
        now = time.monotonic()
        busy = sum(point.under_way for point in unfinished)
        for point in unfinished:
            if point.under_way:
                seconds = point.tally.seconds + (now - then) * point.under_way / busy
                point.tally = dataclasses.replace(point.tally, seconds=seconds)
        then = now
        if task is not None:
            under_way -= 1
            points[task.point].take(task.block, result_of(result))
        report()
