"""Sampled outputs of a clocked module, in which any gate may flip in any cycle."""

from collections.abc import Callable, Sequence

import numpy as np

from hwemu.faults.clocked.stream import STUDIED, Forces, History, Stream, filled
from hwemu.faults.sampling import Sampler
from hwemu.faults.sources import Source, choose, draw
from hwemu.faults.subject import GateFaults, Subject, strikes
from hwemu.logic.bits import ONE, ZERO, Bit, Bus, mux, select
from hwemu.logic.planes import Array, from_planes
from hwemu.units.values import Batch

_MOST_FLIPS = 1 << 22  # in one batch


class ClockedSampler(Sampler):
    """A trial is a stream, of which one vector is studied. A site is a gate in one cycle.

    A wrong strobe sets the bit above each output's own.
    """

    def __init__(
        self, subject: Subject, stream: Stream, noise: GateFaults, seed: int, sources: Sequence[Source]
    ) -> None:
        self._stream = stream
        self._struck_cycles = range(stream.awake, stream.window.stop)
        self._others = [source for source in sources if not strikes(source.ports[0])]
        super().__init__(subject, noise, seed, len(self._struck_cycles))

    @property
    def rows(self) -> int:
        return min(super().rows, max(int(_MOST_FLIPS / (1 + self._rates.sum())), 64))

    def run(self, batch: Batch, *, single: bool = False) -> tuple[Batch, Batch, Array]:
        stream = self._stream
        unit = self._subject.unit
        netlist = self._subject.netlist
        count = len(next(iter(batch.values())))
        words = -(-count // 64)
        first = choose(self._rates if single else self._first, self.streams.raw("first", count))
        sites, trials = (first, np.arange(count)) if single else self._with_later(first)
        struck = (np.bincount(trials[sites == site], minlength=count) > 0 for site in range(len(self._ports)))
        errors = self._errors(struck, count)
        quiet = {port.name: [ZERO] * port.width for port in self._ports}
        others = [quiet | unit.planes(draw(self._others, self.streams, count)) for _ in range(stream.vectors)]
        is_earlier = self.streams.raw("studied", words)

        def sent(own: dict[str, Bus]) -> list[dict[str, Bus]]:
            vectors = others.copy()
            for vector, here in zip(STUDIED, (is_earlier, ~is_earlier), strict=True):
                vectors[vector] = {name: select(here, own[name], bus) for name, bus in others[vector].items()}
            return vectors

        def outputs(history: History, above: Bus) -> Batch:
            earlier, later = (stream.result(history, vector) for vector in STUDIED)
            buses = {name: [*select(is_earlier, earlier[name], later[name]), *above] for name in earlier}
            return {name: from_planes([filled(bit, (words,)).copy() for bit in buses[name]], count) for name in buses}

        planes = quiet | unit.planes(batch)
        state = stream.power_up(netlist, self.streams, words)
        good = stream.run(netlist, sent(planes), state)
        bad = stream.run(netlist, sent(planes | unit.planes(errors)), state, self._forces(sites, trials, words))
        if self._noise.faults:
            mistimed = stream.mistimed(good, bad)
        else:
            mistimed = mux(is_earlier, *(stream.mistimed(good, bad, stream.turn(v, v)) for v in STUDIED))
        return outputs(good, []), outputs(bad, [mistimed]), first

    def _with_later(self, first: Array) -> tuple[Array, Array]:
        """Every site that is struck, and its trial. The gaps between them are drawn, since few sites are."""
        hazard = np.cumsum(-np.log1p(-np.minimum(self._rates, 1 - 2.0**-53)))
        sites = [first]
        trials = [np.arange(len(first))]
        while (going := sites[-1] < len(hazard)).any():
            uniform = ((self.streams.raw("later", int(going.sum())) >> np.uint64(11)) + 0.5) * 2.0**-53
            sites.append(np.searchsorted(hazard, hazard[sites[-1][going]] - np.log(uniform), side="right"))
            trials.append(trials[-1][going])
        return np.concatenate(sites), np.concatenate(trials)

    def _forces(self, sites: Array, trials: Array, words: int) -> Callable[[int], Forces]:
        order = np.argsort(sites)
        sites = sites[order] - len(self._ports)
        trials = trials[order]
        gates = self._gates

        def forces(cycle: int) -> Forces:
            found: dict[int, tuple[Bit, Bit]] = {}
            if cycle in self._struck_cycles:
                offset = self._struck_cycles.index(cycle) * len(gates)
                now = slice(*np.searchsorted(sites, [offset, offset + len(gates)]))
                hit, rows = np.unique(sites[now] - offset, return_inverse=True)
                planes = np.zeros((len(hit), words), np.uint64)
                bits = np.uint64(1) << (trials[now] % 64).astype(np.uint64)
                np.bitwise_or.at(planes, (rows, trials[now] // 64), bits)
                found = {gates[gate]: (ONE, plane) for gate, plane in zip(hit.tolist(), planes)}
            for net, stuck_at in self._noise.faults:
                flips = found.get(net, (ONE, ZERO))[1]
                found[net] = (ONE, ~flips) if stuck_at is None else (ZERO, ONE if stuck_at else ZERO)
            return found

        return forces
