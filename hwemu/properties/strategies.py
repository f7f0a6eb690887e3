"""Hypothesis strategies for designs, units, words, faults, orders and inputs.

They favour corner cases: zero, ±1, the extremes, ζ where it is allowed, ties, and a few faults at a time. They shrink
toward small positive values, no faults and port order.

>>> from hypothesis import find
>>> from hwemu import Adder
>>> find(inputs(Adder()), lambda case: Adder()(**case).sum < 0)
{'x': 0, 'y': -1}
"""

import functools
from collections.abc import Iterable
from typing import Any

from hypothesis import strategies as st

from hwemu.design import Design
from hwemu.errors import InputError, check_choice, check_integer, shown
from hwemu.properties.design_strategies import designs, injection_tables
from hwemu.units import UNITS, Unit, has_degree, make_unit
from hwemu.units.corners import special_values
from hwemu.units.ports import Port, word_port
from hwemu.units.unit import MAX_DEGREE
from hwemu.words import Encoding, Format, Word, Zeta

__all__ = ["designs", "distributions", "faults", "injection_tables", "inputs", "orders", "units", "values", "words"]

_FEW = 8  # of a unit's many faults or orders, the most that are set at once


def units(
    name: str, design: Design | st.SearchStrategy[Design] | None = None, *, max_degree: int = 8
) -> st.SearchStrategy[Unit]:
    """Units of this name, of a design or of drawn designs. A node has a degree from 1 to `max_degree`."""
    check_choice("the unit", name, list(UNITS))
    check_integer("max_degree", max_degree, 1, MAX_DEGREE)
    drawn = st.just(design) if isinstance(design, Design) else designs() if design is None else design
    degrees = st.integers(1, max_degree) if has_degree(name) else st.none()
    return st.builds(make_unit, st.just(name), drawn, degree=degrees)


def words(width: int = 4, format: Format = "twos", *, zeta: Zeta = "reject") -> st.SearchStrategy[Word]:
    """`Word`s of one width and format. ζ is among them under `zeta="keep"`."""
    Word(0, width, format, zeta=zeta)
    port = word_port("word", Encoding(width, format), zeta == "keep")
    return values(port).map(lambda value: Word(value, width, format, zeta=zeta))


def orders(operands: int) -> st.SearchStrategy[list[int]]:
    """The orders in which a fold can take its operands, as an `order_f` port takes them."""
    indices = list(range(check_integer("operands", operands, 1)))
    return st.builds(lambda order, flip: order[::-1] if flip else order, st.permutations(indices), st.booleans())


@functools.lru_cache(maxsize=256)  # Hypothesis validates a strategy anew each time that it is built
def values(port: Port) -> st.SearchStrategy[Any]:
    """The legal values of one of a unit's ports, such as `unit.inputs["gamma"]`. A negative zero is `-0.0`."""
    if port.kind == "order":
        return orders(len(port.values))
    if not isinstance(port.values, range) or port.size <= 2:
        return st.sampled_from(sorted(port.values, key=_plainness))
    special = sorted(special_values(port), key=_plainness)
    return st.integers(port.values[0], port.values[-1]) | st.sampled_from(special)


def faults(unit: Unit) -> st.SearchStrategy[dict[str, Any]]:
    """A value for each of the unit's noise ports. A few errors and flips strike, however low the design's rates are."""
    return _faults(_checked(unit))


@st.composite
def _faults(draw: st.DrawFn, unit: Unit) -> dict[str, Any]:
    def some(*kinds: str) -> list[Port]:
        ports = [port for port in unit.inputs.values() if port.kind in kinds]
        chosen = st.lists(st.integers(0, max(len(ports) - 1, 0)), max_size=_FEW if ports else 0)
        return [ports[index] for index in draw(chosen)]

    noise = {n: list(p.values) if p.kind == "order" else 0 for n, p in unit.inputs.items() if p.kind != "data"}
    for port in some("error", "flip"):
        noise[port.name] = draw(values(port)) or next(v for v in (1, port.values[-1]) if v in port.values)
        if port.kind == "error" and (coin := port.name.replace("error", "coin")) in noise:
            noise[coin] = draw(st.integers(0, 1))
    for port in [*some("order"), *(port for port in unit.inputs.values() if port.bus == "zero_coin")]:
        noise[port.name] = draw(values(port))
    return noise


def inputs(unit: Unit, *, noise: bool = True) -> st.SearchStrategy[dict[str, Any]]:
    """Draw one vector for a unit.

    Args:
        unit: The unit.
        noise: Whether to draw the noise ports too. Without them, call `unit(**case, seed=S)`.

    Returns:
        A Hypothesis strategy of values by port, for `unit(**case)`.

    ```python
    @given(inputs(Adder()))
    def test_the_sum_is_in_range(case):
        assert abs(Adder()(**case).sum) <= 15
    ```
    """
    data = _data(_checked(unit))
    return st.builds(dict.__or__, data, _faults(unit)) if noise else data


@st.composite
def _data(draw: st.DrawFn, unit: Unit) -> dict[str, Any]:
    case = {name: draw(values(port)) for name, port in unit.inputs.items() if port.kind == "data"}
    signed = [unit.inputs[name] for name in case if unit.inputs[name].encoding.signed]
    if len(signed) > 2:
        # Left to themselves, many inputs seldom tie and seldom have a large minimum.
        floor = draw(st.just(0) | st.integers(0, min(port.encoding.largest for port in signed)))
        case |= {p.name: -floor if case[p.name] < 0 else floor for p in signed if abs(case[p.name]) < floor}
    return case


@functools.lru_cache(maxsize=256)
def distributions(port: Port) -> st.SearchStrategy[dict[int, float]]:
    """Probabilities by value for a data port, ζ left out. Most have few values, and they shrink to a certain 0."""
    plain = word_port(port.name, port.encoding, allow_zeta=False) if port.encoding.signed else port
    odds = st.sampled_from([1, 2, 3, 10, 1000])
    few = st.lists(st.tuples(values(plain), odds), min_size=1, max_size=3)
    if plain.size > 32:
        return few.map(_normalized)
    every = st.lists(odds, min_size=plain.size, max_size=plain.size).map(lambda drawn: list(zip(plain.values, drawn)))
    return st.integers(0, 5).flatmap(lambda kind: every if kind == 5 else few).map(_normalized)


def _normalized(odds: Iterable[tuple[int, int]]) -> dict[int, float]:
    merged = dict(odds)
    return {value: merged[value] / sum(merged.values()) for value in sorted(merged)}


def _plainness(value: float) -> tuple[float, bool]:
    return abs(value), value < 0 or isinstance(value, float)


def _checked(unit: Unit) -> Unit:
    if not isinstance(unit, Unit):
        raise InputError(f"expected a unit, such as CheckNode(design), not {shown(unit)}")
    return unit
