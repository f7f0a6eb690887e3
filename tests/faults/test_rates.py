import collections
import itertools
import math

import numpy as np
import pytest

from hwemu import Adder, CheckNode, Comparator, Design, InjectionTable, InputError, Scu, VariableNode, Xor, density
from hwemu.faults import density_inputs, independent_inputs, listed_inputs, study_faults
from hwemu.words import FORMATS
from tests import reference
from tests.faults import brute_force

TINY = {"bits": 2, "posterior_bits": 2}
TABLE = InjectionTable.from_function(lambda v, e, c: -v if c else e, bits=3, probabilities={-2: 0.1, 1: 0.3})
SMALL_UNITS = [
    *(Adder(Design(format=format, pa=1e-15), width=3) for format in FORMATS),
    Adder(Design(format="ones", zeta="keep", injection="full-depth", pa=1.0), width=3),
    Adder(Design(bits=2, injection=TABLE)),
    Comparator(Design(pc=0.1)),
    Xor(Design(px=0.2)),
    Scu(Design(pscu=0.3)),
    CheckNode(Design(bits=2, pc=0.1, px=0.2), degree=3),
    CheckNode(Design(bits=2, pc=0.1, cn="min1min2", zero_sign="positive"), degree=3),
    CheckNode(Design(pc=0.1), degree=1),
    VariableNode(Design(**TINY, pa=0.2, injection="full-depth", nesting="random", vn="subtract"), degree=2),
    VariableNode(Design(**TINY, nesting="random", gamma_at="last", vn="subtract", format="ones", pa=0.1), degree=1),
    VariableNode(Design(**TINY, pa=0.1, self_correct=True, pscu=0.2, vn="subtract"), degree=1),
]


def as_dict(errors):
    joint = collections.Counter()
    for clean, noisy, p in zip(*(column.tolist() for column in errors.joint)):
        joint[clean, noisy] += p
    return dict(joint)


def assert_equal_joints(study, expected):
    assert study.sample is None
    for name, joint in expected.items():
        assert as_dict(study.outputs[name]) == pytest.approx({k: p for k, p in joint.items() if p}, rel=1e-9, abs=0)


@pytest.mark.parametrize("unit", SMALL_UNITS, ids=str)
def test_exact_results_are_those_of_enumerating_the_integer_model(unit):
    study = study_faults(unit)
    expected = brute_force.joints(unit)
    assert_equal_joints(study, expected)
    for name, port in unit.outputs.items():
        errors = study.outputs[name]
        rows = [
            (reference.decode(port, a), reference.decode(port, b), a ^ b, p) for (a, b), p in expected[name].items()
        ]
        figures = [errors.error_probability, errors.sign_error_probability, errors.mean_absolute_error]
        figures += [errors.bit_error_rates[0], errors.error_distribution.get(-1, 0)]
        wanted = np.sum(
            [np.multiply(p, [bits != 0, v * w < 0, abs(w - v), bits & 1, w - v == -1]) for v, w, bits, p in rows], 0
        )
        assert figures == pytest.approx(wanted.tolist(), rel=1e-9, abs=0)


def test_a_random_order_tells_apart_operands_with_different_distributions():
    unit = VariableNode(Design(**TINY, pa=0.3, injection="full-depth", nesting="random", vn="subtract"), degree=2)
    given = {"gamma": {1: 0.7, -1: 0.3}, "beta0": {1: 1.0}, "beta1": {0: 0.2, -1: 0.8}}
    tables = {name: list(table.items()) for name, table in given.items()}
    assert_equal_joints(study_faults(unit, independent_inputs(unit, given)), brute_force.joints(unit, tables))


@pytest.mark.parametrize("gamma_at", ["first", "last", "after"])
def test_fixing_orders_gives_what_the_crossbar_gives(gamma_at):
    unit = VariableNode(Design(bits=2, pa=0.2, nesting="random", vn="subtract", gamma_at=gamma_at))
    rows = np.array(list(itertools.product([1, 0], *[[-1, 0, 1]] * 3)))
    listed = study_faults(unit, listed_inputs(unit, gamma=rows[:, 0], beta=rows[:, 1:]))
    independent = study_faults(unit, independent_inputs(unit, {"gamma": {0: 0.5, 1: 0.5}}))
    assert_equal_joints(independent, {name: as_dict(errors) for name, errors in listed.outputs.items()})
    assert independent.outputs["alpha1"].shares == pytest.approx(listed.outputs["alpha1"].shares)


def test_a_share_is_an_operators_error_probability_when_it_alone_can_fail():
    unit = CheckNode(Design(bits=2, pc=0.1, px=0.02), degree=3)
    alone = {
        operator: sum(p for (a, b), p in brute_force.joints(unit, only=port)["beta1"].items() if a != b)
        for operator, port in (("xor_1_0", "xflip_1_0"), ("compare_1_0", "cflip_1_0"))
    }
    expected = {operator: p / sum(alone.values()) for operator, p in alone.items()}
    assert study_faults(unit).outputs["beta1"].shares == pytest.approx(expected)
    assert study_faults(unit, samples=20000).outputs["beta1"].shares == pytest.approx(expected, abs=0.03)


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("p", [0.3, 1e-3, 1e-15])
def test_xor_faults_on_the_papers_check_node_have_their_closed_form(format, p):
    expected = -math.expm1(4 * math.log1p(-2 * p)) / 2 * (14 / 15) ** 5
    for errors in study_faults(CheckNode(Design(format=format, px=p))).outputs.values():
        assert [errors.error_probability, errors.sign_error_probability] == pytest.approx([expected] * 2, 1e-12, 0)
        assert list(errors.shares.values()) == pytest.approx([0.25] * 4)


