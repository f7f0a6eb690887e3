"""`ber` on a design file: a user's own nodes, and the keys that describe the decoder."""

import dataclasses
import json

import numpy as np
import pytest

from hwemu import Design, InputError
from hwemu.codes import load_code
from hwemu.decoders import Decoder
from hwemu.report.error_rates.plot import error_rate_figure
from hwemu.simulation import FailedFrames
from hwemu.simulation.block import recover_frames
from tests.simulation.sweeps import CODE, NAME, counts, run

# It leaves a mark each time that it is run.
OFFSET = """
from pathlib import Path
from hwemu.fixed import clip, minimum, others, parity, where

with Path(__file__).with_name("runs").open("a") as file:
    file.write("x")

def check(alpha):
    beta = []
    for rest in others(alpha):
        magnitude = clip(minimum([abs(a) for a in rest]) - 1, 0, 7)
        beta.append(where(parity(rest), -magnitude, magnitude))
    return beta
"""
WITH_MEMORY = """
from hwemu.fixed import clip, minimum, others, parity, where

def check(alpha, last, iteration):
    beta = []
    for rest, before in zip(others(alpha), last):
        magnitude = clip(minimum([abs(a) for a in rest]) - (iteration < 3), 0, 7)
        beta.append(clip(where(parity(rest), -magnitude, magnitude) + (before >> 2), -7, 7))
    return beta
"""
SWEEP = {"ebn0": [2, 3], "frames": 2000, "frame_errors": 0}
PLAIN = {"zero_sign": "positive"}


@pytest.fixture
def nodes(tmp_path):
    (tmp_path / "nodes.py").write_text(OFFSET)
    return tmp_path / "nodes.py"


def runs(nodes):
    return len(nodes.with_name("runs").read_text())


@pytest.mark.parametrize(("schedule", "workers"), [("flooding", 2), ("layered", 1)])
def test_a_users_offset_min_sum_has_the_counts_of_the_built_in_one(nodes, schedule, workers):
    own = run(Design(nodes=nodes, **PLAIN), **SWEEP, schedule=schedule, workers=workers)
    built_in, without = (run(Design(offset=offset, **PLAIN), **SWEEP, schedule=schedule) for offset in (1, 0))
    assert counts(own) == counts(built_in) != counts(without)
    assert runs(nodes) == 1


def test_a_cluster_runs_the_netlists_and_needs_no_file(nodes):
    distributed = pytest.importorskip("distributed")
    design = Design(nodes=nodes, **PLAIN)
    nodes.unlink()
    scheduler = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    loopback = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": scheduler, "silence_logs": 50}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=1, **loopback) as local:
        rates = run(design, **SWEEP, workers=None, scheduler=local.scheduler_address)
    assert counts(rates) == counts(run(Design(offset=1, **PLAIN), **SWEEP))


def test_a_users_arithmetic_gets_random_codewords(nodes):
    warned = []
    assert run(Design(nodes=nodes), bsc=0.05, frames=1).points[0].experiment.codewords == "random"
    run(Design(nodes=nodes), bsc=0.05, frames=1, codewords="zero", warn=warned.append)
    assert "nodes.py is not known to be symmetric" in warned[0]


def test_a_checkpoint_knows_the_nodes_by_what_they_compute(nodes, tmp_path):
    def resume(design, frames):
        return run(design, bsc=0.05, frames=frames, frame_errors=0, codewords="random", checkpoint=tmp_path / "c.json")

    resume(Design(nodes=nodes), 600)
    renamed = tmp_path / "renamed.py"
    renamed.write_text("# tidied\n" + OFFSET.replace("magnitude", "size"))
    assert counts(resume(Design(nodes=renamed), 1600)) == counts(
        run(Design(nodes=nodes), bsc=0.05, frames=1600, frame_errors=0)
    )
    nodes.write_text(OFFSET.replace("- 1", "- 2"))
    for other in (Design(nodes=nodes), Design()):
        with pytest.raises(InputError, match="the arithmetic of its nodes is another"):
            resume(other, 1600)


