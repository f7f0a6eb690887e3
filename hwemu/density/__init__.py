"""Density evolution of the noisy min-sum decoder, written from the probabilities. It imports none of the gates."""

from hwemu.density.coverage import why_not_covered
from hwemu.density.ensemble import Ensemble
from hwemu.density.evolution import Evolution, error_limits, evolve
from hwemu.density.injection import injection_matrix
from hwemu.density.settling import Limits
from hwemu.density.units import (
    predict_adder,
    predict_check_node,
    predict_comparator,
    predict_scu,
    predict_variable_node,
    predict_xor,
)

__all__ = [
    "Ensemble",
    "Evolution",
    "Limits",
    "error_limits",
    "evolve",
    "injection_matrix",
    "predict_adder",
    "predict_check_node",
    "predict_comparator",
    "predict_scu",
    "predict_variable_node",
    "predict_xor",
    "why_not_covered",
]
