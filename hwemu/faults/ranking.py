"""Every net tried in turn, and ranked by the harm that its fault does."""

import collections
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from hwemu.faults.clocked.harm import clocked_harm
from hwemu.faults.effort import Effort, method_dict
from hwemu.faults.harm import HARMS, Example, measure_harm, shown_inputs
from hwemu.faults.inputs import Inputs
from hwemu.faults.joint import Interval, Sample
from hwemu.faults.subject import NetFault, Subject
from hwemu.logic.faults.simulation import patterns_on
from hwemu.logic.planes import Array, to_planes
from hwemu.units.ports import Port
from hwemu.vectors.detection import settle

NET_FAULTS = ("stuck-at", "flip")


@dataclass(frozen=True)
class RankedFault:
    """The three kinds of harm are averages over the outputs."""

    fault: str
    """NET=0, NET=1 or NET=flip."""
    net: str
    gate: str
    error_probability: float
    sign_error_probability: float
    mean_absolute_error: float
    example: Example
    """If the harm is 0, this is a legal input that the distribution or the sample lacks."""
    intervals: Mapping[str, Interval] | None
    place: str | None = None
    """The `file:line` of a net of a user's module."""
    handshake_error_probability: float | None = None
    """That a strobe is wrong, in a module that has some. That is an error in every output."""

    def harm(self, kind: str) -> float:
        return (self.error_probability, self.sign_error_probability, self.mean_absolute_error)[HARMS.index(kind)]

    def to_dict(self) -> dict[str, Any]:
        fields = {name: value for name, value in vars(self).items() if value is not None}
        return fields | {"example": {name: value for name, value in vars(self.example).items() if value is not None}}


class Line(NamedTuple):
    """The faults on one line of a user's source."""

    place: str
    faults: int
    share: float
    """Of the harm of all faults that have a line."""
    worst: str


@dataclass(frozen=True)
class Ranking:
    kind: str
    harm: str
    faults: tuple[RankedFault, ...]
    """The most harmful first."""
    undetectable: tuple[str, ...]
    """Proved: no legal input exposes these."""
    undecided: tuple[str, ...]
    """No input was found for these, and no proof that there is none."""
    sample: Sample | None

    @property
    def lines(self) -> list[Line]:
        """The most harmful first."""
        by_place = collections.defaultdict(list)
        for fault in self.faults:
            if fault.place:
                by_place[fault.place].append(fault)
        harms = {place: sum(fault.harm(self.harm) for fault in faults) for place, faults in by_place.items()}
        total = sum(harms.values()) or 1.0
        return [
            Line(place, len(by_place[place]), harms[place] / total, by_place[place][0].fault)
            for place in sorted(harms, key=lambda place: -round(harms[place], 12))
        ]

    def to_dict(self) -> dict[str, Any]:
        return {
            "kind": self.kind,
            "harm": self.harm,
            **method_dict(self.sample),
            "ranking": [fault.to_dict() for fault in self.faults],
            "undetectable": list(self.undetectable),
            "undecided": list(self.undecided),
            "lines": [line._asdict() for line in self.lines],
        }


class _Found(NamedTuple):
    amounts: Mapping[NetFault, Array]
    """The harms of the faults that some input exposes."""
    examples: Mapping[NetFault, Example]
    undetectable: set[NetFault]
    sample: Sample | None


