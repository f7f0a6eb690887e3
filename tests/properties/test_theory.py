"""What holds and what does not, stated afresh with the public strategies and none of `verify`'s code."""

from collections import Counter

import numpy as np
import pytest
from hypothesis import Phase, find, given, settings
from hypothesis import strategies as st

from hwemu import Adder, CheckNode, Design, VariableNode
from hwemu.density.units import predict_adder
from hwemu.properties import strategies
from hwemu.words import FORMATS

WIDTHS = st.integers(3, 6)
DEGREES = st.integers(3, 6)
SYMMETRIC_FORMATS = st.sampled_from(["ones", "sign-magnitude"])


def counterexample(strategy, breaks, shrink=True):
    phases = [Phase.generate, Phase.shrink][: 1 + shrink]
    return find(strategy, breaks, settings=settings(max_examples=3000, derandomize=True, phases=phases))


def adders(**options):
    return strategies.designs(**{"posterior_bits": WIDTHS, "pa": 0.1, **options}).map(Adder)


def outcomes(adder, v):
    """How many of the faults, each with both sides of the coin, give each sum."""
    errors = np.array([e for e in adder.inputs["error"].values if e])
    return Counter(adder(x=v, y=0, error=errors[:, None], coin=[0, 1]).sum.ravel().tolist())


def is_symmetric_at(adder, v):
    return outcomes(adder, v) == {-w: count for w, count in outcomes(adder, -v).items()}


def sums(adder):
    top = 2 ** (adder.width - 1) - 1
    return st.integers(-top, top)


def injections(adder):
    return st.tuples(sums(adder), strategies.values(adder.inputs["error"]), st.integers(0, 1))


def mirrors(adder, v, e, coin):
    return adder(x=-v, y=0, error=e, coin=1 - coin).sum == -adder(x=v, y=0, error=e, coin=coin).sum


def changes_a_sign(node, case):
    clean = {name: value for name, value in case.items() if not name.startswith(("error", "cflip", "xflip", "sflip"))}
    noisy = node(**case)
    ideal = node(**clean, seed=None)
    return any(noisy[name] * ideal[name] < 0 for name in noisy)


def unanimous_inputs(node):
    def agree(case, sign):
        return case | {n: sign * min(max(int(abs(v)), 1), node.inputs[n].encoding.largest) for n, v in words(case)}

    return st.builds(agree, strategies.inputs(node), st.sampled_from([1, -1]))


def words(case):
    return [(name, value) for name, value in case.items() if name.startswith(("gamma", "beta"))]


def dissents(node, case):
    result = node(**case)
    return any(value * case["gamma"] < 0 for value in (*result.alpha, result.posterior))


@given(adders(depth=None), st.data())
def test_both_injections_are_symmetric_with_the_same_matrix_in_all_formats(adder, data):
    v = data.draw(sums(adder))
    assert is_symmetric_at(adder, v)
    assert all(outcomes(Adder(adder.design.replace(format=f)), v) == outcomes(adder, v) for f in FORMATS)


@given(adders(format=SYMMETRIC_FORMATS, posterior_bits=6, depth=st.integers(1, 4)), st.data())
def test_a_shallow_injection_is_symmetric_in_ones_and_sign_magnitude(adder, data):
    assert is_symmetric_at(adder, data.draw(sums(adder)))


@pytest.mark.parametrize("depth", [1, 2, 3])
def test_a_shallow_injection_is_not_symmetric_in_twos(depth):
    adder = Adder(Design(depth=depth, pa=0.1))
    assert counterexample(sums(adder), lambda v: not is_symmetric_at(adder, v)) == 1


@given(adders(format=SYMMETRIC_FORMATS, injection="sign-preserving"), st.data())
def test_sign_preserving_injection_is_highly_symmetric_in_ones_and_sign_magnitude(adder, data):
    assert mirrors(adder, *data.draw(injections(adder)))


def test_sign_preserving_injection_is_not_highly_symmetric_in_twos():
    adder = Adder(Design(pa=0.1))
    assert counterexample(injections(adder), lambda case: not mirrors(adder, *case)) == (1, 1, 0)


@pytest.mark.parametrize("format", FORMATS)
def test_full_depth_injection_is_never_highly_symmetric(format):
    adder = Adder(Design(format=format, injection="full-depth", pa=0.1))
    assert counterexample(injections(adder), lambda case: not mirrors(adder, *case)) == (0, 1, 0)


