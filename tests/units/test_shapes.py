"""The layer, the two minima, the subtractor, the decision and the tables, against plain integers."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hwemu import Design
from hwemu.units import Minima, Subtractor
from hwemu.vectors.stimulus import batch_of, corner_rows
from tests import reference
from tests.designs import dense_batch, with_every_port
from tests.shapes import shaped_units


@pytest.mark.parametrize("name", ["layer", "minima", "subtractor", "vn", "cn"])
@given(st.data())
def test_the_gates_equal_integer_arithmetic(name, data):
    unit = data.draw(shaped_units([name]))
    unit = with_every_port(unit) if data.draw(st.booleans()) else unit
    reference.check_batch(unit, dense_batch(unit, 48, data.draw(st.integers(0, 99))))


@settings(max_examples=settings().max_examples // 2)
@given(shaped_units(degrees=st.integers(1, 3)))
def test_corner_cases_are_legal_inputs_and_equal_integer_arithmetic(unit):
    reference.check_batch(unit, batch_of(unit, list(corner_rows(unit))))


def test_a_tie_gives_the_first_index_and_the_last():
    result = Minima(degree=4, last_index=True, one_hot=True)(alpha=[5, -2, 2, 6])
    assert (result.min1, result.min2, result.index, result.last_index, result.one_hot) == (2, 2, 1, 2, [0, 1, 0, 0])


@pytest.mark.parametrize(
    ("options", "width", "magnitude"),
    [
        ({}, 4, 8),
        ({"most_negative": "clamp"}, 3, 7),
        ({"most_negative": "wrap"}, 3, 0),
        ({"beta_overflow": "saturate"}, 3, 7),
        ({"beta_overflow": "saturate", "factor": 0.75}, 3, 6),
        ({"beta_bits": 6}, 5, 8),
    ],
)
def test_a_minimum_is_as_wide_as_the_largest_magnitude_of_a_beta(options, width, magnitude):
    unit = Minima(Design(zeta="keep", **options), degree=2)
    assert (unit.outputs["min1"].width, unit(alpha=[-8, -8]).min1) == (width, magnitude)


def test_the_two_minima_are_not_a_bus_of_edges():
    assert [port.bus for port in Minima().outputs.values()] == ["min1", "min2", "index", "parity"]


@pytest.mark.parametrize(("negation", "difference"), [("saturate", 10), ("exact", 11), ("wrap", -16)])
def test_the_most_negative_value_is_subtracted_as_the_design_says(negation, difference):
    assert Subtractor(Design(zeta="keep", negation=negation))(x=-5, y=-16).difference == difference
