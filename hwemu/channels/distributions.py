"""Distributions over a symmetric range of whole numbers."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hwemu.design import Design
from hwemu.errors import InputError, shown

Floats = NDArray[np.float64]

_MAX_BITS = 16


def largest_gamma(design: Design) -> int:
    """Q, if a list of every value's probability is small enough to hold."""
    if design.channel_bits > _MAX_BITS:
        raise InputError(f"an input distribution takes at most {_MAX_BITS} bits, not {design.channel_bits}")
    return design.encoding("gamma").largest


def real_array(name: str, values: ArrayLike) -> Floats:
    try:
        array = np.asarray(values)
        if array.dtype.kind in "iufO" and np.isfinite(array := array.astype(np.float64)).all():
            return array
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{name} must be finite and real, not {shown(values)}")


def check_distribution(name: str, probabilities: ArrayLike, size: int | None = None, slack: float = 1e-9) -> Floats:
    """One distribution of `size` entries, whose total is within `slack` of 1, scaled so that it is 1."""
    array = real_array(name, probabilities)
    if array.ndim != 1 or (size is not None and array.size != size):
        found = array.size if array.ndim == 1 else f"an array of shape {array.shape}"
        raise InputError(f"{name} must list {size or 'its'} probabilities, not {found}")
    if (array < 0).any():
        raise InputError(f"{name} has a negative probability, {array.min():g}")
    total = float(array.sum())
    if abs(total - 1) > slack:
        raise InputError(f"the probabilities of {name} sum to {total:.10g}, not 1")
    return array / total


def error_probability(distribution: Floats) -> Floats:
    """P(negative) + P(0) / 2, along the last axis."""
    zero = distribution.shape[-1] // 2
    return np.asarray(distribution[..., :zero].sum(axis=-1) + distribution[..., zero] / 2)
