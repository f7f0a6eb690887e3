"""Floating-point min-sum and belief propagation: the baselines that a fixed-point design is measured against.

Arrays have a row for each edge or column and a lane for each frame. A lane whose frame has finished takes the next
one, so a frame that never converges does not hold up the others.
"""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from hwemu.codes import Code
from hwemu.decoders.schedule import row_levels
from hwemu.decoders.settings import stopping
from hwemu.design import MEMORY_RATES, TABLES, Design
from hwemu.errors import InputError, check_choice
from hwemu.logic.planes import Array
from hwemu.units.values import as_array

Rule = Literal["float-min-sum", "float-bp"]
RULES: tuple[Rule, ...] = get_args(Rule)

LARGEST = 1e9
"""Inputs and min-sum's β stop here. A sum less its largest term still has the rest to seven decimal places."""
LARGEST_BP = 700.0
"""Belief propagation's β stops here, where exp(−β) is about to leave double precision."""

_CACHED_VALUES = 1 << 15
_MOST_VALUES = 1 << 23


@dataclass(frozen=True)
class FloatingResult:
    """A row for each frame."""

    bits: Array
    posteriors: Array
    iterations: Array
    converged: Array


@dataclass(frozen=True)
class _Checks:
    """Rows of one degree that can be processed together. `columns` has a row for each port."""

    place: slice
    columns: Array


@dataclass
class _Lanes:
    gamma: Array
    posterior: Array
    beta: Array
    alpha: Array
    ties: Array
    frame: Array
    iteration: Array

    def only(self, kept: Array) -> "_Lanes":
        return _Lanes(*(np.ascontiguousarray(array[..., kept]) for array in vars(self).values()))


