"""A cocotb regression of cnu.sv against the model. Run it with `python cocotb_cnu.py`; it needs Icarus."""

import sys
import tempfile
from pathlib import Path

import cocotb
import numpy as np
from cocotb_tools.check_results import get_results
from cocotb_tools.runner import get_runner

from hwemu import CheckNode, Design
from hwemu.cocotb import Driver, Scoreboard

HERE = Path(__file__).resolve().parent
UNIT = CheckNode(Design(bits=5, zeta="keep", factor=0.75, factor_form="subtract-shifts"), degree=6)


@cocotb.test()
async def matches_the_model(dut):
    driver = Driver(dut, UNIT, HERE / "cnu.toml")
    scoreboard = Scoreboard(UNIT)
    inputs = {"alpha": np.random.default_rng(0).integers(-16, 16, (1000, 6))}
    scoreboard.expect(inputs)
    scoreboard.observe(await driver.run(inputs))
    scoreboard.check()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as build:
        runner = get_runner("icarus")
        runner.build(
            sources=[HERE / "cnu.sv"],
            hdl_toplevel="cnu",
            parameters={"W": 5},
            timescale=("1ns", "1ps"),
            build_dir=build,
        )
        quick = {"COCOTB_REWRITE_ASSERTION_FILES": Path(__file__).name}  # not every module that is imported
        log = Path(build, "icarus.log")
        results = runner.test(Path(__file__).stem, "cnu", test_dir=build, test_args=["-l", str(log)], extra_env=quick)
        tests, failures = get_results(results)
        # Icarus only prints an $error or a failed assertion, and cocotb does not see it.
        if b"ERROR:" in log.read_bytes():
            sys.exit("FAIL: cnu has reported an error")
    sys.exit(not tests or failures > 0)
