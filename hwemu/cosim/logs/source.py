"""What `Log` needs of a text file or a waveform."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol

from hwemu.tables import Tabular
from hwemu.units import Unit

Widths = Mapping[str, int]
"""Bits, by the name of a port."""


@dataclass(frozen=True)
class View:
    """A log as a table with a column for each port that it has."""

    table: Tabular
    places: Mapping[str, int]
    """The columns, by the keys of the ports."""
    failure: str | None = None
    """How the RTL has broken its protocol, after the last row."""


class Source(Protocol):
    """A whole bus may be one word. Cutting that into ports needs the degree and the widths."""

    @property
    def keys(self) -> Collection[str]:
        """Of the ports and the whole buses that it has."""

    @property
    def uncut(self) -> View:
        """The columns that need no cutting."""

    @property
    def notes(self) -> Sequence[str]:
        """What was assumed in finding the ports."""

    def degree(self, model: Unit) -> int | None:
        """The degree, if it has a column or a signal for each edge. `model` is the unit at any degree."""

    def degree_by_width(self, model: Unit) -> int | None:
        """The degree, if just one fits its packed words at the model's widths."""

    def widths(self, unit: Unit, widths_known: bool) -> Widths:
        """The widths that it shows. Where several would fit, the unit's are taken if they are known."""

    def cut(self, unit: Unit, widths: Widths) -> View:
        """For a unit's ports, which have their own widths but for these."""


def listed(names: Sequence[str], most: int = 8) -> str:
    """Some of a user's names, for a message."""
    printed = [name if name.isprintable() and len(name) < 60 else ascii(name[:57]) for name in names[:most]]
    return ", ".join(printed) + (f" and {len(names) - most} more" if len(names) > most else "")
