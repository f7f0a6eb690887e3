"""`MemoryImage`, and how its words are collected and put in the order of their addresses."""

import re
from array import array
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hwemu.errors import InputError, shown
from hwemu.tables.cells import Array
from hwemu.tables.numbers import whole_number
from hwemu.tables.radix import BASES, readings
from hwemu.tables.table import Rows

MOST_WORDS = 1 << 24
MOST_DIGITS = 1 << 18
"""In one word."""
_MOST_BYTES = 1 << 30
BASE_NAMES = {2: "binary", 8: "octal", 10: "decimal", 16: "hex"}


@dataclass(frozen=True)
class MemoryImage:
    words: Rows
    """One column: each word as it is written, with its line."""
    base: int | None
    """2, 8, 10 or 16, if the file states it."""
    width: int | None
    """The bits of a word, if the file states them."""
    notes: tuple[str, ...] = ()
    """What a user should be told about the reading."""
    padding: int = 0
    """How many of the last words are only there because a range of addresses is filled with one value."""

    def __len__(self) -> int:
        return len(self.words)

    def base_for(self, radix: str | None = None) -> int:
        """The base of the words: the one that the file states, or else `radix`, or else hex.

        Raises `InputError` if `radix` contradicts the file, or if words of 0s and 1s may be hex or binary.
        """
        file = self.words.file
        asked = None if radix is None else BASES[readings(radix)[0]]
        if self.base and asked not in (None, self.base):
            raise InputError(f"{file} says that its words are {BASE_NAMES[self.base]}; leave out --radix")
        if base := self.base or asked:
            return base
        cells, index = self.words.distinct()
        if any(cell.startswith("-") for cell in cells):
            return 10
        suffix = Path(file.lower().removesuffix(".gz")).suffix
        if suffix in (".hex", ".memh") or not all(re.fullmatch("[01xzXZ_]+", cell) for cell in cells):
            return 16
        if suffix in (".mif", ".memb"):
            return 2
        differs = np.array([bool(re.search("1_*[01]", cell)) for cell in cells])
        for row in np.flatnonzero(differs[index])[:1]:
            raise self.words.error(row, 0, "which may be hex or binary; give --radix hex or --radix binary")
        return 16

    def numbers(self, radix: str | None = None) -> Array:
        """The words as Python integers, in the base that `base_for` gives. Only a minus sign makes one negative.

        Raises `InputError` for a word that is x or z, is no number, or is wider than the file says.
        """
        base = self.base_for(radix)
        cells, index = self.words.distinct()
        numbers = np.empty(len(cells), object)
        problems = {}
        for i, cell in enumerate(cells):
            number = whole_number(cell, base)
            if number is None:
                problems[i] = f"not a whole number in {BASE_NAMES[base]}"
            elif number.magnitude is None:
                problems[i] = "an unknown value (x or z)"
            elif self.width and max(number.magnitude - number.minus, 0).bit_length() + number.minus > self.width:
                problems[i] = f"but the file says that a word has {self.width} bits"
            else:
                numbers[i] = -number.magnitude if number.minus else number.magnitude
        for row in np.flatnonzero(np.isin(index[:, 0], list(problems)))[:1]:
            raise self.words.error(row, 0, problems[index[row, 0]])
        return np.asarray(numbers[index[:, 0]])


def check_room(file: str, count: int, longest: int) -> None:
    """Refuse words that would take too much memory as an array, in which each is as long as the longest."""
    if longest > MOST_DIGITS or longest * count > _MOST_BYTES:
        raise InputError(f"{file} is past the limit on size: it has {count} words of up to {longest} digits")


def without_comments(file: str, text: str, comment: re.Pattern[str]) -> str:
    """The text with the same lines. The pattern's group `open` matches the start of a comment that never ends."""

    def blank(match: re.Match[str]) -> str:
        if match["open"]:
            line = text.count("\n", 0, match.start()) + 1
            raise InputError(f"{file}, line {line}: the comment that begins with {match['open']} never ends")
        return " " + "\n" * match[0].count("\n")

    return comment.sub(blank, text)


class Contents:
    """The words of a memory, as a reader comes upon them. A later word at an address replaces an earlier one."""

    def __init__(self, file: str, depth: int | None = None) -> None:
        self.file = file
        self.depth = depth
        self.address = 0
        """Where the next word goes."""
        self._words: list[str] = []
        self._lines = array("q")
        self._addresses = array("q")
        self._fills: list[range] = []
        """The places in `_words` that fill a range of addresses."""

    def error(self, line: int, problem: str) -> InputError:
        return InputError(f"{self.file}, line {line}: {problem}")

    def read_address(self, line: int, text: str, base: int) -> int:
        number = whole_number(text.strip(), base)
        if number is None or number.magnitude is None or number.minus or number.magnitude >> 62:
            raise self.error(line, f"{shown(text.strip())} is not an address in {BASE_NAMES[base]}")
        return number.magnitude

    def add(self, line: int, words: Sequence[str]) -> None:
        """Put words at the next addresses."""
        self._check_room(line, len(words))
        self._words += words
        self._lines.extend([line] * len(words))
        self._addresses.extend(range(self.address, self.address + len(words)))
        self.address += len(words)

    def fill(self, line: int, count: int, words: Sequence[str]) -> None:
        """Repeat words over the next `count` addresses."""
        self._check_room(line, count)
        if len(words) > count:
            raise self.error(line, f"there are {len(words)} words for {count} addresses")
        if len(words) == 1 < count:
            self._fills.append(range(len(self._words), len(self._words) + count))
        self.add(line, (list(words) * -(-count // len(words)))[:count])

    def _check_room(self, line: int, count: int) -> None:
        if self.depth is not None and self.address + count > self.depth:
            raise self.error(line, f"word {self.address + count - 1} is beyond the depth of {self.depth}")
        if len(self._words) + count > MOST_WORDS:
            raise InputError(f"{self.file} has more than the limit of {MOST_WORDS} words")

    def image(self, base: int | None, width: int | None, notes: Iterable[str] = ()) -> MemoryImage:
        if not self._words:
            raise InputError(f"{self.file} has no words")
        check_room(self.file, len(self._words), max(map(len, self._words)))
        lines = np.array(self._lines)
        addresses, from_end = np.unique(np.array(self._addresses)[::-1], return_index=True)
        kept = len(lines) - 1 - from_end
        for gap in np.flatnonzero(np.diff(addresses) > 1)[:1]:
            missing = f"{addresses[gap] + 1:#x} to {addresses[gap + 1] - 1:#x}"
            raise self.error(lines[kept[gap + 1]], f"the addresses from {missing}, before this word, have no value")
        filled = np.zeros(len(lines), bool)
        for places in self._fills:
            filled[places.start : places.stop] = True
        notes = [*notes, *self._notes(addresses, np.setdiff1d(np.flatnonzero(~filled), kept))]
        cells = np.array([word.encode() for word in self._words])[kept, None]
        padding = len(kept) - 1 - np.flatnonzero(~filled[kept]).max(initial=-1)
        rows = Rows(self.file, ["a word"], lines[kept], cells)
        return MemoryImage(rows, base, width, tuple(notes), int(padding))

    def _notes(self, addresses: Array, replaced: Array) -> Iterable[str]:
        if addresses[0]:
            yield f"the first word is at address {addresses[0]:#x}, and is taken as word 0"
        if len(replaced):
            yield f"later words replace {len(replaced)} at the same addresses, from line {self._lines[replaced[0]]}"
        if self.depth is not None and addresses[-1] + 1 < self.depth:
            yield f"the file gives {len(addresses)} of its {self.depth} words, and the rest are left out"
