"""Sampled joint distributions. Every trial has a fault, so a rate of 1e-15 needs no more trials than 1e-3."""

import collections
import dataclasses
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from hwemu.faults.joint import Joint, Sample, mixture
from hwemu.faults.sources import Source, choose, draw
from hwemu.faults.subject import GateFaults, Subject, strikes
from hwemu.logic.faults.simulation import patterns_on
from hwemu.logic.planes import Array
from hwemu.progress import Progress
from hwemu.units.noise import Streams
from hwemu.units.values import Batch

MAX_SAMPLES = 100_000_000


def default_samples(subject: Subject) -> int:
    """100,000, or fewer for a netlist of over 20,000 nets."""
    return min(100_000, max(2_000_000 // len(subject.netlist.gates), 2) * 1000)


class Sampler:
    """A site is a noise port, or a gate in one of the `cycles` in which it can flip."""

    def __init__(self, subject: Subject, noise: GateFaults, seed: int, cycles: int = 1) -> None:
        self._subject = subject
        self._noise = noise
        self.streams = Streams(seed)
        self._ports = [port for port in subject.unit.inputs.values() if strikes(port)]
        flipping = noise.flipping(subject)
        self._gates = list(flipping)
        self._rates = np.array([port.rate for port in self._ports] + [*flipping.values()] * cycles)
        # The last site stands for no fault at all. With a permanent fault, a trial may draw it.
        spared = np.cumprod([1.0, *(1 - self._rates)])
        self._first = spared * [*self._rates, bool(noise.faults) or not len(self._rates)]
        self.scale = min(float(self._first.sum()), 1.0)
        self.spared = 0.0 if self._first[-1] else float(spared[-1])

    @property
    def rows(self) -> int:
        """The trials of one batch."""
        return self._subject.simulator.batch_rows

    def run(self, batch: Batch, *, single: bool = False) -> tuple[Batch, Batch, Array]:
        """The noiseless outputs, the noisy ones, and the first site struck in each trial. `single` strikes no other."""
        subject = self._subject
        count = len(next(iter(batch.values())))
        first = choose(self._rates if single else self._first, self.streams.raw("first", count))
        struck = self._strikes(first, single)
        errors = self._errors(struck, count)
        flips = {
            net: int.from_bytes(np.packbits(hit, bitorder="little").tobytes(), "little")
            for net, hit in zip(self._gates, struck)
        }
        for net, stuck_at in self._noise.faults:
            if stuck_at is None:
                flips[net] = flips.get(net, 0) ^ ((1 << count) - 1)
        stuck = {net: stuck_at for net, stuck_at in self._noise.faults if stuck_at is not None}

        def outputs(values: list[int]) -> Batch:
            return {name: patterns_on(nets, values, count) for name, nets in subject.netlist.outputs.items()}

        planes = subject.unit.planes(batch)
        clean = outputs(subject.simulator.values(planes, count))
        return (
            clean,
            outputs(subject.simulator.values(planes | subject.unit.planes(errors), count, flips, stuck)),
            first,
        )

    def _errors(self, struck: Iterable[Array], count: int) -> Batch:
        """The noise ports' patterns, from the trials in which each is struck."""
        return {
            port.name: self.streams.draw(dataclasses.replace(port, rate=1.0), count) * hit
            for port, hit in zip(self._ports, struck)
        }

    def _strikes(self, first: Array, single: bool) -> Iterator[Array]:
        """For each site in turn, the trials in which it fails. Sites after a trial's first fail at their own rates."""
        for site, rate in enumerate(self._rates.tolist()):
            bound = 0 if single else min(int(rate * 2**64), 2**64 - 1)
            later = (first < site) & (self.streams.raw("later", len(first)) < np.uint64(bound)) if bound else False
            yield (first == site) | later

    def joints(
        self, sources: Sequence[Source], pairs: Sequence[tuple[str, str]], samples: int, progress: Progress | None
    ) -> tuple[list[Joint], Sample]:
        """The joint distribution of each (output, reference)."""
        parts: list[list[tuple[float, Joint]]] = [[] for _ in pairs]
        for done, batch in self._batches(sources, samples):
            clean, faulty, first = self.run(batch)
            each = np.full(len(first), 1 / samples)
            for kept, (output, reference) in zip(parts, pairs):
                known = (batch | clean)[reference]
                new = (self.scale, Joint(known, faulty[output], each)), (self.spared, Joint(known, clean[output], each))
                kept[:] = [(1.0, mixture([*kept, *new]))]
            if progress:
                progress(done, samples)
        return [kept[0][1] for kept in parts], Sample(samples, self.scale)

    def alone(self, sources: Sequence[Source], samples: int) -> dict[str, dict[str, float]]:
        """For each output and operator, the errors in trials with a single fault."""
        subject = self._subject
        counts = {name: np.zeros(len(self._rates)) for name in subject.outputs}
        for _, batch in self._batches(sources, samples if len(self._rates) else 0):
            clean, faulty, first = self.run(batch, single=True)
            for name, tally in counts.items():
                tally += np.bincount(first[clean[name] != faulty[name]], minlength=len(tally))
        of_ports = [subject.port_operator(port.name) for port in self._ports]
        of_gates = [subject.operator(net) for net in self._gates]
        result: dict[str, dict[str, float]] = {name: collections.defaultdict(float) for name in counts}
        for name, tally in counts.items():
            for site in np.flatnonzero(tally):
                gate = site - len(of_ports)
                result[name][of_ports[site] if gate < 0 else of_gates[gate % len(of_gates)]] += float(tally[site])
        return result

    def _batches(self, sources: Sequence[Source], samples: int) -> Iterator[tuple[int, Batch]]:
        rows = self.rows
        harmless = [source for source in sources if not strikes(source.ports[0])]
        for start in range(0, samples, rows):
            yield min(start + rows, samples), draw(harmless, self.streams, min(rows, samples - start))
