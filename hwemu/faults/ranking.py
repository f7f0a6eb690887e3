"""Every net tried in turn, and ranked by the harm that its fault does."""

import collections
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from hwemu.faults.harm import HARMS, measure_harm
from hwemu.faults.inputs import Inputs
from hwemu.faults.joint import Interval, Sample
from hwemu.faults.rates import Effort, method_dict
from hwemu.faults.subject import NetFault, Subject
from hwemu.logic.fault_simulation import patterns_on
from hwemu.logic.planes import to_planes
from hwemu.units.ports import Port
from hwemu.vectors.detection import settle

NET_FAULTS = ("stuck-at", "flip")


@dataclass(frozen=True)
class Example:
    """An input that shows a fault. Values are text, as `hwemu explain` takes them, and quiet noise is left out."""

    inputs: Mapping[str, str]
    expected: Mapping[str, str]
    """The outputs that change, without the fault."""
    faulty: Mapping[str, str]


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

    def harm(self, kind: str) -> float:
        return (self.error_probability, self.sign_error_probability, self.mean_absolute_error)[HARMS.index(kind)]

    def to_dict(self) -> dict[str, Any]:
        fields = {name: value for name, value in vars(self).items() if value is not None}
        return fields | {"example": vars(self.example)}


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

    def to_dict(self) -> dict[str, Any]:
        return {
            "kind": self.kind,
            "harm": self.harm,
            **method_dict(self.sample),
            "ranking": [fault.to_dict() for fault in self.faults],
            "undetectable": list(self.undetectable),
            "undecided": list(self.undecided),
        }


def rank_nets(subject: Subject, kind: str, by: str, inputs: Inputs, effort: Effort) -> Ranking:
    sites = [net for net in subject.simulator.sites if net not in subject.hardened]
    harm = measure_harm(subject, inputs.sources(subject.unit), effort, sites)
    faults = [NetFault(net, value) for net in sites for value in ((0, 1) if kind == "stuck-at" else (None,))]
    halves = {fault: [(fault.net, v) for v in (0, 1) if fault.stuck_at in (v, None)] for fault in faults}
    unseen = [half for parts in halves.values() if harm.examples.keys().isdisjoint(parts) for half in parts]
    tests, proved = settle(subject.unit, subject.simulator, unseen)
    tests, undetectable = tests | harm.examples, set(proved)
    shown = {fault: tests[half] for fault, parts in halves.items() for half in parts if half in tests}
    amounts = {fault: sum((harm.table[half] for half in halves[fault]), np.zeros(len(HARMS))) for fault in shown}
    order = sorted(shown, key=lambda f: [-float(f"{amounts[f][k]:.12g}") for k in (HARMS.index(by), 2, 0)])
    ranked = []
    for fault, example in zip(order, _examples(subject, [(fault.net, shown[fault]) for fault in order])):
        error, sign = np.minimum(amounts[fault][:2], 1).tolist()
        bounds = harm.sample.intervals(amounts[fault][:2]) if harm.sample else None
        ranked.append(
            RankedFault(
                fault=subject.spell(fault),
                net=subject.netlist.names[fault.net],
                gate=subject.netlist.gates[fault.net].operation,
                error_probability=error,
                sign_error_probability=sign,
                mean_absolute_error=float(amounts[fault][2]),
                example=example,
                intervals=dict(zip(("error_probability", "sign_error_probability"), bounds)) if bounds else None,
            )
        )
    rest = {subject.spell(fault): undetectable.issuperset(halves[fault]) for fault in faults if fault not in shown}
    hidden, undecided = (tuple(name for name, proof in rest.items() if proof is wanted) for wanted in (True, False))
    return Ranking(kind, by, tuple(ranked), hidden, undecided, harm.sample)


def _examples(subject: Subject, cases: Sequence[tuple[int, Mapping[str, int]]]) -> Iterator[Example]:
    """Each case is a vector of its own, on which its net is inverted."""
    ports, rows = subject.unit.inputs, min(subject.simulator.batch_rows, 4096)
    for start in range(0, len(cases), rows):
        some, flips = cases[start : start + rows], collections.defaultdict[int, int](int)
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
                {
                    n: p.text(columns[n][row])
                    for n, p in ports.items()
                    if p.kind == "data" or columns[n][row] != p.quiet
                },
                {name: port.text(good[name][row]) for name, port in changed.items()},
                {name: port.text(bad[name][row]) for name, port in changed.items()},
            )


def _array(patterns: list[int], port: Port) -> Any:
    """A packed order can be wider than any machine word."""
    return np.array(patterns, np.uint64) if port.width <= 64 else np.array(patterns, object)
