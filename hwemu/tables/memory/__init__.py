"""Memory images: files for `$readmemh` and `$readmemb`, Xilinx's `.coe` and Intel's `.mif`."""

import re
from pathlib import Path

from hwemu.errors import InputError
from hwemu.files import StrPath
from hwemu.tables.memory.coe import read_coe
from hwemu.tables.memory.image import MemoryImage
from hwemu.tables.memory.mif import read_mif
from hwemu.tables.memory.readmem import read_readmem

__all__ = ["MemoryImage", "memory_kind", "parse_memory"]

_SUFFIXES = (".mem", ".memh", ".memb", ".vmem", ".hex", ".mi", ".mif", ".coe")
_SIGNS = {
    "coe": re.compile(r"(?im)(^|;)[ \t]*(memory_initialization_(radix|vector)|coefdata)\s*="),
    "mif": re.compile(r"(?im)(^|;)[ \t]*(data_radix\s*=|content\s+begin\b)"),
    "readmem": re.compile(
        r"(?im)^[ \t]*(@[0-9a-f_]+[ \t]*([0-9a-f_ \t]*|/[/*].*)$|// format=(mti|hex|bin) addressradix)"
    ),
}
_READERS = {"coe": read_coe, "mif": read_mif, "readmem": read_readmem}
_HEAD = 1 << 16


def memory_kind(path: StrPath, text: str) -> str | None:
    """`coe`, `mif` or `readmem` if a file's first lines or its suffix say that it is a memory image, otherwise None.

    Xilinx's own `.mif` has a binary word on each line, and is `readmem`.
    """
    for kind, sign in _SIGNS.items():
        if sign.search(text, 0, _HEAD):
            return kind
    return "readmem" if Path(str(path).lower().removesuffix(".gz")).suffix in _SUFFIXES else None


def parse_memory(path: StrPath, text: str) -> MemoryImage:
    """The words of a memory image in the order of their addresses. `path` is only its name.

    Raises `InputError`, with the line, for text that is no word, and for addresses that leave a gap.

    >>> parse_memory("rom.mem", "@1 2 @0 1f").numbers().tolist()
    [31, 2]
    """
    if re.match(r"\s*:[0-9A-Fa-f]{10,}\s", text[:_HEAD] + "\n"):
        raise InputError(f"{path} is in Intel HEX records; save it as .mif, or as words for $readmemh")
    return _READERS[memory_kind(path, text) or "readmem"](str(path), text)