def rank_nets(subject: Subject, kind: str, by: str, inputs: Inputs, effort: Effort) -> Ranking:
    faults = [NetFault(net, value) for net in subject.sites for value in ((0, 1) if kind == "stuck-at" else (None,))]
    found = (_try_clocked if subject.stream else _try_combinational)(subject, faults, inputs, effort)
    keys = HARMS.index(by), 2, 0
    order = sorted(found.amounts, key=lambda fault: [-float(f"{found.amounts[fault][k]:.12g}") for k in keys])
    ranked = []
    for fault in order:
        amounts = found.amounts[fault]
        error, sign = np.minimum(amounts[:2], 1).tolist()
        bounds = found.sample.intervals(amounts[:2]) if found.sample else None
        ranked.append(
            RankedFault(
                fault=subject.spell(fault),
                net=subject.netlist.names[fault.net],
                gate=subject.kind(fault.net),
                error_probability=error,
                sign_error_probability=sign,
                mean_absolute_error=float(amounts[2]),
                example=found.examples[fault],
                intervals=dict(zip(("error_probability", "sign_error_probability"), bounds)) if bounds else None,
                place=subject.place(fault.net),
                handshake_error_probability=min(float(amounts[3]), 1.0) if subject.has_strobes else None,
            )
        )
    rest = [fault for fault in faults if fault not in found.amounts]
    undetectable = tuple(subject.spell(fault) for fault in rest if fault in found.undetectable)
    undecided = tuple(subject.spell(fault) for fault in rest if fault not in found.undetectable)
    return Ranking(kind, by, tuple(ranked), undetectable, undecided, found.sample)


def _try_clocked(subject: Subject, faults: Sequence[NetFault], inputs: Inputs, effort: Effort) -> _Found:
    """A short stream proves nothing of longer ones, so no fault is called undetectable."""
    harm = clocked_harm(subject, inputs.sources(subject.unit), effort, faults)
    amounts = {fault: row for fault, row in zip(faults, harm.amounts) if fault in harm.examples}
    return _Found(amounts, harm.examples, set(), harm.sample)


def _try_combinational(subject: Subject, faults: Sequence[NetFault], inputs: Inputs, effort: Effort) -> _Found:
    harm = measure_harm(subject, inputs.sources(subject.unit), effort, subject.sites)
    halves = {fault: [(fault.net, v) for v in (0, 1) if fault.stuck_at in (v, None)] for fault in faults}
    unseen = [half for parts in halves.values() if harm.examples.keys().isdisjoint(parts) for half in parts]
    tests, proved = settle(subject.unit, subject.simulator, unseen)
    tests |= harm.examples
    shown = {fault: tests[half] for fault, parts in halves.items() for half in parts if half in tests}
    amounts = {fault: sum((harm.table[half] for half in halves[fault]), np.zeros(len(HARMS))) for fault in shown}
    examples = _examples(subject, [(fault.net, patterns) for fault, patterns in shown.items()])
    hidden = set(proved)
    undetectable = {fault for fault in faults if hidden.issuperset(halves[fault])}
    return _Found(amounts, dict(zip(shown, examples)), undetectable, harm.sample)


def _examples(subject: Subject, cases: Sequence[tuple[int, Mapping[str, int]]]) -> Iterator[Example]:
    """Each case is a vector of its own, on which its net is inverted."""
    ports = subject.unit.inputs
    rows = min(subject.simulator.batch_rows, 4096)
    for start in range(0, len(cases), rows):
        some = cases[start : start + rows]
        flips = collections.defaultdict[int, int](int)
        columns = {name: [patterns.get(name, port.quiet) for _, patterns in some] for name, port in ports.items()}
        planes = {name: to_planes(_array(columns[name], port), port.width) for name, port in ports.items()}
        for row, (net, _) in enumerate(some):
            flips[net] |= 1 << row
        good, bad = (
            {name: patterns_on(nets, values, len(some)).tolist() for name, nets in subject.netlist.outputs.items()}
            for values in (subject.simulator.values(planes, len(some), given) for given in (None, flips))
        )
        for row in range(len(some)):
            changed = {name: port for name, port in subject.outputs.items() if good[name][row] != bad[name][row]}
            yield Example(
                shown_inputs(ports, {name: column[row] for name, column in columns.items()}),
                {name: port.text(good[name][row]) for name, port in changed.items()},
                {name: port.text(bad[name][row]) for name, port in changed.items()},
            )


def _array(patterns: list[int], port: Port) -> Any:
    """A packed order can be wider than any machine word."""
    return np.array(patterns, np.uint64) if port.width <= 64 else np.array(patterns, object)
