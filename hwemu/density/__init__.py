"""Density evolution of the noisy min-sum decoder, written from the probabilities. It imports none of the gates."""

from hwemu.density.budget import FaultBudget, fault_budget
from hwemu.density.coverage import why_not_covered
from hwemu.density.ensemble import Ensemble
from hwemu.density.evolution import Evolution, Sweep, error_limits, evolve
from hwemu.density.injection import injection_matrix
from hwemu.density.methods import ensemble_of
from hwemu.density.protograph.graph import Protograph
from hwemu.density.regions import Region, region
from hwemu.density.settling import Limits
from hwemu.density.thresholds import ScaleSearch, Threshold, best_scale, threshold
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
    "FaultBudget",
    "Limits",
    "Protograph",
    "Region",
    "ScaleSearch",
    "Sweep",
    "Threshold",
    "best_scale",
    "ensemble_of",
    "error_limits",
    "evolve",
    "fault_budget",
    "injection_matrix",
    "predict_adder",
    "predict_check_node",
    "predict_comparator",
    "predict_scu",
    "predict_variable_node",
    "predict_xor",
    "region",
    "threshold",
    "why_not_covered",
]
