"""One row of the layered schedule: take its old β out of the posteriors, and put its new β in."""

import itertools
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import KW_ONLY, dataclass
from functools import cached_property

from hwemu.design import Design
from hwemu.errors import InputError, check_integer
from hwemu.logic.bits import Bus
from hwemu.units import corners
from hwemu.units.adder import add, cleans_kept_zeros
from hwemu.units.check_node import CheckNode, check_node
from hwemu.units.circuit import Circuit
from hwemu.units.ports import BIT, Port, adder_noise_ports, coin_port, flip_port, word_port
from hwemu.units.signals import Signal, clean_zero
from hwemu.units.unit import MAX_DEGREE, Corner, Unit
from hwemu.units.variable_gates import adder_overflow, as_alpha, leave, operand, operand_range, self_correct, subtract
from hwemu.words import MAX_BITS, Encoding

CORRECTION_COINS = "zero_coin_s"
"""The coins of self-correction. Those of the row's check node are `zero_coin`."""


def layer_encoding(design: Design) -> Encoding:
    """Of a layer's adders. With `limit_at = end` they hold any posterior less one β and plus another."""
    if design.limit_at == "each":
        return design.encoding("posterior")
    largest = (1 << (design.posterior_bits - 1)) - 2 * operand_range(design, design.encoding("beta"))[0]
    return Encoding(largest.bit_length() + 1, design.format)


def reads_gamma(design: Design) -> bool:
    """Whether a layer needs each column's γ, to give a zero its sign."""
    return design.self_correct and design.zero_sign == "channel"


def makes_zeta_posteriors(design: Design) -> bool:
    """Whether the design's own sums can be ζ. A layer then takes a posterior at face value, whatever `zeta` says."""
    return design.sum_overflow != "saturate" if design.format == "twos" else design.negative_zero == "keep"


