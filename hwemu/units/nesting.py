"""The order in which a node combines its operands."""

import functools
from collections import deque
from collections.abc import Callable, Sequence
from typing import TypeVar

from hwemu.design import Nesting
from hwemu.logic.bits import scalar_pattern
from hwemu.logic.routing import crossbar
from hwemu.units.circuit import Circuit
from hwemu.units.signals import Signal

T = TypeVar("T")


def others(items: Sequence[T], j: int) -> list[T]:
    return [*items[:j], *items[j + 1 :]]


@functools.cache
def pairings(count: int, nesting: Nesting) -> tuple[tuple[int, int], ...]:
    """The x and y of each step. Slots below `count` are the operands, and slot `count + k` is the result of step k.

    A random nesting is a chain over permuted operands.
    """
    steps: list[tuple[int, int]] = []

    def combine(x: int, y: int) -> int:
        steps.append((x, y))
        return count + len(steps) - 1

    waiting = deque(range(count))
    while len(waiting) > 1:
        if nesting == "tree":
            pairs = [combine(waiting.popleft(), waiting.popleft()) for _ in range(len(waiting) // 2)]
            waiting.extendleft(reversed(pairs))
        else:
            put = waiting.append if nesting == "queue" else waiting.appendleft
            put(combine(waiting.popleft(), waiting.popleft()))
    return tuple(steps)


def fold(operands: Sequence[T], nesting: Nesting, operator: Callable[[int, T, T], T]) -> T:
    """Combine the operands with `operator(step, x, y)`."""
    slots = list(operands)
    for step, (x, y) in enumerate(pairings(len(operands), nesting)):
        slots.append(operator(step, slots[x], slots[y]))
    return slots[-1]


def operands_under(operands: Sequence[T], nesting: Nesting) -> list[list[T]]:
    """For each step, the operands that its result depends on."""
    slots = [[operand] for operand in operands]
    for x, y in pairings(len(operands), nesting):
        slots.append(slots[x] + slots[y])
    return slots[len(operands) :]


def permute(circuit: Circuit, port: str, operands: Sequence[Signal]) -> list[Signal]:
    """The operands in the order that a port gives: its field i, lowest first, is the index of the one taken i-th."""
    if port not in circuit.inputs:
        return list(operands)
    order = circuit.inputs[port]
    width = len(order) // len(operands)
    fields = [order[low : low + width] for low in range(0, len(order), width)]
    buses = crossbar(fields, [operand.bits for operand in operands])
    known = isinstance(order[0], int)  # with a single vector, each operand can keep its name
    taken = [operands[scalar_pattern(f) if known else 0].carrying(bus) for f, bus in zip(fields, buses)]
    taken = taken if known else [signal.named("") for signal in taken]
    circuit.step(f"permute_{port.removeprefix('order_')}", {f"operand{i}": signal for i, signal in enumerate(taken)})
    return taken
