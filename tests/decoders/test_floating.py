import itertools

import numpy as np
import pytest

from hwemu import Design, InputError
from hwemu.codes import load_code
from hwemu.decoders import Decoder, FloatingDecoder
from tests.decoders import scalar
from tests.decoders.samples import RAGGED, SMALL, code_of, received, rows_of

pytestmark = pytest.mark.filterwarnings("error")
SCHEDULES = pytest.mark.parametrize("schedule", ["flooding", "layered"])
RULES = pytest.mark.parametrize("rule", ["float-min-sum", "float-bp"])


@SCHEDULES
@pytest.mark.parametrize(
    ("rule", "options"),
    [
        ("float-bp", {}),
        ("float-min-sum", {}),
        ("float-min-sum", {"factor": 0.825, "offset": 1}),
        ("float-min-sum", {"self_correct": True}),
    ],
)
def test_every_message_equals_the_scalar_decoders(rule, options, schedule):
    gamma = received(SMALL, 5, 1.0)[1] * (1 if rule == "float-bp" else 4)
    decoder = FloatingDecoder(SMALL, rule, Design(**options), schedule=schedule)
    steps = list(itertools.islice(decoder.messages(gamma), 5))
    for frame, values in enumerate(gamma):
        for words, state in zip(steps, scalar.floating(rows_of(SMALL), values, rule, schedule, **options)):
            wanted = list(state["alpha"].values()), list(state["beta"].values()), state["posterior"]
            for got, want in zip(words, wanted):
                assert got[frame] == pytest.approx(want, abs=1e-8)
    assert np.array_equal(decoder.decode(gamma, iterations=5, early_stop=False).posteriors, steps[-1][2])


@SCHEDULES
def test_belief_propagation_is_exact_on_a_tree(schedule):
    code = code_of([[0, 1, 2], [2, 3, 4, 5], [5, 6]], 7)
    llr = np.array([0.3, -1.2, 2.0, -0.1, 45.0, -60.0, 58.5])
    words = np.array([w for w in itertools.product((0, 1), repeat=7) if scalar.is_codeword(rows_of(code), w)])
    weights = np.exp(-words @ llr)
    exact = np.log((weights @ (1 - words)) / (weights @ words))
    result = FloatingDecoder(code, "float-bp", schedule=schedule).decode(llr, iterations=4, early_stop=False)
    assert result.posteriors[0] == pytest.approx(exact, abs=1e-9)


@SCHEDULES
def test_min_sum_on_whole_numbers_is_a_wide_fixed_point_decoder(schedule):
    gamma = np.round(received(SMALL, 200, 0.9)[1] * 8)
    design = Design(bits=24, zero_sign="positive", offset=1)
    fixed = Decoder(SMALL, design, schedule=schedule, engine="numpy").decode(gamma, iterations=5)
    floating = FloatingDecoder(SMALL, "float-min-sum", design, schedule=schedule).decode(gamma, iterations=5)
    for name in ("bits", "posteriors", "iterations", "converged"):
        assert np.array_equal(getattr(fixed, name), getattr(floating, name))


@RULES
@SCHEDULES
def test_a_frame_does_not_depend_on_the_others(rule, schedule):
    decoder = FloatingDecoder(SMALL, rule, Design(self_correct=rule != "float-bp"), schedule=schedule)
    gamma = received(SMALL, 1100, 1.0)[1] * 2
    together = decoder.decode(gamma, iterations=8)
    assert len(set(together.iterations)) >= 5
    assert np.array_equal(together.converged, ~SMALL.syndrome(together.bits).any(axis=1))
    for frame in (0, 511, 512, 513, 1099):
        alone = decoder.decode(gamma[frame], iterations=8)
        assert np.array_equal(alone.posteriors[0], together.posteriors[frame])
        assert alone.iterations[0] == together.iterations[frame]


@RULES
@SCHEDULES
def test_certainty_erasures_and_long_runs_stay_finite(rule, schedule):
    gamma = np.random.default_rng(0).choice([np.inf, -np.inf, 0, 1e300, -1e-300, 3], (40, RAGGED.n))
    assert np.isfinite(FloatingDecoder(RAGGED, rule, schedule=schedule).decode(gamma).posteriors).all()
    code = load_code("regular:3,6,24")
    words, samples = received(code, 2, 0.1)
    result = FloatingDecoder(code, rule, schedule=schedule).decode(samples * 9, iterations=1100, early_stop=False)
    assert np.array_equal(result.bits, words)


@RULES
def test_a_zero_posterior_decides_to_its_tie(rule):
    ties = np.random.default_rng(0).integers(0, 2, (3, SMALL.n))
    assert np.array_equal(FloatingDecoder(SMALL, rule).decode(ties * 0.0, iterations=2, ties=ties).bits, ties)


def test_bad_input_is_refused_by_name():
    decoder = FloatingDecoder(SMALL, "float-bp")
    with pytest.raises(InputError, match="NaN in frame 0, column 11"):
        decoder.decode([1] * 11 + [np.nan])
    with pytest.raises(InputError, match="11 values, but the code has 12"):
        decoder.decode([1] * 11)
    with pytest.raises(InputError, match="apply to min-sum"):
        FloatingDecoder(SMALL, "float-bp", Design(offset=1))
    with pytest.raises(InputError, match="no faults, so pa"):
        FloatingDecoder(SMALL, "float-min-sum", Design(pa=0.1))
