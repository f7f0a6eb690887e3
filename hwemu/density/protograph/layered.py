"""The layered schedule on a protograph.

A total less a row's old β is the sum of γ and the latest β of the other rows, which are independent. That holds while
no total overflows and nothing corrupts one.
"""

import numpy as np

from hwemu.channels import Floats
from hwemu.channels.overflow import limited
from hwemu.density.adder import convolve
from hwemu.density.folds import mixture
from hwemu.density.protograph.nodes import CheckRows, ProtographRecursion, as_state, mean
from hwemu.density.protograph.stacks import on_members
from hwemu.density.recursion import Cases, Messages, normalised
from hwemu.design import Design

_BATCH = 64


class LayeredRecursion(ProtographRecursion):
    """The state is β."""

    def _prepare(self, design: Design, pa: float) -> None:
        self.batch = _BATCH
        self._checks = {degree: CheckRows(design, [degree]) for degree, _ in self.ensemble.check_edges}
        self._reach = _telling_sums(design)

    def start(self, cases: Cases) -> Floats:
        largest = self.design.encoding("beta").largest
        betas = np.zeros((2 * largest + 1, len(self.ensemble.edge_columns), len(cases)))
        betas[largest] = 1
        return as_state(betas)

    def __call__(self, cases: Cases, state: Floats, *, posterior: bool) -> Messages:
        graph = self.ensemble
        later = self._later_sums(self._stack(state))
        # For each column, γ and the β of the rows that this iteration has been through.
        earlier = list(self._gammas(cases, graph.columns).transpose(1, 0, 2))
        alphas = []
        betas = []
        for columns, edges in zip(graph.rows, graph.row_edges):
            sums = [_clipped_sum(earlier[column], later[edge], self._reach) for column, edge in zip(columns, edges)]
            alphas.append(self._alphas(sums))
            betas.append(normalised(self._checks[len(edges)](alphas[-1], *self._check_rates(cases))))
            for port, (column, edge) in enumerate(zip(columns, edges)):
                if edge != graph.column_edges[column][-1]:
                    earlier[column] = convolve(earlier[column], betas[-1][:, port])
        stack = np.concatenate(betas, axis=1)
        total = self._posterior(cases, stack) if posterior else None
        return Messages(mean(stack), mean(np.concatenate(alphas, axis=1)), total, as_state(stack))

    def _check_rates(self, cases: Cases) -> tuple[Floats | None, Floats | None]:
        return self._rate(cases, "pc"), self._rate(cases, "px")

    def _alphas(self, sums: list[Floats]) -> Floats:
        longest = max(map(len, sums))
        stack = np.zeros((longest, len(sums), sums[0].shape[1]))
        for port, mass in enumerate(sums):
            margin = (longest - len(mass)) // 2
            stack[margin : margin + len(mass), port] = mass
        return on_members(self._to_alpha, stack)

    def _later_sums(self, betas: Floats) -> dict[int, Floats]:
        """For each edge, the sum of the β of its column's later rows."""
        sums = {}
        for edges in self.ensemble.column_edges:
            sums[edges[-1]] = np.ones((1, betas.shape[-1]))
            for edge, following in zip(edges[-2::-1], edges[::-1]):
                sums[edge] = convolve(sums[following], betas[:, following])
        return sums

    def _posterior(self, cases: Cases, betas: Floats) -> Floats:
        graph = self.ensemble
        gammas = self._gammas(cases, graph.counted_columns)
        totals = []
        for column, edges in enumerate(graph.column_edges):
            if any(graph.counted_columns[column]):
                total = gammas[:, column]  # its weight is the share of the column's bits that are counted
                for edge in edges:
                    total = convolve(total, betas[:, edge])
                totals.append(total)
        exact = mixture([(total, 1 / len(totals)) for total in totals])
        return normalised(limited(exact, self.design.encoding("posterior"), "saturate"))


def _telling_sums(design: Design) -> int | None:
    """The magnitude from which on all sums of one sign give the same α. None if they wrap."""
    if design.alpha_table is not None:
        return max(len(design.alpha_table), 1)
    return None if design.alpha_overflow == "wrap" else design.encoding("alpha").largest


def _clipped_sum(x: Floats, y: Floats, reach: int | None) -> Floats:
    """The distribution of x + y, saturated at ±reach. It needs only the middle of the convolution."""
    if len(x) < len(y):
        x, y = y, x
    half = len(x) // 2 + len(y) // 2
    if reach is None or half <= reach:
        return convolve(x, y)
    margin = max(reach + len(y) // 2 - len(x) // 2, 0)
    spaced = np.zeros((x.shape[1], len(x) + 2 * margin))
    spaced[:, margin : margin + len(x)] = x.T
    first = spaced.shape[1] // 2 - reach - len(y) // 2
    last = first + 2 * reach
    result = np.empty((2 * reach + 1, x.shape[1]))
    for case, (values, other) in enumerate(zip(spaced, y[::-1].T)):
        result[:, case] = np.correlate(values[first : last + len(y)], other)
        result[0, case] = values.cumsum()[first : first + len(y)] @ other
        result[-1, case] = values[::-1].cumsum()[first : first + len(y)] @ other[::-1]
    return result
