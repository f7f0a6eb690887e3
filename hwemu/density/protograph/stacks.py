"""The steps of many folds, run in a few large operations.

A stack holds many distributions, with axes (value, member, case).
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hwemu.channels import Floats
from hwemu.density.folds import Folds, Operation
from hwemu.errors import InputError

Operator = Callable[[Floats, Floats, int], Floats]
"""Of two operands with axes (value, column), and an adder's width. The first operand is no shorter than the second."""

_MAX_ENTRIES = 1 << 24  # probabilities that are kept for one case
_BLOCK = 16  # values of a sum that one row of a matrix product gives
_LARGE_ARRAY = 1 << 21
_CACHED = 1 << 15  # entries of the matrices that are built at once


class _Stage(NamedTuple):
    """Steps of one shape that do not depend on one another."""

    results: NDArray[np.intp]
    operands: NDArray[np.intp]
    """Axes (operand, step)."""
    lengths: tuple[int, ...]
    width: int
    weights: Floats | None
    """For mixtures, with the axes of `operands`."""


class StackedFolds:
    """The `outputs` of some folds. Inputs have the given `lengths`, and `length` gives that of an operator's result."""

    def __init__(
        self, folds: Folds, outputs: Sequence[int], lengths: Sequence[int], length: Callable[[int, int, int], int]
    ) -> None:
        sizes = list(lengths)
        depths = [0] * len(sizes)
        groups = defaultdict(list)
        for number, step in enumerate(folds.steps, len(sizes)):
            if isinstance(step, Operation):
                operands = sorted((step.x, step.y), key=lambda operand: -sizes[operand])
                sizes.append(length(sizes[operands[0]], sizes[operands[1]], step.width))
                width = step.width
                weights = []
            else:
                operands = [operand for operand, _ in step]
                sizes.append(max(sizes[operand] for operand in operands))
                width = 0
                weights = [weight for _, weight in step]
            depths.append(1 + max(depths[operand] for operand in operands))
            shape = (depths[-1], tuple(sizes[operand] for operand in operands), width, bool(weights))
            groups[shape].append((number, operands, weights))
        self._stages = []
        for (_, operand_lengths, width, mixes), members in sorted(groups.items()):
            numbers, sources, shares = map(np.array, zip(*members))
            self._stages.append(_Stage(numbers, sources.T, operand_lengths, width, shares.T if mixes else None))
        self._outputs = np.array(outputs, np.intp)
        self._output_length = max((sizes[output] for output in outputs), default=1)
        self.entries = len(sizes) * max(sizes)
        """How many probabilities are kept for one case."""
        if self.entries > _MAX_ENTRIES:
            raise InputError(
                f"this protograph needs {self.entries} probabilities in each iteration, and the most is "
                f"{_MAX_ENTRIES}; use narrower words or another nesting"
            )
        self._kept = np.zeros((len(sizes), 0, max(sizes)))
        # The C library hands freed arrays back to the system, unless it has seen a larger one freed. Getting those
        # pages anew in each stage would take twice as long as the arithmetic.
        np.empty(_LARGE_ARRAY)

    def __call__(self, inputs: Sequence[Floats], operator: Operator) -> Floats:
        """The stack of the outputs, from stacks that hold the inputs in order."""
        cases = inputs[0].shape[-1]
        steps, capacity, longest = self._kept.shape
        if cases > capacity:
            self._kept = np.zeros((steps, cases, longest))

        def middle(length: int) -> Floats:
            margin = (longest - length) // 2
            return self._kept[:, :cases, margin : margin + length]

        first = 0
        for stack in inputs:
            middle(len(stack))[first : first + stack.shape[1]] = stack.transpose(1, 2, 0)
            first += stack.shape[1]
        for stage in self._stages:
            if stage.weights is not None:
                parts = middle(max(stage.lengths))
                parts[stage.results] = np.einsum("os,oscv->scv", stage.weights, parts[stage.operands])
                continue
            x, y = (middle(size)[places].reshape(-1, size).T for places, size in zip(stage.operands, stage.lengths))
            result = operator(x, y, stage.width)
            middle(len(result))[stage.results] = result.T.reshape(len(stage.results), cases, -1)
        return middle(self._output_length)[self._outputs].transpose(2, 0, 1)


def convolve_columns(x: Floats, y: Floats) -> Floats:
    """The exact sum of each column of x and the same column of y.

    Each is a product of two small matrices, which is several times as fast as a convolution of the same terms.
    """
    length = len(x) + len(y) - 1
    columns = x.shape[1]
    blocks = -(-length // _BLOCK)
    span = _BLOCK + len(y) - 1
    spaced_x = np.zeros((columns, blocks * _BLOCK + len(y) - 1))
    spaced_x[:, len(y) - 1 : length] = x.T
    spaced_y = np.zeros((columns, span + _BLOCK - 1))
    spaced_y[:, _BLOCK - 1 : span] = y[::-1].T
    item = spaced_x.itemsize
    window_strides = (spaced_x.strides[0], _BLOCK * item, item)
    windows: Floats = np.ndarray((columns, blocks, span), float, spaced_x, 0, window_strides)
    shift_strides = (spaced_y.strides[0], -item, item)
    shifted: Floats = np.ndarray((columns, _BLOCK, span), float, spaced_y, (_BLOCK - 1) * item, shift_strides)
    result = np.empty((columns, blocks, _BLOCK))
    step = max(_CACHED // (span * (blocks + _BLOCK)), 1)
    for first in range(0, columns, step):
        some = slice(first, first + step)
        np.matmul(windows[some].copy(), shifted[some].copy().transpose(0, 2, 1), out=result[some])
    return result.reshape(columns, -1)[:, :length].T


def on_members(function: Callable[[Floats], Floats], stack: Floats) -> Floats:
    """Apply a function of distributions with axes (value, column) to each member of a stack."""
    return function(stack.reshape(len(stack), -1)).reshape(-1, *stack.shape[1:])
