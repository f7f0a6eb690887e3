"""BPSK and square QAM, with the Gray mapping of 3GPP TS 38.211, section 5.1.

A square constellation is two independent sets of amplitudes, I and Q. A symbol's bits go to them in turn, so all that
follows is about one real dimension, whose amplitudes are ±1, ±3, ±5 and so on.
"""

import re
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import NDArray

from hwemu.channels.distributions import Floats
from hwemu.errors import check_choice

Demapper = Literal["exact", "max-log"]

_SYMBOL_BITS = {"bpsk": 1, "qpsk": 2, "16qam": 4, "64qam": 6, "256qam": 8}


@dataclass(frozen=True)
class Modulation:
    """A constellation and the way its receiver finds each bit's LLR. `16-QAM` and `qam16` are read as `16qam`.

    >>> Modulation("16-QAM").amplitudes.tolist()
    [1.0, -1.0, 3.0, -3.0]
    """

    name: str = "bpsk"
    demapper: Demapper = "exact"

    def __post_init__(self) -> None:
        object.__setattr__(self, "name", check_choice("modulation", _usual_name(self.name), list(_SYMBOL_BITS)))
        check_choice("demapper", self.demapper, get_args(Demapper))
        if self.dimension_bits == 1:  # with two amplitudes, both demappers give the same values
            object.__setattr__(self, "demapper", "exact")

    @property
    def symbol_bits(self) -> int:
        return _SYMBOL_BITS[self.name]

    @property
    def dimensions(self) -> int:
        return min(self.symbol_bits, 2)

    @property
    def dimension_bits(self) -> int:
        return self.symbol_bits // self.dimensions

    @property
    def energy(self) -> float:
        """The mean square of the amplitudes."""
        return float(np.mean(self.amplitudes**2))

    @property
    def amplitudes(self) -> Floats:
        """The amplitude of each label. A label's lowest bit is the first that is sent, and gives the sign."""
        labels = np.arange(1 << self.dimension_bits)
        amplitudes = np.zeros(len(labels))
        for step, rank in enumerate(reversed(range(self.dimension_bits))):
            sign = 1 - 2 * (labels >> rank & 1)
            amplitudes = sign * (2**step - amplitudes)
        return amplitudes

    def demap(self, received: Floats, variance: float) -> tuple[Floats, NDArray[np.bool_]]:
        """Each bit's soft value, and that bit of the nearest amplitude, along a new first axis.

        A soft value is the LLR times half the noise's variance. For BPSK that is the sample itself.
        """
        labels = np.arange(1 << self.dimension_bits)
        distances = np.subtract.outer(self.amplitudes, received) ** 2
        soft = np.empty((self.dimension_bits, *received.shape))
        hard = np.empty(soft.shape, bool)
        for rank in range(self.dimension_bits):
            is_one = (labels >> rank & 1).astype(bool)
            to_zero = distances[~is_one]
            to_one = distances[is_one]
            nearest_zero = to_zero.min(axis=0)
            nearest_one = to_one.min(axis=0)
            hard[rank] = nearest_one < nearest_zero
            soft[rank] = (nearest_one - nearest_zero) / 4
            if self.demapper == "exact":
                odds = _likelihood(to_zero, nearest_zero, variance) / _likelihood(to_one, nearest_one, variance)
                soft[rank] += variance / 2 * np.log(odds)
        return soft, hard


def _likelihood(distances: Floats, nearest: Floats, variance: float) -> Floats:
    """Of all these amplitudes together, as a multiple of the nearest one's, so that it cannot underflow."""
    return np.asarray(np.exp((nearest - distances) / (2 * variance)).sum(axis=0))


def _usual_name(name: object) -> object:
    if not isinstance(name, str):
        return name
    usual = re.sub(r"^qam(\d+)$", r"\1qam", re.sub(r"[-_ ]", "", name.lower()))
    usual = "qpsk" if usual == "4qam" else usual
    return usual if usual in _SYMBOL_BITS else name
