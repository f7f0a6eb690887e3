"""The circuits that a schedule applies: the units' own gates, and the few that are no unit.

Each takes its data by name, and its noise by the kind of node and the unit's port name.
"""

import dataclasses
import functools
import operator
from collections.abc import Iterator, Mapping

from hwemu.decoders.memory import FIRST_TOTAL, TOTAL, as_read, upset_of
from hwemu.design import Design
from hwemu.logic.arithmetic import add
from hwemu.logic.bits import ONE, ZERO, Bus, select
from hwemu.units.check_node import CheckNode
from hwemu.units.circuit import Circuit
from hwemu.units.layer import CORRECTION_COINS, Layer
from hwemu.units.own.function import OwnFunction
from hwemu.units.ports import Port
from hwemu.units.signals import Signal
from hwemu.units.variable_gates import as_posterior, leave, sign_of
from hwemu.units.variable_node import VariableNode

Buses = Mapping[str, Bus]
NoiseBuses = Mapping[str, Buses]


@dataclasses.dataclass(frozen=True)
class Column(VariableNode):
    """The variable node of a decoder. It decides, and may have no edges."""

    least_degree = 0
    decision: bool = dataclasses.field(default=True, kw_only=True)


def own_load(design: Design, *, sends: bool) -> OwnFunction:
    """The user's `load`. If its value is sent as the first α, it must fit that too."""
    return OwnFunction(design, "load", int(sends))


def start_column(design: Design, layered: bool, data: Buses, noise: NoiseBuses) -> dict[str, Bus]:
    """A frame's first posterior and decision, in the lanes that are `fresh`, and the first stored sign."""
    circuit = Circuit(design, {**data, **noise.get("start", {})})
    gamma = circuit.word("gamma", design.encoding("gamma"))
    if design.is_own("load"):
        first = own_load(design, sends=not layered).gates(circuit)
        loaded = Signal(first["posterior"], design.format)
    else:
        first = {"posterior": as_posterior(design, gamma).bits}
        loaded = gamma
    if FIRST_TOTAL.kind in noise:
        first["posterior"] = as_read(design, FIRST_TOTAL, first["posterior"], upset_of(design, FIRST_TOTAL, noise))
    first |= decide(design, {**data, **first, "iteration": []}, {"decision": noise.get("start", {})})
    outputs = {"sign": [sign_of(design, loaded, circuit.bit("zero_coin"), gamma)]}
    return outputs | _if_fresh(data, first)


def start_edge(design: Design, data: Buses, noise: NoiseBuses) -> dict[str, Bus]:
    """The first state of an edge, in the lanes that are `fresh`."""
    first = {"beta": [ZERO] * design.beta_bits, "sign": data.get("first_sign", []), "erased": [ZERO]}
    if "alpha" in data:
        first["alpha"] = _first_alpha(Circuit(design, data))
    return _if_fresh(data, first)


def _first_alpha(circuit: Circuit) -> Bus:
    design = circuit.design
    if design.is_own("load"):
        return own_load(design, sends=True).gates(circuit)["alpha0"]
    gamma = circuit.word("gamma", design.encoding("gamma"))
    return leave(circuit, "limit", gamma, design.encoding("alpha"), design.alpha_overflow).bits


def _if_fresh(data: Buses, first: Buses) -> dict[str, Bus]:
    return {name: select(data["fresh"][0], bus, data[name]) for name, bus in first.items() if name in data}


def start_count(data: Buses, noise: NoiseBuses) -> dict[str, Bus]:
    """Each lane counts its own iterations, since lanes take new frames at different times."""
    return _if_fresh(data, {"iteration": [ZERO] * len(data["iteration"])})


def count(data: Buses, noise: NoiseBuses) -> dict[str, Bus]:
    return {"iteration": add(data["iteration"], [ONE], len(data["iteration"]))}


def check(unit: CheckNode, data: Buses, noise: NoiseBuses) -> dict[str, Bus]:
    return unit.gates(Circuit(unit.design, {**data, **noise.get("cn", {})}, shortcuts=True))


def variable(unit: Column, data: Buses, noise: NoiseBuses) -> dict[str, Bus]:
    coins = {f"{name}_p": bus for name, bus in noise.get("decision", {}).items()}
    outputs = unit.gates(Circuit(unit.design, {**data, **noise.get("vn", {}), **coins}, shortcuts=True))
    return outputs | {"bits": outputs["decision"]}


def layer(unit: Layer, data: Buses, noise: NoiseBuses) -> dict[str, Bus]:
    """One row of the layered schedule. Its new words take the places of the old."""
    own = {name.replace("zero_coin", CORRECTION_COINS): bus for name, bus in noise.get("layer", {}).items()}
    outputs = unit.gates(Circuit(unit.design, {**data, **own, **noise.get("cn", {})}, shortcuts=True))
    totals = {f"total{j}": outputs[f"new_posterior{j}"] for j in range(unit.degree)}
    for j in range(unit.degree):
        if f"upset{j}" in data:
            outputs[f"new_posterior{j}"] = as_read(unit.design, TOTAL, totals[f"total{j}"], data[f"upset{j}"])
    return {name.removeprefix("new_"): bus for name, bus in outputs.items()} | totals


def layer_noise(unit: Layer) -> Iterator[tuple[str, list[Port]]]:
    """A row's noise ports, under the kinds and the names that a decoder's noise has for them."""
    if unit.own_function:
        yield "layer", unit.own_function.noise_ports()
        return
    renamed = (port.name.replace(CORRECTION_COINS, "zero_coin") for port in unit.edge_noise())
    yield "layer", [dataclasses.replace(port, name=name) for port, name in zip(unit.edge_noise(), renamed)]
    yield "cn", [port for port in unit.check_node.all_inputs.values() if port.kind != "data"]


def decide(design: Design, data: Buses, noise: NoiseBuses) -> dict[str, Bus]:
    circuit = Circuit(design, {**data, **noise.get("decision", {})})
    if design.is_own("decide"):
        return {"bits": OwnFunction(design, "decide", 0).gates(circuit)["decision"]}
    gamma = circuit.word("gamma", design.encoding("gamma"))
    return {"bits": [sign_of(design, Signal(data["posterior"], design.format), circuit.bit("zero_coin"), gamma)]}


def parity(data: Buses, noise: NoiseBuses) -> dict[str, Bus]:
    return {"fails": [functools.reduce(operator.xor, (bus[0] for bus in data.values()), ZERO)]}


def own_test(design: Design, degree: int, data: Buses, noise: NoiseBuses) -> dict[str, Bus]:
    """One row of the user's stop test."""
    return {"fails": [~OwnFunction(design, "satisfied", degree).gates(Circuit(design, data))["satisfied"][0]]}
