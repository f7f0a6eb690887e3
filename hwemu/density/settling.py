"""Iterating until each case converges, oscillates in a steady range, or runs out of iterations.

Everything is judged on the messages, entry by entry and in relative terms: on a plateau the error probability stands
still while an entry of 1e-30 grows.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from hwemu.channels import Floats, error_probability
from hwemu.density.recursion import Cases, Messages, Recursion
from hwemu.progress import Progress

Behaviour = Literal["converges", "periodic", "undecided"]
Flags = NDArray[np.bool_]

ITERATIONS = 20_000

_STRIDE = 8  # iterations between tests of convergence
_LINEAR = 1e-12  # entries below this no longer act on one another
_FIRST_WINDOW = 256
_STEADY = 1e-3  # the relative change of a range from one window to the next, which is twice as long
_NEARLY_STEADY = 1e-2  # enough in the last window, since whole iterations miss an oscillation's extremes by this much
_TURNS = 6  # changes of direction that a window must hold to count as an oscillation


@dataclass(frozen=True, eq=False)
class Limits:
    """Where the error probability ends up, in many cases. `low` and `high` are NaN where it is undecided."""

    low: Floats
    high: Floats

    @property
    def converges(self) -> Flags:
        """Where the error probability has a limit."""
        return np.equal(self.low, self.high)

    @property
    def periodic(self) -> Flags:
        """Where it keeps moving between `low` and `high`."""
        return self.low < self.high

    @property
    def undecided(self) -> Flags:
        """Where the iterations ran out first."""
        return np.isnan(self.low)

    @property
    def limit(self) -> Floats:
        """NaN where there is none."""
        return np.where(self.converges, self.low, np.nan)

    @property
    def behaviour(self) -> NDArray[np.str_]:
        return np.select([self.converges, self.periodic], ["converges", "periodic"], "undecided")

    def __getitem__(self, which: int | slice) -> "Limits":
        return Limits(self.low[which], self.high[which])

    def reshape(self, shape: tuple[int, ...]) -> "Limits":
        return Limits(self.low.reshape(shape), self.high.reshape(shape))

    @staticmethod
    def joined(parts: Sequence["Limits"]) -> "Limits":
        return Limits(np.concatenate([part.low for part in parts]), np.concatenate([part.high for part in parts]))


def settle(
    recursion: Recursion,
    cases: Cases,
    iterations: int,
    progress: Progress | None = None,
    record: Callable[[Messages], None] | None = None,
    needed: Callable[[Limits], Flags] | None = None,
) -> Limits:
    """Iterate each case until it is decided, or no longer `needed`. `record` is given every iteration's messages."""
    limits = Limits(np.full(len(cases), np.nan), np.full(len(cases), np.nan))
    size = recursion.batch
    # The few slow cases of each batch go on together, since a small batch costs nearly as much as a large one.
    batches = [
        _Batch(recursion, cases[first : first + size], np.arange(first, min(first + size, len(cases))))
        for first in range(0, len(cases), size)
    ]
    done = 0
    while batches and done < iterations:
        until = max(2 * done, _FIRST_WINDOW)
        if 3 * until > 2 * iterations:  # a short last window would be too brief to show a drift
            until = iterations
        for batch in batches:
            batch.advance(done, until, limits, record, last=until == iterations)
            if progress:
                progress(len(cases) - int(limits.undecided.sum()), len(cases))
        if needed:
            flags = needed(limits)
            for batch in batches:
                batch.keep(flags[batch.places])
        batches = _regrouped(batches, size)
        done = until
    return limits


