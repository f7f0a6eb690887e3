"""Error rates under memory faults."""

import numpy as np
import pytest

from hwemu import Design, InputError
from hwemu.codes import load_code
from hwemu.density import evolve
from hwemu.simulation import FailedFrames, error_rates
from hwemu.simulation.experiment import Experiment

SHORT = load_code("regular:3,6,96")
LONG = "regular:3,6,6000"


def point(code, design, **options):
    (only,) = error_rates(code, design, **{"frame_errors": 0, "workers": 1} | options).points
    return only


@pytest.mark.parametrize("codewords", ["zero", "random"])
def test_a_long_code_has_the_error_rate_of_density_evolution(codewords):
    design = Design(format="sign-magnitude", pm=0.01, pm_channel=0.02)
    theory = evolve(design, snr=3, iterations=3).error_probability[3]
    for name in ("pm", "pm_channel"):
        assert evolve(design.replace(**{name: 0}), snr=3, iterations=3).error_probability[3] < 0.8 * theory
    measured = point(LONG, design, snr=3, iterations=3, early_stop=False, frames=512, codewords=codewords)
    assert measured.ber == pytest.approx(theory, rel=0.02)


def test_gamma_flips_once_a_frame_however_many_iterations_read_it():
    """On a perfect channel, a frame of the repetition code of length 3 is wrong if two of its three signs flip.

    With 2-bit words a stored +1 is read as +1, as 0 or as -1, and a sum of 0 is wrong half the time.
    """
    p = 0.2
    read = np.array([p * (1 - p), p, (1 - p) ** 2])
    total = np.convolve(np.convolve(read, read), read)
    design = Design(bits=2, posterior_bits=4, alpha_bits=4, beta_bits=4, format="sign-magnitude", pm_channel=p)
    code = load_code([[1, 1, 0], [0, 1, 1]])
    whole = point(code, design, bsc=0, scale=1, iterations=4, early_stop=False, frames=40000)
    assert whole.ber == pytest.approx(total[:3].sum() + total[3] / 2, rel=0.03)
    assert whole.channel_ber == 0


@pytest.mark.parametrize("schedule", ["flooding", "layered"])
def test_failed_frames_replay_with_their_flips(schedule, tmp_path):
    rates = {"pm": 0.002, "pm_channel": 0.002, "pm_posterior": 0.0002 * (schedule == "layered")}
    design = Design(posterior_bits=7, beta_format="ones", stop="before", **rates)
    result = point(SHORT, design, bsc=0.01, schedule=schedule, iterations=8, frames=1500)
    assert 0 < result.frame_errors < 1500
    FailedFrames.of([result], 256).save(tmp_path / "failed.npz")
    failed = FailedFrames.load(tmp_path / "failed.npz")
    assert (failed.replay().bits != failed.codewords).sum(axis=1).tolist() == failed.bit_errors.tolist()
    assert max(result.tally.failed)[0] > 0  # some are from a block whose lanes were refilled


@pytest.mark.parametrize(
    ("options", "schedule", "codewords"),
    [
        ({"pm": 0.01}, "flooding", "random"),
        ({"pm": 0.01, "format": "ones"}, "flooding", "zero"),
        ({"pm_posterior": 0.01, "beta_format": "ones"}, "layered", "random"),
        ({"pm": 0.01, "beta_format": "ones"}, "layered", "zero"),
    ],
)
def test_flips_in_twos_need_random_codewords(options, schedule, codewords):
    assert (
        Experiment(code=SHORT, design=Design(**options), channel="bsc", parameter=0.1, schedule=schedule).codewords
        == codewords
    )


def test_a_sweep_keeps_its_counts_on_two_workers_and_across_a_checkpoint(cli, tmp_path):
    command = "ber regular:3,6,96 --bsc 0.02 --sweep pm-channel=0,0.05 --pm 1e-3 --iterations 4 --frame-errors 0 --json"

    def counts(*flags):
        return [point["bit_errors"] for point in cli(*command.split(), *flags).json["points"]]

    wanted = counts("--frames", 1600, "--workers", 1)
    assert wanted[1] > 2 * wanted[0]
    counts("--frames", 600, "--workers", 1, "--checkpoint", tmp_path / "checkpoint.json")
    assert counts("--frames", 1600, "--workers", 2, "--checkpoint", tmp_path / "checkpoint.json") == wanted


def test_a_floating_point_decoder_refuses_flips():
    with pytest.raises(InputError, match="float-bp has no faults, so pm_channel does not apply"):
        point(SHORT, Design(pm_channel=0.1), bsc=0.01, decoder="float-bp")


@pytest.mark.parametrize(
    ("command", "warning"),
    [
        (
            "ber regular:3,6,24 --bsc 0.1 --frames 1 --workers 1 --protected-bits 1",
            "protected_bits has no effect without",
        ),
        ("de --bsc 0.01 --protected-bits 1", "protected_bits has no effect without"),
        ("de --bsc 0.01 --pm 0.1 --protected-bits 4", "pm has no effect, since protected_bits = 4 covers"),
        ("explain xor x=1 y=0 --pm 0.1", "pm has no effect on a single unit"),
    ],
)
def test_an_option_without_effect_is_named(cli, command, warning):
    outcome = cli(*command.split())
    assert outcome.status == 0
    assert f"warning: {warning}" in outcome.err
