"""How long proofs take: of the examples, of large pipelined check nodes, and of the models in rtlmodels/."""

import tempfile
from pathlib import Path

from timing import command, report

EXAMPLES = Path(__file__).parents[1] / "examples"
SCALED = ("--factor", "0.75", "--factor-form", "subtract-shifts")
PIPELINE = """
files = ['{file}']
parameters = {{ DC = 19, W = 8 }}
ports.alpha = {{ port = "msg_i", order = "high-first" }}
ports.beta = {{ port = "msg_o", order = "high-first" }}
constants.enable = 1
timing = {{ clock = "clk", reset = "!rst_n", in_valid = "valid_i", out_valid = "valid_o", latency = 2 }}
"""

for example, *arguments in (
    ("saturating_adder.sv", "adder"),
    ("own_rtl/my_adder.sv", "adder", "--zeta", "keep"),
    ("own_rtl/cnu.toml", "cn", "--bits", "5", *SCALED),
    ("own_rtl/vnu.toml", "vn", "--vn", "subtract"),
):
    flag = "--port-map" if example.endswith(".toml") else "--rtl"
    report(f"prove {example}: seconds", command("prove", *arguments, flag, EXAMPLES / example)[0], at_most=30)

with tempfile.TemporaryDirectory() as folder:
    for file in (EXAMPLES / "own_rtl" / "cnu.sv", Path(__file__).with_name("tree_cnu.sv")):
        port_map = Path(folder, "map.toml")
        port_map.write_text(PIPELINE.format(file=file.absolute()))
        seconds, _ = command("prove", "cn", "--degree", 19, "--bits", 8, *SCALED, "--port-map", port_map)
        report(f"prove {file.name} at degree 19 and 8 bits: seconds", seconds, at_most=120)

for line in (
    "adder --preset p1 --width 32",
    "cn",
    "vn",
    "cn --preset p1",
    "vn --preset p1 --self-correct",
    "vn --degree 6 --bits 8",
):
    report(f"prove {line}: seconds", command("prove", *line.split())[0])
