"""Faults on the nets of a netlist, simulated on many vectors at once.

A plane is here one Python integer with a bit for each vector: it costs less a call than an array, and knows at once
whether it is zero.
"""

import heapq
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from hwemu.logic.bits import Bus
from hwemu.logic.netlist import Netlist
from hwemu.logic.planes import Array, from_planes

_MEMORY_BITS = 1 << 29


class Region(NamedTuple):
    """Nets whose every path to an output leads through one stem."""

    changes: dict[int, int]
    """For each output net, the vectors on which inverting the stem inverts it."""
    members: list[tuple[int, int]]
    """Each net, with the vectors on which inverting it inverts the stem."""


class FaultSimulator:
    def __init__(self, netlist: Netlist) -> None:
        self.netlist = netlist
        self.ends = {net for nets in netlist.outputs.values() for net in nets}
        self.readers: list[list[int]] = [[] for _ in netlist.gates]
        for net, gate in enumerate(netlist.gates):
            for operand in gate.operands:
                self.readers[operand].append(net)
        # A NOT reads its operand twice, so that the inner loops can unpack every gate alike.
        self._program = [(op, nets[0], nets[-1]) if nets else (op, 0, 0) for op, nets in netlist.gates]

    @property
    def sites(self) -> list[int]:
        """The nets that can fail: inputs and gate outputs."""
        return [net for net, gate in enumerate(self.netlist.gates) if gate.operands or gate.operation == "input"]

    @property
    def batch_rows(self) -> int:
        """As many vectors as keep every net's plane within 64 MB."""
        return min(max(_MEMORY_BITS // len(self._program) // 64 * 64, 64), 1 << 17)

    def values(
        self,
        inputs: Mapping[str, Bus],
        count: int,
        flips: Mapping[int, int] | None = None,
        stuck: Mapping[int, int] | None = None,
    ) -> list[int]:
        """Every net's plane, from NumPy planes. An input left out is 0.

        `flips` inverts nets on the vectors of a plane, and `stuck` holds nets at 0 or 1.
        """
        ones = (1 << count) - 1
        flips = flips or {}
        stuck = stuck or {}
        values = [0] * len(self._program)
        for name, bus in inputs.items():
            for net, plane in zip(self.netlist.inputs.get(name, ()), bus):
                values[net] = int.from_bytes(plane.tobytes(), "little") & ones
        for net, (operation, x, y) in enumerate(self._program):
            if operation == "xor":
                values[net] = values[x] ^ values[y]
            elif operation == "and":
                values[net] = values[x] & values[y]
            elif operation == "or":
                values[net] = values[x] | values[y]
            elif operation == "not":
                values[net] = values[x] ^ ones
            elif operation == "one":
                values[net] = ones
            if net in flips:
                values[net] ^= flips[net]
            if net in stuck:
                values[net] = ones * stuck[net]
        return values

    def regions(self, good: list[int], count: int, wanted: Iterable[int] | None = None) -> Iterator[Region]:
        """What inverting each net does, or at least each `wanted` one. A net stuck at v is inverted where it is not v.

        Only stems are simulated. A net with one reader has the effect of that gate, wherever the gate lets it through.
        """
        ones = (1 << count) - 1
        values = good.copy()
        for stem in sorted({self._stem(net) for net in (self.sites if wanted is None else wanted)}):
            members = [(stem, ones)]
            for net, through in members:
                operation, x, y = self._program[net]
                for operand, other in ((x, y), (y, x))[: len(self.netlist.gates[net].operands)]:
                    if not self._is_stem(operand):
                        side = good[other] if operation == "and" else good[other] ^ ones if operation == "or" else ones
                        members.append((operand, through & side))
            yield Region(self._propagate(stem, good, values, ones), members)

    def observable(self, good: list[int], count: int, wanted: Iterable[int] | None = None) -> Iterator[tuple[int, int]]:
        """Each net, with the vectors on which inverting it changes some output."""
        for changes, members in self.regions(good, count, wanted):
            seen = 0
            for change in changes.values():
                seen |= change
            yield from ((net, seen & through) for net, through in members)

    def _is_stem(self, net: int) -> bool:
        return len(self.readers[net]) != 1 or net in self.ends

    def _stem(self, net: int) -> int:
        while not self._is_stem(net):
            net = self.readers[net][0]
        return net

    def _propagate(self, stem: int, good: list[int], values: list[int], ones: int) -> dict[int, int]:
        """Evaluate only the gates with an operand that changed. `values` is left as it was found."""
        program = self._program
        readers = self.readers
        values[stem] ^= ones
        changed = [stem]
        waiting = readers[stem].copy()
        last = stem
        while waiting:
            net = heapq.heappop(waiting)
            if net == last:
                continue
            last = net
            operation, x, y = program[net]
            if operation == "xor":
                value = values[x] ^ values[y]
            elif operation == "and":
                value = values[x] & values[y]
            else:
                value = values[x] | values[y] if operation == "or" else values[x] ^ ones
            if value != good[net]:
                values[net] = value
                changed.append(net)
                for reader in readers[net]:
                    heapq.heappush(waiting, reader)
        changes = {net: values[net] ^ good[net] for net in changed if net in self.ends}
        for net in changed:
            values[net] = good[net]
        return changes


def exposing(observable: int, good: int, stuck_at: int) -> int:
    """The vectors that show a net stuck at 0 or 1, from those that show it inverted."""
    return observable ^ (observable & good) if stuck_at else observable & good


def first_vector(plane: int) -> int:
    return (plane & -plane).bit_length() - 1


def to_array(plane: int, count: int) -> Array:
    """The NumPy form of a plane."""
    return np.frombuffer(plane.to_bytes(-(-count // 64) * 8, "little"), np.uint64)


def patterns_on(nets: Sequence[int], values: Sequence[int], count: int) -> Array:
    return from_planes([to_array(values[net], count) for net in nets], count)


def fan_in(netlist: Netlist, nets: Iterable[int]) -> list[int]:
    """These nets and all that they depend on, now or in an earlier cycle, in the order of evaluation."""
    stored = {flip_flop.net: (flip_flop.next,) for flip_flop in netlist.flip_flops}
    found = set(nets)
    waiting = list(found)
    while waiting:
        net = waiting.pop()
        for operand in stored.get(net) or netlist.gates[net].operands:
            if operand not in found:
                found.add(operand)
                waiting.append(operand)
    return sorted(found)
