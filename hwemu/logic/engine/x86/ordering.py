"""An order of the instructions in which the processor finds several to do at once."""

import heapq
from collections.abc import Sequence

from hwemu.logic.engine.x86.instructions import Instruction

_AT_ONCE = 4
"""The vector instructions that a core can start in a cycle."""
_REACH = 48
"""How far an instruction may move forward. Further, and too many values are alive for the registers."""


def issue_order(instructions: Sequence[Instruction]) -> list[int]:
    """The places of all but the loads. A carry chain waits for itself, so the work that follows it is mixed in."""
    waiting = [0] * len(instructions)
    followers: list[list[int]] = [[] for _ in instructions]
    rank = []
    ready = []
    count = 0
    for place, instruction in enumerate(instructions):
        rank.append(count)
        if instruction.operation == "load":
            continue
        count += 1
        for operand in instruction.operands:
            source = instructions[operand]
            for earlier in source.after if source.operation == "load" else (operand,):
                followers[earlier].append(place)
                waiting[place] += 1
        if not waiting[place]:
            ready.append(place)
    order: list[int] = []
    while ready:
        done = len(order)
        while ready and len(order) < done + _AT_ONCE and rank[ready[0]] < done + _REACH:
            order.append(heapq.heappop(ready))
        for place in order[done:]:
            for follower in followers[place]:
                waiting[follower] -= 1
                if not waiting[follower]:
                    heapq.heappush(ready, follower)
    return order
