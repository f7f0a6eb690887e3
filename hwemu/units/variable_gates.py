"""The variable node's gates: the posterior, each alpha, and self-correction."""

from collections.abc import Sequence

from hwemu.design import Design, Overflow
from hwemu.logic.bits import ZERO, Bit, select
from hwemu.units.adder import add, cleans_kept_zeros
from hwemu.units.circuit import Circuit
from hwemu.units.nesting import fold, others, permute
from hwemu.units.scu import scu
from hwemu.units.signals import Signal, is_zero, is_zeta, limit, negate, normalize, widen
from hwemu.words import Encoding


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
    design, wide = circuit.design, adder_encoding(circuit.design, len(betas))
    gamma, *betas = (operand(circuit, x, wide) for x in (gamma, *betas))
    posterior = total = _sum(circuit, "p", gamma, betas)
    if design.limit_at == "end" or cleans_kept_zeros(design):
        # A total that its adder has limited only loses its −0 here. A most negative value from a fault stays.
        overflow = design.sum_overflow if design.limit_at == "end" else "full-range"
        posterior = leave(circuit, "limit_p", total, design.encoding("posterior"), overflow)
    if design.subtract_from == "posterior" or design.limit_at == "each":
        total = limit(posterior, wide, "full-range")
    alphas, width = [], subtractor_encoding(design, len(betas)).width
    for j, beta in enumerate(betas):
        if design.vn == "extrinsic":
            own = _sum(circuit, j, gamma, others(betas, j))
        elif design.has_wide_subtractors:
            own = subtract(circuit, j, widen(total, width), widen(beta, width), "saturate")
        else:
            own = subtract(circuit, j, total, beta)
        alphas.append(leave(circuit, f"limit_{j}", own, design.encoding("alpha"), design.alpha_overflow))
    return alphas, posterior


def operand(circuit: Circuit, x: Signal, wide: Encoding) -> Signal:
    result = limit(x, wide, "full-range")
    if x.format != wide.format:
        circuit.step(f"convert_{x.source}", {"x": x, "converted": result.named("")})
    return result


def leave(circuit: Circuit, name: str, x: Signal, to: Encoding, overflow: Overflow) -> Signal:
    design = circuit.design
    clean = design.negative_zero == "clean" and (design.zeta == "keep" or overflow == "wrap")
    return circuit.limit(name, x, to, overflow, clean=clean)


def adder_overflow(design: Design) -> Overflow:
    return design.sum_overflow if design.limit_at == "each" else "saturate"


def _sum(circuit: Circuit, f: int | str, gamma: Signal, betas: Sequence[Signal]) -> Signal:
    design = circuit.design

    def step(k: int, x: Signal, y: Signal) -> Signal:
        return add(circuit, f"_{f}_{k}", x, y, adder_overflow(design))

    if not betas:
        return gamma
    operands = {"first": [gamma, *betas], "last": [*betas, gamma], "after": betas}[design.gamma_at]
    total = fold(permute(circuit, f"order_{f}", operands), design.nesting, step)
    return step(len(betas) - 1, total, gamma) if design.gamma_at == "after" else total


def subtract(circuit: Circuit, j: int, total: Signal, beta: Signal, overflow: Overflow | None = None) -> Signal:
    design = circuit.design
    overflow = overflow or adder_overflow(design)
    may_overflow = design.zeta == "keep" and design.format == "twos" == design.beta_format
    may_overflow &= design.beta_bits == len(beta.bits)
    if may_overflow and design.negation == "exact":
        return add(circuit, f"_{j}_0", total, beta, overflow, subtract=True)
    clamps = may_overflow and design.negation == "saturate"
    negated = negate(normalize(beta) if clamps else beta).named("")
    event = "saturated high" if clamps else "wrapped high"
    circuit.step(f"negate_{j}", {"x": beta, "negated": negated}, lambda: {event: is_zeta(beta)} if may_overflow else {})
    return add(circuit, f"_{j}_0", total, negated.named(f"negate_{j}"), overflow)


def sign_of(design: Design, x: Signal, coin: Bit, gamma: Signal) -> Bit:
    """The sign bit, with a +0 counted as the design says. A −0 is minus."""
    of_zero = {"coin": coin, "positive": ZERO, "channel": gamma.sign}[design.zero_sign]
    return x.sign if of_zero is ZERO else x.sign | (is_zero(x) & of_zero)


def self_correct(circuit: Circuit, j: int, alpha: Signal, gamma: Signal) -> tuple[Signal, Bit, Bit]:
    """What is sent, the sign as it was before erasing, and whether it was erased."""
    coin = circuit.bit(f"zero_coin_{j}")
    sign = Signal([sign_of(circuit.design, alpha, coin, gamma)])
    noise = {} if coin is ZERO else {"coin": Signal([coin], source=f"zero_coin_{j}")}
    circuit.step(f"sign_{j}", {"x": alpha, **noise, "sign": sign}, lambda: {"zero": is_zero(alpha)})
    stored = (Signal(circuit.inputs[name], source=name) for name in (f"last_sign{j}", f"last_erased{j}"))
    erase = scu(circuit, f"scu_{j}", f"sflip_{j}", sign.named(f"sign_{j}"), *stored)
    sent = Signal(select(erase, [ZERO] * len(alpha.bits), alpha.bits), alpha.format)
    circuit.step(f"erase_{j}", {"x": alpha, "erase": Signal([erase], source=f"scu_{j}"), "sent": sent})
    return sent, sign.bits[0], erase
