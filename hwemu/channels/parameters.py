"""A channel's parameter, and the scale μ by which its output is quantised."""

import math
from typing import Literal, get_args

from numpy.typing import ArrayLike

from hwemu.channels.distributions import Floats, real_array
from hwemu.design import Design
from hwemu.errors import InputError, check_choice, check_real

Channel = Literal["bsc", "awgn"]
CHANNELS: tuple[Channel, ...] = get_args(Channel)

_RANGES = {"bsc": ("the crossover probability", 0, 0.5, ""), "awgn": ("the SNR", -30, 100, " dB")}


def check_channel(channel: Channel, parameters: ArrayLike) -> Floats:
    """Crossover probabilities of the BSC, or SNRs of the AWGN channel: −10 log₁₀ σ², in dB."""
    name, low, high, unit = _RANGES[check_choice("channel", channel, CHANNELS)]
    values = real_array(name, parameters)
    for value in values[(values < low) | (values > high)]:
        raise InputError(f"{name} must be from {low} to {high}{unit}, not {value:g}")
    return values


def ebn0_offset(rate: float) -> float:
    """Eb/N0 less the SNR, in dB, for a code of this rate."""
    return -10 * math.log10(2 * rate)


def default_scale(design: Design, channel: Channel) -> float:
    """The paper's scale at 4 bits, 6 on the BSC and 5.5 on AWGN, in proportion to Q at other widths.

    It is rounded to what a quantizer takes: a whole number on the BSC, a multiple of 1/16 on AWGN.
    """
    largest = design.encoding("gamma").largest
    if check_choice("channel", channel, CHANNELS) == "bsc":
        return float(round(6 * largest / 7))
    return round(16 * 5.5 * largest / 7) / 16


def check_scale(design: Design, channel: Channel, scale: float | None) -> float:
    """The scale, or the default for None."""
    default = default_scale(design, channel)
    if scale is None:
        return default
    scale, largest = check_real("scale", scale), design.encoding("gamma").largest
    if not 0 < scale <= largest:
        raise InputError(
            f"scale must be above 0 and at most {largest}, the largest {design.channel_bits}-bit value, not {scale:g}"
        )
    if channel == "bsc" and not scale.is_integer():
        raise InputError(f"scale must be a whole number on the BSC, not {scale}")
    return scale