def test_stored_results_and_failed_frames_open_without_running_the_file(cli, nodes, tmp_path):
    files = ("-o", tmp_path / "run.json", "--save-failed", tmp_path / "failed.npz")
    outcome = cli("ber", NAME, "--nodes", nodes, "--pc", 0.01, "--bsc", 0.05, "--frames", 500, "--workers", 1, *files)
    result = json.loads((tmp_path / "run.json").read_text())
    assert f"nodes.py ({result['design']['nodes']['sha256'][:8]})" in outcome.out
    nodes.write_text(OFFSET.replace("- 1", "- 2"))
    frames = FailedFrames.load(tmp_path / "failed.npz")
    assert np.array_equal((frames.replay().bits != frames.codewords).sum(axis=1), frames.bit_errors)
    assert cli("decode", tmp_path / "failed.npz", "--trace", tmp_path / "trace.csv").status == 0
    notes = []
    assert "nodes.py (" in error_rate_figure([result], note=notes.append).get_suptitle()
    assert "own nodes" in notes[0]
    result["design"]["nodes"] = str(nodes)
    (tmp_path / "run.json").write_text(json.dumps(result))
    assert cli("ber", "--compare", tmp_path / "run.json", "--plot", tmp_path / "a.svg").status == 2
    assert runs(nodes) == 1


def test_each_frame_has_its_own_iteration_count_and_last_messages_though_lanes_are_refilled(nodes):
    nodes.write_text(WITH_MEMORY)
    (point,) = run(Design(nodes=nodes, **PLAIN), ebn0=3, frames=1).points
    frames = recover_frames(point.experiment, 2, range(2048))
    out = Decoder(CODE, Design(nodes=nodes, **PLAIN)).decode(frames.gamma, iterations=10)
    assert np.array_equal(out.iterations, frames.iterations) and len(set(out.iterations)) == 10
    assert np.array_equal((out.bits != frames.codewords).sum(axis=1), frames.bit_errors)


def test_a_baseline_says_that_it_does_not_use_the_nodes(nodes):
    with pytest.warns(UserWarning, match="does not use the design's nodes"):
        rates = run(Design(nodes=nodes), bsc=0.05, frames=10, decoder="float-bp", workers=2)
    assert "nodes" not in rates.to_dict()["design"]


def test_the_design_file_sets_the_decoder_and_flags_override_it(cli, tmp_path):
    def ber(*flags):
        return cli("ber", NAME, "--bsc", 0.05, "--frames", 500, "--workers", 1, "--json", *flags).json

    Design(schedule="layered", iterations=4, stop="never").save(tmp_path / "design.toml")
    design = ("--design", tmp_path / "design.toml")
    checkpoint = ("--checkpoint", tmp_path / "c.json")
    result = ber(*design, *checkpoint)
    assert (result["schedule"], result["points"][0]["mean_iterations"]) == ("layered", 4)
    flags = ("--schedule", "layered", "--iterations", 4, "--no-early-stop")
    assert result["points"] == ber(*flags)["points"] == ber(*flags, *checkpoint)["points"]
    overridden = ber(*design, "--schedule", "flooding", "--iterations", 9, "--early-stop")
    assert overridden["points"] == ber("--iterations", 9)["points"]
    assert Design.from_dict(overridden["design"]) == Design(iterations=9)


@pytest.mark.parametrize("decoder", ["fixed", "float-min-sum"])
def test_with_the_syndrome_tested_first_a_clean_frame_takes_no_iteration(decoder):
    options = {"bsc": [0, 0.005], "frames": 3000, "frame_errors": 0, "iterations": 1, "decoder": decoder}
    clean, noisy = run(Design(stop="before"), **options).points
    assert (clean.frames, clean.mean_iterations) == (3000, 0)
    assert noisy.mean_iterations == pytest.approx(1 - 0.995**96, abs=0.03)
    assert run(Design(stop="before"), **options, early_stop=False).points[0].mean_iterations == 1


def test_an_alists_own_order_is_run_checkpointed_and_saved(tmp_path):
    CODE.save(tmp_path / "up.alist")
    lines = (tmp_path / "up.alist").read_text().splitlines()
    (tmp_path / "down.alist").write_text("\n".join(lines[:4] + [" ".join(line.split()[::-1]) for line in lines[4:]]))
    up, down = (load_code(tmp_path / name) for name in ("up.alist", "down.alist"))
    design = Design(edge_order="file", posterior_bits=4, **PLAIN)
    options = {"bsc": 0.05, "frames": 500}
    ascending = run(dataclasses.replace(design, edge_order="ascending"), down, **options)
    assert counts(run(design, up, **options, checkpoint=tmp_path / "c.json")) == counts(ascending)
    rates = run(design, down, **options)
    assert counts(rates) != counts(ascending)
    with pytest.raises(InputError, match="its edge_order is another"):
        run(design, down, **options, checkpoint=tmp_path / "c.json")
    FailedFrames.of(rates.points).save(tmp_path / "failed.npz")
    frames = FailedFrames.load(tmp_path / "failed.npz")
    assert np.array_equal((frames.replay().bits != frames.codewords).sum(axis=1), frames.bit_errors)
