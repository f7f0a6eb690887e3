"""Which choices the rows leave open, and more rows that would settle them."""

import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from hwemu.design import TABLES
from hwemu.identify.evidence import Evidence
from hwemu.identify.measured import unmeasured
from hwemu.identify.pool import pool, sweep
from hwemu.identify.search import Cube, Leaf, Trial, explore
from hwemu.identify.simplest import Point, by_simplicity, spread
from hwemu.identify.space import measurable_table
from hwemu.identify.stages.words import decoded, negative_zeros, top
from hwemu.logic.planes import Array

_ROWS = 3000
_ZETA_ROWS = 600
_MOST_RIVALS = 150
"""With more ways to behave than this, the whole pool is asked for."""


class Doubts(NamedTuple):
    choices: dict[str, list[Any]]
    """For each option, the other values that fit too and give other outputs on some inputs."""
    untried: dict[str, list[float]]
    """For each input bus on which no ζ was seen, the values that ζ could have."""
    stimulus: list[Evidence]
    """Rows that would settle the choices."""
    with_zeta: list[Evidence]
    """Rows that would try ζ."""
    unmeasured: dict[str, list[int]]
    """For a table that was measured, the entries that no row shows."""


def zeta_rows(rows: Evidence, point: Point, buses: Iterable[str] | None = None) -> Array:
    """Which rows have ζ on one of these buses, or on any input."""
    found = np.zeros(len(rows), bool)
    for bus in rows.words if buses is None else buses:
        bits = point.values[rows.sides[bus].bits]
        values = rows.inputs[bus]
        if rows.spans[bus].patterns:
            values = decoded(values, bits, point.values[rows.sides[bus].format])
        found |= ((values < -top(bits)) | negative_zeros(values)).any(axis=0)
    return found


def _input_words(rows: Evidence, point: Point) -> tuple[dict[str, int], dict[str, str]]:
    """The width and the format of each input bus."""
    widths = {bus: point.values[rows.sides[bus].bits] for bus in rows.words}
    formats = {bus: point.values[rows.sides[bus].format] for bus in rows.words}
    return widths, formats


def _pools(rows: Evidence, cubes: Sequence[Cube], point: Point) -> Iterator[tuple[dict[str, float], Evidence]]:
    """First inputs like those seen, then for each way in which ζ may stand on the other buses, inputs that have it."""
    sides = {bus: rows.sides[bus] for bus in rows.words}
    widths, formats = _input_words(rows, point)
    seen = {bus: bool(zeta_rows(rows, point, [bus]).any()) for bus in sides}
    allowing = [cube for cube in cubes if cube["zeta"] != ("reject",)]
    kinds: list[list[str | None]] = []
    for bus, side in sides.items():
        possible = {"twos" if format == "twos" else "ones" for cube in allowing for format in cube[side.format]}
        spellings = [formats[bus]] * bool(allowing) if rows.spans[bus].patterns else sorted(possible, reverse=True)
        kinds.append([None] if seen[bus] else [None, *spellings])
    for kind in itertools.product(*kinds):
        new = {bus: format for bus, format in zip(sides, kind) if format}
        zeta = {bus: seen[bus] or bus in new for bus in sides}
        spare = {bus: -top(widths[bus]) - 1.0 if format == "twos" else -0.0 for bus, format in new.items()}
        asked = pool(rows, widths, formats | new, zeta, _ZETA_ROWS * 2 if new else _ROWS)
        for bus in new:
            asked = asked.take(zeta_rows(asked, point, [bus]))
        if len(asked):
            yield spare, asked


def _behaviour(leaf: Leaf) -> Array:
    """A number for each row, that differs where the outputs do."""
    outputs = np.vstack([leaf.outputs[bus] for bus in sorted(leaf.outputs)])
    whole = 2 * outputs.astype(np.int64) - np.signbit(outputs)
    return np.asarray(np.cumprod(np.full(len(whole), 0x5851F42D4C957F2D)) @ whole)


def _separating(behaviours: Array) -> list[int]:
    """For each two behaviours, the first row on which they differ."""
    rows = set()
    groups = [behaviours]
    while groups:
        if len(group := groups.pop()) > 1:
            row = int((group != group[0]).any(axis=0).argmax())
            rows.add(row)
            groups += (group[group[:, row] == value] for value in np.unique(group[:, row]))
    return sorted(rows)


def _departures(cube: Cube, point: Point) -> dict[str, Sequence[Any]]:
    options = {name: values for name, values in spread(cube).items() if name != "scaling"}
    return {name: values for name, values in options.items() if point.values[name] not in values}


def doubts(rows: Evidence, cubes: Sequence[Cube], point: Point, fixed: Mapping[str, Any]) -> Doubts:
    """`cubes` hold the designs that fit, and `point` is the one chosen."""
    stages = rows.shape.stages
    cubes = by_simplicity(cubes)
    asked_before = set(rows.row_keys())
    others: dict[str, dict[Any, None]] = {}
    untried: dict[str, list[float]] = {}
    stimulus: list[Evidence] = []
    with_zeta: list[Evidence] = []
    for spare, asked in _pools(rows, cubes, point):
        trial = Trial(asked, rows)
        rivals: dict[bytes, dict[str, Sequence[Any]]] = {}
        own = [] if spare else [_behaviour(leaf).tobytes() for leaf in explore(stages, trial, [point.cube])]
        for leaf in explore(stages, trial, _interleaved(cubes, point)):
            key = _behaviour(leaf).tobytes()
            departures = _departures(leaf.cube, point)
            if key not in rivals or len(departures) < len(rivals[key]):
                rivals[key] = departures
            if len(rivals) > _MOST_RIVALS:
                break
        if not rivals:
            continue
        for departures in (departures for key, departures in rivals.items() if own and key not in own):
            for name, values in departures.items():
                others.setdefault(name, {}).update(dict.fromkeys(values))
        for bus, value in spare.items():
            untried[bus] = [*(old for old in untried.get(bus, []) if old != value), value]
        if len(rivals) <= _MOST_RIVALS and ("gain" not in point.values or len(rivals) == 1):
            behaviours = np.array([np.frombuffer(key, np.int64) for key in rivals])
            asked = asked.take(np.array(_separating(behaviours) or [0] * bool(spare), int))
        if fresh := [row for row, key in enumerate(asked.row_keys()) if key not in asked_before]:
            (with_zeta if spare else stimulus).append(asked.take(np.array(fresh)))
    choices = {name: _sorted(list(others[name])) for name in point.values if name in others and name not in TABLES}
    gaps = {}
    table = measurable_table(rows, fixed)
    if table and point.values[table]:
        entries, asked = unmeasured(rows, point, table, sweep(rows, *_input_words(rows, point)))
        if entries:
            gaps[table] = entries
            stimulus.append(asked)
    return Doubts(choices, untried, stimulus, with_zeta, gaps)


def _interleaved(cubes: Sequence[Cube], point: Point) -> list[Cube]:
    """Cubes that depart from the point in a new way come first, so that a search cut short has met each option."""
    met: dict[frozenset[str], int] = {}

    def turn(cube: Cube) -> tuple[int, int]:
        names = frozenset(_departures(cube, point))
        met[names] = met.get(names, 0) + 1
        return met[names], len(names)

    return sorted(cubes, key=turn)


def _sorted(values: list[Any]) -> list[Any]:
    return sorted(values, key=lambda value: value or 0) if not isinstance(values[0], str) else values
