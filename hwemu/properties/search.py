"""Looks for a case that breaks a claim: all of them if they are few, otherwise corners, Hypothesis and random ones."""

import dataclasses
import itertools
import math
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from hwemu.logic.planes import Array
from hwemu.properties import strategies
from hwemu.properties.budget import Budget
from hwemu.properties.claim import EDGE, FAULTS, Cases, Claim
from hwemu.properties.driver import find
from hwemu.properties.results import Counterexample, PropertyResult
from hwemu.properties.shrinking import cost, plainest, shrink
from hwemu.properties.subject import Call, NotApplicable
from hwemu.units.noise import Streams
from hwemu.units.rtl.legal import with_ties
from hwemu.units.unit import Corner
from hwemu.units.values import Batch, take_rows
from hwemu.vectors.stimulus import MAX_VECTORS, batch_of, batch_rows, corner_rows, exhaustive, random_batch
from hwemu.words import is_negative_zero

# The next three are numbers of cases, at an effort of 1.
_EXHAUSTED = 1 << 21
_RANDOM = 1 << 18
_EXAMPLES = 40
_ALWAYS_EXHAUSTED = 1 << 12
_TABLE_CASES = 1 << 17  # all that the largest injection table has: theory gives no witness for a table
_FLAKY = "this vector failed once and then passed, so the outputs depend on earlier vectors"


def check(name: str, claim: Claim, budget: Budget) -> PropertyResult:
    search = _Search(claim, budget)
    ports = claim.cases.inputs.values()
    least = _TABLE_CASES if claim.theory.expected is False and not claim.theory.witnesses else _ALWAYS_EXHAUSTED
    limit = min(budget.vectors(_EXHAUSTED, least), MAX_VECTORS)
    small = math.fsum(math.log(port.size) for port in ports) <= math.log(limit)
    case = search.everything() if small else search.sample()
    if case and not small:
        case = search.shrunk(case)
    if not search.tried:
        raise NotApplicable("no case of it has the values that the port map ties")
    counterexample = _counterexample(claim, case) if case else None
    expected = claim.theory.expected
    subject = claim.subject
    if expected is False and (subject.tied or len(subject.outputs) < len(subject.unit.outputs)):
        expected = None  # the witness may need a port that the RTL lacks
    return PropertyResult(name, not case, expected, search.tried, small, counterexample)


def follow_up(result: PropertyResult, claim: Claim, budget: Budget, failure: Call) -> PropertyResult:
    """The result once the RTL is known to have broken the claim, on a vector that some other property gave it."""
    search = _Search(claim, budget)
    if search.first([failure.inputs]):
        counterexample = _counterexample(claim, search.shrunk(failure.inputs))
    else:
        counterexample = claim.subject.counterexample(_FLAKY, [failure])
    return dataclasses.replace(result, holds=False, counterexample=counterexample)


class _Search:
    def __init__(self, claim: Claim, budget: Budget) -> None:
        self._claim = claim
        self._budget = budget
        self._cases = claim.cases
        self.tried = 0

    def everything(self) -> Batch | None:
        """The plainest of all the cases that fail."""
        ports = self._cases.inputs
        failures = []
        for batch in exhaustive(self._cases):
            moved = [(c != batch[name]).reshape(len(c), -1).any(axis=1) for name, c in self._admit(batch).items()]
            admitted = np.flatnonzero(~np.logical_or.reduce(moved))
            if len(admitted) and (case := self.first([take_rows(batch, admitted)])):
                failures.append(case)
        return min(failures, key=lambda case: int(cost(ports, case)[0]), default=None)

    def sample(self) -> Batch | None:
        count = self._budget.vectors(_RANDOM)
        corners = itertools.islice(filter(self._legal, corner_rows(self._claim.subject.unit)), count)
        return (
            self.first(self._batches(self._claim.theory.witnesses))
            or self.first(self._batches(corners))
            or self._driven()
            or self.first(self._random(count))
        )

    def first(self, batches: Iterable[Batch]) -> Batch | None:
        """The plainest failure of the first batch that has any."""
        for batch in map(self._admit, batches):
            failing = self._fails(batch)
            self.tried += len(failing)
            if failing.any():
                return plainest(self._cases.inputs, batch, failing)
        return None

    def shrunk(self, case: Batch) -> Batch:
        full = dataclasses.replace(self._budget, effort=1)
        rows = min(full.vectors(1 << 15, 64), 1024)
        return shrink(self._cases.inputs, case, self._admit, self._fails, rows, full.rounds(400, 16))

    def _driven(self) -> Batch | None:
        def fails(row: dict[str, Any]) -> bool:
            return self.first(self._batches([row])) is not None

        budget = self._budget
        row = find(strategies.inputs(self._cases), fails, budget.rounds(_EXAMPLES), budget.seed, shrinks=200)
        return None if row is None else self._admit(next(self._batches([row])))

    def _random(self, count: int) -> Iterator[Batch]:
        """With about one fault in each case, then a few, then many."""
        streams = Streams(self._budget.seed)
        ports = self._cases.ports
        faults = max(sum(port.kind in FAULTS for port in ports), 2)
        rows = min(batch_rows(self._cases), -(-count // 3))
        for start, rate in zip(range(0, count, rows), itertools.cycle((1 / faults, min(4 / faults, 0.75), 0.5))):
            struck = [dataclasses.replace(p, rate=rate, weights=()) if p.kind in FAULTS else p for p in ports]
            yield random_batch(Cases(ports=tuple(struck)), streams, min(rows, count - start))

    def _batches(self, rows: Iterable[Corner]) -> Iterator[Batch]:
        rows = iter(rows)
        while some := list(itertools.islice(rows, batch_rows(self._cases))):
            yield batch_of(self._cases, some)

    def _legal(self, row: Corner) -> bool:
        """A unit's corners may hold a ζ, which the claim may not range over."""
        words = ((self._cases.inputs[name], value) for name, value in row.items() if name in self._cases.inputs)
        return all(
            port.negative_zero if is_negative_zero(value) else value >= port.values[0]
            for port, value in words
            if port.kind == "data"
        )

    def _admit(self, batch: Batch) -> Batch:
        if EDGE in batch:
            batch = batch | {EDGE: batch[EDGE] % self._cases.inputs[EDGE].size}
        return self._claim.admit(with_ties(batch, self._claim.subject.tied))

    def _fails(self, batch: Batch) -> Array:
        nowhere = np.zeros(len(next(iter(batch.values()))), bool)
        return np.asarray(np.logical_or.reduce([nowhere, *self._claim.judge(batch).values()]))


def _counterexample(claim: Claim, case: Batch) -> Counterexample:
    with claim.subject.recording() as calls:
        broken = [name for name, failing in claim.judge(case).items() if failing[0]]
    if not broken:
        return claim.subject.counterexample(_FLAKY, calls)
    complaint = claim.complaint if isinstance(claim.complaint, str) else claim.complaint(case)
    return claim.subject.counterexample(f"{broken[0]} {complaint}", calls)
