import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hwemu import Design, InputError
from hwemu.codes import load_code
from hwemu.decoders import Decoder, Noise
from hwemu.logic.engine.compiled import LlvmEngine
from tests.decoders.engines import COMPILED, IRREGULAR, NUMPY, PLAYED, REGULAR, any_gamma, assert_same, decoder_of
from tests.designs import designs

SCHEDULES = st.sampled_from(["flooding", "layered"])
NOISY = Design.preset("p1", self_correct=True, pa=0.05, pc=0.05, px=0.05, pscu=0.05)
PLAIN = Design(zero_sign="positive")


def noisy_zeros(frames, code=REGULAR, crossover=0.05):
    return np.where(np.random.default_rng(1).random((frames, code.n)) < crossover, -6, 6)


def share(fraction):
    return settings(max_examples=max(int(settings().max_examples * fraction), 1))


@share(0.25)
@given(designs(), SCHEDULES)
def test_engines_draw_the_same_noise_and_give_the_same_bits_with_a_trace_or_without(design, schedule):
    gamma = any_gamma(design, 70, IRREGULAR.n)
    options = {"iterations": 3, "early_stop": False, "seed": 5}
    slow, fast = (decoder_of(IRREGULAR, design, schedule, engine) for engine in (NUMPY, PLAYED))
    recorded = slow.decode(gamma, record=True, **options)
    assert_same(fast.decode(gamma, **options), recorded)
    assert_same(fast.decode(gamma, noise=recorded.noise, **options | {"seed": 6}), recorded)


@share(0.05)
@given(designs(widths=st.integers(2, 5)), SCHEDULES)
def test_compiled_code_gives_the_bits_that_numpy_does(design, schedule):
    code = load_code([[1, 1, 1, 1], [1, 1, 1, 1], [1, 1, 1, 1]])
    gamma = any_gamma(design, 512, 4)
    decoders = (decoder_of(code, design, schedule, engine) for engine in (NUMPY, COMPILED))
    assert_same(*(decoder.decode(gamma, iterations=3) for decoder in decoders))


@pytest.mark.parametrize("words", [1, 2, 4, 8])
def test_the_vector_width_changes_nothing(words):
    gamma = noisy_zeros(512)
    decoders = (Decoder(REGULAR, NOISY, engine=engine) for engine in (PLAYED, LlvmEngine(words, patience=100)))
    assert_same(*(decoder.decode(gamma, iterations=5) for decoder in decoders))


@pytest.mark.parametrize("schedule", ["flooding", "layered"])
def test_frames_may_replay_orders_of_their_own(schedule):
    decoder = Decoder(REGULAR, NOISY, schedule=schedule, engine=PLAYED)
    gamma = noisy_zeros(3)
    alone = [decoder.decode(frame, iterations=2 + i, seed=i, record=True) for i, frame in enumerate(gamma)]
    noise = Noise.from_arrays(Noise.join(out.noise for out in alone).to_arrays())
    together = decoder.decode(gamma, iterations=2, noise=noise, record=True)
    orders = noise.groups["cn", 6]["order_0"]
    assert (orders[0, 0] != orders[1, 0]).any()
    for i, out in enumerate(alone):
        assert (together.trace.beta[i] == out.trace.beta[0, :3]).all()
        assert (together.noise.groups["cn", 6]["order_0"][i] == orders[i, :2]).all()


def test_no_noise_at_all_is_the_fault_free_design_with_positive_zeros():
    quiet = Decoder(REGULAR, NOISY, engine=PLAYED).decode(noisy_zeros(50), iterations=9, noise=Noise())
    plain = Decoder(REGULAR, PLAIN.replace(vn="subtract", self_correct=True), engine=PLAYED)
    assert_same(quiet, plain.decode(noisy_zeros(50), iterations=9))


@pytest.mark.parametrize("design", [PLAIN.replace(self_correct=True), NOISY])
@pytest.mark.parametrize("schedule", ["flooding", "layered"])
def test_no_state_survives_a_frame(design, schedule):
    decoder = Decoder(REGULAR, design, schedule=schedule, engine=PLAYED)
    gamma = noisy_zeros(600)
    whole = decoder.decode(gamma, iterations=6)
    for low, high in ((0, 1), (510, 514), (599, 600)):
        first_frame = low if design is NOISY else 0
        part = decoder.decode(gamma[low:high], iterations=6, first_frame=first_frame)
        assert (part.posteriors == whole.posteriors[low:high]).all()
        assert (part.iterations == whole.iterations[low:high]).all()


@pytest.mark.parametrize("count", [0, 1, 31, 32, 33, 63, 64, 65, 511, 512, 513, 1025])
@pytest.mark.parametrize("engine", [NUMPY, COMPILED])
def test_every_frame_and_every_check_is_covered_once(count, engine):
    # Row i ties columns 2i and 2i + 1. In frame i they cancel, and only the channel's sign tells them apart.
    rows = max(count, 1)
    code = load_code(np.repeat(np.eye(rows, dtype=np.uint8), 2, axis=1))
    gamma = np.full((count, code.n), 3)
    gamma[np.arange(count), 2 * np.arange(count)] = -3
    decoder = Decoder(code, Design(zero_sign="channel"), engine=engine)
    out = decoder.decode(gamma, iterations=2)
    assert (out.bits == (gamma < 0)).all()
    assert out.iterations.tolist() == [2] * count
    assert not out.converged.any()
    assert decoder.decode(np.abs(gamma)).converged.tolist() == [True] * count


