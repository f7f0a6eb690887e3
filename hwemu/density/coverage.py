"""Which designs density evolution covers: those that are symmetric, and whose messages are independent."""

from hwemu.channels.overflow import is_symmetric
from hwemu.channels.quantized import quantizer_asymmetry
from hwemu.density.check_node import corrected, largest_minimum
from hwemu.density.ensemble import MAX_DEGREE, NO_LAYERS, Ensemble, EnsembleLike, as_ensemble
from hwemu.density.injection import MAX_NOISY_BITS, asymmetry, fault_matrix
from hwemu.density.memory import RATE_OF, Stored, can_flip
from hwemu.density.tables import looked_up, uneven_magnitude
from hwemu.density.variable_node import adder_width, largest_sum
from hwemu.design import Design, Table
from hwemu.errors import InputError

MAX_MESSAGE_BITS = 8
MAX_SUM = 8191

_HAS_MEMORY = "self-correction has memory, so its messages are not independent"


def why_not_covered(design: Design, ensemble: EnsembleLike | None = None) -> str | None:
    """Say why density evolution does not apply to a design.

    Args:
        design: The hardware, with its fault rates.
        ensemble: The code's degrees. An asymmetric overflow rule is harmless if they let no sum overflow. Without them,
            any sum is taken to overflow.

    Returns:
        The reason, or None if density evolution applies.

    >>> why_not_covered(Design(zero_sign="positive"))
    'zero_sign = positive is not symmetric'
    """
    known = None if ensemble is None else as_ensemble(ensemble)
    degree = None if known is None else known.largest_variable_degree
    return decoder_reason(design, known, design.pa > 0) or injection_reason(design, degree)


def why_not_symmetric(design: Design) -> str | None:
    """The reason that a design may treat the two signs differently, or None. It answers at any width.

    >>> why_not_symmetric(Design(bits=16, vn="subtract")) is None
    True
    """
    if design.nodes is not None:
        return f"nothing is known of how {design.nodes} treats the two signs"
    widths_vary = design.limit_at == "end" or design.has_wide_subtractors
    if design.pa and design.depth and widths_vary and design.format == "twos":
        return f"an injection of depth {design.depth} is not symmetric in twos adders of every width"
    if design.has_wide_subtractors and not is_symmetric(design.encoding("alpha"), design.alpha_overflow):
        return f"alpha_overflow = {design.alpha_overflow} is not symmetric in twos"
    # These options tie messages together, which density evolution cannot follow, but they treat both signs alike.
    independent = design.replace(vn="extrinsic", cn="fold", self_correct=False)
    return (
        zeta_reason(design)
        or _sum_asymmetry(independent, None, design.pa > 0)
        or _minimum_asymmetry(independent)
        or _input_asymmetry(design)
        or _memory_asymmetry(design)
        or _injection_asymmetry(independent, adder_width(independent, 1))
    )


def refuse(reason: str | None) -> None:
    if reason:
        raise InputError(f"density evolution does not cover this design: {reason}")


def decoder_reason(design: Design, ensemble: Ensemble | None, noisy_adder: bool) -> str | None:
    """Any reason but the injection's."""
    degree = None if ensemble is None else ensemble.largest_variable_degree
    if design.schedule == "layered":
        reason = NO_LAYERS if ensemble is None else ensemble.layering_reason
        reason = reason or _layered_reason(design, degree, noisy_adder)
    elif design.pm_posterior:
        reason = "pm_posterior flips the totals of the layered schedule, and flooding stores none"
    else:
        reason = own_reason(design, "load", "check", "variable", "decide")
        reason = reason or variable_node_reason(design, degree, noisy_adder)
    return reason or check_node_reason(design) or _input_asymmetry(design) or _memory_asymmetry(design)


