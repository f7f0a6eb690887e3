"""What a fixed-point decoder returns."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from hwemu.decoders.noise import Noise
from hwemu.logic.planes import Array
from hwemu.units.values import to_values
from hwemu.words import Encoding


@dataclass(frozen=True, eq=False)
class Trace:
    """Every message of a recorded decoding, as bit patterns.

    Each array is indexed by frame, iteration, and edge or column. Iteration 0 is the start. The iterations after a
    frame's last hold 0.
    """

    encodings: Mapping[str, Encoding]
    alpha: Array | None
    """As sent, after any erasing. Flooding checks read it in the next iteration, and layered checks in this one.

    Like `difference`, it is None for a layer that is the user's own.
    """
    beta: Array
    posterior: Array
    bits: Array
    sign: Array | None = None
    erased: Array | None = None
    difference: Array | None = None
    """In the layered schedule, the column's total less the edge's old β."""
    total: Array | None = None
    """In the layered schedule, the column's total just after this edge."""


@dataclass(frozen=True, eq=False)
class Decoded:
    """What `Decoder.decode` returns. Each array has a row for each frame, as of that frame's last iteration."""

    bits: Array
    """The hard decision for each column."""
    posterior_patterns: Array
    """The posteriors as bit patterns. `posteriors` gives their values."""
    posterior_encoding: Encoding
    iterations: Array
    """How many iterations each frame took."""
    converged: Array
    """Whether the bits satisfy every check."""
    gamma_patterns: Array
    """What was decoded, with the punctured and shortened columns filled in."""
    noise: Noise | None = None
    """With `record`, the noise, which `decode` can replay."""
    trace: Trace | None = None
    """With `record`, every message."""

    @cached_property
    def posteriors(self) -> Array:
        """Face values. A −0 reads as 0."""
        return to_values(self.posterior_encoding, self.posterior_patterns)
