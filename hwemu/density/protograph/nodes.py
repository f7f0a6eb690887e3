"""What both schedules need of a protograph: its check nodes and its channel values, on stacks."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from hwemu.channels import Floats
from hwemu.density.check_node import combined, entry_matrix, exit_matrix
from hwemu.density.folds import Folds, product
from hwemu.density.protograph.graph import Column, Protograph
from hwemu.density.protograph.stacks import StackedFolds, on_members
from hwemu.density.recursion import Cases, Recursion, for_each_column
from hwemu.design import Design


class CheckRows:
    """Every β of some rows, from every α. The rows have these degrees, and their edges follow one another."""

    def __init__(self, design: Design, degrees: Sequence[int]) -> None:
        self._entry = entry_matrix(design)
        self._exit = exit_matrix(design)
        largest = sum(degrees)  # one more input, the largest magnitude, is the β of a row of degree 1
        folds = Folds(largest + 1)
        # Without faults the order cannot matter, and a tree is the least deep.
        nesting = design.nesting if design.pc else "tree"
        outputs = []
        first = 0
        for degree in degrees:
            row = range(first, first + degree)
            for edge in row:
                outputs.append(folds.fold(nesting, [other for other in row if other != edge] or [largest]))
            first += degree
        self._folds = StackedFolds(folds, outputs, [len(self._entry)] * (largest + 1), lambda length, *_: length)

    def __call__(self, alphas: Floats, pc: Floats | None, px: Floats | None) -> Floats:
        def combine(x: Floats, y: Floats, _: int) -> Floats:
            signed_x, signed_y = (np.ascontiguousarray(operand).reshape(2, -1, x.shape[1]) for operand in (x, y))
            return combined(signed_x, signed_y, for_each_column(pc, x), for_each_column(px, x)).reshape(x.shape)

        largest = np.zeros((len(self._entry), 1, alphas.shape[-1]))
        largest[len(largest) // 2 - 1] = 1
        minima = self._folds([on_members(partial(product, self._entry), alphas), largest], combine)
        return on_members(partial(product, self._exit), minima)


class ProtographRecursion(Recursion):
    """One distribution for each edge. The state is a stack of one message for each edge, with two axes joined."""

    ensemble: Protograph
    is_costly = True
    settled_change = 1e-8

    def first_alpha(self, cases: Cases) -> Floats:
        return mean(self._first_alphas(cases))

    def _first_alphas(self, cases: Cases) -> Floats:
        gammas = self._gammas(cases, self.ensemble.columns)
        return on_members(self._to_alpha.limited, gammas[:, self.ensemble.edge_columns])

    def _gammas(self, cases: Cases, columns: Sequence[Column]) -> Floats:
        """The stack of the columns' γ, as it is read. A punctured bit has 0, and a shortened one the largest value."""
        kinds = np.zeros((len(cases.gamma), len(Column._fields), len(cases)))
        sent, punctured, shortened = kinds.transpose(1, 0, 2)
        sent[:] = cases.gamma
        punctured[len(punctured) // 2] = 1
        shortened[-1] = 1
        gammas: Floats = np.array(columns) @ on_members(partial(self._read, "gamma", cases), kinds)
        return gammas

    def _stack(self, state: Floats) -> Floats:
        return state.reshape(-1, len(self.ensemble.edge_columns), state.shape[-1])


def mean(stack: Floats) -> Floats:
    result: Floats = stack.mean(axis=1)
    return result


def as_state(stack: Floats) -> Floats:
    return stack.reshape(-1, stack.shape[-1])
