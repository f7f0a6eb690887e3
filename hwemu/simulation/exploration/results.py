"""What an exploration gives: a `Candidate` for each design, the Pareto front, and the choice."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

from hwemu._version import __version__
from hwemu.codes import Code
from hwemu.design import Design
from hwemu.simulation.exploration.cost import Cost
from hwemu.simulation.exploration.crossing import Crossing
from hwemu.simulation.exploration.search import Goal
from hwemu.simulation.intervals import CONFIDENCE

FORMAT = "hwemu exploration"
FORMAT_VERSION = 1

Minimize = Literal["gates", "memory"]
ScaleRule = Literal["best", "default", "given", "varied"]


@dataclass(frozen=True, eq=False)
class Candidate:
    """One combination of the varied options, and what is known of it."""

    options: Mapping[str, Any]
    """The values of the varied options."""
    design: Design | None = None
    """With the scale that it ran at as its `channel_scale`. None if it is invalid."""
    cost: Cost | None = None
    crossing: Crossing | None = None
    baseline: Crossing | None = None
    """Of floating-point belief propagation, with this design's schedule, iterations and stop."""
    error: str | None = None
    """Why it is invalid."""
    pruned: str | None = None
    """Why it was not searched."""
    no_theory: str | None = None
    """Why density evolution could not judge it."""

    @property
    def status(self) -> str:
        """`reached`, `below-range`, `not-reached`, `pruned`, `invalid`, or in an interrupted run `unfinished`."""
        if self.crossing:
            return self.crossing.status
        return "invalid" if self.error else "pruned" if self.pruned else "unfinished"

    @property
    def reason(self) -> str | None:
        """Why it has no Eb/N0."""
        return self.crossing.reason if self.crossing else self.error or self.pruned

    @property
    def scale(self) -> float | None:
        """The quantizer's. None if it was to be searched for, and that was not done."""
        return self.design.channel_scale if self.design else self.options.get("channel_scale")

    @property
    def gates(self) -> int | None:
        """The gates of a decoder that has a unit for each node of the code."""
        return self.cost.gates if self.cost else None

    @property
    def memory_bits(self) -> int | None:
        return self.cost.memory_bits if self.cost else None

    @property
    def ebn0(self) -> float | None:
        """The Eb/N0 in dB at which it reaches the target. None unless its status is `reached`."""
        return self.crossing.ebn0 if self.crossing else None

    @property
    def ebn0_interval(self) -> tuple[float | None, float | None]:
        """At 95% confidence. An end that lies outside the range is None."""
        return (self.crossing.low, self.crossing.high) if self.crossing else (None, None)

    @cached_property
    def enough_ebn0(self) -> float | None:
        """The least Eb/N0 known to meet the target: `ebn0`, or the lower end of the range if it is met there."""
        return self.crossing.points[0].value if self.crossing and self.status == "below-range" else self.ebn0

    @property
    def loss(self) -> float | None:
        """How much more Eb/N0 it needs than the baseline, in dB."""
        if self.ebn0 is None or self.baseline is None or self.baseline.ebn0 is None:
            return None
        return self.ebn0 - self.baseline.ebn0

    @property
    def loss_interval(self) -> tuple[float | None, float | None]:
        """The two intervals' half-widths are added in quadrature."""
        if self.loss is None or self.baseline is None:
            return None, None
        low, high = self.ebn0_interval
        down = _quadrature(self.ebn0, low, self.baseline.ebn0, self.baseline.high)
        up = _quadrature(self.ebn0, high, self.baseline.ebn0, self.baseline.low)
        return None if down is None else self.loss - down, None if up is None else self.loss + up

    def to_dict(self) -> dict[str, Any]:
        cost = self.cost
        found: dict[str, Any] = {
            "options": {name: _plain(value) for name, value in self.options.items()},
            "status": self.status,
            "reason": self.reason,
            "gates": self.gates,
            "memory_bits": self.memory_bits,
            "protection_bits": cost.protection_bits if cost else None,
            "scale": self.scale,
            "ebn0": self.ebn0,
        }
        found["ebn0_low"], found["ebn0_high"] = self.ebn0_interval
        found["loss"] = self.loss
        found["loss_low"], found["loss_high"] = self.loss_interval
        return found | {
            "design": self.design.to_dict() if self.design else found["options"],
            "nodes": [node._asdict() for node in cost.nodes] if cost else [],
            "memories": [memory._asdict() for memory in cost.memories] if cost else [],
            "points": self.crossing.points_dict() if self.crossing else [],
            "no_theory": self.no_theory,
        }


