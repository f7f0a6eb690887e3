"""Density evolution's prediction for a unit, by port."""

import numpy as np

from hwemu.channels import Floats
from hwemu.density import units as theory
from hwemu.density.variable_node import adder_width
from hwemu.errors import InputError
from hwemu.properties.claim import NotApplicable
from hwemu.properties.measuring import Inputs, by_pattern
from hwemu.units import Unit

_MAX_BITS = 10  # a prediction's cost grows as the square of the alphabet


def predicted(unit: Unit, inputs: Inputs) -> dict[str, Floats]:
    """The probability of each pattern of each output."""
    widths = [port.width for port in (*unit.outputs.values(), *map(unit.inputs.__getitem__, inputs))]
    if unit.name == "vn":
        widths.append(adder_width(unit.design, unit.parameters["degree"]))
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
            return [*node.alphas, node.posterior]
    raise NotApplicable("density evolution starts from the channel's distribution, after the quantizer")


def _bit(probability: float) -> Floats:
    return np.array([1 - probability, probability])
