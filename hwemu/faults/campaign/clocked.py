"""The faults of a module with a clock whose harm one operation from reset does not show."""

from collections.abc import Iterator, Sequence
from typing import Literal

import numpy as np

from hwemu.faults.campaign.injection import first_operation, forces_of
from hwemu.faults.clocked.stream import filled
from hwemu.faults.subject import NetFault, Subject
from hwemu.logic.bits import any_of
from hwemu.logic.engine.routine import ALL_ONES
from hwemu.units.noise import Streams
from hwemu.units.rtl.legal import uniform

Caveat = Literal["handshake", "history"]

STREAMS = 256
"""Each fault is tried on this many streams of random vectors."""

_WORDS = STREAMS // 64
_FAULTS_AT_ONCE = 256


def caveats(subject: Subject, faults: Sequence[NetFault]) -> Iterator[Caveat | None]:
    """For each fault, `handshake` if it makes a strobe wrong.

    Or else `history`, if a result then depends on the vectors around it or on the state at power-up.
    """
    stream = subject.stream
    if stream is None:
        yield from [None] * len(faults)
        return
    unit = subject.unit
    netlist = subject.netlist
    drawn = [unit.planes(uniform(unit.inputs, STREAMS, seed, subject.tied)) for seed in range(stream.vectors)]
    power_up = stream.power_up(netlist, Streams(0), _WORDS)
    for first in range(0, len(faults), _FAULTS_AT_ONCE):
        some = faults[first : first + _FAULTS_AT_ONCE]
        shape = len(some), _WORDS
        vectors = [{name: [filled(bit, shape).ravel() for bit in bus] for name, bus in one.items()} for one in drawn]
        state = [filled(bit, shape).ravel() for bit in power_up]
        forces = forces_of(some, list(np.eye(len(some), dtype=np.uint64).repeat(_WORDS, axis=1) * ALL_ONES))
        good = stream.run(netlist, vectors, state)
        bad = stream.run(netlist, vectors, state, lambda cycle, forces=forces: forces)  # type: ignore[misc]
        differs = any_of(
            alone ^ streamed
            for place, vector in enumerate(vectors)
            for name, bus in first_operation(subject, vector, forces).items()
            for alone, streamed in zip(bus, stream.result(bad, place)[name])
        )
        found = (
            filled(bit, (len(some) * _WORDS,)).reshape(shape).any(axis=1)
            for bit in (stream.mistimed(good, bad), differs)
        )
        for is_mistimed, has_history in zip(*found):
            yield "handshake" if is_mistimed else "history" if has_history else None
