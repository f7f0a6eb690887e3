import numpy as np
import pytest

from hwemu import Design, InjectionTable, InputError
from hwemu.density import (
    injection_matrix,
    predict_adder,
    predict_check_node,
    predict_comparator,
    predict_scu,
    predict_variable_node,
    predict_xor,
)
from tests import reference
from tests.density import enumeration as brute

NESTINGS = ["chain", "random", "tree", "queue"]
FORMATS = ["twos", "ones", "sign-magnitude"]
HALVE = InjectionTable.from_function(lambda v, e, coin: int(v / 2) * e, bits=3, probabilities={1: 0.1, -1: 0.05})


def lopsided(bits, count, seed=0):
    """Distributions that differ from one another and are not symmetric."""
    return list(np.random.default_rng(seed).dirichlet(np.ones(2**bits - 1), count))


def assert_same(predicted, enumerated, bits):
    np.testing.assert_allclose(predicted, brute.as_array(enumerated, bits), rtol=1e-12, atol=0)


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("injection", [{}, {"injection": "full-depth"}, {"depth": 1}, {"depth": 2}])
def test_the_adder_follows_the_integer_model(format, injection):
    design = Design(bits=3, format=format, pa=0.3, **injection)
    x, y = lopsided(4, 2)
    assert_same(predict_adder(design, x, y), brute.total(design, [brute.as_dict(x), brute.as_dict(y)]), 4)


@pytest.mark.parametrize("injection", ["sign-preserving", "full-depth"])
def test_both_injections_have_one_symmetric_matrix_in_every_format(injection):
    first, *others = (injection_matrix(Design(format=format, injection=injection, pa=0.2)) for format in FORMATS)
    np.testing.assert_allclose(first, first[::-1, ::-1])
    for other in others:
        np.testing.assert_allclose(other, first)


@pytest.mark.parametrize("nesting", NESTINGS)
@pytest.mark.parametrize(
    ("degree", "options"),
    [(1, {"pa": 0.2}), (3, {"injection": HALVE}), (3, {"pa": 0.2, "injection": "full-depth"}), (4, {"pa": 0.2})],
)
def test_a_variable_node_matches_enumeration_of_every_order(nesting, degree, options):
    design = Design(bits=2, nesting=nesting, **options)
    gamma, *betas = lopsided(2, degree + 1)
    predicted = predict_variable_node(design, gamma, betas)
    operands = [brute.as_dict(d) for d in (gamma, *betas)]
    assert_same(predicted.posterior, brute.total(design, operands), 3)
    for index, alpha in enumerate(predicted.alphas, 1):
        assert_same(alpha, brute.alpha(design, operands[:index] + operands[index + 1 :]), 2)


