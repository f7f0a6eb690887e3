"""Dynamic programming over a netlist: a layered decision diagram.

Variables are taken one at a time. After each, every gate whose operands are known is evaluated, and the histories that
leave the same values on the nets still needed merge into one state. Probabilities then flow through the layers, and
are only added and multiplied.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from hwemu.faults.tally import classes
from hwemu.logic.netlist import Netlist, apply
from hwemu.logic.planes import Array

MAX_LAYER = 1 << 22

Variable = Mapping[int, Array]
"""For each of some input nets, its bit under each of the variable's values."""


class TooLarge(Exception):
    """Enumeration would take too long, or too much memory."""


@dataclass
class Budget:
    """Edges that may still be built. It counts work, not time, so that every machine chooses the same method."""

    edges: int = 60_000_000

    def spend(self, edges: int, layers_left: int) -> None:
        self.edges -= edges
        # A guess at the layers to come ends a hopeless attempt early.
        if edges > MAX_LAYER or self.edges < edges * (layers_left // 8):
            raise TooLarge


@dataclass(frozen=True, eq=False)
class Diagram:
    layers: list[Array]
    """For each variable, the next state, by the variable's value and the state before."""
    ends: dict[str, Array]
    """Each output's pattern in each final state."""

    def forward(self, weights: Sequence[Array]) -> list[Array]:
        """The probability of each state before each layer, and after the last."""
        masses: list[Array] = [np.ones(1)]
        for layer, weight in zip(self.layers, weights):
            masses.append(np.bincount(layer.ravel(), np.outer(weight, masses[-1]).ravel()))
        return masses

    def back(self, layer: int, weight: Array, values: Array) -> Array:
        """From the expectation of something in each state after a layer, the same before it."""
        total = np.zeros((self.layers[layer].shape[1], *values.shape[1:]))
        if len(weight) > len(total):
            return np.asarray(np.tensordot(weight, values[self.layers[layer]], 1))
        for share, following in zip(weight, self.layers[layer]):
            if share:
                total += share * values[following]
        return total


def build(netlist: Netlist, variables: Sequence[Variable], budget: Budget) -> Diagram:
    """The variables cover every input that the outputs depend on."""
    variables = variables or [{0: np.zeros(1, bool)}]  # constant outputs still need a layer to be evaluated in
    level = [0] * len(netlist.gates)
    for i, variable in enumerate(variables):
        for net in variable:
            level[net] = i
    stages: list[list[int]] = [[] for _ in variables]
    last_read: dict[int, tuple[int, int]] = {}
    for net, gate in enumerate(netlist.gates):
        if gate.operation != "input":
            level[net] = max((level[i] for i in gate.operands), default=0)
            stages[level[net]].append(net)
            for i in gate.operands:
                last_read[i] = max(last_read.get(i, (0, 0)), (level[net], net))
    last_read |= {net: (len(variables), 0) for nets in netlist.outputs.values() for net in nets}

    state: dict[int, Array] = {}
    layers = []
    count = 1
    for i, (variable, stage) in enumerate(zip(variables, stages)):
        shape = (len(next(iter(variable.values()))), count)
        budget.spend(shape[0] * shape[1], len(variables) - i)
        bits = {net: row[None, :] for net, row in state.items()}
        bits |= {net: column[:, None] for net, column in variable.items() if net in last_read}
        for net in stage:
            operation, operands = netlist.gates[net]
            bits[net] = (
                apply(operation, [bits[k] for k in operands]) if operands else np.full((1, 1), operation == "one")
            )
            for k in set(operands):
                if last_read[k] == (i, net):
                    del bits[k]
        layer, examples = classes([bit.view(np.uint8) for bit in bits.values()], [1] * len(bits), shape)
        value, before = np.divmod(examples, count)
        places = {shape: examples, (shape[0], 1): value, (1, count): before, (1, 1): np.zeros_like(value)}
        state = {net: bit.ravel()[places[bit.shape]] for net, bit in bits.items()}
        layers.append(layer)
        count = len(examples)
    ends = {
        name: sum((state[net].astype(np.int64) << k for k, net in enumerate(nets)), np.zeros(count, np.int64))
        for name, nets in netlist.outputs.items()
    }
    return Diagram(layers, ends)
