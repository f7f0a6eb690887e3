"""Searches along one axis, on which a greater position is worse.

A search is a generator: it yields the positions that it needs and is sent their limits. So many searches can share one
batch. Each first walks a fixed scan from the best position, since what holds at one need not hold at a better one, and
then narrows the interval that it found.
"""

import itertools
import math
from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, TypeVar

import numpy as np

from hwemu.channels import Floats
from hwemu.density.settling import Flags, Limits
from hwemu.progress import Progress

Transition = Literal["target", "jump", "oscillation", "steepest", "undecided"]

_PARTS = 16  # into which the surroundings of the steepest point are cut
_SMALLEST_JUMP = 1e-3  # as a fraction of the error probability
_ROUNDING = 1e-7  # a smaller relative difference between two limits may not be real

_Result = TypeVar("_Result")
Asking = Generator[Floats, Limits, _Result]


@dataclass(frozen=True, eq=False)
class Axis:
    scan: Floats
    tolerance: Callable[[float], float]
    """How narrow an interval that ends at this position has to become."""
    noise: Callable[[Floats], Floats] = np.asarray
    """The quantity against which slopes are taken."""
    chunk: int = 48
    """How many positions of the scan are evolved together."""
    parts: int = 16
    """Into how many an interval is cut at most."""


@dataclass(frozen=True)
class Edge:
    """Where a condition ends. `good` is None if it holds nowhere, and `bad` if it is nowhere seen to fail."""

    good: float | None
    bad: float | None
    transition: Transition | None
    beyond: float = math.nan
    """The limit at `bad`, if there is one."""


class Samples:
    """The positions evolved so far, ascending."""

    def __init__(self) -> None:
        self.positions: Floats = np.empty(0)
        self.limits = Limits(np.empty(0), np.empty(0))

    def add(self, positions: Floats, limits: Limits) -> None:
        self.positions, order = np.unique(np.concatenate([self.positions, positions]), return_index=True)
        joined = Limits.joined([self.limits, limits])
        self.limits = Limits(joined.low[order], joined.high[order])

    def ask(self, positions: Floats) -> Asking[None]:
        self.add(positions, (yield positions))


def run_together(
    searches: Sequence[Asking[_Result]],
    evolve: Callable[[dict[int, Floats]], Limits],
    progress: Progress | None = None,
) -> list[_Result]:
    """Each search's result. `evolve` takes the positions by search, and gives all their limits in that order."""
    results: dict[int, _Result] = {}
    answers: dict[int, Limits | None] = dict.fromkeys(range(len(searches)))
    rounds = 0
    while True:
        wanted = {}
        for index, answer in answers.items():
            try:
                wanted[index] = next(searches[index]) if answer is None else searches[index].send(answer)
            except StopIteration as stop:
                results[index] = stop.value
        if progress:
            progress(rounds, max(rounds + 1, 8) if wanted else max(rounds, 1))  # most searches take eight rounds
        if not wanted:
            return [results[index] for index in range(len(searches))]
        limits = evolve(wanted)
        rounds += 1
        ends = np.cumsum([len(positions) for positions in wanted.values()])
        answers = {index: limits[end - len(wanted[index]) : end] for index, end in zip(wanted, ends)}


def up_to_first(stops: Callable[[Limits], Flags], wanted: dict[int, Floats]) -> Callable[[Limits], Flags]:
    """Which positions still matter: a search has no use for those beyond one that has stopped it."""
    ends = np.cumsum([len(positions) for positions in wanted.values()])[:-1]

    def needed(limits: Limits) -> Flags:
        parts = np.split(stops(limits) & ~limits.undecided, ends)
        return ~np.concatenate([np.logical_or.accumulate(part) for part in parts])

    return needed


def first_failure(axis: Axis, passes: Callable[[Limits], Flags], samples: Samples | None = None) -> Asking[Edge]:
    """Where the limit first fails a test. `samples` may hold the start of the scan."""
    samples = samples or Samples()

    def failures() -> Flags:
        return ~passes(samples.limits) & ~samples.limits.undecided

    for chunk in _chunks(axis):
        if failures().any():
            break
        yield from samples.ask(chunk)
    last_width = math.inf
    while True:
        passed = passes(samples.limits)
        failed = failures()
        positions = samples.positions
        if passed.all():
            return Edge(float(positions[-1]), None, None)
        first = int(passed.argmin())
        fail = int(failed.argmax())
        good = float(positions[first - 1]) if first else None
        if not failed.any():
            return Edge(good, None, "undecided")
        edge = Edge(good, float(positions[fail]), "target", float(samples.limits.limit[fail]))
        if good is None:
            return edge if fail == 0 else Edge(None, edge.bad, "undecided")
        width = positions[fail] - good
        if width <= axis.tolerance(positions[fail]) or width > last_width / 2 or _stuck(samples, first - 1, fail):
            return edge
        last_width = width
        yield from samples.ask(_between(axis, good, positions[fail]))


