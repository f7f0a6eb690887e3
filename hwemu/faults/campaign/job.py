"""A campaign at one channel point, cut into pieces for workers. A piece is one block of frames with some faults."""

import threading
from dataclasses import dataclass
from typing import Any

import numpy as np

from hwemu.faults.campaign.decoding import NO_FAULT, FaultDecoder
from hwemu.faults.campaign.sharing import Faulty
from hwemu.logic.engine.choice import open_engine
from hwemu.logic.planes import Array
from hwemu.simulation.experiment import Experiment

COUNTS = ("frame_errors", "undetected_errors", "lost", "iterations")
"""The columns of a table of counts. Its row 0 is the fault-free run, and row i + 1 is fault i."""

_MOST_FAULTS = 128
_FEWEST_FAULTS = 8
_EDGES_A_PIECE = 1 << 19

_last = threading.local()


@dataclass(frozen=True, eq=False)
class Job:
    experiment: Experiment
    faulty: Faulty
    copies: int

    @property
    def faults_a_piece(self) -> int:
        """Fewer for a long code, so that a piece ends soon."""
        return min(max(_EDGES_A_PIECE // self.experiment.code.edges, _FEWEST_FAULTS), _MOST_FAULTS)

    @property
    def pieces_a_block(self) -> int:
        return -(-self.faulty.gates.faults // self.faults_a_piece)

    def to_dict(self) -> dict[str, Any]:
        sharing = {"unit": self.faulty.unit.name, "copies": self.copies, "faults_sha256": self.faulty.gates.origin}
        return self.experiment.to_dict() | sharing | {"faults_a_piece": self.faults_a_piece}

    def no_counts(self) -> Array:
        return np.zeros((self.faulty.gates.faults + 1, len(COUNTS)), np.int64)

    def run(self, block: int, frames: int, engine: str | None) -> Array:
        """What the piece of this number adds to the table of counts. The first of a block adds the fault-free run."""
        frame_block, part = divmod(block, self.pieces_a_block)
        first = part * self.faults_a_piece
        faults = np.array([NO_FAULT, *range(self.faulty.gates.faults)[first : first + self.faults_a_piece]])
        wrong, solved, iterations = self._decoder(engine).run(frame_block, frames, faults.tolist())
        per_octet = [*map(np.bitwise_count, (wrong, wrong & solved, wrong & ~wrong[0])), iterations]
        counts = self.no_counts()
        counts[faults + 1] = np.column_stack([column.sum(axis=1, dtype=np.int64) for column in per_octet])
        if part:
            counts[0] = 0
        return counts

    def _decoder(self, engine: str | None) -> FaultDecoder:
        """Each thread keeps the decoder that it used last."""
        if getattr(_last, "key", None) != (self, engine):
            _last.key = _last.decoder = None  # frees its memory first
            _last.decoder = FaultDecoder(self.experiment, self.faulty, self.copies, open_engine(engine))
            _last.key = self, engine
        decoder: FaultDecoder = _last.decoder
        return decoder
