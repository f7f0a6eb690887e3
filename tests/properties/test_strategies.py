import math
import runpy
from pathlib import Path

import pytest
from hypothesis import Phase, find, given, settings
from hypothesis import strategies as st

from hwemu import Adder, CheckNode, Design, InjectionTable, InputError, VariableNode, Word
from hwemu.properties import strategies
from hwemu.units import UNITS
from tests import reference

EXAMPLE = runpy.run_path(str(Path(__file__).parents[2] / "examples" / "test_own_property.py"))


def simplest(strategy, condition=lambda _: True):
    return find(strategy, condition, settings=settings(max_examples=1000, derandomize=True))


def reached(strategy, condition):
    return find(strategy, condition, settings=settings(max_examples=300, derandomize=True, phases=[Phase.generate]))


@pytest.mark.parametrize("name", [name for name in EXAMPLE if name.startswith("test_")])
def test_the_example_passes(name):
    EXAMPLE[name]()


@given(st.sampled_from(list(UNITS)), st.data())
def test_drawn_inputs_are_legal_and_complete(name, data):
    unit = data.draw(strategies.units(name, strategies.designs(conventions=True), max_degree=5))
    case = data.draw(strategies.inputs(unit))
    assert case.keys() == unit.inputs.keys()
    assert dict(unit(**case)) == reference.expected(unit, case)


def test_designs_shrink_to_the_papers_options_at_two_bits():
    assert simplest(strategies.designs(conventions=True)) == Design(bits=2)


@given(strategies.designs(posterior_bits=3, injection="full-depth", pc=st.sampled_from([0.1, 0.2]), zeta="keep"))
def test_options_are_fixed_or_drawn_as_given(design):
    assert (design.posterior_bits, design.injection, design.zeta) == (3, "full-depth", "keep")
    assert design.pc in (0.1, 0.2)


def test_conventions_bring_tables_and_kept_zetas():
    assert simplest(strategies.designs(conventions=True), lambda d: d.zeta == "keep") == Design(bits=2, zeta="keep")
    tabled = reached(strategies.designs(conventions=True), lambda d: isinstance(d.injection, InjectionTable))
    assert tabled.injection.bits == tabled.posterior_bits


def test_wide_words_reach_their_corners():
    assert simplest(strategies.words(32), lambda word: word == 2**31 - 1).bin == "0" + "1" * 31
    assert simplest(strategies.words(32, zeta="keep"), lambda word: word.is_zeta) == -(2**31)
    assert str(simplest(strategies.words(32, "ones", zeta="keep"), lambda word: word.is_zeta)) == "-0"
    assert simplest(strategies.words(32), lambda word: word < -4) == Word(-5, 32)


@given(strategies.words(2, "sign-magnitude"))
def test_words_are_not_zeta_unless_it_is_kept(word):
    assert not word.is_zeta


def test_orders_shrink_to_port_order():
    assert simplest(strategies.orders(5)) == [0, 1, 2, 3, 4]
    assert sorted(simplest(strategies.orders(5), lambda order: order[0] == 4)) == [0, 1, 2, 3, 4]


def test_faults_strike_at_any_rate_and_shrink_to_one():
    node = VariableNode(Design(pa=1e-30))
    noise = simplest(strategies.faults(node), lambda noise: node(gamma=0, beta=[0, 0, 0], **noise).posterior < 0)
    errors = {name: value for name, value in noise.items() if value and name.startswith("error")}
    assert list(errors.values()) == [1]


def test_a_large_node_gets_a_large_minimum():
    node = CheckNode(degree=20)
    assert min(map(abs, node(**reached(strategies.inputs(node), lambda c: min(map(abs, c.values())) == 7)).beta)) == 7


@given(strategies.distributions(Adder(Design(zeta="keep")).inputs["x"]))
def test_distributions_total_one_and_leave_zeta_out(distribution):
    assert math.fsum(distribution.values()) == pytest.approx(1, abs=1e-15)
    assert all(-15 <= value <= 15 and p > 0 for value, p in distribution.items())


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: strategies.designs(nestng="tree"), "did you mean 'nesting'"),
        (lambda: strategies.designs(format="two"), "format must be twos"),
        (lambda: simplest(strategies.designs(bits=6, posterior_bits=5)), "posterior_bits must be at least"),
        (lambda: strategies.words(1), "width must be from 2"),
        (lambda: strategies.units("node"), "the unit must be"),
        (lambda: strategies.inputs(Design()), "expected a unit"),
        (lambda: strategies.orders(0), "operands must be at least 1"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(InputError, match=message):
        call()
