"""Merging equal rows."""

from collections.abc import Sequence

import numpy as np

from hwemu.logic.planes import Array


def classes(columns: Sequence[Array], widths: Sequence[int], shape: tuple[int, ...]) -> tuple[Array, Array]:
    """Each row's class, and a row of each class. No entry is negative, and the columns broadcast to `shape`."""
    key = np.zeros((1,) * len(shape), np.uint32 if sum(widths) <= 32 else np.uint64)
    used = 0
    for column, width in sorted(zip(columns, widths), key=lambda pair: pair[0].size):
        if used + width > 64:
            distinct, ranks = np.unique(key, return_inverse=True)
            key = ranks.astype(np.uint64).reshape(key.shape)
            used = len(distinct).bit_length()
        key <<= width
        if key.shape == np.broadcast_shapes(key.shape, column.shape):
            np.bitwise_or(key, column, out=key, dtype=key.dtype, casting="unsafe")
        else:
            key = key | column.astype(key.dtype)
        used += width
    key = np.broadcast_to(key, shape).ravel()
    if 1 << used <= 4 * len(key):
        present = np.zeros(1 << used, bool)
        present[key] = True
        labels = (np.cumsum(present, dtype=np.int32) - 1)[key]
    else:
        labels = np.unique(key, return_inverse=True)[1].astype(np.int32)
    examples = np.empty(labels.max() + 1, np.intp)
    examples[labels] = np.arange(len(labels))
    return labels.reshape(shape), examples


def merged(columns: Sequence[Array], widths: Sequence[int], weights: Array) -> tuple[list[Array], Array]:
    """The distinct rows, and the total weight of each."""
    labels, examples = classes(columns, widths, weights.shape)
    return [column[examples] for column in columns], np.bincount(labels, weights)
