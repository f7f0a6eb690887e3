"""Engines and small codes for the tests of the fixed-point decoder."""

import numpy as np
from hypothesis import assume

from hwemu import InputError
from hwemu.codes import load_code
from hwemu.decoders import Decoder
from hwemu.logic.engine.arrays import NumpyEngine
from hwemu.logic.engine.compiled import LlvmEngine

NUMPY = NumpyEngine()
PLAYED = LlvmEngine(patience=1 << 60)
COMPILED = LlvmEngine(patience=0)

# Rows of degree 0 to 5, and columns of degree 0 to 4.
IRREGULAR = load_code(
    [
        [1, 1, 0, 1, 0, 0, 0, 0, 0],
        [0, 0, 0, 0, 0, 0, 0, 0, 0],
        [1, 1, 1, 0, 1, 0, 0, 1, 0],
        [0, 0, 0, 0, 0, 1, 0, 0, 0],
        [1, 0, 0, 0, 0, 0, 0, 0, 1],
        [1, 1, 1, 0, 0, 1, 0, 0, 0],
    ]
)
REGULAR = load_code("regular:3,6,96")


def decoder_of(code, design, schedule, engine):
    try:
        return Decoder(code, design, schedule=schedule, engine=engine)
    except InputError:
        assume(False)  # the nodes would send a zeta that they reject


def any_gamma(design, frames, n, seed=0):
    """Values over the whole range, with the small ones, the extremes and any zeta common."""
    encoding = design.encoding("gamma")
    rng = np.random.default_rng(seed)
    special = [0, 1, -1, encoding.largest, -encoding.largest]
    if design.zeta != "reject":
        special.append(-0.0 if encoding.has_negative_zero else encoding.smallest)
    plain = rng.integers(-encoding.largest, encoding.largest + 1, (frames, n))
    return np.where(rng.random((frames, n)) < 0.4, rng.choice(np.array(special, float), (frames, n)), plain)


def assert_same(a, b):
    for name in ("bits", "posterior_patterns", "iterations", "converged"):
        np.testing.assert_array_equal(getattr(a, name), getattr(b, name), name)
