"""The probabilities of a channel's symbols, and a cheap way to draw them on planes.

A symbol comes from comparing a few planes of coins with constants, which gives it a probability rounded to those few
bits. Rare exceptions, drawn like faults, then replace some symbols, so that the mixture is the exact distribution.
"""

import itertools
import math
from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from hwemu.channels import MeasuredChannel
from hwemu.decoders.conventions import quantize
from hwemu.logic.bits import ONE, ZERO, Bit, Bus
from hwemu.logic.planes import Array
from hwemu.simulation.experiment import Experiment
from hwemu.units.ports import Port, coin_port
from hwemu.units.values import to_patterns
from hwemu.words import Encoding

_LAST_DEVIATION = 12  # the tail beyond, 2e-33, joins the last interval
_MOST_COINS = 24
_COIN_COST = 12  # of one plane, in gates
_EXCEPTION_COST = 12_000


class SymbolDistribution(NamedTuple):
    """On the BSC a symbol is the flip. Otherwise it is γ's pattern for bit 0, below that for bit 1 if bits vary."""

    probabilities: dict[int, float]
    width: int
    error_chances: tuple[float, ...]
    """That a bit is wrong, if it is flipped or not; or if the γ for bit 0 is negative, zero or positive."""


def symbol_distribution(experiment: Experiment) -> SymbolDistribution:
    if experiment.channel == "bsc":
        return SymbolDistribution({0: 1 - experiment.parameter, 1: experiment.parameter}, 1, (1.0, 0.0))
    if isinstance(experiment.channel, MeasuredChannel):
        values = np.array(experiment.channel.values, float)
        masses = np.array(experiment.channel.probabilities)
    else:
        values, masses = _gaussian_intervals(experiment)
    design = experiment.design
    encoding = design.encoding("gamma")
    gamma = quantize(design, values, 1)
    symbols = to_patterns(encoding, gamma).astype(np.int64)
    width = encoding.width
    if experiment.codewords == "random":
        symbols |= to_patterns(encoding, quantize(design, -values, 1)).astype(np.int64) << width
        width *= 2
    probabilities: dict[int, float] = {}
    for symbol, mass in zip(symbols.tolist(), masses.tolist()):
        probabilities[symbol] = probabilities.get(symbol, 0) + mass
    wrong = masses * (1 - np.sign(values)) / 2
    classes = (gamma < 0, gamma == 0, gamma > 0)
    chances = tuple(float(wrong[members].sum() / (masses[members].sum() or 1)) for members in classes)
    return SymbolDistribution(probabilities, width, chances)


def _gaussian_intervals(experiment: Experiment) -> tuple[Array, Array]:
    """Intervals of the scaled sample in which every rounding is constant: the middle of each, and its probability."""
    scale = experiment.scale
    sigma = 10 ** (-experiment.parameter / 20)
    reach = math.ceil(scale * (1 + _LAST_DEVIATION * sigma))
    if experiment.design.channel_overflow != "wrap":
        reach = min(reach, experiment.design.encoding("gamma").largest + 2)
    halves = np.arange(-2 * reach, 2 * reach + 1)
    middles = (np.append(halves, halves[-1] + 1) - 0.5) / 2
    edges = [-math.inf, *((halves / 2 / scale - 1) / sigma).tolist(), math.inf]
    return middles, np.array([_normal_mass(low, high) for low, high in itertools.pairwise(edges)])


def _normal_mass(low: float, high: float) -> float:
    if high <= 0:  # the nearer tail keeps its precision
        low, high = -high, -low
    return (math.erfc(low / math.sqrt(2)) - math.erfc(high / math.sqrt(2))) / 2


class Mixture(NamedTuple):
    symbols: list[int]
    width: int
    coins: int
    shares: list[int]
    """Of the 2^coins outcomes, for each symbol."""
    rate: float
    weights: list[float]
    """The odds of each symbol in an exception."""

    @property
    def ports(self) -> list[Port]:
        ports = [coin_port(f"coin_{k}", True) for k in range(self.coins)]
        if self.rate:
            listed = {symbol << 1 | 1: weight for symbol, weight in zip(self.symbols, self.weights) if weight}
            encoding = Encoding(self.width + 1)
            weights = tuple(listed.values())
            ports.append(Port("exception", encoding, "error", (0, *listed), rate=self.rate, weights=weights))
        return ports

    def gates(self, noise: Mapping[str, Bus]) -> Bus:
        """The symbol, from the noise at `ports`."""
        coins = [noise[f"coin_{k}"][0] for k in range(self.coins)]
        bus = [ZERO] * self.width
        last = 0
        passed = 0
        for symbol, share in zip(self.symbols, self.shares):
            if share:
                reached: Bit = ONE
                for k, coin in enumerate(coins):
                    reached = coin & reached if passed >> k & 1 else coin | reached
                bus = [bit ^ reached if (symbol ^ last) >> k & 1 else bit for k, bit in enumerate(bus)]
                last = symbol
                passed += share
        if "exception" not in noise:
            return bus
        struck, *other = noise["exception"]
        return [(bit & ~struck) | instead for bit, instead in zip(bus, other)]


def mixture(distribution: SymbolDistribution) -> Mixture:
    """The cheapest one."""
    total = sum(map(Fraction, distribution.probabilities.values()))
    exact = [Fraction(p) / total for p in distribution.probabilities.values()]
    mode = exact.index(max(exact))

    def rounded(coins: int) -> Mixture:
        shares = [math.floor(p * 2**coins) for p in exact]
        shares[mode] += 2**coins - sum(shares)
        kept = exact[mode] / shares[mode]
        weights = [float(p - kept * share) for p, share in zip(exact, shares)]
        return Mixture(
            list(distribution.probabilities), distribution.width, coins, shares, float(1 - kept * 2**coins), weights
        )

    options = map(rounded, range(_MOST_COINS + 1))
    return min(options, key=lambda m: m.coins * (_COIN_COST + len(exact)) + m.rate * _EXCEPTION_COST)
