import subprocess
import sys

import numpy as np
import pytest

from hwemu import Design, InjectionTable, InputError
from hwemu.channels import input_distribution
from hwemu.codes import load_code
from hwemu.density import Ensemble, error_limits, evolve, injection_matrix, why_not_covered
from hwemu.density.coverage import why_not_symmetric
from tests.density import enumeration as brute


@pytest.mark.parametrize("nesting", ["chain", "random", "tree"])
def test_an_irregular_punctured_ensemble_matches_enumeration(nesting):
    design = Design(bits=2, nesting=nesting, pa=0.05, pc=0.1, px=0.02)
    edges = {1: 0.1, 2: 0.3, 4: 0.6}
    checks = {1: 0.01, 4: 0.49, 5: 0.5}
    nodes = {degree: fraction / degree / 0.4 for degree, fraction in edges.items()}
    ensemble = Ensemble(edges, checks, perspective="edge", punctured={4: 0.25})
    result = evolve(design, distribution=[0.1, 0.2, 0.7], ensemble=ensemble, iterations=3)

    gamma = {degree: {-1: 0.1, 0: 0.2, 1: 0.7} for degree in edges}
    gamma[4] = brute.mixed([(gamma[4], 0.75), ({0: 1.0}, 0.25)])
    alpha = brute.mixed((gamma[d], share) for d, share in edges.items())
    for iteration in (1, 2, 3):
        beta = brute.mixed((brute.beta(design, [alpha] * (d - 1)), share) for d, share in checks.items())
        alpha = brute.mixed((brute.alpha(design, [gamma[d], *[beta] * (d - 1)]), share) for d, share in edges.items())
        posterior = brute.mixed((brute.total(design, [gamma[d], *[beta] * d]), share) for d, share in nodes.items())
        for found, expected, bits in (
            (result.beta, beta, 2),
            (result.alpha, alpha, 2),
            (result.posterior, posterior, 3),
        ):
            np.testing.assert_allclose(found[iteration], brute.as_array(expected, bits), rtol=1e-11)
        wrong = sum(p for value, p in posterior.items() if value < 0) + posterior[0] / 2
        assert result.error_probability[iteration] == pytest.approx(wrong, rel=1e-11)


def test_at_2_bits_and_no_zeros_the_first_iteration_is_a_majority_vote():
    p = 0.03
    q = (1 - (1 - 2 * p) ** 5) / 2
    wrong = [(1 - q) ** 3, 3 * q * (1 - q) ** 2, 3 * q**2 * (1 - q), q**3]
    expected = (1 - p) * (wrong[3] + wrong[2] / 2) + p * (wrong[3] + wrong[2] + wrong[1] / 2)
    errors = evolve(Design(bits=2, posterior_bits=4), bsc=p, iterations=1).error_probability
    assert errors.tolist() == pytest.approx([p, expected], rel=1e-12)


@pytest.mark.parametrize("bits", [2, 5, 8])
def test_one_case_and_many_evolve_alike(bits):
    design = Design(bits=bits, pa=1e-3, pc=1e-3, px=1e-4)
    snrs = [-1, 4, 6]
    alone = [evolve(design, snr=snr).limit for snr in snrs]
    assert error_limits(design, "awgn", snrs).limit.tolist() == pytest.approx(alone, rel=1e-9)


def test_thousands_of_cases_evolve_as_a_few_do():
    design = Design(pa=1e-2, pc=1e-2)
    crossovers = np.linspace(0.001, 0.03, 2500)
    many, few = (error_limits(design, "bsc", some).limit for some in (crossovers, crossovers[::49]))
    np.testing.assert_allclose(many[::49], few, rtol=1e-10, equal_nan=False)


def test_a_plateau_is_not_a_limit():
    design = Design(pa=1e-200)
    assert evolve(design, bsc=0.06, scale=1).limit == pytest.approx(1e-200 / 30, rel=1e-6, abs=0)
    early = evolve(design, bsc=0.06, scale=1, iterations=100)
    assert np.ptp(early.error_probability[50:]) < 1e-12
    assert (early.behaviour, early.limit, early.useful) == ("undecided", None, None)


def test_a_dying_oscillation_is_not_periodic():
    assert evolve(Design(pa=0.041), bsc=0.03, scale=1, iterations=1100).behaviour == "undecided"


def test_an_oscillation_is_recognised_within_the_iterations_given():
    assert evolve(Design(pa=0.03), bsc=0.03, scale=1, iterations=1000).behaviour == "periodic"


