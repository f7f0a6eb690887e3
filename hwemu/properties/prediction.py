"""Density evolution's prediction for a unit, by port."""

import numpy as np

from hwemu.channels import Floats
from hwemu.density import units as theory
from hwemu.density.coverage import own_reason
from hwemu.errors import InputError
from hwemu.properties.measuring import Inputs, by_pattern
from hwemu.properties.subject import NotApplicable
from hwemu.units import Unit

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


def _outputs(unit: Unit, given: list[Floats]) -> list[Floats]:
    """Inputs and outputs are in port order."""
    design = unit.design
    match unit.name:
        case "adder":
            return [theory.predict_adder(design, given[0], given[1])]
        case "subtractor":
            return [theory.predict_adder(design, given[0], given[1][::-1])]
        case "comparator":
            comparator = theory.predict_comparator(design, *given)
            return [_bit(comparator.less), comparator.minimum]
        case "xor":
            return [_bit(theory.predict_xor(design, *(bit[1] for bit in given)))]
        case "scu":
            return [_bit(theory.predict_scu(design, *(bit[1] for bit in given)))]
        case "cn":
            return list(theory.predict_check_node(design, given))
        case "vn":
            node = theory.predict_variable_node(design, given[0], given[1:])
            decision = [_bit(_minus(node.posterior, design.zero_sign))] if "decision" in unit.outputs else []
            return [*node.alphas, node.posterior, *decision]
        case "layer":
            degree = unit.parameters["degree"]
            row = theory.predict_layer(design, given[:degree], given[degree:])
            return [*row.new_posteriors, *row.new_betas]
    raise NotApplicable("density evolution starts from the channel's distribution, after the quantizer")


def _minus(posterior: Floats, zero_sign: str) -> float:
    """The probability that the hard decision is 1."""
    if zero_sign == "channel":
        raise NotApplicable("with zero_sign = channel, the decision depends on gamma and the posterior together")
    zero = len(posterior) // 2
    return float(posterior[:zero].sum() + (posterior[zero] / 2 if zero_sign == "coin" else 0))


def _bit(probability: float) -> Floats:
    return np.array([1 - probability, probability])
