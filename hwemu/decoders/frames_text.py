"""Patterns as real numbers."""

import numpy as np

from hwemu.logic.planes import Array
from hwemu.units.values import to_values
from hwemu.words import Encoding


def face_values(encoding: Encoding, patterns: Array) -> Array:
    """Patterns as real numbers, in which a negative zero survives."""
    values = to_values(encoding, patterns).astype(np.float64)
    return np.where((patterns == encoding.zeta) & encoding.has_negative_zero, -0.0, values)
