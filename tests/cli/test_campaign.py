"""`hwemu campaign`."""

import csv
import json
from pathlib import Path

import pytest

from hwemu.faults.campaign.job import Job

SERIAL = Path(__file__).parents[1] / "faults" / "campaign" / "serial_check.toml"
COMMAND = "campaign cn regular:2,4,16 --bits 3 --copies 2 --iterations 4 --workers 1"
SOME = ("--fault", "alpha0[2]=1", "--fault", "beta1[2]=flip", "--fault", "alpha3[0]=0")


def test_the_text_the_json_and_the_csv_agree(cli, tmp_path):
    files = ("-o", tmp_path / "all.json", "--csv", tmp_path / "all.csv", "--html", tmp_path / "all.html")
    text = cli(*COMMAND.split(), "--bsc", 0.02, *files).out
    result = json.loads((tmp_path / "all.json").read_text())
    assert result == cli(*COMMAND.split(), "--bsc", 0.02, "--json").json
    assert text.startswith(f"{len(result['faults'])} faults on the BSC at 0.02: {result['classes']['fatal']} fatal")
    assert f"Without a fault, {result['fault_free']['frame_errors']} of 512 frames are wrong" in text
    assert result["codewords"] == "random"
    with (tmp_path / "all.csv").open() as file:
        rows = [(row["fault"], int(row["frame_errors"]), row["class"]) for row in csv.DictReader(file)]
    assert rows[0] == ("none", result["fault_free"]["frame_errors"], "")
    assert rows[1:] == [(fault["fault"], fault["frame_errors"], fault["class"]) for fault in result["faults"]]
    page = (tmp_path / "all.html").read_text()
    assert (
        page.index(text.splitlines()[0]) < page.index("hwemu campaign cn") < page.index("<img") < page.index("<table")
    )
    assert all(f"<td>{fault['fault']}</td>" in page for fault in result["faults"])


def test_each_of_several_points_is_the_campaign_at_that_point(cli):
    points = cli(*COMMAND.split(), *SOME, "--ebn0", "2:3:1", "--json").json["points"]
    alone = cli(*COMMAND.split(), *SOME, "--ebn0", 3, "--json").json
    assert [point["ebn0"] for point in points] == [2, 3]
    assert points[1] == {key: alone[key] for key in points[1]} != points[0]


def test_too_few_frames_are_said_to_be(cli):
    out = cli(*COMMAND.split(), *SOME, "--bsc", 0, "--frames", 20).out
    assert "20 frames are too few to class" in out
    assert "harmless in fewer than 368" in out


def test_a_module_is_given_as_to_ber_or_as_to_faults(cli, tmp_path):
    (tmp_path / "code.txt").write_text("1 1 0\n0 1 1\n")
    command = ("campaign", "cn", tmp_path / "code.txt", "--bsc", 0.1, "--iterations", 2, "--workers", 1)
    command += ("--fault", "serial_check.out_valid=0")
    out = cli(*command, "--cn-rtl", SERIAL).out
    assert out == cli(*command, "--port-map", SERIAL).out
    for text in ("fatal (handshake)", "serial_check.sv:", "Not checked"):
        assert text in out


def test_an_interrupt_says_how_to_resume(cli, tmp_path, monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(Job, "run", interrupted)
    outcome = cli(*COMMAND.split(), *SOME, "--bsc", 0.02, "--checkpoint", tmp_path / "state.json")
    assert (outcome.status, outcome.out, outcome.err) == (130, "", "interrupted: the same command resumes\n")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("adder CODE --bsc 0.1", "must be cn, vn or layer"),
        ("cn CODE", "give one channel"),
        ("cn CODE --bsc 0.1 --snr 2", "give one channel"),
        ("cn CODE --bsc 2", "crossover"),
        ("cn CODE --bsc 0.1 --copies 0", "copies must be at least 1"),
        ("cn CODE --bsc 0.1 --copies 9", "at most 8, the code's rows"),
        ("cn CODE --bsc 0.1 --frames 0", "frames must be"),
        ("cn CODE --bsc 0.1 --tolerance 0", "tolerance must be"),
        ("cn CODE --bsc 0.1 --hardening-cost -1", "hardening_cost must be"),
        ("cn CODE --bsc 0.1 --fault alpha9[0]=1", "has no net"),
        ("cn CODE --bsc 0.1 --fault alpha0[0]", "NET=0"),
        ("cn CODE --bsc 0.1 --fault alpha0[0]=1 --nets flip", "not both"),
        ("cn CODE --bsc 0.1 --nets bridge", "stuck-at or flip"),
        ("vn CODE --bsc 0.1 --schedule layered", "has no vn"),
        ("layer CODE --bsc 0.1 --schedule flooding", "has no layer"),
        ("cn CODE --bsc 0.1 --plot a.gif", ".png"),
        ("cn CODE --bsc 0.1 --csv a --checkpoint a", "already uses"),
        ("cn CODE --bsc 0.1 --csv .", "cannot write"),
    ],
)
def test_bad_input_is_refused_by_name(cli, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    outcome = cli("campaign", *arguments.replace("CODE", "regular:2,4,16").split())
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err
    assert not list(tmp_path.iterdir())
