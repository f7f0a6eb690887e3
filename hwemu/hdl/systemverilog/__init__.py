"""Verilog and SystemVerilog. slang parses them and resolves every name and type; this package makes the gates."""

from hwemu.hdl.systemverilog.compilation import read_verilog

__all__ = ["read_verilog"]