def _layered_reason(design: Design, degree: int | None, noisy_adder: bool) -> str | None:
    """A layer takes its old β out of a total. What is left is independent of that β only if nothing else got in."""
    if reason := own_reason(design, "load", "layer", "check", "decide"):
        return reason
    lasting = {"pa": noisy_adder, "pm": can_flip(design, "beta"), "pm_posterior": can_flip(design, "posterior")}
    for name in filter(lasting.get, lasting):
        return (
            f"in the layered schedule a fault of {name} stays in its total for all later iterations, "
            "so the messages are not independent; measure it with ber"
        )
    if _total_bits(design, degree or MAX_DEGREE) > design.posterior_bits:
        if design.sum_overflow == "wrap":
            return "in the layered schedule a total that wraps makes an alpha depend on its own beta"
        if not is_symmetric(design.encoding("posterior"), design.sum_overflow):
            return f"sum_overflow = {design.sum_overflow} is not symmetric in twos"
    # The layered schedule has no variable node, but its α is what an extrinsic one with exact sums gives.
    exact = design.replace(vn="extrinsic", limit_at="end", sum_overflow="saturate")
    return variable_node_reason(exact, degree, noisy_adder=False)


def _total_bits(design: Design, degree: int) -> int:
    """The width in which no total of the layered schedule overflows."""
    beta = design.encoding("beta").largest
    if design.alpha_bits <= MAX_MESSAGE_BITS:
        beta = min(beta, largest_minimum(design))
    return (design.encoding("gamma").largest + degree * beta).bit_length() + 1


def overflow_caveat(design: Design, ensemble: Ensemble) -> str | None:
    """The one respect in which density evolution of a design that it covers may not be exact."""
    if design.schedule != "layered":
        return None
    needed = _total_bits(design, ensemble.largest_variable_degree)
    if needed <= design.posterior_bits:
        return None
    return (
        f"density evolution takes the layered totals as exact, which needs posterior_bits = {needed}; "
        f"with {design.posterior_bits} they can saturate and the decoder can be several dB worse"
    )


def _memory_asymmetry(design: Design) -> str | None:
    layered = design.schedule == "layered"
    stored: tuple[Stored, ...] = ("gamma", "beta", "posterior" if layered else "alpha")
    for signal in stored:
        if can_flip(design, signal) and not design.encoding(signal).has_negative_zero:
            return f"the flips of {RATE_OF[signal]} are not symmetric in twos; use format = sign-magnitude or ones"
    return None


def own_reason(design: Design, *functions: str) -> str | None:
    """The reason, if one of these functions is the user's Python or RTL."""
    own = next(filter(design.is_own, functions), None)
    return own and f"it follows the design's options, and not the {own} of {design.nodes}"


def _input_asymmetry(design: Design) -> str | None:
    if design.zero_sign != "coin":
        return f"zero_sign = {design.zero_sign} is not symmetric"
    return quantizer_asymmetry(design)


def injection_reason(design: Design, degree: int | None) -> str | None:
    if design.pa == 0:
        return None
    width = adder_width(design, degree or 1)
    if width > MAX_NOISY_BITS:
        return f"its noisy adders have {width} bits, and the most is {MAX_NOISY_BITS}"
    return _injection_asymmetry(design, width)


def _injection_asymmetry(design: Design, width: int) -> str | None:
    if design.pa == 0:
        return None
    if width > MAX_NOISY_BITS:  # too wide for a matrix, and so for a table: the injection is a built-in one
        shallow = design.format == "twos" and design.depth is not None and design.depth < width - 1
        return f"an injection of depth {design.depth} in twos is not symmetric" if shallow else None
    if pair := asymmetry(fault_matrix(design, width)):
        name = f"an injection of depth {design.depth} in {design.format}" if design.depth else "the injection table"
        return f"{name} is not symmetric: P({pair[1]} | {pair[0]}) differs from P({-pair[1]} | {-pair[0]})"
    return None


def zeta_reason(design: Design) -> str | None:
    if design.zeta == "keep":
        return "zeta = keep is not symmetric"
    formats = {design.format, design.channel_format, design.alpha_format, design.beta_format}
    if design.negative_zero == "keep" and formats != {"twos"}:
        return "negative_zero = keep is not symmetric"
    return None


def check_node_reason(design: Design) -> str | None:
    if reason := own_reason(design, "check") or zeta_reason(design) or _width_reason(design):
        return reason
    if design.cn == "min1min2" and (design.pc or design.px):
        return "with faults, cn = min1min2 makes a beta depend on its own alpha; use cn = fold"
    if design.cn == "min1min2" and design.second_minimum == "distinct":
        return "second_minimum = distinct makes a beta depend on its own alpha"
    return _minimum_asymmetry(design)


