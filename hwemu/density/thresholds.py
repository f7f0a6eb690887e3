"""The worst channel that a decoder copes with, and the scale that makes it worst."""

import dataclasses
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from hwemu.channels import AnyChannel, Floats, MeasuredChannel, channel_name, check_scale
from hwemu.density.channel_axis import cases_at, channel_axis, described, scan_step, sign
from hwemu.density.ensemble import Ensemble, EnsembleLike
from hwemu.density.evolution import check_iterations
from hwemu.density.methods import recursion_of
from hwemu.density.recursion import SMALLEST_RATE, Recursion
from hwemu.density.searches import Axis, Edge, Transition, first_failure, first_transition, run_together, up_to_first
from hwemu.density.settling import ITERATIONS, Flags, Limits, settle
from hwemu.design import Design
from hwemu.errors import InputError, check_choice, check_real
from hwemu.progress import Progress

Kind = Literal["classical", "functional", "target"]

_ALL_SCALES = 31
_UNDERFLOW = 1e-100  # a limit that rises from 0 to less than this was there before, too small to be held


@dataclass(frozen=True)
class Threshold:
    """What `threshold` found, with the question that it was asked.

    Channel values are crossover probabilities, SNRs in dB, or a measured channel's raw error rates.
    """

    design: Design
    ensemble: Ensemble
    channel: AnyChannel
    scale: float
    kind: Kind
    target: float | None
    lower_bound: float
    threshold: float | None
    """The worst channel shown to meet the condition; for a smooth transition, the middle of the bracket."""
    bracket: tuple[float, float] | None = None
    """The threshold lies from the first, the better channel, to the second."""
    resolved: bool = True
    """False if undecided limits kept the bracket wider than the tolerance."""
    transition: Transition | None = None
    """For a functional threshold, what happens there."""
    reason: str | None = None
    """Why there is no threshold, or why it is not resolved."""

    @property
    def admissible(self) -> bool | None:
        """Whether the limit jumps at the functional threshold. None for the other kinds, or if undecided."""
        return None if self.kind != "functional" or self.transition == "undecided" else self.transition == "jump"


@dataclass(frozen=True)
class ScaleSearch:
    """The threshold at each scale, as `best_scale` returns them."""

    thresholds: tuple[Threshold, ...]
    """By ascending scale."""

    @property
    def best(self) -> Threshold | None:
        """The one that copes with the worst channel. Admissible hardware goes before any other."""
        found = [result for result in self.thresholds if result.threshold is not None]
        return max(found, key=lambda r: (bool(r.admissible), sign(r.channel) * (r.threshold or 0)), default=None)

    @property
    def reason(self) -> str | None:
        """Why there is no best scale."""
        last = self.thresholds[-1]
        if self.best is not None or all(result.reason == last.reason for result in self.thresholds):
            return None if self.best else last.reason
        return f"no scale has a threshold; at scale {last.scale:g}, {last.reason}"


def threshold(
    design: Design,
    channel: AnyChannel,
    *,
    scale: float | None = None,
    target: float | None = None,
    kind: Kind | None = None,
    ensemble: EnsembleLike = (3, 6),
    tolerance: float | None = None,
    iterations: int = ITERATIONS,
    adder_matrix: ArrayLike | None = None,
    progress: Progress | None = None,
) -> Threshold:
    """Find the worst channel on which the decoder works, as it does on every better one.

    What "works" means depends on the kind of threshold:

    - `target`: the error probability ends below η. This is the kind whenever `target` is given.
    - `classical`: it ends at 0. This is the default for noiseless hardware.
    - `functional`: it has a limit, which has not jumped. This is the default for noisy hardware, and for a protograph
    with bits of degree 1 or 2.

    Args:
        design: The hardware, with its fault rates.
        channel: `"bsc"`, `"awgn"` or a `MeasuredChannel`. That is made better and worse by its method `at`, and its
            threshold is a raw error rate.
        scale: The quantiser's scale. By default the design's `channel_scale`, or else the channel's usual one.
        target: The error probability η that the limit must stay below.
        kind: `"classical"`, `"functional"` or `"target"`. By default it follows from the design and `target`.
        ensemble: The degrees (dv, dc) of a regular code, an `Ensemble` or a `Protograph`.
        tolerance: The width of the final bracket. By default 1e-5 on the BSC, and 0.001 dB on AWGN.
        iterations: The most iterations after which a limit counts as undecided.
        adder_matrix: The adder's faults as P(output | saturated sum), in place of the design's. See `evolve`.
        progress: Called with the work done and the work in all.

    Returns:
        The `threshold` with its `bracket`, or the `reason` that there is none.

    Raises:
        InputError: An argument is out of range, or density evolution does not cover the design.

    >>> round(threshold(Design(), "bsc", scale=1).threshold, 3)
    0.039
    """
    problem = _Problem.of(design, channel, target, kind, ensemble, tolerance, iterations, adder_matrix)
    (result,) = problem.solve([check_scale(design, channel, scale)], progress)
    if kind is None and result.kind == "classical" and result.threshold is None and result.resolved:
        # Variable nodes of degree 1 or 2 leave a floor even without faults, and the waterfall is what is wanted then.
        (other,) = dataclasses.replace(problem, kind="functional").solve([result.scale], progress)
        if other.admissible and other.threshold is not None:
            place = described(channel, sign(channel) * other.threshold)
            return dataclasses.replace(result, reason=f"{result.reason}; the functional threshold is at {place}")
    return result


