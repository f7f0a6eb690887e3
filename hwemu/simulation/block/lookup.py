"""From the channel's draws to γ's patterns, mostly by a table.

The high bits of a draw nearly always settle what it is quantised to. Only the draws near a step of the quantizer go
through the demapper, so the table changes the speed and nothing else.
"""

import numpy as np

from hwemu.decoders.conventions import quantize
from hwemu.logic.planes import Array
from hwemu.simulation.block.receiver import Receiver
from hwemu.simulation.experiment import Experiment
from hwemu.units.noise import Streams
from hwemu.units.values import to_patterns

_INDEX_BITS = 16
_LOW_BITS = np.uint64(64 - _INDEX_BITS)


class QuantizedReceiver:
    def __init__(self, experiment: Experiment) -> None:
        self._design = experiment.design
        self._receiver = Receiver(experiment)
        self.signs = (1, -1) if experiment.codewords == "random" else (1,)
        self._table: Array | None = None
        if experiment.repeats_bits:  # copies are added before the quantizer
            return
        firsts = np.arange(1 << _INDEX_BITS, dtype=np.uint64) << _LOW_BITS
        first_values, first_wrong = self._receiver.demodulate(firsts)
        last_values, last_wrong = self._receiver.demodulate(firsts + ((np.uint64(1) << _LOW_BITS) - np.uint64(1)))
        table = self._outcomes(first_values, first_wrong)
        differ = (table != self._outcomes(last_values, last_wrong)).any(axis=(1, 2))
        self._unsettled = differ | _may_turn(first_values, last_values)
        if self._unsettled.mean() < 0.5:
            self._table = table

    def receive(self, streams: Streams, frames: int) -> tuple[Array, int]:
        """Patterns by frame, entry of `signs` and column that is sent; and how many bits arrived wrong."""
        receiver = self._receiver
        if self._table is None:
            values, errors = receiver.receive(streams, frames)
            return np.stack([self._patterns(values, sign) for sign in self.signs], axis=1), errors
        draws = receiver.draw(streams, frames).ravel()
        entries = (draws >> _LOW_BITS).view(np.int64)
        outcomes = self._table.take(entries, axis=0)
        unsettled = np.flatnonzero(self._unsettled.take(entries))
        outcomes[unsettled] = self._outcomes(*receiver.demodulate(draws[unsettled]))
        by_frame = outcomes.reshape(frames, -1)
        places = receiver.places * (len(self.signs) + 1)
        patterns = by_frame.take(places + np.arange(len(self.signs))[:, None], axis=1)
        return patterns, int(np.count_nonzero(by_frame.take(places + len(self.signs), axis=1)))

    def _outcomes(self, values: Array, wrong: Array) -> Array:
        """By draw and by its bit: the pattern for each of `signs`, then whether the bit is wrong."""
        return np.stack([*(self._patterns(values, sign) for sign in self.signs), wrong], axis=-1)

    def _patterns(self, values: Array, sign: int) -> Array:
        return to_patterns(self._design.encoding("gamma"), quantize(self._design, values, sign))


def _may_turn(first_values: Array, last_values: Array) -> Array:
    """The entries in which a value may cross a step of the quantizer and yet end on the pattern where it began."""
    rise = last_values - first_values
    slope = np.sign(rise)
    turns = (slope != np.roll(slope, 1, axis=0)) | (slope != np.roll(slope, -1, axis=0))
    return np.asarray((turns | (np.abs(rise) >= 1)).any(axis=1))
