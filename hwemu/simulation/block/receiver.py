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
    def __init__(self, experiment: Experiment) -> None:
        self._experiment = experiment
        self._order = experiment.sent_order
        modulation = experiment.modulation
        self._symbols = -(-len(self._order) // modulation.symbol_bits)
        self._by_column = np.argsort(self._order, kind="stable")
        self.columns, self._first_copies = np.unique(self._order[self._by_column], return_index=True)

    def receive(self, streams: Streams, frames: int, *, draw_unsent: bool = False) -> tuple[Array, int]:
        """For each frame the value of each of `columns`, not yet quantised; and how many bits arrived wrong.

        The copies of a repeated bit are added. With `draw_unsent`, a simple channel spends a draw on every column.
        """
        experiment = self._experiment
        if experiment.has_simple_channel:
            draws = _raw(streams, frames, experiment.code.n if draw_unsent else len(self.columns))
            values, wrong = self._binary(draws[:, self.columns] if draw_unsent else draws)
            return values, int(np.count_nonzero(wrong))
        if experiment.modulation.dimension_bits == 1:
            values, wrong = self._binary(_raw(streams, frames, len(self._order)))
        else:
            values, wrong = self._qam(_raw(streams, frames, self._symbols * experiment.modulation.dimensions))
        values = values[:, self._by_column]
        if experiment.repeats_bits:
            values = np.add.reduceat(values, self._first_copies, axis=1)
        return values, int(np.count_nonzero(wrong))

    def _binary(self, draws: Array) -> tuple[Array, Array]:
        """A channel that takes one bit at a time: each bit's value, and whether it is wrong."""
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
        """From a draw for each dimension of each symbol: each bit's value as it is sent, and whether it is wrong."""
        experiment = self._experiment
        modulation = experiment.modulation
        variance = modulation.energy * 10 ** (-experiment.parameter / 10)
        labels = draws.astype(np.uint8) & (1 << modulation.dimension_bits) - 1  # the noise takes only the high bits
        soft, hard = modulation.demap(modulation.amplitudes[labels] + math.sqrt(variance) * _normal(draws), variance)
        scrambler = np.stack([labels >> rank & 1 for rank in range(modulation.dimension_bits)])
        soft *= (1 - 2.0 * scrambler) * self._gain()
        return self._in_order(soft), self._in_order(hard != scrambler)

    def _in_order(self, by_rank: Array) -> Array:
        """A symbol's bits go to I and Q in turn. Those that only fill the last symbol are dropped."""
        ranks, frames, _ = by_rank.shape
        by_symbol = by_rank.reshape(ranks, frames, self._symbols, -1).transpose(1, 2, 0, 3)
        return by_symbol.reshape(frames, -1)[:, : len(self._order)]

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
