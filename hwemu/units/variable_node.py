"""The variable node as a unit: its ports and its corner cases."""

import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property

from hwemu.design.nodes import Traced
from hwemu.errors import InputError
from hwemu.logic.bits import Bus
from hwemu.units import corners
from hwemu.units.circuit import Circuit
from hwemu.units.nesting import operands_under, others
from hwemu.units.node import Node
from hwemu.units.own.function import OwnFunction
from hwemu.units.ports import BIT, Port, adder_noise_ports, coin_port, flip_port, order_port, word_port
from hwemu.units.signals import Signal
from hwemu.units.unit import Corner
from hwemu.units.variable_gates import (
    adder_encoding,
    decide,
    nested,
    operand_range,
    self_correct,
    subtractor_encoding,
    variable_node,
)
from hwemu.words import MAX_BITS


@dataclass(frozen=True)
class VariableNode(Node):
    """A variable node with `degree` edges. It takes `gamma` and `beta0…`, and gives `alpha0…` and `posterior`.

    With self-correction it also takes `last_sign0…` and `last_erased0…`, and gives `sign0…` and `erased0…`. With
    `decision` it also gives the hard decision, which for a zero posterior may take the coin `zero_coin_p`.

    >>> VariableNode()(gamma=-7, beta=[-7, -6, 3])
    Result(alpha0=-7, alpha1=-7, alpha2=-7, posterior=-12)
    """

    name = "vn"
    function = "variable"
    options = ("alpha_table", "vn", "limit_at", "gamma_at", "pa")
    optional_outputs = ("decision",)
    _: KW_ONLY
    degree: int = 3
    decision: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        width = subtractor_encoding(self.design, self.degree).width
        if self.design.pa and width > MAX_BITS:
            cause = "difference=wide" if self.design.has_wide_subtractors else "limit_at=end"
            raise InputError(
                f"a noisy adder has at most {MAX_BITS} bits, and {cause} needs {width} here; use narrower words"
            )

    def _folds(self) -> dict[str, list[str]]:
        """The betas of each sum."""
        betas = [f"beta{j}" for j in range(self.degree)]
        extrinsic = {str(j): others(betas, j) for j in range(self.degree) if self.design.vn == "extrinsic"}
        return extrinsic | {"p": betas}

    def _nested(self, betas: list[str]) -> list[str]:
        return nested(self.design, "gamma", betas)

    @cached_property
    def own_decision(self) -> OwnFunction | None:
        """The user's `decide`, unless the user's module has a decision of its own."""
        if not (self.decision and self.design.is_own("decide")):
            return None
        in_module = self.own_module and "decision" in self.own_module.netlist.outputs
        return None if in_module else OwnFunction(self.design, "decide", 0)

    @property
    def own_functions(self) -> tuple[str, ...]:
        return (*super().own_functions, *(["decide"] if self.own_decision else []))

    def netlists(self) -> dict[str, Traced]:
        return super().netlists() | ({self.own_decision.key: self.own_decision.traced} if self.own_decision else {})

    def declare_inputs(self) -> Iterator[Port]:
        ports = {port.name: port for port in super().declare_inputs()}
        ports |= {port.name: port for port in (self.own_decision.data_ports() if self.own_decision else [])}
        if self.own_function:
            ports |= {port.name: port for port in self._sign_noise()}
        yield from sorted(ports.values(), key=lambda port: port.kind != "data")

    def data_ports(self) -> Iterator[Port]:
        design = self.design
        edges = range(self.degree)
        zeta = self.design.zeta != "reject"
        yield word_port("gamma", design.encoding("gamma"), zeta)
        yield from (word_port(f"beta{j}", design.encoding("beta"), zeta) for j in edges)
        if design.self_correct:
            yield from (Port(f"{name}{j}", BIT) for name in ("last_sign", "last_erased") for j in edges)

    def _sign_noise(self) -> Iterator[Port]:
        """That of self-correction and of the decision."""
        design = self.design
        if design.self_correct:
            yield from (flip_port(f"sflip_{j}", design.pscu) for j in range(self.degree))
            yield from (coin_port(f"zero_coin_{j}", design.zero_sign == "coin") for j in range(self.degree))
        if self.decision and not self.own_decision:
            yield coin_port("zero_coin_p", design.zero_sign == "coin")

    def noise_ports(self) -> Iterator[Port]:
        design = self.design
        edges = range(self.degree)
        adder, subtractor = (encoding(design, self.degree) for encoding in (adder_encoding, subtractor_encoding))
        widths = {f"_{j}_0": subtractor.width for j in edges if design.vn == "subtract"}
        widths |= {f"_{f}_{k}": adder.width for f, betas in self._folds().items() for k in range(len(betas))}
        for ports in zip(*(adder_noise_ports(design, width, place) for place, width in widths.items())):
            yield from ports
        yield from self._sign_noise()
        for f, betas in self._folds().items():
            if design.nesting == "random" and (count := len(self._nested(betas))) >= 2:
                yield order_port(f"order_{f}", count, self._order_matters(f, len(betas), count))

    def _order_matters(self, f: str, betas: int, permuted: int) -> bool:
        design = self.design
        if design.zero_sum != "positive" and design.negative_zero == "keep" and design.format != "twos":
            return True
        if permuted == 2 or design.pa:
            return permuted > 2
        if design.limit_at == "end" or (design.sum_overflow == "wrap" and design.format != "sign-magnitude"):
            return False
        # Without faults, a partial sum must overflow, and the operands still to come must bring it back into sight.
        gamma, beta = (operand_range(design, design.encoding(signal)) for signal in ("gamma", "beta"))
        wide = design.encoding("posterior")
        alpha = design.encoding("alpha")
        rails = (-wide.largest if design.sum_overflow == "saturate" else wide.smallest, wide.largest)
        shown = (-alpha.largest if design.alpha_overflow == "saturate" else alpha.smallest, alpha.largest)
        unseen = f != "p" and not design.alpha_table and "wrap" not in (design.alpha_overflow, design.sum_overflow)
        for side, with_gamma, count in itertools.product((0, 1), range(permuted - betas + 1), range(betas + 1)):
            partial = abs(with_gamma * gamma[side] + count * beta[side])
            rest = abs((1 - with_gamma) * gamma[1 - side] + (betas - count) * beta[1 - side])
            overflows = with_gamma + count < permuted and partial > abs(rails[side])
            if overflows and (not unseen or abs(rails[side]) - rest < abs(shown[side])):
                return True
        return False

    def declare_outputs(self) -> Iterator[Port]:
        yield from (word_port(f"alpha{j}", self.design.encoding("alpha")) for j in range(self.degree))
        yield word_port("posterior", self.design.encoding("posterior"))
        if self.design.self_correct:
            yield from (Port(f"{name}{j}", BIT) for name in ("sign", "erased") for j in range(self.degree))
        if self.decision:
            yield Port("decision", BIT)

    def gates(self, circuit: Circuit) -> dict[str, Bus]:
        """Self-correction and the decision follow a user's function too. A module has all that it places."""
        outputs = self.own_module.gates(circuit) if self.own_module else {}
        if outputs.keys() >= self.outputs.keys() - {"decision"}:
            return outputs | self._decision(circuit, outputs)
        sums = self.own_function.gates(circuit) if self.own_function else self.arithmetic(circuit)
        outputs = sums | self._corrected(circuit, sums) | outputs
        return outputs | self._decision(circuit, outputs)

    def arithmetic(self, circuit: Circuit) -> dict[str, Bus]:
        betas = (circuit.word(f"beta{j}", self.design.encoding("beta")) for j in range(self.degree))
        alphas, posterior = variable_node(circuit, self._gamma(circuit), list(betas))
        return {"posterior": posterior.bits} | {f"alpha{j}": alpha.bits for j, alpha in enumerate(alphas)}

    def _gamma(self, circuit: Circuit) -> Signal:
        return circuit.word("gamma", self.design.encoding("gamma"))

    def _corrected(self, circuit: Circuit, sums: Mapping[str, Bus]) -> dict[str, Bus]:
        outputs: dict[str, Bus] = {}
        for j in range(self.degree if self.design.self_correct else 0):
            source = "variable_result" if self.own_function else f"limit_{j}"
            alpha = Signal(sums[f"alpha{j}"], self.design.alpha_format, source)
            alpha, sign, erased = self_correct(circuit, j, alpha, self._gamma(circuit))
            outputs |= {f"alpha{j}": alpha.bits, f"sign{j}": [sign], f"erased{j}": [erased]}
        return outputs

    def _decision(self, circuit: Circuit, outputs: Mapping[str, Bus]) -> dict[str, Bus]:
        if not self.decision or "decision" in outputs:
            return {}
        if self.own_decision:
            return self.own_decision.gates(circuit.given(posterior=outputs["posterior"]))
        posterior = Signal(outputs["posterior"], self.design.format, "posterior")
        return {"decision": [decide(circuit, posterior, self._gamma(circuit), "zero_coin_p")]}

    def corners(self) -> Mapping[str, Iterable[Corner]]:
        words = [port for port in self.inputs.values() if port.bus in ("gamma", "beta")]
        return {
            **self.own_corners(),
            **corners.special_rows(words, backgrounds=(0, 1, -1)),
            "saturation": self._saturating(words),
            "limits": self._at_limits(words),
            "cancellation": ({a.name: v, b.name: -v} for a, b in itertools.pairwise(words) for v in (1, -1)),
            "adder faults": self._adder_faults(),
            "self-correction": self._corrections() if self.design.self_correct else [],
            "zero posterior": self._zero_posteriors() if self.decision else [],
            "orders": (
                self._overshoot([operands[i] for i in order[:-1]], operands, 1) | {f"order_{f}": order}
                for f, betas in self._folds().items()
                if f"order_{f}" in self.inputs and (operands := self._nested(betas))
                for order in corners.other_orders(len(operands))
            ),
        }

    def _overshoot(self, first: Iterable[str], operands: Iterable[str], sign: int) -> dict[str, float]:
        """Some operands at one extreme, and the rest at the other."""
        far = sign << MAX_BITS
        ports = self.inputs
        return corners.uniform(map(ports.__getitem__, operands), -far) | corners.uniform(
            map(ports.__getitem__, first), far
        )

    def _saturating(self, words: Sequence[Port]) -> Iterator[Corner]:
        """Drive each adder to each rail, with the later operands pulling back so that the loss shows."""
        names = [port.name for port in words]
        for betas in reversed(self._folds().values()):
            for under in operands_under(self._nested(betas), self.design.nesting):
                yield from (self._overshoot(under, names, sign) for sign in (1, -1))
        for port, sign in itertools.product(words[1:], (1, -1)):
            yield self._overshoot(names, names, sign) | {port.name: -sign}

    def _at_limits(self, words: Sequence[Port]) -> Iterator[Corner]:
        """Sums on, and just past, the limits of alpha and of the posterior."""
        tops = dict.fromkeys(self.design.encoding(signal).largest for signal in ("alpha", "posterior"))
        for top, past, sign, ports in itertools.product(tops, (1, 0, 2), (1, -1), (words, words[::-1])):
            row = {}
            rest = top + past
            for port in ports:
                row[port.name] = sign * min(rest, port.encoding.largest)
                rest -= abs(row[port.name])
            yield row

    def _adder_faults(self) -> Iterator[Corner]:
        errors = [port for port in self.inputs.values() if port.kind == "error"]
        if errors:
            values = corners.faults(errors[-1])  # the posterior's adders are the narrowest
            yield from ({p.name: values[0], p.name.replace("error", "coin"): c} for c in (1, 0) for p in errors)
            yield from ({"gamma": gamma, port.name: values[-1]} for gamma in (1, -1) for port in errors)

    def _zero_posteriors(self) -> Iterator[Corner]:
        for gamma in (1, -1, 0):
            row = {"gamma": gamma, "beta0": -gamma}
            yield row
            if "zero_coin_p" in self.inputs:
                yield row | {"zero_coin_p": 1}

    def _corrections(self) -> Iterator[Corner]:
        """The truth table of each SCU, on a positive, a negative and a zero alpha."""
        yield from ({name: 1} for name, port in self.inputs.items() if port.bus in ("sflip", "zero_coin"))
        for gamma, erased, sign, j in itertools.product((1, -1, 0), (0, 1), (1, 0), range(self.degree)):
            row = {"gamma": gamma, f"last_sign{j}": sign, f"last_erased{j}": erased}
            yield row
            for port in (f"sflip_{j}", f"zero_coin_{j}"):
                if port in self.inputs:
                    yield row | {port: 1}
        for gamma in (1, -1):
            yield {"gamma": gamma, "beta0": -gamma}
