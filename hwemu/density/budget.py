"""The largest fault rate that still meets a target on a given channel."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hwemu.channels import AnyChannel, Floats, check_channel, check_scale
from hwemu.density.channel_axis import better_channels, cases_at, sign
from hwemu.density.ensemble import Ensemble, EnsembleLike
from hwemu.density.evolution import check_iterations
from hwemu.density.methods import recursion_of
from hwemu.density.recursion import SMALLEST_RATE, FaultRate
from hwemu.density.searches import Asking, Axis, Edge, Samples, first_failure, run_together
from hwemu.density.settling import ITERATIONS, Limits, settle
from hwemu.density.thresholds import check_target, meets
from hwemu.design import Design
from hwemu.errors import InputError
from hwemu.progress import Progress

LARGEST_RATE = {"pa": 1.0, "pc": 1.0, "px": 0.5, "pm": 0.5, "pm_channel": 0.5}
"""Beyond ½, flips of a sign cancel in pairs, and those of a stored word invert it."""

_STEP = 1 / 8  # decades between the rates of the scan
_TOLERANCE = math.log10(1.001)


@dataclass(frozen=True)
class FaultBudget:
    """What `fault_budget` found, with the question that it was asked.

    `largest` is the answer. If it is None, or `resolved` is false, `reason` says why.
    """

    design: Design
    ensemble: Ensemble
    channel: AnyChannel
    parameter: float
    scale: float
    vary: FaultRate
    target: float
    largest: float | None
    """The largest rate shown to meet the target, on this channel and on every better one."""
    smallest: float | None = None
    """Only where noise helps: the first rate of the scan that meets the target, when a smaller one does not."""
    bracket: tuple[float, float] | None = None
    """The largest rate lies between these two."""
    resolved: bool = True
    """False if undecided limits kept the search from its precision."""
    reason: str | None = None
    """Why there is no rate, or why it is not resolved."""


def fault_budget(
    design: Design,
    channel: AnyChannel,
    parameter: float,
    *,
    vary: FaultRate,
    target: float,
    scale: float | None = None,
    ensemble: EnsembleLike = (3, 6),
    iterations: int = ITERATIONS,
    adder_matrix: ArrayLike | None = None,
    progress: Progress | None = None,
) -> FaultBudget:
    """Find the largest fault rate at which the decoder still meets a target, to 0.1%.

    The target must hold on this channel and on every better one. The search starts from small rates, and ends with the
    first stretch of rates that meets the target. The design's other fault rates stay as they are.

    Args:
        design: The hardware, with its fault rates.
        channel: `"bsc"`, `"awgn"` or a `MeasuredChannel`.
        parameter: The crossover probability, or the SNR in dB.
        vary: The fault rate that varies, such as `"pa"`.
        target: The error probability η that the limit must stay below.
        scale: The quantiser's scale. By default the design's `channel_scale`, or else the channel's usual one.
        ensemble: The degrees (dv, dc) of a regular code, an `Ensemble` or a `Protograph`.
        iterations: The most iterations after which a limit counts as undecided.
        adder_matrix: The adder's faults as P(output | saturated sum), in place of the design's. See `evolve`.
        progress: Called with the work done and the work in all.

    Returns:
        The rate in `largest`, or the `reason` that there is none.

    Raises:
        InputError: An argument is out of range, or density evolution does not cover the design.

    >>> round(fault_budget(Design(), "bsc", 0.04, vary="pa", target=1e-5).largest, 5)
    0.0003
    """
    recursion = recursion_of(design, ensemble, adder_matrix, vary)
    scale = check_scale(design, channel, scale)
    target = check_target(target)
    iterations = check_iterations(iterations)
    if check_channel(channel, parameter).ndim:
        raise InputError("fault_budget takes one channel value")
    better = sign(channel) * better_channels(channel, parameter, sparing=recursion.is_costly)
    watched = [sign(channel) * float(parameter)]
    top = math.log10(LARGEST_RATE[vary])
    bottom = math.log10(max(min(1e-12, target * 1e-6), SMALLEST_RATE))
    rates = np.linspace(bottom, top, round((top - bottom) / _STEP) + 1)

    def limits_at(positions: Floats, exponents: Floats) -> Limits:
        cases = cases_at(recursion, channel, [(positions, scale)] * len(exponents), 10**exponents)
        return settle(recursion, cases, iterations).reshape((len(exponents), len(positions)))

    def worst(wanted: dict[int, Floats]) -> Limits:
        """For each rate, the channel that fails, or else one that is undecided, or else any."""
        limits = limits_at(np.array(watched), wanted[0])
        rank = np.where(limits.undecided, 1, np.where(meets(target)(limits), 0, 2))
        chosen = np.arange(len(rank)), rank.argmax(axis=1)
        return Limits(limits.low[chosen], limits.high[chosen])

    # Better channels seldom fail, so one joins the search only once it has been seen to.
    while True:
        ((start, edge),) = run_together([_first_stretch(rates, target)], worst, progress)
        if edge.good is None or not len(better):
            break
        missed = ~meets(target)(limits_at(better, np.array([start, edge.good]))).all(axis=0)
        if not (new := [p for p in better[missed] if p not in watched]):
            break
        watched += {new[0], new[len(new) // 2], new[-1]}

    heading = design, recursion.ensemble, channel, float(parameter), scale, vary, target
    smallest = 10**start if edge.good is not None and start > rates[0] else None
    undecided = f"the limit is undecided after {iterations} iterations"
    if edge.good is None:
        bound = recursion.lower_bound(0 if vary == "pa" else None)
        reason = f"no {vary} from {10**bottom:.3g} to {10**top:g} meets the target on this channel and every better one"
        if bound >= target:
            reason = f"the adder's faults keep the error probability at or above {bound:.4g}, the lower bound"
        elif edge.transition == "undecided":
            return FaultBudget(*heading, None, resolved=False, reason=f"{undecided} at some {vary}; the others fail")
        return FaultBudget(*heading, None, reason=reason)
    if edge.transition is None:
        return FaultBudget(*heading, LARGEST_RATE[vary], smallest)
    if edge.bad is None:
        return FaultBudget(*heading, None, smallest, None, False, f"{undecided} beyond {vary} = {10**edge.good:.4g}")
    bracket = (10**edge.good, 10**edge.bad)
    width = edge.bad - edge.good
    if width <= _TOLERANCE:
        return FaultBudget(*heading, bracket[0], smallest, bracket)
    reason = f"{undecided} between {vary} = {bracket[0]:.4g} and {bracket[1]:.4g}"
    return FaultBudget(*heading, bracket[0] if width <= 1.1 * _STEP else None, smallest, bracket, False, reason)


def limits_by_rate(budget: FaultBudget, rates: Floats, iterations: int = ITERATIONS) -> Limits:
    """The limit on a budget's channel at each fault rate."""
    recursion = recursion_of(budget.design, budget.ensemble, vary=budget.vary)
    position = sign(budget.channel) * budget.parameter
    cases = cases_at(recursion, budget.channel, [(np.array([position]), budget.scale)] * len(rates), rates)
    return settle(recursion, cases, iterations)


def _first_stretch(exponents: Floats, target: float) -> Asking[tuple[float, Edge]]:
    """Where the rates that meet the target start, and where they end."""
    undecided = False
    chunk = 32
    for first in range(0, len(exponents), chunk):
        asked = exponents[first : first + chunk]
        limits = yield asked
        undecided |= bool(limits.undecided.any())
        if (passed := meets(target)(limits)).any():
            start = int(passed.argmax())
            samples = Samples()
            samples.add(asked[start:], limits[start:])
            axis = Axis(exponents[first + chunk :], lambda _: _TOLERANCE)
            return float(asked[start]), (yield from first_failure(axis, meets(target), samples))
    return math.nan, Edge(None, None, "undecided" if undecided else "target")
