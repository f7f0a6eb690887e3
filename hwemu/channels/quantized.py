"""The distribution of γ, the quantised channel output. Bit 0 is sent as +1."""

import math

import numpy as np
from numpy.typing import ArrayLike

from hwemu.channels.distributions import Floats
from hwemu.channels.overflow import Integers, fitted, is_symmetric
from hwemu.channels.parameters import Channel, check_channel, check_scale
from hwemu.design import Design
from hwemu.errors import InputError, check_integer

_MAX_BITS = 16
_LAST_DEVIATION = 39  # beyond this many σ, a Gaussian tail is 0 in double precision


def quantizer_asymmetry(design: Design) -> str | None:
    """Why the quantizer treats y and −y differently, or None."""
    if design.rounding in ("down", "half-up"):
        return f"rounding = {design.rounding} is not symmetric"
    if not is_symmetric(design.encoding("gamma"), design.channel_overflow):
        return f"channel_overflow = {design.channel_overflow} is not symmetric in twos"
    return None


def input_distribution(design: Design, channel: Channel, parameter: ArrayLike, scale: float | None = None) -> Floats:
    """P(γ = −Q) … P(γ = +Q) for a crossover probability or an SNR in dB; for an array of them, along a last axis.

    The quantizer must be symmetric, so that sending −1 gives the mirror image.

    >>> input_distribution(Design(bits=3), "bsc", 0.25, scale=2).tolist()
    [0.0, 0.25, 0.0, 0.0, 0.0, 0.75, 0.0]
    """
    values, scale = check_channel(channel, parameter), check_scale(design, channel, scale)
    if reason := quantizer_asymmetry(design):
        raise InputError(f"one input distribution does not describe both bits: {reason}")
    rows = [_masses(design, channel, float(value), scale, 1)[1:] for value in values.flat]
    return np.reshape(rows, (*values.shape, 2 * design.encoding("gamma").largest + 1))


def gamma_distribution(
    design: Design, channel: Channel, parameter: float, scale: float | None = None, sent: int = 0
) -> tuple[Integers, Floats]:
    """The values of γ, ascending, and their probabilities, for any quantizer and either bit sent.

    >>> values, probabilities = gamma_distribution(Design(bits=2, zeta="keep"), "bsc", 0.25, sent=1)
    >>> values.tolist(), probabilities.tolist()
    ([-2, -1, 0, 1], [0.0, 0.75, 0.0, 0.25])
    """
    parameter, scale = float(check_channel(channel, parameter)), check_scale(design, channel, scale)
    masses = _masses(design, channel, parameter, scale, 1 - 2 * check_integer("sent", sent, 0, 1))
    encoding = design.encoding("gamma")
    first = int(is_symmetric(encoding, design.channel_overflow))
    return np.arange(-encoding.largest - 1, encoding.largest + 1)[first:], masses[first:]


def _masses(design: Design, channel: Channel, parameter: float, scale: float, symbol: int) -> Floats:
    """P(γ = −Q − 1) … P(γ = +Q)."""
    if design.channel_bits > _MAX_BITS:
        raise InputError(f"an input distribution takes at most {_MAX_BITS} bits, not {design.channel_bits}")
    encoding = design.encoding("gamma")
    if channel == "bsc":
        values, masses = np.array([symbol, -symbol]) * int(scale), np.array([1 - parameter, parameter])
    else:
        sigma, reach = 10 ** (-parameter / 20), encoding.largest + 1
        if design.channel_overflow == "wrap":
            reach = max(reach, math.ceil(scale * (1 + _LAST_DEVIATION * sigma)) + 1)
        values = np.arange(-reach, reach + 1)
        masses = _gaussian((_steps(design, values[1:]) / scale - symbol) / sigma)
    places = fitted(values, encoding, design.channel_overflow) + encoding.largest + 1
    return np.asarray(np.bincount(places, masses, 2 * encoding.largest + 2), dtype=np.float64)


def _steps(design: Design, values: Integers) -> Floats:
    """The least μ·y that rounds to each value."""
    if design.rounding == "toward-zero":
        return np.asarray(values - 1.0 * (values <= 0))
    return np.asarray(values - (0.0 if design.rounding == "down" else 0.5))


def _gaussian(cuts: Floats) -> Floats:
    """The probability of each interval into which the cuts divide a standard normal variable."""
    edges = np.concatenate([[-np.inf], cuts, [np.inf]])
    # Each is a difference of the nearer tail, which keeps its relative precision far from the mean.
    tails = np.array([math.erfc(abs(edge) / math.sqrt(2)) / 2 for edge in edges.tolist()])
    holds_mean = (edges[:-1] < 0) & (edges[1:] > 0)
    return np.where(holds_mean, 1 - tails[:-1] - tails[1:], np.abs(np.diff(tails)))
