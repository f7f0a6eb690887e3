"""The result of a campaign."""

from dataclasses import dataclass
from typing import Any

from hwemu._version import __version__
from hwemu.design import Design
from hwemu.errors import InputError
from hwemu.faults.campaign.counts import VERDICTS, FaultCounts, FrameCounts, Verdict
from hwemu.faults.campaign.hardening import Hardening
from hwemu.faults.subject import Subject
from hwemu.simulation.experiment import Experiment
from hwemu.simulation.intervals import CONFIDENCE
from hwemu.simulation.results import Axis

FORMAT = "hwemu campaign"
FORMAT_VERSION = 1


@dataclass(frozen=True)
class CampaignPoint:
    """A campaign on one channel."""

    experiment: Experiment
    value: float
    """The channel, as it was asked for: a crossover probability, an Eb/N0 or an SNR."""
    fault_free: FrameCounts
    faults: tuple[FaultCounts, ...]
    """The worst first."""
    hardening: Hardening

    @property
    def classes(self) -> dict[Verdict, int]:
        """How many faults each class has."""
        return {verdict: sum(fault.verdict == verdict for fault in self.faults) for verdict in VERDICTS}

    def to_dict(self) -> dict[str, Any]:
        return {
            "fault_free": self.fault_free.to_dict(),
            "classes": self.classes,
            "faults": [fault.to_dict() for fault in self.faults],
            "hardening": self.hardening.to_dict(),
        }


@dataclass(frozen=True)
class Campaign:
    """What `run_campaign` found, for each channel value in `points`.

    With one channel value, `fault_free`, `faults`, `classes` and `hardening` give that point's results.
    """

    subject: Subject
    """Copy 0, which has the faults."""
    design: Design
    copies: int
    """How many copies of the unit the decoder has."""
    nodes_on_copy: int
    """How many nodes run on copy 0."""
    axis: Axis
    """What the channel values are: crossover probabilities, Eb/N0 or SNR."""
    tolerance: float
    """The most that a harmless fault adds to the frame error rate."""
    points: tuple[CampaignPoint, ...]
    """The results on each channel."""
    notes: tuple[str, ...] = ()
    not_checked: tuple[str, ...] = ()
    """What the counts do not cover."""

    @property
    def gates(self) -> int:
        """Of copy 0. A flip-flop counts as one."""
        return len(self.subject.gates)

    @property
    def _only(self) -> CampaignPoint:
        if len(self.points) > 1:
            raise InputError(f"this campaign has {len(self.points)} channel points: take one of its points")
        return self.points[0]

    @property
    def fault_free(self) -> FrameCounts:
        """The frames and frame errors without a fault."""
        return self._only.fault_free

    @property
    def faults(self) -> tuple[FaultCounts, ...]:
        """The counts and the `verdict` of each fault, the worst first."""
        return self._only.faults

    @property
    def classes(self) -> dict[Verdict, int]:
        """How many faults are `fatal`, `degrading`, `undecided` and `harmless`."""
        return self._only.classes

    @property
    def hardening(self) -> Hardening:
        """The nets to harden, and what that costs."""
        return self._only.hardening

    def to_dict(self) -> dict[str, Any]:
        """One point's keys stand at the top. Several points stand under `points`."""
        first = self.points[0].experiment
        settings = {name: value for name, value in first.to_dict().items() if name not in ("parameter", "decoder")}
        unit = self.subject.unit
        points = [{self.axis: point.value, **point.to_dict()} for point in self.points]
        return {
            "format": FORMAT,
            "format_version": FORMAT_VERSION,
            "version": __version__,
            "unit": unit.name,
            "degree": unit.parameters["degree"],
            "module": self.subject.module,
            "gates": self.gates,
            "copies": self.copies,
            "nodes_on_copy": self.nodes_on_copy,
            **settings,
            "design": self.design.to_dict(),
            "axis": self.axis,
            "confidence": CONFIDENCE,
            "tolerance": self.tolerance,
            "notes": list(self.notes),
            "not_checked": list(self.not_checked),
            **(points[0] if len(points) == 1 else {"points": points}),
        }
