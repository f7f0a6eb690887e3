"""The channels of a simulation, against theory."""

import math

import numpy as np
import pytest
from scipy import stats

from hwemu import Design, InputError
from hwemu.channels import MeasuredChannel, Modulation, input_distribution
from hwemu.codes import load_code
from hwemu.decoders.conventions import quantize
from hwemu.density import evolve
from hwemu.simulation import FailedFrames
from hwemu.simulation.block import recover_frames
from hwemu.simulation.block.lookup import QuantizedReceiver
from hwemu.simulation.block.receiver import Receiver
from hwemu.simulation.experiment import Experiment
from hwemu.units.noise import Streams
from hwemu.units.values import to_values
from tests.simulation.sweeps import CODE, run

UNLIKELY = 1e-4
ONCE = {"iterations": 1, "frames": 6000, "frame_errors": 0}
FADED = np.array([1, 0, 0, 2, 3, 0, 10, 80, 104, 0, 200, 200, 100, 100, 200]) / 1000
FADED_ERRORS = 0.016 + 0.04


def assert_raw_rate(point, expected):
    counts = point.counts
    assert point.channel_ber == counts.channel_errors / counts.channel_bits
    assert stats.binomtest(counts.channel_errors, counts.channel_bits, expected).pvalue > UNLIKELY


def assert_alike(one, other):
    table = [[point.frame_errors, point.frames - point.frame_errors] for point in (one, other)]
    assert np.min(table) > 100
    assert stats.chi2_contingency(table).pvalue > UNLIKELY


def gray_qam_error_rate(points, ebn0):
    """Cho and Yoon, "On the general BER expression of one- and two-dimensional amplitude modulations", 2002."""
    side = math.isqrt(points)
    ranks = side.bit_length() - 1
    distance = math.sqrt(3 * math.log2(points) * 10 ** (ebn0 / 10) / (2 * (points - 1)))
    total = 0
    for k in range(1, ranks + 1):
        for i in range(side - (side >> k)):
            turn = i * 2 ** (k - 1) / side
            weight = (-1) ** math.floor(turn) * (2 ** (k - 1) - math.floor(turn + 0.5))
            total += weight * math.erfc((2 * i + 1) * distance) / side
    return total / ranks


def test_the_raw_errors_of_a_bsc_are_the_flipped_bits_that_were_sent():
    code = load_code(CODE, puncture=[3, 90], shorten=[0])
    (point,) = run(code=code, bsc=0.05, frames=500, frame_errors=0, codewords="random").points
    frames = recover_frames(point.experiment, 0, range(500))
    flipped = np.delete((frames.gamma < 0) != frames.codewords, [0, 3, 90], axis=1)
    assert (point.counts.channel_errors, point.counts.channel_bits) == (flipped.sum(), flipped.size)


@pytest.mark.parametrize(
    "options",
    [
        {"design": Design(bits=2)},
        {"design": Design(bits=3, format="ones", rounding="toward-zero"), "codewords": "random", "iterations": 6},
        {"design": Design(bits=3, zeta="keep", channel_overflow="wrap", rounding="down")},
        {"design": Design(bits=10)},
        {"decoder": "float-bp"},
    ],
    ids=str,
)
def test_the_raw_error_rate_on_awgn_is_the_gaussian_tail_whatever_the_quantizer(options):
    (point,) = run(**ONCE | options, ebn0=3).points
    assert_raw_rate(point, stats.norm.sf(math.sqrt(2 * CODE.rate * 10**0.3)))


@pytest.mark.parametrize(
    ("name", "points", "ebn0"),
    [("qpsk", 4, 7), ("16qam", 16, 2), ("16qam", 16, 11), ("64qam", 64, 5), ("64qam", 64, 15), ("256qam", 256, 18)],
)
def test_the_raw_error_rate_of_qam_is_cho_and_yoons(name, points, ebn0):
    (point,) = run(ebn0=ebn0, modulation=name, **ONCE).points
    assert_raw_rate(point, gray_qam_error_rate(points, ebn0 + 10 * math.log10(CODE.rate)))


@pytest.mark.parametrize("interleave", [False, True])
def test_the_first_two_bits_of_a_64qam_symbol_are_the_strong_ones(interleave):
    # Without the interleaver, 94 bits leave the last symbol part empty.
    options = {"modulation": "64qam", "interleave": interleave, "sent_bits": 90 if interleave else 94}
    (point,) = run(snr=12, frames=1, **options).points
    strength = recover_frames(point.experiment, 0, range(512)).gamma.mean(axis=0)
    expected = range(30) if interleave else [column for column in range(94) if column % 6 < 2]
    assert sorted(np.argsort(-strength)[: len(expected)]) == list(expected)


