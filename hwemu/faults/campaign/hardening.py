"""Which nets to make fail-proof, and what that costs. A hardened net has neither of its faults."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

from hwemu.faults.campaign.counts import VERDICTS, FaultCounts, Verdict


class HardenedNet(NamedTuple):
    worst: FaultCounts
    """The net's worst fault."""
    extra_gates: float
    """In one copy, for this net and all before it."""
    harm_removed: float
    """The share of the frames lost over all faults that is due to this net and to all before it."""


class Plan(NamedTuple):
    """The nets that have a fault of this class, or of a worse one."""

    removes: Verdict
    nets: int
    inputs: int
    """How many of the nets are input pins. Each is priced as a gate, for its buffer."""
    extra_gates: float
    """In one copy."""
    harm_removed: float
    worst_left: FaultCounts | None


@dataclass(frozen=True)
class Hardening:
    nets: tuple[HardenedNet, ...]
    """Every net that has a fault not found harmless, the most urgent first."""
    plans: tuple[Plan, ...]
    """One for each class that occurs, but harmless. Each takes the first so many of `nets`."""
    cost: float
    """The extra gates for one net."""

    @classmethod
    def of(cls, faults: Sequence[FaultCounts], cost: float) -> Self:
        """From faults that are sorted with the worst first."""
        by_net: dict[str, list[FaultCounts]] = {}
        for fault in faults:
            by_net.setdefault(fault.net, []).append(fault)
        harm = {net: sum(fault.harm for fault in own) for net, own in by_net.items()}
        total = sum(harm.values()) or 1.0
        unsafe = [own[0] for own in by_net.values() if own[0].verdict != "harmless"]
        unsafe.sort(key=lambda worst: (VERDICTS.index(worst.verdict), -harm[worst.net]))
        removed = itertools.accumulate(harm[worst.net] for worst in unsafe)
        nets = [
            HardenedNet(worst, cost * count, min(share / total, 1.0))
            for count, (worst, share) in enumerate(zip(unsafe, removed), 1)
        ]
        plans = []
        for verdict, last in {net.worst.verdict: place for place, net in enumerate(nets)}.items():
            taken = {net.worst.net: net.worst.gate for net in nets[: last + 1]}
            inputs = list(taken.values()).count("input")
            left = next((fault for fault in faults if fault.net not in taken), None)
            plans.append(Plan(verdict, len(taken), inputs, nets[last].extra_gates, nets[last].harm_removed, left))
        return cls(tuple(nets), tuple(plans), cost)

    def to_dict(self) -> dict[str, Any]:
        nets = [
            {"net": worst.net, "gate": worst.gate, "place": worst.place, "class": worst.verdict}
            | {"extra_gates": extra_gates, "harm_removed": harm_removed}
            for worst, extra_gates, harm_removed in self.nets
        ]
        plans = [plan._asdict() | {"worst_left": plan.worst_left and plan.worst_left.fault} for plan in self.plans]
        return {"cost": self.cost, "plans": plans, "nets": nets}
