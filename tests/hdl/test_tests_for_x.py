"""A simulator can ask whether a bit is x. Hardware cannot, so a module whose result needs the answer is wrong."""

import pytest

from hwemu import Rtl, Xor, cosim, prove, write_vectors

pytestmark = pytest.mark.needs("pyosys", "iverilog")

REGISTERED = """
module gate (input clk, rst, x, y, output logic parity);
  logic state;
  wire unknown = $isunknown(state);
  always @(posedge clk) begin
    {}
  end
endmodule
"""
SCRUBS = [
    "state <= unknown ? 1'b0 : state;",
    "state <= state === 1'bx ? 1'b0 : state;",
    "case (state) 1'bx: state <= 0; default: state <= state; endcase",
]


def registered(write, body):
    port_map = write("gate.toml", 'timing = { clock = "clk", reset = "rst", latency = 1 }')
    return Rtl(write("gate.sv", REGISTERED.format(body)), port_map=port_map)


@pytest.mark.parametrize("scrub", SCRUBS)
def test_a_test_for_x_is_no_reset(write, scrub):
    proof = prove(Xor(), registered(write, f"{scrub} parity <= x ^ y ^ state;"))
    assert proof.equivalent is False
    assert "reads state before it resets or loads it" in proof.reason


def test_cosim_fails_it_although_the_simulator_shows_right_results(write, tmp_path):
    vectors = write_vectors(Xor(), tmp_path / "set", exhaustive=True)
    assert not cosim(vectors, registered(write, f"{SCRUBS[0]} parity <= x ^ y ^ state;")).passed


def test_a_test_for_x_is_harmless_after_a_reset(write):
    assert prove(Xor(), registered(write, f"{SCRUBS[0]} if (rst) state <= 0; parity <= x ^ y ^ state;"))


def test_an_assertion_still_sees_the_x_that_the_datapath_asks_about(write):
    body = "state <= state; parity <= (x ^ y) | (x & ~x & unknown); if (!rst) assert (!unknown);"
    proof = prove(Xor(), registered(write, body))
    assert proof.equivalent is False
    assert "fails its own assertion" in proof.reason


@pytest.mark.needs("ghdl")
@pytest.mark.parametrize("test", ["is_x(loose)", "loose = 'U'"])
def test_vhdl_cannot_ask_either(write, test):
    text = f"""
        library ieee; use ieee.std_logic_1164.all;
        entity gate is port (x, y : in std_logic; parity : out std_logic); end;
        architecture rtl of gate is signal loose : std_logic; begin parity <= x xor y when {test} else '0'; end;
    """
    proof = prove(Xor(), Rtl(write("gate.vhd", text)))
    assert proof.equivalent is False
    assert "gives loose no value" in proof.reason
