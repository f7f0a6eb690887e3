"""A search that decides an option only when the arithmetic comes to depend on it.

A cube gives each option a set of values, and stands for every design that takes one from each. A unit is a list of
stages in array arithmetic. A stage asks the cube for what it needs. If the cube's designs would answer differently, the
cube is split and the stage runs again on each part. A part whose outputs are wrong is dropped whole. So designs that
the rows cannot tell apart are tried once, and the cubes that are left hold every design that fits.
"""

import math
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from hwemu.identify.evidence import Evidence
from hwemu.logic.planes import Array

Cube = Mapping[str, tuple[Any, ...]]
State = Mapping[str, Any]


class Split(Exception):
    """The cube must give way to these parts of an option's values. With none, it is dropped."""

    def __init__(self, option: str = "", parts: Iterable[Sequence[Any]] = ()) -> None:
        self.option = option
        self.parts = [tuple(part) for part in parts]


@dataclass
class Trial:
    """Some rows, and the cube that is being tried on them."""

    rows: Evidence
    whole: Evidence
    """All the rows, from which a stage may draw its candidates for a number."""
    zeros: bool = True
    """Whether the sign of a zero counts. Leaving it until the values are right saves many splits."""
    tolerance: float = 0
    """How many outputs may be wrong."""
    patience: float = math.inf
    """How many more cubes to try. A count, unlike a clock, gives the same result on every machine."""
    most_distinct: int | None = None
    """How many scalings, the simplest, to try with a second minimum that skips ties."""
    cube: Cube = field(default_factory=dict)
    memo: dict[Hashable, Any] = field(default_factory=dict)

    def __call__(self, option: str, key: Callable[[Any], Any] | None = None) -> Any:
        """An option's value, or some `key` of it, once the whole cube agrees on that."""
        values = self.cube[option]
        if len(values) == 1:
            return values[0] if key is None else key(values[0])
        return self.agreed(option, values if key is None else [key(value) for value in values])

    def agreed(self, option: str, keys: Sequence[Any]) -> Any:
        """The key that all of an option's values share. A value whose key is `DROP` is struck out."""
        parts: dict[Any, list[Any]] = {}
        for key, value in zip(keys, self.cube[option]):
            parts.setdefault(key, []).append(value)
        if len(parts) > 1 or DROP in parts:
            raise Split(option, (part for key, part in parts.items() if key is not DROP))
        return keys[0]

    def has(self, option: str, value: Any) -> bool:
        return bool(self(option, lambda other: other == value))

    def require(self, option: str, test: Callable[[Any], bool]) -> None:
        self.agreed(option, [test(value) or DROP for value in self.cube[option]])

    def offer(self, option: str, parts: Callable[[], Iterable[Sequence[Any]]]) -> None:
        """Give values to an option that has none yet, since they depend on earlier choices."""
        if option not in self.cube:
            raise Split(option, parts())

    def on_all_rows(self) -> "Trial":
        """The same cube on the whole log."""
        return replace(self, rows=self.whole)

    def run(self, stages: Iterable["Stage"]) -> State:
        """The state after some stages, whose outputs are not judged."""
        state: State = {}
        for stage in stages:
            state = {**state, **stage(self, state)}
        return state

    def remembered(self, key: Hashable, make: Callable[[], Any]) -> Any:
        if key not in self.memo:
            self.memo[key] = make()
        return self.memo[key]

    def differs(self, bus: str, given: Array, logged: Array) -> Array:
        if self.zeros:
            return np.asarray(given.view(np.int64) != logged.view(np.int64))
        if bus not in self.rows.spans or not self.rows.spans[bus].patterns:
            return np.asarray(given != logged)
        may_be_zero = (np.frexp(logged)[0] == 0.5) | (np.frexp(logged + 1)[0] == 0.5)  # 100…0 or 111…1
        return np.asarray((given != logged) & ~((given == 0) & may_be_zero))

    def sift(self, option: str, bus: str, given: Array, logged: Array | None, weights: Array | int = 1) -> Array:
        """Of outputs with a row for each of an option's values, the one row on which the cube agrees."""
        keys: list[Any] = [DROP] * len(given)
        wrong = np.zeros(len(given)) if logged is None else (self.differs(bus, given, logged) * weights).sum(axis=1)
        for i in np.flatnonzero(wrong <= min(self.tolerance, 2 * wrong.min() + 4)).tolist():
            keys[i] = (given[i] if self.zeros else given[i] + 0.0).tobytes() if logged is None or wrong[i] else b""
        self.agreed(option, keys)
        return np.asarray(given[0])


DROP = object()
Stage = Callable[[Trial, State], State]
"""Gives new entries of the state. Those named for an output bus are outputs, written as the log writes them.
One named for a table holds the values that each output looks up in it."""


@dataclass(frozen=True)
class Leaf:
    cube: Cube
    wrong: int
    outputs: Mapping[str, Array]
    state: State = field(default_factory=dict)


def explore(stages: Sequence[Stage], trial: Trial, cubes: Iterable[Cube]) -> Iterator[Leaf]:
    """The parts of the cubes that have at most `trial.tolerance` wrong outputs. That may be lowered on the way."""
    rows = trial.rows
    for root in cubes:
        waiting: list[tuple[Cube, int, State, Leaf]] = [(root, 0, {}, Leaf(root, 0, {}))]
        while waiting and trial.patience > 0:
            trial.patience -= 1
            trial.cube, step, state, so_far = waiting.pop()
            try:
                while step < len(stages) and so_far.wrong <= trial.tolerance:
                    new = stages[step](trial, state)
                    state = {**state, **new}
                    step += 1
                    for bus in (new.keys() & rows.ports.keys()) - rows.inputs.keys():
                        seen = new[bus] if len(new[bus]) == len(rows.ports[bus]) else new[bus][list(rows.ports[bus])]
                        wrong = np.count_nonzero(trial.differs(bus, seen, rows.outputs[bus])) if rows.outputs else 0
                        so_far = Leaf(root, so_far.wrong + int(wrong), {**so_far.outputs, bus: seen})
            except Split as split:
                waiting += (({**trial.cube, split.option: part}, step, state, so_far) for part in split.parts[::-1])
                continue
            if so_far.wrong <= trial.tolerance:
                yield Leaf(trial.cube, so_far.wrong, so_far.outputs, state)
