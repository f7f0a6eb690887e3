"""What a design means for a whole decoder: where ζ may arise, and how real samples become γ."""

import numpy as np
from numpy.typing import ArrayLike

from hwemu.design import Design
from hwemu.errors import InputError
from hwemu.logic.planes import Array
from hwemu.units.values import to_values
from hwemu.words import MAX_BITS

_ROUNDS_DOWN_BELOW = {"half-up": -0.5, "down": 0.0, "toward-zero": -1.0}


def refuse_own_zeta(design: Design) -> None:
    """A decoder's nodes feed one another, so under `zeta = reject` none of them may send ζ."""
    if design.zeta != "reject" or (design.nodes and design.nodes.is_module()):
        return
    posterior = design.encoding("posterior")
    alpha = design.encoding("alpha")
    sums = posterior.largest + (design.format == "twos" and design.sum_overflow != "saturate")
    if design.limit_at == "end" or design.has_wide_subtractors:
        sums = 1 << MAX_BITS
    for name, reach in (("alpha", sums), ("beta", alpha.largest)):
        if table := getattr(design, f"{name}_table"):
            reach = max(map(abs, table))
        encoding = design.encoding(name)  # type: ignore[arg-type]
        overflow = getattr(design, f"{name}_overflow")
        if encoding.has_negative_zero and design.negative_zero == "keep":
            cause = "negative_zero = keep"
        elif encoding.format == "twos" and overflow != "saturate" and reach > encoding.largest:
            cause = f"{name}_overflow = {overflow}"
        else:
            continue
        raise InputError(
            f"with {cause}, {name} can be the spare pattern zeta, which the next node rejects; "
            "set zeta to normalize or keep"
        )


def quantize(design: Design, y: ArrayLike, scale: float) -> Array:
    """γ for real samples: `scale` · `y` under the design's `rounding` and `channel_overflow`. ±inf saturates.

    >>> quantize(Design(), [0.5, -0.5, 0.1, 9.0], 5).tolist()
    [3, -3, 1, 7]
    """
    with np.errstate(over="ignore"):
        x = np.asarray(y, np.float64) * scale
    if np.isnan(x).any():
        raise InputError(f"a sample is NaN, at {np.argwhere(np.isnan(x))[0].tolist()}")
    encoding = design.encoding("gamma")
    finite = np.isfinite(x)
    wraps = design.channel_overflow == "wrap"
    if wraps:  # whole turns change nothing
        x = np.where(finite, np.fmod(np.where(finite, x, 0), 2.0**encoding.width), np.sign(x) * encoding.largest)
    x = np.clip(x, -(2.0**40), 2.0**40)
    whole = np.trunc(x)
    rest = x - whole  # exact, unlike x + 0.5
    up = (rest >= 0.5) & (design.rounding in ("nearest", "half-up"))
    down = rest <= -0.5 if design.rounding == "nearest" else rest < _ROUNDS_DOWN_BELOW[design.rounding]
    values = whole.astype(np.int64) + up - down
    if not wraps:
        low = encoding.smallest if design.channel_overflow == "full-range" else -encoding.largest
        return np.asarray(np.clip(values, low, encoding.largest))
    if encoding.format == "sign-magnitude":
        return np.asarray(np.sign(values) * (np.abs(values) & encoding.largest))
    patterns = (values - ((values < 0) & (encoding.format == "ones"))) & ((1 << encoding.width) - 1)
    return to_values(encoding, np.atleast_1d(patterns)).reshape(x.shape)
