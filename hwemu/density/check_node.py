"""The check node on distributions.

Inside the node a distribution is joint in sign and magnitude, with axes (sign, magnitude, case): the two are not
independent, and a zero has a sign. At the ports the axes are (value, case).
"""

import functools
import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from hwemu.channels import Floats
from hwemu.density.folds import Folds, mixture, padded, product
from hwemu.density.tables import looked_up, transition_matrix
from hwemu.design import Design


class CheckNodes:
    """β, averaged over `outputs`: for each, which inputs it folds, and its weight."""

    def __init__(
        self, design: Design, inputs: int, outputs: Sequence[tuple[Sequence[int], float]], *, noisy_minimum: bool
    ) -> None:
        self._entry = entry_matrix(design)
        self._exit = exit_matrix(design)
        self._folds = Folds(inputs)
        # Without faults the order cannot matter, and a tree has the fewest different steps.
        nesting = design.nesting if noisy_minimum else "tree"
        self._outputs = [(self._folds.fold(nesting, operands), weight) for operands, weight in outputs if operands]
        self._last = max((step for step, _ in self._outputs), default=0)
        self._lone = sum(weight for operands, weight in outputs if not operands)

    def __call__(self, alphas: Sequence[Floats], pc: Floats | None, px: Floats | None) -> Floats:
        cases = alphas[0].shape[1]
        inputs = [product(self._entry, alpha).reshape(2, -1, cases) for alpha in alphas]
        results = self._folds.run(inputs, lambda x, y, _: combined(x, y, pc, px), self._last)
        parts = [(results[step], weight) for step, weight in self._outputs]
        if self._lone:  # at degree 1 there is nothing to fold, and the minimum is the largest magnitude
            largest = np.zeros_like(results[0])
            largest[0, -1] = 1
            parts.append((largest, self._lone))
        return product(self._exit, mixture(parts).reshape(-1, cases))


def combined(x: Floats, y: Floats, pc: Floats | None, px: Floats | None) -> Floats:
    """One comparator and one xor. One operand gives the magnitude; the other lets it through, and brings its sign."""
    joint = _with_sign(x, lets_through(y, pc))
    joint += joint if x is y else _with_sign(y, lets_through(x, pc))
    return joint if px is None else (1 - px) * joint + px * joint[::-1]


def lets_through(y: Floats, pc: Floats | None) -> Floats:
    """For each magnitude m, the probability that a comparator picks m over y. A tie counts half."""
    larger = _larger(y.shape[-2])
    return product(larger, y) if pc is None else (1 - pc) * product(larger, y) + pc * product(larger.T, y)


def corrected(design: Design, sign: int, magnitude: int) -> int:
    """A minimum with the sign 1 or −1, after the factor, the offset, the clamp and the table."""
    scaled_sign = sign if design.factor_on == "signed" else 1
    magnitude = scaled_sign * _scaled(design, scaled_sign * magnitude)
    if magnitude < 0:  # shifts that each round down have carried it past zero
        sign = -sign
    return looked_up(design.beta_table, sign, _trimmed(design, abs(magnitude), "after"))


def _with_sign(x: Floats, other: Floats) -> Floats:
    joint: Floats = x[0] * other
    joint += x[1] * other[::-1]
    return joint


@functools.lru_cache(maxsize=8)
def _larger(size: int) -> Floats:
    return np.triu(np.ones((size, size)), 1) + np.eye(size) / 2


def _trimmed(design: Design, magnitude: int, place: str) -> int:
    if design.offset_at == place:
        magnitude = max(magnitude - design.offset, 0)
    if design.clamp_at == place and design.clamp is not None:
        magnitude = min(magnitude, design.clamp)
    return magnitude


def _scaled(design: Design, value: int) -> int:
    def shifts(factor: Fraction) -> int:
        return sum(value >> shift for shift in range(17) if math.floor(factor * 2**shift) % 2)

    factor = design.exact_factor
    match design.factor_form:
        case "floor":
            return math.floor(value * factor)
        case "ceiling":
            return math.ceil(value * factor)
        case "nearest":
            return math.floor(value * factor + Fraction(1, 2))
        case "add-shifts":
            return shifts(factor)
        case "subtract-shifts":
            return value - shifts(1 - factor)


def entry_matrix(design: Design) -> Floats:
    """From α's value to its sign and magnitude."""
    largest = design.encoding("alpha").largest
    matrix = np.zeros((2, largest + 1, 2 * largest + 1))
    for value in range(-largest, largest + 1):
        minus = 0.5 if value == 0 and design.zero_sign == "coin" else float(value < 0)
        matrix[:, _trimmed(design, abs(value), "before"), largest + value] = 1 - minus, minus
    return matrix.reshape(-1, 2 * largest + 1)


def _corrected_minima(design: Design) -> list[int]:
    """Each magnitude with a plus, and then with a minus."""
    magnitudes = range(design.encoding("alpha").largest + 1)
    return [corrected(design, sign, magnitude) for sign in (1, -1) for magnitude in magnitudes]


def exit_matrix(design: Design) -> Floats:
    """From the sign and the magnitude of a minimum to β."""
    beta = design.encoding("beta")
    return padded(transition_matrix(_corrected_minima(design), beta, design.beta_overflow), beta.largest)


def largest_minimum(design: Design) -> int:
    """The largest magnitude that reaches β's overflow rule."""
    return max(map(abs, _corrected_minima(design)))
