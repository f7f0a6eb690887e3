"""Frames written as unbroken strings of 0 and 1."""

import re

import numpy as np

from hwemu.decoders.frames.reading import Reading
from hwemu.errors import InputError
from hwemu.logic.planes import Array
from hwemu.tables.lines import is_comment, without_remark
from hwemu.tables.text import TextFile

_LONGEST_WORD = 32
"""A longer string is no single value."""


def bit_strings(reading: Reading, file: TextFile, is_memory: bool) -> Array | None:
    """A row of bits for each string, or None if the file is not of this kind."""
    if reading.packed or reading.value_bits:
        return None
    strings: list[bytes] = []
    skipped = []
    for number, line in file.lines():
        text = without_remark(line).strip(' \t",;')
        if re.fullmatch("[01]+", text) and (strings or len(text) in reading.lengths or len(text) > _LONGEST_WORD):
            is_word = reading.quantized and (reading.radix or is_memory) and len(text) == reading.encoding.width
            if not strings and (len(text) == 1 or is_word):
                return None
            if len(text) not in ([len(strings[0])] if strings else reading.lengths):
                hint = "" if strings else "; if it is a word of several values, give --packed low-first or high-first"
                raise reading.wrong_length(len(text), f"line {number}", hint)
            strings.append(text.encode())
            reading.check_size(len(strings) * len(text))
        elif re.match(r"[-+.]?\d|(?i:[01xz]{2,}$)", text):
            if not strings:
                return None
            raise InputError(f"{reading.file}, line {number}: the frames above are strings of 0 and 1, but this is not")
        elif (strings and text and not is_comment(line)) or re.search(f"[01]{{{min(reading.lengths)}}}", text):
            skipped.append(number)
    if not strings:
        return None
    if reading.quantized and len(strings[0]) == reading.encoding.width and len(strings) % len(strings[0]) == 0:
        reading.warn("each string is read as a frame of bits; if each is one value, give --radix binary")
    if skipped:
        reading.warn(f"lines of other text are skipped: {len(skipped)}, from line {skipped[0]}")
    return np.frombuffer(b"".join(strings), np.uint8).reshape(len(strings), -1) - np.float64(ord("0"))