def _minimum_asymmetry(design: Design) -> str | None:
    alpha = design.encoding("alpha")
    beta = design.encoding("beta")
    if reason := _table_asymmetry("beta_table", design.beta_table, signed_zeros=True):
        return reason
    if alpha.width > MAX_MESSAGE_BITS:  # too many values to try, so any that could be asymmetric is taken to be
        rounds_unevenly = design.factor_on == "signed" and design.factor != 1
        largest = alpha.largest if design.beta_table is None else max(map(abs, design.beta_table))
    else:
        rounds_unevenly = any(corrected(design, -1, m) != -corrected(design, 1, m) for m in range(alpha.largest + 1))
        largest = largest_minimum(design)
    if rounds_unevenly:
        return f"factor_on = signed is not symmetric with a factor of {design.factor:g}"
    if not is_symmetric(beta, design.beta_overflow) and largest > beta.largest:
        return f"beta_overflow = {design.beta_overflow} is not symmetric in twos"
    return None


def _table_asymmetry(name: str, table: Table | None, *, signed_zeros: bool) -> str | None:
    size = uneven_magnitude(table, signed_zeros=signed_zeros)
    if size is None:
        return None
    mapped = f"{size} to {looked_up(table, 1, size)}"
    opposite = f", but {-size} to {looked_up(table, -1, size)}" if size else ""
    return f"{name} is not symmetric: it maps {mapped}{opposite}"


def variable_node_reason(design: Design, degree: int | None, noisy_adder: bool) -> str | None:
    if reason := own_reason(design, "variable"):
        return reason
    if design.self_correct:
        return _HAS_MEMORY
    if design.vn == "subtract":
        return "vn = subtract makes an alpha depend on its own beta; use vn = extrinsic"
    if reason := zeta_reason(design) or _width_reason(design):
        return reason
    if degree and min(largest_sum(design, degree), (1 << (adder_width(design, degree) - 1)) - 1) > MAX_SUM:
        return f"at degree {degree} its sums pass {MAX_SUM}, which is the most"
    return _sum_asymmetry(design, degree, noisy_adder)


def _sum_asymmetry(design: Design, degree: int | None, noisy_adder: bool) -> str | None:
    degree = degree or MAX_DEGREE << design.posterior_bits
    posterior = design.encoding("posterior")
    alpha = design.encoding("alpha")
    adder = (1 << (adder_width(design, degree) - 1)) - 1
    if noisy_adder and degree > 1:
        total = adder + (design.limit_at == "each")
        extrinsic = adder
    else:
        total = largest_sum(design, degree)
        extrinsic = min(largest_sum(design, degree - 1), adder)
        total = max(total, adder) if noisy_adder else total
    if not is_symmetric(posterior, design.sum_overflow) and total > posterior.largest:
        return f"sum_overflow = {design.sum_overflow} is not symmetric in twos"
    if design.alpha_table is not None:  # a decoder's first α is γ, which does not pass the table
        extrinsic = max(design.encoding("gamma").largest, *map(abs, design.alpha_table))
    if not is_symmetric(alpha, design.alpha_overflow) and extrinsic > alpha.largest:
        return f"alpha_overflow = {design.alpha_overflow} is not symmetric in twos"
    return _table_asymmetry("alpha_table", design.alpha_table, signed_zeros=False)


def layer_reason(design: Design) -> str | None:
    """Why the outputs of one layered row cannot be predicted from independent inputs."""
    if reason := own_reason(design, "layer", "check"):
        return reason
    if design.self_correct:
        return _HAS_MEMORY
    for option, signal in (("sum_overflow", "posterior"), ("alpha_overflow", "alpha")):
        if not is_symmetric(design.encoding(signal), getattr(design, option)):  # type: ignore[arg-type]
            return f"{option} = {getattr(design, option)} is not symmetric in twos"
    return check_node_reason(design)


def _width_reason(design: Design) -> str | None:
    width = max(design.channel_bits, design.alpha_bits, design.beta_bits)
    return f"its messages have {width} bits, and the most is {MAX_MESSAGE_BITS}" if width > MAX_MESSAGE_BITS else None
