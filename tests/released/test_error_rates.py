"""Counts that the first release gave for a seed, and its checkpoints, which lack the channel's own errors."""

import shutil
from pathlib import Path

import pytest

from hwemu.plots import error_rate_figure
from tests.released.test_stored_files import RATES, STORED

COMMAND = "ber regular:3,6,24 --iterations 3 --frame-errors 0 --workers 1"

# Bit errors and frame errors in 2000 frames.
COUNTS = {
    "--bsc 0.05 --pa 0.01": (4920, 673),
    "--ebn0 2 --bits 10 --codewords random": (3528, 828),
    "--snr 2 --bits 6 --schedule layered --puncture 20 --shorten 1": (3449, 717),
    "--ebn0 2 --zero-sign positive --no-early-stop": (3555, 846),
    "--ebn0 2 --decoder float-bp --codewords random --puncture 3": (2870, 744),
    "--bsc 0.05 --decoder float-min-sum": (5315, 658),
}


@pytest.mark.parametrize("flags", COUNTS)
def test_a_seed_keeps_its_counts(cli, flags):
    (point,) = cli(*f"{COMMAND} {flags} --frames 2000 --json".split()).json["points"]
    assert (point["bit_errors"], point["frame_errors"]) == COUNTS[flags]


def test_the_raw_error_rate_is_only_of_the_frames_since_the_checkpoint(cli, tmp_path):
    checkpoint = shutil.copy(STORED / "checkpoint.json", tmp_path)
    command = (*f"{COMMAND} --bsc 0.05 --pa 0.01".split(), "--checkpoint", checkpoint)
    assert cli(*command, "--frames", 600).out.splitlines()[-1].split()[-4] == "-"
    (point,) = cli(*command, "--frames", 600, "--json").json["points"]
    assert (point["channel_ber"], point["channel_bits"]) == (None, 0)
    (point,) = cli(*command, "--frames", 2000, "--json").json["points"]
    assert (point["bit_errors"], point["frame_errors"]) == COUNTS["--bsc 0.05 --pa 0.01"]
    assert (point["channel_ber"], point["channel_bits"]) == (pytest.approx(0.05, rel=0.1), (2000 - 512) * 24)


def test_a_stored_result_is_drawn_without_a_raw_error_rate():
    (legend,) = error_rate_figure([RATES], theory=False).legends
    assert [text.get_text() for text in legend.get_texts()] == ["simulated"]


def test_a_wide_design_goes_on_with_the_random_codewords_that_it_was_given(cli, tmp_path):
    checkpoint = shutil.copy(Path(__file__).with_name("error_rates") / "wide-checkpoint.json", tmp_path)
    command = f"{COMMAND} --ebn0 2 --bits 10 --frames 2000 --json".split()
    (point,) = cli(*command, "--checkpoint", checkpoint).json["points"]
    assert (point["bit_errors"], point["frame_errors"]) == COUNTS["--ebn0 2 --bits 10 --codewords random"]
    assert point["channel_bits"] == (2000 - 512) * 24
    assert cli(*command).json["points"][0]["codewords"] == "zero"
