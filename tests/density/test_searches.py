"""Searches on made-up curves, whose answers are known, and on decoders, against plain evolution."""

import numpy as np
import pytest

from hwemu import Design, InputError
from hwemu.density import Ensemble, Limits, best_scale, error_limits, evolve, fault_budget, region, threshold
from hwemu.density.searches import Axis, first_failure, first_transition, run_together

AXIS = Axis(np.linspace(0.01, 1, 100), lambda _: 1e-5)


def searched(search, curve, swing=lambda x: 0):
    def limits(wanted):
        return Limits(curve(wanted[0]), curve(wanted[0]) + swing(wanted[0]))

    return run_together([search], limits)[0]


def test_a_failure_on_a_better_channel_ends_the_search():
    """Bisection would find 0.8."""
    curve = lambda x: np.where((abs(x - 0.2) < 0.0123) | (x > 0.8), 0.1, 1e-9)  # noqa: E731
    edge = searched(first_failure(AXIS, lambda limits: limits.limit < 1e-5), curve)
    assert edge.good <= 0.1877 <= edge.bad <= edge.good + 1e-5


@pytest.mark.parametrize(
    ("curve", "transition", "at"),
    [
        (lambda x: 0.01 + 0.01 * x + 0.001 * (x > 0.3456) + 0.3 * (x > 0.7), "jump", 0.3456),
        (lambda x: 0.2 + 0.1 * np.tanh((x - 0.3456) / 1e-3), "steepest", 0.3456),
        (lambda x: 0.2 + 0.1 * np.tanh((x - 0.3456) / 1e-3) + 0.01 * (x > 0.777), "jump", 0.777),
        (lambda x: 1e-4 * (2 + np.sin(40 * x)) + 0.1 * (x > 0.4805), "jump", 0.4805),
    ],
    ids=["first of two jumps", "steep but smooth", "jump after a steep stretch", "ripple"],
)
def test_the_first_transition(curve, transition, at):
    edge = searched(first_transition(AXIS), curve)
    assert (edge.transition, edge.good, edge.bad) == (transition, *[pytest.approx(at, abs=2e-5)] * 2)


def test_loss_of_convergence_comes_before_a_later_jump():
    edge = searched(first_transition(AXIS), lambda x: 0.01 + 0.3 * (x > 0.7), lambda x: 0.1 * (abs(x - 0.4) < 0.055))
    assert (edge.transition, edge.good) == ("oscillation", pytest.approx(0.345, abs=1e-5))


def test_a_straight_line_has_no_transition():
    assert searched(first_transition(AXIS), lambda x: 0.3 * x).transition is None


def test_a_target_below_the_lower_bound_has_no_threshold_and_is_told_the_bound():
    result = threshold(Design(pa=3e-3), "bsc", target=1e-5)
    assert result.threshold is None
    assert "0.0001, the lower bound" in result.reason


def test_too_few_iterations_leave_a_threshold_undecided():
    result = threshold(Design(), "bsc", iterations=16)
    assert (result.threshold, result.resolved) == (None, False)
    assert "undecided after 16 iterations" in result.reason


def test_a_bracket_holds_the_change_in_behaviour():
    design = Design(pa=0.027)
    result = threshold(design, "bsc", scale=1, tolerance=2e-4, iterations=2048)
    assert (result.transition, result.admissible) == ("oscillation", False)
    assert error_limits(design, "bsc", result.bracket, scale=1).behaviour.tolist() == ["converges", "periodic"]


def test_very_noisy_hardware_has_its_threshold_at_the_steepest_point():
    design = Design(pa=0.2)
    crossovers = np.linspace(0.01, 0.1, 901)
    slopes = np.gradient(error_limits(design, "bsc", crossovers).limit)
    result = threshold(design, "bsc")
    assert (result.threshold, result.admissible) == (pytest.approx(crossovers[slopes.argmax()], abs=1e-4), False)


def test_nodes_of_degree_2_leave_no_classical_threshold_on_awgn():
    """A γ of −Q cancels the one β of +Q, so α is 0 with a probability that no iteration lessens."""
    result = threshold(Design(), "awgn", ensemble=Ensemble({2: 0.3, 3: 0.7}, {6: 1}, perspective="edge"))
    assert result.threshold is None
    assert "floor above 0" in result.reason
    assert "functional threshold" in result.reason


