"""Words that hold several values each."""

from collections.abc import Sequence

import numpy as np

from hwemu.decoders.frames.patterns import Misfit, face_value, fits, value_encoding
from hwemu.decoders.frames.reading import Reading
from hwemu.errors import InputError
from hwemu.logic.planes import Array
from hwemu.tables.lanes import split_lanes
from hwemu.words import Encoding

_TELLING_BITS = 16
"""So many bits that all follow a rule do not do so by chance."""


def unpacked(reading: Reading, words: Sequence[int], width: int | None, spare: int) -> Array:
    """The values of some words, with a row for each. Raises `Misfit` for a word.

    `width` is a word's, or None if neither the file nor the digits show it. Up to `spare` of its top bits may be only
    what rounds it up to whole digits.
    """
    lane_bits = reading.lane_bits or reading.value_bits or reading.encoding.width
    top = max(words)
    if not reading.per_word and not width:
        raise Misfit(top, "a decimal word, which does not show how many values it holds; give --per-word")
    count = reading.per_word or (width or 0) // lane_bits
    if not count or top >> (count * lane_bits):
        remedy = "give --lane-bits, --value-bits or --per-word"
        raise Misfit(top, f"which is not {count or 'some'} values of {lane_bits} bits; {remedy}")
    reading.check_size(count * len(words))
    if not reading.lane_bits and width:
        _refuse_wider_lanes(reading, words, width, lane_bits)
    lanes = split_lanes(words, lane_bits, count)
    if not reading.per_word and count > 1 and not lanes[:, -1].any():
        only_rounding = width is not None and (count - 1) * lane_bits >= width - spare
        if only_rounding or (len(words) * lane_bits >= _TELLING_BITS and lane_bits > 1):
            choice = f"give --per-word {count} or --per-word {-(-top.bit_length() // lane_bits) or 1}"
            raise Misfit(top, f"and the top {lane_bits} bits of every word are 0, so they may be unused; {choice}")
    patterns, index = np.unique(lanes, return_inverse=True)
    try:
        encoding = value_encoding(reading, patterns.tolist(), lane_bits, lane_bits)
    except Misfit as misfit:
        word = words[int(np.argmax((lanes == misfit.pattern).any(axis=1)))]
        raise Misfit(word, f"and has a lane of {misfit.pattern:#x}, {misfit.problem}") from None
    values = np.array([face_value(pattern, encoding) for pattern in patterns.tolist()])[index.reshape(lanes.shape)]
    return values if reading.packed == "low-first" else values[:, ::-1]


def _refuse_wider_lanes(reading: Reading, words: Sequence[int], width: int, value_bits: int) -> None:
    """Values are often kept in bytes. Cut at their own width, the bits between them would be read as values too."""
    value = Encoding(value_bits, reading.encoding.format)
    for lane_bits in (8, 16, 32):
        count = width // lane_bits
        if value_bits == 1 or width % lane_bits or (lane_bits - value_bits) * count * len(words) < _TELLING_BITS:
            continue
        lanes = np.unique(split_lanes(words, lane_bits, count)).tolist()
        if lanes[-1] and fits(lanes, value, lane_bits):
            choice = f"give --lane-bits {lane_bits} or --lane-bits {value_bits}"
            raise Misfit(max(words), f"and all words look like lanes of {lane_bits} bits, not {value_bits}; {choice}")


def packed_frames(reading: Reading, words: Array) -> Array:
    """Frames from the values of words, a row for each. A word's lanes that no frame needs must be 0.

    Each frame may begin a new word, which is the layout `rows`, or follow the last value of the one before it.
    """
    count = words.shape[1]
    values = words.reshape(-1)
    found: dict[tuple[int, str], Array] = {}
    for length in reading.lengths:
        padded = -(-length // count) * count
        if values.size % padded == 0 and not values.reshape(-1, padded)[:, length:].any():
            found[length, "rows"] = values.reshape(-1, padded)[:, :length]
        used = values.size - values.size % length
        if used and values.size - used < count and not values[used:].any():
            found[length, "stream"] = values[:used].reshape(-1, length)
    options = [(key, frames) for key, frames in found.items() if reading.layout in (None, key[1])]
    if not options:
        held = f"{len(words)} word{'s' * (len(words) > 1)} of {count} values"
        problem = f"which is no whole number of frames of {reading.needed}; check --lane-bits and --per-word"
        raise InputError(f"{reading.file} has {held}, {problem}")
    (length, _), frames = next((option for option in options if len(option[1]) == 1), options[0])
    for (other, _), rival in options:
        if other != length and len(frames) > 1:
            raise InputError(f"{reading.file} may hold frames of {reading.needed}; give --frame-length")
        if other == length and not np.array_equal(rival, frames):
            choice = "give --layout rows if each frame begins a new word, or --layout stream"
            raise InputError(f"{reading.file} has lanes of 0 that may be values or may be unused; {choice}")
    return frames
