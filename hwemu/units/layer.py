"""One row of the layered schedule: take its old β out of the posteriors, and put its new β in."""

import itertools
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

from hwemu.design import Design
from hwemu.design.nodes import Traced
from hwemu.errors import InputError
from hwemu.logic.bits import Bus
from hwemu.units import corners
from hwemu.units.adder import add, cleans_kept_zeros
from hwemu.units.check_node import CheckNode
from hwemu.units.circuit import Circuit
from hwemu.units.node import Node
from hwemu.units.own.interface import makes_zeta_posteriors
from hwemu.units.ports import BIT, Port, adder_noise_ports, coin_port, flip_port, word_port
from hwemu.units.signals import Signal, clean_zero
from hwemu.units.unit import Corner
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


@dataclass(frozen=True)
class Layer(Node):
    """One row of the layered schedule, with `degree` edges.

    It takes `posterior0…` and the row's old `beta0…`, and gives `new_posterior0…` and `new_beta0…`.

    With self-correction it also takes `last_sign0…` and `last_erased0…`, and gives `sign0…` and `erased0…`. If a zero
    then has the sign of its channel value, it takes `gamma0…` too.

    >>> Layer(degree=3)(posterior=[9, -4, 2], beta=[1, 1, -1])
    Result(new_posterior0=5, new_posterior1=-2, new_posterior2=-2, new_beta0=-3, new_beta1=3, new_beta2=-5)
    """

    name = "layer"
    function = "layer"
    options = (*CheckNode.options, "alpha_table", "limit_at", "pa")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.own_function and self.design.self_correct:
            raise InputError(
                f"self_correct cannot reach into the layer of {self.design.nodes}; "
                "write the erasing in that layer, and leave the option out"
            )
        width = layer_encoding(self.design).width
        if self.design.pa and width > MAX_BITS:
            raise InputError(
                f"a noisy adder has at most {MAX_BITS} bits, and limit_at=end needs {width} here; "
                "use narrower words, or limit_at=each"
            )

    @cached_property
    def check_node(self) -> CheckNode:
        """The check node inside the design's own layer. Its noise ports are the layer's too."""
        # A module in the layer's place has the ports of the design's own, whatever check a nodes file has.
        return CheckNode(self.design.replace(nodes=None) if self._is_replaced else self.design, degree=self.degree)

    @property
    def _is_replaced(self) -> bool:
        return self.design.is_own(self.function)

    @property
    def own_functions(self) -> tuple[str, ...]:
        return super().own_functions or self.check_node.own_functions

    def netlists(self) -> dict[str, Traced]:
        return super().netlists() or self.check_node.netlists()

    def _words(self, bus: str, encoding: Encoding, allow_zeta: bool = True) -> list[Port]:
        return [word_port(f"{bus}{j}", encoding, allow_zeta) for j in range(self.degree)]

    def _flags(self, *buses: str) -> list[Port]:
        """The bits that self-correction stores, if there is any."""
        return [Port(f"{bus}{j}", BIT) for bus in buses for j in range(self.degree) if self.design.self_correct]

    def data_ports(self) -> Iterator[Port]:
        design = self.design
        zeta = design.zeta != "reject"
        yield from self._words("posterior", design.encoding("posterior"), zeta or makes_zeta_posteriors(design))
        yield from self._words("beta", design.encoding("beta"), zeta)
        if reads_gamma(design):
            yield from self._words("gamma", design.encoding("gamma"), zeta)
        yield from self._flags("last_sign", "last_erased")
        if not self._is_replaced and "iteration" in self.check_node.inputs:
            yield self.check_node.inputs["iteration"]

    def noise_ports(self) -> Iterator[Port]:
        own = list(self.edge_noise())
        for bus in dict.fromkeys(port.bus for port in own):
            yield from (port for port in own if port.bus == bus)
        yield from (port for port in self.check_node.all_inputs.values() if port.kind != "data")

    def edge_noise(self) -> Iterator[Port]:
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

    def arithmetic(self, circuit: Circuit) -> dict[str, Bus]:
        """The outputs; and for a decoder's trace, `difference0…` and `alpha0…`."""
        design = self.design
        outputs: dict[str, Bus] = {}
        differences = []
        to_check: dict[str, Bus] = {}
        for j in range(self.degree):
            differences.append(self._difference(circuit, j))
            alpha = as_alpha(circuit, f"_alpha_{j}", differences[j])
            if design.self_correct:
                gamma = circuit.word(f"gamma{j}", design.encoding("gamma")) if reads_gamma(design) else alpha
                alpha, sign, erased = self_correct(circuit, j, alpha, gamma, CORRECTION_COINS)
                outputs |= {f"sign{j}": [sign], f"erased{j}": [erased]}
            outputs |= {f"difference{j}": differences[j].bits, f"alpha{j}": alpha.bits}
            to_check |= {f"alpha{j}": alpha.bits, f"last_beta{j}": circuit.inputs[f"beta{j}"]}
        betas = self.check_node.gates(circuit.given(**to_check))
        for j, difference in enumerate(differences):
            beta = Signal(betas[f"beta{j}"], design.beta_format, f"new_beta{j}")
            outputs[f"new_beta{j}"] = beta.bits
            outputs[f"new_posterior{j}"] = self._posterior(circuit, j, difference, beta).bits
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
            **self.own_corners(),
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
