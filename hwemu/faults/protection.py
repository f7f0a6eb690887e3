"""Hardening and triplicating gates, and the harm that each removes for the gates that it costs."""

import dataclasses
import math
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from hwemu.errors import InputError, shown
from hwemu.faults.clocked.harm import clocked_harm
from hwemu.faults.clocked.stream import STUDIED
from hwemu.faults.effort import Effort, method_dict
from hwemu.faults.harm import HARMS, measure_harm
from hwemu.faults.inputs import Inputs
from hwemu.faults.joint import Sample
from hwemu.faults.subject import NetFault, Subject, is_cell
from hwemu.logic.faults.simulation import fan_in
from hwemu.logic.netlist import FlipFlop, Gate, Netlist, Operation
from hwemu.vectors.coverage import MAX_NETS

_COPIES = ("@1", "@2")
_VOTER_GATES = 4
_CURVE_SAMPLES = 10_000
_CURVE_ENUMERATED = 1 << 16


def _select(subject: Subject, names: Iterable[str]) -> tuple[set[int], set[int]]:
    """The gates named one by one, and the nets of the output bits named."""
    netlist = subject.netlist
    nets = set()
    bits = set()
    for name in (part.strip() for given in names for part in given.split(",")):
        some_nets = []
        some_bits = []
        if name == "all":
            some_nets = list(range(len(netlist.gates)))
        elif name == "flip-flops":
            some_nets = [flip_flop.net for flip_flop in netlist.flip_flops]
        elif name == "sign":
            some_bits = [netlist.outputs[n][-1] for n, port in subject.outputs.items() if port.encoding.signed]
        else:
            pattern = re.compile(".*".join(map(re.escape, re.split(r"\*+", name, maxsplit=4))))
            some_bits = [
                net
                for bit, net in subject.output_bits.items()
                if name == bit.partition("[")[0] or (name != "*" and pattern.fullmatch(bit))
            ]
            some_nets = [
                net
                for net, known in enumerate(netlist.names)
                if pattern.fullmatch(known) or name in (known.rpartition(".")[0], known.rpartition("[")[0] or known)
            ]
            some_nets = [] if some_bits else some_nets or [subject.net(name)]
        if not any(is_cell(netlist.gates[net]) for net in some_nets + some_bits):
            raise InputError(f"{shown(name)} names no gate, so there is nothing to protect")
        nets.update(some_nets)
        bits.update(some_bits)
    return _gates(netlist, nets), _gates(netlist, bits)


def _gates(netlist: Netlist, nets: Iterable[int]) -> set[int]:
    return {net for net in nets if is_cell(netlist.gates[net])}


def _triplicated(subject: Subject, nets: Collection[int], bits: Collection[int]) -> tuple[Subject, int]:
    """The circuit with two more copies of the nets, and of all that the bits depend on; and its number of voters.

    A voter follows each bit, and each net that is read outside the copies. Other gates read the first copy.
    """
    old = subject.netlist
    copied = {*nets, *_gates(old, fan_in(old, bits))}
    voted = {n for n in nets if n in subject.simulator.ends or not copied.issuperset(subject.simulator.readers[n])}
    voted.update(ff.next for ff in old.flip_flops if ff.next in nets and ff.net not in copied)
    voted.update(bits)
    gates: list[Gate] = []
    names: list[str] = []
    origins: list[int] = []
    copies: dict[int, list[int]] = {}
    result: dict[int, int] = {}

    def add(name: str, operation: Operation, *operands: int) -> int:
        gates.append(Gate(operation, operands))
        names.append(name)
        origins.append(net)
        return len(gates) - 1

    for net, ((operation, operands), name) in enumerate(zip(old.gates, old.names)):
        if net not in copied:
            result[net] = add(name, operation, *(result[i] for i in operands))
            continue
        a, b, c = copies[net] = [
            add(name + suffix, operation, *(copies[i][k] if i in copied else result[i] for i in operands))
            for k, suffix in enumerate(("", *_COPIES))
        ]
        result[net] = a
        vote = f"vote.{name.replace('.', ':')}"
        if net in voted:
            both = add(f"{vote}:g0", "and", a, b)
            either = add(f"{vote}:g1", "or", a, b)
            result[net] = add(vote, "or", both, add(f"{vote}:g2", "and", either, c))
    inputs, outputs = (
        {name: tuple(result[net] for net in bus) for name, bus in ports.items()} for ports in (old.inputs, old.outputs)
    )
    flip_flops = tuple(
        FlipFlop(copy, copies[ff.next][k] if ff.net in copied and ff.next in copied else result[ff.next], ff.initial)
        for ff in old.flip_flops
        for k, copy in enumerate(copies.get(ff.net, [result[ff.net]]))
    )
    places = tuple(old.places[net] for net in origins) if old.places else ()
    netlist = Netlist(tuple(gates), tuple(names), inputs, outputs, flip_flops, places)
    return dataclasses.replace(subject, netlist=netlist), len(voted)