def test_a_full_depth_adder_turns_the_sign_in_half_of_its_faults():
    errors = study_faults(Adder(Design(injection="full-depth", pa=1e-15))).outputs["sum"]
    assert errors.error_probability == pytest.approx(1e-15, 1e-12, 0)
    assert errors.sign_error_probability == pytest.approx(1e-15 * 15 / 30 * 30 / 31, 1e-12, 0)


@pytest.mark.parametrize("nesting", ["chain", "random", "tree"])
def test_the_papers_nodes_give_the_next_messages_of_density_evolution(nesting):
    design = Design(pa=1e-3, pc=1e-2, px=1e-3, nesting=nesting)
    run = density.evolve(design, bsc=0.05, iterations=2)
    for unit, name, expected in ((CheckNode(design), "beta2", run.beta), (VariableNode(design), "alpha0", run.alpha)):
        joint = study_faults(unit, density_inputs(unit, bsc=0.05, iteration=2)).outputs[name].joint
        assert np.bincount((joint.faulty + 7) % 16, joint.probability) == pytest.approx(expected[2], 1e-9, 0)


@pytest.mark.parametrize("unit", [CheckNode(Design.preset("p1")), VariableNode(Design.preset("p2"))], ids=str)
def test_the_presets_nodes_are_exact_and_samples_lie_within_their_intervals(unit):
    exact = study_faults(unit)
    sampled = study_faults(unit, samples=20000)
    assert (exact.sample, sampled.sample.count) == (None, 20000)
    inside = []
    for name, errors in sampled.outputs.items():
        truth = exact.outputs[name]
        for error, p in truth.error_distribution.items():
            low, high = errors.interval(errors.error_distribution.get(error, 0))
            inside += [low <= p <= high] if error else []
        low, high = errors.interval(errors.error_probability)
        assert abs(truth.error_probability - errors.error_probability) < high - low < 0.15 * high
    assert 0.92 < np.mean(inside) < 1


def test_wide_words_with_few_values_are_exact():
    unit = Comparator(Design(pc=0.25), width=32)
    study = study_faults(unit, listed_inputs(unit, x=[2**32 - 1, 5], y=[2**31, 5]))
    assert study.sample is None
    assert study.outputs["minimum"].error_distribution == {0: 0.875, 2**30: 0.125}
    assert study.outputs["minimum"].mean_absolute_error == (2**31 - 1) / 8


def test_a_study_too_large_to_enumerate_is_sampled_even_at_a_tiny_rate():
    errors = study_faults(Adder(Design(pa=1e-15), width=32)).outputs["sum"]
    low, high = errors.interval(errors.bit_error_rates[7])
    assert errors.sample is not None
    assert errors.error_probability == pytest.approx(1e-15, 1e-9, 0)
    assert 0.49e-15 < low < high < 0.51e-15
    assert errors.binned and len(errors.error_distribution) < 66


@pytest.mark.parametrize("samples", [None, 40000])
def test_flips_on_all_gates_give_what_enumerating_them_gives(samples):
    unit = Comparator(width=1)
    rate = 0.2
    netlist = unit.netlist()
    expected = collections.Counter()
    gates = [net for net, gate in enumerate(netlist.gates) if gate.operands]
    for x, y, *flips in itertools.product((0, 1), repeat=2 + len(gates)):
        change = {net: brute_force.invert for net, flip in zip(gates, flips) if flip}
        noisy = brute_force.run_netlist(unit, netlist, {"x": x, "y": y}, change)["minimum"]
        expected[min(x, y), noisy] += rate ** len(change) * (1 - rate) ** (len(gates) - len(change)) / 4
    found = as_dict(study_faults(unit, gate_rate=rate, samples=samples).outputs["minimum"])
    assert found == pytest.approx(dict(expected), abs=0.01 if samples else 1e-12)


@pytest.mark.parametrize("samples", [None, 20000])
def test_a_permanent_fault_acts_along_with_the_noise(samples):
    parity = study_faults(Xor(Design(px=0.1)), faults="x=flip", samples=samples).outputs["parity"]
    less = study_faults(Comparator(), faults="less=1", samples=samples).outputs["less"]
    assert (parity.error_probability, less.error_probability) == pytest.approx((0.9, 36 / 64), abs=0.012)


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"x": {1: 0.5, 2: 0.4}}, "sum to 0.9"),
        ({"x": {16: 1}}, "from -15 to 15"),
        ({"x": [0.5, 0.5]}, "31"),
        ({"x": {1: 1.5, 2: -0.5}}, "negative"),
        ({"z": {1: 1}}, "no data input"),
    ],
)
def test_a_bad_distribution_is_refused(given, cause):
    with pytest.raises(InputError, match=cause):
        independent_inputs(Adder(), given)


def test_inputs_made_for_another_unit_are_refused():
    with pytest.raises(InputError, match="another unit"):
        study_faults(Adder(width=6), listed_inputs(Adder(), x=[1], y=[-2]))
