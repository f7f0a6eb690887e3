"""Which choices the rows leave open, and more rows that would settle them."""

import itertools
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from hwemu.identify.arithmetic import decoded, negative_zeros, top
from hwemu.identify.evidence import Evidence
from hwemu.identify.pool import pool
from hwemu.identify.search import Cube, Leaf, Trial, explore
from hwemu.identify.simplest import Point, by_simplicity, spread
from hwemu.identify.space import STAGES
from hwemu.logic.planes import Array

_ROWS, _ZETA_ROWS = 3000, 600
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


def _zeta_seen(rows: Evidence, bus: str, point: Point) -> bool:
    side, values = rows.sides[bus], rows.inputs[bus]
    if rows.spans[bus].patterns:
        values = decoded(values, point.values[side.bits], point.values[side.format])
    return bool(values.min() < -top(point.values[side.bits]) or negative_zeros(values).any())


def _pools(rows: Evidence, cubes: Sequence[Cube], point: Point) -> Iterator[tuple[dict[str, float], Evidence]]:
    """First inputs like those seen, then for each way in which ζ may stand on the other buses, inputs that have it."""
    sides = {bus: rows.sides[bus] for bus in rows.words}
    widths = {bus: point.values[side.bits] for bus, side in sides.items()}
    formats = {bus: point.values[side.format] for bus, side in sides.items()}
    seen = {bus: _zeta_seen(rows, bus, point) for bus in sides}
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
        for bus, format in new.items():
            values = decoded(asked.inputs[bus], widths[bus], format) if rows.spans[bus].patterns else asked.inputs[bus]
            asked = asked.take(((values < -top(widths[bus])) | negative_zeros(values)).any(axis=0))
        if len(asked):
            yield spare, asked


def _behaviour(leaf: Leaf) -> Array:
    """A number for each row, that differs where the outputs do."""
    outputs = np.vstack([leaf.outputs[bus] for bus in sorted(leaf.outputs)])
    whole = 2 * outputs.astype(np.int64) - np.signbit(outputs)
    return np.asarray(np.cumprod(np.full(len(whole), 0x5851F42D4C957F2D)) @ whole)


def _separating(behaviours: Array) -> list[int]:
    """For each two behaviours, the first row on which they differ."""
    rows, groups = set(), [behaviours]
    while groups:
        if len(group := groups.pop()) > 1:
            row = int((group != group[0]).any(axis=0).argmax())
            rows.add(row)
            groups += (group[group[:, row] == value] for value in np.unique(group[:, row]))
    return sorted(rows)


def _departures(cube: Cube, point: Point) -> dict[str, Sequence[Any]]:
    options = {name: values for name, values in spread(cube).items() if name != "scaling"}
    return {name: values for name, values in options.items() if point.values[name] not in values}


def doubts(rows: Evidence, cubes: Sequence[Cube], point: Point) -> Doubts:
    """`cubes` hold the designs that fit, and `point` is the one chosen."""
    stages, cubes, asked_before = STAGES[rows.unit], by_simplicity(cubes), set(rows.row_keys())
    others: dict[str, dict[Any, None]] = {}
    untried: dict[str, list[float]] = {}
    stimulus: list[Evidence] = []
    with_zeta: list[Evidence] = []
    for spare, asked in _pools(rows, cubes, point):
        trial = Trial(asked, rows)
        rivals: dict[bytes, dict[str, Sequence[Any]]] = {}
        chosen = {name: (value,) for name, value in point.values.items()}
        own = [] if spare else [_behaviour(leaf).tobytes() for leaf in explore(stages, trial, [chosen])]
        for leaf in explore(stages, trial, _interleaved(cubes, point)):
            key, departures = _behaviour(leaf).tobytes(), _departures(leaf.cube, point)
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
        if len(rivals) <= _MOST_RIVALS and (rows.unit != "quantizer" or len(rivals) == 1):
            behaviours = np.array([np.frombuffer(key, np.int64) for key in rivals])
            asked = asked.take(np.array(_separating(behaviours) or [0] * bool(spare), int))
        if fresh := [row for row, key in enumerate(asked.row_keys()) if key not in asked_before]:
            (with_zeta if spare else stimulus).append(asked.take(np.array(fresh)))
    choices = {name: _sorted(list(others[name])) for name in point.values if name in others}
    return Doubts(choices, untried, stimulus, with_zeta)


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
