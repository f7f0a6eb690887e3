"""Reading text as people save it, and writing files whole or not at all."""

from hwemu.files.reading import StrPath, read_text, text_encoding
from hwemu.files.streams import is_standard_output, is_stream
from hwemu.files.toml import read_toml
from hwemu.files.writing import replacing, write_text

__all__ = [
    "StrPath",
    "is_standard_output",
    "is_stream",
    "read_text",
    "read_toml",
    "replacing",
    "text_encoding",
    "write_text",
]