def test_early_stopping_keeps_each_frame_as_it_was_when_it_converged():
    decoder = Decoder(REGULAR, NOISY.replace(px=0, pa=1e-3, pscu=0), engine=PLAYED)
    gamma = noisy_zeros(40)
    stopped = decoder.decode(gamma, iterations=8)
    trace = decoder.decode(gamma, iterations=8, early_stop=False, record=True).trace
    solved = ~REGULAR.syndrome(trace.bits[:, 1:]).any(axis=2)
    assert 0 < stopped.converged.sum() < 40
    assert (stopped.converged == solved.any(axis=1)).all()
    assert (stopped.iterations == np.where(solved.any(axis=1), solved.argmax(axis=1) + 1, 8)).all()
    assert (stopped.posterior_patterns == trace.posterior[np.arange(40), stopped.iterations]).all()


def test_punctured_bits_are_zero_and_shortened_ones_certain_whatever_is_given():
    decoder = Decoder(load_code([[1, 1, 1, 0], [0, 1, 1, 1]], puncture=[0], shorten=[2]), PLAIN, engine=NUMPY)
    for gamma in ([-3, 2], [99, -3, -99, 2]):
        out = decoder.decode(gamma, iterations=1)
        assert out.gamma_patterns.tolist() == [[0, 13, 7, 2]]
        assert out.posteriors.tolist() == [[-3, -1, 5, -1]]
    with pytest.raises(InputError, match="has 3 values, but the code has 4 columns, of which 2 are transmitted"):
        decoder.decode([1, 2, 3])


def test_an_input_of_zeros_decides_by_fair_coins():
    bits = Decoder(REGULAR, engine=PLAYED).decode(np.zeros((512, 96), int), iterations=1).bits
    assert abs(bits.mean() - 0.5) < 0.01
    assert len(np.unique(bits, axis=0)) == 512


@pytest.mark.parametrize(
    ("gamma", "message"),
    [(8, "from -7 to 7, not 8"), (-8, "spare pattern"), (2.5, "whole number"), (np.nan, "whole number")],
)
def test_a_value_that_does_not_fit_is_refused(gamma, message):
    with pytest.raises(InputError, match=message):
        Decoder(IRREGULAR, engine=NUMPY).decode([gamma] * IRREGULAR.n)


@pytest.mark.parametrize(
    ("arrays", "message"),
    [
        ({"cn/5/cflip_0_0": np.zeros((1, 1, 48), int)}, "does not have"),
        ({"cn/6/cflip_9_0": np.zeros((1, 1, 48), int)}, "no noise port cflip_9_0"),
        ({"cn/6/cflip_0_0": np.zeros((2, 1, 48), int)}, r"shape \(1, iterations, 48\)"),
        ({"cn/6/cflip_0_0": np.full((1, 1, 48), 2)}, "patterns from 0 to 1"),
        ({"vn/3/error_p_0": np.full((1, 1, 96), 16)}, "never zeta"),
        ({"vn/3/error_p_0": np.full((1, 1, 96), 17)}, "from 0 to 15"),
        ({"vn/3/order_p": np.zeros((1, 1, 96, 4), int)}, "each index from 0 to 3 once"),
        ({"order_p": np.zeros(1)}, "kind/degree/port"),
    ],
)
def test_noise_that_is_not_this_decoders_is_refused(arrays, message):
    with pytest.raises(InputError, match=message):
        Decoder(REGULAR, NOISY, engine=NUMPY).decode(noisy_zeros(1), noise=Noise.from_arrays(arrays))


def test_a_node_past_the_largest_degree_is_refused():
    with pytest.raises(InputError, match="row 0 has degree 129"):
        Decoder(load_code([[1] * 129]))


def test_without_llvmlite_numpy_runs_and_one_line_says_so():
    script = """
import sys; sys.modules["llvmlite"] = None
from hwemu.codes import load_code
from hwemu.decoders import Decoder
for _ in range(2):
    decoder = Decoder(load_code([[1, 1]]))
    print(decoder.engine, decoder.decode([3, -1]).bits.tolist())
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert done.stdout == "numpy [[0, 0]]\n" * 2
    assert done.stderr.count("\n") == 1
    assert "pip install llvmlite" in done.stderr


def test_the_compiled_engine_is_the_default_and_the_environment_can_choose(monkeypatch):
    monkeypatch.delenv("HWEMU_ENGINE", raising=False)
    assert Decoder(IRREGULAR).engine == "llvm"
    monkeypatch.setenv("HWEMU_ENGINE", "numpy")
    assert Decoder(IRREGULAR).engine == "numpy"
    monkeypatch.setenv("HWEMU_ENGINE", "gpu")
    with pytest.raises(InputError, match="HWEMU_ENGINE must be llvm or numpy"):
        Decoder(IRREGULAR)
