"""Sparing the search of a design that cannot reach the target.

Density evolution speaks of infinitely long codes, and a short code can do better than it says: it has lucky frames,
and with faults it can stop at a lucky iteration. So theory only names a suspect, and a simulation must agree.
"""

import math
from collections.abc import Sequence

import numpy as np

from hwemu.codes import Code
from hwemu.density import Ensemble, Protograph, error_limits, why_not_covered
from hwemu.density.methods import caveats
from hwemu.design import Design
from hwemu.simulation.experiment import Experiment
from hwemu.simulation.exploration.crossing import rate_text
from hwemu.simulation.exploration.runs import Search
from hwemu.simulation.exploration.search import Goal, octave_scales, request, snr_at, with_scale

_ITERATIONS = 200  # a limit that is undecided by then prunes nothing
_CHEAP_BITS = 4


def why_no_theory(design: Design, code: Code, ensemble: Ensemble) -> str | None:
    """Why density evolution cannot judge this design on this code, or None if it can."""
    reason = why_not_covered(design, ensemble) or next(iter(caveats(design, ensemble)), None)
    width = max(design.channel_bits, design.alpha_bits, design.beta_bits)
    if reason is None and isinstance(ensemble, Protograph) and width > _CHEAP_BITS:
        # For each edge of the base matrix, theory works on 2^width values, and simulation on as many edges as the lift.
        lift = code.edges // sum(map(len, ensemble.rows))
        if 2**width > lift:
            return "at such a width and this lift, it is slower than the simulation that it would spare"
    return reason


def why_pruned(
    design: Design, experiment: Experiment, ensemble: Ensemble, goal: Goal, *, any_scale: bool
) -> Search[str | None]:
    """The reason to leave a design out, or None.

    A frame error rate is never below the bit error rate. So a design is a suspect if density evolution's limit stays
    above the target on the whole grid, at its scale or, with `any_scale`, at every half octave of the scale. It is
    pruned if, at the top of the range and the best of those scales, it then fails far more often than the target.
    """
    scales = [experiment.scale]
    if any_scale:
        octaves = octave_scales(experiment)
        scales += [*octaves, *(round(16 * scale / math.sqrt(2)) / 16 for scale in octaves)]
    snrs = [snr_at(experiment, ebn0) for ebn0 in goal.grid]
    # The top of the range comes first, since it clears most designs at once.
    at_top = _stuck_limits(design, ensemble, scales, snrs[-1:], goal.target)
    if at_top is None or (everywhere := _stuck_limits(design, ensemble, scales, snrs, goal.target)) is None:
        return None
    best = with_scale(experiment, min(at_top, key=at_top.__getitem__))
    (point,) = yield [request(best, goal.grid[-1], goal.rough_stop)]
    if point.fer_interval()[0] <= math.sqrt(goal.target):
        return None
    tried = f"any of {len(everywhere)} scales" if any_scale else f"scale {best.scale:g}"
    return (
        f"density evolution leaves a bit error rate of {min(everywhere.values()):.2g} or more in the range at {tried}, "
        f"and {rate_text(point)} with scale {best.scale:g}"
    )


def _stuck_limits(
    design: Design, ensemble: Ensemble, scales: Sequence[float], snrs: Sequence[float], target: float
) -> dict[float, float] | None:
    """The least limit at each scale; or None as soon as one is undecided or meets the target."""
    least = {}
    for scale in dict.fromkeys(scales):
        limits = error_limits(design, "awgn", snrs, scale=scale, ensemble=ensemble, iterations=_ITERATIONS).low
        if not np.all(limits > target):
            return None
        least[scale] = float(limits.min())
    return least
