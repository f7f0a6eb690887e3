"""A decoder's memories: which stored words can flip, their noise ports, and what is read from them."""

from collections.abc import Mapping
from typing import NamedTuple

from hwemu.density.memory import RATE_OF, Stored, can_flip, exposed_bits
from hwemu.design import Design
from hwemu.logic.bits import ONE, ZERO, Bus, any_of, constant, padded, select
from hwemu.units.ports import Port, coin_port, flip_port
from hwemu.units.signals import Signal, negate, normalize

Buses = Mapping[str, Bus]


class Memory(NamedTuple):
    """Words that flip. Their noise is the group `(kind, 0)`, which has a node for each word."""

    kind: str
    signal: Stored
    once_a_frame: bool
    """Such a memory has a word for each column. The others have one for each edge, in each iteration."""

    def ports(self, design: Design) -> list[Port]:
        """A flip for each bit that is not protected, lowest first, and the coin for the sign of a zero."""
        rate = getattr(design, RATE_OF[self.signal])
        flips = [flip_port(f"{self.kind}_flip_{bit}", rate) for bit in range(exposed_bits(design, self.signal))]
        tosses = design.zero_sign == "coin" and design.encoding(self.signal).has_negative_zero
        return [*flips, *[coin_port(f"{self.kind}_zero_coin", live=True)] * tosses]


GAMMA = Memory("gamma", "gamma", once_a_frame=True)
ALPHA = Memory("alpha", "alpha", once_a_frame=False)
BETA = Memory("beta", "beta", once_a_frame=False)
FIRST_TOTAL = Memory("first_total", "posterior", once_a_frame=True)
TOTAL = Memory("total", "posterior", once_a_frame=False)
MEMORIES = {memory.kind: memory for memory in (GAMMA, ALPHA, BETA, FIRST_TOTAL, TOTAL)}


def faulty_memories(design: Design, *, layered: bool) -> list[Memory]:
    """Those with bits that can flip. Flooding stores no totals, and the layered schedule no α."""
    present = [GAMMA, BETA, FIRST_TOTAL, TOTAL] if layered else [GAMMA, ALPHA, BETA]
    return [memory for memory in present if can_flip(design, memory.signal)]


def as_read(design: Design, memory: Memory, written: Bus, upset: Bus) -> Bus:
    """A word after its flips. `upset` has a bit for each of the memory's ports. Without a flip, nothing changes."""
    exposed = exposed_bits(design, memory.signal)
    flips = upset[:exposed]
    word = Signal(written, design.encoding(memory.signal).format)
    if len(upset) > exposed:
        stored_as_minus = upset[exposed] & ~any_of(written)
        word = word.carrying(select(stored_as_minus, negate(word).bits, written))
    word = word.carrying([bit ^ flip for bit, flip in zip(word.bits, padded(flips, len(written)))])
    if design.zeta != "keep":
        word = normalize(word)
    return select(any_of(flips), word.bits, written)


def pattern_as_read(design: Design, memory: Memory, written: int, noise: Mapping[str, int]) -> int:
    """`as_read` for one word, with the value of each of its noise ports."""
    upset = [ONE if noise[port.name] else ZERO for port in memory.ports(design)]
    bits = as_read(design, memory, constant(written, design.encoding(memory.signal).width), upset)
    return sum(1 << place for place, bit in enumerate(bits) if bit is ONE)


def upset_of(design: Design, memory: Memory, noise: Mapping[str, Buses]) -> Bus:
    return [noise[memory.kind][port.name][0] for port in memory.ports(design)]


def flip_gamma(design: Design, data: Buses, noise: Mapping[str, Buses]) -> dict[str, Bus]:
    """Store the γ that was received, in the lanes that are `fresh`."""
    gamma = as_read(design, GAMMA, data["received"], upset_of(design, GAMMA, noise))
    return {"gamma": select(data["fresh"][0], gamma, data["gamma"])}


def flip_message(design: Design, memory: Memory, data: Buses, noise: Mapping[str, Buses]) -> dict[str, Bus]:
    """Flip an α or a β where it lies. A trace takes it as it was `sent`."""
    sent = data[memory.signal]
    return {memory.signal: as_read(design, memory, sent, upset_of(design, memory, noise)), "sent": sent}


def hold_upset(design: Design, data: Buses, noise: Mapping[str, Buses]) -> dict[str, Bus]:
    """Keep the noise of an edge's total until its row writes that total."""
    return {"upset": upset_of(design, TOTAL, noise)}
