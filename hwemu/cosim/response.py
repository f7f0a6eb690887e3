"""What a module gave."""

from dataclasses import dataclass

from hwemu.units.values import Batch


@dataclass(frozen=True)
class Response:
    outputs: Batch
    """Patterns, for each output that the module has. An x or a z reads as 0."""
    unknown: Batch
    """Masks of the bits that were x or z."""

    def __len__(self) -> int:
        return len(next(iter(self.outputs.values())))
