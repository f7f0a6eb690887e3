"""The searches, on made-up decoders whose frame error rates are known formulas."""

import math

import numpy as np
import pytest

from hwemu import Design
from hwemu.codes import load_code
from hwemu.density import Ensemble, ensemble_of
from hwemu.simulation import Point
from hwemu.simulation.block.result import Counts
from hwemu.simulation.experiment import Experiment
from hwemu.simulation.exploration.pruning import why_no_theory, why_pruned
from hwemu.simulation.exploration.search import find_baseline, find_crossing, find_scale
from hwemu.simulation.exploration.space import goal_of
from hwemu.simulation.tally import Tally

EXPERIMENT = Experiment(code=load_code("regular:3,6,24"), channel="awgn", parameter=0.0)
GOAL = goal_of(1e-2, (1, 4), None, 100)


def answer(search, fer, random=None):
    """Run a search on `fer(ebn0, scale)`, with exact counts or with drawn ones."""
    points = None
    try:
        while True:
            requests = search.send(points)
            points = []
            for experiment, ebn0, stop in requests:
                rate = min(fer(ebn0, experiment.scale), 1)
                frames = min(stop.frames, math.ceil(stop.frame_errors / max(rate, 1e-12)))
                errors = int(random.binomial(frames, rate)) if random else round(frames * rate)
                tally = Tally(1, Counts(frames=frames, frame_errors=errors, bit_errors=errors))
                points.append(Point(experiment, ebn0, tally, True))
    except StopIteration as end:
        return end.value


def waterfall(crossing, width=0.5):
    """A Gaussian tail that passes 1e-2 at `crossing`."""
    return lambda ebn0, _: math.erfc(((ebn0 - crossing) / width + 2.326348) / math.sqrt(2)) / 2


@pytest.mark.parametrize("width", [1, 0.3, 0.05, 0.002])
@pytest.mark.parametrize("truth", [1.1, 2.37, 3.9])
def test_the_crossing_is_found_however_steep_the_waterfall(truth, width):
    found = answer(find_crossing(EXPERIMENT, GOAL), waterfall(truth, width))
    assert found.ebn0 == pytest.approx(truth, abs=0.012)
    assert (found.low or 1) <= min(truth, found.ebn0) <= max(truth, found.ebn0) <= (found.high or 4)


def test_the_interval_holds_the_truth_at_least_95_times_in_100():
    random = np.random.default_rng(1)
    truths = random.uniform(1.5, 3.5, 150)
    found = [answer(find_crossing(EXPERIMENT, GOAL), waterfall(truth), random) for truth in truths]
    assert np.mean([one.low <= truth <= one.high for one, truth in zip(found, truths)]) >= 0.95
    assert np.mean([one.high - one.low for one in found]) < 0.12


@pytest.mark.parametrize(
    ("fer", "status", "bounds"),
    [
        (waterfall(0.5), "below-range", (None, 1)),
        (waterfall(4.5), "not-reached", (4, None)),
        (lambda *_: 0.02, "not-reached", (4, None)),
    ],
)
def test_a_crossing_outside_the_range_has_a_bound_and_no_figure(fer, status, bounds):
    found = answer(find_crossing(EXPERIMENT, GOAL), fer)
    assert (found.status, found.ebn0, (found.low, found.high)) == (status, None, bounds)


def test_a_dip_that_bisection_passes_over_is_found():
    found = answer(find_crossing(EXPERIMENT, GOAL), lambda ebn0, _: waterfall(1.6)(ebn0, _) + 0.05 * (ebn0 > 2.1))
    assert found.ebn0 == pytest.approx(1.6, abs=0.01)


def test_the_baseline_is_followed_below_the_range():
    assert answer(find_baseline(EXPERIMENT, GOAL), waterfall(-0.7)).ebn0 == pytest.approx(-0.7, abs=0.01)


@pytest.mark.parametrize("best", [1.2, 2.6, 7])
def test_the_best_scale_is_found_even_if_the_default_never_reaches_the_target(best):
    def fer(ebn0, scale):
        return waterfall(2 + 1.5 * abs(math.log2(scale / best)))(ebn0, scale)

    assert abs(math.log2(answer(find_scale(EXPERIMENT, GOAL), fer) / best)) <= 0.15


@pytest.mark.parametrize(
    ("offset", "fer", "pruned"), [(7, 0.9, True), (7, 0.03, False), (0, 0.9, False)], ids=["both", "theory", "frames"]
)
def test_a_design_is_pruned_only_if_theory_and_frames_both_speak_against_it(offset, fer, pruned):
    """An offset of 7 leaves every beta at 0, so its bit error rate is a little above the raw 0.0565 at 4 dB."""
    search = why_pruned(Design(offset=offset), EXPERIMENT, Ensemble.regular(3, 6), GOAL, any_scale=True)
    reason = answer(search, lambda *_: fer)
    assert "bit error rate of 0.05" in reason if pruned else reason is None


def test_theory_is_left_out_where_it_does_not_hold_or_does_not_pay():
    code = load_code("wifi:1296,1/2")  # a lift by 54
    wifi = code, ensemble_of(code)
    assert why_no_theory(Design(bits=5), *wifi) is None
    assert "vn = subtract" in why_no_theory(Design(vn="subtract"), *wifi)
    assert "can saturate" in why_no_theory(Design(schedule="layered"), *wifi)
    assert "slower" in why_no_theory(Design(bits=6), *wifi)
