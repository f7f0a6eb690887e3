"""A waveform as a log: which signals are the ports, and at which times they carry a vector and its result."""

from hwemu.cosim.logs.waveform.log import WaveformLog

__all__ = ["WaveformLog"]
