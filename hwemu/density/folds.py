"""The order of a node's operations, worked out once as a list of steps on distributions.

Every operator here is commutative in distribution, and its two operands are independent. So a partial result depends
only on which distributions went into it, and folds that have one in common compute it once.
"""

import itertools
import math
from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from hwemu.channels import Floats
from hwemu.design import Nesting
from hwemu.errors import InputError

_MAX_SUBSETS = 1 << 13
_ONE_THREAD = 1 << 18  # multiplications


class Operation(NamedTuple):
    x: int
    y: int
    width: int


_Mixture = tuple[tuple[int, float], ...]


class Folds:
    """Steps that are known by their number. The first `inputs` numbers are the input distributions."""

    def __init__(self, inputs: int) -> None:
        self._inputs = inputs
        self._steps: dict[Operation | _Mixture, int] = {}

    @property
    def steps(self) -> list[Operation | _Mixture]:
        """In the order of their numbers, which follow those of the inputs."""
        return list(self._steps)

    def operation(self, x: int, y: int, width: int = 0) -> int:
        return self._step(Operation(min(x, y), max(x, y), width))

    def fold(self, nesting: Nesting, operands: Sequence[int], width: int = 0) -> int:
        """The fold of independent operands. A number that is repeated stands for independent draws."""
        if nesting == "random":
            return self._random(Counter(operands), width)
        waiting = list(operands)
        while len(waiting) > 1:
            if nesting == "tree":
                pairs = [self.operation(x, y, width) for x, y in zip(waiting[::2], waiting[1::2])]
                waiting = pairs + waiting[2 * len(pairs) :]
            else:
                result = self.operation(waiting[0], waiting[1], width)
                waiting = [*waiting[2:], result] if nesting == "queue" else [result, *waiting[2:]]
        return waiting[0]

    def run(
        self, inputs: Sequence[Floats], operator: Callable[[Floats, Floats, int], Floats], last: int
    ) -> list[Floats]:
        """The result of each step up to `last`."""
        results = list(inputs)
        for step in itertools.islice(self._steps, max(last + 1 - self._inputs, 0)):
            if isinstance(step, Operation):
                results.append(operator(results[step.x], results[step.y], step.width))
            else:
                results.append(mixture([(results[number], weight) for number, weight in step]))
        return results

    def _step(self, step: Operation | _Mixture) -> int:
        return self._steps.setdefault(step, self._inputs + len(self._steps))

    def _random(self, counts: Counter[int], width: int) -> int:
        """In a uniform order, each operand is the last equally often, and the rest are again in a uniform order."""
        if math.prod(count + 1 for count in counts.values()) > _MAX_SUBSETS:
            raise InputError(
                f"a random order of {len(counts)} different distributions is too much to sum exactly; "
                "use another nesting, such as chain"
            )
        folded: dict[tuple[int, ...], int] = {}
        for subset in itertools.product(*(range(count + 1) for count in counts.values())):
            ways: Counter[int] = Counter()
            for kind, (last, count) in enumerate(zip(counts, subset)):
                if count:
                    rest = (*subset[:kind], count - 1, *subset[kind + 1 :])
                    ways[self.operation(folded[rest], last, width) if any(rest) else last] += count
            if len(ways) == 1:
                (folded[subset],) = ways
            elif ways:
                folded[subset] = self._step(tuple((number, count / sum(subset)) for number, count in ways.items()))
        return folded[tuple(counts.values())]


def mixture(parts: Sequence[tuple[Floats, float]]) -> Floats:
    """The weighted sum of distributions that are centred on the first axis. The weights total 1."""
    if len(parts) == 1:
        return parts[0][0]
    (widest, weight), *others = sorted(parts, key=lambda part: -len(part[0]))
    total = widest * weight
    for mass, weight in others:
        margin = (len(total) - len(mass)) // 2
        total[margin : margin + len(mass)] += mass * weight
    return total


def product(matrix: Floats, mass: Floats) -> Floats:
    """matrix @ mass, some cases at a time. OpenBLAS would share more among threads, and a busy machine stalls them."""
    step = _ONE_THREAD // matrix.size
    if mass.shape[-1] <= step or step < 16:
        return matrix @ mass
    result = np.empty((*mass.shape[:-2], len(matrix), mass.shape[-1]))
    for first in range(0, mass.shape[-1], step):
        np.matmul(matrix, mass[..., first : first + step], out=result[..., first : first + step])
    return result


def padded(mass: Floats, largest: int) -> Floats:
    """The same distribution over −largest … +largest."""
    margin = largest - len(mass) // 2
    if not margin:
        return mass
    result = np.zeros((2 * largest + 1, *mass.shape[1:]))
    result[margin:-margin] = mass
    return result
