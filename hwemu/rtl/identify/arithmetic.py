"""Words as floats, for the search: reading them, limiting them and writing them as a log does."""

import numpy as np

from hwemu.logic.planes import Array
from hwemu.rtl.identify.evidence import Evidence, Side
from hwemu.rtl.identify.search import Trial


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
    half = largest + 1
    if not trial.has(side.overflow, "wrap"):
        full = low < -largest and trial.has(side.overflow, "full-range") and trial.has(side.format, "twos")
        return np.asarray(np.minimum(np.maximum(values, -largest - full), largest))
    format, whole = trial(side.format), values.astype(np.int64)
    if format == "sign-magnitude":
        return np.asarray(np.copysign(np.abs(whole) & largest, values))
    if format == "twos":
        return np.asarray(((whole + half) & (2 * half - 1)) - half, float)
    return decoded(((whole - np.signbit(values)) & (2 * half - 1)).astype(float), half.bit_length(), format)


def cleaned(trial: Trial, values: Array, side: Side) -> Array:
    """With −0 only where the design lets it out."""
    kept = trial.zeros and negative_zeros(values).any() and trial.has("negative_zero", "keep")
    return values if kept and not trial.has(side.format, "twos") else values + 0.0


def written(trial: Trial, values: Array, bus: str) -> Array:
    if not trial.rows.spans[bus].patterns or not np.signbit(values).any():
        return values
    side = trial.rows.sides[bus]
    return encoded(values, trial(side.bits), trial(side.format))
