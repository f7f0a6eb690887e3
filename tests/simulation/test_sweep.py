import math
import queue
import random

import numpy as np
import pytest
from scipy import stats

from hwemu import Design, InputError, ToolError
from hwemu.codes import load_code
from hwemu.simulation import sweep, workers
from hwemu.simulation.block import Counts, run_block
from hwemu.simulation.intervals import bit_error_interval, clopper_pearson
from tests.simulation.sweeps import CODE, counts, run

SWEEP = {"bsc": [0.02, 0.03, 0.08], "frames": 20_000, "frame_errors": 150}


def test_a_point_is_the_shortest_run_of_blocks_that_meets_the_rule():
    (point,) = run(bsc=0.012, frame_errors=100).points
    blocks = [run_block(point.experiment, index) for index in range(point.tally.blocks)]
    assert len(blocks) > 2 and point.counts == sum(blocks, Counts())
    assert point.frame_errors - blocks[-1].frame_errors < 100 <= point.frame_errors


@pytest.mark.parametrize("frames", [1, 31, 32, 33, 63, 64, 65, 511, 512, 513, 1535, 1536, 1537])
def test_each_frame_is_counted_once(frames):
    (point,) = run(bsc=0.5, frames=frames, frame_errors=0, early_stop=False).points
    assert (point.frames, point.frame_errors, point.mean_iterations) == (frames, frames, 10)


class Shuffled:
    """Many workers, whose blocks come back in any order."""

    def __init__(self):
        self.results = self
        self.held = []
        self.random = random.Random(1)

    def slots(self):
        return 7

    def start(self, task):
        self.held.append(task)

    def get(self, timeout):
        if self.random.random() < 0.2:
            raise queue.Empty
        task = self.held.pop(self.random.randrange(len(self.held)))
        return task, run_block(task.experiment, task.block, task.frames)

    def close(self):
        pass


def test_the_order_in_which_blocks_return_changes_nothing(monkeypatch):
    expected = counts(run(**SWEEP))
    monkeypatch.setattr(sweep, "_workers", lambda *_: Shuffled())
    assert counts(run(**SWEEP)) == expected


def test_two_workers_give_the_counts_of_one_even_if_one_is_killed(monkeypatch):
    children = []
    spawn = workers.Processes._spawn
    start = workers.Processes.start
    monkeypatch.setattr(workers.Processes, "_spawn", lambda pool: children.append(spawn(pool)) or children[-1])

    def start_and_kill(pool, task):
        if (task.point, task.block) == (0, 2):
            children[0].kill()
        start(pool, task)

    monkeypatch.setattr(workers.Processes, "start", start_and_kill)
    assert counts(run(**SWEEP, workers=2)) == counts(run(**SWEEP))
    assert len(children) == 3 and all(child.poll() is not None for child in children)


def test_workers_that_keep_dying_end_the_run(monkeypatch):
    monkeypatch.setattr(workers, "_START", "raise SystemExit(3)")
    with pytest.raises(ToolError, match="died 3 times"):
        run(**SWEEP, workers=2)


def test_a_point_depends_on_the_seed_and_not_on_its_neighbours():
    alone = counts(run(bsc=0.08))
    assert counts(run(bsc=[0.1, 0.08]))[1:] == alone != counts(run(bsc=0.08, seed=1))


def test_no_two_blocks_share_their_frames():
    (point,) = run(bsc=0.06, frames=1).points
    assert len({run_block(point.experiment, index, 200).failed for index in range(12)}) == 12


def test_an_asymmetric_design_gets_random_codewords_and_half_its_bits_wrong_on_a_useless_channel():
    design = Design(zero_sign="positive")
    warned = []
    (point,) = run(design, bsc=0.5, frames=500).points
    assert point.experiment.codewords == "random" and point.ber == pytest.approx(0.5, abs=0.01)
    (point,) = run(design, bsc=0.5, frames=500, codewords="zero", warn=warned.append).points
    assert point.ber < 0.49 and "zero_sign = positive" in warned[0]


