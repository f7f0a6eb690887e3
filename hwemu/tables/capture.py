"""The CSV file of a logic analyser, such as Vivado's ILA, whose second line gives each column's radix."""

import re

from hwemu.errors import InputError, shown
from hwemu.tables.text import TextFile

_RADIX_LINE = re.compile(r"[^\n]*\n(Radix - ([^\n]*))\n")
_PREFIXES = {"HEX": b"0x", "BINARY": b"0b", "BIN": b"0b", "OCTAL": b"0o", "UNSIGNED": b"'d", "SIGNED": b""}
_COUNTERS = ("Sample in Buffer", "Sample in Window", "TRIGGER")


def with_stated_radixes(file: TextFile) -> TextFile:
    """The file without its line of radixes, and with a prefix on each word instead. Any other file stays as it is.

    Raises `InputError` for a radix that is not a number's.
    """
    stated = _RADIX_LINE.match(file.start())
    if stated is None:
        return file
    header = stated[0].partition("\n")[0]
    separator = "," if "," in stated[2] else "\t"
    radixes = [radix.strip() for radix in stated[2].split(separator)]
    for radix in radixes:
        if radix not in _PREFIXES:
            raise InputError(f"{file.name}, line 2: the radix {shown(radix)} is not read; export the probes in HEX")
    names = header.split(separator)
    if len(names) != len(radixes):
        raise InputError(f"{file.name}, line 2: it has {len(radixes)} radixes, but there are {len(names)} columns")
    prefixes = [b"" if name in _COUNTERS else _PREFIXES[radix] for name, radix in zip(names, radixes)]
    mark = separator.encode()

    def prefixed(line: bytes) -> bytes:
        if line == stated[1].encode():
            return b""
        cells = line.split(mark)
        if len(cells) != len(prefixes) or line == header.encode():
            return line
        return mark.join(prefix + cell if cell.isalnum() else cell for prefix, cell in zip(prefixes, cells))

    return file.rewritten(lambda block: b"\n".join(map(prefixed, block.split(b"\n"))))
