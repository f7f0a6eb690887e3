"""Small modules for the faults that mutants have shown."""

import pytest

from hwemu import Rtl, Xor, prove

pytestmark = pytest.mark.needs("pyosys", "ghdl")

GATE = """
library ieee; use ieee.std_logic_1164.all;
entity gate is port (x, y : in std_logic; parity : out std_logic); end;
architecture rtl of gate is begin {} end;
"""


@pytest.mark.parametrize(
    ("body", "equivalent", "words"),
    [
        ("with x select parity <= not y when '1' | 'H', y when others;", True, ""),
        ("parity <= not y when x = 'H' else y;", False, ""),
        ("parity <= 'H' when x /= y else '0';", None, "the weak level 'H'"),
    ],
)
def test_a_weak_level_equals_no_strong_one(write, body, equivalent, words):
    proof = prove(Xor(), Rtl(write("gate.vhd", GATE.format(body))))
    assert proof.equivalent is equivalent
    assert words in (proof.reason or "")


REGISTERED = """
module gate (input clk, x, y, output logic parity);
  wire buffered = clk;
  localparam SCAN = 0;
  always @(posedge clk) parity <= {};
endmodule
"""


@pytest.mark.parametrize(
    ("value", "equivalent"),
    [("x ^ y ^ clk", None), ("(x ^ y) & ~buffered", None), ("x ^ y ^ !clk", None), ("SCAN ? clk : x ^ y", True)],
)
def test_a_register_that_reads_its_clock_is_not_proved(write, value, equivalent):
    port_map = write("gate.toml", 'timing = { clock = "clk", latency = 1 }')
    proof = prove(Xor(), Rtl(write("gate.sv", REGISTERED.format(value)), port_map=port_map))
    assert proof.equivalent is equivalent
    assert equivalent or "parity, that reads its clock as data" in proof.reason