@pytest.mark.parametrize(
    "options",
    [
        {"modulation": Modulation("16qam", "max-log"), "scale": 3.2501},
        {"modulation": Modulation("64qam"), "design": Design(bits=7, zeta="keep", rounding="down")},
        {"modulation": Modulation("256qam"), "design": Design(bits=2, zeta="keep", channel_overflow="wrap")},
        {"design": Design(bits=11, format="ones")},
    ],
    ids=str,
)
def test_the_table_of_patterns_changes_no_pattern(options):
    experiment = Experiment(
        code=load_code(CODE, puncture=[5]), channel="awgn", parameter=9, codewords="random", **options
    )
    design = experiment.design
    patterns, errors = QuantizedReceiver(experiment).receive(Streams(0), 8000)
    values, expected_errors = Receiver(experiment).receive(Streams(0), 8000)
    assert errors == expected_errors
    for bit, sign in enumerate((1, -1)):
        assert np.array_equal(to_values(design.encoding("gamma"), patterns[:, bit]), quantize(design, values, sign))


def test_on_qam_the_zero_word_fails_as_often_as_others():
    options = {"ebn0": 5, "modulation": "16qam", "frames": 3000, "frame_errors": 0}
    assert_alike(*(run(**options, codewords=words, seed=len(words)).points[0] for words in ("zero", "random")))


@pytest.mark.parametrize("decoder", ["fixed", "float-bp"])
def test_sending_every_bit_three_times_changes_nothing_at_one_eb_n0(decoder):
    options = {"ebn0": 2, "decoder": decoder, "frames": 2000, "frame_errors": 0, "count_bits": "all"}
    (thrice,) = run(**options, sent_bits=3 * CODE.n).points
    assert_alike(thrice, run(**options).points[0])
    assert_raw_rate(thrice, stats.norm.sf(math.sqrt(2 * CODE.rate / 3 * 10**0.2)))


def test_the_copies_of_a_bit_on_a_bsc_are_added():
    (point,) = run(bsc=0.2, sent_bits=CODE.n + 10, scale=3, frames=1).points
    gamma = recover_frames(point.experiment, 0, range(512)).gamma
    values, counts = np.unique(gamma[:, :10], return_counts=True)
    assert values.tolist() == [-6, 0, 6]
    assert stats.chisquare(counts, 5120 * np.array([0.04, 0.32, 0.64])).pvalue > UNLIKELY
    assert np.unique(gamma[:, 10:]).tolist() == [-3, 3]


@pytest.mark.parametrize("bits", [4, 9])
def test_a_measured_channel_gives_its_distribution_for_bit_0_and_the_mirror_image_for_bit_1(bits):
    channel = MeasuredChannel(np.pad(FADED, 2 ** (bits - 1) - 8))
    (point,) = run(Design(bits=bits), measured=channel, codewords="random", **ONCE).points
    assert point.value == pytest.approx(FADED_ERRORS)
    assert_raw_rate(point, FADED_ERRORS)
    frames = recover_frames(point.experiment, 1, range(1024))
    for bit, sign in enumerate((1, -1)):
        counts = np.bincount(sign * frames.gamma[frames.codewords == bit] + 7, minlength=15)
        assert not counts[FADED == 0].any()
        assert stats.chisquare(counts[FADED > 0], counts.sum() * FADED[FADED > 0]).pvalue > UNLIKELY


def test_two_iterations_on_a_measured_channel_are_as_density_evolution_predicts():
    options = {"iterations": 2, "early_stop": False, "frames": 1500, "frame_errors": 0}
    (point,) = run(code="regular:3,6,1008", measured=MeasuredChannel(FADED), **options).points
    assert point.ber == pytest.approx(evolve(Design(), distribution=FADED, iterations=2).error_probability[2], rel=0.05)


@pytest.mark.parametrize("decoder", ["fixed", "float-min-sum", "float-bp"])
def test_a_measured_bsc_is_a_bsc(decoder):
    options = {"decoder": decoder, "frames": 2000, "frame_errors": 0, "seed": 1}
    channel = MeasuredChannel(input_distribution(Design(), "bsc", 0.05))
    assert_alike(run(measured=channel, **options).points[0], run(bsc=0.05, **options | {"seed": 2}).points[0])


def test_failed_frames_of_several_measured_channels_are_kept_together():
    channels = [MeasuredChannel(FADED), MeasuredChannel(input_distribution(Design(), "bsc", 0.08))]
    frames = FailedFrames.of(run(measured=channels, frames=500).points, 4)
    assert frames.channel_values == pytest.approx([FADED_ERRORS] * 2 + [0.08] * 2)
    assert np.array_equal((frames.replay().bits != frames.codewords).sum(axis=1), frames.bit_errors)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"bsc": 0.1, "modulation": "16qam"}, "needs the AWGN channel"),
        ({"snr": 1, "modulation": "8psk"}, "modulation must be"),
        ({"snr": 1, "demapper": "app"}, "demapper must be"),
        ({"snr": 1, "modulation": "64qam", "interleave": True, "sent_bits": 100}, "a multiple of 6"),
        ({"measured": MeasuredChannel(FADED), "scale": 3}, "quantised already"),
        ({"measured": MeasuredChannel([0.1, 0, 0.9])}, "4-bit input has 15 values"),
        ({"measured": FADED}, "must be a MeasuredChannel"),
        ({"bsc": 0.1, "sent_bits": 200, "design": Design(channel_overflow="wrap")}, "spare pattern"),
    ],
)
def test_a_channel_that_cannot_be_is_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        run(**options)
