"""The values of a file's cells: real numbers, or bit patterns in some radix."""

from collections.abc import Mapping

import numpy as np

from hwemu.decoders.frames.cells import Cells
from hwemu.decoders.frames.packed import unpacked
from hwemu.decoders.frames.patterns import Misfit, face_value, value_encoding
from hwemu.decoders.frames.radix import SIGNED, find_base, has_prefix, may_be_pattern
from hwemu.decoders.frames.reading import WIDEST_VALUE, Reading
from hwemu.logic.planes import Array
from hwemu.tables.memory.image import BASE_NAMES
from hwemu.tables.numbers import Number, whole_number

_DIGIT_BITS = {2: 1, 8: 3, 16: 4}
_MACHINE_WORDS = (8, 16, 32, 64)


def cell_values(reading: Reading, cells: Cells) -> Array:
    """Real numbers in the cells' own rows and columns. If words are packed, a row has the values of one word."""
    written = _different_cells(reading, cells)
    base = SIGNED if written is None else find_base(reading, cells, written)
    if written is None or (base == SIGNED and not reading.packed and not any(map(has_prefix, written))):
        if reading.wants_patterns:
            raise cells.error(lambda cell: not may_be_pattern(cell), "not a bit pattern")
        return _reals(reading, cells)
    numbers = _numbers(cells, written, base or 10)
    patterns = {cell: n for cell, n in numbers.items() if not n.minus and (n.base or base != SIGNED)}
    try:
        if reading.packed:
            return _packed_values(reading, cells, numbers, patterns, base)
        values = _single_values(reading, cells, numbers, patterns, base)
    except Misfit as misfit:
        culprits = {cell for cell, number in patterns.items() if number.magnitude == misfit.pattern}
        raise cells.error(culprits.__contains__, misfit.problem) from None
    return np.concatenate([rows.converted(values.get, np.float64, "") for rows in cells.blocks()])


def _different_cells(reading: Reading, cells: Cells) -> dict[str, None] | None:
    """Each different cell. None as soon as it is plain that all are decimal values, which may be millions."""
    if reading.is_signed:
        return None
    written: dict[str, None] = {}
    may_stop = not reading.wants_patterns and cells.base in (None, 10)
    size = 0
    for rows in cells.blocks():
        written |= dict.fromkeys(rows.distinct()[0])
        reading.check_size(size := size + rows.cells.size)
        if may_stop and not all(map(may_be_pattern, written)) and not any(map(has_prefix, written)):
            return None
    return written


def _reals(reading: Reading, cells: Cells) -> Array:
    blocks = []
    size = 0
    for rows in cells.blocks():
        blocks.append(rows.reals())
        for row, column in np.argwhere(np.isnan(blocks[-1]))[:1]:
            raise rows.error(row, column, "not a number")
        reading.check_size(size := size + rows.cells.size)
    return np.concatenate(blocks)


def _numbers(cells: Cells, written: Mapping[str, None], base: int) -> dict[str, Number]:
    found = {cell: whole_number(cell, base) for cell in written}
    if None in found.values():
        raise cells.error(lambda cell: found[cell] is None, f"not a whole number in {BASE_NAMES[base]}")
    numbers = {cell: number for cell, number in found.items() if number and number.magnitude is not None}
    if len(numbers) < len(found):
        raise cells.error(lambda cell: cell not in numbers, "an unknown value (x or z)")
    return numbers


def _widths(cells: Cells, patterns: Mapping[str, Number], base: int) -> tuple[int | None, int | None]:
    """The width of a word that the file states, and the width that the digits suggest."""
    sizes = {number.size for number in patterns.values()} - {0}
    if len(sizes) > 1:
        problem = f"but other words have {max(sizes)} bits"
        raise cells.error(lambda cell: cell in patterns and patterns[cell].size == min(sizes), problem)
    spans = {number.digits * _DIGIT_BITS.get(number.base or base, 0) for number in patterns.values()}
    return cells.width or max(sizes, default=None), max(spans) or None


def _single_values(
    reading: Reading, cells: Cells, numbers: Mapping[str, Number], patterns: Mapping[str, Number], base: int
) -> dict[str, float]:
    values = {}
    for cell in numbers.keys() - patterns.keys():
        magnitude = float(min(numbers[cell].magnitude or 0, 1 << WIDEST_VALUE))
        values[cell] = -magnitude if numbers[cell].minus else magnitude
    if not patterns:
        return values
    stated, written = _widths(cells, patterns, base)
    magnitudes = {cell: number.magnitude or 0 for cell, number in patterns.items()}
    used = max(magnitudes.values()).bit_length()
    if values and not reading.value_bits and used < WIDEST_VALUE and used < (stated or reading.encoding.width):
        return values | {cell: float(magnitude) for cell, magnitude in magnitudes.items()}  # the signs are written out
    if written is None and used in _MACHINE_WORDS:
        written = used
    encoding = value_encoding(reading, dict.fromkeys(magnitudes.values()), stated, written)
    return values | {cell: face_value(magnitude, encoding) for cell, magnitude in magnitudes.items()}


def _packed_values(
    reading: Reading, cells: Cells, numbers: Mapping[str, Number], patterns: Mapping[str, Number], base: int
) -> Array:
    if len(patterns) < len(numbers):
        raise cells.error(lambda cell: cell not in patterns, "not a bit pattern")
    stated, written = _widths(cells, patterns, base)
    places = {cell: place for place, cell in enumerate(patterns)}
    index = np.concatenate([rows.converted(places.get, np.intp, "").reshape(-1) for rows in cells.blocks()])
    spare = 0 if stated else max(_DIGIT_BITS.get(number.base or base, 1) for number in patterns.values()) - 1
    values = unpacked(reading, [number.magnitude or 0 for number in patterns.values()], stated or written, spare)
    reading.check_size(len(index) * values.shape[1])
    return np.asarray(values[index])
