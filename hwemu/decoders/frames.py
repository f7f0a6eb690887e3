"""From a file of samples, quantised values or hard bits to γ, with a warning where it looks like something else."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hwemu.channels import default_scale
from hwemu.codes import Code
from hwemu.decoders.conventions import quantize
from hwemu.decoders.frames_file import read_values
from hwemu.design import Design
from hwemu.errors import InputError, check_choice, check_real
from hwemu.files import StrPath
from hwemu.logic.planes import Array

INPUTS = ("samples", "llr", "quantized", "bits")


@dataclass(frozen=True)
class Frames:
    gamma: Array
    """A row of N values for each frame. A punctured column is 0, and a shortened one the largest value."""
    input: str
    scale: float | None
    """What the values were multiplied by; None for quantised ones."""
    warnings: tuple[str, ...]


def read_frames(
    path: StrPath,
    code: Code,
    design: Design | None = None,
    *,
    input: str | None = None,
    scale: float | None = None,
    negate: bool = False,
    radix: str | None = None,
    layout: str | None = None,
    floating: bool = False,
) -> Frames:
    """Read frames from text, CSV or `.npy`. A positive value means bit 0, unless `negate` is set.

    Without `input`, whole numbers are `quantized` values and anything else is `samples`; so are ±1 alone, and any
    values that come with a `scale`. With `floating`, γ is neither rounded nor limited.
    """
    design = Design() if design is None else design
    if input is not None:
        input = check_choice("input", str(input).replace("quantised", "quantized"), INPUTS)
    if scale is not None and check_real("scale", scale) <= 0:
        raise InputError(f"scale must be above 0, not {scale:g}")
    if scale is not None and input == "quantized":
        raise InputError("a scale does not apply to quantized values")
    words = design.encoding("gamma") if input == "quantized" or (input is None and scale is None) else None
    lengths, warnings = list(dict.fromkeys([code.n, code.sent])), list[str]()
    values = _sent_only(code, read_values(path, lengths, words, radix, layout, warnings.append))
    if input != "bits" and ((values == 0) | (values == 1)).all() and values.any():
        warnings.append("every value is 0 or 1; if these are hard bits, give --input bits")
    if input is None:
        whole = (values == np.floor(values)).all() and not (np.abs(values) == 1).all()
        input = "quantized" if scale is None and (whole or radix) else "samples"
    if input == "bits":
        _refuse(path, values, (values != 0) & (values != 1), "a bit")
        values = 1 - 2 * values
    if negate:
        values = np.where(values == 0, values, -values)
    if scale is None and input != "quantized":
        scale = 1.0 if input == "llr" else default_scale(design, "bsc" if input == "bits" else "awgn")
    if input == "quantized":
        _refuse(path, values, values != np.floor(values), "a whole number; give --input samples")
    gamma = _scaled(values, scale or 1.0) if floating else _fixed(design, values, input, scale, warnings)
    sure = math.inf if floating else design.encoding("gamma").largest
    gamma = _with_unsent(code, gamma, sure)
    warnings += _sign_warnings(code, gamma, negate)
    return Frames(gamma, input, scale, tuple(warnings))


def _sent(code: Code) -> Array:
    return np.setdiff1d(np.arange(code.n), np.concatenate([code.punctured, code.shortened]))


def _sent_only(code: Code, values: Array) -> Array:
    return values if values.shape[1] == code.sent else values[:, _sent(code)]


def _with_unsent(code: Code, gamma: Array, sure: float) -> Array:
    if code.sent == code.n:
        return gamma
    whole = np.zeros((len(gamma), code.n), gamma.dtype)
    whole[:, _sent(code)], whole[:, code.shortened] = gamma, sure
    return whole


def _refuse(path: StrPath, values: Array, bad: Array, what: str) -> None:
    for frame, place in np.argwhere(bad)[:1]:
        raise InputError(f"{path}: value {place} of frame {frame} is {values[frame, place]:g}, not {what}")


def _scaled(values: Array, scale: float) -> Array:
    with np.errstate(over="ignore"):
        return values * scale


def _fixed(design: Design, values: Array, input: str, scale: float | None, warnings: list[str]) -> Array:
    encoding = design.encoding("gamma")
    lowest = -encoding.largest if design.zeta == "reject" else encoding.smallest
    if scale is None:
        if beyond := np.count_nonzero((values < lowest) | (values > encoding.largest)):
            unsigned = values.min() >= 0 and values.max() < 1 << encoding.width
            hint = "; if they are bit patterns, give --radix unsigned" * bool(unsigned)
            warnings.append(
                f"{beyond} of {values.size} values are beyond {lowest} to {encoding.largest}, and saturate{hint}"
            )
        gamma = np.clip(values, lowest, encoding.largest)
        return gamma if encoding.has_negative_zero and design.zeta != "reject" else gamma.astype(np.int64)
    gamma = quantize(design, values, scale)
    remedy = "give another --scale" + (", or --input llr" if input == "samples" else "")
    if np.mean(np.abs(_scaled(values, scale)) > encoding.largest + 1) > 2 / 3:
        warnings.append(f"at scale {scale:g}, most values are beyond the range of gamma; {remedy}")
    elif np.mean((gamma == 0) & (values != 0)) > 2 / 3:
        warnings.append(f"at scale {scale:g}, most values round to 0; give another --scale")
    return np.asarray(np.maximum(gamma, lowest))


def _sign_warnings(code: Code, gamma: Array, negate: bool) -> Iterator[str]:
    """Inverting a codeword breaks exactly its checks of odd degree. With none, only an all-zero word gives it away."""
    gamma = gamma[: max((1 << 22) // code.edges, 1)]
    rows = np.flatnonzero(code.row_degrees)
    signs = np.multiply.reduceat(np.sign(gamma).astype(np.int8)[:, code.columns], code.row_start[rows], axis=1)
    odd = signs[:, code.row_degrees[rows] % 2 == 1]
    remedy = "leave out --negate" if negate else "if a positive value means bit 1, give --negate"
    if odd.sum(dtype=np.int64) <= -3 * math.sqrt(int(np.count_nonzero(odd)) or 1):
        yield f"the inverted signs satisfy more checks; {remedy}"
    elif np.sign(gamma).sum() < -max(gamma.size / 2, 3 * math.sqrt(gamma.size)):
        yield f"most values stand for bit 1; {remedy}"
