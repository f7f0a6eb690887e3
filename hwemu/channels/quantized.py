"""The distribution of γ, the quantised channel output, when +1 is sent."""

import math

import numpy as np
from numpy.typing import ArrayLike

from hwemu.channels.distributions import Floats, largest_gamma
from hwemu.channels.measured import MeasuredChannel
from hwemu.channels.overflow import is_symmetric, limited
from hwemu.channels.parameters import AnyChannel, check_channel, check_scale
from hwemu.design import Design
from hwemu.errors import InputError

_LAST_DEVIATION = 39  # beyond this many σ, a Gaussian tail is 0 in double precision


def quantizer_asymmetry(design: Design) -> str | None:
    """Why the quantizer treats y and −y differently, or None."""
    if design.rounding in ("down", "half-up"):
        return f"rounding = {design.rounding} is not symmetric"
    if not is_symmetric(design.encoding("gamma"), design.channel_overflow):
        return f"channel_overflow = {design.channel_overflow} is not symmetric in twos"
    return None


def input_distribution(design: Design, channel: AnyChannel, parameter: ArrayLike, scale: float | None = None) -> Floats:
    """P(γ = −Q) … P(γ = +Q) at a channel's parameter, as `check_channel` has it; for an array, along a last axis.

    The quantizer must be symmetric, so that sending −1 gives the mirror image.

    >>> input_distribution(Design(bits=3), "bsc", 0.25, scale=2).tolist()
    [0.0, 0.25, 0.0, 0.0, 0.0, 0.75, 0.0]
    """
    values = check_channel(channel, parameter)
    scale = check_scale(design, channel, scale)
    if isinstance(channel, MeasuredChannel):
        return channel.at(values)
    if reason := quantizer_asymmetry(design):
        raise InputError(f"one input distribution does not describe both bits: {reason}")
    largest = largest_gamma(design)
    result = np.zeros((*values.shape, 2 * largest + 1))
    if channel == "bsc":
        result[..., largest - int(scale)] = values
        result[..., largest + int(scale)] = 1 - values
    else:
        for index in np.ndindex(values.shape):
            result[index] = _gaussian(design, scale, 10 ** (-float(values[index]) / 20))
    return result


def _gaussian(design: Design, scale: float, sigma: float) -> Floats:
    encoding = design.encoding("gamma")
    reach = encoding.largest
    if design.channel_overflow == "wrap":
        reach = max(reach, math.ceil(scale * (1 + _LAST_DEVIATION * sigma)) + 1)
    steps = np.arange(1, reach + 1) - (0.5 if design.rounding == "nearest" else 0.0)
    edges = (np.concatenate([[-np.inf], -steps[::-1], steps, [np.inf]]) / scale - 1) / sigma
    # Each bin is a difference of the nearer tail, which keeps its relative precision far from the mean.
    tails = np.array([math.erfc(abs(edge) / math.sqrt(2)) / 2 for edge in edges.tolist()])
    holds_mean = (edges[:-1] < 0) & (edges[1:] > 0)
    mass = np.where(holds_mean, 1 - tails[:-1] - tails[1:], np.abs(np.diff(tails)))
    return limited(mass, encoding, design.channel_overflow)
