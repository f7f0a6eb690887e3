import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import binom

from hwemu import Adder, CheckNode, Design, InjectionTable, InputError, VariableNode
from hwemu.properties import PROPERTIES, measuring, strategies, verify

QUICK = 0.001
SLOWER = ("matches-density-evolution", "fair-noise")
WITH_OTHER_SUBJECTS = ("matches-model", "outputs-known", "memory-matches-theory")
SEARCHED = [name for name in PROPERTIES if name not in (*SLOWER, *WITH_OTHER_SUBJECTS)]
TABLE = ["symmetric", "highly-symmetric", "sign-preserving", "cn-sign-preserving", "vn-sign-preserving", "vn-unanimous"]


def fewer(share):
    return settings(max_examples=settings().max_examples // share)


@pytest.mark.parametrize(
    ("options", "row"),
    [
        ({}, "ynyyyy"),
        ({"pa": 1e-30}, "ynyyny"),
        ({"pa": 0.1, "format": "ones", "pc": 0.1}, "yyyyny"),
        ({"pa": 0.1, "format": "sign-magnitude", "px": 0.1, "nesting": "random"}, "yyynny"),
        ({"pa": 0.1, "format": "sign-magnitude", "injection": "full-depth"}, "ynnynn"),
        ({"pa": 0.1, "depth": 2}, "nnyyny"),
        ({"pa": 0.1, "depth": 1, "format": "ones"}, "yyyyny"),
        ({"pa": 0.1, "vn": "subtract", "self_correct": True, "cn": "min1min2", "px": 0.1}, "ynynnn"),
        ({"pa": 0.1, "nesting": "tree"}, "ynyynn"),
        ({"injection": "full-depth", "vn": "subtract", "pscu": 0.1, "self_correct": True}, "ynnyyy"),
    ],
)
def test_outcomes_and_expectations_are_those_of_the_theory(options, row):
    verification = verify(Design(**options), only=TABLE, effort=QUICK)
    assert [(verification[name].holds, verification[name].expected) for name in TABLE] == [(c == "y",) * 2 for c in row]


@fewer(4)
@given(strategies.designs(max_bits=4, conventions=True), st.integers(1, 5), st.integers(0, 1000))
def test_the_gates_never_differ_from_theory(design, degree, seed):
    verification = verify(design, degree=degree, seed=seed, only=SEARCHED, effort=QUICK)
    assert [result for result in verification.properties if not result.ok] == []
    assert all((result.counterexample is None) == result.holds for result in verification.properties)


@pytest.mark.parametrize("options", [{}, {"limit_at": "end"}, {"vn": "subtract", "difference": "wide"}])
def test_two_bit_adders_mirror_their_faults_in_twos_but_wider_ones_in_the_same_node_do_not(options):
    node = VariableNode(Design(bits=2, posterior_bits=2, pa=0.1, **options), degree=2)
    result = verify(node, only=["vn-sign-symmetric"])["vn-sign-symmetric"]
    assert (result.holds, result.expected, result.cases) == (True, True, 3**3 * (1 if options else 4**4))


@fewer(2)
@given(st.sampled_from(["adder", "comparator", "xor", "scu", "cn", "vn"]), st.data())
def test_every_unit_matches_density_evolution(name, data):
    designs = strategies.designs(max_bits=4, conventions=True, vn="extrinsic", cn="fold", self_correct=False)
    unit = data.draw(strategies.units(name, designs, max_degree=5))
    assert verify(unit, only=SLOWER, effort=QUICK).passed


@pytest.mark.parametrize("options", [{"bits": 32}, {"bits": 12, "depth": 10}, {"bits": 9, "injection": "full-depth"}])
def test_wide_words_find_their_counterexamples(options):
    verification = verify(Design(pa=0.1, px=0.1, **options), degree=3, effort=QUICK)
    assert verification.passed
    assert all(result.expected is not None for result in verification.properties)
    assert max(map(abs, verification["cn-sign-preserving"].counterexample.inputs.values())) == 1


@pytest.mark.parametrize("format", ["twos", "ones", "sign-magnitude"])
@pytest.mark.parametrize("options", [{"injection": "full-depth"}, {}, {"depth": 2}])
def test_a_wide_adders_transitions_are_summed_as_a_narrow_ones_are(monkeypatch, format, options):
    adder = Adder(Design(format=format, **options))
    only = ["symmetric", "same-transitions"]
    listed = verify(adder, only=only)
    monkeypatch.setattr("hwemu.properties.injection._MAX_LISTED", 0)
    assert verify(adder, only=only) == listed


@pytest.mark.parametrize(
    ("function", "row"),
    [
        (lambda v, e, coin: int(v / 2), (True, True, True)),
        (lambda v, e, coin: v // 2, (False, False, True)),
        (lambda v, e, coin: -v, (True, True, False)),
        (lambda v, e, coin: v * coin, (True, False, True)),
        (lambda v, e, coin: 126 if v == 127 else v, (False, False, True)),
    ],
)
def test_a_table_is_expected_to_do_what_it_lists(function, row):
    table = InjectionTable.from_function(function, bits=8, probabilities=dict.fromkeys(range(1, 20), 0.001))
    verification = verify(Adder(Design(bits=7, injection=table)), only=TABLE[:3], effort=QUICK)
    assert [(result.holds, result.expected) for result in verification.properties] == list(zip(row, row))


def test_where_theory_says_nothing_a_failure_is_reported_and_passes():
    verification = verify(VariableNode(Design(zeta="keep")), only=["in-range", "matches-density-evolution"])
    result = verification["in-range"]
    assert (result.holds, result.expected, verification.passed) == (False, None, True)
    assert -8 in result.counterexample.outputs.values()
    assert verification.skipped == {"matches-density-evolution": "zeta = keep is not symmetric"}


def test_small_spaces_are_exhausted_and_counted():
    verification = verify(only=["highly-symmetric", "vn-unanimous", "cn-sign-symmetric"], effort=0.03)
    assert [(result.exhausted, result.cases) for result in verification.properties[:2]] == [
        (True, 31 * 16 * 2),
        (True, 2 * 7**4),
    ]
    assert not verification["cn-sign-symmetric"].exhausted


def test_counterexamples_are_shrunk_to_one_fault_and_the_smallest_values():
    verification = verify(Design.preset("p1"), only=["cn-sign-preserving", "vn-unanimous"], effort=QUICK)
    check, variable = (result.counterexample.inputs for result in verification.properties)
    assert check == {"alpha0": 0, **{f"alpha{j}": 1 for j in range(1, 6)}, "xflip_0_0": 1}
    assert variable == {"gamma": 1, "beta0": 1, "beta1": 1, "beta2": 1, "error_p_2": 4}


def test_a_seed_repeats_a_run():
    node = CheckNode(Design(pc=0.1), degree=4)
    assert verify(node, seed=7, effort=0.02) == verify(node, seed=7, effort=0.02)


@pytest.mark.parametrize(("draws", "p"), [(1000, 0.5), (100_000, 1e-4), (100_000, 1e-30), (256, 0.999)])
def test_a_frequency_raises_a_false_alarm_less_often_than_stated(draws, p):
    counts = np.unique(np.r_[:1001, draws].clip(max=draws))
    alarms = np.array([measuring.improbable(np.array([k, draws - k]), np.array([p, 1 - p]))[0] for k in counts])
    assert alarms.any()
    assert binom.pmf(counts[alarms], draws, p).sum() < measuring.FALSE_ALARM


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"target": "cn"}, "takes a Design or a unit"),
        ({"target": CheckNode(), "degree": 3}, "a unit has its own"),
        ({"target": CheckNode(), "rtl": "cn.sv"}, "rtl must be an Rtl"),
        ({"only": []}, "at least one property"),
        ({"effort": float("nan")}, "effort must be a finite number"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(InputError, match=message):
        verify(**arguments)
