"""The variable node's gates: the posterior, each alpha, and self-correction."""

from collections.abc import Sequence
from typing import Any, TypeVar

from hwemu.design import Design, Overflow
from hwemu.logic.bits import ZERO, Bit, select
from hwemu.units.adder import add, cleans_kept_zeros
from hwemu.units.circuit import Circuit
from hwemu.units.nesting import fold, others, permute
from hwemu.units.scaling import look_up
from hwemu.units.scu import scu
from hwemu.units.signals import Signal, clean_zero, is_zero, is_zeta, limit, negate, normalize, widen
from hwemu.units.sums import ExactSums, has_exact_sums
from hwemu.words import Encoding

T = TypeVar("T")


def operand_range(design: Design, encoding: Encoding) -> tuple[int, int]:
    """The least and the greatest value of an input, once it is inside a node."""
    return encoding.smallest if design.zeta == "keep" else -encoding.largest, encoding.largest


def adder_encoding(design: Design, degree: int) -> Encoding:
    if design.limit_at == "each":
        return design.encoding("posterior")
    gamma, beta = (-operand_range(design, design.encoding(signal))[0] for signal in ("gamma", "beta"))
    return Encoding(max((gamma + degree * beta).bit_length() + 1, design.posterior_bits), design.format)


def subtractor_encoding(design: Design, degree: int) -> Encoding:
    return Encoding(adder_encoding(design, degree).width + design.has_wide_subtractors, design.format)


def variable_node(circuit: Circuit, gamma: Signal, betas: Sequence[Signal]) -> tuple[list[Signal], Signal]:
    """The alphas, before any self-correction, and the posterior."""
    design = circuit.design
    if not betas:
        return [], as_posterior(design, gamma)
    sums: Any = ExactSums(design) if circuit.shortcuts and has_exact_sums(design) else Adders(circuit, len(betas))
    gamma, *betas = sums.operands([gamma, *betas])

    def total_of(f: int | str, terms: Sequence[Signal]) -> Any:
        def step(k: int, x: Any, y: Any) -> Any:
            return sums.add(f"_{f}_{k}", x, y)

        if not terms:
            return gamma
        total = fold(permute(circuit, f"order_{f}", nested(design, gamma, terms)), design.nesting, step)
        return step(len(terms) - 1, total, gamma) if design.gamma_at == "after" else total

    posterior, total = sums.posterior(total_of("p", betas))
    alphas = []
    for j, beta in enumerate(betas):
        own = total_of(j, others(betas, j)) if design.vn == "extrinsic" else sums.subtract(j, total, beta)
        alphas.append(sums.alpha(j, own))
    return alphas, posterior


def nested(design: Design, gamma: T, betas: Sequence[T]) -> list[T]:
    """The operands that a sum's nesting applies to."""
    return {"first": [gamma, *betas], "last": [*betas, gamma], "after": [*betas]}[design.gamma_at]


class Adders:
    """A variable node's operators as the hardware has them, each with its noise and its step."""

    def __init__(self, circuit: Circuit, degree: int) -> None:
        self._circuit = circuit
        self._design = circuit.design
        self._wide = adder_encoding(circuit.design, degree)

    def operands(self, signals: Sequence[Signal]) -> list[Signal]:
        return [operand(self._circuit, signal, self._wide) for signal in signals]

    def add(self, suffix: str, x: Signal, y: Signal) -> Signal:
        return add(self._circuit, suffix, x, y, adder_overflow(self._design))

    def subtract(self, j: int, total: Signal, beta: Signal) -> Signal:
        if not self._design.has_wide_subtractors:
            return subtract(self._circuit, j, total, beta)
        width = self._wide.width + 1
        return subtract(self._circuit, j, widen(total, width), widen(beta, width), "saturate")

    def posterior(self, total: Signal) -> tuple[Signal, Signal]:
        """The posterior, and the total from which a β is subtracted."""
        design = self._design
        posterior = total
        if design.limit_at == "end" or cleans_kept_zeros(design):
            # A total that its adder has limited only loses its −0 here. A most negative value from a fault stays.
            overflow = design.sum_overflow if design.limit_at == "end" else "full-range"
            posterior = leave(self._circuit, "limit_p", total, design.encoding("posterior"), overflow)
        if design.subtract_from == "posterior" or design.limit_at == "each":
            total = limit(posterior, self._wide, "full-range")
        return posterior, total

    def alpha(self, j: int, x: Signal) -> Signal:
        return as_alpha(self._circuit, f"_{j}", x)