@pytest.mark.parametrize("iterations", [0, 1, 500])
def test_the_iterations_asked_for_are_all_returned(iterations):
    result = evolve(Design(pa=1e-3), bsc=0.03, iterations=iterations)
    assert len(result.error_probability) == len(result.alpha) == iterations + 1
    assert result.error_probability[0] == 0.03
    np.testing.assert_allclose(result.posterior.sum(axis=1), 1, rtol=1e-14)


def test_the_ends_of_the_bsc():
    assert error_limits(Design(), "bsc", [0, 0.5]).limit.tolist() == [0, pytest.approx(0.5)]
    assert not evolve(Design(), bsc=0.5).useful


def test_a_distribution_or_an_adder_matrix_stands_in_for_what_it_describes():
    design = Design(pa=1e-3, injection="full-depth")
    expected = evolve(design, snr=2, iterations=20).error_probability
    gamma = input_distribution(design, "awgn", 2)
    matrix = injection_matrix(design)
    result = evolve(Design(), distribution=gamma, adder_matrix=matrix, iterations=20)
    np.testing.assert_allclose(result.error_probability, expected, rtol=1e-10)
    assert result.lower_bound == pytest.approx(1e-3 / 2 + 1e-3 / 60)


def test_a_users_table_of_the_sign_preserving_rule_gives_the_papers_limit():
    def rule(v, e, coin):
        return (-e if coin else e) if v == 0 else (abs(v) ^ e) * (1 if v > 0 else -1)

    table = InjectionTable.from_function(rule, bits=5, probabilities=dict.fromkeys(range(1, 16), 0.027 / 15))
    assert evolve(Design(injection=table), bsc=0.03, scale=1).limit == pytest.approx(9.111e-4, abs=5e-8)


STUCK = InjectionTable.from_function(lambda v, e, coin: abs(v), bits=5, probabilities={1: 0.01})


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"vn": "subtract"}, "vn = subtract"),
        ({"self_correct": True}, "self-correction"),
        ({"cn": "min1min2", "pc": 0.1}, "min1min2"),
        ({"cn": "min1min2", "px": 0.1}, "min1min2"),
        ({"cn": "min1min2", "second_minimum": "distinct"}, "distinct"),
        ({"zeta": "keep"}, "zeta = keep"),
        ({"format": "ones", "negative_zero": "keep"}, "negative_zero"),
        ({"zero_sign": "positive"}, "zero_sign"),
        ({"zero_sign": "channel"}, "zero_sign"),
        ({"depth": 2, "pa": 0.1}, "depth 2 in twos"),
        ({"injection": STUCK}, "injection table is not symmetric"),
        ({"sum_overflow": "full-range"}, "sum_overflow"),
        ({"alpha_overflow": "wrap"}, "alpha_overflow"),
        ({"beta_overflow": "wrap", "beta_bits": 3}, "beta_overflow"),
        ({"channel_overflow": "full-range"}, "channel_overflow"),
        ({"rounding": "down"}, "rounding"),
        ({"factor": 0.75, "factor_on": "signed"}, "factor_on"),
        ({"bits": 9}, "the most is 8"),
        ({"posterior_bits": 13, "pa": 0.1}, "the most is 12"),
    ],
)
def test_a_design_that_is_not_covered_is_refused_with_the_reason(options, reason):
    assert reason in why_not_covered(Design(**options))
    with pytest.raises(InputError, match=reason):
        evolve(Design(**options), bsc=0.01)


@pytest.mark.parametrize(
    "options",
    [{"format": "ones"}, {"cn": "min1min2"}, {"zeta": "normalize"}, {"depth": 2}, {"pscu": 0.1}],
)
def test_an_option_that_changes_no_bit_changes_no_probability(options):
    assert why_not_covered(Design(**options)) is None
    plain, other = (evolve(Design(**o), bsc=0.07, iterations=9).error_probability for o in ({}, options))
    np.testing.assert_allclose(other, plain, rtol=1e-12)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "give one channel"),
        ({"bsc": 0.1, "snr": 1}, "give one channel"),
        ({"bsc": 0.6}, "from 0 to 0.5"),
        ({"bsc": float("nan")}, "finite"),
        ({"bsc": [0.1, 0.2]}, "error_limits"),
        ({"bsc": 0.1, "scale": 8}, "at most 7"),
        ({"bsc": 0.1, "scale": 2.5}, "whole number"),
        ({"bsc": 0.1, "iterations": -1}, "iterations"),
        ({"bsc": 0.1, "iterations": 10**9}, "iterations"),
        ({"bsc": 0.1, "ensemble": (6, 3)}, "check degrees must exceed"),
        ({"bsc": 0.1, "ensemble": "3,6"}, "two degrees"),
        ({"distribution": np.full(15, 1 / 15), "scale": 2}, "scale does not apply"),
        ({"bsc": 0.1, "adder_matrix": np.eye(15)}, "31 by 31"),
        ({"bsc": 0.1, "adder_matrix": np.eye(31)[[0, *range(30)]]}, "not symmetric"),
    ],
)
def test_bad_input_is_refused_by_name(arguments, message):
    with pytest.raises(InputError, match=message):
        evolve(Design(), **arguments)


