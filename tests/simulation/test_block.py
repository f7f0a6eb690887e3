import dataclasses
import json
import math
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import stats

from hwemu import Design, InputError
from hwemu.channels import MeasuredChannel, Modulation
from hwemu.codes import load_code
from hwemu.decoders import Decoder, FloatingDecoder
from hwemu.decoders.conventions import quantize
from hwemu.logic.engine.compiled import LlvmEngine
from hwemu.simulation.block import Counts, recover_frames, run_block
from hwemu.simulation.block.symbols import mixture, symbol_distribution
from hwemu.simulation.experiment import Experiment
from hwemu.simulation.rate_matching import match_rate
from tests.decoders.engines import IRREGULAR, NUMPY, PLAYED, REGULAR

NOISY = Design.preset("p2", self_correct=True)
UNSENT = load_code(REGULAR.matrix(), puncture=[3, 90], shorten=[0, 1, 7])
FLOORED = Design(bits=5, zeta="keep", rounding="down", zero_sign="positive", offset=1)
USUAL = {"code": REGULAR, "channel": "bsc", "parameter": 0.04, "iterations": 7}
AWGN = {"channel": "awgn", "parameter": 2.5}
MEASURED = MeasuredChannel(np.array([0, 0, 0, 0, 1, 1, 2, 4, 6, 9, 12, 15, 15, 15, 20]) / 100)
MATCHED = dict(zip(("code", "rate_matching"), match_rate(REGULAR, message_bits=40, sent_bits=132)))
CASES = {
    "plain": {},
    "noisy": {"design": NOISY, "codewords": "random", "iterations": 5},
    "layered": {"design": FLOORED, "code": UNSENT, "schedule": "layered", "count_bits": "message", **AWGN},
    "no early stop": {"early_stop": False, "code": IRREGULAR, "parameter": 0.2, "codewords": "random"},
    "sampled": {"design": Design(bits=10), "code": UNSENT, **AWGN},
    "tested first": {"design": Design(stop="before", pa=0.01), "codewords": "random", "parameter": 0.02},
    "measured": {"channel": MEASURED, "code": UNSENT, "codewords": "random"},
    "repeated QAM": {
        **MATCHED,
        "design": FLOORED,
        "channel": "awgn",
        "parameter": 5,
        "modulation": Modulation("16qam"),
    },
}
UNLIKELY = 1e-5


def experiment(**options):
    return Experiment(**USUAL | options)


@pytest.mark.parametrize("case", CASES)
def test_counts_are_those_of_the_frames_decoded_one_by_one_with_their_noise(case):
    e = experiment(**CASES[case])
    frames = 900
    counts = run_block(e, 1, frames, PLAYED)
    found = recover_frames(e, 1, range(frames), PLAYED)
    decoder = Decoder(e.code, e.design, schedule=e.schedule, engine=PLAYED)
    out = decoder.decode(found.gamma, iterations=e.iterations, early_stop=e.early_stop, noise=found.noise)
    counted = (
        e.code.encoder.message_columns if e.count_bits == "message" else np.setdiff1d(range(e.code.n), e.code.shortened)
    )
    errors = (out.bits != found.codewords)[:, counted].sum(axis=1)
    wrong = errors > 0
    assert 0 < wrong.sum() < frames
    sums = errors, errors**2, wrong, wrong & out.converged, out.iterations
    channel = frames * e.sent_bits, counts.channel_errors
    assert counts == Counts(frames, *(array.sum() for array in sums), tuple(np.flatnonzero(wrong)), *channel)
    assert (found.bit_errors == errors).all()
    assert (found.iterations == out.iterations).all()
    assert not e.code.syndrome(found.codewords).any()
    assert not found.gamma[:, e.code.punctured].any()
    assert (found.gamma[:, e.code.shortened] == e.design.encoding("gamma").largest).all()


@pytest.mark.parametrize("case", CASES)
def test_counts_do_not_depend_on_the_engine_or_on_what_ran_before(case):
    e = experiment(**CASES[case])
    expected = run_block(e, 1, 700, NUMPY)
    run_block(e, 0, 100, PLAYED)
    assert run_block(pickle.loads(pickle.dumps(e)), 1, 700, PLAYED) == expected


@pytest.mark.parametrize("words", [2, 8])
def test_counts_do_not_depend_on_the_vector_width(words):
    e = experiment(codewords="random", **AWGN)
    assert run_block(e, 2, engine=LlvmEngine(words, patience=0)) == run_block(e, 2, engine=PLAYED)


def test_threads_do_not_disturb_one_another():
    e = experiment(design=NOISY)
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(run_block, [e] * 6, range(6))) == [run_block(e, index) for index in range(6)]


@pytest.mark.parametrize("options", [{"design": NOISY}, {"decoder": "float-min-sum", "codewords": "random"}])
def test_a_cut_block_is_the_beginning_of_the_whole(options):
    e = experiment(**options)
    whole = run_block(e, 2, engine=PLAYED)
    for frames in (0, 1, 63, 64, 65, 511, 512, 513, 1500):
        if frames <= whole.frames:
            cut = run_block(e, 2, frames, PLAYED)
            assert (cut.frames, cut.failed) == (frames, tuple(f for f in whole.failed if f < frames))


def test_refilling_lanes_does_not_favour_quick_frames():
    # Block 0 is one frame a lane, so nothing can be favoured there.
    e = experiment(iterations=40, parameter=0.05)
    single = sum((run_block(dataclasses.replace(e, seed=seed), 0) for seed in range(40)), Counts())
    refilled = sum((run_block(e, index, 1500) for index in range(2, 22)), Counts())
    table = [[c.frame_errors, c.frames - c.frame_errors] for c in (single, refilled)]
    assert stats.chi2_contingency(table).pvalue > 1e-3
    assert refilled.iterations / refilled.frames == pytest.approx(single.iterations / single.frames, rel=0.05)


