"""A module's own ports, as its compiler reports them, and their bits laid side by side as pins."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from hwemu.errors import InputError, shown, suggestion
from hwemu.logic.planes import Array

_LEVELS = bytes(b"01"[byte in b"1H"] for byte in range(256))
_UNKNOWNS = bytes(b"01"[byte not in b"01LH"] for byte in range(256))


@dataclass(frozen=True)
class ModulePort:
    name: str
    direction: str
    """`input`, `output` or `inout`."""
    width: int
    """Of one element, if it is an array."""
    indices: Sequence[int] = ()
    """An unpacked array's indices, from left to right."""
    element: str = "wire"
    """The Verilog type that a signal for it needs, before the range."""
    bit_indices: Sequence[int] = ()
    """In VHDL, an element's indices from left to right, unless it is a single `std_logic`."""
    integers: range | None = None
    """In VHDL, an integer element's values from left to right. Its bits are those that synthesis gives it."""
    unusable: str | None = None
    """Why this output cannot be read. It is left open, unless it is asked for."""

    @property
    def size(self) -> int:
        return self.width * max(len(self.indices), 1)


def span(left: int, right: int) -> range:
    return range(left, right + 1) if left <= right else range(left, right - 1, -1)


def levels_and_unknowns(text: bytes) -> tuple[int, int]:
    """Bits as a simulator prints them: those that are 1, and those that are neither 0 nor 1."""
    return int(text.translate(_LEVELS), 2), int(text.translate(_UNKNOWNS), 2)


def printed_bits(one: Array, other: Array) -> tuple[Array, Array]:
    """As `levels_and_unknowns`, for the characters of two runs of a harness. A bit on which they differ is unknown."""
    unknown = ((one | 1) != ord("1")) | (one != other)
    return (one == ord("1")) & ~unknown, unknown


class Pins:
    """The inputs or the outputs of a module as one word, the first port lowest, and an array's least index lowest."""

    def __init__(self, top: str, direction: str, ports: Iterable[ModulePort]) -> None:
        self.top, self.direction = top, direction
        own = [port for port in ports if port.direction == direction]
        self.ports = {port.name: port for port in own if not port.unusable}
        self._unusable = {port.name.lower(): port.unusable for port in own if port.unusable}
        self.offset, self.width = {}, 0
        for name, port in self.ports.items():
            self.offset[name] = self.width
            self.width += port.size
        self._folded = {name.lower(): name for name in self.ports}

    def find(self, name: str) -> ModulePort | None:
        """The port of this name; failing that, in any letter case."""
        if reason := self._unusable.get(name.lower()):
            raise InputError(reason)
        return self.ports.get(name) or self.ports.get(self._folded.get(name.lower(), ""))

    def elements(self, reference: str) -> list[range]:
        """The pins of `name`, `name[index]` or `name[high:low]`: a range for each element of an array, else one."""
        part = (
            None
            if self.find(reference)
            else re.fullmatch(r"(.+?)\s*\[\s*(\d{1,9})\s*(?::\s*(\d{1,9})\s*)?\]", reference)
        )
        name = part[1] if part else reference
        if not (port := self.find(name)):
            raise InputError(f"{self.top} has no {self.direction} {shown(name)}{suggestion(name, self.ports)}")
        start, indices = self.offset[port.name], sorted(port.indices) or range(port.width)
        low, high = sorted((int(part[2]), int(part[3] or part[2]))) if part else (indices[0], indices[-1])
        if low < indices[0] or high > indices[-1]:
            raise InputError(f"{reference} is outside {port.name}, which goes from {indices[0]} to {indices[-1]}")
        if not port.indices:
            return [range(start + low, start + high + 1)]
        starts = (start + (index - indices[0]) * port.width for index in range(low, high + 1))
        return [range(first, first + port.width) for first in starts]

    def bits(self, reference: str) -> list[int]:
        return [pin for element in self.elements(reference) for pin in element]

    def name_of(self, pin: int) -> str:
        return next(name for name, port in self.ports.items() if pin < self.offset[name] + port.size)
