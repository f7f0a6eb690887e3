"""A 5-bit saturating adder on a million integers, from integer arrays to an integer array, against APyTypes."""

import numpy as np
from apytypes import APyFixedArray, OverflowMode
from timing import report, side_by_side

from hwemu import Adder, Design
from hwemu.words import FORMATS

x, y = np.random.default_rng(0).integers(-15, 16, (2, 1_000_000))


def apytypes() -> np.ndarray:
    a, b = (APyFixedArray.from_array(values, int_bits=5, frac_bits=0) for values in (x, y))
    return (a + b).cast(int_bits=5, frac_bits=0, overflow=OverflowMode.SAT).to_numpy()


# APyTypes saturates to the full range, as zeta=keep does.
np.testing.assert_array_equal(Adder(Design(zeta="keep"))(x=x, y=y).sum, apytypes())

for format in FORMATS:
    adder = Adder(Design(format=format))
    ours, theirs = side_by_side(lambda adder=adder: adder(x=x, y=y).sum, apytypes, rounds=9)
    report(
        f"{format}: {ours * 1e3:.1f} ms against {theirs * 1e3:.1f} ms; times APyTypes' speed", theirs / ours, at_least=4
    )
