import itertools

import numpy as np
import pytest

from hwemu.logic import arithmetic
from hwemu.logic.bits import ONE, ZERO, constant, mux, scalar_bus, scalar_pattern
from hwemu.logic.planes import from_planes, to_planes
from hwemu.logic.routing import Lookup, crossbar


@pytest.mark.parametrize(
    ("circuit", "formula"),
    [
        (arithmetic.ripple_add, lambda x, y: x + y),
        (lambda x, y: arithmetic.ripple_add(x, y, ONE), lambda x, y: x + y + 1),
        (lambda x, y: arithmetic.add(x, y, 3), lambda x, y: (x + y) % 8),
        (lambda x, y: arithmetic.subtract(x, y, 6), lambda x, y: (x - y) % 64),
        (lambda x, y: arithmetic.multiply(x, 11, y, 8), lambda x, y: 11 * x + y),
        (lambda x, y: arithmetic.negate_if(y[0], x), lambda x, y: (-x if y % 2 else x) % 16),
        (lambda x, y: arithmetic.divide(x, [ONE, *y])[0], lambda x, y: x // (2 * y + 1)),
        (lambda x, y: arithmetic.divide(x, [*y[:2], ONE])[1], lambda x, y: x % (y % 4 + 4)),
        (lambda x, y: [arithmetic.less_than(x, y)], lambda x, y: x < y),
        (lambda x, y: [arithmetic.equal(x, y)], lambda x, y: x == y),
    ],
)
def test_a_circuit_equals_its_formula_on_variables_and_on_constants(circuit, formula):
    for x, y, make_x, make_y in itertools.product(range(16), range(16), *[(scalar_bus, constant)] * 2):
        assert scalar_pattern(circuit(make_x(x, 4), make_y(y, 4))) == formula(x, y)


def test_a_multiplexer_folds_any_mix_of_constants():
    for bits in itertools.product([ZERO, ONE, 0, -1], repeat=3):
        pick, x, y = (scalar_pattern([bit]) for bit in bits)
        assert scalar_pattern([mux(*bits)]) == (x if pick else y)


@pytest.mark.parametrize("count", [0, 1, 63, 64, 65, 513])
@pytest.mark.parametrize("width", [1, 8, 9, 32, 33, 64])
def test_a_plane_holds_one_bit_of_every_vector(count, width):
    patterns = np.random.default_rng(0).integers(0, 2**width, count, np.uint64)
    planes = to_planes(patterns, width)
    assert [int(planes[-1][i // 64]) >> i % 64 & 1 for i in range(count)] == (patterns >> width - 1).tolist()
    np.testing.assert_array_equal(from_planes(planes, count), patterns)


@pytest.mark.parametrize("count", [2, 3, 5, 8])
def test_a_crossbar_takes_the_indexed_options(count):
    rng = np.random.default_rng(count)
    options = rng.integers(0, 16, (count, 100))
    indices = rng.integers(0, count, (count, 100))
    buses = crossbar([to_planes(i, (count - 1).bit_length()) for i in indices], [to_planes(o, 4) for o in options])
    np.testing.assert_array_equal([from_planes(bus, 100) for bus in buses], np.take_along_axis(options, indices, 0))


def test_a_lookup_returns_its_table():
    table = np.random.default_rng(0).integers(0, 32, 128).tolist()
    assert from_planes(Lookup.of(table, 5)(to_planes(np.arange(128), 7)), 128).tolist() == table
