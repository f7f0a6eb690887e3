"""Codewords and quantised channel values, drawn straight into planes.

A symbol comes from comparing a few planes of coins with constants, which gives it a probability rounded to those few
bits. Rare exceptions, drawn like faults, then replace some symbols, so that the mixture is the exact distribution.
"""

import itertools
import math
from collections.abc import Mapping
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np

from hwemu.decoders.conventions import quantize
from hwemu.decoders.machine import Place, Region, Sweep, Tap
from hwemu.decoders.schedule import FRESH
from hwemu.logic.bits import ONE, ZERO, Bit, Bus, constant, select
from hwemu.logic.planes import Array
from hwemu.simulation.experiment import Experiment
from hwemu.units.ports import Port, coin_port
from hwemu.units.values import to_patterns
from hwemu.words import Encoding

MAX_LISTED_BITS = 8
"""On AWGN, a wider γ has too many values to compare with, and comes from samples."""

_LAST_DEVIATION = 12  # the tail beyond, 2e-33, joins the last interval
_MOST_COINS = 24
_COIN_COST, _EXCEPTION_COST = 12, 12_000  # of one plane, in gates


class Mixture(NamedTuple):
    symbols: list[int]
    width: int
    coins: int
    shares: list[int]
    """Of the 2^coins outcomes, for each symbol."""
    rate: float
    weights: list[float]
    """The odds of each symbol in an exception."""


def symbol_law(experiment: Experiment) -> tuple[dict[int, float], int]:
    """Each symbol's probability, and their width.

    On the BSC a symbol is the flip. On AWGN it is γ's pattern for bit 0, below that for bit 1 if bits vary.
    """
    if experiment.channel == "bsc":
        return {0: 1 - experiment.parameter, 1: experiment.parameter}, 1
    design, scale, sigma = experiment.design, experiment.scale, 10 ** (-experiment.parameter / 20)
    encoding, reach = design.encoding("gamma"), math.ceil(scale * (1 + _LAST_DEVIATION * sigma))
    if design.channel_overflow != "wrap":
        reach = min(reach, encoding.largest + 2)
    halves = np.arange(-2 * reach, 2 * reach + 1)  # every rounding is constant between these
    middles = (np.append(halves, halves[-1] + 1) - 0.5) / 2
    symbols, width = to_patterns(encoding, quantize(design, middles, 1)).astype(np.int64), encoding.width
    if experiment.codewords == "random":
        symbols |= to_patterns(encoding, quantize(design, -middles, 1)).astype(np.int64) << width
        width *= 2
    law: dict[int, float] = {}
    edges = [-math.inf, *((halves / 2 / scale - 1) / sigma).tolist(), math.inf]
    for symbol, (low, high) in zip(symbols.tolist(), itertools.pairwise(edges)):
        low, high = (-high, -low) if high <= 0 else (low, high)  # the nearer tail keeps its precision
        law[symbol] = law.get(symbol, 0) + (math.erfc(low / math.sqrt(2)) - math.erfc(high / math.sqrt(2))) / 2
    return law, width


def mixture(law: Mapping[int, float], width: int) -> Mixture:
    """The cheapest one."""
    total = sum(map(Fraction, law.values()))
    exact = [Fraction(p) / total for p in law.values()]
    mode = exact.index(max(exact))

    def rounded(coins: int) -> Mixture:
        shares = [math.floor(p * 2**coins) for p in exact]
        shares[mode] += 2**coins - sum(shares)
        kept = exact[mode] / shares[mode]
        weights = [float(p - kept * share) for p, share in zip(exact, shares)]
        return Mixture(list(law), width, coins, shares, float(1 - kept * 2**coins), weights)

    options = map(rounded, range(_MOST_COINS + 1))
    return min(options, key=lambda m: m.coins * (_COIN_COST + len(law)) + m.rate * _EXCEPTION_COST)


def _ports(mixed: Mixture) -> list[Port]:
    ports = [coin_port(f"coin_{k}", True) for k in range(mixed.coins)]
    if mixed.rate:
        listed = {symbol << 1 | 1: weight for symbol, weight in zip(mixed.symbols, mixed.weights) if weight}
        values, weights = (0, *listed), tuple(listed.values())
        ports.append(Port("exception", Encoding(mixed.width + 1), "error", values, rate=mixed.rate, weights=weights))
    return ports


