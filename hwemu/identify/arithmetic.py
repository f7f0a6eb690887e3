"""Words as floats, for the search: reading them, limiting them and writing them as a log does."""

import functools
from collections.abc import Callable

import numpy as np

from hwemu.identify.evidence import Evidence, Side
from hwemu.identify.search import Trial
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
    numbers, side = {**rows.inputs, **rows.outputs}[bus], rows.sides[bus]
    if not rows.spans[bus].patterns or numbers.max() <= top(min(trial.cube[side.bits])):
        return numbers
    return decoded(numbers, trial(side.bits), trial(side.format))


def read(trial: Trial, bus: str) -> Array:
    """An input's values under the ζ policy."""
    values, side = face_values(trial, trial.rows, bus), trial.rows.sides[bus]
    largest = top(trial(side.bits))
    too_low, minus_zero = values.min() < -largest, negative_zeros(values).any()
    if not too_low and not minus_zero:
        return values
    trial.require(side.format, lambda format: not (minus_zero if format == "twos" else too_low))
    trial.require("zeta", lambda zeta: zeta != "reject")
    return values if trial("zeta") == "keep" else np.maximum(values, -largest) + 0.0


def room(trial: Trial, bits: str, peak: float) -> int | None:
    """Θ of a width, or None if magnitudes up to `peak` fit it."""
    largest: int | None = trial(bits, lambda width: top(width) if top(width) < peak else None)
    return largest


def limit(trial: Trial, values: Array, side: Side) -> Array:
    low = values.min()
    if (largest := room(trial, side.bits, max(-low, values.max()))) is None:
        return values
    if trial.has(side.overflow, "wrap"):
        return _wrapped(largest, trial(side.format), values)
    full = low < -largest and trial.has(side.overflow, "full-range") and trial.has(side.format, "twos")
    return _held(-largest - full, largest, values)


def limiter(trial: Trial, side: Side) -> Callable[[Array], Array]:
    """`limit`, for a run of adders. Once the cube agrees on how it acts, the values need not be looked at."""
    (bits, *widths), overflows, formats = (trial.cube[option] for option in (side.bits, side.overflow, side.format))
    if not widths and overflows == ("wrap",) and len(formats) == 1:
        return functools.partial(_wrapped, top(bits), formats[0])
    if not widths and "wrap" not in overflows:
        fulls = {(overflow, format) == ("full-range", "twos") for overflow in overflows for format in formats}
        if len(fulls) == 1:
            return functools.partial(_held, -top(bits) - fulls.pop(), top(bits))
    return lambda values: limit(trial, values, side)


def _held(low: int, high: int, values: Array) -> Array:
    return np.asarray(np.minimum(np.maximum(values, float(low)), float(high)))


def _wrapped(largest: int, format: str, values: Array) -> Array:
    half = largest + 1.0
    if format == "sign-magnitude":
        return np.asarray(np.fmod(values, half))
    if format == "twos":
        return np.asarray(values - 2 * half * np.floor((values + half) / (2 * half)))
    # In one's complement, a negative value wraps as the mirror image of a positive one.
    sizes = np.fmod(np.abs(values), 2 * half)
    return np.asarray(np.where(sizes < half, sizes, -(2 * half - 1 - sizes)) * np.copysign(1.0, values))


def cleaned(trial: Trial, values: Array, side: Side) -> Array:
    """With −0 only where the design lets it out."""
    kept = trial.zeros and negative_zeros(values).any() and trial.has("negative_zero", "keep")
    return values if kept and not trial.has(side.format, "twos") else values + 0.0


def written(trial: Trial, values: Array, bus: str) -> Array:
    if not trial.rows.spans[bus].patterns or not np.signbit(values).any():
        return values
    side = trial.rows.sides[bus]
    return encoded(values, trial(side.bits), trial(side.format))
