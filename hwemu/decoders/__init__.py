"""Whole decoders: the units' gates on a code's graph, and floating-point baselines."""

from hwemu.decoders.decoder import Decoder
from hwemu.decoders.floating import FloatingDecoder
from hwemu.decoders.noise import Noise
from hwemu.decoders.result import Decoded, Trace

__all__ = ["Decoded", "Decoder", "FloatingDecoder", "Noise", "Trace"]
