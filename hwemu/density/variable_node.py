"""The variable node on distributions, with axes (value, case) and 0 in the middle of the first."""

from collections.abc import Iterable, Mapping, Sequence

from hwemu.channels import Floats
from hwemu.density.adder import Limiter, convolve
from hwemu.density.folds import Folds, mixture, padded, product
from hwemu.density.tables import looked_up, transition_matrix
from hwemu.design import Design
from hwemu.words import Encoding

Sums = Sequence[tuple[int, Sequence[int], float]]


def adder_width(design: Design, degree: int) -> int:
    if design.limit_at == "each":
        return design.posterior_bits
    return max(design.posterior_bits, largest_sum(design, degree).bit_length() + 1)


def largest_sum(design: Design, betas: int) -> int:
    return design.encoding("gamma").largest + betas * design.encoding("beta").largest


class AlphaExit:
    """From the distribution of a sum to that of α: `alpha_table`, and then the overflow rule."""

    def __init__(self, design: Design) -> None:
        self._design = design
        self._alpha = design.encoding("alpha")
        self._limiter = Limiter(self._alpha, design.alpha_overflow)
        self._matrices: dict[int, Floats] = {}

    def __call__(self, total: Floats) -> Floats:
        table = self._design.alpha_table
        if table is None:
            return self.limited(total)
        reach = len(total) // 2
        if reach not in self._matrices:
            values = [looked_up(table, -1 if value < 0 else 1, abs(value)) for value in range(-reach, reach + 1)]
            self._matrices[reach] = transition_matrix(values, self._alpha, self._design.alpha_overflow)
        return padded(product(self._matrices[reach], total), self._alpha.largest)

    def limited(self, total: Floats) -> Floats:
        """Without the table, as a decoder's first α is."""
        return padded(self._limiter(total), self._alpha.largest)


class VariableNodes:
    """α and the posterior, each averaged over sums: for each, which input is its γ, which are its β, and its weight.

    `faults` has a transition matrix for each width of adder, if the adders are noisy.
    """

    def __init__(
        self, design: Design, inputs: int, alphas: Sums, posteriors: Sums, faults: Mapping[int, Floats], pa: float
    ) -> None:
        self._folds = folds = Folds(inputs)
        self._alphas = [(sum_step(folds, design, g, betas, len(betas) + 1), weight) for g, betas, weight in alphas]
        self._posteriors = [(sum_step(folds, design, g, betas, len(betas)), weight) for g, betas, weight in posteriors]
        degrees = [len(betas) + 1 for _, betas, _ in alphas] + [len(betas) for _, betas, _ in posteriors]
        self._adders = adders(design, degrees, faults, pa)
        self._to_alpha = AlphaExit(design)
        self._to_posterior = Limiter(design.encoding("posterior"), design.sum_overflow)

    def __call__(
        self, inputs: Sequence[Floats], *, posterior: bool, varied: Floats | None = None
    ) -> tuple[Floats, Floats | None]:
        """α, and the posterior if it is asked for, over the values that it can take. `varied` is each case's pa."""
        last, _ = max(self._alphas + self._posteriors if posterior else self._alphas)
        results = self._folds.run(inputs, lambda x, y, width: self._adders[width](convolve(x, y), varied), last)
        alpha = self._to_alpha(mixture([(results[step], weight) for step, weight in self._alphas]))
        if not posterior:
            return alpha, None
        return alpha, self._to_posterior(mixture([(results[step], weight) for step, weight in self._posteriors]))


def adders(design: Design, degrees: Iterable[int], faults: Mapping[int, Floats], pa: float) -> dict[int, Limiter]:
    """By width, what follows the exact sum in the adders of nodes of these degrees."""
    overflow = design.sum_overflow if design.limit_at == "each" else "saturate"
    widths = {adder_width(design, degree) for degree in degrees}
    return {width: Limiter(Encoding(width, design.format), overflow, faults.get(width), pa) for width in widths}


def sum_step(folds: Folds, design: Design, gamma: int, betas: Sequence[int], degree: int) -> int:
    """The step that gives the sum of γ and these β, in a node of this degree."""
    width = adder_width(design, degree)
    if design.gamma_at == "after" and betas:
        return folds.operation(folds.fold(design.nesting, betas, width), gamma, width)
    operands = [*betas, gamma] if design.gamma_at == "last" else [gamma, *betas]
    return folds.fold(design.nesting, operands, width)
