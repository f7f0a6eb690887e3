"""An adder's error injection as a transition matrix."""

import functools

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hwemu.channels.distributions import Floats, real_array
from hwemu.design import Design, Injection
from hwemu.errors import InputError, check_integer
from hwemu.injection_table import InjectionTable
from hwemu.words import MIN_BITS, Encoding

MAX_NOISY_BITS = 12


def injection_matrix(design: Design, width: int | None = None) -> Floats:
    """The adder's faults as a matrix of P(output | exact sum).

    There is a row for each sum, after its overflow rule, and a column for each output. Both run over −Θ … +Θ. Under
    `zeta = keep` there is one more row and column, the last, for ζ. An injection table has none.

    Args:
        design: The hardware. It need not be symmetric.
        width: The adder's width. By default, `posterior_bits`.

    Returns:
        A square matrix in which each row sums to 1.

    >>> injection_matrix(Design(bits=2, posterior_bits=2, pa=0.5)).tolist()
    [[0.5, 0.5, 0.0], [0.25, 0.5, 0.25], [0.0, 0.5, 0.5]]
    """
    faulty = fault_matrix(design, design.posterior_bits if width is None else width)
    return (1 - design.pa) * np.eye(len(faulty)) + design.pa * faulty


def fault_matrix(design: Design, width: int) -> Floats:
    """The injection's matrix, given that there is a fault."""
    width = check_integer("the width of a noisy adder", width, MIN_BITS, MAX_NOISY_BITS)
    if not isinstance(design.injection, InjectionTable):
        return _xor_faults(Encoding(width, design.format), design.injection, design.depth, design.zeta == "keep")
    if width != design.injection.bits:
        raise InputError(f"the injection table is for {design.injection.bits}-bit adders, not {width}")
    return _table_faults(design.injection)


def asymmetry(matrix: Floats) -> tuple[int, int] | None:
    """A sum v and an output w with P(w | v) ≠ P(−w | −v), if there are any."""
    for row, (given, mirrored) in enumerate(zip(matrix, matrix[::-1, ::-1])):
        for column in np.flatnonzero(np.abs(given - mirrored) > 1e-9 * given):
            return row - len(matrix) // 2, int(column) - len(matrix) // 2
    return None


def check_adder_matrix(design: Design, matrix: ArrayLike) -> Floats:
    """A symmetric transition matrix over −Θ … +Θ, to stand in for the design's injection."""
    if design.limit_at == "end":
        raise InputError("an adder matrix needs adders of one width, so limit_at must be each")
    array = real_array("the adder matrix", matrix)
    largest = design.encoding("posterior").largest
    size = 2 * largest + 1
    if array.shape != (size, size):
        raise InputError(f"the adder matrix must be {size} by {size}, for -{largest} to {largest}, not {array.shape}")
    if (array < 0).any():
        raise InputError(f"the adder matrix has a negative probability, {array.min():g}")
    totals = array.sum(axis=1)
    for row in np.flatnonzero(np.abs(totals - 1) > 1e-9):
        raise InputError(f"the adder matrix's row for the sum {row - largest} totals {totals[row]:.10g}, not 1")
    if pair := asymmetry(array):
        v, w = pair
        raise InputError(
            f"the adder matrix is not symmetric: P({w} | {v}) is {array[largest + v, largest + w]:.10g}, "
            f"but P({-w} | {-v}) is {array[largest - v, largest - w]:.10g}"
        )
    return array


@functools.lru_cache(maxsize=8)
def _xor_faults(encoding: Encoding, injection: Injection, depth: int | None, keep_zeta: bool) -> Floats:
    largest = encoding.largest
    patterns = np.array([*map(encoding.pattern, range(-largest, largest + 1)), encoding.zeta])
    place: NDArray[np.intp] = np.argsort(patterns)
    size = 2 * largest + 1 + keep_zeta
    rows = np.arange(size)
    zeros = [largest, size - 1] if keep_zeta and encoding.has_negative_zero else [largest]
    full = injection == "full-depth"
    errors = [e for e in range(-largest, largest + 1) if e] if full else range(1, 1 << (depth or encoding.width - 1))
    matrix = np.zeros((size, size))
    for error in errors:
        outputs = place[patterns[:size] ^ encoding.pattern(error)]
        outputs[outputs == size] = largest + (error if full else 0)  # the xor gave ζ, which is not kept
        for coin in (1, -1):
            if not full:
                outputs[zeros] = largest + coin * error
            matrix[rows, outputs] += 1
    matrix /= 2 * len(errors)
    matrix.flags.writeable = False
    return matrix


def _table_faults(table: InjectionTable) -> Floats:
    size = (1 << table.bits) - 1
    matrix = np.zeros((size, size))
    for probability, sides in zip(table.probabilities, table.rows):
        for outputs in sides:
            matrix[np.arange(size), np.array(outputs) + size // 2] += probability / table.probability / 2
    return matrix
