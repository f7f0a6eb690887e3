"""A map of the decoder's behaviour over a fault rate and the channel."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hwemu.channels import Channel, Floats, check_channel, check_scale, error_probability, input_distribution
from hwemu.channels.capacity import shannon_limit
from hwemu.channels.distributions import real_array
from hwemu.density.channel_axis import cases_at, channel_axis, sign
from hwemu.density.ensemble import Ensemble, EnsembleLike
from hwemu.density.evolution import check_iterations, improves
from hwemu.density.methods import recursion_of
from hwemu.density.recursion import SMALLEST_RATE, Cases, FaultRate
from hwemu.density.searches import Samples, Transition, first_transition, run_together, up_to_first
from hwemu.density.settling import Flags, Limits, settle
from hwemu.density.thresholds import check_target, located, meets
from hwemu.design import Design
from hwemu.errors import InputError, check_integer
from hwemu.progress import Progress

TARGETS = (1e-3, 1e-4, 1e-5, 1e-6)
REGION_ITERATIONS = 8192
DEFAULT_RATES = {"pa": (1e-6, 1.0), "pc": (1e-4, 1.0), "px": (1e-6, 0.1), "pm": (1e-6, 0.1), "pm_channel": (1e-5, 0.5)}
MAX_POINTS = 1000

_MAX_ENTRIES = 1 << 21  # of γ, in the columns that are evolved together


@dataclass(frozen=True, eq=False)
class Region:
    """The maps that `region` returns.

    Each has a row for each fault rate, ascending, and a column for each channel, from the best.
    """

    design: Design
    ensemble: Ensemble
    channel: Channel
    scale: float
    vary: FaultRate
    rates: Floats
    parameters: Floats
    """Crossover probabilities, or SNRs in dB."""
    input_error: Floats
    """The error probability of each channel's γ."""
    limits: Limits
    targets: dict[float, Flags]
    """For each η, where the limit is below it, there and on every better channel, on the map or off it."""
    thresholds: Floats
    """The functional threshold at each fault rate; NaN where there is none, or it is undecided."""
    transitions: tuple[Transition | None, ...]
    functional: Flags
    """Where the decoder is useful, and the channel no worse than the functional threshold."""
    lower_bound: float
    """Proposition 1: the least at any of the rates. It is concave in pa, so that is at an end."""

    @property
    def useful(self) -> Flags:
        """Where the error probability has a limit, below the channel's own."""
        return improves(self.limits.limit, self.input_error)


