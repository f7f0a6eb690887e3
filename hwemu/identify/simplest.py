"""The simplest design of a cube: the one that departs from the paper's in the fewest options."""

import functools
import itertools
import math
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from hwemu.design import OPTIONS, Design
from hwemu.errors import InputError
from hwemu.identify.search import Cube
from hwemu.identify.stages.gains import USUAL_FRACTION_BITS
from hwemu.units import Unit, make_unit

_SIDES = [f"{side}_{kind}" for side in ("channel", "alpha", "beta") for kind in ("bits", "format")]
_WEIGHTS = {
    "limit_at": 0.9,
    "difference": 1.05,
    "clamp": 1.1,
    "second_minimum": 0.1,
    "factor_form": 0.3,
    "factor_on": 0.4,
}
"""Ties go to the explanation that designers choose more often."""
_DIVIDER = 1.25


class Point(NamedTuple):
    cost: float
    values: dict[str, Any]
    """One for each option of the cube, and for `bits`."""

    @property
    def cube(self) -> Cube:
        return {name: (value,) for name, value in self.values.items()}


def spread(cube: Cube) -> Cube:
    """A cube with its scaling under the names of the design's options."""
    if "scaling" not in cube:
        return cube
    return {**cube, **{name: (value,) for name, value in cube["scaling"][0]._asdict().items()}}


def _cost(name: str, value: Any) -> float:
    return _WEIGHTS.get(name, 1) + (_factor_cost(value) if name == "factor" else 0)


def _factor_cost(factor: float) -> float:
    """Any factor that a few shifts can build costs less than one that needs a divider."""
    denominator = Fraction(repr(factor)).denominator
    return math.log2(denominator) / 4 + _DIVIDER * (denominator.bit_count() > 1)


def _gain_cost(gain: float) -> float:
    return math.log2(gain.as_integer_ratio()[1]) / 4


def _plain_cost(cube: Cube) -> float:
    """Of the options whose defaults do not depend on others. No design of the cube costs less."""
    plain = (name for name in cube if name in OPTIONS and not OPTIONS[name].metadata["derived"])
    cost = sum(_cost(name, cube[name][0]) for name in plain if OPTIONS[name].default not in cube[name])
    return cost + (_gain_cost(cube["gain"][0]) if "gain" in cube else 0)


def by_simplicity(cubes: Iterable[Cube]) -> list[Cube]:
    return sorted(cubes, key=lambda cube: _plain_cost(spread(cube)))


@functools.lru_cache(maxsize=4096)
def _defaults(options: tuple[tuple[str, Any], ...]) -> Design:
    return Design(**dict(options))


def _cheapest(cube: Cube, bits: int | None) -> Point:
    widths = sorted({width for name in _SIDES[::2] for width in cube.get(name, ())})
    every_bits = [bits] if bits else widths or [max(cube["posterior_bits"][0] - 1, 2)]
    points = []
    for width, format, zeta in itertools.product(every_bits, cube["format"], cube["zeta"]):
        values: dict[str, Any] = {"bits": width, "format": format, "zeta": zeta}
        cost = (format != cube["format"][0]) + {"keep": 0.95, "normalize": 1}.get(zeta, 0) * ("reject" in cube["zeta"])
        for name in (name for name in _SIDES if name in cube):
            usual = width if name.endswith("bits") else format
            values[name] = usual if usual in cube[name] else cube[name][0]
            cost += values[name] != usual
        defaults = _defaults(tuple(values.items()))
        for name in (name for name in cube if name not in values):
            if name in OPTIONS and getattr(defaults, name) in cube[name]:
                values[name] = getattr(defaults, name)
            else:
                values[name] = cube[name][0]
                cost += name in OPTIONS and OPTIONS[name].metadata["derived"] != ""
        # Among equals, a zeta that is kept and an input's own width are the likelier.
        own = cube.get("beta_bits" if "limit_at" in cube else "alpha_bits", (width,))[0]
        points.append(Point(cost + (zeta == "normalize") / 100 + (width != own) / 1000, values))
    best = min(points, key=lambda point: point.cost)
    return Point(best.cost + _plain_cost(cube), best.values)


def simplest(cubes: Iterable[Cube], bits: int | None) -> Point:
    best = Point(math.inf, {})
    for cube in map(spread, by_simplicity(cubes)):
        if _plain_cost(cube) >= best.cost:
            break
        best = min(best, _cheapest(cube, bits), key=lambda point: point.cost)
    return best


def unit_at(like: Unit, point: Point, fixed: Mapping[str, Any], coins: bool) -> Unit:
    """The unit that a point stands for, with the edges and outputs of another. Without `coins`, it needs none."""
    options = {key: value for key, value in {**point.values, **fixed}.items() if key in OPTIONS}
    parameters: dict[str, Any] = {name: value for name, value in like.parameters.items() if name != "width"}
    if "gain" in point.values:
        gain = point.values["gain"]
        places = fixed.get("fraction_bits")
        if places is None and "scale" in fixed:
            places = round(math.log2(fixed["scale"] / gain))
        elif places is None:
            places = max(gain.as_integer_ratio()[1].bit_length() - 5, USUAL_FRACTION_BITS)
        parameters = {"width": point.values["width"], "fraction_bits": places, "scale": gain * 2**places}
    if "x" in like.inputs and options["bits"] > options["posterior_bits"]:
        raise InputError(f"the {like.name} has {options['posterior_bits']} bits, so bits cannot be {options['bits']}")
    unit = make_unit(like.name, Design(**options), **parameters)
    if (
        not coins
        and "zero_sign" not in fixed
        and any(port.bus.startswith("zero_coin") for port in unit.inputs.values())
    ):
        return make_unit(like.name, unit.design.replace(zero_sign="positive"), **parameters)
    return unit
