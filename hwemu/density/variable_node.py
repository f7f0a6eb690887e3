"""The adder and the variable node on distributions, with axes (value, case) and 0 in the middle of the first."""

from collections.abc import Mapping, Sequence

import numpy as np

from hwemu.channels import Floats
from hwemu.channels.overflow import limited
from hwemu.density.folds import Folds, mixture, padded
from hwemu.design import Design
from hwemu.words import Encoding

_LONG = 2000  # products in a convolution, above which one call for each case is the faster way

Sums = Sequence[tuple[Sequence[int], float]]


def adder_width(design: Design, degree: int) -> int:
    if design.limit_at == "each":
        return design.posterior_bits
    return max(design.posterior_bits, largest_sum(design, degree).bit_length() + 1)


def largest_sum(design: Design, betas: int) -> int:
    return design.encoding("gamma").largest + betas * design.encoding("beta").largest


def add(design: Design, x: Floats, y: Floats, width: int, faults: Floats | None, pa: Floats | None) -> Floats:
    """The sum from an adder that, with probability pa, passes it through the transition matrix `faults`."""
    overflow = design.sum_overflow if design.limit_at == "each" else "saturate"
    exact = limited(_convolve(x, y), Encoding(width, design.format), overflow)
    if faults is None or pa is None:
        return exact
    margin = (len(faults) - len(exact)) // 2
    reached = slice(margin, margin + len(exact))
    result: Floats = faults[reached].T @ exact
    result *= pa
    result[reached] += (1 - pa) * exact
    return result


class VariableNodes:
    """α and the posterior, each averaged over sums: for each, which inputs are its β, and its weight.

    Input 0 is γ. `faults` has a transition matrix for each width of adder, if the adders are noisy.
    """

    def __init__(self, design: Design, inputs: int, alphas: Sums, posteriors: Sums, faults: Mapping[int, Floats]):
        self._design, self._faults, self._folds = design, faults, Folds(inputs)
        self._posterior = design.encoding("posterior")
        self._alphas = [(self._sum(betas, len(betas) + 1), weight) for betas, weight in alphas]
        self._posteriors = [(self._sum(betas, len(betas)), weight) for betas, weight in posteriors]

    def __call__(self, inputs: Sequence[Floats], pa: Floats | None, posterior: bool) -> tuple[Floats, Floats | None]:
        """α, and the posterior if it is asked for, over the values that it can take."""

        def adder(x: Floats, y: Floats, width: int) -> Floats:
            return add(self._design, x, y, width, self._faults.get(width), pa)

        last, _ = max(self._alphas + self._posteriors if posterior else self._alphas)
        results = self._folds.run(inputs, adder, last)
        alpha = to_alpha(self._design, mixture((results[step], weight) for step, weight in self._alphas))
        if not posterior:
            return alpha, None
        total = mixture((results[step], weight) for step, weight in self._posteriors)
        return alpha, limited(total, self._posterior, self._design.sum_overflow)

    def _sum(self, betas: Sequence[int], degree: int) -> int:
        design, width = self._design, adder_width(self._design, degree)
        if design.gamma_at == "after" and betas:
            return self._folds.operation(self._folds.fold(design.nesting, betas, width), 0, width)
        return self._folds.fold(design.nesting, [*betas, 0] if design.gamma_at == "last" else [0, *betas], width)


def to_alpha(design: Design, total: Floats) -> Floats:
    encoding = design.encoding("alpha")
    return padded(limited(total, encoding, design.alpha_overflow), encoding.largest)


def _convolve(x: Floats, y: Floats) -> Floats:
    """Term by term: a Fourier transform would bury the small probabilities in its rounding errors."""
    if len(x) < len(y):
        x, y = y, x
    size, cases = len(x) + len(y) - 1, x.shape[1]
    if len(x) * len(y) > _LONG or cases == 1:
        return np.array([np.convolve(a, b) for a, b in zip(x.T, y.T)]).T
    spaced = np.zeros((size + len(y) - 1, cases))
    spaced[len(y) - 1 : size] = x
    windows: Floats = np.ndarray((size, len(y), cases), np.float64, spaced, 0, spaced.strides[:1] + spaced.strides)
    result: Floats = np.einsum("kic,ic->kc", windows, y[::-1])
    return result
