"""VHDL. GHDL parses it and resolves every name, type and overloaded operator; this package makes the gates."""

from hwemu.hdl.vhdl.analysis import defines_entity, read_vhdl

__all__ = ["defines_entity", "read_vhdl"]
