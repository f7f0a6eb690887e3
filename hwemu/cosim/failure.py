"""What a module gave, or how it failed to give anything."""

from dataclasses import dataclass

from hwemu.errors import HwemuError
from hwemu.units.values import Batch


@dataclass(frozen=True)
class Response:
    outputs: Batch
    """Patterns, for each output that the module has. An x or a z reads as 0."""
    unknown: Batch
    """Masks of the bits that were x or z."""

    def __len__(self) -> int:
        return len(next(iter(self.outputs.values())))


class RtlFailure(HwemuError):
    """The RTL hangs, stops, or breaks its protocol. That is a failed check, so the exit status is 1."""

    status = 1
    response: Response | None = None
    """The vectors of the batch that it answered first."""
    said: tuple[str, ...] = ()
    """The last lines that the simulation printed."""