class _Batch:
    """The cases of one batch that are still undecided."""

    def __init__(self, recursion: Recursion, cases: Cases, places: NDArray[np.intp]) -> None:
        self.recursion = recursion
        self.cases = cases
        self.places = places
        self.state = recursion.start(cases)
        self.turning = np.zeros(len(cases), dtype=bool)
        """Whether α's error probability went up and down in the last window. Only then is the posterior watched."""
        self.window = np.full((len(self.state) + 2, len(cases)), np.nan)
        """From the last window: the least error probability, the greatest, and the greatest of each entry."""

    def advance(
        self, done: int, until: int, limits: Limits, record: Callable[[Messages], None] | None, *, last: bool
    ) -> None:
        """Iterate through one window, and write what is decided to `limits`."""
        watching = bool(self.turning.any())
        errors = np.empty((until - done, len(self.cases)))
        wrong = error_probability(np.eye(2 * self.recursion.design.encoding("alpha").largest + 1))
        peaks = np.zeros_like(self.state)
        columns = np.arange(len(self.cases))
        for first in range(done, until, _STRIDE):
            earlier = self.state
            for iteration in range(first, min(first + _STRIDE, until)):
                previous = self.state
                messages = self.recursion(self.cases, previous, posterior=watching or record is not None)
                self.state = messages.state
                if record:
                    record(messages)
                if watching:
                    errors[iteration - done, columns] = _error(messages)
                    np.maximum(peaks, self.state, out=peaks)
                else:
                    errors[iteration - done, columns] = wrong @ messages.alpha
            limit = self._limits(earlier, previous)
            if not (going := np.isnan(limit)).all():
                limits.low[self.places] = limits.high[self.places] = limit
                peaks = peaks[:, going]
                columns = columns[going]
                self.keep(going)
                if not going.any():
                    return
        errors = errors[:, columns]
        self.turning = _turns(errors)
        if not watching:
            self.window[:] = np.nan
        else:
            periodic = self._steady(errors, peaks, _NEARLY_STEADY if last else _STEADY) & self.turning
            limits.low[self.places[periodic]], limits.high[self.places[periodic]] = self.window[:2, periodic]
            self.keep(~periodic)

    def _limits(self, earlier: Floats, previous: Floats) -> Floats:
        """The limit of each case that has reached it, and NaN for the others.

        Entries that are tiny and all shrinking follow a linear map with no negative terms, so they go on shrinking.
        If nothing feeds them, their limit is 0, and there is no need to follow them down to 1e-300.
        """
        settled = self._settled(self.state, previous)
        vanishing = ~settled & (self.state < _LINEAR) & (self.state <= earlier)
        near = np.asarray((settled | vanishing).all(axis=0))
        limit = np.full(len(near), np.nan)
        if near.any():
            candidate = np.where(vanishing, 0, self.state)[:, near]
            messages = self.recursion(self.cases[near], candidate, posterior=True)
            limit[near] = np.where(self._settled(messages.state, candidate).all(axis=0), _error(messages), np.nan)
        return limit

    def _settled(self, now: Floats, before: Floats) -> Flags:
        return np.abs(now - before) <= self.recursion.settled_change * now

    def _steady(self, errors: Floats, peaks: Floats, tolerance: float) -> Flags:
        low = errors.min(axis=0)
        high = errors.max(axis=0)
        last = self.window
        gained = np.array([last[0] - low, high - last[1]])
        measure = np.array([np.minimum(high - low, low), high - low])
        dying = (gained < -_STEADY * measure).all(axis=0)
        steady = (np.abs(gained) <= tolerance * measure).all(axis=0) & ~dying
        nothing_grows = (peaks <= last[2:] * (1 + 10 * _STEADY)).all(axis=0)
        self.window = np.vstack([low, high, peaks])
        return np.asarray(steady & nothing_grows)

    def keep(self, which: Flags) -> None:
        self.cases = self.cases[which]
        self.places = self.places[which]
        self.turning = self.turning[which]
        self.state = np.ascontiguousarray(self.state[:, which])
        self.window = self.window[:, which]

    def absorb(self, other: "_Batch") -> None:
        mine = self.cases
        theirs = other.cases
        varied = None if mine.varied is None or theirs.varied is None else np.hstack([mine.varied, theirs.varied])
        self.cases = Cases(np.hstack([mine.gamma, theirs.gamma]), varied)
        self.places = np.hstack([self.places, other.places])
        self.turning = np.hstack([self.turning, other.turning])
        self.state = np.hstack([self.state, other.state])
        self.window = np.hstack([self.window, other.window])


def _regrouped(batches: list[_Batch], size: int) -> list[_Batch]:
    groups: list[_Batch] = []
    for batch in batches:
        if groups and len(groups[-1].cases) + len(batch.cases) <= size:
            groups[-1].absorb(batch)
        elif len(batch.cases):
            groups.append(batch)
    return groups


def _turns(errors: Floats) -> Flags:
    """Whether each column goes up and down, by more than rounding errors."""
    change = np.diff(errors, axis=0)
    rising = change > 0
    real = np.abs(change) > 1e-10 * errors[1:]
    return np.asarray(((rising[1:] != rising[:-1]) & real[1:]).sum(axis=0) >= _TURNS)


def _error(messages: Messages) -> Floats:
    assert messages.posterior is not None
    return error_probability(messages.posterior.T)
