"""A check node's factor and offset. There are too many to try one by one, so they are sifted all at once."""

import functools
import itertools
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from hwemu.identify.stages import rules
from hwemu.logic.planes import Array

FORMS = ("floor", "subtract-shifts", "add-shifts", "ceiling", "nearest")
Form = tuple[float, str, str]
"""A factor, its form, and what it acts on."""
_SMALL_OFFSETS = 32
_MOST = 400
_MOST_NEAR = 5
_LONGEST_PERIOD = 1 << 16
_TELLING = 3
"""So many minima with one output show a ceiling, and not a product that wraps."""


def factors(steps: int) -> tuple[float, ...]:
    """The multiples of 1/`steps` and of 1/100, the simplest first. Hardware shifts and adds, and seldom divides."""
    every = {Fraction(k, n) for n in (steps, 100) for k in range(1, n + 1)}
    return tuple(map(float, sorted(every, key=lambda f: (f.denominator.bit_count() > 1, f.denominator, -f))))


class Scaling(NamedTuple):
    """Five of a design's options."""

    factor: float
    factor_form: str
    factor_on: str
    offset: int
    offset_at: str


UNSCALED = Scaling(1.0, "floor", "magnitude", 0, "after")


class _Factors(NamedTuple):
    """Some factors, each with its form, as columns."""

    numerator: Array
    denominator: Array
    start: Array
    """Where the factor's period begins in `periods`."""
    periods: Array
    """For each form, the scaled magnitudes of +0, −0, 1, −1 … short of its denominator.

    For a factor p/q, each further q of the minimum adds p to the result.
    """

    def take(self, rows: Array) -> "_Factors":
        return _Factors(self.numerator[rows], self.denominator[rows], self.start[rows], self.periods)

    def times(self, sizes: Array, minus: Array) -> Array:
        """The scaled magnitudes. One that has crossed zero is negative."""
        turns, rest = np.divmod(sizes.astype(np.int64), self.denominator)
        return np.asarray(turns * self.numerator + self.periods[self.start + 2 * rest + minus])