def _quadrature(
    first: float | None, first_end: float | None, second: float | None, second_end: float | None
) -> float | None:
    if first is None or first_end is None or second is None or second_end is None:
        return None
    return math.hypot(first_end - first, second_end - second)


def _plain(value: Any) -> Any:
    """An option's value, as JSON holds it."""
    if isinstance(value, tuple):
        return list(value)
    return value if value is None or isinstance(value, int | float | str) else str(value)


@dataclass(frozen=True, eq=False)
class Exploration:
    """What `explore` found. `designs` holds every combination in order, with the last option varying fastest."""

    code: Code
    goal: Goal
    designs: tuple[Candidate, ...]
    scale_rule: ScaleRule
    minimize: Minimize
    max_loss: float | None
    protection_cost: float
    count_bits: str
    seed: int
    finished: bool
    """False if the run was interrupted."""

    @cached_property
    def pareto(self) -> tuple[Candidate, ...]:
        """The designs that meet the target and are not dominated.

        One design dominates another if it is no worse in gates, memory and Eb/N0, and better in one of them.
        """
        figures = {candidate: _figures(candidate) for candidate in self.designs if candidate.enough_ebn0 is not None}
        return tuple(
            candidate
            for candidate, own in figures.items()
            if not any(other != own and all(map(float.__le__, other, own)) for other in figures.values())
        )

    @cached_property
    def chosen(self) -> Candidate | None:
        """The cheapest design that meets the target in the range and within `max_loss`, once the run is finished."""

        def price(candidate: Candidate) -> tuple[float, ...]:
            gates, memory, ebn0 = _figures(candidate)
            costs = (gates, memory) if self.minimize == "gates" else (memory, gates)
            # Designs that meet the target at the lower end of the range differ only in their error rates there.
            return *costs, ebn0, candidate.crossing.points[0].fer if candidate.crossing else 1.0

        return min(filter(self._qualifies, self.designs), key=price, default=None) if self.finished else None

    def _qualifies(self, candidate: Candidate) -> bool:
        if candidate.enough_ebn0 is None or self.max_loss is None:
            return candidate.enough_ebn0 is not None
        baseline = candidate.baseline.ebn0 if candidate.baseline else None
        return baseline is not None and candidate.enough_ebn0 - baseline <= self.max_loss

    @property
    def baselines(self) -> list[Crossing]:
        """One for each schedule, limit on iterations and stop among the designs."""
        return list({id(one.baseline): one.baseline for one in self.designs if one.baseline}.values())

    def to_dict(self) -> dict[str, Any]:
        """The same for every run of one command. `chosen` is an index into `designs`."""
        return {
            "format": FORMAT,
            "format_version": FORMAT_VERSION,
            "version": __version__,
            "code": {**self.code.to_dict(), "k": self.code.k},
            "vary": list(self.designs[0].options),
            "target_fer": self.goal.target,
            "ebn0_range": [self.goal.grid[0], self.goal.grid[-1]],
            "stop": vars(self.goal.stop),
            "confidence": CONFIDENCE,
            "count_bits": self.count_bits,
            "seed": self.seed,
            "scale_rule": self.scale_rule,
            "protection_cost": self.protection_cost,
            "minimize": self.minimize,
            "max_loss": self.max_loss,
            "finished": self.finished,
            "chosen": self.designs.index(self.chosen) if self.chosen else None,
            "baselines": [_baseline_dict(baseline) for baseline in self.baselines],
            "designs": [{"pareto": one in self.pareto, **one.to_dict()} for one in self.designs],
        }


def _figures(candidate: Candidate) -> tuple[float, float, float]:
    assert candidate.cost and candidate.enough_ebn0 is not None
    return float(candidate.cost.gates), float(candidate.cost.memory_bits), candidate.enough_ebn0


def _baseline_dict(baseline: Crossing) -> dict[str, Any]:
    experiment = baseline.points[0].experiment
    return {
        **{name: getattr(experiment, name) for name in ("decoder", "schedule", "iterations", "early_stop")},
        "status": baseline.status,
        "reason": baseline.reason,
        "ebn0": baseline.ebn0,
        "ebn0_low": baseline.low,
        "ebn0_high": baseline.high,
        "points": baseline.points_dict(),
    }