def region(
    design: Design,
    channel: Channel,
    *,
    vary: FaultRate,
    rates: ArrayLike | None = None,
    parameters: ArrayLike | None = None,
    points: int | None = None,
    targets: Sequence[float] = TARGETS,
    scale: float | None = None,
    ensemble: EnsembleLike = (3, 6),
    iterations: int = REGION_ITERATIONS,
    adder_matrix: ArrayLike | None = None,
    progress: Progress | None = None,
) -> Region:
    """Map where the decoder works, over the values of a fault rate and of the channel.

    Args:
        design: The hardware, with its fault rates.
        channel: `"bsc"` or `"awgn"`.
        vary: The fault rate that varies, such as `"pa"`.
        rates: The values of that fault rate. By default they grow by equal ratios.
        parameters: The crossover probabilities, or the SNRs in dB. By default they reach Shannon's limit.
        points: The number of values on an axis that is not given.
        targets: The error probabilities η for which a target region is mapped.
        scale: The quantiser's scale. By default the design's `channel_scale`, or else the channel's usual one.
        ensemble: The degrees (dv, dc) of a regular code, an `Ensemble` or a `Protograph`.
        iterations: The most iterations after which a limit counts as undecided.
        adder_matrix: The adder's faults as P(output | saturated sum), in place of the design's. See `evolve`.
        progress: Called with the work done and the work in all.

    Returns:
        The useful, non-convergence, target and functional regions.

    Raises:
        InputError: An argument is out of range, or density evolution does not cover the design.

    ```python
    found = region(Design(), "bsc", vary="pa", rates=[1e-4, 1e-3], parameters=[0.01, 0.02, 0.1])
    print(found.useful)
    ```
    """
    recursion = recursion_of(design, ensemble, adder_matrix, vary)
    scale = check_scale(design, channel, scale)
    iterations = check_iterations(iterations)
    points = points_along(recursion.ensemble, points)
    goals = sorted({check_target(target) for target in targets}, reverse=True)
    columns = _axis(vary, np.geomspace(*DEFAULT_RATES[vary], points) if rates is None else rates)
    for rate in columns[(columns < 0) | (columns > 1) | ((columns > 0) & (columns < SMALLEST_RATE))]:
        raise InputError(f"{vary} must be 0, or a probability from {SMALLEST_RATE:g} to 1, not {rate:g}")
    if parameters is None:
        parameters = default_parameters(channel, recursion.ensemble, points)
    shown = _axis("the channel", sign(channel) * check_channel(channel, parameters))

    # The map's own channels stand in for the scan where they are fine enough, and the scan fills in around them.
    axis = channel_axis(channel, sparing=recursion.is_costly)
    cell = float(np.diff(shown).min())
    nearest = np.abs(axis.scan[:, None] - shown).min(axis=1)
    on_map = (axis.scan > shown[0]) & (axis.scan < shown[-1])
    covered = nearest < np.gradient(axis.scan) * np.where(on_map, 1, 0.25)
    covered |= on_map & (nearest <= min(cell, 1e-3 if channel == "bsc" else 0.1))
    positions = np.union1d(shown, axis.scan[~covered & (on_map | (np.arange(len(axis.scan)) % 3 == 0))])
    gamma = cases_at(recursion, channel, [(positions, scale)]).gamma
    group = max(_MAX_ENTRIES // gamma.size, 1)
    parts = []
    for first in range(0, len(columns), group):
        some = columns[first : first + group]
        cases = Cases(np.tile(gamma, len(some)), np.repeat(some, len(positions)))
        share = _share(progress, 0.6 * first / len(columns), 0.6 * len(some) / len(columns))
        parts.append(settle(recursion, cases, iterations, share))
    limits = Limits.joined(parts).reshape((len(columns), len(positions)))

    def evolve(wanted: dict[int, Floats]) -> Limits:
        groups = [(at, scale) for at in wanted.values()]
        cases = cases_at(recursion, channel, groups, columns[list(wanted)])
        return settle(recursion, cases, iterations, needed=up_to_first(lambda limits: limits.periodic, wanted))

    searches = []
    for index in range(len(columns)):
        samples = Samples()
        samples.add(positions, limits[index])
        searches.append(first_transition(dataclasses.replace(axis, scan=np.empty(0)), samples))
    edges = run_together(searches, evolve, _share(progress, 0.6, 0.4))
    ends = np.array([located(channel, edge, 3 * cell) for edge in edges], dtype=np.float64)
    # Where the threshold is left open, the channels up to the last that is known to be good are still functional.
    known = np.fmax(ends, np.array([edge.good for edge in edges], dtype=np.float64))

    kept = np.isin(positions, shown)
    mapped = Limits(limits.low[:, kept], limits.high[:, kept])
    input_error = error_probability(input_distribution(design, channel, sign(channel) * shown, scale))
    return Region(
        design=design,
        ensemble=recursion.ensemble,
        channel=channel,
        scale=scale,
        vary=vary,
        rates=columns,
        parameters=sign(channel) * shown + 0.0,
        input_error=input_error,
        limits=mapped,
        targets={goal: np.logical_and.accumulate(meets(goal)(limits), axis=1)[:, kept] for goal in goals},
        thresholds=sign(channel) * ends,
        transitions=tuple(edge.transition for edge in edges),
        functional=improves(mapped.limit, input_error) & (shown <= known[:, None]),
        lower_bound=min(recursion.lower_bound(end if vary == "pa" else None) for end in columns[[0, -1]].tolist()),
    )


def points_along(ensemble: Ensemble, points: int | None) -> int:
    """By default 100, or 20 for a protograph, where each takes far longer."""
    if points is None:
        return 20 if ensemble.method == "protograph" else 100
    return check_integer("points", points, 2, MAX_POINTS)


def default_parameters(channel: Channel, ensemble: Ensemble, points: int) -> Floats:
    limit = shannon_limit(channel, ensemble.rate)
    return np.linspace(limit / points, limit, points) if channel == "bsc" else np.linspace(limit + 14, limit, points)


def _axis(name: str, values: ArrayLike) -> Floats:
    array = np.unique(real_array(name, values))
    if not 2 <= len(array) <= MAX_POINTS:
        raise InputError(f"a region needs from 2 to {MAX_POINTS} different values of {name}, not {len(array)}")
    return array


def _share(progress: Progress | None, start: float, part: float) -> Progress | None:
    if progress is None:
        return None
    return lambda done, total: progress(round(1000 * (start + part * done / total)), 1000)
