"""The example of a cocotb bench, run by hand."""

import shutil
import subprocess
import sys

import pytest


@pytest.mark.needs("cocotb", "iverilog")
@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ("always @(posedge clk) assert (!valid_o);", "FAIL: cnu has reported an error"),
        pytest.param("initial #500 $finish;", "PASS=0 FAIL=1", marks=pytest.mark.slow),
    ],
)
def test_the_example_fails_on_the_modules_own_error_or_finish(examples, tmp_path, fault, words):
    folder = shutil.copytree(examples, tmp_path / "own_rtl")
    (folder / "cnu.sv").write_text((folder / "cnu.sv").read_text().replace("endmodule", f"{fault} endmodule"))
    done = subprocess.run([sys.executable, folder / "cocotb_cnu.py"], capture_output=True, text=True)
    assert done.returncode != 0
    assert words in done.stdout + done.stderr
