import json
from pathlib import Path

import numpy as np
import pytest

from tests.decoders.samples import EXAMPLES, SMALL, received

CODE = EXAMPLES / "code.txt"
FRAMES = EXAMPLES / "frames.csv"


@pytest.fixture(autouse=True)
def no_compiling(monkeypatch, tmp_path):
    monkeypatch.setenv("HWEMU_ENGINE", "numpy")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("flags", ["", "--schedule layered", "--decoder float-min-sum", "--decoder float-bp --scale 8"])
def test_noisy_codewords_are_corrected(cli, flags):
    words, samples = received(SMALL, 5, 0.1)
    samples[:, 0] *= -0.3
    np.save("y.npy", samples)
    outcome = cli("decode", CODE, "y.npy", "-o", "bits.csv", "--posteriors", "soft.npy", "--json", *flags.split())
    assert [frame["bits"] for frame in outcome.json["frames"]] == words.tolist()
    assert np.array_equal(np.loadtxt("bits.csv", delimiter=","), words)
    assert np.array_equal(np.load("soft.npy") < 0, words)


def test_an_output_named_json_holds_json(cli):
    frames = cli("decode", CODE, FRAMES, "-o", "bits.json", "--json").json["frames"]
    assert json.loads(Path("bits.json").read_text()) == [frame["bits"] for frame in frames]


def test_a_frame_decodes_alike_after_another_and_alone(cli):
    flags = CODE, FRAMES, "--json", "--preset", "p1", "--self-correct", "--iterations", 4
    assert cli("decode", *flags, "--frame", 2).json["frames"] == cli("decode", *flags).json["frames"][2:3]


def test_a_dump_from_another_design_exits_1_with_the_node(cli):
    flags = CODE, FRAMES, "--iterations", 3
    cli("decode", *flags, "--trace", "dump.csv", "--offset", 1)
    assert cli("decode", *flags, "--compare", "dump.csv", "--offset", 1).status == 0
    outcome = cli("decode", *flags, "--compare", "dump.csv")
    assert outcome.status == 1
    assert "frame 0, iteration 1: beta of row 0, column 0" in outcome.out
    assert "from check node 0: alpha0=" in outcome.out
    assert "`hwemu explain cn alpha0=" in outcome.out


def test_frames_that_failed_in_a_simulation_decode_again_and_become_vectors(cli, tmp_path):
    cli(
        "ber",
        CODE,
        "--bsc",
        0.1,
        "--frames",
        20,
        "--iterations",
        3,
        "--pa",
        0.1,
        "--workers",
        1,
        "--save-failed",
        "f.npz",
    )
    frames = cli("decode", "f.npz", "--json", "--trace", "t.vcd").json["frames"]
    assert (tmp_path / "t.vcd").read_text().startswith("$")
    assert cli("vectors", "decoder", "--failed", "f.npz", "-o", "set", "--json").json["vectors"] == len(frames) > 0
    assert cli("decode", "set", "--json").json["frames"] == frames
    assert "--bits does not apply" in cli("decode", "set", "--bits", 5).err


def test_a_users_own_frames_become_vectors(cli):
    cli("vectors", "decoder", "--code", CODE, "--frames-from", FRAMES, "--iterations", 3, "-o", "set")
    wanted = cli("decode", CODE, FRAMES, "--iterations", 3, "--json").json["frames"]
    assert cli("decode", "set", "--json").json["frames"] == wanted


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([CODE], "give a CODE and an INPUT"),
        ([CODE, "absent.csv"], "cannot read absent.csv"),
        (["regular:3,6,24", FRAMES], "12 values, but the code needs 24"),
        ([CODE, FRAMES, "--frame", 4], "from 0 to 3"),
        ([CODE, FRAMES, "--trace", "a", "-o", "a"], "already uses that file"),
        ([CODE, FRAMES, "--decoder", "float-bp", "--trace", "t.csv"], "fixed-point words"),
        ([CODE, FRAMES, "--trace", "t.csv", "--compare", "absent.csv"], "cannot read"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(cli, tmp_path, arguments, cause):
    outcome = cli("decode", *arguments)
    assert (outcome.status, cause in outcome.err, list(tmp_path.iterdir())) == (2, True, [])