def best_scale(
    design: Design,
    channel: AnyChannel,
    *,
    scales: Sequence[float] | None = None,
    target: float | None = None,
    kind: Kind | None = None,
    ensemble: EnsembleLike = (3, 6),
    tolerance: float | None = None,
    iterations: int = ITERATIONS,
    adder_matrix: ArrayLike | None = None,
    progress: Progress | None = None,
) -> ScaleSearch:
    """Find the threshold at each of several scales of the quantiser.

    On the BSC up to 6 bits, the default scales are 1 … Q. Otherwise they are the multiples of Q/14, and then finer ones
    near the best of those: whole numbers on the BSC, and multiples of Q/70 on AWGN.

    Args:
        design: The hardware, with its fault rates.
        channel: `"bsc"` or `"awgn"`.
        scales: The scales to try.
        target: The error probability η that the limit must stay below.
        kind: `"classical"`, `"functional"` or `"target"`. By default it follows from the design and `target`.
        ensemble: The degrees (dv, dc) of a regular code, an `Ensemble` or a `Protograph`.
        tolerance: The width of the final bracket. By default 1e-5 on the BSC, and 0.001 dB on AWGN.
        iterations: The most iterations after which a limit counts as undecided.
        adder_matrix: The adder's faults as P(output | saturated sum), in place of the design's. See `evolve`.
        progress: Called with the work done and the work in all.

    Returns:
        All the `thresholds`, and the `best` of them.

    Raises:
        InputError: An argument is out of range, or density evolution does not cover the design.

    ```python
    best = best_scale(Design(), "bsc", scales=[1, 4, 6]).best
    print(best.scale, best.threshold)
    ```
    """
    problem = _Problem.of(design, channel, target, kind, ensemble, tolerance, iterations, adder_matrix)
    if isinstance(channel, MeasuredChannel):
        raise InputError("an input distribution is quantised already, so it has no best scale")
    largest = design.encoding("gamma").largest
    if scales is not None and len(scales) == 0:
        raise InputError("scales must hold at least one scale")
    if scales is not None or (channel == "bsc" and largest <= _ALL_SCALES):
        checked = {check_scale(design, channel, s) for s in (range(1, largest + 1) if scales is None else scales)}
        return ScaleSearch(tuple(problem.solve(sorted(checked), progress)))
    steps = largest if channel == "bsc" else 70
    coarse = [round(steps * part / 14) for part in range(1, 15)]
    results = problem.solve([largest * step / steps for step in coarse], progress)
    if best := ScaleSearch(tuple(results)).best:
        middle = round(best.scale * steps / largest)
        fine = [step for step in range(1, steps + 1) if abs(step - middle) < steps / 14 and step not in coarse]
        results += problem.solve([largest * step / steps for step in fine], progress)
    return ScaleSearch(tuple(sorted(results, key=lambda result: result.scale)))


def check_target(target: float) -> float:
    target = check_real("target", target)
    if not SMALLEST_RATE <= target <= 0.5:
        raise InputError(f"target must be an error probability from {SMALLEST_RATE:g} to 0.5, not {target:g}")
    return target


def meets(target: float | None) -> Callable[[Limits], Flags]:
    """The test of a limit: below the target or, with none, 0."""
    return lambda limits: np.equal(limits.limit, 0) if target is None else limits.limit < target


def located(channel: AnyChannel, edge: Edge, allowed: float = 0) -> float | None:
    """The position to report: none, if undecided limits leave it open by more than a step of the scan or `allowed`."""
    if edge.good is None or edge.bad is None:
        return None
    if edge.transition == "steepest":
        return (edge.good + edge.bad) / 2
    return edge.good if edge.bad - edge.good <= max(scan_step(channel, edge.bad), allowed) else None


