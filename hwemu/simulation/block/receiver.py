"""The channel, sample by sample: from uniform draws to what the decoder is given for each column that is sent.

Everything is as if the all-zero codeword were sent, and a column whose bit is 1 takes the negative. That is exact for
QAM too, since its bits are scrambled before they are mapped and their soft values unscrambled, as in 5G.
"""

import math

import numpy as np

from hwemu.channels import MeasuredChannel
from hwemu.logic.planes import Array
from hwemu.simulation.experiment import Experiment
from hwemu.units.noise import Streams


class Receiver:
    """A draw is one real sample, which carries one bit or, in QAM, several."""

    def __init__(self, experiment: Experiment) -> None:
        self._experiment = experiment
        order = experiment.sent_order
        by_column = np.argsort(order, kind="stable")
        self.columns, self._first_copies = np.unique(order[by_column], return_index=True)
        modulation = experiment.modulation
        self.places = np.arange(len(order))
        """Where the copies of each of `columns` are, among the bits of a frame's draws."""
        self._draws = len(order)
        if modulation.dimension_bits > 1:
            # A symbol's bits go to I and Q in turn. Bits that only fill the last symbol have no place.
            symbol, bit = np.divmod(by_column, modulation.symbol_bits)
            rank, dimension = np.divmod(bit, 2)
            self.places = (2 * symbol + dimension) * modulation.dimension_bits + rank
            self._draws = 2 * (int(symbol.max()) + 1)

    def receive(self, streams: Streams, frames: int, *, draw_unsent: bool = False) -> tuple[Array, int]:
        """For each frame the value of each of `columns`, not yet quantised; and how many bits arrived wrong.

        The copies of a repeated bit are added. With `draw_unsent`, a simple channel spends a draw on every column.
        """
        experiment = self._experiment
        if draw_unsent and experiment.has_simple_channel:
            draws = _raw(streams, frames, experiment.code.n)[:, self.columns]
        else:
            draws = self.draw(streams, frames)
        values, wrong = (array.reshape(frames, -1).take(self.places, axis=1) for array in self.demodulate(draws))
        if experiment.repeats_bits:
            values = np.add.reduceat(values, self._first_copies, axis=1)
        return values, int(np.count_nonzero(wrong))

    def draw(self, streams: Streams, frames: int) -> Array:
        return _raw(streams, frames, self._draws)

    def demodulate(self, draws: Array) -> tuple[Array, Array]:
        """The value of each bit that a draw carries, and whether it is wrong, along a new last axis."""
        if self._experiment.modulation.dimension_bits > 1:
            return self._qam(draws)
        return self._binary(draws[..., None])

    def _binary(self, draws: Array) -> tuple[Array, Array]:
        experiment = self._experiment
        channel = experiment.channel
        wants_llrs = experiment.decoder == "float-bp"
        if isinstance(channel, MeasuredChannel):
            uniform = _uniform(draws)
            totals = np.cumsum(channel.probabilities)
            places = np.searchsorted(totals / totals[-1], uniform)
            values = channel.llrs if wants_llrs else np.array(channel.values, float)
            return values[places], uniform < channel.error_rate  # this takes in half of the zeros
        if channel == "bsc":
            crossover = experiment.parameter
            flipped = _uniform(draws) < crossover
            llr = math.log1p(-crossover) - math.log(crossover) if crossover else math.inf
            return np.where(flipped, -1.0, 1.0) * (llr if wants_llrs else experiment.scale), flipped
        samples = 1 + 10 ** (-experiment.parameter / 20) * _normal(draws)
        return samples * self._gain(), samples < 0

    def _qam(self, draws: Array) -> tuple[Array, Array]:
        """A draw's highest bits are the scrambler's, and so choose the amplitude. The rest give the noise."""
        modulation = self._experiment.modulation
        bits = modulation.dimension_bits
        variance = modulation.energy * 10 ** (-self._experiment.parameter / 10)
        labels = (draws >> np.uint64(64 - bits)).astype(np.uint8)
        noise = math.sqrt(variance) * _normal(draws << np.uint64(bits))
        soft, hard = modulation.demap(modulation.amplitudes[labels] + noise, variance)
        scrambler = np.stack([labels >> rank & 1 for rank in range(bits)])
        soft *= (1 - 2.0 * scrambler) * self._gain()
        return np.moveaxis(soft, 0, -1), np.moveaxis(hard != scrambler, 0, -1)

    def _gain(self) -> float:
        """From a soft value on AWGN to the decoder's input."""
        experiment = self._experiment
        if experiment.decoder == "float-bp":
            return float(2 * 10 ** (experiment.parameter / 10) / experiment.modulation.energy)
        return experiment.scale


def _raw(streams: Streams, frames: int, count: int) -> Array:
    return streams.raw("channel", frames * count).reshape(frames, count)


def _uniform(draws: Array) -> Array:
    return np.asarray(((draws >> np.uint64(12)) + 0.5) * 2.0**-52)


def _normal(draws: Array) -> Array:
    from scipy.special import ndtri

    return np.asarray(ndtri(_uniform(draws)))
