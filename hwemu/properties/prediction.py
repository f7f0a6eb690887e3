"""Density evolution's prediction for a unit, by port."""

import functools

import numpy as np

from hwemu.channels import Floats
from hwemu.density import units as theory
from hwemu.density.coverage import own_reason
from hwemu.errors import InputError
from hwemu.properties.measuring import Inputs, by_pattern
from hwemu.properties.subject import NotApplicable
from hwemu.units import Adder, CheckNode, Comparator, Layer, Scu, Subtractor, Unit, VariableNode, Xor

_MAX_BITS = 10  # a prediction's cost grows as the square of the alphabet


def predicted(unit: Unit, inputs: Inputs) -> dict[str, Floats]:
    """The probability of each pattern of each output."""
    if reason := own_reason(unit.design, *unit.own_functions):
        raise NotApplicable(reason)
    widths = [port.width for port in (*unit.outputs.values(), *map(unit.inputs.__getitem__, inputs))]
    widths += [port.width for port in unit.all_inputs.values() if port.kind == "error"]  # those of the adders
    if max(widths) > _MAX_BITS:
        raise NotApplicable(f"its words have {max(widths)} bits, and the most is {_MAX_BITS}")
    given = []
    for name, probabilities in inputs.items():
        encoding = unit.inputs[name].encoding
        low = -encoding.largest * encoding.signed
        given.append(np.array([probabilities.get(value, 0.0) for value in range(low, encoding.largest + 1)]))
    try:
        outputs = _outputs(unit, given)
    except InputError as error:
        raise NotApplicable(str(error).removeprefix("density evolution does not cover this design: ")) from None
    return {name: by_pattern(port, output) for (name, port), output in zip(unit.outputs.items(), outputs, strict=True)}


@functools.singledispatch
def _outputs(unit: Unit, given: list[Floats]) -> list[Floats]:
    """Inputs and outputs are in port order."""
    raise NotApplicable(f"density evolution has no rule for {unit}")


@_outputs.register
def _adder(unit: Adder, given: list[Floats]) -> list[Floats]:
    return [theory.predict_adder(unit.design, given[0], given[1])]


@_outputs.register
def _subtractor(unit: Subtractor, given: list[Floats]) -> list[Floats]:
    return [theory.predict_adder(unit.design, given[0], given[1][::-1])]


@_outputs.register
def _comparator(unit: Comparator, given: list[Floats]) -> list[Floats]:
    comparator = theory.predict_comparator(unit.design, *given)
    return [_bit(comparator.less), comparator.minimum]


@_outputs.register
def _xor(unit: Xor, given: list[Floats]) -> list[Floats]:
    return [_bit(theory.predict_xor(unit.design, *(bit[1] for bit in given)))]


@_outputs.register
def _scu(unit: Scu, given: list[Floats]) -> list[Floats]:
    return [_bit(theory.predict_scu(unit.design, *(bit[1] for bit in given)))]


@_outputs.register
def _check_node(unit: CheckNode, given: list[Floats]) -> list[Floats]:
    return list(theory.predict_check_node(unit.design, given))


@_outputs.register
def _variable_node(unit: VariableNode, given: list[Floats]) -> list[Floats]:
    node = theory.predict_variable_node(unit.design, given[0], given[1:])
    decision = [_bit(_minus(node.posterior, unit.design.zero_sign))] if "decision" in unit.outputs else []
    return [*node.alphas, node.posterior, *decision]


@_outputs.register
def _layer(unit: Layer, given: list[Floats]) -> list[Floats]:
    row = theory.predict_layer(unit.design, given[: unit.degree], given[unit.degree :])
    return [*row.new_posteriors, *row.new_betas]


def _minus(posterior: Floats, zero_sign: str) -> float:
    """The probability that the hard decision is 1."""
    if zero_sign == "channel":
        raise NotApplicable("with zero_sign = channel, the decision depends on gamma and the posterior together")
    zero = len(posterior) // 2
    return float(posterior[:zero].sum() + (posterior[zero] / 2 if zero_sign == "coin" else 0))


def _bit(probability: float) -> Floats:
    return np.array([1 - probability, probability])