def first_transition(axis: Axis, samples: Samples | None = None) -> Asking[Edge]:
    """The first jump or loss of convergence; with neither, the steepest point. `samples` may stand in for the scan."""
    samples = samples or Samples()
    start = -math.inf
    for chunk in [*_chunks(axis), None]:
        if chunk is not None:
            yield from samples.ask(chunk)
        if not samples.limits.converges[0]:
            return Edge(None, float(samples.positions[0]), "oscillation" if samples.limits.periodic[0] else "undecided")
        steps = _steps(axis, samples)
        # The last step waits for the one after it, to be compared with.
        end = math.inf if chunk is None or samples.limits.periodic.any() or not steps else steps[-1].good
        if edge := (yield from _first_event(axis, samples, start, end, refined=False)):
            return edge
        start = end if steps else start
    if samples.limits.undecided[-1]:
        return Edge(float(samples.positions[samples.limits.converges][-1]), None, "undecided")
    return (yield from _steepest(axis, samples))


@dataclass(frozen=True)
class _Step:
    """From one position with a limit to the next that is decided."""

    good: float
    bad: float
    beyond: float
    change: float
    """Of the limit, relative to the greater of the two."""
    slope: float
    undecided: int
    """How many positions between the two."""


def _steps(axis: Axis, samples: Samples) -> list[_Step]:
    """The steps up to the first periodic position. The one that reaches it has NaN beyond."""
    positions = samples.positions
    limits = samples.limits.limit
    noise = axis.noise(samples.positions)
    decided = np.flatnonzero(~samples.limits.undecided).tolist()
    steps = []
    for left, right in itertools.pairwise(decided):
        rise = abs(limits[right] - limits[left])
        change = rise / max(limits[left], limits[right]) if rise > 0 else 0.0
        slope = rise / (noise[right] - noise[left]) if change > _ROUNDING else 0.0
        steps.append(
            _Step(float(positions[left]), float(positions[right]), limits[right], change, slope, right - left - 1)
        )
        if math.isnan(limits[right]):
            break
    return steps


def _first_event(axis: Axis, samples: Samples, start: float, end: float, refined: bool) -> Asking[Edge | None]:
    """A jump keeps its height however finely it is cut, so its slope stands out; a steep stretch evens out."""
    steps = _steps(axis, samples)
    slopes = [0.0, *(step.slope for step in steps), 0.0]
    for step, before, after in zip(steps, slopes, slopes[2:]):
        periodic = math.isnan(step.beyond)
        around = max(before, after)
        level = min(before, after) * (1 + 100 * _ROUNDING)
        peak = step.change > _SMALLEST_JUMP and step.slope >= around and step.slope > level
        if not (start <= step.good < end and (periodic or peak or step.undecided)):
            continue
        narrow = refined and step.bad - step.good <= axis.tolerance(step.bad)
        if not narrow and step.undecided < 2 + refined:
            yield from samples.ask(_between(axis, step.good, step.bad))
            if edge := (yield from _first_event(axis, samples, step.good, step.bad, refined=True)):
                return edge
        elif periodic:
            return Edge(step.good, step.bad, "oscillation")
        elif narrow and peak and step.slope > 2 * around:
            return Edge(step.good, step.bad, "jump", step.beyond)
        elif step.undecided:
            return Edge(step.good, step.bad, "undecided", step.beyond)
    return None


def _steepest(axis: Axis, samples: Samples) -> Asking[Edge]:
    steps = _steps(axis, samples)
    index = int(np.argmax([step.slope for step in steps]))
    if steps[index].slope <= max(steps[0].slope, steps[-1].slope) * (1 + _SMALLEST_JUMP):
        return Edge(None, None, None)
    while True:
        near = steps[max(index - 1, 0) : index + 2]
        good = near[0].good
        bad = near[-1].bad
        level = min(step.slope for step in near) > steps[index].slope * (1 - 100 * _ROUNDING)
        if level or bad - good <= axis.tolerance(bad):
            return Edge(good, bad, "steepest")
        samples = Samples()
        yield from samples.ask(np.linspace(good, bad, _PARTS + 1))
        if not samples.limits.converges.all():
            return Edge(good, bad, "undecided")
        steps = _steps(axis, samples)
        index = int(np.argmax([step.slope for step in steps]))


def _stuck(samples: Samples, good: int, bad: int) -> bool:
    """Undecided positions that lie apart: cutting finer would only find more of them."""
    return bool(samples.limits.undecided[good:bad].sum() > 2)


def _between(axis: Axis, good: float, bad: float) -> Floats:
    """No more positions than the tolerance calls for: the nearer to a threshold, the more iterations one takes."""
    ratio = max(1.01 * (bad - good) / axis.tolerance(good), 4)
    parts = math.ceil(ratio ** (1 / math.ceil(math.log(ratio, axis.parts))))
    return np.linspace(good, bad, parts + 1)[1:-1]


def _chunks(axis: Axis) -> Iterator[Floats]:
    return (axis.scan[first : first + axis.chunk] for first in range(0, len(axis.scan), axis.chunk))
