"""The circuits that a schedule applies, put together from the units' gates.

Each takes its data by name, and its noise by the kind of node and the unit's port name.
"""

import dataclasses
import functools
import operator
from collections.abc import Iterator, Mapping

from hwemu.decoders.shortcuts import has_exact_sums, plain_variable_node
from hwemu.design import Design
from hwemu.logic.bits import ZERO, Bus, select
from hwemu.units.adder import cleans_kept_zeros
from hwemu.units.check_node import CheckNode
from hwemu.units.circuit import Circuit
from hwemu.units.layer import CORRECTION_COINS, Layer
from hwemu.units.ports import Port
from hwemu.units.signals import Signal, clean_zero, limit
from hwemu.units.variable_gates import (
    self_correct,
    sign_of,
    variable_node,
)

Buses = Mapping[str, Bus]
NoiseBuses = Mapping[str, Buses]


def start_column(design: Design, data: Buses, noise: NoiseBuses) -> dict[str, Bus]:
    """A frame's first total, and the sign that self-correction starts from."""
    circuit = Circuit(design, {**data, **noise.get("start", {})})
    gamma = circuit.word("gamma", design.encoding("gamma"))
    outputs = {"sign": [sign_of(design, gamma, circuit.bit("zero_coin"), gamma)]}
    if "posterior" in data:
        outputs["posterior"] = select(data["fresh"][0], _as_posterior(design, gamma).bits, data["posterior"])
    return outputs


def start_edge(design: Design, data: Buses, noise: NoiseBuses) -> dict[str, Bus]:
    """The first state of an edge, in the lanes that are `fresh`."""
    gamma = Circuit(design, data).word("gamma", design.encoding("gamma"))
    alpha = limit(gamma, design.encoding("alpha"), design.alpha_overflow)
    may_be_negative_zero = design.zeta == "keep" or design.alpha_overflow == "wrap"
    first = {
        "alpha": (clean_zero(alpha) if may_be_negative_zero and design.negative_zero == "clean" else alpha).bits,
        "beta": [ZERO] * design.beta_bits,
        "sign": data.get("first_sign", []),
        "erased": [ZERO],
    }
    return {name: select(data["fresh"][0], bus, data[name]) for name, bus in first.items() if name in data}


def check(unit: CheckNode, data: Buses, noise: NoiseBuses) -> dict[str, Bus]:
    return unit.gates(Circuit(unit.design, {**data, **noise.get("cn", {})}, shortcuts=True))


def variable(design: Design, degree: int, data: Buses, noise: NoiseBuses) -> dict[str, Bus]:
    """A variable node and its hard decision."""
    circuit = Circuit(design, {**data, **noise.get("vn", {})})
    gamma = circuit.word("gamma", design.encoding("gamma"))
    betas = [circuit.word(f"beta{j}", design.encoding("beta")) for j in range(degree)]
    node = plain_variable_node if has_exact_sums(design) else variable_node
    alphas, posterior = node(circuit, gamma, betas) if degree else ([], _as_posterior(design, gamma))
    outputs = {"posterior": posterior.bits}
    for j, alpha in enumerate(alphas):
        outputs |= _sent(circuit, j, alpha, gamma)
    return outputs | decide(design, {**data, **outputs}, noise)


def decide(design: Design, data: Buses, noise: NoiseBuses) -> dict[str, Bus]:
    circuit = Circuit(design, {**data, **noise.get("decision", {})})
    gamma, posterior = circuit.word("gamma", design.encoding("gamma")), Signal(data["posterior"], design.format)
    return {"bits": [sign_of(design, posterior, circuit.bit("zero_coin"), gamma)]}


def parity(data: Buses, noise: NoiseBuses) -> dict[str, Bus]:
    return {"parity": [functools.reduce(operator.xor, (bus[0] for bus in data.values()), ZERO)]}


def layer(unit: Layer, data: Buses, noise: NoiseBuses) -> dict[str, Bus]:
    """One row of the layered schedule. Its new words take the places of the old."""
    own = {name.replace("zero_coin", CORRECTION_COINS): bus for name, bus in noise.get("layer", {}).items()}
    outputs = unit.gates(Circuit(unit.design, {**data, **own, **noise.get("cn", {})}, shortcuts=True))
    totals = {f"total{j}": outputs[f"new_posterior{j}"] for j in range(unit.degree)}
    return {name.removeprefix("new_"): bus for name, bus in outputs.items()} | totals


def layer_ports(unit: Layer) -> Iterator[Port]:
    """The noise of a row besides its check node's, under the names that a decoder's noise has for it."""
    for port in unit.own_noise():
        yield dataclasses.replace(port, name=port.name.replace(CORRECTION_COINS, "zero_coin"))


def _sent(circuit: Circuit, j: int, alpha: Signal, gamma: Signal) -> dict[str, Bus]:
    if not circuit.design.self_correct:
        return {f"alpha{j}": alpha.bits}
    sent, sign, erased = self_correct(circuit, j, alpha, gamma)
    return {f"alpha{j}": sent.bits, f"sign{j}": [sign], f"erased{j}": [erased]}


def _as_posterior(design: Design, gamma: Signal) -> Signal:
    total = limit(gamma, design.encoding("posterior"), "full-range")
    return clean_zero(total) if cleans_kept_zeros(design) else total
