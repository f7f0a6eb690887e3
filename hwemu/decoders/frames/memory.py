"""Frames in a memory image."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from hwemu.decoders.frames.cells import Cells
from hwemu.decoders.frames.reading import MOST_TEXT, Reading
from hwemu.decoders.frames.values import cell_values
from hwemu.logic.planes import Array
from hwemu.tables import Rows
from hwemu.tables.memory import MemoryImage, parse_memory
from hwemu.tables.text import TextFile


def read_image(text: TextFile) -> MemoryImage:
    return parse_memory(text.name, text.read(MOST_TEXT))


def memory_values(reading: Reading, image: MemoryImage, *, is_memory: bool = True) -> Array:
    """A column of the words' values, or a row for each line if each line is a frame, or a row for each packed word."""
    reading.refuse_options("a memory image", "labels", "column", "decimal_comma")
    for note in image.notes:
        reading.warn(note)
    base = image.base and image.base_for(reading.radix)
    if not base and not reading.radix and Path(reading.file).suffix.lower() in (".memh", ".memb"):
        base = 16 if reading.file.lower().endswith("h") else 2
    words = image.words if reading.packed else _without_padding(reading, image)
    values = cell_values(reading, Cells(lambda: [words], base, image.width, is_memory))
    if reading.packed:
        return values
    _, counts = np.unique(words.lines, return_counts=True)
    is_table = (counts == counts[0]).all() and (np.diff(words.lines) >= 0).all()
    if is_table and (counts[0] in reading.lengths or reading.layout == "columns"):
        return values.reshape(len(counts), -1)
    return values


def _without_padding(reading: Reading, image: MemoryImage) -> Rows:
    """A memory is as deep as a power of two, and the rest of it is filled with one value."""
    given = len(image) - image.padding
    exact = [given] if given and any(given % length == 0 for length in reading.lengths) else []
    rounded = [max(-(-given // length), 1) * length for length in reading.lengths]
    kept = next((size for size in (*exact, *rounded) if size <= len(image)), len(image))
    if kept == len(image) or not image.padding:
        return image.words
    reading.warn(f"the last {len(image) - kept} words, which only fill the memory, are left out")
    return replace(image.words, lines=image.words.lines[:kept], cells=image.words.cells[:kept])
