"""Bit patterns as values: finding which bit is the sign."""

from collections.abc import Collection

from hwemu.decoders.frames.reading import WIDEST_VALUE, Reading
from hwemu.words import Encoding

_TELLING = 8
"""So many different patterns without a negative one suggest a narrower value."""


class Misfit(Exception):
    """A pattern that cannot be read. The caller knows where it is."""

    def __init__(self, pattern: int, problem: str) -> None:
        super().__init__(problem)
        self.pattern = pattern
        self.problem = problem


def face_value(pattern: int, encoding: Encoding) -> float:
    """The value of a pattern's low bits. A negative zero survives."""
    return float(encoding.text(pattern & ((1 << encoding.width) - 1)))


def _is_extended(pattern: int, encoding: Encoding, width: int) -> bool:
    """Whether a word of this width has copies of a value's sign above it."""
    above = pattern >> (encoding.width - 1)
    return above == 0 or (encoding.signed and width >= encoding.width and above == (2 << (width - encoding.width)) - 1)


def _is_widened(pattern: int, encoding: Encoding, width: int) -> bool:
    """Whether a word of this width is a sign-magnitude value whose sign has moved to the word's top."""
    if encoding.format != "sign-magnitude" or not encoding.width < width <= WIDEST_VALUE:
        return False
    return pattern & ~(1 << (width - 1)) <= encoding.largest


def fits(patterns: Collection[int], encoding: Encoding, width: int) -> bool:
    """Whether all are values of an encoding in words of this width, filled with zeros or extended by their signs."""
    if not max(patterns) >> encoding.width:
        return True
    return any(all(rule(pattern, encoding, width) for pattern in patterns) for rule in (_is_extended, _is_widened))


def value_encoding(reading: Reading, patterns: Collection[int], stated: int | None, written: int | None) -> Encoding:
    """The encoding of the patterns' low bits. Raises `Misfit` where that is in doubt.

    `stated` is the width of a word if the file or an option gives it. `written` is the width that the digits suggest.
    """
    design = reading.encoding
    top = max(patterns)
    width = stated or written or 0
    if stated and top >> stated:
        raise Misfit(top, f"but a word has {stated} bits")
    if reading.value_bits:
        return _as_given(Encoding(reading.value_bits, design.format), patterns, width)
    if not design.signed:
        return _as_given(design, patterns, width)
    if not reading.quantized:
        if not stated or stated > WIDEST_VALUE:
            raise Misfit(top, "a bit pattern, but only quantized values have the design's width; give --value-bits")
        return Encoding(stated, design.format)
    if stated and stated <= design.width:
        if stated < design.width:
            reading.warn(f"the words have {stated} bits, so they are sign-extended to the design's {design.width}")
        return Encoding(stated, design.format)
    if not top >> design.width:
        if stated and top > design.largest:
            choice = f"give --value-bits {design.width} or --value-bits {stated}"
            raise Misfit(top, f"which is negative in {design.width} bits, but positive in {stated}; {choice}")
        _warn_if_narrower(reading, patterns, written)
        return design
    if all(_is_extended(pattern, design, width) for pattern in patterns):
        return design
    if fits(patterns, design, width) or reading.packed:
        return Encoding(width, design.format)
    odd = next((p for p in patterns if not fits([p], design, width)), top)
    choices = "if it is one value, give its width as --value-bits; if it holds several, give --packed"
    raise Misfit(odd, f"which has more than the design's {design.width} bits; {choices} low-first or high-first")


def _as_given(encoding: Encoding, patterns: Collection[int], width: int) -> Encoding:
    for pattern in patterns:
        if pattern >> encoding.width and not _is_extended(pattern, encoding, width):
            raise Misfit(pattern, f"which has more than {encoding.width} bit{'s' * (encoding.width > 1)}")
    return encoding


def _warn_if_narrower(reading: Reading, patterns: Collection[int], written: int | None) -> None:
    """Values of fewer bits than the design's would all be read as positive."""
    used = max(patterns).bit_length()
    if used >= reading.encoding.width or used < 2:
        return
    if used == written or (len(patterns) >= _TELLING and max(patterns) >= (1 << used) - 2):
        choice = f"give --value-bits {used} if they have so many, or --value-bits {reading.encoding.width}"
        reading.warn(f"no word has more than {used} bits, so none is read as negative; {choice}")
