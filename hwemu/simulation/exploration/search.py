"""Which points to simulate, to find a design's best scale and the Eb/N0 at which it reaches the target."""

import dataclasses
import math
from collections.abc import Iterable
from dataclasses import dataclass

from hwemu.channels import ebn0_offset
from hwemu.decoders.decoder import MAX_SEED
from hwemu.simulation.experiment import Experiment
from hwemu.simulation.exploration.crossing import Crossing
from hwemu.simulation.exploration.runs import Request, Search
from hwemu.simulation.results import Point
from hwemu.simulation.tally import Stop

SCALE_STEP = 1 / 16
"""What a quantizer can be built for."""

_ROUGH_ERRORS = 10
_STEEPEST = 5  # the largest ratio of two error rates between which to interpolate
_NARROWEST = 0.02  # dB
_BASELINE_REACH = 8  # dB below the range


@dataclass(frozen=True)
class Goal:
    target: float
    grid: tuple[float, ...]
    """The values of Eb/N0 to search, rising."""
    stop: Stop
    """For the points that a result is read from."""

    @property
    def rough_stop(self) -> Stop:
        """Enough to tell on which side of the target a point probably lies."""
        frames = min(self.stop.frames, math.ceil(_ROUGH_ERRORS / self.target))
        return Stop(frames, min(self.stop.frame_errors or _ROUGH_ERRORS, _ROUGH_ERRORS))


def snr_at(experiment: Experiment, ebn0: float) -> float:
    return ebn0 - ebn0_offset(experiment.rate)


def request(experiment: Experiment, ebn0: float, stop: Stop) -> Request:
    return Request(dataclasses.replace(experiment, parameter=snr_at(experiment, ebn0)), ebn0, stop)


def find_crossing(experiment: Experiment, goal: Goal) -> Search[Crossing]:
    """Find the place roughly, and then simulate in full around it until the points bound it on both sides."""
    first_met = yield from _roughly(experiment, goal)
    wanted = list(goal.grid[max(first_met - 1, 0) : first_met + 1])
    points: list[Point] = []
    while True:
        points += yield [request(experiment, ebn0, goal.stop) for ebn0 in wanted]
        crossing = Crossing(goal.target, tuple(sorted(points, key=lambda point: point.value)))
        wanted = _missing(crossing, goal.grid)
        if not wanted:
            return crossing


def find_baseline(experiment: Experiment, goal: Goal) -> Search[Crossing]:
    """As `find_crossing`, but it goes on below the range, where a better decoder may well reach the target."""
    crossing = yield from find_crossing(experiment, goal)
    for _ in range(_BASELINE_REACH):
        if crossing.low is not None:
            break
        lower = [round(goal.grid[0] - quarters / 4, 9) for quarters in (4, 3, 2, 1)]
        goal = dataclasses.replace(goal, grid=(*lower, *goal.grid))
        crossing = yield from find_crossing(experiment, goal)
    return crossing


def _roughly(experiment: Experiment, goal: Goal) -> Search[int]:
    """The index of the first value of the grid that seems to meet the target, or the grid's length if none does."""
    failing = -1
    meeting = len(goal.grid)
    while meeting - failing > 1:
        middle = (failing + meeting) // 2
        (point,) = yield [request(experiment, goal.grid[middle], goal.rough_stop)]
        if point.fer > goal.target:
            failing = middle
        else:
            meeting = middle
    if meeting < len(goal.grid):
        return meeting
    # Where sums saturate, the rate can rise again on a better channel, and bisection can pass over the dip.
    points = yield [request(experiment, ebn0, goal.rough_stop) for ebn0 in goal.grid]
    return next((i for i, point in enumerate(points) if point.fer <= goal.target), meeting)


def _missing(crossing: Crossing, grid: tuple[float, ...]) -> list[float]:
    """The values of Eb/N0 that the crossing still needs."""
    wanted = []
    if crossing.low is None:
        wanted += [ebn0 for ebn0 in grid if ebn0 < crossing.points[0].value][-1:]
    if crossing.high is None:
        wanted += [ebn0 for ebn0 in grid if ebn0 > crossing.points[-1].value][:1]
    if crossing.bracket:
        before, after = crossing.bracket
        if before.fer > _STEEPEST * after.fer and after.value - before.value > _NARROWEST:
            wanted.append(round((before.value + after.value) / 2, 9))
    return wanted


def octave_scales(experiment: Experiment) -> list[float]:
    """The largest γ, its half, its quarter, and so on down to 1."""
    largest = experiment.design.encoding("gamma").largest
    return _buildable(experiment, (largest / 2**octave for octave in range(largest.bit_length())))


def _buildable(experiment: Experiment, scales: Iterable[float]) -> list[float]:
    largest = experiment.design.encoding("gamma").largest
    rounded = (round(scale / SCALE_STEP) * SCALE_STEP for scale in scales)
    return list(dict.fromkeys(scale for scale in rounded if 0 < scale <= largest))


def with_scale(experiment: Experiment, scale: float) -> Experiment:
    return dataclasses.replace(experiment, scale=scale)


def tuning(experiment: Experiment) -> Experiment:
    """On other frames than the result is read from, so that a lucky draw cannot flatter the scale that it chose."""
    return dataclasses.replace(experiment, seed=(experiment.seed + 1) % (MAX_SEED + 1))


def find_scale(experiment: Experiment, goal: Goal) -> Search[float]:
    """The scale that loses the fewest frames just short of the target: to an octave, then a half and a quarter."""
    best = tuning(experiment)
    for ratio in (None, 2**0.5, 2**0.25):
        rivals = [best.scale * ratio, best.scale / ratio] if ratio else octave_scales(best)
        first_met = yield from _roughly(best, goal)
        ebn0 = goal.grid[max(first_met - 1, 0)]
        scales = [best.scale, *(scale for scale in _buildable(best, rivals) if scale != best.scale)]
        points = yield [request(with_scale(best, scale), ebn0, goal.stop) for scale in scales]
        best = min(points, key=lambda point: (point.fer, point.ber)).experiment
    return best.scale
