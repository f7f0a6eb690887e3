"""Runs the search: a few rows strike out most designs, and the survivors meet more."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np

from hwemu.identify.evidence import Evidence
from hwemu.identify.measured import repeated_rows
from hwemu.identify.search import Cube, Leaf, Trial, explore
from hwemu.identify.simplest import by_simplicity, simplest
from hwemu.identify.space import attempts, measurable_table, with_measured
from hwemu.identify.stages.words import negative_zeros, top

_FIRST_ROUND = 24
_SECOND_ROUND = 160
_MOST_NEAR = 100
_PATIENCE = 60_000
_DISTINCT = {"cn": ("min1min2",), "second_minimum": ("distinct",)}
_MOST_DISTINCT = 24


Tables = Literal["never", "repeated", "any"]
"""When a table may explain the rows. One could absorb a stray wrong output, so with `repeated` it may only if no
formula explains the entries that two or more rows show."""


class Fit(NamedTuple):
    cubes: Sequence[Cube]
    exact: bool
    """Whether the cubes explain every row. If not, they are the nearest."""


def _without_zeta(rows: Evidence, cube: Cube) -> Evidence:
    """The rows with no input that is ζ in any format, if they are enough. Such rows would split every cube early."""
    plain = np.ones(len(rows), bool)
    for bus in rows.words:
        given = rows.inputs[bus]
        half = top(cube[rows.sides[bus].bits][0]) + 1
        spare = np.isin(given, (half, 2 * half - 1)) if rows.spans[bus].patterns else given == -half
        plain &= ~(spare | negative_zeros(given)).any(axis=0)
    return rows.take(plain) if plain.sum() >= _FIRST_ROUND // 2 else rows


def fitting(rows: Evidence, roots: Sequence[Cube], most_distinct: int | None = None) -> list[Cube]:
    """Every design of some cubes that explains all the rows."""
    if not roots:
        return []
    some = rows.sample(_SECOND_ROUND)
    cubes = list(roots)
    # The sign of a zero counts only once the values are right.
    rounds = [(_without_zeta(rows, cubes[0]).sample(_FIRST_ROUND), False), (some, False), (some, True)]
    for sample, zeros in rounds + [(rows, True)] * (len(rows) > len(some)):
        trial = Trial(sample, rows, zeros, most_distinct=most_distinct)
        cubes = [leaf.cube for leaf in explore(rows.shape.stages, trial, cubes)]
    return cubes


def _fitting_root(rows: Evidence, root: Cube) -> list[Cube]:
    """With a second minimum that skips ties, a clamp can excuse almost any scaling, and trying them all is slow.

    So only the simplest are tried as rivals to the usual second minimum, and the rest if that does not fit.
    """
    distinct = {name: values for name, values in _DISTINCT.items() if name in root}
    if not distinct or any(values[0] not in root[name] for name, values in distinct.items()):
        return fitting(rows, [root])
    cubes = fitting(rows, [root], _MOST_DISTINCT)
    if any(cube[name] != values for cube in cubes for name, values in distinct.items()):
        return cubes
    return fitting(rows, [{**root, **distinct}])


def _nearest(rows: Evidence, roots: Sequence[Cube]) -> list[Cube]:
    """Branch and bound on the number of wrong outputs, and at the last on the number of wrong rows."""
    cubes = roots
    leaves = []
    for count, zeros in ((48, False), (400, False), (400, True), (1 << 30, True)):
        trial = Trial(rows.sample(count), rows, zeros, math.inf, _PATIENCE)
        found = []
        for leaf in explore(rows.shape.stages, trial, cubes):
            wrong = [trial.differs(bus, given, trial.rows.outputs[bus]) for bus, given in leaf.outputs.items()]
            found.append((int(np.vstack(wrong).any(axis=0).sum()) if wrong else 0, Leaf(leaf.cube, leaf.wrong, {})))
            trial.tolerance = min(trial.tolerance, 1.1 * leaf.wrong + 4)
        scores = {id(leaf.cube): (count, leaf.wrong) for count, leaf in found}
        near = by_simplicity(leaf.cube for _, leaf in found if leaf.wrong <= trial.tolerance)
        cubes = sorted(near, key=lambda cube: scores[id(cube)])[:_MOST_NEAR]
        leaves = [cube for cube in cubes if scores[id(cube)] == scores[id(cubes[0])]]
    return leaves


def _by_formula(rows: Evidence, fixed: Mapping[str, Any]) -> list[Cube]:
    return next(filter(None, (_fitting_root(rows, root) for root in attempts(rows, fixed))), [])


def _by_table(rows: Evidence, fixed: Mapping[str, Any], tables: Tables) -> list[Cube]:
    table = measurable_table(rows, fixed)
    if table is None or tables == "never":
        return []
    roots: list[Cube] = []
    for root in (with_measured(attempt, table) for attempt in attempts(rows, fixed)):
        if root not in roots and (cubes := fitting(rows, [root])):
            if tables == "any":
                return cubes
            repeated = repeated_rows(rows, simplest(cubes, fixed.get("bits")), table)
            return cubes if len(repeated) == len(rows) or (len(repeated) and not _by_formula(repeated, fixed)) else []
        roots.append(root)
    return []


def fit(rows: Evidence, fixed: Mapping[str, Any], *, or_nearest: bool = True, tables: Tables = "repeated") -> Fit:
    """Formulas first, then a measured table, and then the nearest. No cubes means that no design takes these inputs."""
    if cubes := _by_formula(rows, fixed) or _by_table(rows, fixed, tables):
        return Fit(cubes, True)
    # The nearest is sought at the likeliest input widths that can take the rows.
    for root in attempts(rows, fixed) if or_nearest else ():
        if cubes := _nearest(rows, [root]):
            return Fit(cubes, False)
    return Fit([], False)
