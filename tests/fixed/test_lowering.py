"""Traced gates give what Python's own integers give, on every input."""

import functools
import itertools
import json
import operator
import random

import numpy as np
import pytest

from hwemu import Design, InputError
from hwemu.fixed import add, argmin, clip, lookup, maximum, minimum, others, parity, using, where, wrap
from hwemu.fixed.claims import doubts
from hwemu.fixed.lowering import Gates
from hwemu.fixed.number import Number
from hwemu.fixed.program import Program, Range
from hwemu.fixed.sharing import shared
from hwemu.fixed.value import Recorder
from hwemu.logic.planes import from_planes, to_planes
from hwemu.units.values import to_patterns, to_values
from hwemu.words import FORMATS, Encoding
from tests import reference

BINARY = [
    *(operator.add, operator.sub, operator.mul, operator.and_, operator.or_, operator.xor),
    *(operator.lt, operator.le, operator.gt, operator.ge, operator.eq, operator.ne),
    lambda x, y: x << (y & 3),
    lambda x, y: x >> abs(y),
    lambda x, y: x // (abs(y) + 1),
    lambda x, y: x % (abs(y) + 1),
    lambda x, y: minimum([x, y]),
    lambda x, y: maximum([x, y]),
    lambda x, y: where(x, -y, y),
    lambda x, y: where(x < 0, y, -y),
    lambda x, y: clip(x, -abs(y), abs(y)),
]


def random_function(seed, inputs):
    """A function of a list, which gives every value that it computes on the way."""

    def function(values):
        rng = random.Random(seed)
        pool = list(values)

        def some():
            return rng.choice(pool) if rng.random() < 0.85 else rng.randint(-9, 9)

        for _ in range(10):
            low, high = sorted(rng.randint(-12, 12) for _ in range(2))
            table = [rng.randint(-20, 20) for _ in range(rng.randint(1, 9))]
            x = some()
            y = some()
            z = some()
            choices = [
                *[functools.partial(rng.choice(BINARY), x, y)] * 8,
                functools.partial(rng.choice([abs, operator.neg, lambda v: ~(v + 0) - 2]), x),
                functools.partial(clip, x, low, high),
                functools.partial(clip, clip(x, -high - 13, high + 13), -abs(low), abs(low)),
                functools.partial(wrap, x, rng.randint(1, 5)),
                functools.partial(where, x, y, z),
                functools.partial(lookup, table, clip(x, 0, len(table) - 1)),
                functools.partial(lookup, [y, z, 3], x % 3),
                functools.partial(rng.choice([argmin, parity, minimum, sum]), [x, y, z]),
            ]
            result = rng.choice(choices)()
            pool.append(wrap(result, 14) if rng.random() < 0.9 else clip(result, -3000, 3000))
        return pool[inputs:]

    return function


def traced(function, ranges):
    recorder = Recorder()
    results = function([recorder.input(f"x{j}", limits) for j, limits in enumerate(ranges)])
    recorder.program.outputs = {f"y{j}": recorder.value(result).place for j, result in enumerate(results)}
    return recorder


def assert_gates_equal_python(function, ranges, format="twos"):
    recorder = traced(function, ranges)
    assert not list(doubts(recorder))
    program = shared(Program.from_data(json.loads(json.dumps(recorder.program.to_data()))))
    rows = np.array(list(itertools.product(*(range(low, high + 1) for low, high in ranges))))
    given = Encoding(6, format)
    wide = Encoding(16, format)

    def outside(operation, _):
        planes = to_planes(to_patterns(given, rows[:, int(operation.detail[0][1:])]), given.width)
        return Number.read(operation.range, planes, format)

    gates = Gates(program, outside)
    expected = np.array([function(row) for row in rows.tolist()])
    for j, place in enumerate(program.outputs.values()):
        assert gates[place].range.holds(Range(expected[:, j].min(), expected[:, j].max())), j
        patterns = from_planes(gates[place].written(wide), len(rows))
        assert (patterns == to_patterns(wide, expected[:, j])).all(), (j, to_values(wide, patterns))
    return program


def check_random_functions(seeds):
    for seed in seeds:
        rng = random.Random(-seed)
        ranges = [Range(*sorted(rng.randint(-9, 9) for _ in range(2))) for _ in range(2)]
        assert_gates_equal_python(random_function(seed, len(ranges)), ranges, rng.choice(FORMATS))


def test_random_functions():
    check_random_functions(range(150))


@pytest.mark.slow
def test_many_random_functions():
    check_random_functions(range(150, 4000))


@pytest.mark.parametrize(
    "fold",
    [minimum, maximum, parity, sum, lambda rest: minimum([2, *map(abs, rest)]), lambda rest: 3 + sum(rest)]
    + [functools.partial(functools.reduce, function) for function in (operator.and_, operator.or_, operator.xor)],
)
def test_folds_over_the_others_share_their_work(fold):
    def function(values):
        return [fold(rest) for rest in others(values)]

    assert_gates_equal_python(function, [Range(-2, 1), Range(0, 3), Range(-3, 0), Range(-1, 1), Range(1, 2)])
    program = shared(traced(function, [Range(-7, 7)] * 40).program)
    assert len(program.cone(program.outputs.values())) < 7 * 40


def test_folds_that_feed_one_another_are_not_taken_for_a_family():
    def function(values):
        a, b, c = values
        first = minimum([a, b, c])
        return [first, *(minimum(rest) for rest in others([a, b, c, first + 1]))]

    assert_gates_equal_python(function, [Range(-2, 2)] * 3)


@pytest.mark.parametrize("overflow", ["saturate", "full-range", "wrap"])
@pytest.mark.parametrize("format", FORMATS)
def test_add_is_the_designs_adder(format, overflow):
    pairs = list(itertools.product(range(-7, 8), repeat=2))
    with using(Design(bits=3, format=format, sum_overflow=overflow)):
        assert [add(x, y) for x, y in pairs] == [reference.limit(x + y, 4, format, overflow) for x, y in pairs]
        assert_gates_equal_python(lambda values: [add(*values)], [Range(-7, 7)] * 2)
    assert add(7, 7) == 14


def test_what_ranges_cannot_show_is_proved_or_refuted():
    def within(function):
        recorder = traced(lambda values: [lookup(range(8), function(*values))], [Range(-20, 20)])
        return [(doubt.inputs, doubt.value) for doubt in doubts(recorder)]

    assert within(lambda x: where(x > 7, 7, where(x < 0, 0, x))) == []
    assert within(lambda x: where(x > 8, 7, where(x < 0, 0, x))) == [({"x0": 8}, 8)]


def test_plain_integers_have_the_same_rules():
    assert (argmin([3, 1, 1]), parity([-1, 0, -2, -3]), parity([]), wrap(-9, 4), minimum(3, 2)) == (1, 1, 0, 7, 2)
    for mistake in (lambda: lookup([1, 2], -1), lambda: clip(0, 3, -3), lambda: clip(0.5, 0, 1), lambda: minimum([])):
        with pytest.raises(InputError):
            mistake()
