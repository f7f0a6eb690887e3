"""What the search knows of each kind of unit: its buses, its options and its stages."""

from collections.abc import Mapping

from hwemu.identify.evidence import ALPHA, BETA, CHANNEL, TOTAL, Shape, Side
from hwemu.identify.stages.check_node import CHECK_NODE, MINIMA
from hwemu.identify.stages.gains import QUANTIZER
from hwemu.identify.stages.layer import LAYER
from hwemu.identify.stages.sums import ADDER, SUBTRACTOR, VARIABLE_NODE
from hwemu.units import Adder, CheckNode, Layer, Minima, Quantizer, Subtractor, Unit, VariableNode

_CHECK_NODE = (
    *("alpha_bits", "beta_bits", "format", "alpha_format", "beta_format", "zeta", "most_negative", "cn"),
    *("second_minimum", "factor", "factor_form", "factor_on", "offset", "offset_at", "clamp", "clamp_at"),
    *("beta_table", "beta_overflow", "negative_zero", "zero_sign"),
)
_VARIABLE_NODE = (
    *("channel_bits", "beta_bits", "alpha_bits", "posterior_bits", "format", "channel_format", "beta_format"),
    *("alpha_format", "zeta", "limit_at", "sum_overflow", "nesting", "gamma_at", "vn", "subtract_from"),
    *("difference", "negation", "alpha_table", "alpha_overflow", "negative_zero", "zero_sum", "self_correct"),
    "zero_sign",
)
_MINIMA = tuple(name for name in _CHECK_NODE if name not in ("cn", "factor_on", "negative_zero"))
_LAYER = (
    *_CHECK_NODE,
    *("posterior_bits", "channel_format", "limit_at", "sum_overflow", "negation", "alpha_table", "alpha_overflow"),
    *("zero_sum", "self_correct"),
)
_ADDER = ("posterior_bits", "format", "zeta", "sum_overflow", "negative_zero", "zero_sum")
_QUANTIZER = ("channel_bits", "format", "channel_format", "zeta", "rounding", "channel_overflow")

SHAPES: Mapping[type[Unit], Shape] = {
    CheckNode: Shape({"alpha": ALPHA, "beta": BETA}, _CHECK_NODE, CHECK_NODE),
    VariableNode: Shape(
        {"gamma": CHANNEL, "beta": BETA, "alpha": ALPHA, "posterior": TOTAL}, _VARIABLE_NODE, VARIABLE_NODE
    ),
    Adder: Shape({"x": TOTAL, "y": TOTAL, "sum": TOTAL}, _ADDER, ADDER),
    Subtractor: Shape({"x": TOTAL, "y": TOTAL, "difference": TOTAL}, (*_ADDER, "negation"), SUBTRACTOR),
    Minima: Shape({"alpha": ALPHA}, _MINIMA, MINIMA),
    Layer: Shape(
        {"posterior": TOTAL, "beta": BETA, "gamma": CHANNEL, "new_posterior": TOTAL, "new_beta": BETA}, _LAYER, LAYER
    ),
    Quantizer: Shape({"y": Side("width", "format"), "gamma": CHANNEL}, _QUANTIZER, QUANTIZER),
}


def shape_of(unit: Unit) -> Shape:
    """A unit without signed words has nothing to search."""
    return SHAPES.get(type(unit), Shape({}, (), ()))
