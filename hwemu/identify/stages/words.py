"""Words as floats, for the search: reading them, limiting them and writing them as a log does."""

import functools
from collections.abc import Callable

import numpy as np

from hwemu.identify.evidence import Evidence, Side
from hwemu.identify.search import Trial
from hwemu.identify.stages import rules
from hwemu.logic.planes import Array


def top(bits: int) -> int:
    return (1 << (bits - 1)) - 1


def negative_zeros(values: Array) -> Array:
    return np.asarray(values.view(np.int64) == np.iinfo(np.int64).min)


def decoded(patterns: Array, bits: int, format: str) -> Array:
    half = top(bits) + 1
    size = patterns - half if format == "sign-magnitude" else 2 * half - (format == "ones") - patterns
    return np.where(patterns < half, patterns, -size)


def encoded(values: Array, bits: int, format: str) -> Array:
    half = top(bits) + 1
    minus = half - values if format == "sign-magnitude" else 2 * half - (format == "ones") + values
    return np.where(np.signbit(values), minus, values)


def face_values(trial: Trial, rows: Evidence, bus: str) -> Array:
    numbers = {**rows.inputs, **rows.outputs}[bus]
    side = rows.sides[bus]
    if not rows.spans[bus].patterns or numbers.max() <= top(min(trial.cube[side.bits])):
        return numbers
    return decoded(numbers, trial(side.bits), trial(side.format))


def has_zeta(trial: Trial, values: Array, side: Side) -> bool:
    return bool(values.min() < -top(trial(side.bits)) or negative_zeros(values).any())


def read(trial: Trial, bus: str, *, at_face_value: bool = False) -> Array:
    """An input's values, under the ζ policy unless they are taken `at_face_value`."""
    values = face_values(trial, trial.rows, bus)
    side = trial.rows.sides[bus]
    if not has_zeta(trial, values, side):
        return values
    too_low = values.min() < -top(trial(side.bits))
    minus_zero = negative_zeros(values).any()
    trial.require(side.format, lambda format: not (minus_zero if format == "twos" else too_low))
    if at_face_value:
        return values
    trial.require("zeta", lambda zeta: zeta != "reject")
    return received(trial, values, side.bits)


def received(trial: Trial, values: Array, bits: str) -> Array:
    """Words as the node that they are sent to reads them."""
    if not has_zeta(trial, values, Side(bits, "")) or not trial.has("zeta", "normalize"):
        return values
    return np.asarray(np.maximum(values, -top(trial(bits))) + 0.0)


def exceeded_limit(trial: Trial, bits: str, peak: float) -> int | None:
    """Θ of a width, or None if magnitudes up to `peak` fit it."""
    largest: int | None = trial(bits, lambda width: top(width) if top(width) < peak else None)
    return largest


def limit(trial: Trial, values: Array, side: Side) -> Array:
    low = values.min()
    if (largest := exceeded_limit(trial, side.bits, max(-low, values.max()))) is None:
        return values
    bits = trial(side.bits)
    if trial.has(side.overflow, "wrap"):
        return rules.wrapped(bits, trial(side.format), values)
    if low >= -largest or trial.has(side.overflow, "saturate"):
        return _held(rules.rails(bits, trial.cube[side.format][0], "saturate"), values)
    return _held(trial(side.format, lambda format: rules.rails(bits, format, "full-range")), values)


def limiter(trial: Trial, side: Side) -> Callable[[Array], Array]:
    """`limit`, for a run of adders. Once the cube agrees on how it acts, the values need not be looked at."""
    (bits, *widths), overflows, formats = (trial.cube[option] for option in (side.bits, side.overflow, side.format))
    if not widths and overflows == ("wrap",) and len(formats) == 1:
        return functools.partial(rules.wrapped, bits, formats[0])
    if not widths and "wrap" not in overflows:
        rails = {rules.rails(bits, format, overflow) for overflow in overflows for format in formats}
        if len(rails) == 1:
            return functools.partial(_held, rails.pop())
    return lambda values: limit(trial, values, side)


def _held(rails: tuple[float, float], values: Array) -> Array:
    low, high = rails
    return np.asarray(np.minimum(np.maximum(values, low), high))


def cleaned(trial: Trial, values: Array, side: Side) -> Array:
    """With −0 only where the design lets it out."""
    kept = trial.zeros and negative_zeros(values).any() and trial.has("negative_zero", "keep")
    return values if kept and not trial.has(side.format, "twos") else values + 0.0


def written(trial: Trial, values: Array, bus: str) -> Array:
    if not trial.rows.spans[bus].patterns or not np.signbit(values).any():
        return values
    side = trial.rows.sides[bus]
    return encoded(values, trial(side.bits), trial(side.format))
