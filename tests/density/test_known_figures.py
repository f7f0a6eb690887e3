"""The (3,6) ensemble at 4 and 5 bits: figures from arXiv:1405.6594, and from independent implementations of it."""

from decimal import Decimal

import numpy as np
import pytest

from hwemu import Design
from hwemu.density import best_scale, error_limits, evolve, fault_budget, threshold

SP = "sign-preserving"
FD = "full-depth"


def digits(text):
    """Whatever rounds to this."""
    return pytest.approx(float(text), abs=0.5001 * 10.0 ** Decimal(text).as_tuple().exponent, rel=0)


def crossover(value):
    return pytest.approx(value, abs=5e-5)


@pytest.mark.parametrize(
    ("options", "bsc", "scale", "limit"),
    [
        ({}, 0.06, 1, "0.3234"),
        ({"injection": FD, "pa": 1e-30}, 0.06, 1, "8.500e-31"),
        ({"injection": FD, "pa": 1e-15}, 0.06, 1, "8.500e-16"),
        ({"injection": FD, "pa": 1e-5}, 0.06, 1, "8.507e-6"),
        ({"pa": 1e-30}, 0.06, 1, "3.333e-32"),
        ({"pa": 1e-15}, 0.06, 1, "3.333e-17"),
        ({"pa": 1e-5}, 0.06, 1, "3.333e-7"),
        ({"pa": 0.027}, 0.03, 1, "9.111e-4"),
        ({"pa": 0.042}, 0.03, 1, "0.06055"),
        ({"pa": 1e-4}, 0.0770, 6, "3.334e-6"),
        ({"pa": 1e-4}, 0.0772, 6, "0.04735"),
        ({"pa": 0.027, "nesting": "tree"}, 0.03, 1, "9.060e-4"),
        ({"pa": 1e-3}, 0.06, 6, "3.337e-5"),
        ({"pa": 1e-3, "nesting": "random"}, 0.06, 6, "3.995e-5"),
        ({"pa": 1e-3, "nesting": "tree"}, 0.06, 6, "3.342e-5"),
    ],
)
def test_limits(options, bsc, scale, limit):
    result = evolve(Design(**options), bsc=bsc, scale=scale)
    assert (result.behaviour, result.limit, result.range) == ("converges", digits(limit), None)


@pytest.mark.parametrize(
    ("options", "low", "high"),
    [
        ({"pa": 0.03}, "0.00897", "0.2425"),
        ({"pa": 0.039}, "0.0384", "0.0864"),
        ({"pa": 0.027, "nesting": "random"}, "0.016", "0.165"),
    ],
)
def test_oscillations(options, low, high):
    result = evolve(Design(**options), bsc=0.03, scale=1)
    assert (result.behaviour, result.limit, result.range) == ("periodic", None, (digits(low), digits(high)))


@pytest.mark.parametrize(("pa", "period"), [(0.03, "18.66"), (0.039, "14.34")])
def test_mean_periods(pa, period):
    errors = evolve(Design(pa=pa), bsc=0.03, scale=1, iterations=6000).error_probability[2000:]
    above = errors > errors.mean()
    rises = np.flatnonzero(above[1:] & ~above[:-1])
    assert np.diff(rises).mean() == pytest.approx(float(period), abs=0.01)


@pytest.mark.parametrize("posterior_bits", [4, 5, 7])
def test_the_lower_bounds_of_proposition_1(posterior_bits):
    pa = 0.01
    largest = 2 ** (posterior_bits - 1) - 1
    for injection, bound in ((SP, pa / (2 * largest)), (FD, pa / 2 + pa / (4 * largest))):
        result = evolve(Design(posterior_bits=posterior_bits, injection=injection, pa=pa), bsc=1e-4)
        assert result.lower_bound == pytest.approx(bound, rel=1e-12)
        assert result.error_probability[1:].min() >= bound * (1 - 1e-12)


def test_a_full_depth_floor_is_085_pa_not_117():
    assert evolve(Design(injection=FD, pa=1e-5), bsc=0.04).limit / 1e-5 == digits("0.85")


@pytest.mark.parametrize(
    ("pa", "expected"),
    [
        (0, [0.03904, 0.06869, 0.06688, 0.07252, 0.07416, 0.07714, 0.03946]),
        (1e-4, [0.06248, 0.06862, 0.07016, 0.07249, 0.07532, 0.07712, 0.07669]),
    ],
)
def test_bsc_thresholds_by_scale(pa, expected):
    search = best_scale(Design(pa=pa), "bsc", target=1e-5)
    assert [result.threshold for result in search.thresholds] == crossover(expected)
    assert search.best.scale == 6


def test_the_classical_threshold_at_scale_1_is_not_moved_by_rounding_errors():
    result = threshold(Design(), "bsc", scale=1)
    assert (result.kind, result.threshold) == ("classical", crossover(0.03904))


def test_a_noisy_xor_moves_the_best_scale_to_3():
    best = best_scale(Design(px=3e-4), "bsc", target=1e-5).best
    assert (best.scale, best.threshold) == (3, digits("0.0588"))


def test_px_of_5e_4_leaves_a_threshold_only_at_scale_7():
    search = best_scale(Design(px=5e-4), "bsc", target=1e-5)
    assert [result.scale for result in search.thresholds if result.threshold] == [7]


def test_the_functional_threshold_with_a_sign_preserving_adder():
    result = threshold(Design(pa=1e-4), "bsc", scale=6)
    assert (result.kind, result.threshold, result.admissible) == ("functional", crossover(0.07712), True)


def test_no_comparator_noise_leaves_errors_below_0039():
    for pc in (0.005, 0.3, 0.5, 1):
        assert error_limits(Design(pc=pc), "bsc", [0.01, 0.039], scale=6).limit.tolist() == [0, 0]
    for kind in ("classical", "functional"):
        assert 0.0394 < threshold(Design(pc=0.3), "bsc", scale=6, kind=kind).threshold < 0.0395


def test_awgn_thresholds_by_scale():
    search = best_scale(Design(), "awgn")
    found = {result.scale: result.threshold for result in search.thresholds}
    assert [found[3], found[5.5], found[7]] == pytest.approx([1.811, 1.643, 1.673], abs=0.002)
    assert search.best.scale == pytest.approx(5.5, abs=0.25)


def test_the_awgn_functional_threshold_with_a_full_depth_adder_passes_the_ripple_at_20_db():
    result = threshold(Design(injection=FD, pa=1e-4), "awgn", scale=5.5)
    assert 1.65 < result.threshold < 1.66
    assert result.admissible


@pytest.mark.parametrize(
    ("injection", "vary", "bsc", "largest"),
    [(FD, "pa", 0.07, "1.18e-6"), (SP, "pa", 0.07, "3.0e-5"), (SP, "px", 1e-4, "1.4e-4")],
)
def test_the_fault_rates_that_allow_an_error_probability_of_1e_6(injection, vary, bsc, largest):
    budget = fault_budget(Design(injection=injection), "bsc", bsc, vary=vary, target=1e-6)
    assert budget.largest == digits(largest)


def test_near_the_threshold_px_must_be_below_about_7e_5():
    assert 7e-5 < fault_budget(Design(), "bsc", 0.076, vary="px", target=1e-6).largest < 8e-5


def test_the_full_depth_bound_reaches_1e_5_at_1935e_5():
    assert evolve(Design(injection=FD, pa=1.935e-5), bsc=0.01).lower_bound == digits("1.000e-5")