def _symbol(mixed: Mixture, noise: Mapping[str, Bus]) -> Bus:
    coins = [noise[f"coin_{k}"][0] for k in range(mixed.coins)]
    bus, last, passed = [ZERO] * mixed.width, 0, 0
    for symbol, share in zip(mixed.symbols, mixed.shares):
        if share:
            reached: Bit = ONE
            for k, coin in enumerate(coins):
                reached = coin & reached if passed >> k & 1 else coin | reached
            bus = [bit ^ reached if (symbol ^ last) >> k & 1 else bit for k, bit in enumerate(bus)]
            last, passed = symbol, passed + share
    if "exception" not in noise:
        return bus
    struck, *other = noise["exception"]
    return [(bit & ~struck) | instead for bit, instead in zip(bus, other)]


class ChannelSweeps:
    """`messages` draws message bits into `draft`; once that is encoded, `transmit` gives the fresh lanes their frames.

    Where γ is too wide to list, `samples` is the region in which `transmit` expects it, for bit 0 and for bit 1.
    """

    def __init__(self, experiment: Experiment, gamma: Region) -> None:
        code, self._experiment, self._gamma = experiment.code, experiment, gamma
        self.draft = self.codeword = self.samples = None
        self.messages: list[Sweep] = []
        if experiment.codewords == "random":
            self.draft = Region("draft", max(code.n, int(code.encoder.program[0].max(initial=0)) + 1), 1)
            self.codeword, columns = Region("codeword", code.n, 1), code.encoder.message_columns
            writes, taps = {"bit": Place(self.draft, columns)}, [Tap(("message", 0), columns, [coin_port("bit", True)])]
            self.messages = [Sweep(lambda _, noise: noise["message"], len(columns), {}, writes, taps=taps)]
        self.sent = np.delete(np.arange(code.n), np.concatenate([code.punctured, code.shortened]))
        if experiment.channel == "awgn" and gamma.width > MAX_LISTED_BITS:
            self.samples, self._mixed = Region("samples", 2 * len(self.sent), gamma.width), None
        else:
            self._mixed = mixture(*symbol_law(experiment))
        unsent = (code.punctured, 0), (code.shortened, experiment.design.encoding("gamma").largest)
        self.transmit = [self._sweep(columns, value) for columns, value in ((self.sent, None), *unsent) if len(columns)]

    def _sweep(self, columns: Array, value: int | None) -> Sweep:
        writes, taps = {"gamma": Place(self._gamma, columns)}, []
        reads = {"fresh": Place(FRESH, 0)}
        if self.draft and self.codeword:
            writes["codeword"], reads["draft"] = Place(self.codeword, columns), Place(self.draft, columns)
        if value is None and self.samples:
            reads |= {f"sample{bit}": Place(self.samples, 2 * np.arange(len(columns)) + bit) for bit in (0, 1)}
        elif value is None and self._mixed:
            taps = [Tap(("channel", 0), columns, _ports(self._mixed))]
        return Sweep(partial(self._circuit, value), len(columns), reads | writes, writes, taps=taps)

    def _circuit(
        self, value: int | None, data: Mapping[str, Bus], noise: Mapping[str, Mapping[str, Bus]]
    ) -> dict[str, Bus]:
        encoding, bit = self._experiment.design.encoding("gamma"), data.get("draft", [ZERO])[0]
        if value is not None:
            gamma = constant(value, encoding.width)
        elif self._mixed is None:
            gamma = select(bit, data["sample1"], data["sample0"])
        elif self._experiment.channel == "bsc":
            scale = int(self._experiment.scale)
            minus, plus = (constant(encoding.pattern(v), encoding.width) for v in (-scale, scale))
            gamma = select(bit ^ _symbol(self._mixed, noise.get("channel", {}))[0], minus, plus)
        else:
            both = _symbol(self._mixed, noise.get("channel", {}))
            gamma = select(bit, both[-encoding.width :], both[: encoding.width])
        new = {"gamma": gamma, "codeword": [bit]}
        return {name: select(data["fresh"][0], bus, data[name]) for name, bus in new.items() if name in data}
