"""The check node: each beta is the product of the other alphas' signs, times the least of their magnitudes."""

import functools
import itertools
import operator
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from hwemu.design import Design, maps_values
from hwemu.fixed.lowering import least
from hwemu.logic.arithmetic import equal
from hwemu.logic.bits import ZERO, Bit, Bus, constant, select
from hwemu.units import corners
from hwemu.units.circuit import Circuit
from hwemu.units.comparator import compare
from hwemu.units.nesting import fold, operands_under, others, permute
from hwemu.units.node import Node
from hwemu.units.ports import Port, coin_port, flip_port, order_port, word_port
from hwemu.units.scaling import mapped, offset_and_clamp, scale
from hwemu.units.signals import Signal, is_zero, is_zeta, magnitude, with_sign
from hwemu.units.unit import Corner
from hwemu.units.xor import xor


def check_node(circuit: Circuit, alphas: Sequence[Signal]) -> list[Signal]:
    design = circuit.design
    combine = _min1min2 if design.cn == "min1min2" else _folds
    if circuit.shortcuts and _has_exact_minima(design) and len(alphas) > 2:
        combine = _shared_folds
    signs, sizes = zip(*(split(circuit, j, alpha) for j, alpha in enumerate(alphas)))
    betas = []
    for j, (parity, minimum) in enumerate(combine(circuit, signs, sizes)):
        sign, size = after_minimum(circuit, j, parity.bits[0], minimum)
        signed = with_sign(sign, size.bits, design.beta_format)
        circuit.step(f"join_{j}", {"sign": parity.carrying([sign]), "magnitude": size, "signed": signed})
        beta = design.encoding("beta")
        clean = design.negative_zero == "clean"
        betas.append(circuit.limit(f"limit_{j}", signed.named(f"join_{j}"), beta, design.beta_overflow, clean=clean))
    return betas


def after_minimum(circuit: Circuit, j: int | str, sign: Bit, minimum: Signal) -> tuple[Bit, Signal]:
    """The sign and the magnitude after the factor, the offset, the clamp and the table."""
    sign, size = scale(circuit, f"scale_{j}", sign, minimum)
    size = offset_and_clamp(circuit, f"_{j}", size, "after")
    return _through_table(circuit, f"table_{j}", sign, size)


def _through_table(circuit: Circuit, name: str, sign: Bit, size: Signal) -> tuple[Bit, Signal]:
    table = circuit.design.beta_table
    if table is None:
        return sign, size
    new_sign, new_size = mapped(table, sign, size.bits)
    signs = {"sign": Signal([sign]), "mapped_sign": Signal([new_sign])} if maps_values(table) else {}
    circuit.step(name, {"x": size, **signs, "mapped": Signal(new_size)})
    return new_sign, Signal(new_size, source=name)


def split(circuit: Circuit, j: int, alpha: Signal) -> tuple[Signal, Signal]:
    """The sign and the magnitude of an input."""
    design = circuit.design
    coin = circuit.bit(f"zero_coin_{j}")
    size = magnitude(alpha)
    if len(size) > design.largest_magnitude.bit_length():
        *size, most_negative = size
        if design.zeta == "keep" and design.most_negative == "clamp":
            size = [bit | most_negative for bit in size]
    shown = {"x": alpha}
    sign = alpha.sign
    if coin is not ZERO and design.zero_sign == "coin":
        sign = sign | (is_zero(alpha) & coin)
        shown["coin"] = Signal([coin], source=f"zero_coin_{j}")
    shown |= {"sign": Signal([sign]), "magnitude": Signal(size)}
    circuit.step(f"split_{j}", shown, lambda: {"zero": is_zero(alpha), "zeta": is_zeta(alpha)})
    reduced = offset_and_clamp(circuit, f"_in_{j}", Signal(size, source=f"|{alpha.source}|"), "before")
    return Signal([sign], source=f"sign of {alpha.source}"), reduced


def _largest(circuit: Circuit, like: Signal) -> Signal:
    return Signal(constant(circuit.design.largest_magnitude, len(like.bits)), source="the largest magnitude")


def xor_step(circuit: Circuit, f: int | str, k: int, x: Signal, y: Signal) -> Signal:
    return xor(circuit, f"xor_{f}_{k}", f"xflip_{f}_{k}", x, y)


def _minimum(circuit: Circuit, f: int, k: int, x: Signal, y: Signal) -> Signal:
    return compare(circuit, f"compare_{f}_{k}", f"cflip_{f}_{k}", x, y)[1]


