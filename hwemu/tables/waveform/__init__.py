"""Waveforms: the signals of a VCD, FST or GHW file, and their values over time."""

from hwemu.tables.waveform.file import Signal, Waveform, is_waveform
from hwemu.tables.waveform.trace import END, ONE, UNKNOWN_BIT, ZERO, Trace

__all__ = ["END", "ONE", "UNKNOWN_BIT", "ZERO", "Signal", "Trace", "Waveform", "is_waveform"]
