"""Runs the search: a few rows strike out most designs, and the survivors meet more."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from hwemu.rtl.identify.evidence import Evidence
from hwemu.rtl.identify.search import Cube, Leaf, Trial, explore
from hwemu.rtl.identify.simplest import by_simplicity
from hwemu.rtl.identify.space import STAGES, attempts

_ROUNDS = ((24, False), (160, False), (160, True), (1 << 30, True))
"""How many rows each round has, and whether the sign of a zero counts in it."""
_MOST_NEAR, _PATIENCE = 100, 60_000


class Fit(NamedTuple):
    cubes: Sequence[Cube]
    exact: bool
    """Whether the cubes explain every row. If not, they are the nearest."""


def fitting(rows: Evidence, roots: Sequence[Cube]) -> list[Cube]:
    """Every design of some cubes that explains all the rows."""
    cubes, done = list(roots), set()
    for count, zeros in _ROUNDS:
        if (some := (min(count, len(rows)), zeros)) not in done:
            done.add(some)
            cubes = [leaf.cube for leaf in explore(STAGES[rows.unit], Trial(rows.sample(count), rows, zeros), cubes)]
    return cubes


def _nearest(rows: Evidence, roots: Sequence[Cube]) -> list[Cube]:
    """Branch and bound on the number of wrong outputs, and at the last on the number of wrong rows."""
    cubes, leaves = roots, []
    for count, zeros in ((48, False), (400, False), (400, True), (1 << 30, True)):
        trial, found = Trial(rows.sample(count), rows, zeros, math.inf, _PATIENCE), []
        for leaf in explore(STAGES[rows.unit], trial, cubes):
            wrong = [trial.differs(bus, given, trial.rows.outputs[bus]) for bus, given in leaf.outputs.items()]
            found.append((int(np.vstack(wrong).any(axis=0).sum()) if wrong else 0, Leaf(leaf.cube, leaf.wrong, {})))
            trial.tolerance = min(trial.tolerance, 1.1 * leaf.wrong + 4)
        scores = {id(leaf.cube): (count, leaf.wrong) for count, leaf in found}
        near = by_simplicity(leaf.cube for _, leaf in found if leaf.wrong <= trial.tolerance)
        cubes = sorted(near, key=lambda cube: scores[id(cube)])[:_MOST_NEAR]
        leaves = [cube for cube in cubes if scores[id(cube)] == scores[id(cubes[0])]]
    return leaves


def fit(rows: Evidence, fixed: Mapping[str, Any], *, or_nearest: bool = True) -> Fit:
    """No cubes at all means that no design can take these inputs."""
    roots = []
    for root in attempts(rows, fixed):
        if cubes := fitting(rows, [root]):
            return Fit(cubes, True)
        roots.append(root)
    # The nearest is sought at the likeliest input widths that can take the rows.
    for root in roots if or_nearest else ():
        if cubes := _nearest(rows, [root]):
            return Fit(cubes, False)
    return Fit([], False)