def test_no_scale_is_best_when_none_has_a_threshold():
    search = best_scale(Design(px=0.01), "bsc", target=1e-9, scales=[5, 6])
    assert search.best is None
    assert search.reason


@pytest.mark.parametrize(("vary", "channel", "parameter"), [("pc", "bsc", 0.07), ("px", "awgn", 3)])
def test_a_budget_meets_its_target_and_a_little_more_does_not(vary, channel, parameter):
    largest = fault_budget(Design(), channel, parameter, vary=vary, target=1e-5).largest
    within, beyond = (error_limits(Design(**{vary: largest * k}), channel, parameter).limit for k in (1, 1.002))
    assert within < 1e-5 <= beyond


def test_a_target_must_be_met_on_better_channels_too():
    """With noisy XORs at a small scale, the floor is higher on a clean channel than at 10 dB."""
    design = Design(px=1e-3)
    setting = {"target": 1.7e-4, "scale": 1.4}
    assert evolve(design, snr=10, scale=1.4).limit < 1.7e-4 < evolve(design, snr=30, scale=1.4).limit
    assert threshold(design, "awgn", **setting).threshold is None
    largest = fault_budget(Design(), "awgn", 10, vary="px", **setting).largest
    limits = error_limits(Design(px=largest), "awgn", np.arange(10, 41), scale=1.4).limit
    assert limits.max() == pytest.approx(1.7e-4, rel=3e-3)


def test_a_budget_can_be_nothing_or_everything():
    assert fault_budget(Design(), "bsc", 0.03, vary="pc", target=1e-9).largest == 1
    beyond = fault_budget(Design(), "bsc", 0.09, vary="px", target=1e-5)
    assert (beyond.largest, beyond.resolved) == (None, True)
    assert "lower bound" in fault_budget(Design(pa=0.01), "bsc", 0.03, vary="px", target=1e-5).reason


def test_the_papers_four_points_lie_in_their_regions():
    rates = [0, 0.027, 0.03, 0.039, 0.042]
    crossovers = [0.0005, 0.03, 0.06]
    found = region(Design(), "bsc", vary="pa", rates=rates, parameters=crossovers, scale=1, iterations=3072)
    assert found.limits.behaviour[1:, 1].tolist() == ["converges", "periodic", "periodic", "converges"]
    assert found.useful[:, 1].tolist() == found.functional[:, 1].tolist() == [True, True, False, False, False]
    assert found.useful[:, 0].tolist() == [True, False, False, False, False]  # below pa / 30
    assert found.targets[1e-3][:2].tolist() == [[True, True, False]] * 2
    assert found.thresholds[0] == pytest.approx(0.03904, abs=5e-5)


def test_a_map_agrees_with_single_evolutions_and_thresholds():
    design = Design(pa=1e-4, injection="full-depth")
    found = region(design, "awgn", vary="px", rates=[0, 1e-3], parameters=[1, 2, 5], targets=[1e-4])
    assert found.parameters.tolist() == [5, 2, 1]
    assert 1.65 < found.thresholds[0] < 1.66
    alone = [evolve(design.replace(px=1e-3), snr=snr).limit for snr in (5, 2, 1)]
    assert found.limits.limit[1].tolist() == pytest.approx(alone, rel=1e-8)
    assert found.targets[1e-4].tolist() == [[True, True, False], [False] * 3]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: threshold(Design(), "bec"), "bsc or awgn"),
        (lambda: threshold(Design(), "bsc", target=0), "target must be"),
        (lambda: threshold(Design(), "bsc", target=1e-5, kind="classical"), "takes no target"),
        (lambda: threshold(Design(), "bsc", tolerance=0), "tolerance"),
        (lambda: region(Design(), "bsc", vary="pscu"), "pa, pc or px"),
        (lambda: region(Design(), "bsc", vary="pa", rates=[0.1, 2]), "probability"),
        (lambda: region(Design(), "bsc", vary="pa", points=10**6), "points"),
        (lambda: region(Design(cn="min1min2"), "bsc", vary="pc"), "min1min2"),
    ],
)
def test_bad_input_is_refused_by_name(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_at_7_bits_the_scales_near_the_best_of_a_coarse_search_are_tried():
    search = best_scale(Design(bits=7), "bsc", tolerance=0.01, iterations=32)
    tried = {result.scale for result in search.thresholds}
    assert 14 < len(tried) < 30
    assert all(scale.is_integer() for scale in tried)