@pytest.mark.parametrize(
    "design",
    [
        Design(),
        FLOORED,
        Design(format="ones", rounding="toward-zero"),
        Design(bits=3, zeta="keep", channel_overflow="wrap", rounding="half-up"),
        Design(bits=9, format="sign-magnitude"),
    ],
    ids=repr,
)
def test_channel_values_are_distributed_as_quantised_gaussian_samples(design):
    e = experiment(design=design, iterations=1, codewords="random", **AWGN)
    found = recover_frames(e, 2, range(2048), PLAYED)
    noise = np.random.default_rng(0).normal(0, 10 ** (-e.parameter / 20), 1_000_000)
    assert abs(found.codewords.mean() - 0.5) < 0.005
    for bit in (0, 1):
        samples = found.gamma[found.codewords == bit], quantize(design, 1 - 2 * bit + noise, e.scale)
        table = np.array([np.bincount(values + 256, minlength=512) for values in samples])
        assert stats.chi2_contingency(table[:, table.sum(axis=0) > 50]).pvalue > UNLIKELY


@pytest.mark.parametrize(
    "point",
    [{"parameter": p} for p in (0, 1e-12, 0.04, 0.5)] + [AWGN | {"parameter": snr} for snr in (-30, 2, 17, 100)],
)
def test_coins_and_exceptions_together_give_each_symbol_its_probability(point):
    e = experiment(**point)
    distribution = symbol_distribution(e).probabilities
    mixed = mixture(symbol_distribution(e))
    for p, share, weight in zip(distribution.values(), mixed.shares, mixed.weights, strict=True):
        drawn = (1 - mixed.rate) * share / 2**mixed.coins + (weight and mixed.rate * weight / sum(mixed.weights))
        assert drawn == pytest.approx(p, rel=1e-12, abs=0)
    if e.channel == "awgn":
        assert distribution.get(9, 0) == pytest.approx(
            stats.norm.cdf(-6.5 / 5.5, 1, 10 ** (-e.parameter / 20)), rel=1e-9, abs=1e-32
        )


@pytest.mark.parametrize("decoder", ["float-min-sum", "float-bp"])
def test_a_floating_point_frame_is_recovered_with_its_ties(decoder):
    e = experiment(decoder=decoder, code=UNSENT, codewords="random")
    counts = run_block(e, 3)
    found = recover_frames(e, 3, counts.failed)
    bits = FloatingDecoder(UNSENT, decoder).decode(found.gamma, iterations=7, ties=found.ties).bits
    assert (bits != found.codewords).sum() == found.bit_errors.sum() == counts.bit_errors > 0
    assert np.abs(found.gamma[0, 2]) == pytest.approx(6 if decoder == "float-min-sum" else math.log(24))


@pytest.mark.parametrize(
    "options",
    [
        {"zero_sign": "positive"},
        {"zero_sign": "channel"},
        {"zeta": "keep"},
        {"rounding": "down"},
        {"pa": 0.1, "depth": 2},
        {"pa": 0.1, "depth": 4, "limit_at": "end"},
        {"factor": 0.75, "factor_on": "signed"},
        {"zeta": "normalize", "sum_overflow": "wrap"},
    ],
)
@pytest.mark.parametrize("bits", [4, 16])
def test_an_asymmetric_design_gets_random_codewords(options, bits):
    assert experiment(design=Design(bits=bits, **options)).codewords == "random"


@pytest.mark.parametrize(
    "design",
    [
        Design(),
        NOISY,
        Design(cn="min1min2", pc=0.01, format="ones", factor=0.75),
        Design(bits=9, offset=20, vn="subtract"),
        Design(bits=13, pa=0.003),
    ],
    ids=repr,
)
@pytest.mark.parametrize("schedule", ["flooding", "layered"])
def test_a_symmetric_design_fails_as_often_on_the_zero_word_as_on_others(design, schedule):
    e = experiment(design=design, schedule=schedule, code=UNSENT)
    assert e.codewords == "zero"
    counts = [run_block(dataclasses.replace(e, codewords=words), 3, engine=PLAYED) for words in ("zero", "random")]
    assert stats.chi2_contingency([[c.frame_errors, c.frames - c.frame_errors] for c in counts]).pvalue > 1e-3


def test_every_option_shows_in_the_description():
    changes = {"code": UNSENT, "design": NOISY, "parameter": 0.05, "scale": 5, "decoder": "float-bp", "seed": 1}
    changes |= {"schedule": "layered", "iterations": 8, "early_stop": False, "codewords": "random"}
    changes |= {"count_bits": "message", "channel": "bsc", "modulation": Modulation("qpsk"), "interleave": True}
    changes |= {"rate_matching": match_rate(REGULAR)[1]}
    assert set(changes) == {field.name for field in dataclasses.fields(Experiment)}
    usual = experiment(channel="awgn")
    described = {
        json.dumps(dataclasses.replace(usual, **{name: value}).to_dict())
        for name, value in changes.items()
        if name != "channel"
    }
    assert len(described | {json.dumps(usual.to_dict()), json.dumps(experiment().to_dict())}) == len(changes) + 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"parameter": 0.6}, "from 0 to 0.5"),
        ({"iterations": 0}, "iterations must be from 1"),
        ({"scale": 2.5}, "whole number on the BSC"),
        ({"decoder": "float-bp", "design": NOISY}, "has no faults"),
        ({"design": Design(channel_overflow="full-range"), **AWGN}, "gamma can be the spare pattern"),
        ({"code": load_code([[1]]), "count_bits": "message"}, "no message bits"),
    ],
)
def test_a_bad_experiment_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        experiment(**options)