def _cells(netlist: Netlist) -> int:
    """A flip-flop counts as one gate."""
    return netlist.gate_count + len(netlist.flip_flops)


@dataclass(frozen=True)
class Cost:
    gates: int
    """Before protection."""
    hardened: int
    triplicated: int
    voters: int
    extra_gates: float


def protect(subject: Subject, harden: Sequence[str], triplicate: Sequence[str], price: float) -> tuple[Subject, Cost]:
    """Triplicate, then harden, so that voters can be hardened. A hardened gate costs `price` gates more."""
    protected, voters = _triplicated(subject, *_select(subject, triplicate))
    nets, bits = _select(protected, harden)
    hardened = frozenset(nets | _gates(protected.netlist, fan_in(protected.netlist, bits)))
    before = _cells(subject.netlist)
    added = _cells(protected.netlist) - before
    cost = Cost(before, len(hardened), (added - _VOTER_GATES * voters) // 2, voters, added + price * len(hardened))
    return dataclasses.replace(protected, hardened=hardened), cost


class CurvePoint(NamedTuple):
    extra_gates: float
    harm_removed: float
    """A fraction, which is negative where voters do more harm than they remove."""
    protects: str
    """What this point adds to the one before it."""


@dataclass(frozen=True)
class ProtectionCurve:
    """The harm is the sum of that of each gate inverted alone: times a small gate rate, it is the unit's error rate."""

    harm: str
    total: float
    points: Mapping[str, tuple[CurvePoint, ...]]
    """By strategy: `harden`, `triplicate`, and `triplicate, hardened voters`."""
    sample: Sample | None

    def to_dict(self) -> dict[str, Any]:
        points = {strategy: [point._asdict() for point in some] for strategy, some in self.points.items()}
        return {"harm": self.harm, "total": self.total, **method_dict(self.sample), "points": points}


def protection_curve(subject: Subject, by: str, inputs: Inputs, effort: Effort, price: float) -> ProtectionCurve:
    """Harden gates from the most harmful down, or triplicate the outputs' bits from the most significant down."""
    sources = inputs.sources(subject.unit)
    enumerable = math.prod(source.size for source in sources) <= _CURVE_ENUMERATED
    if effort.samples is None and not enumerable and not subject.stream:
        effort = dataclasses.replace(effort, samples=_CURVE_SAMPLES)
    samples: list[Sample | None] = []

    def harms(circuit: Subject) -> dict[str, float]:
        # Only voters read the second and third copies, so one flip there does no harm.
        gates = [net for net in circuit.gates if not circuit.netlist.names[net].endswith(_COPIES)]
        if circuit.stream:
            flips = clocked_harm(circuit, sources, effort, [NetFault(net, None) for net in gates], examples=False)
            samples.append(flips.sample)
            amounts = flips.amounts[:, HARMS.index(by)] * len(circuit.stream.window) / len(STUDIED)
            return {circuit.netlist.names[net]: amount for net, amount in zip(gates, amounts.tolist())}
        harm = measure_harm(circuit, sources, effort, gates)
        samples.append(harm.sample)
        return {circuit.netlist.names[net]: float(harm.table[net, :, HARMS.index(by)].sum()) for net in gates}

    plain = harms(subject)
    total = sum(plain.values())
    worst = sorted(plain, key=lambda name: -plain[name])
    removed = np.cumsum([plain[name] for name in worst]) / (total or 1)
    hardening = [CurvePoint(price * (i + 1), min(float(removed[i]), 1), name) for i, name in enumerate(worst)]
    voting = []
    guarded = []
    widest = max(map(len, subject.netlist.outputs.values()))
    for top in sorted({min(count, widest) for count in (1, 2, 3, 4, 8, 16, 32)}):
        bits = _gates(subject.netlist, [net for nets in subject.netlist.outputs.values() for net in nets[-top:]])
        circuit, voters = _triplicated(subject, (), bits)
        if len(circuit.netlist.gates) > MAX_NETS:
            break
        left = harms(circuit)
        added = _cells(circuit.netlist) - _cells(subject.netlist)
        outside_voters = sum(harm for name, harm in left.items() if not name.startswith("vote."))
        label = "the top bit" if top == 1 else f"the top {top} bits"
        voting.append(CurvePoint(added, (total - sum(left.values())) / (total or 1), label))
        guarded.append(
            CurvePoint(added + price * _VOTER_GATES * voters, (total - outside_voters) / (total or 1), label)
        )
    points = {"harden": tuple(hardening), "triplicate": tuple(voting), "triplicate, hardened voters": tuple(guarded)}
    return ProtectionCurve(by, total, points, next(filter(None, samples), None))
