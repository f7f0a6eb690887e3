"""A block of frames through a floating-point decoder."""

import math

import numpy as np

from hwemu.decoders import FloatingDecoder
from hwemu.decoders.draws import keyed_streams
from hwemu.logic.planes import Array
from hwemu.simulation.block.result import Counts, Recovered
from hwemu.simulation.experiment import Experiment
from hwemu.units.noise import Streams


def _uniform(streams: Streams, shape: tuple[int, int]) -> Array:
    return np.asarray(((streams.raw("channel", math.prod(shape)) >> np.uint64(12)) + 0.5) * 2.0**-52).reshape(shape)


def gaussian_samples(streams: Streams, snr: float, shape: tuple[int, int]) -> Array:
    """What the AWGN channel makes of +1."""
    from scipy.special import ndtri

    return np.asarray(1 + 10 ** (-snr / 20) * ndtri(_uniform(streams, shape)))


def _bits(streams: Streams, name: str, frames: int, count: int) -> Array:
    words = streams.raw(name, frames * -(-count // 64)).astype("<u8").reshape(frames, -(-count // 64))
    return np.unpackbits(words.view(np.uint8), axis=1, count=count)


class FloatingBlocks:
    def __init__(self, experiment: Experiment) -> None:
        assert experiment.decoder != "fixed"
        self._experiment = experiment
        self._decoder = FloatingDecoder(
            experiment.code, experiment.decoder, experiment.design, schedule=experiment.schedule
        )

    def run(self, index: int, frames: int) -> Counts:
        errors, converged, iterations = self._decode(*self._frames(index, frames))
        return Counts.of(errors, converged, int(iterations.sum()))

    def recover(self, index: int, frames: Array) -> Recovered:
        codewords, gamma, ties = (array[frames] for array in self._frames(index, int(frames.max()) + 1))
        errors, _, iterations = self._decode(codewords, gamma, ties)
        return Recovered(codewords, gamma, None, errors, iterations, ties)

    def _frames(self, index: int, frames: int) -> tuple[Array, Array, Array]:
        """Codewords, the decoder's input, and the bits that its ties go to."""
        experiment, code = self._experiment, self._experiment.code
        streams, shape, point = (
            keyed_streams(experiment.seed, *experiment.block_key(index)),
            (frames, code.n),
            experiment.parameter,
        )
        codewords = np.zeros(shape, np.uint8)
        if experiment.codewords == "random":
            codewords = code.encoder.encode(_bits(streams, "message", frames, code.k))
        if experiment.channel == "bsc":
            gamma = np.where(_uniform(streams, shape) < point, -1.0, 1.0)
            reliability = math.log1p(-point) - math.log(point) if point else math.inf
        else:
            gamma, reliability = gaussian_samples(streams, point, shape), 2 * 10 ** (point / 10)
        gamma *= (1 - 2.0 * codewords) * (reliability if experiment.decoder == "float-bp" else experiment.scale)
        gamma[:, code.punctured], gamma[:, code.shortened] = 0, math.inf
        return codewords, gamma, _bits(streams, "ties", *shape)

    def _decode(self, codewords: Array, gamma: Array, ties: Array) -> tuple[Array, Array, Array]:
        experiment = self._experiment
        out = self._decoder.decode(gamma, iterations=experiment.iterations, early_stop=experiment.early_stop, ties=ties)
        wrong = (out.bits != codewords)[:, experiment.counted_columns]
        return np.count_nonzero(wrong, axis=1), out.converged, out.iterations