def _usual_kind(recursion: Recursion) -> Kind:
    """Bits of degree 1 or 2 leave a floor, and nearly every standard's protograph has them."""
    ensemble = recursion.ensemble
    has_floor = ensemble.method == "protograph" and ensemble.variable_edges[0][0] <= 2
    return "classical" if recursion.noiseless and not has_floor else "functional"


@dataclass(frozen=True)
class _Problem:
    recursion: Recursion
    channel: AnyChannel
    axis: Axis
    kind: Kind
    target: float | None
    iterations: int

    @staticmethod
    def of(
        design: Design,
        channel: AnyChannel,
        target: float | None,
        kind: Kind | None,
        ensemble: EnsembleLike,
        tolerance: float | None,
        iterations: int,
        adder_matrix: ArrayLike | None,
    ) -> "_Problem":
        channel_name(channel)  # refuses what is no channel
        recursion = recursion_of(design, ensemble, adder_matrix)
        kind = kind or ("target" if target is not None else _usual_kind(recursion))
        if (check_choice("kind", kind, get_args(Kind)) == "target") != (target is not None):
            raise InputError(f"a {kind} threshold {'needs a' if target is None else 'takes no'} target")
        target = None if target is None else check_target(target)
        axis = channel_axis(channel, tolerance, sparing=recursion.is_costly)
        return _Problem(recursion, channel, axis, kind, target, check_iterations(iterations))

    def solve(self, scales: Sequence[float], progress: Progress | None) -> list[Threshold]:
        def evolve(wanted: dict[int, Floats]) -> Limits:
            groups = [(positions, scales[index]) for index, positions in wanted.items()]
            cases = cases_at(self.recursion, self.channel, groups)
            return settle(self.recursion, cases, self.iterations, needed=up_to_first(stops, wanted))

        def stops(limits: Limits) -> Flags:
            return limits.periodic if self.kind == "functional" else ~meets(self.target)(limits)

        bound = self.recursion.lower_bound()
        if self.kind != "functional" and bound > 0 and (self.target or 0) <= bound:
            reason = f"the adder's faults keep the error probability at or above {bound:.4g}, the lower bound"
            return [Threshold(*self._heading(scale, bound), None, reason=reason) for scale in scales]
        searches = [
            first_transition(self.axis) if self.kind == "functional" else first_failure(self.axis, meets(self.target))
            for _ in scales
        ]
        edges = run_together(searches, evolve, progress)
        return [self._result(scale, bound, edge) for scale, edge in zip(scales, edges)]

    def _heading(
        self, scale: float, bound: float
    ) -> tuple[Design, Ensemble, AnyChannel, float, Kind, float | None, float]:
        return self.recursion.design, self.recursion.ensemble, self.channel, scale, self.kind, self.target, bound

    def _result(self, scale: float, bound: float, edge: Edge) -> Threshold:
        heading = self._heading(scale, bound)
        direction = sign(self.channel)
        transition = edge.transition if self.kind == "functional" else None
        if self.kind == "classical" and edge.good is not None and edge.beyond < _UNDERFLOW:
            return Threshold(*heading, None, reason="the error probability has a floor above 0 on every channel")
        if edge.good is None or edge.bad is None:
            resolved = edge.transition != "undecided"
            return Threshold(*heading, None, resolved=resolved, transition=transition, reason=self._no_bracket(edge))
        tolerance = self.axis.tolerance(edge.bad)
        resolved = edge.transition == "steepest" or (
            edge.transition != "undecided" and edge.bad - edge.good <= tolerance
        )
        position = located(self.channel, edge, tolerance)
        between = f"{described(self.channel, edge.good)} and {described(self.channel, edge.bad)}"
        return Threshold(
            *heading,
            None if position is None else direction * position + 0.0,
            (direction * edge.good + 0.0, direction * edge.bad + 0.0),
            resolved,
            transition,
            None if resolved else f"the limit is undecided after {self.iterations} iterations between {between}",
        )

    def _no_bracket(self, edge: Edge) -> str:
        best, worst = (described(self.channel, self.axis.scan[end]) for end in (0, -1))
        if edge.transition == "undecided":
            place = f"at {best}" if edge.good is None else f"beyond {described(self.channel, edge.good)}"
            return f"the limit is undecided after {self.iterations} iterations {place}"
        if edge.bad is not None:
            what = "oscillates" if np.isnan(edge.beyond) else f"tends to {edge.beyond:.4g}"
            return f"the error probability {what} even at {best}"
        if self.kind == "functional":
            return f"the limit has no jump and no steepest point from {best} to {worst}"
        return f"the condition holds on every channel from {best} to {worst}"
