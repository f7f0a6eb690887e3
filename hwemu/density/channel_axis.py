"""A channel as an axis to search along. A position is the raw error rate, or on AWGN minus the SNR in dB."""

from collections.abc import Sequence

import numpy as np

from hwemu.channels import AnyChannel, Floats, MeasuredChannel, input_distribution
from hwemu.density.recursion import Cases, Recursion
from hwemu.density.searches import Axis
from hwemu.errors import InputError, check_real

_BSC_SCAN = np.concatenate([np.geomspace(1e-9, 1e-4, 16)[:-1], np.geomspace(1e-4, 0.499, 225)])
_AWGN_SCAN: Floats = np.concatenate([np.arange(-400, -200, 20), np.arange(-200, -100, 5), np.arange(-100, 201)]) / 10.0
_SPARING_STEP = 5


def sign(channel: AnyChannel) -> int:
    """Turns a channel's parameter into a position, and back."""
    return -1 if channel == "awgn" else 1


def channel_axis(channel: AnyChannel, tolerance: float | None = None, *, sparing: bool = False) -> Axis:
    """A `sparing` axis asks for few positions, for a recursion in which each takes long.

    Its default tolerance is wider too, since the nearer a position is to a threshold, the more iterations it takes.
    """
    if sparing:
        fine = channel_axis(channel, tolerance)
        wider = 10 if tolerance is None else 1
        return Axis(fine.scan[::_SPARING_STEP], lambda at: wider * fine.tolerance(at), fine.noise, chunk=4, parts=4)
    if tolerance is not None and not (tolerance := check_real("tolerance", tolerance)) >= 1e-9:
        raise InputError(f"tolerance must be at least 1e-09, not {tolerance:g}")
    if channel != "awgn":
        return Axis(_BSC_SCAN, lambda crossover: tolerance or min(1e-5, 1e-3 * crossover))
    return Axis(_AWGN_SCAN, lambda _: tolerance or 1e-3, noise=lambda position: 10 ** (position / 10))


def better_channels(channel: AnyChannel, parameter: float, *, sparing: bool = False) -> Floats:
    """The scan's crossovers or SNRs that are better than this one."""
    scan = channel_axis(channel, sparing=sparing).scan
    return sign(channel) * scan[scan < sign(channel) * parameter]


def scan_step(channel: AnyChannel, position: float) -> float:
    """A little more than the scan's step, where thresholds lie."""
    return 0.101 if channel == "awgn" else 0.04 * position


def cases_at(
    recursion: Recursion, channel: AnyChannel, groups: Sequence[tuple[Floats, float]], varied: Floats | None = None
) -> Cases:
    """The cases for groups of positions, each with its scale and, if one varies, its fault rate."""
    gammas = [input_distribution(recursion.design, channel, sign(channel) * at, scale) for at, scale in groups]
    rates = None if varied is None else np.repeat(varied, [len(gamma) for gamma in gammas])
    return Cases(np.concatenate(gammas).T, rates)


def described(channel: AnyChannel, position: float) -> str:
    if isinstance(channel, MeasuredChannel):
        return f"raw error rate {position:.6g}"
    return f"crossover {position:.6g}" if channel == "bsc" else f"SNR {-position + 0.0:.5g} dB"
