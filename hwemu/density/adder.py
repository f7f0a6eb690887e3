"""The adder on distributions, with axes (value, case) and 0 in the middle of the first."""

from collections.abc import Callable

import numpy as np

from hwemu.channels import Floats
from hwemu.channels.overflow import limited
from hwemu.density.folds import product
from hwemu.design import Overflow
from hwemu.words import Encoding

_LONG = 2000  # products in a convolution, above which one call for each case is the faster way
_SHORT = 128  # values of a distribution, up to which a matrix is the faster way to limit it


class Limiter:
    """An overflow rule and then, with probability pa, the transition matrix `faults`.

    A search spends its time on thousands of small steps, so the two are joined into one matrix where they can be.
    """

    def __init__(self, encoding: Encoding, overflow: Overflow, faults: Floats | None = None, pa: float = 0) -> None:
        self._limit: Callable[[Floats], Floats] = lambda mass: limited(mass, encoding, overflow)
        self._faults = faults
        self._pa = pa
        self._matrices: dict[int, Floats] = {}

    def __call__(self, mass: Floats, varied: Floats | None = None) -> Floats:
        """`varied` is each case's own pa."""
        if varied is not None or len(mass) > _SHORT:
            return self._apply(mass, self._pa if varied is None else varied)
        if len(mass) not in self._matrices:
            self._matrices[len(mass)] = self._apply(np.eye(len(mass)), self._pa)
        return product(self._matrices[len(mass)], mass)

    def _apply(self, mass: Floats, pa: float | Floats) -> Floats:
        exact = self._limit(mass)
        if self._faults is None:
            return exact
        margin = (len(self._faults) - len(exact)) // 2
        reached = slice(margin, margin + len(exact))
        result = product(self._faults[reached].T, exact)
        result *= pa
        result[reached] += (1 - pa) * exact
        return result


def convolve(x: Floats, y: Floats) -> Floats:
    """The exact sum, term by term: a Fourier transform would bury the small probabilities in its rounding errors."""
    if x.shape[1] == 1:
        return np.convolve(x[:, 0], y[:, 0])[:, None]
    if len(x) * len(y) > _LONG:
        return np.array([np.convolve(a, b) for a, b in zip(x.T, y.T)]).T
    if len(x) < len(y):
        x, y = y, x
    size = len(x) + len(y) - 1
    cases = x.shape[1]
    spaced = np.zeros((size + len(y) - 1, cases))
    spaced[len(y) - 1 : size] = x
    windows: Floats = np.ndarray((size, len(y), cases), np.float64, spaced, 0, spaced.strides[:1] + spaced.strides)
    result: Floats = np.einsum("kic,ic->kc", windows, y[::-1])
    return result
