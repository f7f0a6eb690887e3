"""A user's RTL as a unit: which pins carry its ports, in which cycles, and its gates."""

from hwemu.units.rtl.operation import operation_netlist

__all__ = ["operation_netlist"]