@pytest.mark.parametrize("format", ["ones", "sign-magnitude"])
def test_full_depth_injection_fails_to_mirror_90_pairs_of_961(format):
    v, e = np.mgrid[-15:16, -15:16]
    broken = ~mirrors(Adder(Design(format=format, injection="full-depth", pa=0.1)), v, e, 0)
    assert (broken.sum(), broken.size) == (90, 961)
    assert (broken == ((e != 0) & ((v == 0) | (abs(v) == abs(e))))).all()


@given(adders(injection="sign-preserving"), st.data())
def test_injection_below_the_sign_bit_preserves_the_sign(adder, data):
    v, e, coin = data.draw(injections(adder))
    assert v * adder(x=v, y=0, error=e, coin=coin).sum >= 0


@pytest.mark.parametrize("format", FORMATS)
def test_full_depth_injection_does_not_preserve_the_sign(format):
    adder = Adder(Design(format=format, injection="full-depth", pa=0.1))
    v, e, _ = counterexample(injections(adder), lambda c: c[0] * adder(x=c[0], y=0, error=c[1]).sum < 0)
    assert (abs(v), e) == (1, -1)


@given(st.builds(CheckNode, strategies.designs(px=0, pc=0.1), degree=DEGREES), st.data())
def test_a_check_node_with_sound_xors_preserves_signs(node, data):
    assert not changes_a_sign(node, data.draw(strategies.inputs(node)))


@pytest.mark.parametrize("cn", ["fold", "min1min2"])
def test_a_check_node_with_noisy_xors_does_not(cn):
    node = CheckNode(Design(px=1e-9, cn=cn), degree=3)
    case = counterexample(strategies.inputs(node), lambda case: changes_a_sign(node, case))
    assert sum(value for name, value in case.items() if name.startswith("xflip")) == 1


@pytest.mark.parametrize("injection", ["sign-preserving", "full-depth"])
def test_a_variable_node_with_a_noisy_adder_does_not_preserve_signs(injection):
    node = VariableNode(Design(bits=3, pa=1e-9, injection=injection))
    case = counterexample(strategies.inputs(node), lambda case: changes_a_sign(node, case), shrink=False)
    assert any(value for name, value in case.items() if name.startswith("error"))


@given(
    strategies.designs(
        pa=0.1, injection="sign-preserving", vn="extrinsic", nesting=st.sampled_from(["chain", "random"])
    )
    | strategies.designs(pa=0),
    DEGREES,
    st.data(),
)
def test_unanimous_inputs_prevail_with_no_faults_or_a_sign_preserving_chain(design, degree, data):
    node = VariableNode(design, degree=degree)
    assert not dissents(node, data.draw(unanimous_inputs(node)))


@pytest.mark.parametrize("options", [{"injection": "full-depth"}, {"vn": "subtract"}])
def test_unanimous_inputs_can_lose_to_a_full_depth_adder_or_a_subtraction(options):
    node = VariableNode(Design(bits=2, pa=1e-9, **options))
    case = counterexample(unanimous_inputs(node), lambda case: dissents(node, case), shrink=False)
    assert any(value for name, value in case.items() if name.startswith("error"))


def test_unanimous_inputs_can_lose_in_a_tree_where_both_halves_become_zero():
    node = VariableNode(Design(pa=0.1, nesting="tree"))
    assert node(gamma=1, beta=[1, 1, 1], error_p_0=2, error_p_1=2, error_p_2=1, coin_p_2=1).posterior == -1


@given(adders(posterior_bits=st.integers(2, 5), pa=st.floats(1e-6, 1)), st.data())
def test_an_adder_gives_the_distribution_that_density_evolution_predicts(adder, data):
    top = 2 ** (adder.width - 1) - 1
    pa = adder.design.pa
    xs, ys = (data.draw(strategies.distributions(adder.inputs[name])) for name in "xy")
    errors = {e: pa / (adder.inputs["error"].size - 1) if e else 1 - pa for e in adder.inputs["error"].values}
    parts = (xs, ys, errors, {0: 0.5, 1: 0.5})
    x, y, error, coin = np.ix_(*map(list, parts))
    weights = np.einsum("a,b,c,d", *(list(part.values()) for part in parts))
    measured = np.bincount(adder(x=x, y=y, error=error, coin=coin).sum.ravel() + top, weights.ravel(), 2 * top + 1)
    dense = ([given.get(v, 0) for v in range(-top, top + 1)] for given in (xs, ys))
    assert measured == pytest.approx(predict_adder(adder.design, *dense), abs=1e-12, rel=0)
