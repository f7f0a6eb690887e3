"""Where a frame error rate comes down to a target, read from simulated points."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from hwemu.simulation.results import Point

Status = Literal["reached", "below-range", "not-reached"]


@dataclass(frozen=True)
class Crossing:
    """The Eb/N0 at which a decoder reaches the target. The logarithm of the rate is taken as linear between points."""

    target: float
    points: tuple[Point, ...]
    """By rising Eb/N0. If none is above the target, the first is the lower end of the range that was searched; and
    if all are, the last is its upper end."""

    @property
    def status(self) -> Status:
        if self.points[0].fer <= self.target:
            return "below-range"
        return "reached" if any(point.fer <= self.target for point in self.points) else "not-reached"

    @property
    def bracket(self) -> tuple[Point, Point] | None:
        """The first point that meets the target, and the one before it."""
        if self.status != "reached":
            return None
        index = next(i for i, point in enumerate(self.points) if point.fer <= self.target)
        return self.points[index - 1], self.points[index]

    @property
    def ebn0(self) -> float | None:
        """In dB. It is None unless the status is `reached`."""
        if self.bracket is None:
            return None
        before, after = self.bracket
        if not after.fer:  # a search leaves such points only a hundredth of a dB or so apart
            return (before.value + after.value) / 2
        return self._between(self.bracket, before.fer, after.fer)

    @property
    def low(self) -> float | None:
        """Where the lower ends of the points' 95% intervals first reach the target. None if that is below the range."""
        rates = [point.fer_interval()[0] for point in self.points]
        index = next((i for i, rate in enumerate(rates) if rate <= self.target), None)
        if index is None:
            return self.points[-1].value
        if index == 0:
            return None
        return self._between(self.points[index - 1 : index + 1], rates[index - 1], rates[index])

    @property
    def high(self) -> float | None:
        """Where the upper ends of those intervals first reach it. None if they do not within the range."""
        rates = [point.fer_interval()[1] for point in self.points]
        index = next((i for i, rate in enumerate(rates) if rate <= self.target), None)
        if index is None:
            return None
        if index == 0 or not self.points[index].frame_errors:
            return self.points[index].value
        return self._between(self.points[index - 1 : index + 1], rates[index - 1], rates[index])

    def _between(self, pair: Sequence[Point], above: float, below: float) -> float:
        before, after = pair
        share = math.log(above / self.target) / math.log(above / below) if below else 0.0
        return before.value + share * (after.value - before.value)

    @property
    def reason(self) -> str | None:
        """Why there is no Eb/N0."""
        if self.status == "reached":
            return None
        if self.status == "below-range":
            return f"the target is met already at the lower end of the range: {rate_text(self.points[0])}"
        return f"the target is not reached in the range, and {rate_text(self.points[-1])}"

    def points_dict(self) -> list[dict[str, Any]]:
        return [_point_dict(point) for point in self.points]


def rate_text(point: Point) -> str:
    return f"{point.frame_errors} of {point.frames} frames fail at {point.value:g} dB"


def _point_dict(point: Point) -> dict[str, Any]:
    low, high = point.fer_interval()
    counts = {"frames": point.frames, "frame_errors": point.frame_errors}
    return {"ebn0": point.value, **counts, "fer": point.fer, "fer_low": low, "fer_high": high}