def _folds(circuit: Circuit, signs: Sequence[Signal], sizes: Sequence[Signal]) -> Iterator[tuple[Signal, Signal]]:
    if len(signs) == 1:
        yield Signal([ZERO]), _largest(circuit, sizes[0])
        return
    for j in range(len(signs)):
        parity = fold(others(signs, j), "chain", functools.partial(xor_step, circuit, j))
        operands = permute(circuit, f"order_{j}", others(sizes, j))
        yield parity, fold(operands, circuit.design.nesting, functools.partial(_minimum, circuit, j))


def _has_exact_minima(design: Design) -> bool:
    return not design.pc and (design.cn == "fold" or (not design.px and design.second_minimum != "distinct"))


def _shared_folds(
    circuit: Circuit, signs: Sequence[Signal], sizes: Sequence[Signal]
) -> Iterator[tuple[Signal, Signal]]:
    """A check node's folds from 3 (d − 2) minima instead of d (d − 2): of the inputs before each, and after it."""
    later = [*itertools.accumulate((size.bits for size in sizes[:0:-1]), least)][::-1]
    whole = functools.reduce(operator.xor, (sign.bits[0] for sign in signs))
    earlier = sizes[0].bits
    for j in range(len(sizes)):
        if j > 1:
            earlier = least(earlier, sizes[j - 1].bits)
        smallest = later[0] if j == 0 else earlier if j == len(later) else least(earlier, later[j])
        if circuit.design.px:
            yield fold(others(signs, j), "chain", functools.partial(xor_step, circuit, j)), Signal(smallest)
        else:
            yield Signal([whole ^ signs[j].bits[0]]), Signal(smallest)


def two_minima(circuit: Circuit, sizes: Sequence[Signal]) -> tuple[Signal, Signal, Bus]:
    """The least magnitude, the second least, and the index of the least."""
    rule = circuit.design.second_minimum
    index_width = max((len(sizes) - 1).bit_length(), 1)
    m1 = sizes[0]
    m2 = _largest(circuit, sizes[0])
    index = constant(0, index_width)
    for k, a in enumerate(sizes[1:]):
        first, lesser = compare(circuit, f"compare_m1_{k}", f"cflip_m1_{k}", a, m1)
        _, second = compare(circuit, f"compare_m2_{k}", f"cflip_m2_{k}", a, m2)
        runner_up = select(equal(a.bits, m1.bits), m2.bits, second.bits) if rule == "distinct" else second.bits
        m2 = Signal(select(first, m1.bits, runner_up))
        m1 = lesser.named("")
        index = select(first, constant(k + 1, index_width), index)
        circuit.step(f"update_{k}", {"index": Signal(index), "m2": m2, "m1": m1})
        m1 = m1.named(f"m1 of update_{k}")
        m2 = m2.named(f"m2 of update_{k}")
    return m1, m2, index


def _min1min2(circuit: Circuit, signs: Sequence[Signal], sizes: Sequence[Signal]) -> Iterator[tuple[Signal, Signal]]:
    by_index = circuit.design.second_minimum == "index"
    m1, m2, index = two_minima(circuit, sizes)
    parity = fold(signs, "chain", functools.partial(xor_step, circuit, "p"))
    for j, size in enumerate(sizes):
        own: Bit = equal(index, constant(j, len(index))) if by_index else equal(size.bits, m1.bits)
        minimum = Signal(select(own, m2.bits, m1.bits))
        circuit.step(f"select_{j}", {"m1": m1, "m2": m2, "takes_m2": Signal([own]), "minimum": minimum})
        yield xor_step(circuit, j, 0, parity, signs[j]), minimum.named(f"select_{j}")


