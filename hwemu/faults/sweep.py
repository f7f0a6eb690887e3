"""The points of a sweep, from text such as `pa=1e-6:1e-2:5`, `bits=4,6,8` or `format`."""

import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from hwemu.design import OPTIONS, choices
from hwemu.errors import InputError, check_choice, check_integer, shown, suggestion

MAX_POINTS = 200

_BESIDES_DESIGN: dict[str, type] = {"gate_rate": float, "upset_rate": float, "width": int, "degree": int}


def sweep_points(sweeps: Sequence[str]) -> list[dict[str, Any]]:
    """Every combination, with the last sweep fastest.

    >>> sweep_points(["pa=1e-4:1e-2:3"])
    [{'pa': 0.0001}, {'pa': 0.001}, {'pa': 0.01}]
    """
    axes: dict[str, Sequence[Any]] = {}
    for sweep in sweeps:
        given, _, text = sweep.partition("=")
        name = given.strip().lstrip("-").replace("-", "_")
        if name not in OPTIONS and name not in _BESIDES_DESIGN:
            raise InputError(f"cannot sweep {shown(given)}{suggestion(name, [*OPTIONS, *_BESIDES_DESIGN])}")
        if name in axes:
            raise InputError(f"{name} is swept twice")
        axes[name] = option_values(name, text.strip())
    if (count := math.prod(map(len, axes.values()))) > MAX_POINTS:
        raise InputError(f"the sweep has {count} points, and the most is {MAX_POINTS}")
    return [dict(zip(axes, values)) for values in itertools.product(*axes.values())]


def option_values(name: str, text: str) -> Sequence[Any]:
    """The values that the text after `name=` stands for."""
    kind = _BESIDES_DESIGN.get(name) or OPTIONS[name].type
    words = ("false", "true") if kind is bool else choices(name) if name in OPTIONS else ()
    if words:
        chosen = words if text in ("", "all") else [check_choice(name, word.strip(), words) for word in text.split(",")]
        return [word == "true" for word in chosen] if kind is bool else chosen
    number = float if kind in (float, float | None) else int
    try:
        if ":" not in text:
            return [number(item) for item in text.split(",")]
        low, high, *rest = text.split(":")
        first = number(low)
        last = number(high)
        count = int(":".join(rest)) if rest else None
        if number is int and first <= last < 10**6 and (count is None or count > 0):
            return range(int(first), int(last) + 1, count or 1)
        decades = math.log10(last) - math.log10(first)
        if number is float and math.isfinite(decades):
            count = min(round(abs(decades)) + 1, MAX_POINTS) if count is None else count
            count = check_integer("count", count, 1, MAX_POINTS)
            return [float(f"{value:.6g}") for value in np.geomspace(first, last, count)]
    except ValueError:
        pass
    form = f"A:B:N for N points, up to {MAX_POINTS}, on a log scale" if number is float else "A:B or A:B:STEP"
    raise InputError(f"a sweep of {name} takes a list A,B,C, or {form}; not {shown(text)}")