class FloatingDecoder:
    """A noiseless decoder in double precision, as a baseline for the fixed-point one.

    `float-min-sum` takes the design's `factor`, `offset`, `clamp` and `self_correct`, and no other arithmetic. A
    minimum m becomes min(max(m · factor − offset, 0), clamp), in the units of the input. It is clamped first if
    `clamp_at` is `before`.

    Args:
        code: The code, as `load_code` gives it.
        rule: `float-min-sum`, or `float-bp`, which needs true log-likelihood ratios.
        design: Gives the options above, and the `schedule`, `iterations` and `stop`.
        schedule: `flooding` or `layered`, in place of the design's.

    Raises:
        InputError: The design has a fault rate, or gives `float-bp` a factor, an offset or self-correction.

    >>> from hwemu.codes import load_code
    >>> decoder = FloatingDecoder(load_code([[1, 1, 0], [0, 1, 1]]), "float-min-sum")
    >>> decoder.decode([[2.0, -0.5, 1.0]]).posteriors.tolist()
    [[1.5, 2.5, 0.5]]
    """

    def __init__(self, code: Code, rule: Rule, design: Design | None = None, *, schedule: str | None = None) -> None:
        from scipy import sparse  # slow to import, and the fixed-point decoder does without it

        self.code = code
        self.rule = check_choice("the decoder", rule, RULES)
        self.design = Design() if design is None else design
        self.schedule = check_choice("schedule", schedule or self.design.schedule, ("flooding", "layered"))
        if rule == "float-bp" and (self.design.factor != 1 or self.design.offset or self.design.self_correct):
            raise InputError("factor, offset and self_correct apply to min-sum, not to float-bp")
        if faults := [name for name in ("pa", "pc", "px", "pscu", *MEMORY_RATES) if getattr(self.design, name)]:
            raise InputError(f"{rule} has no faults, so {faults[0]} does not apply")
        unused = ["nodes", *TABLES, *["clamp"] * (rule == "float-bp")]
        for name in (name for name in unused if getattr(self.design, name)):
            warnings.warn(f"{rule} does not use the design's {name}", UserWarning, stacklevel=1)
        levels = row_levels(code) if self.schedule == "layered" else np.zeros(code.m, int)
        self._checks, self._edges = _grouped(code, levels)
        ones = np.ones(code.edges)
        places = np.arange(code.edges)
        self._sums = sparse.csr_array((ones, (code.columns[self._edges], places)), (code.n, code.edges))
        self._parities = sparse.csr_array((ones.astype(np.uint8), code.columns, code.row_start), (code.m, code.n))
        edges = max(code.edges, code.n)
        self._width = max(min(_CACHED_VALUES * len(self._checks) // edges, 512), 16)
        self._width = max(min(self._width, _MOST_VALUES // edges), 1)

    def decode(
        self, gamma: ArrayLike, *, iterations: int | None = None, early_stop: bool | None = None, ties: ArrayLike = 0
    ) -> FloatingResult:
        """Decode frames of real channel values.

        Args:
            gamma: A row of N values for each frame. A positive value means bit 0, and ±inf is certainty.
            iterations: The most iterations. By default the design's, or else 100.
            early_stop: Whether to stop when every check is satisfied. By default, as the design's `stop` says.
            ties: The bit to which a posterior of exactly zero decides. It broadcasts against `gamma`. Random ties keep
                the decoder symmetric, so that the all-zero codeword can stand for the others.

        Returns:
            The bits, posteriors and iterations of each frame, and whether it converged.
        """
        values = self._checked(gamma)
        iterations, early_stop = stopping(self.design, iterations, early_stop)
        tied = np.broadcast_to(np.asarray(ties, bool), values.shape)
        result = FloatingResult(
            np.zeros(values.shape, np.uint8),
            values.copy(),
            np.zeros(len(values), np.int64),
            np.zeros(len(values), bool),
        )
        if early_stop and self.design.stop == "before":
            bits, result.converged[:] = self._decided(values.T, tied.T)
            result.bits[:] = bits.T
        waiting = np.flatnonzero(~result.converged)
        started = min(self._width, len(waiting))
        lanes = self._start(waiting[:started], values, tied)
        while len(lanes.frame):
            bits, solved = self._iterate(lanes)
            done = np.flatnonzero((lanes.iteration == iterations) | (solved & early_stop))
            frames = lanes.frame[done]
            result.bits[frames] = bits[:, done].T
            result.posteriors[frames] = lanes.posterior[:, done].T
            result.iterations[frames] = lanes.iteration[done]
            result.converged[frames] = solved[done]
            fresh = waiting[started : started + len(done)]
            self._load(lanes, done[: len(fresh)], fresh, values, tied)
            started += len(fresh)
            if len(fresh) < len(done):
                lanes = lanes.only(np.delete(np.arange(len(lanes.frame)), done[len(fresh) :]))
        return result

    def messages(self, gamma: ArrayLike) -> Iterator[tuple[Array, Array, Array]]:
        """For iterations 1, 2, … without end: the α that the checks read, their β, and the posteriors."""
        values = self._checked(gamma)
        lanes = self._start(np.arange(len(values)), values, np.zeros(values.shape, bool))
        by_edge = np.argsort(self._edges)
        while True:
            self._iterate(lanes)
            yield lanes.alpha[by_edge].T, lanes.beta[by_edge].T, lanes.posterior.T.copy()

    def _checked(self, gamma: ArrayLike) -> Array:
        array = as_array("gamma", gamma)
        if array.dtype.kind not in "iuf" or array.ndim not in (1, 2):
            raise InputError("gamma must be real numbers, a row for each frame")
        if array.shape[-1] != self.code.n:
            raise InputError(f"a frame has {array.shape[-1]} values, but the code has {self.code.n} columns")
        values = np.clip(np.atleast_2d(array).astype(np.float64), -LARGEST, LARGEST)
        if np.isnan(values).any():
            frame, column = np.argwhere(np.isnan(values))[0]
            raise InputError(f"gamma is NaN in frame {frame}, column {column}")
        return values

    def _start(self, frames: Array, values: Array, ties: Array) -> _Lanes:
        count = len(frames)
        code = self.code
        (gamma, posterior), (beta, alpha) = (np.zeros((2, rows, count)) for rows in (code.n, code.edges))
        frame, iteration = np.zeros((2, count), np.int64)
        lanes = _Lanes(gamma, posterior, beta, alpha, np.zeros((code.n, count), bool), frame, iteration)
        self._load(lanes, np.arange(count), frames, values, ties)
        return lanes

    def _load(self, lanes: _Lanes, places: Array, frames: Array, values: Array, ties: Array) -> None:
        lanes.gamma[:, places] = lanes.posterior[:, places] = values[frames].T
        lanes.ties[:, places] = ties[frames].T
        lanes.beta[:, places] = 0
        lanes.frame[places] = frames
        lanes.iteration[places] = 0
        if self.design.self_correct:
            lanes.alpha[:, places] = values[frames].T[self.code.columns[self._edges]]

    def _iterate(self, lanes: _Lanes) -> tuple[Array, Array]:
        """One iteration of every lane. Returns the decisions, and whether they satisfy the checks."""
        for checks in self._checks:
            shape = (*checks.columns.shape, len(lanes.frame))
            alpha = lanes.alpha[checks.place].reshape(shape)
            beta = lanes.beta[checks.place].reshape(shape)
            rest = np.take(
                lanes.posterior, checks.columns, axis=0, out=None if self.design.self_correct else alpha, mode="clip"
            )
            rest -= beta
            if self.design.self_correct:
                alpha[:] = np.where(np.sign(rest) * alpha < 0, 0, rest)
            self._check_nodes(alpha, beta)
            if self.schedule == "layered":
                lanes.posterior[checks.columns] = rest + beta
        if self.schedule == "flooding":
            np.add(lanes.gamma, self._sums @ lanes.beta, out=lanes.posterior)
        lanes.iteration += 1
        return self._decided(lanes.posterior, lanes.ties)

    def _decided(self, posterior: Array, ties: Array) -> tuple[Array, Array]:
        bits = ((posterior < 0) | ((posterior == 0) & ties)).view(np.uint8)
        return bits, ~((self._parities @ bits) & 1).any(axis=0)

    def _check_nodes(self, alpha: Array, beta: Array) -> None:
        sizes = np.abs(alpha)
        if self.rule == "float-bp":
            _propagate(sizes, beta)
        else:
            _minima(sizes, beta)
            self._reduce(beta)
        signs = alpha.view(np.uint64)
        np.bitwise_xor(signs, np.bitwise_xor.reduce(signs, axis=0), out=sizes.view(np.uint64))
        np.copysign(beta, sizes, out=beta)

    def _reduce(self, minima: Array) -> None:
        design = self.design
        if design.clamp is not None and design.clamp_at == "before":
            np.minimum(minima, design.clamp + design.offset * (design.offset_at == "before"), out=minima)
        if design.factor != 1:
            minima *= design.factor
        if design.offset:
            np.maximum(minima - design.offset, 0, out=minima)
        if design.clamp is not None and design.clamp_at == "after":
            np.minimum(minima, design.clamp, out=minima)


def _minima(sizes: Array, out: Array) -> None:
    """For each port, the least of the others: of those before it, then of those after it."""
    out[0] = after = np.full_like(sizes[0], LARGEST)
    for j in range(1, len(sizes)):
        np.minimum(out[j - 1], sizes[j - 1], out=out[j])
    for j in range(len(sizes) - 1, 0, -1):
        np.minimum(after, sizes[j], out=after)
        np.minimum(out[j - 1], after, out=out[j - 1])


def _propagate(sizes: Array, out: Array) -> None:
    """The tanh rule on the odds exp(−|α|), which join as (x + y) / (1 + xy). Nothing cancels, at any size."""
    odds = np.exp(np.maximum(np.negative(sizes, out=sizes), -LARGEST_BP, out=sizes), out=sizes)
    if len(odds) == 1:
        out[0] = LARGEST_BP
        return
    scratch = np.empty_like(odds[0])

    def join(x: Array, y: Array, result: Array) -> None:
        np.add(np.multiply(x, y, out=scratch), 1, out=scratch)
        np.divide(np.add(x, y, out=result), scratch, out=result)

    out[1] = odds[0]
    after = odds[-1]
    for j in range(2, len(odds)):
        join(out[j - 1], odds[j - 1], out[j])
    for j in range(len(odds) - 2, 0, -1):
        join(out[j], after, out[j])
        join(after, odds[j], after)
    out[0] = after
    np.log(out, out=out)  # minus the magnitude: the caller replaces the sign


def _grouped(code: Code, levels: Array) -> tuple[list[_Checks], Array]:
    """The rows by level and degree, and the edges in the order in which those groups store them."""
    degrees = np.diff(code.row_start)
    keys = levels * (degrees.max() + 1) + degrees
    order = np.argsort(keys, kind="stable")
    groups = []
    edges = [np.zeros(0, int)]
    start = 0
    for rows in np.split(order, np.flatnonzero(np.diff(keys[order])) + 1):
        if degree := degrees[rows[0]]:
            own = code.row_start[rows] + np.arange(degree)[:, None]
            groups.append(_Checks(slice(start, start := start + own.size), code.columns[own].astype(np.intp)))
            edges.append(own.ravel())
    return groups, np.concatenate(edges)
