import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from hwemu import Adder, CheckNode, Design, VectorSet, write_vectors
from hwemu.cocotb import Scoreboard

EXAMPLE = Path(__file__).parents[1] / "examples" / "own_rtl"


@pytest.mark.needs("iverilog", "cocotb")
@pytest.mark.parametrize("shift", ["m >> 2", "m >> 3"])
def test_the_example_passes_and_fails_with_a_planted_bug(tmp_path, shift, monkeypatch):
    monkeypatch.delenv("PYTEST_CURRENT_TEST")  # cocotb's runner behaves otherwise under pytest
    shutil.copytree(EXAMPLE, tmp_path / "example")
    (tmp_path / "example" / "cnu.sv").write_text((EXAMPLE / "cnu.sv").read_text().replace("m >> 2", shift))
    outcome = subprocess.run([sys.executable, "example/cocotb_cnu.py"], cwd=tmp_path, capture_output=True, text=True)
    assert (outcome.returncode == 0) == (shift == "m >> 2"), outcome.stdout + outcome.stderr
    assert ("vectors differ" in outcome.stdout) == (shift != "m >> 2")


BENCH = """
import cocotb
from cocotb_tools.runner import get_runner
from hwemu import CheckNode
from hwemu.cocotb import Driver, Scoreboard

@cocotb.test()
async def swaps(dut):
    unit, inputs = CheckNode(degree=2), {"alpha0": [-7, 1, 3], "alpha1": [2, -1, 0]}
    scoreboard = Scoreboard(unit)
    scoreboard.expect(inputs)
    scoreboard.observe(await Driver(dut, unit).run(inputs))
    scoreboard.check()

if __name__ == "__main__":
    runner = get_runner("icarus")
    runner.build(sources=["m.sv"], hdl_toplevel="m")
    runner.test("bench", "m", extra_env={"COCOTB_REWRITE_ASSERTION_FILES": "bench.py"})
"""


@pytest.mark.needs("iverilog", "cocotb")
def test_the_driver_needs_no_timescale_and_leaves_parameters_and_inner_signals_alone(tmp_path, monkeypatch):
    monkeypatch.delenv("PYTEST_CURRENT_TEST")
    (tmp_path / "bench.py").write_text(BENCH)
    (tmp_path / "m.sv").write_text("""
        module m #(parameter BETA0 = 1) (input [3:0] alpha_0, alpha_1, output [3:0] beta[0:1]);
          wire [7:0] alpha = {alpha_1, alpha_0};
          assign beta[0] = alpha[7:4], beta[1] = alpha[3:0];
        endmodule""")
    outcome = subprocess.run([sys.executable, "bench.py"], cwd=tmp_path, capture_output=True, text=True)
    assert "PASS=1 FAIL=0" in outcome.stdout, outcome.stdout + outcome.stderr


def test_the_scoreboard_takes_results_one_by_one_as_integers_or_bits():
    scoreboard = Scoreboard(Adder())
    scoreboard.expect({"x": [1, 9, -3], "y": 8})
    scoreboard.observe({"sum": 9})
    scoreboard.observe({"sum": "01111"})
    with pytest.raises(AssertionError, match="1 vectors were never answered"):
        scoreboard.check()
    scoreboard.observe({"sum": "0010X"})
    with pytest.raises(AssertionError, match=r"(?s)1 of 3 vectors differ.*vector 2: x=-3 y=8"):
        scoreboard.check()
    with pytest.raises(AssertionError, match="after all 3 vectors"):
        scoreboard.observe({"sum": 0})


def test_a_scoreboard_that_compared_nothing_fails():
    with pytest.raises(AssertionError, match="no vector"):
        Scoreboard(Adder()).check()


def test_a_stored_negative_zero_reaches_the_scoreboard(tmp_path):
    unit = CheckNode(Design(bits=2, format="sign-magnitude", zeta="keep"), degree=2)
    write_vectors(unit, tmp_path, exhaustive=True)
    scoreboard = Scoreboard(unit)
    for inputs, _ in VectorSet.open(tmp_path):
        scoreboard.expect(inputs)
        for first, second in zip(inputs.pattern("alpha0"), inputs.pattern("alpha1")):
            scoreboard.observe({"beta0": f"{second:02b}", "beta1": f"{first:02b}"})
    scoreboard.check()
    assert scoreboard.vectors == 16
