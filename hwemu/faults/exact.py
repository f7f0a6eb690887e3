"""Exact joint distributions, by dynamic programming over the gates."""

import collections
import itertools
import math
from collections.abc import Hashable, Iterator, Sequence

import numpy as np

from hwemu.faults.diagram import Budget, Diagram, TooLarge
from hwemu.faults.joint import Joint, mixture
from hwemu.faults.sources import Source
from hwemu.faults.subject import GateFaults, Subject, strikes
from hwemu.faults.twin import Twin, site, twin
from hwemu.logic.faults.simulation import fan_in
from hwemu.units import CheckNode, VariableNode

_MAX_TRACED = 1_000_000  # gates, over all outputs and orders


class Solver:
    """Solves the outputs of one study within one budget, and outputs that are alike only once. Raises TooLarge."""

    def __init__(self, subject: Subject, noise: GateFaults, sources: Sequence[Source]) -> None:
        self._subject = subject
        self._noise = noise
        self._sources = sources
        self._budget = Budget()
        self._solved: dict[Hashable, tuple[Joint, dict[int, float]]] = {}

    def solve(self, output: str, reference: str) -> tuple[Joint, dict[str, float]]:
        """The joint distribution, and the probability of an error when each operator alone can fail."""
        parts = []
        alone = collections.defaultdict[str, float](float)
        for weight, orders in self._orders(output, reference):
            circuit = twin(self._subject, self._noise, self._sources, output, reference, orders)
            key = circuit.structure()
            if key not in self._solved:
                self._solved[key] = _solve(circuit, self._budget)
            joint, by_layer = self._solved[key]
            parts.append((weight, joint))
            for layer, probability in by_layer.items():
                alone[self._subject.operator(site(self._subject, circuit.sources[layer]))] += weight * probability
        return mixture(parts), dict(alone)

    def _orders(self, output: str, reference: str) -> list[tuple[float, dict[str, int]]]:
        """The orders of a random nesting that must be told apart, with their probabilities.

        A fixed order turns the crossbar into wires, so that operands can be taken one at a time. Operands that are
        alike, in their distribution and in their part in this output, may change places at no effect.
        """
        subject = self._subject
        unit = self._subject.unit
        cone = set(fan_in(subject.netlist, subject.netlist.outputs[output]))
        ports = [unit.inputs[name] for name, nets in subject.netlist.inputs.items() if not cone.isdisjoint(nets)]
        orders = [port for port in ports if port.kind == "order"]
        source = {port.name: source for source in self._sources for port in source.ports}
        operands = [port for port in ports if port.bus in ("alpha", "beta")]
        if not isinstance(unit, CheckNode | VariableNode) or unit.own_functions:
            return [(1.0, {})]  # nothing is known of how such a unit treats its operands
        if "gamma" in unit.inputs and unit.design.gamma_at != "after":
            operands.insert(0 if unit.design.gamma_at == "first" else len(operands), unit.inputs["gamma"])
        # Faults on nets tell the crossbar's inputs apart, and the ports of a log are not independent.
        plain = (
            self._noise == GateFaults() and not subject.module and all(len(source[p.name].ports) == 1 for p in ports)
        )
        if not plain or [len(port.values) for port in orders] != [len(operands)]:
            return [(1.0, {})]
        if any(source[port.name].size > 1 << 16 for port in operands):
            raise TooLarge
        special = {"gamma", reference}
        if "gamma" in unit.inputs and unit.design.vn == "subtract":
            special.add("beta" + "".join(filter(str.isdigit, output)))
        groups = collections.defaultdict(list)
        for index, port in enumerate(operands):
            columns, weights = source[port.name].table
            groups[port.name if port.name in special else columns[port.name].tobytes() + weights.tobytes()].append(
                index
            )
        count = math.factorial(len(operands)) // math.prod(math.factorial(len(group)) for group in groups.values())
        if count * len(cone) * len(subject.outputs) > _MAX_TRACED:
            raise TooLarge
        return [(1 / count, {orders[0].name: orders[0].pack(order)}) for order in _interleavings([*groups.values()])]


def _interleavings(groups: list[list[int]]) -> Iterator[list[int]]:
    """Every order in which each group keeps its own."""
    if not groups:
        yield []
        return
    size = sum(map(len, groups))
    for places, rest in itertools.product(
        itertools.combinations(range(size), len(groups[0])), _interleavings(groups[1:])
    ):
        own = iter(groups[0])
        others = iter(rest)
        yield [next(own if place in places else others) for place in range(size)]


def _solve(circuit: Twin, budget: Budget) -> tuple[Joint, dict[int, float]]:
    diagram = circuit.diagram(budget)
    mass = diagram.forward([source.table[1] for source in circuit.sources])[-1]
    return Joint(diagram.ends["reference"], diagram.ends["faulty"], mass), _alone(diagram, circuit.sources)


def _alone(diagram: Diagram, sources: list[Source]) -> dict[int, float]:
    """For each layer of faults, the probability of an error while all other layers are quiet."""
    struck = {i: s.table[0][s.ports[0].name] != 0 for i, s in enumerate(sources) if strikes(s.ports[0])}
    quiet = [(~struck[i]).astype(float) if i in struck else source.table[1] for i, source in enumerate(sources)]
    masses = diagram.forward(quiet)
    wrong = (diagram.ends["reference"] != diagram.ends["faulty"]).astype(np.float64)
    alone = {}
    for i in reversed(range(min(struck, default=len(sources)), len(sources))):
        if i in struck:
            alone[i] = float(masses[i] @ diagram.back(i, sources[i].table[1] * struck[i], wrong))
        wrong = diagram.back(i, quiet[i], wrong)
    return dict(reversed(alone.items()))
