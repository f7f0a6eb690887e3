"""A decoder whose nodes take turns on a few copies of a unit, of which copy 0 has the faults.

Node j runs on copy j mod N. A copy has the largest degree among its nodes, and a smaller node ties its spare inputs.
"""

import dataclasses
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, TypeVar, cast

import numpy as np

from hwemu.codes import Code
from hwemu.decoders import nodes
from hwemu.decoders.machine import NodeLoop, Place, Region
from hwemu.decoders.schedule import Schedule
from hwemu.design import Design
from hwemu.faults.campaign.injection import FAULT, FaultyGates
from hwemu.logic.bits import Bus, constant
from hwemu.logic.planes import Array
from hwemu.units import CheckNode, Layer, VariableNode, signals
from hwemu.units.circuit import Circuit
from hwemu.units.node import Node
from hwemu.units.own.interface import makes_zeta_posteriors
from hwemu.units.ports import Port
from hwemu.units.signals import Signal

NODES: dict[str, type[Node]] = {"cn": CheckNode, "vn": VariableNode, "layer": Layer}

_N = TypeVar("_N", bound=Node)
_CERTAIN = ("alpha", "posterior", "gamma")
"""The spare inputs that are tied to their largest value. All others are tied to 0."""


def node_degrees(code: Code, unit: str) -> Array:
    return code.column_degrees if unit == "vn" else code.row_degrees


def copy_degrees(degrees: Array, copies: int) -> Array:
    """For each node, the degree of the copy that it runs on."""
    copy = np.arange(len(degrees)) % copies
    largest = np.zeros(copies, np.int64)
    np.maximum.at(largest, copy, degrees)
    return largest[copy]


@dataclass(frozen=True)
class Faulty:
    """Copy 0: the unit as the user's design has it, and its gates."""

    unit: Node
    gates: FaultyGates


@dataclass(frozen=True)
class _Copy:
    """Stands for a unit in a schedule, at nodes that use only its first `edges` edges."""

    unit: Node
    edges: int
    faulty: Faulty | None

    def __getattr__(self, name: str) -> Any:
        return getattr(self.unit, name)

    def gates(self, circuit: Circuit) -> dict[str, Bus]:
        circuit = circuit.given(**self._ties())
        if self.faulty is None:
            return self.unit.gates(circuit)
        netlist = self.faulty.gates.netlist
        ports = self.faulty.unit.all_inputs
        inputs = {name: self._input(circuit, ports[name]) for name in netlist.inputs if name != FAULT}
        results = netlist(inputs | {FAULT: circuit.inputs[FAULT]})
        outputs = {name: self._output(name, bus) for name, bus in results.items()}
        if "posterior" in outputs and "decision" not in outputs:
            coins = {"zero_coin": [circuit.bit("zero_coin_p")]}
            outputs["decision"] = nodes.decide(circuit.design, {**circuit.inputs, **outputs}, {"decision": coins})[
                "bits"
            ]
        # What a module leaves out is the design's own.
        return outputs if outputs.keys() >= self.unit.outputs.keys() else self.unit.gates(circuit) | outputs

    def _ties(self) -> dict[str, Bus]:
        spare = [str(edge) for edge in range(self.edges, self.unit.degree)]
        return {
            name: constant(port.encoding.pattern(port.encoding.largest) if port.bus in _CERTAIN else 0, port.width)
            for name, port in self.unit.all_inputs.items()
            if port.kind == "data" and name.removeprefix(port.bus) in spare
        }

    def _input(self, circuit: Circuit, port: Port) -> Bus:
        """A schedule may keep a word in another format than the design's, and an order as addresses."""
        assert self.faulty is not None
        if port.name not in circuit.inputs:
            return constant(port.quiet, port.width)
        bus = circuit.inputs[port.name]
        if port.kind == "order" and hasattr(bus[0], "choose") and not isinstance(bus[0], np.ndarray):
            indices = [constant(index, port.field_width) for index in port.values]
            return [bit for index in bus[:: port.field_width] for bit in index.choose(indices)]
        if port.kind != "data" or not port.encoding.signed:
            return bus
        word = Signal(bus, self.unit.all_inputs[port.name].encoding.format)
        reads_zeta = self.faulty.unit.design.zeta != "reject" or self.unit.own_module is not None
        if circuit.design.zeta == "normalize" and not reads_zeta and not self._is_at_face_value(port):
            word = signals.normalize(word)  # as the other copies read what a module sends
        return word.bits if word.format == port.encoding.format else signals.limit(word, port.encoding, "saturate").bits

    def _output(self, name: str, bus: Bus) -> Bus:
        """A fault can make ζ, which the gates of a design that rejects it could not read."""
        assert self.faulty is not None
        port = self.unit.outputs[name]
        if not port.encoding.signed:
            return bus
        word = Signal(bus, self.faulty.unit.outputs[name].encoding.format)
        if word.format != port.encoding.format:
            return signals.limit(signals.normalize(word), port.encoding, "saturate").bits
        is_rejected = self.unit.design.zeta == "reject" and not self._is_at_face_value(port)
        return signals.normalize(word).bits if is_rejected else bus

    def _is_at_face_value(self, port: Port) -> bool:
        return "posterior" in port.name and makes_zeta_posteriors(self.unit.design)


@dataclass(frozen=True)
class _LayerAround(Layer):
    """The design's own layer, whose check node runs on a shared copy."""

    copy: _Copy | None = field(default=None, kw_only=True)

    @property
    def check_node(self) -> CheckNode:
        return cast(CheckNode, self.copy)


class SharedSchedule(Schedule):
    """`fault` is the region of the input that selects each lane's fault."""

    def __init__(self, code: Code, design: Design, name: str, faulty: Faulty, copies: int) -> None:
        self._faulty = faulty
        self._copies = copies
        self.fault = Region(FAULT, 1, faulty.gates.lines)
        # A layer's fault may make a posterior of −0, which a decision reads as minus. So the totals keep their format.
        keeps_totals = isinstance(faulty.unit, Layer) and design.zeta != "reject"
        super().__init__(code, design, name, "posteriors" if keeps_totals else "bits")

    def _groups(self, kind: type[_N], degrees: Array) -> Iterator[tuple[_N, int, Array]]:
        shared = NODES[self._faulty.unit.name]
        is_inside = issubclass(kind, Layer) and shared is CheckNode
        if not issubclass(kind, shared) and not is_inside:
            yield from super()._groups(kind, degrees)
            return
        on_copy_0 = np.arange(len(degrees)) % self._copies == 0
        traits = np.column_stack([degrees, copy_degrees(degrees, self._copies), on_copy_0])
        for degree, copy_degree, is_faulty in np.unique(traits, axis=0).tolist():
            if degree < kind.least_degree:
                continue
            unit: Any = (CheckNode if is_inside else kind)(self.design, degree=copy_degree)
            if is_faulty or copy_degree > degree:
                unit = _Copy(unit, degree, self._faulty if is_faulty else None)
            if is_inside:
                unit = _LayerAround(self.design, degree=degree, copy=unit)
            yield unit, degree, np.flatnonzero((traits == (degree, copy_degree, is_faulty)).all(axis=1))

    def _on_unit(self, unit: Node, loop: NodeLoop) -> NodeLoop:
        copy: object = unit.copy if isinstance(unit, _LayerAround) else unit
        if isinstance(copy, _Copy) and copy.faulty:
            return dataclasses.replace(loop, reads={**loop.reads, FAULT: Place(self.fault, 0)})
        return loop
