"""The shortest cycle of a Tanner graph."""

from typing import Any

import numpy as np

MAX_GIRTH = 100
_BATCH = 512


def girth(matrix: Any) -> int | None:
    """Grow a tree from every check, many at once, until one of them reaches some node by two ways."""
    checks = matrix.astype(np.int32)
    sides = (checks, checks.T.tocsr())
    best = MAX_GIRTH + 2
    # One check goes first: the cycle that it finds limits how far the others have to grow.
    for low, high in [(0, 1), *((low, low + _BATCH) for low in range(1, checks.shape[0], _BATCH))]:
        level = checks[low:high]
        parents = None
        for depth in range(2, best // 2):
            reached = level @ sides[(depth - 1) % 2]
            if parents is None:
                parents = _roots(reached, low)
            children = reached - reached.multiply(parents)
            parents = level
            level = children
            if not level.nnz:
                break
            if level.data.max() > 1:
                best = 2 * depth
                break
    return best if best <= MAX_GIRTH else None


def _roots(like: Any, first: int) -> Any:
    count = like.shape[0]
    return type(like)((np.ones(count, np.int32), np.arange(first, first + count), np.arange(count + 1)), like.shape)
