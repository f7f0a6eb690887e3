"""The verdict of a simulation."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from hwemu.cosim.mismatch import Mismatch
from hwemu.units.rtl.binding import Ported


@dataclass(frozen=True)
class CosimResult:
    """What `cosim` found. `passed` is the verdict."""

    unit: Ported
    top: str
    """The module's name."""
    simulator: str
    vectors: int
    """The number of vectors, with any that were left unanswered."""
    mismatches: int
    """Vectors with a wrong or unknown bit, and those that a `failure` left unanswered."""
    first_mismatches: Sequence[Mismatch] = ()
    """The first wrong vectors, each with its inputs and the outputs that differ."""
    unknown: int = 0
    """Vectors with an x or a z."""
    unanswered: int = 0
    """Vectors that a `failure` left without a result."""
    failure: str | None = None
    """How the RTL hung, stopped, or broke its protocol or its own checks."""
    said: Sequence[str] = ()
    """What the simulation printed before a failure."""
    unchecked: Sequence[str] = ()
    """Outputs that the port map leaves out."""
    not_checked: Sequence[str] = ()
    """All else that the verdict does not cover."""
    notes: Sequence[str] = ()
    cause: str | None = None
    """Where the first x on an output came from."""

    @property
    def passed(self) -> bool:
        """Whether every vector matches, and the RTL did not fail in another way."""
        return not self.mismatches and self.failure is None

    def __bool__(self) -> bool:
        return self.passed

    def to_dict(self) -> dict[str, Any]:
        """The result as `hwemu cosim --json` prints it."""
        plain = ("top", "simulator", "vectors", "mismatches", "passed", "unknown", "unanswered", "failure")
        return {
            "unit": self.unit.name,
            **{name: getattr(self, name) for name in plain},
            "unchecked": list(self.unchecked),
            "not_checked": list(self.not_checked),
            "notes": list(self.notes),
            "cause": self.cause,
            "said": list(self.said),
            "first_mismatches": [mismatch.to_dict(self.unit) for mismatch in self.first_mismatches],
        }
