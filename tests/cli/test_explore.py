import csv
import json
import shlex

import pytest

from hwemu.simulation import workers

CODE = "regular:3,6,48"
SETTINGS = "--target-fer 0.1 --ebn0 2:5 --iterations 5 --workers 1"


@pytest.fixture
def explore(cli):
    return lambda words, *more: cli("explore", CODE, *SETTINGS.split(), *words.split(), *more)


def test_the_chosen_design_gives_the_target_in_ber(cli, explore, tmp_path):
    files = ["-o", tmp_path / "a design.toml", "--csv", tmp_path / "table.csv", "--plot", tmp_path / "front.svg"]
    outcome = explore("--vary offset=1,0 --schedule layered --scale 4 --frame-errors 300 --no-baseline --json", *files)
    chosen = outcome.json["designs"][outcome.json["chosen"]]
    assert chosen["gates"] == min(one["gates"] for one in outcome.json["designs"])
    assert (outcome.status, chosen["options"], chosen["pareto"]) == (0, {"offset": 0}, True)
    check = shlex.split(outcome.err.split("`")[1])[1:]
    rates = cli(*check, "--seed", 9, "--frame-errors", 2000, "--workers", 1, "--json").json
    assert (rates["schedule"], rates["iterations"], rates["scale"]) == ("layered", 5, 4)
    assert rates["points"][0]["fer"] == pytest.approx(0.1, rel=0.15)
    rows = list(csv.DictReader((tmp_path / "table.csv").read_text().splitlines()))
    assert (float(rows[1]["ebn0"]), rows[0]["chosen"], rows[1]["chosen"]) == (chosen["ebn0"], "false", "true")
    assert "2: offset=0" in (tmp_path / "front.svg").read_text()


def test_the_front_and_the_choice_follow_their_definitions(explore):
    words = "--vary bits=3,4 --vary protected-bits=0,1 --scale default --json"
    outcome = explore(words)
    assert outcome.err.count("protected_bits has no effect") == 1
    narrow, protected, wide, _ = designs = outcome.json["designs"]
    assert narrow["ebn0"] == protected["ebn0"] > wide["ebn0"] and narrow["gates"] < wide["gates"]
    assert ([one["pareto"] for one in designs], outcome.json["chosen"]) == ([True, False, True, False], 0)
    assert explore(words, "--max-loss", (narrow["loss"] + wide["loss"]) / 2).json["chosen"] == 2


def test_a_design_without_a_figure_has_a_reason(explore, tmp_path):
    words = "--vary offset=0,7 --vary scale=5.5,9 --target-fer 0.05 --no-baseline"
    designs = explore(words, "--ebn0", "5:5.5", "--json").json["designs"]
    assert [one["status"] for one in designs] == ["below-range", "invalid", "not-reached", "invalid"]
    assert all(one["ebn0"] is None and one["loss"] is None and one["reason"] for one in designs)
    outcome = explore(words, "--ebn0=-1:0", "-o", tmp_path / "design.toml", "--plot", tmp_path / "front.png")
    assert "#1: pruned, since density evolution" in outcome.out and "No design meets" in outcome.out
    assert (outcome.status, [path.name for path in tmp_path.iterdir()]) == (1, ["front.png"])


def test_an_option_that_is_given_holds_though_it_equals_a_default(explore):
    result = explore("--vary bits=3,6 --posterior-bits 5 --scale default --no-baseline --json").json
    assert result["designs"][0]["design"]["posterior_bits"] == 5
    assert "posterior_bits must be at least bits (6)" in result["designs"][1]["reason"]


def test_an_interrupt_leaves_the_checkpoint_and_no_design(explore, tmp_path, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(workers, "run_block", interrupt)
    outcome = explore("--vary bits=4", "--checkpoint", tmp_path / "state.json", "-o", tmp_path / "design.toml")
    assert (outcome.status, "unfinished" in outcome.out, "the same command resumes" in outcome.err) == (130, True, True)
    assert not (tmp_path / "design.toml").exists()
    assert json.loads((tmp_path / "state.json").read_text())["format"] == "hwemu exploration checkpoint"


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("", "--vary"),
        ("--vary bist=3:6", "did you mean 'bits'"),
        ("--vary bits", "needs values"),
        ("--vary bits=6:3", "A:B"),
        ("--vary bits=1:3", "bits must be"),
        ("--vary bits=3 --vary bits=4", "twice"),
        ("--vary bits=3:4 --bits 5", "leave out --bits"),
        ("--vary factor=0.5:1:5", "longer than its range"),
        ("--vary beta-table=0,1", "a list itself"),
        ("--vary bits=2:32 --vary offset=0:30", "961 designs"),
        ("--vary scale=2,3 --scale 4", "cannot be given"),
        ("--vary bits=4 --scale big", "--scale takes"),
        ("--vary bits=6,7 --posterior-bits 5", "no design is valid: posterior_bits"),
        ("--vary bits=4 --design absent.toml", "absent.toml"),
        ("--vary bits=4 --target-fer 1", "below 1"),
        ("--vary bits=4 --target-fer nan", "target_fer"),
        ("--vary bits=4 --ebn0 2", "a range"),
        ("--vary bits=4 --ebn0 4:1", "a range"),
        ("--vary bits=4 --ebn0 1:inf", "ebn0"),
        ("--vary bits=4 --ebn0 90:110", "the SNR must be"),
        ("--vary bits=4 --frames 20", "cannot show"),
        ("--vary bits=4 --frame-errors 0", "give --frames"),
        ("--vary bits=4 --max-loss 1 --no-baseline", "baseline"),
        ("--vary bits=4 --protection-cost -1", "protection_cost"),
        ("--vary bits=4 --minimize area", "gates or memory"),
        ("--vary bits=4 --plot front.gif", ".png"),
        ("--vary bits=4 --design design.toml -o design.toml", "already uses"),
    ],
)
def test_bad_input_is_refused(explore, words, cause):
    outcome = explore(words)
    assert (outcome.status, outcome.out) == (2, "") and cause in outcome.err
