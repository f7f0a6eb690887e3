import shlex
import subprocess
import sys
from xml.etree import ElementTree

import pytest

from hwemu import Design, InjectionTable

QUICK = ("--effort", 0.001)


def replayed(cli, properties):
    """How many vectors `hwemu explain` gave the reported outputs for."""
    found = [p["counterexample"] for p in properties if p["counterexample"]]
    vectors = [vector for first in found for vector in (first, *first["compared_with"])]
    for vector in vectors:
        outputs = cli(*shlex.split(vector["command"])[1:], "--json").json["outputs"]
        assert {n: float(v) for n, v in outputs.items()} == {n: float(v) for n, v in vector["outputs"].items()}
    return len(vectors)


@pytest.mark.parametrize(
    "design",
    [
        "--preset p2 --self-correct --zero-sign positive",
        "--bits 3 --zeta keep --format ones --pa 0.1 --depth 2 --sum-overflow wrap --degree 4",
    ],
)
def test_expected_failures_exit_0_and_their_counterexamples_replay(cli, design):
    outcome = cli("verify", *design.split(), *QUICK, "--json")
    assert (outcome.status, outcome.json["passed"]) == (0, True)
    assert all({"name", "holds", "expected", "counterexample"} <= p.keys() for p in outcome.json["properties"])
    assert replayed(cli, outcome.json["properties"]) >= 8


def test_a_table_replays_from_its_file_with_the_flags_over_it(cli, tmp_path):
    table = InjectionTable.from_function(lambda v, e, coin: max(v - 2, -7), bits=4, probabilities={1: 0.1})
    Design(bits=3, injection=table, self_correct=True).save(path := tmp_path / "my design.toml")
    flags = ("--format", "ones", "--vn", "subtract", "--no-self-correct")
    outcome = cli("verify", "--design", path, *flags, *QUICK, "--json")
    assert outcome.status == 0
    assert replayed(cli, outcome.json["properties"]) >= 6


def test_the_table_gives_outcome_theory_and_cases(cli):
    lines = cli("verify", "--unit", "adder", "--zeta", "keep", *QUICK).out.splitlines()
    assert lines[0].split() == ["property", "holds", "expected", "cases"]
    assert lines[1].split() == ["symmetric", "no", "-", "all", "992"]
    assert lines[3].split() == ["highly-symmetric", "no", "no", "all", "992"]
    assert "matches-density-evolution  not checked: zeta = keep is not symmetric" in lines


def test_a_difference_from_theory_exits_1_and_fails_in_junit(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("hwemu.units.adder.inject", lambda design, v, error, coin: v)
    outcome = cli("verify", "--unit", "vn", "--preset", "p1", *QUICK, "--junit", tmp_path / "out" / "junit.xml")
    assert outcome.status == 1
    assert "FAILED: 2 of 7 properties differ from theory: vn-sign-preserving, vn-unanimous" in outcome.out
    suite = ElementTree.parse(tmp_path / "out" / "junit.xml").find("testsuite")
    assert [suite.get(count) for count in ("tests", "failures", "skipped")] == ["8", "2", "1"]
    assert [case.get("name") for case in suite.findall("testcase[failure]")] == ["vn-sign-preserving", "vn-unanimous"]


@pytest.mark.needs("iverilog")
def test_rtl_that_stops_exits_1_with_json_and_well_formed_junit(cli, tmp_path):
    (rtl := tmp_path / "gate.v").write_text(
        """module gate(input x, y, output parity); assign parity = x ^ y;
        always @* if (x && y) begin $display("<&%c", 8'd27); $finish; end endmodule"""
    )
    junit = tmp_path / "junit.xml"
    outcome = cli("verify", "--unit", "xor", "--rtl", rtl, "--sim", "icarus", "--json", "--junit", junit)
    assert (outcome.status, outcome.json["properties"][0]["holds"]) == (1, False)
    assert "the simulator said: <&" in ElementTree.parse(junit).find(".//failure").text


def test_a_run_leaves_nothing_in_the_working_directory(tmp_path):
    command = [sys.executable, "-m", "hwemu", "verify", "--unit", "xor", "--effort", "0.1"]
    assert "matches-density-evolution" in subprocess.check_output(command, cwd=tmp_path, text=True)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--effort 0", "effort must be from 0.001 to 1000, not 0"),
        ("--seed -1", "seed must be from 0"),
        ("--degree 129", "degree must be from 1 to 128"),
        ("--unit node", "the unit must be"),
        ("--width 6", "needs --unit"),
        ("--only simmetric", "did you mean 'symmetric'"),
        ("--unit cn --only symmetric", "not a property of cn"),
        ("--only matches-model", "give some with --rtl"),
        ("--rtl cn.sv --top cn", "say which unit"),
        ("--unit cn --rtl absent.sv --top cn", "cannot read absent.sv"),
        ("--junit .", "it is a folder"),
    ],
)
def test_bad_input_gets_one_line_and_exits_2(cli, arguments, message):
    outcome = cli("verify", *arguments.split())
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert message in outcome.err
