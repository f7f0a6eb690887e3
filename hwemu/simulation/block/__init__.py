"""One block of an experiment. What it gives depends on the experiment and its index, and on nothing else."""

import threading
from collections.abc import Iterable

import numpy as np

from hwemu.errors import InputError, check_integer
from hwemu.logic.engine.choice import open_engine
from hwemu.logic.engine.routine import Engine
from hwemu.simulation.block.fixed import FixedBlocks
from hwemu.simulation.block.floating import FloatingBlocks
from hwemu.simulation.block.result import Counts, Recovered
from hwemu.simulation.experiment import Experiment

__all__ = ["Counts", "Recovered", "recover_frames", "run_block"]

_last = threading.local()


def run_block(
    experiment: Experiment, index: int, frames: int | None = None, engine: str | Engine | None = None
) -> Counts:
    """The counts of a block, or of its first frames.

    >>> from hwemu.codes import load_code
    >>> experiment = Experiment(code=load_code("regular:3,6,96"), channel="bsc", parameter=0.0)
    >>> counts = run_block(experiment, 0, engine="numpy")
    >>> counts.frames, counts.bit_errors, counts.iterations
    (512, 0, 512)
    """
    most = experiment.block_frames(index)
    frames = most if frames is None else check_integer("frames", frames, 0, most)
    return _blocks(experiment, engine).run(index, frames) if frames else Counts()


def recover_frames(
    experiment: Experiment, index: int, frames: Iterable[int], engine: str | Engine | None = None
) -> Recovered:
    """Run a block again, and take down these of its frames with their channel values and their noise."""
    last = experiment.block_frames(index) - 1
    numbers = [check_integer("a frame's number", frame, 0, last) for frame in frames]
    if not numbers:
        raise InputError("there are no frames to recover")
    return _blocks(experiment, engine).recover(index, np.array(numbers))


def _blocks(experiment: Experiment, engine: str | Engine | None) -> FixedBlocks | FloatingBlocks:
    """Each thread keeps the decoder that it used last."""
    # Two experiments can be equal and yet differ in the order of their codes' edges, which the description holds.
    key = experiment, experiment.to_dict(), engine
    if getattr(_last, "key", None) != key:
        _last.key = _last.blocks = None  # frees its memory first
        fixed = experiment.decoder == "fixed"
        _last.blocks = FixedBlocks(experiment, open_engine(engine)) if fixed else FloatingBlocks(experiment)
        _last.key = key
    blocks: FixedBlocks | FloatingBlocks = _last.blocks
    return blocks
