"""`Reading`: what is known about a file of frames before it is read, and what is to be said about it afterwards."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from hwemu.errors import InputError, check_choice, check_integer
from hwemu.tables.radix import readings
from hwemu.words import Encoding

MOST_VALUES = 1 << 28
MOST_TEXT = 1 << 29
"""Bytes of a file that is read whole: a memory image, or an array in brackets."""
WIDEST_VALUE = 64


@dataclass(frozen=True)
class Reading:
    """`read_frames` describes the options."""

    file: str
    lengths: Sequence[int]
    """The lengths that a frame may have."""
    encoding: Encoding
    """What a bit pattern spells."""
    quantized: bool
    """Whether the values may have the width of `encoding`. Otherwise a pattern needs its width given."""
    radix: str | None = None
    layout: str | None = None
    dtype: str | None = None
    packed: str | None = None
    value_bits: int | None = None
    lane_bits: int | None = None
    per_word: int | None = None
    labels: str | None = None
    column: str | None = None
    decimal_comma: bool = False
    warnings: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        readings(self.radix)
        for name, choices in (
            ("layout", ("rows", "columns", "stream")),
            ("packed", ("low-first", "high-first")),
            ("labels", ("none", "row", "column", "both")),
        ):
            if getattr(self, name) is not None:
                check_choice(name, getattr(self, name), choices)
        for name, most in (("value_bits", WIDEST_VALUE), ("lane_bits", WIDEST_VALUE), ("per_word", 1 << 20)):
            if getattr(self, name) is not None:
                check_integer(name, getattr(self, name), 1, most)
        if not self.packed and (self.lane_bits or self.per_word):
            raise InputError("--lane-bits and --per-word need --packed")
        if self.value_bits and self.lane_bits and self.value_bits > self.lane_bits:
            raise InputError(f"a value of {self.value_bits} bits does not fit a lane of {self.lane_bits}")
        if self.is_signed and (self.packed or self.value_bits):
            raise InputError("--packed and --value-bits are for bit patterns, so --radix signed does not apply")
        if self.packed and self.layout == "columns":
            raise InputError("packed words follow one another, so --layout columns does not apply")

    @property
    def is_signed(self) -> bool:
        """Whether the user has said that the numbers are values, not bit patterns."""
        return self.radix is not None and readings(self.radix) == ["signed"]

    @property
    def wants_patterns(self) -> bool:
        """Whether the user has said that the numbers are bit patterns."""
        return bool(self.packed or self.value_bits or (self.radix and "signed" not in readings(self.radix)))

    @property
    def needed(self) -> str:
        """The lengths of a frame, for a message."""
        first, *others = self.lengths
        return f"{first}" + "".join(f" (or {sent}, without the bits that are not sent)" for sent in others)

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)

    def check_size(self, size: int) -> None:
        if size > MOST_VALUES:
            raise InputError(f"{self.file} has more than the limit of {MOST_VALUES} values")

    def refuse_options(self, kind: str, *names: str) -> None:
        """Raise `InputError` if one of these options is given, since it cannot apply to this kind of file."""
        for name in names:
            if getattr(self, name):
                raise InputError(f"{self.file} is {kind}, so --{name.replace('_', '-')} does not apply")

    def wrong_length(self, length: int, place: str = "", hint: str = "") -> InputError:
        where = f"{self.file}, {place}" if place else self.file
        return InputError(f"{where}: a frame has {length} values, but the code needs {self.needed}{hint}")
