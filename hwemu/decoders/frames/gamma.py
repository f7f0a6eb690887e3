"""From a file of samples, quantised values or hard bits to γ, with a warning where it looks like something else."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hwemu.channels import default_scale
from hwemu.codes import Code
from hwemu.decoders.conventions import quantize
from hwemu.decoders.frames.file import read_values
from hwemu.decoders.frames.patterns import fits
from hwemu.decoders.frames.reading import Reading
from hwemu.design import Design
from hwemu.errors import InputError, check_choice, check_integer, check_real
from hwemu.files import StrPath
from hwemu.logic.planes import Array
from hwemu.words import Encoding

INPUTS = ("samples", "llr", "quantized", "bits", "probabilities")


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
    dtype: str | None = None,
    packed: str | None = None,
    value_bits: int | None = None,
    lane_bits: int | None = None,
    per_word: int | None = None,
    frame_length: int | None = None,
    labels: str | None = None,
    column: str | None = None,
    decimal_comma: bool = False,
) -> Frames:
    """Read frames from text, a memory image, `.npy` or raw numbers.

    The arguments that are not listed are the flags of `hwemu decode` that have the same names.

    Args:
        path: The file.
        code: The code, which gives the length of a frame.
        design: The hardware, which gives the width and format of γ.
        input: What the values are. By default, whole numbers are `quantized` and other numbers are `samples`. A file of
            ±1 alone is `samples` too, and so is any file that comes with a `scale`.
        scale: The quantiser's scale.
        negate: Set it if a positive value means bit 1.
        floating: Neither round nor limit γ, for a `FloatingDecoder`.

    Returns:
        The frames' `gamma`, with `warnings` on all that was skipped or may have been meant otherwise.

    Raises:
        InputError: The file cannot be read, or can be read in two ways.

    ```python
    frames = read_frames("capture.hex", code, design, radix="hex")
    decoded = Decoder(code, design).decode(frames.gamma)
    ```
    """
    design = Design() if design is None else design
    if input is not None:
        input = check_choice("input", str(input).replace("quantised", "quantized"), INPUTS)
    if scale is not None and check_real("scale", scale) <= 0:
        raise InputError(f"scale must be above 0, not {scale:g}")
    if scale is not None and input == "quantized":
        raise InputError("a scale does not apply to quantized values")
    reading = Reading(
        str(path),
        _lengths(code, frame_length),
        Encoding(1) if input == "bits" else design.encoding("gamma"),
        quantized=input == "quantized" or (input is None and scale is None),
        radix=radix,
        layout=layout,
        dtype=dtype,
        packed=packed,
        value_bits=value_bits,
        lane_bits=lane_bits,
        per_word=per_word,
        labels=labels,
        column=column,
        decimal_comma=decimal_comma,
    )
    values = _sent_only(reading, code, read_values(reading), hard=input in ("bits", "probabilities"))
    warnings = reading.warnings + list(_kind_warnings(values, input))
    if input is None:
        whole = (values == np.floor(values)).all() and not (np.abs(values) == 1).all()
        input = "quantized" if scale is None and (whole or radix or reading.wants_patterns) else "samples"
    values = _as_signed(path, values, input)
    if negate:
        values = np.where(values == 0, values, -values)
    if scale is None and input != "quantized":
        scale = (
            1.0 if input in ("llr", "probabilities") else default_scale(design, "bsc" if input == "bits" else "awgn")
        )
    gamma = _scaled(values, scale or 1.0) if floating else _fixed(design, values, input, scale, warnings)
    sure = math.inf if floating else design.encoding("gamma").largest
    gamma = _with_unsent(code, gamma, sure)
    warnings += _sign_warnings(code, gamma, negate)
    return Frames(gamma, input, scale, tuple(warnings))


def _lengths(code: Code, frame_length: int | None) -> list[int]:
    """A frame has every column's value, or only those that are sent."""
    lengths = list(dict.fromkeys([code.n, code.sent]))
    if frame_length is None:
        return lengths
    if check_integer("frame_length", frame_length, 1) not in lengths:
        raise InputError(f"frame_length must be {' or '.join(map(str, lengths))} for this code, not {frame_length}")
    return [frame_length]


def _kind_warnings(values: Array, input: str | None) -> Iterator[str]:
    if input in ("bits", "probabilities") or values.min() < 0 or values.max() > 1 or not values.any():
        return
    if ((values == 0) | (values == 1)).all():
        yield "every value is 0 or 1; if these are hard bits, give --input bits"
    else:
        remedy = "give --input probabilities if they are those of bit 1, and also --negate if those of bit 0"
        yield f"every value is from 0 to 1, so each stands for bit 0; {remedy}"


def _as_signed(path: StrPath, values: Array, input: str) -> Array:
    """Values whose sign is the bit."""
    if input == "bits":
        _refuse(path, values, (values != 0) & (values != 1), "a bit")
        return np.asarray(1 - 2 * values)
    if input == "probabilities":
        _refuse(path, values, (values < 0) | (values > 1), "a probability")
        with np.errstate(divide="ignore"):
            return np.asarray(np.log(1 - values) - np.log(values))
    if input == "quantized":
        _refuse(path, values, values != np.floor(values), "a whole number; give --input samples or --input llr")
    return values


def _sent(code: Code) -> Array:
    return np.setdiff1d(np.arange(code.n), np.concatenate([code.punctured, code.shortened]))


def _sent_only(reading: Reading, code: Code, values: Array, hard: bool) -> Array:
    if values.shape[1] == code.sent:
        return values
    if not hard and (given := np.count_nonzero(values[:, code.punctured])):
        reading.warn(f"{given} values in punctured columns are not 0, and are read as 0")
    return values[:, _sent(code)]


def _with_unsent(code: Code, gamma: Array, sure: float) -> Array:
    if code.sent == code.n:
        return gamma
    whole = np.zeros((len(gamma), code.n), gamma.dtype)
    whole[:, _sent(code)] = gamma
    whole[:, code.shortened] = sure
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
            hint = "; if they are bit patterns, give --radix unsigned" * _may_be_patterns(values, encoding)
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


def _may_be_patterns(values: Array, encoding: Encoding) -> bool:
    if values.min() < 0 or values.max() >= 1 << 32:
        return False
    patterns = np.unique(values).astype(np.int64).tolist()
    return any(fits(patterns, encoding, width) for width in (8, 16, 32))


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
