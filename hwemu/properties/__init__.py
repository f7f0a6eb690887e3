"""Properties of the units, checked on the gates or on RTL, and Hypothesis strategies for writing more."""

from hwemu.properties import strategies
from hwemu.properties.results import Counterexample, Evaluation, PropertyResult, Verification
from hwemu.properties.verification import PROPERTIES, verify

__all__ = ["PROPERTIES", "Counterexample", "Evaluation", "PropertyResult", "Verification", "strategies", "verify"]
