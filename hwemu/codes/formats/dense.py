"""H written out in 0s and 1s, perhaps under a line of its sizes or with its rows and columns numbered."""

import numpy as np

from hwemu.codes.code import Code, from_edges
from hwemu.codes.formats.lines import Lines


def is_dense(lines: Lines) -> bool:
    """Whether nearly all of it is 0 or 1, so that any other entry is a fault and not an index."""
    if len(lines) > 1 and (_has_sizes(lines) or _has_labels(lines)):
        lines = lines.after(1)
    return bool(lines.values.min() >= 0 and np.count_nonzero(lines.values > 1) <= len(lines)) and bool(
        lines.lengths.max() > 2 or lines.values.max() <= 1
    )


def read_dense(lines: Lines) -> Code:
    if len(lines) > 1 and _has_sizes(lines):
        height = int(lines[0].sum() - lines.lengths[1])
        lines = lines.after(1)
        if len(lines) != height:
            raise lines.error(-1, f"the first line promises {height} rows, but there are {len(lines)}")
        table = lines.rectangle()
    elif len(lines) > 1 and _has_labels(lines):
        width, lines = int(lines.lengths[0]), lines.after(1)
        table = lines.rectangle()
        numbered = table.shape[1] == width + 1 and (np.diff(table[:, 0]) == 1).all()
        table = table[:, 1:] if numbered else lines.rectangle(width)
    else:
        table = lines.rectangle()
    wrong = (table < 0) | (table > 1)
    if wrong.any():
        raise lines.error(
            wrong.any(axis=1).argmax(),
            f"the entry {table[wrong][0]} is not binary; if this is a base matrix of shifts, give --lift Z",
        )
    return from_edges(*table.shape, *np.nonzero(table))


def _has_sizes(lines: Lines) -> bool:
    return bool(lines.lengths[0] == 2 < lines.lengths[1] and lines.lengths[1] in lines[0])


def _has_labels(lines: Lines) -> bool:
    return bool(lines.lengths[0] > 2 and lines[0][0] in (0, 1) and (np.diff(lines[0]) == 1).all())
