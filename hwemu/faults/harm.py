"""The harm that a stuck-at fault does, on each net of a circuit. An inverted net does the harm of both together."""

import functools
import math
import operator
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from hwemu.errors import InputError
from hwemu.faults.effort import Effort
from hwemu.faults.joint import Sample
from hwemu.faults.sampling import default_samples
from hwemu.faults.sources import Source, combinations, draw
from hwemu.faults.subject import Subject
from hwemu.logic.arithmetic import subtract
from hwemu.logic.bits import ZERO, Bus
from hwemu.logic.faults.simulation import FaultSimulator, fan_in, first_vector, to_array
from hwemu.logic.netlist import Gate, Netlist
from hwemu.logic.planes import Array, from_planes
from hwemu.units.noise import Streams
from hwemu.units.ports import Port
from hwemu.units.signals import Signal, is_zero, magnitude, reformat, widen
from hwemu.units.values import Batch, row_patterns
from hwemu.vectors.coverage import MAX_NETS
from hwemu.vectors.detection import StuckAt
from hwemu.words import Encoding

HARMS = ("error", "sign", "magnitude")

_EXACT_WORK = 1_500_000_000  # vectors × nets
_RTL_WORK = 200_000_000_000  # vectors × nets²
_MAX_ENUMERATED = 1 << 22


@dataclass(frozen=True)
class Example:
    """An input that shows a fault. Values are text, as `hwemu explain` takes them, and quiet noise is left out."""

    inputs: Mapping[str, str]
    expected: Mapping[str, str]
    """The outputs that change, without the fault."""
    faulty: Mapping[str, str]
    stream: Sequence[Mapping[str, str]] | None = None
    """With a clock, all the vectors that were sent."""
    vector: int | None = None
    """Which of those `inputs` is."""
    cycle: int | None = None
    """When a flip hit, counted from 0 at the start of reset."""
    start: str | None = None
    """Each flip-flop's level at power-up."""


def shown_inputs(ports: Mapping[str, Port], patterns: Mapping[str, int]) -> dict[str, str]:
    return {
        name: port.text(patterns[name])
        for name, port in ports.items()
        if port.kind == "data" or patterns[name] != port.quiet
    }


@dataclass(frozen=True, eq=False)
class Harm:
    table: Array
    """By net, stuck-at value and kind of harm: P(error), P(sign error) and E|error|, averaged over the outputs."""
    examples: dict[StuckAt, dict[str, int]]
    """Input patterns that expose a fault. Ports that do not matter may be missing."""
    sample: Sample | None


def check_size(subject: Subject) -> None:
    if (nets := len(subject.netlist.gates)) > MAX_NETS:
        raise InputError(
            f"{subject.module or subject.unit} has {nets} nets, and at most {MAX_NETS} can be tried in turn"
        )


def measure_harm(subject: Subject, sources: Sequence[Source], effort: Effort, wanted: Collection[int]) -> Harm:
    """At least on the nets wanted. It is exact if the inputs can be enumerated, for all outputs at once or for each."""
    check_size(subject)
    names = list(subject.outputs)
    for groups in [] if effort.samples else [[names], [[name] for name in names]]:
        parts = [_Part(subject, group, sources, wanted) for group in groups]
        if max(p.size for p in parts) <= _MAX_ENUMERATED and sum(p.size * len(p.nets) for p in parts) <= _EXACT_WORK:
            work = ((p, *weighted) for p in parts for weighted in combinations(p.sources, p.simulator.batch_rows))
            return _total(subject, work, sum(part.size for part in parts), None, effort)
    whole = _Part(subject, names, sources, wanted)
    samples = effort.samples or _default_samples(subject)
    streams = Streams(effort.seed)
    rows = whole.simulator.batch_rows
    counts = (min(rows, samples - start) for start in range(0, samples, rows))
    work = ((whole, draw(whole.sources, streams, count), np.full(count, 1 / samples)) for count in counts)
    return _total(subject, work, samples, Sample(samples), effort)


