"""Compares a log of a unit's inputs and outputs with the model."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hwemu.cosim.logs.clues import Clues
from hwemu.cosim.logs.log import Block, Log
from hwemu.cosim.mismatch import MOST_SHOWN, Mismatch, mismatch_at
from hwemu.design import Design
from hwemu.errors import RtlFailure
from hwemu.units import Unit


@dataclass(frozen=True)
class CheckResult:
    """What `check_log` found. `passed` is the verdict."""

    unit: Unit
    rows: int
    """How many rows were compared."""
    mismatches: int
    """How many rows have a wrong output, or one that is x or z."""
    outputs: Sequence[str]
    """The outputs that were compared."""
    first_mismatches: Sequence[Mismatch]
    """At most 20. The index of each is its line, or its time in a waveform."""
    in_common: Sequence[str]
    """What is true of every mismatch."""
    notes: Sequence[str] = ()
    """What was assumed or left out in reading the log."""
    failure: str | None = None
    """How a waveform shows the RTL to break its protocol. The rows end there."""

    @property
    def passed(self) -> bool:
        """Whether every row matches, and the RTL kept to its protocol."""
        return self.mismatches == 0 and self.failure is None

    def to_dict(self) -> dict[str, Any]:
        """The result as `hwemu check --json` prints it."""
        return {
            "unit": self.unit.name,
            "parameters": self.unit.parameters,
            "passed": self.passed,
            "rows": self.rows,
            "mismatches": self.mismatches,
            "outputs": list(self.outputs),
            "first_mismatches": [mismatch.to_dict(self.unit) for mismatch in self.first_mismatches],
            "in_common": list(self.in_common),
            "notes": list(self.notes),
            "failure": self.failure,
        }


def check_log(log: Log, design: Design | None = None, **parameters: Any) -> CheckResult:
    """Compare every row of a log with the gates of a design. A text log takes constant memory.

    Args:
        log: What the test bench printed, or its waveform.
        design: The hardware. By default, `Design()`.
        **parameters: The unit's own, such as the quantizer's `scale`. A node's degree comes from the columns.

    Returns:
        The verdict, the first mismatches, and what all mismatches have in common.

    Raises:
        InputError: The log lacks a port that is needed, or a row cannot be read or has an illegal input.

    ```python
    result = check_log(Log("cn.log", "cn"), Design(bits=5, zeta="keep"))
    assert result.passed, result.in_common
    ```
    """
    unit = log.unit(Design() if design is None else design, **parameters)
    log.require_outputs(unit)
    failures = []

    def blocks() -> Iterator[Block]:
        try:
            yield from log.batches(unit)
        except RtlFailure as failure:
            failures.append(str(failure))

    result = check_blocks(unit, blocks())
    return replace(result, notes=log.notes(unit), failure=failures[0] if failures else None)


def check_blocks(unit: Unit, blocks: Iterable[Block]) -> CheckResult:
    rows = 0
    mismatches = 0
    clues = Clues(unit)
    first: list[Mismatch] = []
    outputs: list[str] = []
    for block in blocks:
        expected = unit.evaluate(block.inputs)
        outputs = list(block.outputs)
        wrong = {name: (got != expected[name]) | block.unknown.get(name, False) for name, got in block.outputs.items()}
        found = np.flatnonzero(np.logical_or.reduce(list(wrong.values())))
        if len(found) and len(first) < MOST_SHOWN:
            quiet = np.zeros(len(block.lines), np.int64)
            masks = {n: quiet + block.unknown.get(n, 0) * ((1 << unit.outputs[n].width) - 1) for n in outputs}
            first += (
                mismatch_at(unit, row, int(block.lines[row]), block.inputs, expected, block.outputs, masks)
                for row in found[: MOST_SHOWN - len(first)]
            )
        clues.add(block, expected, wrong, found)
        rows += len(block.lines)
        mismatches += len(found)
    return CheckResult(unit, rows, mismatches, outputs, first, clues.sentences())
