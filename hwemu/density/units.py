"""Each unit's output distribution, predicted from independent inputs. Neither they nor the injection need be symmetric.

A signed port's distribution lists the probabilities of −Θ … +Θ at that port's width, and a magnitude's those of
0, 1, 2 …. A single bit is given by its probability of being 1.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hwemu.channels import Floats, check_distribution
from hwemu.channels.overflow import is_symmetric
from hwemu.density.adder import Limiter, convolve
from hwemu.density.check_node import CheckNodes, lets_through
from hwemu.density.coverage import check_node_reason, layer_reason, refuse, variable_node_reason, zeta_reason
from hwemu.density.folds import padded
from hwemu.density.injection import fault_matrix
from hwemu.density.variable_node import AlphaExit, VariableNodes, adder_width
from hwemu.design import Design
from hwemu.errors import InputError, check_integer, check_probability
from hwemu.words import MIN_BITS, Encoding

_MAX_BITS = 16


@dataclass(frozen=True, eq=False)
class ComparatorPrediction:
    less: float
    minimum: Floats


@dataclass(frozen=True, eq=False)
class VariableNodePrediction:
    alphas: tuple[Floats, ...]
    posterior: Floats


@dataclass(frozen=True, eq=False)
class LayerPrediction:
    new_posteriors: tuple[Floats, ...]
    new_betas: tuple[Floats, ...]


def predict_adder(design: Design, x: ArrayLike, y: ArrayLike, width: int | None = None) -> Floats:
    """Predict the distribution of an adder's `sum` from those of its operands.

    Args:
        design: The hardware, with its fault rates.
        x: The probability of each value of one operand, with 0 in the middle.
        y: The same for the other operand.
        width: The adder's width. By default, `posterior_bits`.

    Returns:
        The probability of each sum, with 0 in the middle.

    Raises:
        InputError: A distribution is not valid for its port, or density evolution does not cover the design.

    >>> either = [0, 0, 0.5, 0, 0.5, 0, 0]  # −1 or +1
    >>> predict_adder(Design(), either, either, width=3).tolist()
    [0.0, 0.25, 0.0, 0.5, 0.0, 0.25, 0.0]
    """
    width = check_integer("width", design.posterior_bits if width is None else width, MIN_BITS, _MAX_BITS)
    encoding = Encoding(width, design.format)
    refuse(zeta_reason(design))
    if not is_symmetric(encoding, design.sum_overflow):
        refuse(f"sum_overflow = {design.sum_overflow} is not symmetric in twos")
    faults = fault_matrix(design, width) if design.pa else None
    exact = convolve(_port("x", x, encoding), _port("y", y, encoding))
    return Limiter(encoding, design.sum_overflow, faults, design.pa)(exact)[:, 0]


def predict_comparator(design: Design, x: ArrayLike, y: ArrayLike) -> ComparatorPrediction:
    """Predict a comparator's outputs from the distributions of two magnitudes.

    Args:
        design: The hardware, of which `pc` counts.
        x: The probability of each magnitude, from 0.
        y: The same for the other operand, of the same length.

    Returns:
        The probability of `less`, and the distribution of `minimum`.

    Raises:
        InputError: `x` or `y` is no distribution, or their lengths differ.

    >>> predict_comparator(Design(pc=0.25), [1, 0], [0, 1]).less
    0.75
    """
    x = check_distribution("x", x)
    y = check_distribution("y", y, len(x))
    pairs = np.outer(x, y)
    pc = _rate(design.pc)
    less = (1 - design.pc) * np.triu(pairs, 1).sum() + design.pc * np.tril(pairs).sum()
    minimum = x * lets_through(y[:, None], pc)[:, 0] + y * lets_through(x[:, None], pc)[:, 0]
    return ComparatorPrediction(float(less), minimum)


def predict_xor(design: Design, x: float, y: float) -> float:
    """Predict how often an XOR gate's `parity` is 1.

    Args:
        design: The hardware, of which `px` counts.
        x: The probability that one input is 1.
        y: The same for the other input.

    Returns:
        The probability that the output is 1.

    Raises:
        InputError: `x` or `y` is no probability.

    >>> predict_xor(Design(px=0.25), 1, 0)
    0.75
    """
    return _odd(_odd(check_probability("x", x), check_probability("y", y)), design.px)


def predict_scu(design: Design, sign: float, last_sign: float, last_erased: float) -> float:
    """Predict how often the self-correction unit erases a message.

    Args:
        design: The hardware, of which `pscu` counts.
        sign: The probability that the message is negative.
        last_sign: The probability that the last message was negative.
        last_erased: The probability that the last message was erased.

    Returns:
        The probability that `erase` is 1.

    Raises:
        InputError: An argument is no probability.

    >>> predict_scu(Design(), sign=1, last_sign=0, last_erased=0.25)
    0.75
    """
    changed = _odd(check_probability("sign", sign), check_probability("last_sign", last_sign))
    return _odd(changed * (1 - check_probability("last_erased", last_erased)), design.pscu)


def predict_check_node(design: Design, alphas: Sequence[ArrayLike]) -> tuple[Floats, ...]:
    """Predict the distribution of each β of a check node.

    Args:
        design: The hardware, with its fault rates.
        alphas: For each edge, the probability of each value of α, with 0 in the middle.

    Returns:
        For each edge, the distribution of β.

    Raises:
        InputError: A distribution is not valid for its port, or density evolution does not cover the design.

    >>> alpha = [0.25, 0, 0.75]  # −1 or +1
    >>> predict_check_node(Design(bits=2), [alpha] * 3)[0].tolist()
    [0.375, 0.0, 0.625]
    """
    refuse(check_node_reason(design))
    inputs, ports = _distinct("alpha", alphas, design.encoding("alpha"))
    nodes = (CheckNodes(design, len(inputs), [(rest, 1)], noisy_minimum=design.pc > 0) for rest in _others(ports))
    return tuple(node(inputs, _rate(design.pc), _rate(design.px))[:, 0] for node in nodes)


def predict_variable_node(design: Design, gamma: ArrayLike, betas: Sequence[ArrayLike]) -> VariableNodePrediction:
    """Predict the distributions of a variable node's outputs.

    Args:
        design: The hardware, with its fault rates.
        gamma: The probability of each value of γ, with 0 in the middle.
        betas: For each edge, the distribution of β.

    Returns:
        The distribution of each α, and that of the posterior.

    Raises:
        InputError: A distribution is not valid for its port, or density evolution does not cover the design.

    >>> one = [0, 0, 1]  # always +1
    >>> predict_variable_node(Design(bits=2), one, [one]).posterior.tolist()
    [0.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0]
    """
    refuse(variable_node_reason(design, len(betas), design.pa > 0))
    check_integer("posterior_bits", design.posterior_bits, MIN_BITS, _MAX_BITS)
    inputs, ports = _distinct("beta", betas, design.encoding("beta"))
    inputs = [_port("gamma", gamma, design.encoding("gamma")), *inputs]
    ports = [port + 1 for port in ports]
    width = adder_width(design, len(ports))
    faults = {width: fault_matrix(design, width)} if design.pa else {}
    nodes = [
        VariableNodes(design, len(inputs), [(0, rest, 1)], [(0, ports, 1)], faults, design.pa)
        for rest in _others(ports)
    ]
    outputs = [node(inputs, posterior=node is nodes[0]) for node in nodes]
    _, posterior = outputs[0]
    assert posterior is not None
    return VariableNodePrediction(
        tuple(alpha[:, 0] for alpha, _ in outputs), padded(posterior, design.encoding("posterior").largest)[:, 0]
    )


def predict_layer(design: Design, posteriors: Sequence[ArrayLike], betas: Sequence[ArrayLike]) -> LayerPrediction:
    """The distributions that one layered row gives, if all its posteriors and old β are independent."""
    refuse(layer_reason(design))
    posterior = design.encoding("posterior")
    beta = design.encoding("beta")
    width = layer_adder_width(design)
    overflow = design.sum_overflow if design.limit_at == "each" else "saturate"
    faults = fault_matrix(design, width) if design.pa else None
    adder = Limiter(Encoding(width, design.format), overflow, faults, design.pa)
    differences = [
        adder(convolve(_port("posterior", total, posterior), _port("beta", old, beta)[::-1].copy()))
        for total, old in zip(posteriors, betas, strict=True)
    ]
    to_alpha = AlphaExit(design)
    new_betas = predict_check_node(design, [to_alpha(difference)[:, 0] for difference in differences])
    # A new β comes from the other edges, so it is independent of the difference that it is added to.
    totals = (adder(convolve(difference, new[:, None])) for difference, new in zip(differences, new_betas))
    to_posterior = Limiter(posterior, design.sum_overflow)
    new_posteriors = tuple(padded(to_posterior(total), posterior.largest)[:, 0] for total in totals)
    return LayerPrediction(new_posteriors, new_betas)


def layer_adder_width(design: Design) -> int:
    if design.limit_at == "each":
        return design.posterior_bits
    return (design.encoding("posterior").largest + 1 + 2 * design.encoding("beta").largest).bit_length() + 1


def _odd(x: float, y: float) -> float:
    return x * (1 - y) + y * (1 - x)


def _rate(probability: float) -> Floats | None:
    return np.array([probability]) if probability else None


def _port(name: str, distribution: ArrayLike, encoding: Encoding) -> Floats:
    return check_distribution(name, distribution, 2 * encoding.largest + 1)[:, None]


def _distinct(name: str, distributions: Sequence[ArrayLike], encoding: Encoding) -> tuple[list[Floats], list[int]]:
    """The different distributions, and which of them each port has."""
    if len(distributions) == 0:
        raise InputError(f"a node needs at least one {name}")
    ports = [_port(f"{name}{index}", distribution, encoding) for index, distribution in enumerate(distributions)]
    distinct = {port.tobytes(): port for port in ports}
    return list(distinct.values()), [list(distinct).index(port.tobytes()) for port in ports]


def _others(ports: list[int]) -> list[list[int]]:
    return [ports[:index] + ports[index + 1 :] for index in range(len(ports))]