def _default_samples(subject: Subject) -> int:
    """In RTL, a fault often reaches most of the module, so the work grows as the square of its size."""
    affordable = max(_RTL_WORK // len(subject.netlist.gates) ** 2 // 1000, 2) * 1000
    return min(default_samples(subject), affordable) if subject.module else default_samples(subject)


def _total(
    subject: Subject, work: Iterable[tuple["_Part", Batch, Array]], vectors: int, sample: Sample | None, effort: Effort
) -> Harm:
    harm = Harm(np.zeros((len(subject.netlist.gates), 2, len(HARMS))), {}, sample)
    done = 0
    for part, batch, weights in work:
        for fault, plane, amounts in part.harms(batch, weights):
            harm.table[fault] += amounts / len(subject.outputs)
            if fault not in harm.examples:
                harm.examples[fault] = row_patterns(subject.unit.inputs, batch, first_vector(plane))
        done += len(weights)
        if effort.progress:
            effort.progress(done, vectors)
    harm.table[..., :2] = np.minimum(harm.table[..., :2], 1)
    return harm


class _Part:
    """The gates and the sources that some outputs depend on."""

    def __init__(
        self, subject: Subject, outputs: Sequence[str], sources: Sequence[Source], wanted: Collection[int]
    ) -> None:
        whole = subject.netlist
        self._unit = subject.unit
        cone = set(fan_in(whole, [net for name in outputs for net in whole.outputs[name]]))
        inputs = {name: nets for name, nets in whole.inputs.items() if not cone.isdisjoint(nets)}
        self.nets = sorted(cone.union(*inputs.values()))
        self.sources = [s for s in sources if any(port.name in inputs for port in s.ports)] or sources[:1]
        self.size = math.prod(source.size for source in self.sources)
        place = {net: i for i, net in enumerate(self.nets)}
        self._wanted = [place[net] for net in wanted if net in place]

        def moved(nets: Iterable[int]) -> tuple[int, ...]:
            return tuple(place[net] for net in nets)

        gates = tuple(Gate(whole.gates[net].operation, moved(whole.gates[net].operands)) for net in self.nets)
        ends = {name: moved(whole.outputs[name]) for name in outputs}
        self.simulator = FaultSimulator(Netlist(gates, (), {name: moved(nets) for name, nets in inputs.items()}, ends))

    def harms(self, batch: Batch, weights: Array) -> Iterator[tuple[StuckAt, int, Array]]:
        """For each fault and each output that it changes: the vectors that show it, and the amounts of harm."""
        count = len(weights)
        outputs = self.simulator.netlist.outputs
        good = self.simulator.values(self._unit.planes(batch), count)
        even = bool(weights.min() == weights.max())
        for changes, members in self.simulator.regions(good, count, self._wanted):
            for name, nets in outputs.items():
                if not (differs := functools.reduce(operator.or_, (changes.get(net, 0) for net in nets))):
                    continue
                right = [to_array(good[net], count) for net in nets]
                wrong = [to_array(good[net] ^ changes.get(net, 0), count) for net in nets]
                planes = harm_planes(self._unit.outputs[name].encoding, right, wrong, to_array(differs, count))
                measure = (_counter if even else _weigher)(planes, weights)
                for net, through in members:
                    ones = (seen := through & differs) & good[net]
                    for stuck_at, plane in enumerate((ones, seen ^ ones)):
                        if plane:
                            yield (self.nets[net], stuck_at), plane, measure(to_array(plane, count))


def harm_planes(encoding: Encoding, right: Bus, wrong: Bus, differs: Array) -> Array:
    """Where the output differs, where its sign is the opposite, and then the bits of the error's size."""
    x, y = (
        reformat(Signal(bus, encoding.format), "twos") if encoding.signed else Signal([*bus, ZERO], "twos")
        for bus in (right, wrong)
    )
    width = len(x.bits) + 1
    size = magnitude(Signal(subtract(widen(y, width).bits, widen(x, width).bits, width), "twos"))[: encoding.width]
    opposite = (x.sign ^ y.sign) & ~is_zero(x) & ~is_zero(y)
    return np.stack([np.zeros_like(differs) | bit for bit in (differs, opposite, *size)])


def _counter(planes: Array, weights: Array) -> Callable[[Array], Array]:
    """With equal weights, the harm on some vectors is a count of bits."""
    worth = np.zeros((len(HARMS), len(planes)))
    worth[0, 0] = 1
    worth[1, 1] = 1
    worth[2, 2:] = 2.0 ** np.arange(len(planes) - 2)
    return lambda vectors: worth @ np.bitwise_count(planes & vectors).sum(axis=1, dtype=np.uint32) * weights[0]


def _weigher(planes: Array, weights: Array) -> Callable[[Array], Array]:
    count = len(weights)
    rows = np.flatnonzero(from_planes([planes[0]], count).view(bool))
    amounts = np.stack([from_planes(list(bus), count)[rows] for bus in np.split(planes, [1, 2])]) * weights[rows]
    return lambda vectors: amounts @ np.unpackbits(vectors.view(np.uint8), bitorder="little")[rows].astype(np.float64)