@dataclass(frozen=True)
class Layer(Unit):
    """`posterior0…` and the row's old `beta0…` in; `new_posterior0…` and `new_beta0…` out.

    With self-correction it also takes `last_sign0…` and `last_erased0…`, and gives `sign0…` and `erased0…`.
    If a zero then has the sign of its channel value, it takes `gamma0…` too.

    >>> Layer(degree=3)(posterior=[9, -4, 2], beta=[1, 1, -1])
    Result(new_posterior0=5, new_posterior1=-2, new_posterior2=-2, new_beta0=-3, new_beta1=3, new_beta2=-5)
    """

    name = "layer"
    _: KW_ONLY
    degree: int = 6

    def __post_init__(self) -> None:
        super().__post_init__()
        self._set("degree", check_integer("degree", self.degree, 1, MAX_DEGREE))
        width = layer_encoding(self.design).width
        if self.design.pa and width > MAX_BITS:
            raise InputError(f"a noisy adder has at most {MAX_BITS} bits, and limit_at=end needs {width} here")

    @cached_property
    def check_node(self) -> CheckNode:
        """The check node inside. Its noise ports are the layer's too."""
        return CheckNode(self.design, degree=self.degree)

    def _words(self, bus: str, encoding: Encoding, allow_zeta: bool = True) -> list[Port]:
        return [word_port(f"{bus}{j}", encoding, allow_zeta) for j in range(self.degree)]

    def _flags(self, *buses: str) -> list[Port]:
        """The bits that self-correction stores, if there is any."""
        return [Port(f"{bus}{j}", BIT) for bus in buses for j in range(self.degree) if self.design.self_correct]

    def declare_inputs(self) -> Iterator[Port]:
        design = self.design
        zeta = design.zeta != "reject"
        yield from self._words("posterior", design.encoding("posterior"), zeta or makes_zeta_posteriors(design))
        yield from self._words("beta", design.encoding("beta"), zeta)
        if reads_gamma(design):
            yield from self._words("gamma", design.encoding("gamma"), zeta)
        yield from self._flags("last_sign", "last_erased")
        own = list(self.own_noise())
        for bus in dict.fromkeys(port.bus for port in own):
            yield from (port for port in own if port.bus == bus)
        yield from (port for port in self.check_node.all_inputs.values() if port.kind != "data")

    def own_noise(self) -> Iterator[Port]:
        """The noise ports besides the check node's, edge by edge."""
        design = self.design
        width = layer_encoding(design).width
        for j in range(self.degree):
            yield from adder_noise_ports(design, width, f"_{j}_0")
            yield from adder_noise_ports(design, width, f"_p_{j}")
            if design.self_correct:
                yield flip_port(f"sflip_{j}", design.pscu)
                yield coin_port(f"{CORRECTION_COINS}_{j}", design.zero_sign == "coin")

    def declare_outputs(self) -> Iterator[Port]:
        yield from self._words("new_posterior", self.design.encoding("posterior"))
        yield from self._words("new_beta", self.design.encoding("beta"))
        yield from self._flags("sign", "erased")

    def gates(self, circuit: Circuit) -> dict[str, Bus]:
        """The outputs; and for a decoder's trace, `difference0…` and `alpha0…`."""
        design = self.design
        outputs: dict[str, Bus] = {}
        differences, alphas = [], []
        for j in range(self.degree):
            differences.append(self._difference(circuit, j))
            alpha = as_alpha(circuit, f"_alpha_{j}", differences[j])
            if design.self_correct:
                gamma = circuit.word(f"gamma{j}", design.encoding("gamma")) if reads_gamma(design) else alpha
                alpha, sign, erased = self_correct(circuit, j, alpha, gamma, CORRECTION_COINS)
                outputs |= {f"sign{j}": [sign], f"erased{j}": [erased]}
            outputs |= {f"difference{j}": differences[j].bits, f"alpha{j}": alpha.bits}
            alphas.append(circuit.received(f"alpha{j}", alpha.named(f"alpha{j}")))
        for j, beta in enumerate(check_node(circuit, alphas)):
            outputs[f"new_beta{j}"] = beta.bits
            outputs[f"new_posterior{j}"] = self._posterior(circuit, j, differences[j], beta).bits
        return outputs

    def _difference(self, circuit: Circuit, j: int) -> Signal:
        design = self.design
        wide = layer_encoding(design)
        posterior = Signal(circuit.inputs[f"posterior{j}"], design.format, f"posterior{j}")
        if not makes_zeta_posteriors(design):
            posterior = circuit.received(f"posterior{j}", posterior)
        old = operand(circuit, circuit.word(f"beta{j}", design.encoding("beta")), wide)
        return subtract(circuit, j, operand(circuit, posterior, wide), old)

    def _posterior(self, circuit: Circuit, j: int, difference: Signal, beta: Signal) -> Signal:
        design = self.design
        new = operand(circuit, circuit.received(f"new_beta{j}", beta), layer_encoding(design))
        total = add(circuit, f"_p_{j}", difference, new, adder_overflow(design))
        if design.limit_at == "end":
            return leave(circuit, f"limit_p_{j}", total, design.encoding("posterior"), design.sum_overflow)
        return clean_zero(total) if cleans_kept_zeros(design) else total

    def corners(self) -> Mapping[str, Iterable[Corner]]:
        posteriors, betas = ([self.inputs[f"{bus}{j}"] for j in range(self.degree)] for bus in ("posterior", "beta"))
        top = posteriors[0].encoding.largest
        strong = corners.uniform(posteriors, top)
        ramp = [min(j + 1, top) for j in range(self.degree)]
        faults = [port for port in self.inputs.values() if port.kind in ("error", "flip")]
        return {
            **corners.special_rows([*posteriors, *betas], backgrounds=(0, 1, -top)),
            "saturation": (
                corners.uniform(posteriors, sign * top) | corners.uniform(betas, old)
                for sign in (1, -1)
                for old in (0, 1, -1, top, -top)
            ),
            "limits": self._at_limits(posteriors),
            "cancellation": (
                strong | {posterior.name: value, beta.name: value}
                for posterior, beta in zip(posteriors, betas)
                for value in (1, -1)
            ),
            "ties": (strong | {a.name: 1, b.name: -1} for a, b in itertools.pairwise(posteriors)),
            "two minima": [dict(zip(strong, ramp[k:] + ramp[:k])) for k in range(self.degree)],
            "faults": (dict(zip(strong, ramp)) | {port.name: corners.faults(port)[-1]} for port in faults),
            "self-correction": (
                strong | {f"posterior{j}": value, f"last_sign{j}": sign, f"last_erased{j}": erased}
                for value, sign, erased, j in itertools.product((1, -1, 0), (1, 0), (0, 1), range(self.degree))
                if self.design.self_correct
            ),
        }

    def _at_limits(self, posteriors: list[Port]) -> Iterator[Corner]:
        """Differences on, and just past, the limits of α and of β."""
        tops = dict.fromkeys(self.design.encoding(signal).largest for signal in ("alpha", "beta"))
        for top, past, sign in itertools.product(tops, (0, 1, 2), (1, -1)):
            yield corners.uniform(posteriors, sign * (top + past))
