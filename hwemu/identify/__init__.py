"""Finds the design that explains a log, or a module."""

from hwemu.identify.from_log import identify
from hwemu.identify.from_rtl import identify_rtl
from hwemu.identify.result import Identification

__all__ = ["Identification", "identify", "identify_rtl"]
