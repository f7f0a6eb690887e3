"""The BSC, the AWGN channel and measured channels, as the decoder sees them: a distribution of γ when bit 0 is sent.

A distribution is an array whose last axis lists the probabilities of −Q … +Q.
"""

from hwemu.channels.distribution_file import read_distribution
from hwemu.channels.distributions import Floats, check_distribution, error_probability
from hwemu.channels.measured import MeasuredChannel
from hwemu.channels.modulation import Modulation
from hwemu.channels.parameters import (
    CHANNELS,
    AnyChannel,
    Channel,
    channel_name,
    check_channel,
    check_scale,
    default_scale,
    ebn0_offset,
)
from hwemu.channels.quantized import input_distribution

__all__ = [
    "CHANNELS",
    "AnyChannel",
    "Channel",
    "Floats",
    "MeasuredChannel",
    "Modulation",
    "channel_name",
    "check_channel",
    "check_distribution",
    "check_scale",
    "default_scale",
    "ebn0_offset",
    "error_probability",
    "input_distribution",
    "read_distribution",
]
