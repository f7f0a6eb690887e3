"""What a fault does to the frames, and the class that follows from that."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, get_args

from hwemu.faults.campaign.clocked import Caveat
from hwemu.simulation.intervals import CONFIDENCE, clopper_pearson

Verdict = Literal["fatal", "degrading", "undecided", "harmless"]
VERDICTS: tuple[Verdict, ...] = get_args(Verdict)
"""The worst first."""


@dataclass(frozen=True)
class FrameCounts:
    frames: int
    frame_errors: int
    """Frames with any counted bit wrong."""
    undetected_errors: int
    """Those of them that satisfy every check, and so pass for good ones."""
    iterations: int

    @property
    def detected_errors(self) -> int:
        """The wrong frames that fail the syndrome."""
        return self.frame_errors - self.undetected_errors

    @property
    def fer(self) -> float:
        return self.frame_errors / self.frames

    @property
    def mean_iterations(self) -> float:
        return self.iterations / self.frames

    def fer_interval(self, confidence: float = CONFIDENCE) -> tuple[float, float]:
        return clopper_pearson(self.frame_errors, self.frames, confidence)

    def to_dict(self) -> dict[str, Any]:
        low, high = self.fer_interval()
        return {
            "frames": self.frames,
            "frame_errors": self.frame_errors,
            "detected_errors": self.detected_errors,
            "undetected_errors": self.undetected_errors,
            "fer": self.fer,
            "fer_low": low,
            "fer_high": high,
            "mean_iterations": self.mean_iterations,
        }


@dataclass(frozen=True)
class FaultCounts(FrameCounts):
    """One fault, on the frames of the fault-free run."""

    fault: str
    """NET=0, NET=1 or NET=flip."""
    net: str
    gate: str
    place: str | None
    """The `file:line` of a net of a user's module."""
    lost: int
    """Frames that are wrong with the fault and right without it."""
    gained: int
    """Frames that are right with the fault and wrong without it."""
    tolerance: float
    """The most that a harmless fault adds to the frame error rate."""
    caveat: Caveat | None = None
    """In a module with a clock, what the fault does that the counts leave out."""

    @property
    def added_fer(self) -> float:
        return (self.lost - self.gained) / self.frames

    @cached_property
    def most_added_fer(self) -> float:
        """An upper bound on what the fault adds to the frame error rate, at 95% or better."""
        return clopper_pearson(self.lost, self.frames)[1] - clopper_pearson(self.gained, self.frames)[0]

    @cached_property
    def verdict(self) -> Verdict:
        """The fault's class. Only the frames on which the two runs differ say whether it does harm."""
        if self.caveat == "handshake":
            return "fatal"
        # This is the exact sign test, also called McNemar's: without harm, a frame is as likely gained as lost.
        if clopper_pearson(self.lost, self.lost + self.gained)[0] > 0.5:
            right_without = self.frames - self.frame_errors + self.lost - self.gained
            return "fatal" if clopper_pearson(self.lost, right_without)[0] > 0.5 else "degrading"
        return "harmless" if self.most_added_fer <= self.tolerance and not self.caveat else "undecided"

    @property
    def harm(self) -> float:
        """The frame error rate that it adds, if any. A broken handshake counts as losing every frame."""
        return 1 - self.fer + self.added_fer if self.caveat == "handshake" else max(self.added_fer, 0.0)

    def to_dict(self) -> dict[str, Any]:
        names = {"fault": self.fault, "net": self.net, "gate": self.gate, "place": self.place, "class": self.verdict}
        paired = {"lost": self.lost, "gained": self.gained, "most_added_fer": self.most_added_fer}
        return names | super().to_dict() | paired | {"caveat": self.caveat}


def frames_to_clear(tolerance: float) -> int:
    """The fewest frames in which a fault that loses none is found harmless.

    >>> frames_to_clear(0.01)
    368
    """
    return math.ceil(math.log((1 - CONFIDENCE) / 2) / math.log1p(-tolerance))
