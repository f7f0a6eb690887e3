"""The flooding schedule on a protograph."""

from collections.abc import Sequence
from functools import partial

from hwemu.channels import Floats
from hwemu.density.adder import Limiter
from hwemu.density.folds import Folds
from hwemu.density.protograph.nodes import CheckRows, ProtographRecursion, as_state, mean
from hwemu.density.protograph.stacks import StackedFolds, convolve_columns, on_members
from hwemu.density.recursion import Cases, Messages, for_each_column, normalised
from hwemu.density.variable_node import adder_width, adders, largest_sum, sum_step
from hwemu.design import Design

_ENTRIES = 1 << 22  # of all partial sums, in one batch


class FloodingRecursion(ProtographRecursion):
    """The state is α."""

    def _prepare(self, design: Design, pa: float) -> None:
        graph = self.ensemble
        self._checks = CheckRows(design, [len(row) for row in graph.rows])
        self._adders = adders(design, [len(edges) for edges in graph.column_edges], self._faults, pa)
        self._to_posterior = Limiter(design.encoding("posterior"), design.sum_overflow)
        extrinsic = [
            (column, [other for other in graph.column_edges[column] if other != edge])
            for edge, column in enumerate(graph.edge_columns)
        ]
        counted = [(c, edges) for c, edges in enumerate(graph.column_edges) if any(graph.counted_columns[c])]
        self._alphas = self._sums(extrinsic)
        self._posteriors = self._sums(counted)
        self.batch = max(_ENTRIES // self._alphas.entries, 1)

    def start(self, cases: Cases) -> Floats:
        return as_state(self._first_alphas(cases))

    def __call__(self, cases: Cases, state: Floats, *, posterior: bool) -> Messages:
        def add(x: Floats, y: Floats, width: int) -> Floats:
            return self._adders[width](convolve_columns(x, y), for_each_column(self._varied(cases, "pa"), x))

        received = on_members(partial(self._read, "alpha", cases), self._stack(state))
        betas = self._checks(received, self._rate(cases, "pc"), self._rate(cases, "px"))
        read = on_members(partial(self._read, "beta", cases), betas)
        sums = self._alphas([read, self._gammas(cases, self.ensemble.columns)], add)
        alphas = normalised(on_members(self._to_alpha, sums))
        total = None
        if posterior:  # each column's γ totals the share of its bits that are counted, and so does its sum
            totals = self._posteriors([read, self._gammas(cases, self.ensemble.counted_columns)], add)
            total = normalised(self._to_posterior(mean(totals)))
        return Messages(mean(betas), mean(alphas), total, as_state(alphas))

    def _sums(self, sums: Sequence[tuple[int, Sequence[int]]]) -> StackedFolds:
        """Each is of a column's γ and some edges' β. The inputs are every β, and then every γ."""
        graph = self.ensemble
        edges = len(graph.edge_columns)
        lengths = [2 * self.design.encoding("beta").largest + 1] * edges
        lengths += [2 * self.design.encoding("gamma").largest + 1] * len(graph.columns)
        folds = Folds(len(lengths))
        outputs = []
        chained = self.design.replace(nesting="chain")
        for column, betas in sums:
            degree = len(graph.column_edges[column])
            can_overflow = largest_sum(self.design, len(betas)) >= 1 << (adder_width(self.design, degree) - 1)
            design = self.design if can_overflow or self._faults else chained  # exact sums need no order
            outputs.append(sum_step(folds, design, edges + column, betas, degree))
        return StackedFolds(folds, outputs, lengths, self._sum_length)

    def _sum_length(self, x: int, y: int, width: int) -> int:
        values = (1 << width) - 1
        return values if self._faults else min(x + y - 1, values)
