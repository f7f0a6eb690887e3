"""A module's own ports, as its source declares them, and their bits laid side by side as pins."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from hwemu.errors import InputError, shown, suggestion
from hwemu.logic.planes import Array

T = TypeVar("T")

_INDEX = r"(\s*\[\s*-?\d{1,9}\s*(?::\s*-?\d{1,9}\s*)?\])?"
_SELECTIONS = re.compile(rf"{_INDEX}((?:\.\w+)*){_INDEX}")
_LEVELS = bytes(b"01"[byte in b"1H"] for byte in range(256))
_UNKNOWNS = bytes(b"01"[byte not in b"01LH"] for byte in range(256))


class Leaf(NamedTuple):
    """A part of a port that a bench connects on its own."""

    path: str
    """What follows the port's name, in its language: `[2]`, `(2).sign`."""
    low: int
    """Its lowest pin, counted within the port."""
    width: int
    kind: str = "logic"
    """In VHDL it may also be `bit`, `integer` or `enumeration`."""
    type_name: str = ""
    values: range = range(0)
    """Of an integer or an enumeration, from left to right."""


@dataclass(frozen=True)
class ModulePort:
    name: str
    """A signal of an interface is `port.signal`."""
    direction: str
    """`input`, `output` or `inout`."""
    width: int
    """Of one element, if it is an array."""
    indices: Sequence[int] = ()
    """An unpacked array's indices, from left to right."""
    fields: Mapping[str, range] = field(default_factory=dict)
    """The bits of an element that each field of a struct or a record takes. The first field is the highest."""
    leaves: Sequence[Leaf] = ()
    declaration: str = ""
    """In Verilog, how a bench declares a signal for it, with `{}` for the name."""
    unusable: str | None = None
    """Why this output cannot be read. It is left open, unless it is asked for."""

    @property
    def size(self) -> int:
        return self.width * max(len(self.indices), 1)

    def elements(self) -> list[tuple[str, int]]:
        """The name of each element and its lowest pin within the port. A port that is no array is one element."""
        names = [f"{self.name}[{index}]" for index in sorted(self.indices)] or [self.name]
        return [(name, place * self.width) for place, name in enumerate(names)]

    def reordered(self, bits: Sequence[T]) -> list[T]:
        """From the language's order, with an array's leftmost element highest, to the order of pins; or back."""
        if len(self.indices) < 2 or self.indices[0] > self.indices[1]:
            return list(bits)
        return [bit for low in reversed(range(0, self.size, self.width)) for bit in bits[low : low + self.width]]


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
        self.top = top
        self.direction = direction
        own = [port for port in ports if port.direction == direction]
        self.ports = {port.name: port for port in own if not port.unusable}
        self._unusable = {port.name.lower(): port.unusable for port in own if port.unusable}
        self.offset = {}
        self.width = 0
        for name, port in self.ports.items():
            self.offset[name] = self.width
            self.width += port.size
        self._folded = {name.lower(): name for name in self.ports}

    def find(self, name: str) -> ModulePort | None:
        """The port of this name; failing that, in any letter case."""
        if reason := self._unusable.get(name.lower()):
            raise InputError(reason)
        return self.ports.get(name) or self.ports.get(self._folded.get(name.lower(), ""))

    def elements(self, reference: str) -> list[Sequence[int]]:
        """The pins that a port map names, lowest first: a group for each element of an array, or else one group.

        A reference is a port, then any of `[index]`, `[high:low]` and `.field`. `{a, b}` joins several into one group.
        """
        if reference.startswith("{") and reference.endswith("}") and not self.find(reference):
            joined = reversed(reference[1:-1].split(","))
            return [[pin for part in joined for pin in self.bits(part.strip())]]
        ends = [len(reference), *(mark.start() for mark in re.finditer(r"\s*[.\[]", reference))]
        end = max((end for end in ends if self.find(reference[:end])), default=0)
        if not (port := self.find(reference[:end])):
            name = reference.partition("[")[0].strip()
            raise InputError(f"{self.top} has no {self.direction} {shown(name)}{suggestion(name, self.ports)}")
        if not (parts := _SELECTIONS.fullmatch(reference[end:])):
            raise InputError(f"{shown(reference)} is not a port with [index], [high:low] or .field after it")
        first, path, last = parts.groups()
        start = self.offset[port.name]
        groups = [range(low, low + port.width) for low in range(start, start + port.size, port.width)]
        if first and port.indices:
            groups = groups[_part(reference, port.name, first, min(port.indices), len(groups))]
        elif first and (path or last):
            raise InputError(f"{port.name} is not an array, so {shown(reference)} names nothing")
        if path:
            fields = {name.lower(): bits for name, bits in port.fields.items()} | dict(port.fields)
            if (bits := fields.get(path[1:]) or fields.get(path[1:].lower())) is None:
                raise InputError(f"{port.name} has no field {shown(path[1:])}{suggestion(path[1:], port.fields)}")
            groups = [group[bits.start : bits.stop] for group in groups]
        if selected := last or (not port.indices and first):
            groups = [group[_part(reference, port.name + path, selected, 0, len(group))] for group in groups]
        return list(groups)

    def bits(self, reference: str) -> list[int]:
        return [pin for element in self.elements(reference) for pin in element]

    def name_of(self, pin: int) -> str:
        return next(name for name, port in self.ports.items() if pin < self.offset[name] + port.size)

    def describe(self, pins: Iterable[int]) -> list[str]:
        """These pins as a port map would name them: whole ports, or else fields, or else runs of bits."""
        wanted = set(pins)
        names = []
        for name, port in self.ports.items():
            own = range(self.offset[name], self.offset[name] + port.size)
            if wanted.issuperset(own):
                names.append(name)
                continue
            for element, low in port.elements():
                bits = {bit for bit in range(port.width) if own[low + bit] in wanted}
                names += [element + part for part in _parts(port, bits)]
        return names


def _parts(port: ModulePort, bits: set[int]) -> Iterator[str]:
    if len(bits) == port.width:
        yield ""
        return
    for path, own in port.fields.items():
        if bits.issuperset(own):
            bits = bits.difference(own)
            yield f".{path}"
    for high in sorted((bit for bit in bits if bit + 1 not in bits), reverse=True):
        low = next(bit for bit in range(high, -1, -1) if bit - 1 not in bits)
        yield f"[{high}:{low}]" if high > low else f"[{low}]"


def _part(reference: str, name: str, selection: str, least: int, count: int) -> slice:
    """What `[index]` or `[high:low]` takes of `count` things that are numbered from `least`."""
    ends = [int(end) for end in selection.strip()[1:-1].split(":")]
    if min(ends) < least or max(ends) >= least + count:
        raise InputError(f"{reference} is outside {name}, which goes from {least} to {least + count - 1}")
    return slice(min(ends) - least, max(ends) - least + 1)
