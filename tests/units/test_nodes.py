import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hwemu import CheckNode, Design, VariableNode, make_unit
from hwemu.design import choices
from hwemu.units.nesting import fold
from hwemu.vectors.stimulus import batch_of, corner_rows
from hwemu.words import FORMATS
from tests import reference
from tests.designs import dense_batch, units, with_every_port

NOISY = {"pa": 0.01, "pc": 0.01, "px": 0.01, "pscu": 0.1, "self_correct": True}


@pytest.mark.parametrize("name", ["cn", "vn"])
@pytest.mark.parametrize("conventions", [False, True])
@given(st.data())
def test_nodes_equal_integer_arithmetic(name, conventions, data):
    unit = data.draw(units(names=[name], conventions=conventions))
    unit = with_every_port(unit) if data.draw(st.booleans()) else unit
    reference.check_batch(unit, dense_batch(unit, 64, data.draw(st.integers(0, 99))))


@settings(max_examples=settings().max_examples // 2)
@given(units(degrees=st.integers(1, 4)))
def test_corner_cases_are_legal_inputs_and_equal_integer_arithmetic(unit):
    reference.check_batch(unit, batch_of(unit, list(corner_rows(unit))))


@pytest.mark.parametrize(
    ("name", "degree", "options"),
    [
        ("cn", 128, {"cn": "min1min2", **NOISY}),
        ("cn", 33, {"nesting": "random", **NOISY}),
        ("vn", 128, {"vn": "subtract", "nesting": "random", **NOISY}),
        ("vn", 17, {"nesting": "tree", **NOISY}),
        ("vn", 128, {"bits": 32, "vn": "subtract", "limit_at": "end", "subtract_from": "wide"}),
        pytest.param("cn", 128, {"nesting": "tree"}, marks=pytest.mark.slow),
        pytest.param("vn", 128, NOISY, marks=pytest.mark.slow),
    ],
)
def test_large_nodes_equal_integer_arithmetic(name, degree, options):
    unit = make_unit(name, Design(**options), degree=degree)
    reference.check_batch(unit, dense_batch(unit, 12))


@pytest.mark.parametrize("form", choices("factor_form"))
@pytest.mark.parametrize("on", choices("factor_on"))
def test_scaling_is_exact_for_every_value(form, on):
    factors = [k / 16 for k in (1, 5, 8, 11, 12, 13, 15)] + (
        [] if form.endswith("shifts") else [0.7, 0.9, 0.35, 1 / 3, 1e-9]
    )
    for factor in factors:
        unit = CheckNode(Design(bits=7, zeta="keep", factor=factor, factor_form=form, factor_on=on), degree=2)
        reference.check_batch(unit, {"alpha0": np.arange(128), "alpha1": np.ones(128, int)})


@pytest.mark.parametrize(
    ("nesting", "shape"), [("chain", "((((ab)c)d)e)"), ("tree", "(((ab)(cd))e)"), ("queue", "((cd)(e(ab)))")]
)
def test_each_nesting_has_its_shape(nesting, shape):
    assert fold("abcde", nesting, lambda _, x, y: f"({x}{y})") == shape


def test_field_i_of_an_order_is_the_operand_taken_i_th():
    node = VariableNode(Design(posterior_bits=4, nesting="random"), degree=2)
    assert node(gamma=7, beta=[7, -7], order_p=[0, 1, 2]).posterior == 0
    assert node(gamma=7, beta=[7, -7], order_p=[1, 2, 0]).posterior == 7
    assert node(gamma=7, beta=[7, -7], order_p=0b00_10_01).posterior == 7


@pytest.mark.parametrize("kind", choices("cn"))
def test_a_check_node_gives_the_textbook_result(kind):
    alpha = np.array(list(itertools.product(range(-3, 4), repeat=4)))
    rest = np.stack([np.delete(alpha, j, axis=1) for j in range(4)], axis=1)
    beta = CheckNode(Design(bits=3, cn=kind), degree=4)(alpha=alpha).beta
    np.testing.assert_array_equal(beta, np.sign(rest).prod(axis=2) * abs(rest).min(axis=2))


@pytest.mark.parametrize("format", FORMATS)
def test_nodes_of_degree_one(format):
    for kind in choices("cn"):
        assert CheckNode(Design(format=format, cn=kind), degree=1)(alpha0=-3).beta0 == 7
    assert dict(VariableNode(Design(format=format), degree=1)(gamma=-3, beta0=7)) == {"alpha0": -3, "posterior": 4}


@pytest.mark.parametrize("format", ["ones", "sign-magnitude"])
@pytest.mark.parametrize(("zeta", "betas"), [("keep", ["-2", "0", "-0"]), ("normalize", ["-2", "0", "0"])])
def test_a_negative_zero_crosses_a_check_node_as_the_policy_says(format, zeta, betas):
    result = CheckNode(Design(format=format, zeta=zeta), degree=3)(alpha=[-0.0, 2, -5])
    assert [str(result.word(f"beta{j}")) for j in range(3)] == betas


def test_the_most_negative_value_never_wraps_in_a_node():
    alpha = np.array([-128, -128, -128], np.int8)
    for zeta, pair in (("keep", [-128, -128]), ("normalize", [-127, -127])):
        design = Design(bits=8, posterior_bits=8, zeta=zeta, vn="subtract")
        assert CheckNode(design, degree=3)(alpha=alpha).beta == [127] * 3
        assert CheckNode(design, degree=2)(alpha=alpha[:2]).beta == pair
        assert VariableNode(design, degree=1)(gamma=0, beta0=alpha[0]).alpha0 == pair[0] + 127


def test_self_correction_erases_a_change_of_sign_once_and_stores_the_sign_before_erasing():
    node = VariableNode(Design(self_correct=True, zero_sign="positive"), degree=1)
    result = node(gamma=-3, beta0=0, last_sign0=[1, 0, 0], last_erased0=[0, 0, 1])
    assert (result.alpha0.tolist(), result.sign0.tolist()) == ([-3, 0, -3], [1, 1, 1])
    assert result.erased0.tolist() == [0, 1, 0]


@pytest.mark.parametrize(("rule", "signs"), [("coin", [0, 1]), ("positive", [0, 0]), ("channel", [1, 1])])
def test_each_rule_for_the_sign_of_zero(rule, signs):
    node = VariableNode(Design(self_correct=True, zero_sign=rule), degree=2)
    result = node(gamma=-3, beta=[1, 3], last_sign=[0, 0], last_erased=[1, 1], zero_coin_0=[0, 1])
    assert (result.alpha0.tolist(), result.sign0.tolist()) == ([0, 0], signs)


@pytest.mark.parametrize(("difference", "alpha0"), [("limited", 7), ("wide", 14)])
def test_a_wide_difference_is_limited_only_as_alpha(difference, alpha0):
    design = Design(posterior_bits=4, alpha_bits=6, vn="subtract", difference=difference)
    assert VariableNode(design)(gamma=7, beta=[-7, 7, 7]).alpha0 == alpha0


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("vn", choices("vn"))
def test_a_zeta_that_a_fault_makes_is_treated_as_the_conventions_say(format, vn):
    names = ("sum_overflow", "negative_zero", "limit_at")
    for values in itertools.product(*map(choices, names)):
        options = {"bits": 2, "zeta": "keep", "injection": "full-depth", "pa": 0.7, **dict(zip(names, values))}
        unit = VariableNode(Design(format=format, vn=vn, **options), degree=2)
        reference.check_batch(unit, dense_batch(unit, 100))