@dataclass(frozen=True)
class CheckNode(Node):
    """A check node with `degree` edges. It takes `alpha0…`, and gives `beta0…`.

    In plain min-sum, each β has the least magnitude of the other αs, and the product of their signs.

    >>> CheckNode(degree=4)(alpha=[3, -1, 7, -5]).beta
    [1, -3, 1, -1]
    """

    name = "cn"
    function = "check"
    options = ("factor", "offset", "clamp", "beta_table", "cn", "pc", "px")

    def data_ports(self) -> Iterable[Port]:
        zeta = self.design.zeta != "reject"
        return [word_port(f"alpha{j}", self.design.encoding("alpha"), zeta) for j in range(self.degree)]

    def noise_ports(self) -> Iterator[Port]:
        design = self.design
        d = self.degree
        if design.cn == "fold":
            comparators = xors = [f"{f}_{k}" for f in range(d) for k in range(d - 2)]
        else:
            comparators = [f"{f}_{k}" for f in ("m1", "m2") for k in range(d - 1)]
            xors = [f"p_{k}" for k in range(d - 1)] + [f"{f}_0" for f in range(d)]
        yield from (flip_port(f"cflip_{place}", design.pc) for place in comparators)
        yield from (flip_port(f"xflip_{place}", design.px) for place in xors)
        yield from (coin_port(f"zero_coin_{j}", self._coin_matters(j)) for j in range(d))
        if design.cn == "fold" and design.nesting == "random" and d >= 3:
            yield from (order_port(f"order_{f}", d - 1, live=design.pc > 0 and d > 3) for f in range(d))

    def _coin_matters(self, j: int) -> bool:
        """A zero makes the other outputs zero, whatever its sign, unless a comparator or a table loses it.

        No coin is spent on choosing between −0 and +0, so a noiseless node has no noise ports in any format.
        """
        design = self.design
        d = self.degree
        if design.zero_sign != "coin" or d == 1:
            return False
        if design.beta_table and design.beta_table[0] and not maps_values(design.beta_table):
            return True
        if design.cn == "fold":
            return design.pc > 0 and d >= 3
        if design.second_minimum == "index":
            return design.pc > 0 and (d, j) != (2, 0)  # with two inputs, beta1 always has the magnitude of alpha0
        return design.pc > 0 or design.second_minimum == "distinct"

    def declare_outputs(self) -> Iterable[Port]:
        return [word_port(f"beta{j}", self.design.encoding("beta")) for j in range(self.degree)]

    def arithmetic(self, circuit: Circuit) -> dict[str, Bus]:
        alphas = [circuit.word(f"alpha{j}", self.design.encoding("alpha")) for j in range(self.degree)]
        return {f"beta{j}": beta.bits for j, beta in enumerate(check_node(circuit, alphas))}

    def corners(self) -> Mapping[str, Iterable[Corner]]:
        alphas = [self.inputs[f"alpha{j}"] for j in range(self.degree)]
        top = alphas[0].encoding.largest
        low = top // 3
        strong = corners.uniform(alphas, top)
        names = list(strong)
        pairs = itertools.combinations(names, 2) if self.degree <= 8 else itertools.pairwise(names)
        ramp = [min(j + 1, top) for j in range(self.degree)]
        return {
            **self.own_corners(),
            **corners.special_rows(alphas, backgrounds=(top, -top)),
            "ties": (strong | {a: low, b: -low} for a, b in pairs),
            "two minima": [dict(zip(names, ramp[k:] + ramp[:k])) for k in range(self.degree)],
            "single bits": (dict.fromkeys(names, v) for v in corners.single_bits(alphas[0])),
            "comparator faults": (
                strong | dict.fromkeys(weak, low) | {port: 1} for port, weak in self._exposures() if port in self.inputs
            ),
            "xor faults": (strong | {name: 1} for name, port in self.inputs.items() if port.bus == "xflip"),
            "zero coins": ({**strong, **row} for row in self._lost_zeros()),
            "orders": (
                strong | {others(names, f)[order[0]]: low, f"cflip_{f}_0": 1, f"order_{f}": order}
                for f in range(self.degree)
                if f"order_{f}" in self.inputs
                for order in corners.other_orders(self.degree - 1)
            ),
        }

    def _exposures(self) -> Iterator[tuple[str, list[str]]]:
        """Each comparator's flip, and the inputs to weaken so that it shows on an output."""
        names = [f"alpha{j}" for j in range(self.degree)]
        if self.design.pc and self.design.cn == "fold":
            for f in range(self.degree):
                for k, under in enumerate(operands_under(others(names, f), self.design.nesting)):
                    yield f"cflip_{f}_{k}", under[:1]
        elif self.design.pc:
            for k, name in enumerate(names[1:]):
                yield f"cflip_m1_{k}", [name]
                yield f"cflip_m2_{k}", [names[0], name]

    def _lost_zeros(self) -> Iterator[Corner]:
        """A zero that a faulty comparator drops, so that its coin decides a sign."""
        names = [f"alpha{j}" for j in range(self.degree)]
        for j, name in enumerate(names):
            if f"zero_coin_{j}" not in self.inputs:
                continue
            if (not self.design.pc and self.design.beta_table) or (self.design.cn == "fold" and self.degree < 3):
                flips = []
            elif self.design.cn == "fold":
                f = (j + 1) % self.degree
                steps = operands_under(others(names, f), self.design.nesting)
                flips = [f"cflip_{f}_{next(k for k, under in enumerate(steps) if name in under)}"]
            else:
                flips = [f"cflip_m1_{j - 1}", f"cflip_m2_{j - 1}"] if j else ["cflip_m1_0"]
            yield from ({name: 0, f"zero_coin_{j}": coin} | dict.fromkeys(flips, 1) for coin in (1, 0))