def test_punctured_bits_get_no_input_and_count_as_errors_but_not_in_the_rate():
    # The two punctured bits are in one check alone, so nothing can ever be known of them.
    code = load_code([[1, 1, 0, 0, 0, 0], [0, 0, 1, 1, 0, 1], [0, 0, 0, 1, 1, 0]], puncture=[0, 1])
    options = {"code": code, "ebn0": 30, "frames": 4000, "frame_errors": 0, "early_stop": False}
    (every,) = run(**options).points
    (message,) = run(**options, count_bits="message").points
    assert every.experiment.parameter == pytest.approx(30 + 10 * math.log10(2 * 3 / 4))
    assert every.ber == pytest.approx(1 / 6, abs=0.01) and every.fer == pytest.approx(3 / 4, abs=0.03)
    assert message.ber == pytest.approx(1 / 6, abs=0.01) and message.fer == pytest.approx(1 / 2, abs=0.03)
    assert every.undetected_errors / every.frames == pytest.approx(1 / 4, abs=0.03)


@pytest.mark.parametrize("decoder", ["float-bp", "float-min-sum"])
def test_a_repetition_code_gains_nothing_in_eb_n0_whatever_its_dependent_rows(decoder):
    code = load_code([[1, 1, 0], [0, 1, 1], [0, 0, 0]])
    (point,) = run(code=code, ebn0=2, decoder=decoder, frame_errors=1500).points
    low, high = point.fer_interval(0.999)
    assert low < stats.norm.sf(math.sqrt(2 * 10**0.2)) < high


def test_a_fault_rate_is_swept_on_each_channel():
    rates = run(bsc=[0.0, 0.01], vary=["pa", "pc"], rates=[0, 0.05], frames=300, early_stop=False)
    assert [tuple(rates.place(point).values()) for point in rates.points] == [
        (x, rate, rate) for rate in (0, 0.05) for x in (0, 0.01)
    ]
    assert counts(rates)[2:3] == counts(run(Design(pa=0.05, pc=0.05), bsc=0, frames=300, early_stop=False))
    assert rates.points[0].bit_errors == 0 < rates.points[2].bit_errors


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({}, "one channel"),
        ({"bsc": 0.1, "snr": 1}, "one channel"),
        ({"bsc": []}, "at least one"),
        ({"bsc": [0.1, 0.6]}, "crossover"),
        ({"snr": math.nan}, "snr"),
        ({"snr": np.arange(2000) / 100}, "at most 1000 points"),
        ({"bsc": 0.1, "frames": 0}, "frames must be"),
        ({"bsc": 0.1, "frame_errors": -1}, "frame_errors must be"),
        ({"bsc": 0.1, "workers": 0}, "workers must be"),
        ({"bsc": 0.1, "vary": "pa"}, "go together"),
        ({"bsc": 0.1, "vary": "pscu", "rates": 0.1}, "--self-correct"),
    ],
)
def test_a_bad_sweep_is_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        run(**options)


@pytest.mark.parametrize(("errors", "frames"), [(0, 10), (1, 10), (10, 10), (100, 10**6)])
def test_the_frame_interval_is_clopper_and_pearsons(errors, frames):
    assert clopper_pearson(errors, frames, 0.99) == pytest.approx(
        stats.binomtest(errors, frames).proportion_ci(0.99), 1e-6
    )


def test_the_bit_interval_covers_the_truth_when_errors_come_in_bursts():
    generator = np.random.default_rng(0)
    covered = 0
    naive = 0
    for _ in range(1000):
        bursts = generator.geometric(1 / 20, generator.binomial(5000, 0.01))
        sums = Counts(5000, int(bursts.sum()), int(bursts @ bursts), len(bursts))
        low, high = bit_error_interval(sums, 1000)
        covered += low < 2e-4 < high
        low, high = clopper_pearson(sums.bit_errors, 5000 * 1000)
        naive += low < 2e-4 < high
    assert 930 <= covered <= 985 and naive < 400


def test_a_point_without_errors_has_an_upper_bound():
    (point,) = run(bsc=0, frames=1000).points
    assert point.fer_interval() == point.ber_interval() == (0, pytest.approx(1 - 0.025 ** (1 / 1000)))
    assert point.experiment.counted_bits == CODE.n
