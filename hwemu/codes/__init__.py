"""Parity-check matrices: read, write, construct and encode."""

from hwemu.codes.code import Code
from hwemu.codes.encoder import Encoder
from hwemu.codes.load import CodeLike, load_code

__all__ = ["Code", "CodeLike", "Encoder", "load_code"]
