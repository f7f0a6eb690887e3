import json
import shlex

import numpy as np
import pytest

from hwemu import Design, InputError
from hwemu.codes import load_code
from hwemu.decoders import Decoder
from hwemu.vectors.decoder.vector_set import DecoderSet
from hwemu.vectors.decoder.writer import write_decoder_vectors
from hwemu.vectors.manifest import write_manifest
from tests import reference
from tests.decoders import scalar
from tests.decoders.samples import RAGGED, SMALL, rows_of


def words(folder, name, bits=None):
    patterns = [int(line, 16) for line in (folder / f"{name}.hex").read_text().splitlines()]
    return [reference.from_bits(p, bits, "twos") for p in patterns] if bits else patterns


@pytest.fixture(scope="module")
def default(cli, tmp_path_factory):
    folder = tmp_path_factory.mktemp("default")
    return folder, cli("vectors", "decoder", "-o", folder, "--json").json


def test_the_default_set_has_frames_that_converge_at_once_late_and_never(default):
    folder, printed = default
    outcomes = list(zip(words(folder, "iterations"), words(folder, "converged")))
    assert printed["vectors"] == len(outcomes) == 32
    assert {(1, 1), (20, 0)} <= set(outcomes)
    assert sum(converged and count >= 8 for count, converged in outcomes) >= 3
    assert set(words(folder, "channel", 4)) == set(range(-7, 8))


def test_the_files_alone_replay_in_the_scalar_decoder(tmp_path):
    design = Design(pa=0.05, self_correct=True, vn="subtract")
    write_decoder_vectors(Decoder(SMALL, design, engine="numpy"), tmp_path, count=6, iterations=5, messages=True)
    manifest = json.loads((tmp_path / "manifest.json").read_text())
    lines = {entry["file"][:-4]: iter(words(tmp_path, entry["file"][:-4])) for entry in manifest["files"]}
    layouts = {(entry["bus"], entry["degree"]): entry["ports"] for entry in manifest["noise"]}
    drawn = {}

    def take(name, count, bits=None):
        return [
            reference.from_bits(next(lines[name]), bits, "twos") if bits else next(lines[name]) for _ in range(count)
        ]

    def load(kind, *buses):
        for column, degree in enumerate(SMALL.column_degrees):
            drawn[kind, column] = {}
            for bus in buses:
                word = next(lines[f"noise_{bus}"])
                for name, width in layouts[bus, degree if kind == "vn" else 0]:
                    word, drawn[kind, column][name] = divmod(word, 1 << width)

    for count in take("iterations", 6):
        load("start", "start_coin")
        steps = scalar.flooding(design, rows_of(SMALL), take("channel", 12, 4), lambda *key: drawn.get(key[:2], {}))
        for _ in range(count):
            load("vn", "error", "coin", "vn_zero_coin")
            load("decision", "decision_coin")
            state = next(steps)
            assert take("iteration_alpha", SMALL.edges, 4) == list(state["alpha"].values())
            assert take("iteration_beta", SMALL.edges, 4) == list(state["beta"].values())
            assert take("iteration_posterior", 12, 5) == state["posterior"]
        assert (take("decision", 12), take("posterior", 12, 5)) == (state["bits"], state["posterior"])
        assert take("converged", 1) == [scalar.is_codeword(rows_of(SMALL), state["bits"])]
    assert [next(rest, None) for rest in lines.values()] == [None] * len(lines)


@pytest.mark.parametrize("schedule", ["flooding", "layered"])
def test_the_manifests_command_remakes_the_set_and_its_noise_reads_back(tmp_path, cli, monkeypatch, schedule):
    design = Design.preset("p1", self_correct=True, format="ones", zeta="keep", pc=0.1)
    decoder = Decoder(load_code(RAGGED, puncture=[0, 1], shorten=[4]), design, schedule=schedule, engine="numpy")
    write_decoder_vectors(decoder, tmp_path, count=6, iterations=3, seed=9, early_stop=False)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HWEMU_ENGINE", "numpy")
    manifest = (tmp_path / "manifest.json").read_text()
    assert cli(*shlex.split(json.loads(manifest)["command"])[1:]).status == 0
    assert (tmp_path / "out" / "manifest.json").read_text() == manifest
    assert 15 in words(tmp_path, "channel")
    again = DecoderSet.open(tmp_path).run().decode()
    assert np.ravel(again.posterior_patterns).tolist() == words(tmp_path, "posterior")


def test_a_damaged_set_is_refused(tmp_path):
    write_decoder_vectors(Decoder(SMALL, engine="numpy"), tmp_path, count=2, iterations=2)
    (tmp_path / "channel.hex").write_text("1\n")
    with pytest.raises(InputError, match="checksum"):
        DecoderSet.open(tmp_path)
    write_manifest(tmp_path, json.loads((tmp_path / "manifest.json").read_text()))
    with pytest.raises(InputError, match=r"channel\.hex, the lines are not those of 2 frames"):
        DecoderSet.open(tmp_path).run()


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--count 0", "count must be"),
        ("--iterations 0", "iterations must be"),
        ("--count 1000000 --iterations 1000000", "past the limit"),
        ("--negate", "only to frames from a file"),
        ("--schedule serial", "flooding or layered"),
        ("--top a`b", "HDL name"),
    ],
)
def test_bad_options_write_nothing(tmp_path, cli, flags, cause):
    outcome = cli("vectors", "decoder", "-o", tmp_path / "set", *flags.split())
    assert (outcome.status, cause in outcome.err, list(tmp_path.iterdir())) == (2, True, [])
