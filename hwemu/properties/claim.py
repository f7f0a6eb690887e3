"""`Claim`: one property of one unit, as a test of a batch of cases."""

import dataclasses
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from hwemu.density.tables import looked_up
from hwemu.design import Design
from hwemu.logic.bits import Bus
from hwemu.logic.planes import Array
from hwemu.properties.subject import Subject
from hwemu.units import Unit
from hwemu.units.circuit import Circuit
from hwemu.units.ports import Port, word_port
from hwemu.units.unit import Corner
from hwemu.units.values import Batch, to_patterns, to_values
from hwemu.words import Encoding

Violations = dict[str, Array]
"""For each output, the cases in which it breaks the claim."""

FAULTS = ("error", "flip")
EDGE = "edge"
"""A part of a case that is no port: which of a node's edges the claim acts on."""


@dataclass(frozen=True)
class Theory:
    """What is expected. Where that is failure, it is because one of `witnesses` is known to fail."""

    expected: bool | None
    witnesses: Sequence[Corner] = ()


HOLDS = Theory(True)
UNKNOWN = Theory(None)


def holds_if(condition: bool) -> Theory:
    return HOLDS if condition else UNKNOWN


def fails_on(*witnesses: Corner) -> Theory:
    return Theory(False, witnesses)


@dataclass(frozen=True)
class Cases(Unit):
    """The ports that a claim ranges over. As a unit without outputs, they get their stimulus as any unit does."""

    name = "cases"
    ports: tuple[Port, ...] = ()

    def declare_inputs(self) -> Iterable[Port]:
        return self.ports

    def declare_outputs(self) -> Iterable[Port]:
        return ()

    def gates(self, circuit: Circuit) -> dict[str, Bus]:
        return {}

    def corners(self) -> Mapping[str, Iterable[Corner]]:
        return {}


@dataclass(frozen=True)
class Claim:
    subject: Subject
    cases: Cases
    judge: Callable[[Batch], Violations]
    complaint: str | Callable[[Batch], str]
    """What is wrong with an output, to follow its name. A function is given the single case."""
    theory: Theory
    admit: Callable[[Batch], Batch] = dict
    """Moves cases into the claim's precondition, and leaves those that meet it as they are."""


def cases_of(ports: Iterable[Port], *, zeta: bool = False, edges: int = 0) -> Cases:
    """The ports, without ζ unless it is asked for, and with a choice among `edges` edges."""
    chosen = [p if zeta or p.kind != "data" else without_zeta(p) for p in ports]
    if edges:
        chosen.append(Port(EDGE, Encoding(max((edges - 1).bit_length(), 1)), values=range(edges)))
    return Cases(ports=tuple(dataclasses.replace(port, live=True) for port in chosen))


def without_zeta(port: Port) -> Port:
    return word_port(port.name, port.encoding, allow_zeta=False) if port.encoding.signed else port


def memoryless(unit: Unit) -> list[Port]:
    """The inputs but for a node's own last messages, which a claim about signs or orders leaves at 0."""
    return [port for port in unit.inputs.values() if port.bus not in ("last_alpha", "last_beta")]


def faultless(unit: Unit) -> list[Port]:
    """The inputs but for errors, their coins, and flips."""
    return [port for port in unit.inputs.values() if port.kind not in FAULTS and port.bus != "coin"]


def never_erasing(unit: Unit) -> dict[str, int]:
    """Stored bits of self-correction under which no α is erased."""
    stored = {"last_sign": 0, "last_erased": 1}
    return {name: stored[port.bus] for name, port in unit.inputs.items() if port.bus in stored}


def moves_zero(design: Design) -> bool:
    """Whether `beta_table` gives a minimum of 0 a magnitude, so that the sign of a zero shows."""
    return looked_up(design.beta_table, 1, 0) != 0


def face_values(ports: Mapping[str, Port], batch: Batch) -> dict[str, Array]:
    """The values of the signed words in a batch. A −0 reads as 0."""
    return {n: to_values(p.encoding, batch[n]) for n, p in ports.items() if n in batch and p.encoding.signed}


def negated(port: Port, patterns: Array) -> Array:
    return to_patterns(port.encoding, -to_values(port.encoding, patterns))


def sign_changes(subject: Subject, batch: Batch) -> Violations:
    """Where faults give an output the opposite sign. A zero agrees with either sign."""
    clean = {port.name: batch[port.name] for port in faultless(subject.unit)}
    noisy, ideal = (face_values(subject.outputs, subject.run(given)) for given in (batch, clean))
    return {name: np.sign(noisy[name]) * np.sign(ideal[name]) < 0 for name in noisy}


def exchanged(columns: Batch, bus: str, edge: Array, degree: int) -> Batch:
    """The columns of a bus, once each case's edge and the next have changed places. Absent ones read as 0."""
    edge = edge.astype(np.int64)
    result = {}
    for j in (j for j in range(degree) if f"{bus}{j}" in columns):
        own = columns[f"{bus}{j}"]
        after, before = (columns.get(f"{bus}{(j + step) % degree}", 0 * own) for step in (1, -1))
        result[f"{bus}{j}"] = np.where(edge == j, after, np.where((edge + 1) % degree == j, before, own))
    return result


def exchange_changes(subject: Subject, batch: Batch, given: Sequence[str], taken: Sequence[str]) -> Violations:
    """Where exchanging the inputs on an edge and the next does more than exchange their outputs.

    `given` and `taken` name the buses. The second evaluation takes its operands in port order.
    """
    degree = subject.unit.parameters["degree"]
    other = {name: column for name, column in batch.items() if column.ndim == 1}
    for bus in given:
        other |= exchanged(batch, bus, batch[EDGE], degree)
    first = face_values(subject.outputs, subject.run(batch))
    second = face_values(subject.outputs, subject.run(other))
    known = {name: np.ones(len(column), bool) for name, column in second.items()}  # RTL may lack an edge's output
    for bus in taken:
        second |= exchanged(second, bus, batch[EDGE], degree)
        known |= exchanged(known, bus, batch[EDGE], degree)
    return {name: (known[name] != 0) & (first[name] != second[name]) for name in first}


def exchange_complaint(bus: str, degree: int) -> Callable[[Batch], str]:
    def complaint(case: Batch) -> str:
        edge = int(case[EDGE][0])
        return f"depends on the order: see {bus}{edge} and {bus}{(edge + 1) % degree} exchanged"

    return complaint
