"""The quantizer, as stages of the search. Rows show only its gain: the scale over 2^fraction_bits."""

import itertools
from collections.abc import Sequence

import numpy as np

from hwemu.identify.evidence import CHANNEL, Evidence
from hwemu.identify.search import Stage, State, Trial
from hwemu.identify.stages import rules
from hwemu.identify.stages.words import limit, read, top, written

USUAL_FRACTION_BITS = 5
_FINEST = 16
_COARSE = 1024


def gains(rows: Evidence, width: int, fraction_bits: int | None, scale: float | None) -> tuple[float, ...]:
    """The gains to try: all the small multiples of the usual step, and finer ones near what the rows suggest."""
    places = range(_FINEST + 1) if fraction_bits is None else [fraction_bits]
    if scale is not None:
        return tuple(scale / 2**k for k in sorted(places, key=lambda k: abs(k - USUAL_FRACTION_BITS)))
    step = 2.0 ** -(4 + (USUAL_FRACTION_BITS if fraction_bits is None else fraction_bits))
    found = {n * step for n in range(1, _COARSE + 1)}
    # The least sample of one sign may already wrap, so each sign gives its own bounds.
    for (low, high), k in itertools.product({_bounds(rows, width, sign) for sign in (1, -1)}, places):
        first = max(int(low * 2 ** (4 + k)), 1)
        last = min(int(high * 2 ** (4 + k)) + 1, 1 << 36)
        if last - first <= _COARSE or k < USUAL_FRACTION_BITS:
            found |= {n / 2 ** (4 + k) for n in range(first, last + 1, (last - first) // _COARSE + 1)}
    return tuple(sorted(found, key=lambda gain: (gain.as_integer_ratio()[1], gain)))


def _bounds(rows: Evidence, width: int, sign: int) -> tuple[float, float]:
    """What the samples of one sign allow under any rounding, going out for as long as nothing can have overflowed."""
    largest = top(rows.spans["gamma"].least)
    low = 0.0
    high = np.inf
    up = 0.5 if sign > 0 else 1.0  # how far rounding can raise a magnitude
    for y, gamma in np.unique(sign * np.vstack([rows.inputs["y"], rows.outputs["gamma"]]), axis=1).T.tolist():
        if 0 < y <= top(width):
            if not 0 <= gamma <= largest or (gamma + 1) / y < low or (gamma - up) / y > high:
                break
            low = max(low, (gamma - up) / y)
            high = high if gamma == largest else min(high, (gamma + 1) / y)
    return low, min(high, 2 * low + 1)


def _quantizer(trial: Trial, state: State) -> State:
    reals = np.array(trial.cube["gain"])[:, None] * read(trial, "y")  # a row for each gain
    gammas = written(trial, limit(trial, rules.rounded(trial("rounding"), reals) + 0.0, CHANNEL) + 0.0, "gamma")
    return {"gamma": trial.sift("gain", "gamma", gammas, trial.rows.outputs.get("gamma"))[None]}


QUANTIZER: Sequence[Stage] = (_quantizer,)
