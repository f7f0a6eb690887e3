"""What a block of frames comes to."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from hwemu.decoders import Noise
from hwemu.logic.planes import Array


@dataclass(frozen=True)
class Counts:
    """Sums over frames. Adding two drops `failed`."""

    frames: int = 0
    bit_errors: int = 0
    bit_errors_squared: int = 0
    frame_errors: int = 0
    """Frames with any counted bit wrong."""
    undetected_errors: int = 0
    """Those of them that satisfy every check."""
    iterations: int = 0
    failed: tuple[int, ...] = ()
    """The numbers of the wrong frames within their block."""
    channel_bits: int = 0
    """The bits sent. Frames from a checkpoint that did not count the channel's errors are left out."""
    channel_errors: int = 0
    """Those of them that arrived wrong."""

    @classmethod
    def of(cls, bit_errors: Array, converged: Array, iterations: int, channel_bits: int, channel_errors: int) -> Self:
        """From an entry for each frame, and sums over them all."""
        failed = np.flatnonzero(bit_errors)
        errors = bit_errors[failed]
        return cls(
            frames=len(bit_errors),
            bit_errors=int(errors.sum()),
            bit_errors_squared=int(errors @ errors),
            frame_errors=len(failed),
            undetected_errors=int(converged[failed].sum()),
            iterations=iterations,
            failed=tuple(failed.tolist()),
            channel_bits=channel_bits,
            channel_errors=channel_errors,
        )

    def __add__(self, other: "Counts") -> "Counts":
        return Counts(**{name: value + getattr(other, name) for name, value in vars(self).items() if name != "failed"})


@dataclass(frozen=True, eq=False)
class Recovered:
    """Frames of a block, a row each, with all that a decoder needs to repeat them."""

    codewords: Array
    gamma: Array
    noise: Noise | None
    """Of a fixed-point decoder."""
    bit_errors: Array
    iterations: Array
    ties: Array | None = None
    """Of a floating-point decoder."""
