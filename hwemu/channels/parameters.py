"""A channel's parameter, and the scale μ by which its output is quantised."""

import math
from typing import Literal, get_args

from numpy.typing import ArrayLike

from hwemu.channels.distributions import Floats, real_array
from hwemu.channels.measured import MeasuredChannel
from hwemu.design import Design
from hwemu.errors import InputError, check_choice, check_real

Channel = Literal["bsc", "awgn"]
CHANNELS: tuple[Channel, ...] = get_args(Channel)
AnyChannel = Channel | MeasuredChannel

_RANGES = {
    "bsc": ("the crossover probability", 0, 0.5, ""),
    "awgn": ("the SNR", -30, 100, " dB"),
    "measured": ("the raw error rate", 0, 0.5, ""),
}


def channel_name(channel: AnyChannel) -> str:
    """`bsc`, `awgn` or `measured`. Raises InputError for what is no channel."""
    return "measured" if isinstance(channel, MeasuredChannel) else check_choice("channel", channel, CHANNELS)


def check_channel(channel: AnyChannel, parameters: ArrayLike) -> Floats:
    """Crossover probabilities of the BSC, raw error rates of a measured channel, or SNRs: −10 log₁₀ σ², in dB."""
    name, low, high, unit = _RANGES[channel_name(channel)]
    values = real_array(name, parameters)
    for value in values[(values < low) | (values > high)]:
        raise InputError(f"{name} must be from {low} to {high}{unit}, not {value:g}")
    return values


def ebn0_offset(rate: float) -> float:
    """Eb/N0 less the SNR, in dB, at this many message bits for each real sample: the code's rate, for BPSK."""
    return -10 * math.log10(2 * rate)


def default_scale(design: Design, channel: Channel) -> float:
    """The design's `channel_scale`; or else the paper's at 4 bits, 6 on the BSC and 5.5 on AWGN, in proportion to Q.

    That is rounded to what a quantizer takes: a whole number on the BSC, a multiple of 1/16 on AWGN.
    """
    check_choice("channel", channel, CHANNELS)
    if design.channel_scale is not None:
        return design.channel_scale
    largest = design.encoding("gamma").largest
    if channel == "bsc":
        return float(round(6 * largest / 7))
    return round(16 * 5.5 * largest / 7) / 16


def check_scale(design: Design, channel: AnyChannel, scale: float | None) -> float:
    """The scale, or the default for None. A measured channel's is 1."""
    if isinstance(channel, MeasuredChannel):
        channel.check_width(design)
        if scale not in (None, 1):
            raise InputError("scale does not apply to an input distribution, which is quantised already")
        return 1.0
    default = default_scale(design, channel)
    scale = default if scale is None else check_real("scale", scale)
    largest = design.encoding("gamma").largest
    if not 0 < scale <= largest:
        raise InputError(
            f"scale must be above 0 and at most {largest}, the largest {design.channel_bits}-bit value, not {scale:g}"
        )
    if channel == "bsc" and not scale.is_integer():
        raise InputError(f"scale must be a whole number on the BSC, not {scale}")
    return scale
