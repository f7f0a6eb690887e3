"""What becomes of a value that does not fit a word, where the rule treats both signs alike."""

import numpy as np

from hwemu.channels.distributions import Floats
from hwemu.design import Overflow
from hwemu.words import Encoding


def is_symmetric(encoding: Encoding, overflow: Overflow) -> bool:
    return overflow == "saturate" or encoding.format != "twos"


def limited(mass: Floats, encoding: Encoding, overflow: Overflow) -> Floats:
    """A distribution along the first axis, centred on 0, after the overflow rule. One that fits is left as it is."""
    reach = len(mass) // 2
    largest = encoding.largest
    if reach <= largest:
        return mass
    assert is_symmetric(encoding, overflow), "callers refuse the designs that could get here"
    if overflow != "wrap":
        excess = reach - largest
        result = mass[excess:-excess].copy(order="K")
        result[0] += mass[:excess].sum(axis=0)
        result[-1] += mass[-excess:].sum(axis=0)
        return result
    values = np.arange(-reach, reach + 1)
    low_bits = np.abs(values) % (largest + 1)
    if encoding.format == "ones":  # the highest bit that is left becomes the sign
        low_bits = np.where(np.abs(values) & (largest + 1), low_bits - largest, low_bits)
    result = np.zeros((2 * largest + 1, *mass.shape[1:]))
    np.add.at(result, np.sign(values) * low_bits + largest, mass)
    return result
