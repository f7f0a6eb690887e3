"""The legal inputs of a unit, as gates and as random patterns."""

from collections.abc import Mapping

import numpy as np

from hwemu.logic.arithmetic import equal, less_than
from hwemu.logic.bits import ONE, Bit, Bus, all_of, any_of, constant, select
from hwemu.units.noise import Streams
from hwemu.units.ports import Port
from hwemu.units.signals import Signal, is_zeta
from hwemu.units.values import Batch, nth_patterns


def legal(port: Port, bus: Bus) -> Bit:
    """Whether the bus holds a pattern that the port takes."""

    def spells(bits: Bus, value: int) -> Bit:
        return equal(bits, constant(port.encoding.pattern(value), len(bits)))

    if port.kind == "order":
        fields = [bus[low : low + port.field_width] for low in range(0, port.width, port.field_width)]
        return all_of(any_of(spells(field, index) for field in fields) for index in port.values)
    if port.size == 1 << port.width:
        return ONE
    if not isinstance(port.values, range):
        return any_of(spells(bus, value) for value in port.values)
    if port.values.start >= 0:
        too_low = less_than(bus, constant(port.values.start, port.width))
        return ~too_low & ~less_than(constant(port.values[-1], port.width), bus)
    return ~is_zeta(Signal(bus, port.encoding.format))


def plainest(port: Port) -> int:
    """The legal pattern that says least: 0, or port order."""
    return port.quiet if 0 in port.values else port.encoding.pattern(port.values[0])


def made_legal(ports: Mapping[str, Port], free: Mapping[str, Bus], tied: Mapping[str, int]) -> dict[str, Bus]:
    """Each illegal pattern is replaced by a legal one, not assumed away.

    So no proof is vacuous, and nets of two circuits that agree on legal inputs are plainly equal to a solver.
    """
    return {
        name: constant(tied[name], port.width)
        if name in tied
        else select(legal(port, free[name]), free[name], constant(plainest(port), port.width))
        for name, port in ports.items()
    }


def uniform(ports: Mapping[str, Port], count: int, seed: int, tied: Mapping[str, int]) -> Batch:
    """Every legal pattern of a port is equally likely, whatever its rate of faults."""
    streams = Streams(seed)
    batch = {
        name: streams.draw(port, count)
        if port.kind == "order"
        else nth_patterns(port, streams.raw(name, count) % np.uint64(port.size))
        for name, port in ports.items()
    }
    return with_ties(batch, tied)


def with_ties(batch: Batch, tied: Mapping[str, int]) -> Batch:
    return {name: np.full_like(column, tied[name]) if name in tied else column for name, column in batch.items()}
