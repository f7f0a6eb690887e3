"""Properties of a layered row. They are all stated without faults, and with no α erased."""

from collections.abc import Iterable

import numpy as np

from hwemu.density.coverage import why_not_symmetric
from hwemu.logic.planes import Array
from hwemu.properties.claim import (
    EDGE,
    HOLDS,
    Cases,
    Claim,
    Violations,
    cases_of,
    exchange_changes,
    exchange_complaint,
    face_values,
    holds_if,
    moves_zero,
    negated,
    never_erasing,
)
from hwemu.properties.subject import Subject
from hwemu.units.values import Batch

_INPUTS = ("posterior", "beta")
_OUTPUTS = ("new_posterior", "new_beta")


def conserves(subject: Subject) -> Claim:
    """Where no sum overflows, a posterior changes by just as much as its β does."""
    unit = subject.unit
    edges = [j for j in _edges(subject) if all(f"{bus}{j}" in subject.outputs for bus in _OUTPUTS)]
    subject.require(*(f"{bus}{edges[0] if edges else 0}" for bus in _OUTPUTS))
    largest = unit.design.encoding("posterior").largest
    largest_beta = unit.design.encoding("beta").largest

    def judge(batch: Batch) -> Violations:
        values = face_values(unit.inputs, batch) | face_values(subject.outputs, subject.run(_filled(subject, batch)))
        violations = {}
        for j in edges:
            difference = values[f"posterior{j}"] - values[f"beta{j}"]
            new_beta = values[f"new_beta{j}"]
            # A β of ζ may be normalized on its way to the adder.
            fits = (abs(difference) <= largest) & (abs(difference + new_beta) <= largest) & (new_beta >= -largest_beta)
            violations[f"new_posterior{j}"] = fits & (values[f"new_posterior{j}"] != difference + new_beta)
        return violations

    return Claim(subject, _cases(subject), judge, "is not the posterior less its old beta and plus its new one", HOLDS)


def extrinsic(subject: Subject) -> Claim:
    """A new β does not depend on the posterior or on the old β of its own edge."""
    unit = subject.unit
    names = {f"new_beta{j}": j for j in _edges(subject) if f"new_beta{j}" in subject.outputs}
    subject.require(next(iter(names), "new_beta0"))

    def judge(batch: Batch) -> Violations:
        cleared = {f"{bus}{j}": batch[f"{bus}{j}"] * (batch[EDGE] != j) for bus in _INPUTS for j in _edges(subject)}
        first = face_values(subject.outputs, subject.run(_filled(subject, batch)))
        second = face_values(subject.outputs, subject.run(_filled(subject, batch | cleared)))
        return {name: (batch[EDGE] == j) & (first[name] != second[name]) for name, j in names.items()}

    skips_ties = (unit.design.cn, unit.design.second_minimum) == ("min1min2", "distinct")
    complaint = "changes when the inputs of its own edge are set to 0"
    return Claim(subject, _cases(subject, with_edge=True), judge, complaint, holds_if(not skips_ties))


def sign_symmetric(subject: Subject) -> Claim:
    """Negating the inputs of two edges, as another codeword would, negates their outputs and no others."""
    unit = subject.unit
    design = unit.design
    degree = unit.parameters["degree"]

    def mirrored(batch: Batch, name: str) -> Array:
        """The cases in which a port is on one of the two edges. At degree 1 there is none."""
        j = int(name.removeprefix({**unit.inputs, **unit.outputs}[name].bus))
        edge = batch[EDGE].astype(np.int64)
        return np.asarray((edge == j) ^ ((edge + 1) % degree == j))

    def judge(batch: Batch) -> Violations:
        other = {
            name: np.where(mirrored(batch, name), negated(unit.inputs[name], batch[name]), batch[name])
            for name in _names(subject, _INPUTS)
        }
        first = face_values(subject.outputs, subject.run(_filled(subject, batch)))
        second = face_values(subject.outputs, subject.run(_filled(subject, other)))
        return {name: np.where(mirrored(batch, name), -value, value) != second[name] for name, value in first.items()}

    def complaint(case: Batch) -> str:
        edge = int(case[EDGE][0])
        return f"breaks the rule that negating edges {edge} and {(edge + 1) % degree} negates only their outputs"

    # A +0 is its own negation. That is harmless for as long as it gives the other edges a β of 0.
    shows_zeros = (design.cn, design.second_minimum) == ("min1min2", "distinct") or moves_zero(design)
    quiet = design.replace(pa=0, zero_sign="coin", rounding="nearest", channel_overflow="saturate")
    theory = holds_if(not shows_zeros and not why_not_symmetric(quiet))
    return Claim(subject, _cases(subject, with_edge=True), judge, complaint, theory)


def order_independent(subject: Subject) -> Claim:
    """Exchanging the inputs of two edges exchanges their outputs and changes nothing else."""

    def judge(batch: Batch) -> Violations:
        return exchange_changes(subject, _filled(subject, batch), given=_INPUTS, taken=_OUTPUTS)

    complaint = exchange_complaint("posterior", subject.unit.parameters["degree"])
    return Claim(subject, _cases(subject, with_edge=True), judge, complaint, HOLDS)


def _edges(subject: Subject) -> range:
    return range(subject.unit.parameters["degree"])


def _names(subject: Subject, buses: Iterable[str]) -> list[str]:
    return [f"{bus}{j}" for bus in buses for j in _edges(subject)]


def _cases(subject: Subject, *, with_edge: bool = False) -> Cases:
    ports = (subject.unit.inputs[name] for name in _names(subject, _INPUTS))
    return cases_of(ports, edges=len(_edges(subject)) if with_edge else 0)


def _filled(subject: Subject, batch: Batch) -> Batch:
    """With stored bits under which self-correction erases nothing."""
    count = len(batch["posterior0"])
    return batch | {name: np.full(count, bit, np.uint8) for name, bit in never_erasing(subject.unit).items()}
