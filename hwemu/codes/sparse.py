"""Lists of lists held as two arrays, offsets and items, and sums over GF(2) along them."""

import itertools
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hwemu.errors import InputError, shown

Array = NDArray[Any]


def offsets(lengths: Array) -> Array:
    """Where each list starts, and at last where they end."""
    return np.concatenate([[0], np.cumsum(lengths, dtype=np.int64)])


def as_lists(start: Array, items: Array) -> list[list[int]]:
    flat = items.tolist()
    return [flat[low:high] for low, high in itertools.pairwise(start.tolist())]


def xor_rows(values: Array, start: Array, items: Array) -> Array:
    """For each list, the xor of the rows of `values` that it names."""
    lengths = np.diff(start)
    sums = np.zeros((len(lengths), values.shape[1]), values.dtype)
    for length in np.flatnonzero(np.bincount(lengths)[1:]) + 1:
        lists = np.flatnonzero(lengths == length)
        taken = values.take(items[start[lists] + np.arange(length)[:, None]], axis=0)
        sums[lists] = np.bitwise_xor.reduce(taken, axis=0)
    return sums


def as_bits(name: str, values: ArrayLike, length: int) -> Array:
    """A user's array whose last axis is `length` bits."""
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"each {name} must have {length} bits, but their lengths differ") from None
    if array.dtype.kind not in "biuf" or not array.ndim:
        raise InputError(f"a {name} must be an array of 0s and 1s, not {shown(values)}")
    if array.shape[-1] != length:
        raise InputError(f"a {name} of this code has {length} bits, not {array.shape[-1]}")
    wrong = (array != 0) & (array != 1)
    if wrong.any():
        raise InputError(f"a {name} holds only 0s and 1s, not {shown(array[wrong][0].item())}")
    return array.astype(np.uint8)
