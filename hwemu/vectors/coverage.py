"""How good a vector set is: the single stuck-at faults of the unit's netlist that it detects."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from hwemu.errors import InputError
from hwemu.logic.faults.simulation import FaultSimulator
from hwemu.logic.planes import Array
from hwemu.units.unit import Unit
from hwemu.vectors.detection import StuckAt, all_faults, detections, settle, slices

MAX_NETS = 40_000


@dataclass(frozen=True)
class StuckAtCoverage:
    """A fault is written NET=0 or NET=1, as `hwemu explain --fault` takes it."""

    detected: int
    undetectable: tuple[str, ...]
    """Proved: no legal input exposes these."""
    missed: tuple[str, ...]
    """Some legal input exposes these, but none of the set does."""
    undecided: tuple[str, ...]
    """The set does not expose these, and the search for an input that does gave up."""

    @property
    def faults(self) -> int:
        return self.detected + len(self.undetectable) + len(self.missed) + len(self.undecided)

    @property
    def coverage(self) -> float:
        """The share detected, of the faults that are not proved undetectable."""
        return self.detected / detectable if (detectable := self.faults - len(self.undetectable)) else 1.0

    def to_dict(self) -> dict[str, Any]:
        lists = {name: list(getattr(self, name)) for name in ("undetectable", "missed", "undecided")}
        return {"faults": self.faults, "detected": self.detected, "coverage": self.coverage, **lists}

    def __str__(self) -> str:
        text = (
            f"detects {self.detected} of {self.faults} single stuck-at faults; "
            f"{len(self.undetectable)} proved undetectable, {len(self.missed)} missed"
        )
        return text + (f", {len(self.undecided)} neither detected nor proved undetectable" if self.undecided else "")


def stuck_at_coverage(unit: Unit, batches: Iterable[Mapping[str, Array]]) -> StuckAtCoverage:
    """Count the single stuck-at faults of a unit that some vectors detect.

    It simulates a stuck-at 0 and a stuck-at 1 on every input and gate output. For each fault that is left, a SAT solver
    says whether any vector could detect it.

    Args:
        unit: The unit.
        batches: The vectors. Each batch maps every input port to an array of bit patterns.

    Returns:
        The number of faults `detected`, and the names of the others.

    Raises:
        InputError: The unit has too many nets.

    >>> from hwemu import Xor
    >>> from hwemu.vectors.stimulus import sampled
    >>> print(stuck_at_coverage(Xor(), sampled(Xor(), 1, seed=0)))
    detects 3 of 6 single stuck-at faults; 0 proved undetectable, 3 missed
    """
    netlist = unit.netlist()
    if len(netlist.gates) > MAX_NETS:
        raise InputError(f"{unit} has {len(netlist.gates)} nets, and stuck-at coverage takes at most {MAX_NETS}")
    simulator = FaultSimulator(netlist)
    left = faults = all_faults(simulator)
    for batch in slices(batches, simulator.batch_rows):
        found = detections(unit, simulator, batch, left)
        left = [fault for fault in left if fault not in found]
    tests, undetectable = settle(unit, simulator, left)

    def named(some: Iterable[StuckAt]) -> tuple[str, ...]:
        return tuple(f"{netlist.names[net]}={value}" for net, value in sorted(some))

    undecided = set(left) - set(tests) - set(undetectable)
    return StuckAtCoverage(len(faults) - len(left), named(undetectable), named(tests), named(undecided))
