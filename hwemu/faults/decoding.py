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
from hwemu.density.channel_axis import better_channels
from hwemu.density.ensemble import EnsembleLike
from hwemu.density.searches import Transition
from hwemu.density.thresholds import check_target
from hwemu.design import Design
from hwemu.errors import InputError
from hwemu.faults.adder_matrix import AdderMatrix

_DECADES_TRIED = 13  # for a first rate that meets the target, since noise may help
_UNDECIDED = "the limit is undecided"
_TOLERANCE = 1.01


@dataclass(frozen=True)
class GateThreshold:
    channel: Channel
    scale: float
    kind: str
    target: float | None
    threshold: float | None
    """A crossover probability, or an SNR in dB."""
    transition: Transition | None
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
    """The largest, to 1%, with which the error probability ends below the target, here and on every better channel."""
    reason: str | None
    """Why there is none, or why it may be larger."""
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
    findings = found.threshold, found.transition, found.reason
    return GateThreshold(channel, found.scale, found.kind, found.target, *findings, symmetrize)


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
    scale = check_scale(design, channel, scale)
    target = check_target(target)

    def miss(rate: float) -> str | None:
        """Why this rate does not meet the target."""
        matrix = _usable(matrix_at(rate), symmetrize)
        for channels in ([parameter], better_channels(channel, parameter)):
            found = density.error_limits(design, channel, channels, scale=scale, ensemble=ensemble, adder_matrix=matrix)
            if found.lower_bound >= target:
                return f"the error probability stays at or above {found.lower_bound:.4g}, the lower bound"
            if not (found.limit < target).all():
                return "the target is missed" if (found.high >= target).any() or found.periodic.any() else _UNDECIDED
        return None

    def result(rate: float | None, reason: str | None) -> GateBudget:
        return GateBudget(channel, parameter, scale, target, rate, reason, symmetrize)

    start = math.floor(math.log10(target)) - 3
    rates = [10.0**exponent for exponent in range(start, 0)]
    first = next((i for i, rate in enumerate(rates[:_DECADES_TRIED]) if not miss(rate)), None)
    if first is None:
        return result(None, f"even at a gate rate of {rates[0]:g}, {miss(rates[0])}")
    low = rates[first]
    why = None
    for high in rates[first + 1 :]:
        if why := miss(high):
            break
        low = high
    else:
        return result(low, "no higher rate was tried")
    while high > low * _TOLERANCE:
        middle = low * math.sqrt(high / low)
        missed = miss(middle)
        low, high, why = (low, middle, missed) if missed else (middle, high, why)
    return result(low, f"just above it, {why}" if why == _UNDECIDED else None)
