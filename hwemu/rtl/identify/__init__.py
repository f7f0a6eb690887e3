"""Finds the design that explains a log, or a module."""

from hwemu.rtl.identify.from_log import identify
from hwemu.rtl.identify.from_rtl import identify_rtl
from hwemu.rtl.identify.result import Identification

__all__ = ["Identification", "identify", "identify_rtl"]
