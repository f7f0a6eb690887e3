"""The circuits that a schedule applies, put together from the units' gates.

Each takes its data by name, and its noise by the kind of node and the unit's port name.
"""

import functools
import operator
from collections.abc import Iterator, Mapping, Sequence

from hwemu.decoders.shortcuts import has_exact_minima, has_exact_sums, plain_variable_node, shared_folds
from hwemu.design import Design
from hwemu.errors import InputError
from hwemu.logic.bits import ZERO, Bus, select
from hwemu.units.adder import add, cleans_kept_zeros
from hwemu.units.check_node import check_node
from hwemu.units.circuit import Circuit
from hwemu.units.ports import Port, adder_noise_ports, coin_port, flip_port
from hwemu.units.signals import Signal, clean_zero, limit
from hwemu.units.variable_gates import (
    adder_overflow,
    leave,
    operand,
    operand_range,
    self_correct,
    sign_of,
    subtract,
    variable_node,
)
from hwemu.words import MAX_BITS, Encoding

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


def check(design: Design, degree: int, data: Buses, noise: NoiseBuses) -> dict[str, Bus]:
    betas = _check_node(design, [data[f"alpha{j}"] for j in range(degree)], noise)
    return {f"beta{j}": beta.bits for j, beta in enumerate(betas)}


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


def layer(design: Design, degree: int, data: Buses, noise: NoiseBuses) -> dict[str, Bus]:
    """One row of the layered schedule: take its old β out of the totals, and put its new β in."""
    circuit, wide = Circuit(design, {**data, **noise.get("layer", {})}), layer_encoding(design)
    outputs, differences = dict[str, Bus](), []
    for j in range(degree):
        total = operand(circuit, Signal(data[f"posterior{j}"], design.format), wide)
        old = operand(circuit, circuit.word(f"beta{j}", design.encoding("beta")), wide)
        differences.append(subtract(circuit, j, total, old))
        alpha = leave(circuit, f"limit_{j}", differences[j], design.encoding("alpha"), design.alpha_overflow)
        gamma = circuit.word(f"gamma{j}", design.encoding("gamma")) if design.self_correct else alpha
        outputs |= _sent(circuit, j, alpha, gamma) | {f"difference{j}": differences[j].bits}
    for j, beta in enumerate(_check_node(design, [outputs[f"alpha{j}"] for j in range(degree)], noise)):
        new = operand(circuit, Circuit(design, {"beta": beta.bits}).word("beta", beta.encoding), wide)
        total = add(circuit, f"_p_{j}", differences[j], new, adder_overflow(design))
        if design.limit_at == "end":
            total = leave(circuit, "limit_p", total, design.encoding("posterior"), design.sum_overflow)
        elif cleans_kept_zeros(design):
            total = clean_zero(total)
        outputs |= {f"beta{j}": beta.bits, f"posterior{j}": total.bits, f"total{j}": total.bits}
    return outputs


def layer_encoding(design: Design) -> Encoding:
    """Of the layered schedule's adders. With `limit_at = end` they hold any total less one β and plus another."""
    if design.limit_at == "each":
        return design.encoding("posterior")
    largest = (1 << (design.posterior_bits - 1)) - 2 * operand_range(design, design.encoding("beta"))[0]
    return Encoding(largest.bit_length() + 1, design.format)


def layer_ports(design: Design, degree: int) -> Iterator[Port]:
    width = layer_encoding(design).width
    if design.pa and width > MAX_BITS:
        raise InputError(f"a noisy adder has at most {MAX_BITS} bits, and limit_at=end needs {width} here")
    for j in range(degree):
        yield from adder_noise_ports(design, width, f"_{j}_0")
        yield from adder_noise_ports(design, width, f"_p_{j}")
        if design.self_correct:
            yield from (flip_port(f"sflip_{j}", design.pscu), coin_port(f"zero_coin_{j}", design.zero_sign == "coin"))


def _sent(circuit: Circuit, j: int, alpha: Signal, gamma: Signal) -> dict[str, Bus]:
    if not circuit.design.self_correct:
        return {f"alpha{j}": alpha.bits}
    sent, sign, erased = self_correct(circuit, j, alpha, gamma)
    return {f"alpha{j}": sent.bits, f"sign{j}": [sign], f"erased{j}": [erased]}


def _as_posterior(design: Design, gamma: Signal) -> Signal:
    total = limit(gamma, design.encoding("posterior"), "full-range")
    return clean_zero(total) if cleans_kept_zeros(design) else total


def _check_node(design: Design, alphas: Sequence[Bus], noise: NoiseBuses) -> list[Signal]:
    circuit = Circuit(design, {f"alpha{j}": alpha for j, alpha in enumerate(alphas)} | dict(noise.get("cn", {})))
    words = [circuit.word(f"alpha{j}", design.encoding("alpha")) for j in range(len(alphas))]
    return check_node(circuit, words, shared_folds if has_exact_minima(design) and len(alphas) > 2 else None)
