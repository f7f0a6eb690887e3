"""What a verification returns."""

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from hwemu.design import Design

Shown = int | str | list[int]
"""A port's value: a number, an order, "-0", or bits with an x among them."""


@dataclass(frozen=True)
class Evaluation:
    """One vector, and what came of it. Noise ports that are quiet are left out."""

    unit: str
    source: str
    """"model" or "rtl"."""
    inputs: Mapping[str, Shown]
    outputs: Mapping[str, Shown]
    command: str
    """The `hwemu explain` line that replays it on the model."""


@dataclass(frozen=True)
class Counterexample(Evaluation):
    """The vector on which a property fails, with a `message` on how, and any vectors that it was compared with."""

    message: str
    compared_with: tuple[Evaluation, ...] = ()


@dataclass(frozen=True)
class PropertyResult:
    """Whether one property `holds`, and whether theory `expected` that."""

    name: str
    holds: bool
    expected: bool | None
    """What theory says of this design, if it says anything."""
    cases: int
    """How many cases were tried."""
    exhausted: bool
    """Whether those were all the cases that there are."""
    counterexample: Counterexample | None = None
    notes: tuple[str, ...] = ()

    @property
    def ok(self) -> bool:
        """Outcome and theory do not differ."""
        return self.expected in (None, self.holds)


def merged(results: Sequence[PropertyResult], notes: Sequence[str]) -> PropertyResult:
    """One property's results on several units as one. The verdict is that of the unit with most to tell."""
    telling = min(results, key=lambda result: (result.ok, result.holds, result.holds == (result.expected is True)))
    return dataclasses.replace(
        telling,
        cases=sum(result.cases for result in results),
        exhausted=all(result.exhausted for result in results),
        notes=(*telling.notes, *notes),
    )


@dataclass(frozen=True)
class Verification:
    """What `verify` found. `passed` is the verdict. Index it by a property's name for that property's result."""

    design: Design
    units: tuple[str, ...]
    seed: int
    effort: float
    properties: tuple[PropertyResult, ...]
    skipped: Mapping[str, str] = field(default_factory=dict)
    """Why a property could not be checked."""
    simulator: str | None = None
    """The one that ran the RTL."""
    unchecked: tuple[str, ...] = ()
    """Outputs that the port map leaves out."""
    not_checked: tuple[str, ...] = ()
    """All else of the RTL that the verdict does not cover."""
    notes: tuple[str, ...] = ()
    """How the RTL was read and run, such as a change of simulator."""

    @property
    def passed(self) -> bool:
        """Some property was checked, and no outcome differs from theory."""
        return bool(self.properties) and all(result.ok for result in self.properties)

    def __getitem__(self, name: str) -> PropertyResult:
        return {result.name: result for result in self.properties}[name]

    def to_dict(self) -> dict[str, Any]:
        return {
            "passed": self.passed,
            "design": self.design.to_dict(),
            "units": list(self.units),
            "seed": self.seed,
            "effort": self.effort,
            "properties": [dataclasses.asdict(result) | {"ok": result.ok} for result in self.properties],
            "skipped": dict(self.skipped),
            "simulator": self.simulator,
            "unchecked": list(self.unchecked),
            "not_checked": list(self.not_checked),
            "notes": list(self.notes),
        }