@pytest.mark.parametrize("nesting", NESTINGS)
@pytest.mark.parametrize(("bits", "degree"), [(3, 1), (3, 2), (3, 4), (2, 6)])
def test_a_check_node_matches_enumeration_of_every_order(nesting, bits, degree):
    design = Design(bits=bits, nesting=nesting, pc=0.2, px=0.1)
    alphas = lopsided(bits, degree)
    predicted = predict_check_node(design, alphas)
    for index in {0, degree // 2}:
        others = [brute.as_dict(alpha) for alpha in alphas[:index] + alphas[index + 1 :]]
        assert_same(predicted[index], brute.beta(design, others), bits)


def test_the_enumerated_nestings_differ():
    """Otherwise the tests above could not tell them apart."""
    operands = [brute.as_dict(d) for d in lopsided(2, 5)]
    designs = [Design(bits=2, nesting=nesting, pa=0.2, pc=0.2) for nesting in NESTINGS]
    assert len({round(brute.total(design, operands)[3], 9) for design in designs}) == 4
    assert len({round(brute.beta(design, operands)[1], 9) for design in designs}) == 4


@pytest.mark.parametrize(
    "options",
    [
        *({"factor": 0.625, "factor_form": form} for form in ("floor", "ceiling", "nearest")),
        *({"factor": 0.75, "factor_form": form} for form in ("add-shifts", "subtract-shifts")),
        {"offset": 1, "clamp": 4, "factor": 0.7},
        {"offset": 2, "offset_at": "before", "clamp": 3, "clamp_at": "before", "factor": 0.5},
        {"beta_bits": 3},
        {"beta_bits": 5},
        *({"beta_bits": 2, "beta_overflow": "wrap", "format": format} for format in FORMATS[1:]),
        {"cn": "min1min2", "second_minimum": "value"},
        {"zero_sign": "positive"},
    ],
    ids=str,
)
@pytest.mark.parametrize("degree", [1, 3])
def test_a_check_node_follows_each_convention(options, degree):
    design = Design(**options, pc=0 if "cn" in options else 0.25)
    alphas = lopsided(4, degree)
    # The last beta does not depend on the last alpha, so one value of that will do.
    ports = {f"alpha{j}": brute.as_dict(alpha) for j, alpha in enumerate(alphas)} | {f"alpha{degree - 1}": {2: 1.0}}
    ports |= {f"zero_coin_{j}": brute.bit(0.5) for j in range(degree - 1)} | {"cflip_2_0": brute.bit(design.pc)}
    enumerated = brute.node("cn", design, degree, ports)[f"beta{degree - 1}"]
    assert_same(predict_check_node(design, alphas)[-1], enumerated, design.beta_bits)


@pytest.mark.parametrize(
    ("degree", "options"),
    [
        *((3, {"gamma_at": place, "nesting": n}) for place in ("last", "after") for n in ("chain", "tree")),
        (3, {"limit_at": "end"}),
        (2, {"limit_at": "end", "pa": 0.2, "depth": 1, "format": "ones"}),
        (2, {"gamma_at": "after", "pa": 0.2}),
        (3, {"channel_bits": 3, "posterior_bits": 3, "alpha_bits": 4}),
        *((3, {"format": f, "sum_overflow": "wrap", "alpha_overflow": "wrap", "channel_bits": 3}) for f in FORMATS[1:]),
        (2, {"posterior_bits": 3, "sum_overflow": "wrap", "alpha_bits": 3, "alpha_overflow": "full-range"}),
    ],
    ids=str,
)
def test_a_variable_node_follows_each_convention(degree, options):
    width = 3 if "channel_bits" in options or "sum_overflow" in options else 2
    design = Design(**{"bits": 2, "posterior_bits": width} | options)
    gamma = lopsided(design.channel_bits, 1, seed=1)[0]
    betas = lopsided(2, degree)
    ports = {"gamma": brute.as_dict(gamma)} | {f"beta{j}": brute.as_dict(beta) for j, beta in enumerate(betas)}
    for place in ("p_0", "p_1", "0_0") if design.pa else ():
        ports[f"error_{place}"] = brute.errors(design, 3 if design.limit_at == "end" else width)
        ports[f"coin_{place}"] = brute.bit(0.5)
    predicted = predict_variable_node(design, gamma, betas)
    enumerated = brute.node("vn", design, degree, ports)
    assert_same(predicted.posterior, enumerated["posterior"], design.posterior_bits)
    assert_same(predicted.alphas[0], enumerated["alpha0"], design.alpha_bits)


def test_the_small_operators_follow_the_integer_model():
    def enumerated(operator, output, **ports):
        outcomes = brute.draws(*ports.values())
        return brute.tally((int(operator(None, dict(zip(ports, values)))[output]), p) for values, p in outcomes)

    design = Design(pc=0.1, px=0.2, pscu=0.3)
    x, y = lopsided(3, 2)
    ports = {"x": dict(enumerate(x)), "y": dict(enumerate(y)), "flip": brute.bit(0.1)}
    comparator = predict_comparator(design, x, y)
    minimum = enumerated(reference.comparator, "minimum", **ports)
    assert comparator.less == pytest.approx(enumerated(reference.comparator, "less", **ports)[1])
    assert comparator.minimum == pytest.approx([minimum[m] for m in range(7)])
    a, b, c = map(brute.bit, (0.15, 0.4, 0.7))
    parity = enumerated(reference.xor, "parity", x=a, y=b, flip=brute.bit(0.2))
    assert predict_xor(design, 0.15, 0.4) == pytest.approx(parity[1])
    erase = enumerated(reference.scu, "erase", sign=a, last_sign=b, last_erased=c, flip=brute.bit(0.3))
    assert predict_scu(design, 0.15, 0.4, 0.7) == pytest.approx(erase[1])


@pytest.mark.parametrize(
    ("alphas", "message"),
    [([], "at least one"), ([[0.5, 0.5]], "must list 3"), ([[0.5, 0.6, 0]], "sum to 1.1"), ([[2, -1, 0]], "negative")],
)
def test_what_is_no_distribution_is_refused(alphas, message):
    with pytest.raises(InputError, match=message):
        predict_check_node(Design(bits=2), alphas)
