"""When a point has had enough, and what its blocks have come to so far."""

import dataclasses
from dataclasses import dataclass, field
from typing import Any, Self

from hwemu.errors import check_integer
from hwemu.simulation.block.result import Counts

MAX_FAILED = 256

_DECODER_SUMS = ("frames", "bit_errors", "bit_errors_squared", "frame_errors", "undetected_errors", "iterations")
_CHANNEL_SUMS = ("channel_bits", "channel_errors")


@dataclass(frozen=True)
class Stop:
    """A point ends at `frames` frames, or with the block that brings it to `frame_errors`, if that is not 0."""

    frames: int
    frame_errors: int

    def __post_init__(self) -> None:
        object.__setattr__(self, "frames", check_integer("frames", self.frames, 1, 10**18))
        object.__setattr__(self, "frame_errors", check_integer("frame_errors", self.frame_errors, 0, 10**18))

    def is_met(self, counts: Counts) -> bool:
        return counts.frames >= self.frames or 0 < self.frame_errors <= counts.frame_errors

    def extends(self, other: "Stop") -> bool:
        """Whether it never stops sooner than the other."""
        return self.frames >= other.frames and (not self.frame_errors or 0 < other.frame_errors <= self.frame_errors)


@dataclass(frozen=True)
class Tally:
    """The first `blocks` blocks of a point. It is replaced whole, so an interrupt never finds it half updated."""

    blocks: int = 0
    whole: Counts = field(default_factory=Counts)
    cut: Counts = field(default_factory=Counts)
    """The start of one more block, where the limit on frames fell within it."""
    failed: tuple[tuple[int, int], ...] = ()
    """The block, and the number within it, of the first wrong frames."""
    seconds: float = 0.0

    @property
    def counts(self) -> Counts:
        return self.whole + self.cut

    def plus(self, block: Counts, is_whole: bool) -> Self:
        failed = self.failed + tuple((self.blocks, frame) for frame in block.failed[: MAX_FAILED - len(self.failed)])
        if is_whole:
            return dataclasses.replace(self, blocks=self.blocks + 1, whole=self.whole + block, failed=failed)
        return dataclasses.replace(self, cut=self.cut + block, failed=failed)

    def uncut(self) -> Self:
        """Without the cut block, which a higher limit on frames runs again in full."""
        return dataclasses.replace(self, cut=Counts(), failed=tuple(f for f in self.failed if f[0] < self.blocks))

    def to_dict(self) -> dict[str, Any]:
        """The channel's counts stand apart from the decoder's, so that a reader that lacks them can pass over them."""
        parts = {"whole": self.whole, "cut": self.cut}
        decoder = {part: _sums(counts, _DECODER_SUMS) for part, counts in parts.items()}
        channel = {part: _sums(counts, _CHANNEL_SUMS) for part, counts in parts.items()}
        return vars(self) | decoder | {"channel": channel}

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> Self:
        whole, cut = (Counts(**data[part], **data.get("channel", {}).get(part, {})) for part in ("whole", "cut"))
        failed = tuple((block, frame) for block, frame in data["failed"])
        return cls(data["blocks"], whole, cut, failed, data["seconds"])


def _sums(counts: Counts, names: tuple[str, ...]) -> dict[str, int]:
    return {name: getattr(counts, name) for name in names}
