"""Solving sparse systems over GF(2): substitute where possible, and eliminate only the small dense rest.

This is the approximate triangulation of Richardson and Urbanke. A vector of bits is a Python integer.
"""

import heapq
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from hwemu.errors import InputError

MAX_GAP = 1 << 15
_MAX_DENSE_BITS = 1 << 33


class Basis:
    """The vectors that are independent of those offered before them."""

    def __init__(self) -> None:
        self.members: list[int] = []
        self._reduced: dict[int, tuple[int, int]] = {}  # by highest bit: a vector, and the members that sum to it

    def offer(self, label: int, vector: int) -> int | None:
        """Take the vector in and return None, or return the mask of the members that sum to it."""
        reduced = self._reduced
        mask = 0
        while pair := reduced.get(vector.bit_length()):
            vector ^= pair[0]
            mask ^= pair[1]
        if not vector:
            return mask
        reduced[vector.bit_length()] = (vector, mask | 1 << len(self.members))
        self.members.append(label)
        return None

    def inverse(self) -> dict[int, int]:
        """For as many bits as there are members: the mask of the members whose sum has that one alone among them."""
        masks: dict[int, int] = {}
        done = 0
        for length, (vector, mask) in sorted(self._reduced.items()):
            for bit in ones(vector & done):
                mask ^= masks[bit]
            masks[length - 1] = mask
            done |= 1 << (length - 1)
        return masks


def ones(mask: int) -> list[int]:
    return [i for i, digit in enumerate(reversed(f"{mask:b}")) if digit == "1"]


@dataclass(frozen=True)
class Triangle:
    """An order in which rows give unknown columns one by one, once the `guessed` columns have values."""

    steps: list[tuple[int, int]]
    """Each row with the column that it gives."""
    guessed: list[int]
    spare_rows: list[int]
    """The rows that give no column: they decide the guesses."""

    def effects(self, rows: Sequence[Sequence[int]], n: int) -> list[int]:
        """For each column that no step gives: which spare rows it flips, directly and through the steps."""
        gap = len(self.spare_rows)
        if gap > MAX_GAP or gap * n > _MAX_DENSE_BITS:
            raise InputError(f"the rank of this matrix is out of reach: it needs a dense elimination of {gap} x {n}")
        effects = [0] * n
        for i, row in enumerate(self.spare_rows):
            for column in rows[row]:
                effects[column] |= 1 << i
        for row, given in reversed(self.steps):
            if effect := effects[given]:
                for column in rows[row]:
                    effects[column] ^= effect
        return effects


def triangulate(rows: Sequence[Sequence[int]], columns: Sequence[Sequence[int]], unknown: Iterable[int]) -> Triangle:
    """Take rows with one unknown. Where there is none, guess unknowns of a row that has the fewest."""
    waiting = set(unknown)
    counts = [0] * len(rows)
    for column in waiting:
        for row in columns[column]:
            counts[row] += 1
    queue = [(count, row) for row, count in enumerate(counts) if count]
    heapq.heapify(queue)
    steps = []
    guessed = []
    while queue:
        count, row = heapq.heappop(queue)
        if count != counts[row]:
            continue
        column = max((c for c in rows[row] if c in waiting), key=lambda c: len(columns[c]))
        if count == 1:
            steps.append((row, column))
        else:
            guessed.append(column)
        waiting.remove(column)
        for other in columns[column]:
            counts[other] -= 1
            if counts[other]:
                heapq.heappush(queue, (counts[other], other))
    used = {row for row, _ in steps}
    spare = [row for row, members in enumerate(rows) if members and row not in used]
    return Triangle(steps, guessed + sorted(waiting), spare)


def last_basis(
    rows: Sequence[Sequence[int]], columns: Sequence[Sequence[int]], usable: Sequence[int]
) -> tuple[list[int], Triangle | None]:
    """The usable columns that are independent of all those to their right, and a triangle of them if one was made."""
    left = usable[: -len(rows)]
    right = usable[-len(rows) :]
    triangle = triangulate(rows, columns, right)
    effects = triangle.effects(rows, len(columns))
    basis = Basis()
    dependent = [(c, mask) for c in triangle.guessed if (mask := basis.offer(c, effects[c])) is not None]
    if len(basis.members) == len(triangle.spare_rows) and not dependent:
        return list(right), triangle
    found = len(basis.members)
    for column in reversed(left):
        if len(basis.members) == len(triangle.spare_rows):
            break
        basis.offer(column, effects[column])

    # Each dependent guess gives a codeword within `right`. A column depends on those to its right just when some
    # sum of these codewords starts there. Bit i of a value belongs to codeword i.
    values = [0] * len(columns)
    for i, (column, mask) in enumerate(dependent):
        for member in [column, *(basis.members[j] for j in ones(mask))]:
            values[member] |= 1 << i
    for row, given in triangle.steps:
        for column in rows[row]:
            if column != given:
                values[given] ^= values[column]
    starts = Basis()
    for column in right:
        if len(starts.members) < len(dependent):
            starts.offer(column, values[column])
    return sorted({*basis.members[found:], *right} - {*starts.members}), None