def test_sums_too_wide_to_hold_are_refused():
    assert "its sums pass 8191" in why_not_covered(Design(bits=8, posterior_bits=32), (100, 200))


def test_degree_fractions_must_sum_to_1():
    with pytest.raises(InputError, match=r"variable degrees sum to 0\.9, not 1"):
        Ensemble({2: 0.4, 3: 0.5}, {6: 1}, perspective="edge")


def test_a_code_gives_its_degrees_and_its_true_rate():
    rows = [[1, 1, 1, 0, 0, 1], [0, 1, 1, 1, 1, 0], [1, 0, 0, 1, 1, 1], [0] * 6]  # the third is the sum of two
    ensemble = Ensemble.from_code(load_code(rows, puncture=[0]))
    assert (ensemble.variable_edges, ensemble.check_edges) == (((2, 1),), ((4, 1),))
    assert (ensemble.punctured, ensemble.rate) == (((2, 1 / 6),), 4 / 5)
    with pytest.raises(InputError, match="shortened"):
        Ensemble.from_code(load_code(rows, shorten=[0]))


def test_density_evolution_loads_none_of_the_gates():
    script = "import sys, hwemu, hwemu.density as d; d.evolve(hwemu.Design(pa=0.1), snr=2); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert "hwemu.density" in loaded
    assert not {"hwemu.units", "hwemu.logic"} & set(loaded)


def test_tables_that_spell_out_an_offset_and_a_saturation_evolve_as_those_do():
    tabled = Design(beta_table=(0, 0, 1, 2, 3, 4, 5, 6), alpha_table=tuple(range(-7, 8)), pa=1e-3, pc=1e-3)
    plain = Design(offset=1, pa=1e-3, pc=1e-3)
    first, second = (evolve(design, snr=2.0, iterations=8) for design in (tabled, plain))
    np.testing.assert_allclose(first.posterior, second.posterior, rtol=1e-12)


def test_the_first_alpha_does_not_pass_the_table():
    run = evolve(Design(alpha_table=(0, 1)), bsc=0.1, scale=3, iterations=1)
    assert np.flatnonzero(run.alpha[0]).tolist() == [7 - 3, 7 + 3]
    assert np.flatnonzero(run.alpha[1]).tolist() == [7 - 1, 7 + 1]


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"beta_table": (-2, -1, 0, 1, 1)}, "beta_table is not symmetric: it maps 2 to 1, but -2 to -2"),
        ({"alpha_table": (-1, 0, 0)}, "alpha_table is not symmetric: it maps 1 to 0, but -1 to -1"),
        ({"alpha_table": (1, 2)}, "alpha_table is not symmetric: it maps 0 to 1"),
        ({"beta_table": (0, 8), "beta_overflow": "wrap"}, "beta_overflow = wrap is not symmetric"),
    ],
)
def test_an_asymmetric_table_is_refused_at_any_width(options, reason):
    with pytest.raises(InputError, match=reason):
        evolve(Design(**options), bsc=0.03)
    assert reason in why_not_symmetric(Design(alpha_bits=12, **options))


def test_a_layered_design_is_refused():
    with pytest.raises(InputError, match="layered schedule"):
        evolve(Design(schedule="layered"), bsc=0.03)


@pytest.mark.parametrize("source", ["def check(alpha):\n    return alpha", "def load(gamma):\n    return gamma"])
def test_a_users_own_node_is_refused(tmp_path, source):
    (tmp_path / "nodes.py").write_text(source)
    with pytest.raises(InputError, match=r"not the (check|load) of nodes\.py"):
        evolve(Design(nodes=tmp_path / "nodes.py"), bsc=0.03)
