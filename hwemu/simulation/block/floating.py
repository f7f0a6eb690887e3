"""A block of frames through a floating-point decoder."""

import math
from typing import NamedTuple

import numpy as np

from hwemu.decoders import FloatingDecoder
from hwemu.decoders.draws import keyed_streams
from hwemu.logic.planes import Array
from hwemu.simulation.block.receiver import Receiver
from hwemu.simulation.block.result import Counts, Recovered
from hwemu.simulation.experiment import Experiment
from hwemu.units.noise import Streams


class _Frames(NamedTuple):
    codewords: Array
    gamma: Array
    ties: Array
    """The bit that each posterior of exactly 0 decides to."""


class FloatingBlocks:
    def __init__(self, experiment: Experiment) -> None:
        assert experiment.decoder != "fixed"
        self._experiment = experiment
        self._receiver = Receiver(experiment)
        self._decoder = FloatingDecoder(
            experiment.code, experiment.decoder, experiment.design, schedule=experiment.schedule
        )

    def run(self, index: int, frames: int) -> Counts:
        sent, channel_errors = self._send(index, frames)
        errors, converged, iterations = self._decode(sent)
        channel_bits = frames * self._experiment.sent_bits
        return Counts.of(errors, converged, int(iterations.sum()), channel_bits, channel_errors)

    def recover(self, index: int, frames: Array) -> Recovered:
        sent, _ = self._send(index, int(frames.max()) + 1)
        chosen = _Frames(*(array[frames] for array in sent))
        errors, _, iterations = self._decode(chosen)
        return Recovered(chosen.codewords, chosen.gamma, None, errors, iterations, chosen.ties)

    def _send(self, index: int, frames: int) -> tuple[_Frames, int]:
        """The first frames of a block, and how many of their bits the channel got wrong."""
        experiment = self._experiment
        code = experiment.code
        streams = keyed_streams(experiment.seed, *experiment.block_key(index))
        codewords = np.zeros((frames, code.n), np.uint8)
        if experiment.codewords == "random":
            codewords = code.encoder.encode(_bits(streams, "message", frames, code.k))
        values, channel_errors = self._receiver.receive(streams, frames, draw_unsent=True)
        gamma = np.zeros(codewords.shape)
        sent = self._receiver.columns
        gamma[:, sent] = values * (1 - 2.0 * codewords[:, sent])
        gamma[:, code.shortened] = math.inf
        return _Frames(codewords, gamma, _bits(streams, "ties", frames, code.n)), channel_errors

    def _decode(self, frames: _Frames) -> tuple[Array, Array, Array]:
        """Each frame's bit errors, whether it converged, and its iterations."""
        experiment = self._experiment
        out = self._decoder.decode(
            frames.gamma, iterations=experiment.iterations, early_stop=experiment.early_stop, ties=frames.ties
        )
        wrong = (out.bits != frames.codewords)[:, experiment.counted_columns]
        return np.count_nonzero(wrong, axis=1), out.converged, out.iterations


def _bits(streams: Streams, name: str, frames: int, count: int) -> Array:
    words = -(-count // 64)
    raw = streams.raw(name, frames * words).astype("<u8").reshape(frames, words)
    return np.unpackbits(raw.view(np.uint8), axis=1, count=count)