@functools.lru_cache(maxsize=1024)
def _described(forms: tuple[Form, ...]) -> _Factors:
    """Of a period that is too long, only the start is kept."""
    ratios = [_ratio(factor) for factor, _, _ in forms]
    cut = [(p, q) if q <= _LONGEST_PERIOD else (p * _LONGEST_PERIOD // q + 1, _LONGEST_PERIOD) for p, q in ratios]
    numerators, lengths = np.array(cut).T[:, :, None]
    periods = np.concatenate([rules.first_scaled(*form, length) for form, (_, length) in zip(forms, cut)])
    periods[1::2] *= -1
    return _Factors(numerators, lengths, 2 * (lengths.cumsum(axis=0) - lengths), periods + 0.0)


@functools.cache
def _ratio(factor: float) -> tuple[int, int]:
    return Fraction(repr(factor)).as_integer_ratio()


def _is_tabulated(factor: float, largest: float) -> bool:
    """Only a factor that the user has given can be too fine for that, and then only in wide words."""
    return _ratio(factor)[1] <= _LONGEST_PERIOD or largest < _LONGEST_PERIOD


def _less(sizes: Array, offset: Array | int) -> Array:
    return np.asarray(np.copysign(np.maximum(np.abs(sizes) - offset, 0), sizes))


def scaled(scaling: Scaling, sizes: Array, minus: Array) -> Array:
    """Magnitudes after the factor, and after the offset if that follows the minimum."""
    if scaling.factor != 1 and not _is_tabulated(scaling.factor, sizes.max(initial=0)):
        turn = np.where(minus, -1.0, 1.0)
        sizes = rules.scaled(*scaling[:3], sizes * turn) * turn + 0.0
    elif scaling.factor != 1:
        sizes = _described((scaling[:3],)).times(sizes, minus).reshape(sizes.shape)
    return _less(sizes, scaling.offset) if scaling.offset and scaling.offset_at == "after" else sizes


class Cells(NamedTuple):
    """Outputs of a log, by ascending minimum."""

    minimum: Array
    minus: Array
    size: Array
    """The output's magnitude."""
    own: Array
    """Where an offset at least this large would make a tie that changes the output. Otherwise infinite."""


def sift(
    cells: Cells, options: Mapping[str, Sequence[Any]], largest: int, largest_beta: int, *, exact: bool, apart: bool
) -> list[Scaling]:
    """The scalings that could give these outputs, the simplest first; or if not `exact`, those that come nearest.

    A clamp may explain the outputs of the largest minimum, and an overflow any magnitude above `largest_beta`.
    Of scalings that agree on all magnitudes up to `largest`, one is kept. With `apart`, an offset before the minimum
    stays distinct.
    """
    if not _is_tabulated(options["factor"][0], largest):
        return _every_scaling(options, largest)
    forms = _forms(options["factor"], options["factor_form"], options["factor_on"], largest)
    described = _described(forms)
    form, offset, before = _grid(described, cells, options, largest)
    level = np.zeros(len(cells.size), bool)
    for side in (cells.minus, ~cells.minus):
        level |= side & np.isin(cells.size, cells.size[side][-1:]) & cells.size.any()

    def sizes(minimum: Array, minus: Array) -> Array:
        early, late = (np.where(where, offset, 0)[:, None] for where in (before, ~before))
        return _less(_looked_up(described, form, np.maximum(minimum - early, 0), minus), late)

    # The cells that no clamp can excuse come first, spread over their range, since they strike out the most.
    order = np.lexsort((np.arange(len(level)) * 0.618034 % 1, cells.size == 0, level))
    wrong = np.zeros(len(form), int)
    done = 0
    while done < len(order) and len(form):
        some = order[done : done + max((1 << 17) // len(form), 2 if exact else 6)]
        found = np.abs(sizes(cells.minimum[some], cells.minus[some]))
        size = cells.size[some]
        excused = (found > largest_beta) | (level[some] & ((found > size - 3) | apart))
        wrong += ((found != size) & ~excused & ~(before[:, None] & (cells.own[some] <= offset[:, None]))).sum(axis=1)
        done += len(some)
        kept = (
            np.flatnonzero(wrong == 0) if exact else np.sort(np.argsort(wrong, kind="stable")[: len(form) // 4 + 2000])
        )
        form = form[kept]
        offset = offset[kept]
        before = before[kept]
        wrong = wrong[kept]
    kept = np.argsort(wrong, kind="stable")[: 10 * _MOST if exact else _MOST]
    form = form[kept]
    offset = offset[kept]
    before = before[kept]
    tables = sizes(*_every_minimum(largest)) if len(form) else form
    if exact and not apart and len(form) and len(level):
        some = np.arange(len(level))[:: len(level) // 256 + 1]
        above = sizes(cells.minimum[some], cells.minus[some]) > cells.size.max()
        tables = _under_ceiling(tables, cells.size.max(), above, level[some], cells.minus[some])
    found_once: dict[tuple[bytes, int], Scaling] = {}
    for table, f, amount, early in zip(tables, form.tolist(), offset.tolist(), before.tolist()):
        scaling = Scaling(*forms[int(f)], amount, "before" if early else "after")
        found_once.setdefault((table.tobytes(), amount * (early and apart)), scaling)
    return list(found_once.values())[: _MOST if exact else _MOST_NEAR]


def _every_scaling(options: Mapping[str, Sequence[Any]], largest: int) -> list[Scaling]:
    """Those with a small offset, unsifted. No shifts add up to a factor that is so fine."""
    every = {"offset": range(min(largest, _SMALL_OFFSETS) + 1), **options}
    scalings = map(Scaling._make, itertools.product(*(every[name] for name in Scaling._fields)))
    possible = (scaling for scaling in scalings if not scaling.factor_form.endswith("shifts"))
    return sorted(possible, key=lambda scaling: scaling.offset_at == "before")


def _under_ceiling(tables: Array, ceiling: float, above: Array, level: Array, minus: Array) -> Array:
    """Where the outputs level off below a scaling's products, all products above that ceiling are alike."""
    flat = np.asarray(~(above & ~level).any(axis=1))
    for side in (minus, ~minus):
        flat &= (above & side).sum(axis=1) >= _TELLING
    return np.where(flat[:, None], np.minimum(tables, ceiling + 1), tables)


def _every_minimum(largest: int) -> tuple[Array, Array]:
    """Magnitudes and signs: all of them up to 8 bits, and beyond that a spread."""
    every = np.unique(np.concatenate([np.arange(min(largest, 129)), np.linspace(0, largest, 62).round()]))
    return np.tile(every, 2), np.arange(2 * len(every)) >= len(every)


def _looked_up(described: _Factors, form: Array, minima: Array, minus: Array) -> Array:
    """The products of a row of minima for each form. Small minima recur, so those are tabulated."""
    size = int(minima.max()) + 1
    if 2 * size * len(described.start) > 4 * minima.size:
        return described.take(form).times(minima, minus)
    table = described.times(np.arange(2 * size) // 2, np.arange(2 * size) % 2 == 1)
    return np.asarray(table[form[:, None], 2 * minima.astype(np.intp) + minus])


@functools.cache
def _forms(factors: Sequence[float], forms: Sequence[str], ons: Sequence[str], largest: int) -> tuple[Form, ...]:
    """The first of each kind that scales the magnitudes up to `largest` alike."""
    every = tuple(
        (factor, form, on)
        for factor in factors
        for on in ons
        for form in forms
        if not form.endswith("shifts") or (factor * (1 << 16)).is_integer()
    )
    first: dict[bytes, Form] = {}
    for form, table in zip(every, _described(every).times(*_every_minimum(largest)) if every else ()):
        first.setdefault(table.tobytes(), form)
    return tuple(first.values())


def _grid(described: _Factors, cells: Cells, options: Mapping[str, Sequence[Any]], largest: int) -> list[Array]:
    """The index of a form, an offset and whether that is before the minimum, of each candidate, simplest first."""
    count = len(described.start)
    offsets = np.tile(options.get("offset") or np.arange(min(largest, _SMALL_OFFSETS) + 1), (count, 1))
    if "offset" not in options and largest > _SMALL_OFFSETS:
        for i in np.flatnonzero(cells.size)[:1]:  # a larger offset follows from the first output that is not zero
            after = np.abs(described.times(cells.minimum[i : i + 1], cells.minus[i : i + 1])) - cells.size[i]
            ahead = cells.minimum[i] - (cells.size[i] * described.denominator // described.numerator).astype(float)
            larger = np.hstack([after, ahead + np.arange(-6, 5)]).astype(np.int64)
            offsets = np.hstack([offsets, np.where(larger > _SMALL_OFFSETS, larger, -1)])
    places = [place == "before" for place in options["offset_at"]]
    form, offset, before = np.broadcast_arrays(np.arange(count)[:, None, None], offsets[:, :, None], np.array(places))
    valid = (offset > 0) | ((offset == 0) & (before == places[0]))
    form = form[valid]
    offset = offset[valid]
    before = before[valid]
    # The forms of a factor that is given are all simpler than an offset before the minimum.
    form_cost = (form > 0) + np.log2(form + 1).astype(int) / 6 if len(options["factor"]) > 1 else 0
    order = np.lexsort((offset, before, (offset > 0) + form_cost))
    return [form[order], offset[order], before[order]]