def as_posterior(design: Design, gamma: Signal) -> Signal:
    """γ as the posterior that it is before any β is added."""
    total = limit(gamma, design.encoding("posterior"), "full-range")
    return clean_zero(total) if cleans_kept_zeros(design) else total


def operand(circuit: Circuit, x: Signal, wide: Encoding) -> Signal:
    result = limit(x, wide, "full-range")
    if x.format != wide.format:
        circuit.step(f"convert_{x.source}", {"x": x, "converted": result.named("")})
    return result


def leave(circuit: Circuit, name: str, x: Signal, to: Encoding, overflow: Overflow) -> Signal:
    design = circuit.design
    clean = design.negative_zero == "clean" and (design.zeta == "keep" or overflow == "wrap")
    return circuit.limit(name, x, to, overflow, clean=clean)


def as_alpha(circuit: Circuit, suffix: str, x: Signal) -> Signal:
    """A sum on its way out: through `alpha_table`, and limited to α."""
    design = circuit.design
    mapped = look_up(circuit, f"table{suffix}", design.alpha_table, x)
    return leave(circuit, f"limit{suffix}", mapped, design.encoding("alpha"), design.alpha_overflow)


def adder_overflow(design: Design) -> Overflow:
    return design.sum_overflow if design.limit_at == "each" else "saturate"


def subtract(circuit: Circuit, j: int, total: Signal, beta: Signal, overflow: Overflow | None = None) -> Signal:
    """A total less the β of edge j."""
    design = circuit.design
    may_be_zeta = design.zeta == "keep" and design.format == "twos" == design.beta_format
    may_overflow = may_be_zeta and design.beta_bits == len(beta.bits)
    return difference(circuit, f"_{j}_0", total, beta, overflow or adder_overflow(design), may_overflow=may_overflow)


def difference(
    circuit: Circuit, suffix: str, x: Signal, y: Signal, overflow: Overflow, *, may_overflow: bool
) -> Signal:
    """x − y, with the noise of `error<suffix>` and `coin<suffix>`. `may_overflow` says that −y may not fit."""
    design = circuit.design
    if may_overflow and design.negation == "exact":
        return add(circuit, suffix, x, y, overflow, subtract=True)
    clamps = may_overflow and design.negation == "saturate"
    negated = negate(normalize(y) if clamps else y).named("")
    event = "saturated high" if clamps else "wrapped high"
    name = f"negate{suffix.removesuffix('_0')}"
    circuit.step(name, {"x": y, "negated": negated}, lambda: {event: is_zeta(y)} if may_overflow else {})
    return add(circuit, suffix, x, negated.named(name), overflow)


def sign_of(design: Design, x: Signal, coin: Bit, gamma: Signal) -> Bit:
    """The sign bit, with a +0 counted as the design says. A −0 is minus."""
    of_zero = {"coin": coin, "positive": ZERO, "channel": gamma.sign}[design.zero_sign]
    return x.sign if of_zero is ZERO else x.sign | (is_zero(x) & of_zero)


def _sign_step(circuit: Circuit, name: str, x: Signal, gamma: Signal, coin_port: str) -> Signal:
    coin = circuit.bit(coin_port)
    sign = Signal([sign_of(circuit.design, x, coin, gamma)])
    noise = {} if coin is ZERO else {"coin": Signal([coin], source=coin_port)}
    circuit.step(name, {"x": x, **noise, "sign": sign}, lambda: {"zero": is_zero(x)})
    return sign


def decide(circuit: Circuit, posterior: Signal, gamma: Signal, coin_port: str) -> Bit:
    """The hard decision: 1 for a posterior that counts as negative."""
    return _sign_step(circuit, "decide", posterior, gamma, coin_port).bits[0]


def self_correct(
    circuit: Circuit, j: int, alpha: Signal, gamma: Signal, coins: str = "zero_coin"
) -> tuple[Signal, Bit, Bit]:
    """What is sent, the sign as it was before erasing, and whether it was erased."""
    sign = _sign_step(circuit, f"sign_{j}", alpha, gamma, f"{coins}_{j}")
    stored = (Signal(circuit.inputs[name], source=name) for name in (f"last_sign{j}", f"last_erased{j}"))
    erase = scu(circuit, f"scu_{j}", f"sflip_{j}", sign.named(f"sign_{j}"), *stored)
    sent = Signal(select(erase, [ZERO] * len(alpha.bits), alpha.bits), alpha.format)
    circuit.step(f"erase_{j}", {"x": alpha, "erase": Signal([erase], source=f"scu_{j}"), "sent": sent})
    return sent, sign.bits[0], erase
