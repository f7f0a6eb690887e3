"""From an adder's matrix to the decoder: a threshold, and the gate rate that a target allows.

Both are approximate. The matrix is averaged over one distribution of operands, and density evolution takes it to hold
for every adder in every iteration.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from hwemu import density
from hwemu.channels import Channel, Floats, check_scale
from hwemu.density.ensemble import EnsembleLike
from hwemu.density.thresholds import check_target
from hwemu.design import Design
from hwemu.errors import InputError
from hwemu.faults.adder_matrix import AdderMatrix

_HIGHEST_RATE = 0.1
_TOLERANCE = 1.01


@dataclass(frozen=True)
class GateThreshold:
    channel: Channel
    scale: float
    kind: str
    target: float | None
    threshold: float | None
    """A crossover probability, or an SNR in dB."""
    reason: str | None
    symmetrized: bool

    def to_dict(self) -> dict[str, Any]:
        return {**vars(self), "approximate": True}


@dataclass(frozen=True)
class GateBudget:
    channel: Channel
    parameter: float
    scale: float
    target: float
    gate_rate: float | None
    """The largest, to 1%, with which the error probability ends below the target. None if no rate tried does."""
    symmetrized: bool

    def to_dict(self) -> dict[str, Any]:
        return {**vars(self), "approximate": True}


def _usable(matrix: AdderMatrix, symmetrize: bool) -> Floats:
    if not symmetrize and not matrix.symmetric:
        raise InputError(
            f"density evolution needs a symmetric matrix, and this one's asymmetry is {matrix.asymmetry:.3g}; "
            "give --symmetrize to average it with its mirror image"
        )
    return matrix.symmetrized() if symmetrize else matrix.matrix


def gate_threshold(
    design: Design,
    matrix: AdderMatrix,
    channel: Channel,
    scale: float | None,
    target: float | None,
    ensemble: EnsembleLike,
    symmetrize: bool,
) -> GateThreshold:
    usable = _usable(matrix, symmetrize) if matrix.error_probability else None
    found = density.threshold(design, channel, scale=scale, target=target, ensemble=ensemble, adder_matrix=usable)
    return GateThreshold(channel, found.scale, found.kind, found.target, found.threshold, found.reason, symmetrize)


def gate_budget(
    design: Design,
    matrix_at: Callable[[float], AdderMatrix],
    channel: Channel,
    parameter: float,
    scale: float | None,
    target: float,
    ensemble: EnsembleLike,
    symmetrize: bool,
) -> GateBudget:
    """Coming from small rates by decades, the end of the first stretch that meets the target."""
    scale, target = check_scale(design, channel, scale), check_target(target)

    def meets(rate: float) -> bool:
        matrix = _usable(matrix_at(rate), symmetrize)
        limits = density.error_limits(design, channel, [parameter], scale=scale, ensemble=ensemble, adder_matrix=matrix)
        return bool(limits.high[0] < target)

    low, high = None, None
    start = math.floor(math.log10(target)) - 3
    for exponent in range(start, min(start + 12, round(math.log10(_HIGHEST_RATE))) + 1):
        if meets(10.0**exponent):
            low = 10.0**exponent
        elif low:
            high = 10.0**exponent
            break
    while low and high and high > low * _TOLERANCE:
        middle = low * math.sqrt(high / low)
        low, high = (middle, high) if meets(middle) else (low, middle)
    return GateBudget(channel, parameter, scale, target, low, symmetrize)
