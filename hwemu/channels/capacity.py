"""The worst channel over which a code of some rate can work at all."""

import math

import numpy as np

from hwemu.channels.parameters import Channel


def shannon_limit(channel: Channel, rate: float) -> float:
    """The crossover probability, or the SNR in dB with binary input, at which the capacity equals the rate."""
    good, bad, capacity = (0.0, 0.5, _bsc_capacity) if channel == "bsc" else (20.0, -30.0, _awgn_capacity)
    for _ in range(50):
        middle = (good + bad) / 2
        good, bad = (middle, bad) if capacity(middle) > rate else (good, middle)
    return good


def _bsc_capacity(crossover: float) -> float:
    return 1 + crossover * math.log2(crossover) + (1 - crossover) * math.log2(1 - crossover)


def _awgn_capacity(snr: float) -> float:
    sigma = 10 ** (-snr / 20)
    noise = np.linspace(-12, 12, 2001)
    losses = np.logaddexp(0, -2 * (1 + sigma * noise) / sigma**2) / math.log(2)
    return 1 - float(np.average(losses, weights=np.exp(-(noise**2) / 2)))
