"""Hands the pieces of a campaign to workers, adds up their counts, and keeps those in a checkpoint."""

import contextlib
import itertools
import json
from collections.abc import Callable, Generator, Sequence
from typing import Any

from hwemu.faults.campaign.job import Job
from hwemu.files import StrPath
from hwemu.logic.engine.choice import open_engine
from hwemu.logic.engine.routine import LANES
from hwemu.logic.planes import Array
from hwemu.progress import Progress
from hwemu.simulation.checkpoint import CheckpointFile, differences
from hwemu.simulation.workers import Task, local_workers, result_of

FORMAT = "hwemu campaign checkpoint"
FORMAT_VERSION = 1

_DERIVED = ("faults_sha256", "faults_a_piece")


class Tally:
    """The counts of one job's first pieces. Those of a last block that is cut short are kept apart."""

    def __init__(self, job: Job, frames: int) -> None:
        self.job = job
        self.pieces = 0
        self.all_pieces = -(-frames // LANES) * job.pieces_a_block
        self._frames = frames
        self._whole = job.no_counts()
        self._cut = job.no_counts()
        self._early: dict[int, Array] = {}

    @property
    def counts(self) -> Array:
        return self._whole + self._cut

    @property
    def settings(self) -> dict[str, Any]:
        """As JSON gives them back. A code is the same code under any name."""
        return dict(json.loads(json.dumps(self.job.to_dict() | {"code": self.job.experiment.code.digest})))

    def frames_of(self, piece: int) -> int:
        return min(self._frames - piece // self.job.pieces_a_block * LANES, LANES)

    def take(self, piece: int, counts: Array) -> None:
        self._early[piece] = counts
        while self.pieces in self._early:
            # One assignment, so that an interrupt cannot come between the counts and their number.
            is_whole = self.frames_of(self.pieces) == LANES
            due = self._early.pop(self.pieces)
            after = (self._whole + due, self._cut) if is_whole else (self._whole, self._cut + due)
            self._whole, self._cut, self.pieces = *after, self.pieces + 1

    def to_dict(self) -> dict[str, Any]:
        counts = {"whole_blocks": self._whole.tolist(), "cut_block": self._cut.tolist()}
        return {"settings": self.settings, "pieces": self.pieces, **counts}

    def resume(self, saved: dict[str, Any], frames: int) -> None:
        """From a run of this many frames. If there are more now, the block that it cut short is done again."""
        self._whole[:] = saved["whole_blocks"]
        self.pieces = saved["pieces"]
        if frames == self._frames:
            self._cut[:] = saved["cut_block"]
        else:
            self.pieces = min(self.pieces, frames // LANES * self.job.pieces_a_block)


def run_jobs(
    jobs: Sequence[Job],
    frames: int,
    workers: int,
    checkpoint: StrPath | None,
    progress: Progress | None,
    warn: Callable[[str], None],
) -> list[Array]:
    """Each job's table of counts, which depends on neither the workers nor the checkpoint."""
    tallies = [Tally(job, frames) for job in jobs]

    def content() -> dict[str, Any]:
        return {"frames": frames, "points": [tally.to_dict() for tally in tallies]}

    file = None if checkpoint is None else CheckpointFile(checkpoint, FORMAT, FORMAT_VERSION, warn)
    if file:
        _resume(file, tallies, frames)
        file.begin(content())
    total = sum(tally.all_pieces for tally in tallies)
    try:
        with contextlib.closing(_results(tallies, workers)) as results:
            for task, counts in results:
                tallies[task.point].take(task.block, counts)
                if file and file.is_due:
                    file.save(content())
                if progress:
                    progress(sum(tally.pieces for tally in tallies), total)
    finally:
        if file:
            file.save(content())
    return [tally.counts for tally in tallies]


def _results(tallies: Sequence[Tally], workers: int) -> Generator[tuple[Task, Array], None, None]:
    """Of the pieces that are still to do, as they come."""
    left = sum(tally.all_pieces - tally.pieces for tally in tallies)
    if not left:
        return
    tasks = (
        Task(point, tally.job, piece, tally.frames_of(piece))
        for point, tally in enumerate(tallies)
        for piece in range(tally.pieces, tally.all_pieces)
    )
    engine = open_engine().name
    count = min(workers, left)
    with contextlib.closing(local_workers(count, engine)) as pool:
        for task in itertools.islice(tasks, count - 1):
            pool.start(task)
        for _ in range(left):
            if following := next(tasks, None):
                pool.start(following)
            task, answer = pool.results.get()
            yield task, result_of(answer)


def _resume(file: CheckpointFile, tallies: Sequence[Tally], frames: int) -> None:
    if file.saved is None:
        return
    settings = [tally.settings for tally in tallies]
    for point in file.saved["points"]:
        if point["settings"] not in settings:
            raise file.refusal(f"is of another campaign: {_difference(point['settings'], settings)}")
        tallies[settings.index(point["settings"])].resume(point, file.saved["frames"])
    if frames < file.saved["frames"]:
        raise file.refusal(
            f"is of a longer run, with --frames {file.saved['frames']}; that may be raised but not lowered"
        )


def _difference(saved: dict[str, Any], wanted: Sequence[dict[str, Any]]) -> str:
    """How a saved point differs from the nearest of this campaign."""
    alike = dict.fromkeys(_DERIVED)
    found = min((differences(saved | alike, settings | alike) for settings in wanted), key=len)
    return "; ".join(found[:2]) or "it has other faults, or other gates"
