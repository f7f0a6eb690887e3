import shutil

import pytest

from hwemu import InputError, Rtl, cosim
from hwemu.hdl.port_map import PortMap
from hwemu.units.rtl.widths import port_widths

needs_icarus = pytest.mark.needs("iverilog")
needs_ghdl = pytest.mark.needs("ghdl")

# A degree-3 variable node of the default design, for the modules below to put their ports around.
CORE = """
module core(input signed [3:0] g, b0, b1, b2, output [3:0] a0, a1, a2, output [4:0] p);
  function automatic integer s(input integer v, input integer top); s = v > top ? top : v < -top ? -top : v; endfunction
  assign a0 = s(s(g + b1, 15) + b2, 7), a1 = s(s(g + b0, 15) + b2, 7), a2 = s(s(g + b0, 15) + b1, 7);
  assign p = s(s(s(g + b0, 15) + b1, 15) + b2, 15);
endmodule
"""
SHAPES = {
    "underscores and capitals": (
        "input [3:0] Gamma, BETA_0, BETA_1, BETA_2, output [3:0] alpha_0, alpha_1, alpha_2, output [4:0] posterior",
        "Gamma, BETA_0, BETA_1, BETA_2, alpha_0, alpha_1, alpha_2, posterior",
        "",
    ),
    "arrays in both directions": (
        "input [3:0] gamma, input signed [3:0] beta[0:2], output [3:0] alpha[3:1], output [4:0] posterior",
        "gamma, beta[0], beta[1], beta[2], alpha[1], alpha[2], alpha[3], posterior",
        "",
    ),
    "numbered from one, and listed": (
        "input [3:0] llr, r1, r2, r3, output [3:0] u, v, w, output [4:0] sum",
        "llr, r1, r2, r3, u, v, w, sum",
        'gamma = "llr"\nbeta = {port = "r{}", first = 1}\nalpha = ["u", "v", "w"]\nposterior = "sum"',
    ),
    "one word each way": (
        "input [15:0] d, output [16:0] q",
        "d[15:12], d[11:8], d[7:4], d[3:0], q[3:0], q[7:4], q[11:8], q[16:12]",
        '"gamma, beta" = {port = "d", order = "high-first"}\n"alpha, posterior" = "q"',
    ),
    "uneven lanes, high first": (
        "input [3:0] gamma, input [2:0][3:0] beta, output [16:0] q",
        "gamma, beta[0], beta[1], beta[2], q[16:13], q[12:9], q[8:5], q[4:0]",
        '"alpha, posterior" = {port = "q", order = "high-first"}',
    ),
    "slices, wide lanes and an output left out": (
        "input [27:0] d, output [23:0] q",
        "d[27:24], d[7:4] == {4{d[3]}} ? d[3:0] : 4'd0, d[11:8], d[19:16], q[3:0], q[11:8], q[19:16], ",
        'gamma = "d[27:24]"\nbeta = {port = "d[23:0]", lane_bits = 8}\nalpha = {port = "q", lane_bits = 8}\n'
        "posterior = false",
    ),
}


def shaped(write, shape, sim=None):
    ports, wires, routes = SHAPES[shape]
    source = write("m.sv", f"{CORE} module m({ports}); core c({wires}); endmodule")
    return Rtl(source, port_map=write("m.toml", f"[ports]\n{routes}"), sim=sim)


@needs_icarus
@pytest.mark.parametrize("shape", SHAPES)
def test_each_shape_of_ports_passes(vectors, write, shape):
    result = cosim(vectors("vn"), shaped(write, shape))
    assert result.passed
    assert result.unchecked == (("posterior",) if "left out" in shape else ())


@pytest.mark.needs("verilator")
def test_verilator_takes_arrays_too(vectors, write):
    assert cosim(vectors("vn"), shaped(write, "arrays in both directions", "verilator")).passed


@needs_icarus
@pytest.mark.parametrize("shape", list(SHAPES)[:3])
def test_widths_and_the_degree_are_read_from_the_module(write, shape):
    edges = {f"{bus}{j}": 4 for bus in ("alpha", "beta") for j in range(3)}
    assert port_widths(shaped(write, shape), "vn") == {"gamma": 4, "posterior": 5, **edges}


@needs_icarus
def test_packed_ports_need_the_degree(examples):
    rtl = Rtl(port_map=examples / "cnu.toml")
    assert port_widths(rtl, "cn", 6) == {f"{bus}{j}": 5 for bus in ("alpha", "beta") for j in range(6)}
    with pytest.raises(InputError, match="give --degree"):
        port_widths(rtl, "cn")


def edited(examples, tmp_path, name, *changes):
    """A copy of an example, with some text replaced in the RTL or in the port map."""
    shutil.copytree(examples, tmp_path / "copy")
    for old, new in changes:
        files = [file for file in (tmp_path / "copy").glob(f"{name}.*") if old in file.read_text()]
        assert len(files) == 1
        files[0].write_text(files[0].read_text().replace(old, new))
    return tmp_path / "copy" / f"{name}.toml"


@pytest.fixture
def cnu_vectors(vectors):
    return vectors("cn", bits=5, zeta="keep", factor=0.75, factor_form="subtract-shifts")


@needs_icarus
@pytest.mark.parametrize(
    ("changes", "verdict"),
    [
        ([], "PASS"),
        ([("latency = 2", "")], "PASS"),
        ([('out_valid = "valid_o"', "")], "PASS"),
        ([('in_valid = "valid_i"\nout_valid = "valid_o"', ""), ("enable = 1", "enable = 1\nvalid_i = 0")], "PASS"),
        ([("posedge clk", "negedge clk"), ('clock = "clk"', 'clock = "clk"\nedge = "falling"')], "PASS"),
        ([("latency = 2", "latency = 3")], "has a latency of 2, not 3"),
        ([('out_valid = "valid_o"\nlatency = 2', "latency = 1")], "vectors differ"),
        ([("{valid_q, valid_i}", "{1'b1, valid_i}")], "raises valid_o when no result is due"),
        ([('"!rst_n"', '"rst_n"\nmax_cycles = 50')], "gives no valid_o in 50 cycles"),
        ([("{valid_o, valid_q} <= 0", "{valid_o, valid_q} <= 'x")], "drives x or z on valid_o"),
        ([('"msg_o", order = "high-first"', '"msg_o"')], "vectors differ"),
    ],
)
def test_a_pipeline_passes_only_as_it_is_described(cli, cnu_vectors, examples, tmp_path, changes, verdict):
    outcome = cli("cosim", cnu_vectors, "--port-map", edited(examples, tmp_path, "cnu", *changes))
    assert verdict in outcome.out
    assert outcome.status == (verdict != "PASS")


@pytest.mark.needs("verilator")
def test_verilator_runs_a_pipeline(cnu_vectors, examples):
    assert cosim(cnu_vectors, Rtl(port_map=examples / "cnu.toml", sim="verilator")).passed


IGNORES_READY = ("sending and m_ready = '1'", "sending")
IGNORES_VALID = ("not sending and s_valid = '1'", "not sending")


@needs_ghdl
@pytest.mark.parametrize(
    ("changes", "passes"),
    [
        ([], True),
        ([IGNORES_READY], False),
        ([IGNORES_READY, ('reset = "rst"', 'reset = "rst"\nstall = 0')], True),
        ([IGNORES_VALID], False),
        ([("m_last  <= '1' when beat = DV", "m_last  <= '1' when beat = 1")], False),
        ([("1 - 2 ** (bits - 1)", "-2 ** (bits - 1)")], False),
    ],
)
def test_stalls_expose_a_serial_node_that_ignores_its_handshake(vectors, examples, tmp_path, changes, passes):
    port_map = edited(examples, tmp_path, "vnu", *changes, ('clock = "clk"', 'clock = "clk"\nmax_cycles = 99'))
    assert cosim(vectors("vn", 100, vn="subtract"), Rtl(port_map=port_map)).passed == passes


VHDL_ARRAYS = """
library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all; use work.types.all;
entity Swap is generic (D : positive; NAME : string := ""; CROSSED : boolean := false);
  port (alpha : in words(0 to D - 1); beta : out words(D downto 1); spare : in std_logic_vector(0 to 1));
end;
architecture a of swap is begin
  beta(1) <= alpha(1) when CROSSED and NAME = "a ""b" and spare = "10" else (others => 'Z');
  beta(2) <= alpha(0);
end;
"""
VHDL_TYPES = """
library ieee; use ieee.numeric_std.all;
package types is type words is array (natural range <>) of signed(3 downto 0); end;
"""


@needs_ghdl
def test_vhdl_arrays_generics_and_packages_in_any_order(vectors, write):
    files = [write("a.vhd", VHDL_ARRAYS), write("b.vhdl", VHDL_TYPES)]
    data = {"parameters": {"D": 2, "NAME": 'a "b', "CROSSED": True}, "constants": {"spare": 2}}
    assert cosim(vectors("cn", degree=2), Rtl(files, "Swap", PortMap.from_dict(data))).passed
    data["constants"]["spare"] = 1
    assert cosim(vectors("cn", degree=2), Rtl(files, "Swap", PortMap.from_dict(data))).unknown == 300
    with pytest.raises(InputError, match=r"the port spare .* is not a fixed number of bits"):
        write("a.vhd", VHDL_ARRAYS.replace("std_logic_vector(0 to 1)", "real").replace('"10"', "2.0"))
        cosim(vectors("cn", degree=2), Rtl(files, "Swap", PortMap.from_dict(data)))


VHDL_INTEGERS = """
package types is subtype word is integer range -7 to 7; type words is array (natural range <>) of word; end;
use work.types.all;
entity swap is port (alpha : in words(0 to 1); beta0 : out integer range 7 downto -8; beta1 : out word;
  busy : out boolean); end;
architecture a of swap is begin beta0 <= alpha(1); beta1 <= alpha(0); end;
"""


@needs_ghdl
def test_vhdl_integers_are_ports_and_their_ranges_hold(vectors, write):
    rtl = Rtl(write("swap.vhd", VHDL_INTEGERS))
    assert cosim(vectors("cn", degree=2), rtl).passed
    with pytest.raises(InputError, match="busy of swap has 1 bit"):
        cosim(vectors("cn", degree=2), Rtl(rtl.files, port_map=PortMap.from_dict({"ports": {"beta0": "busy"}})))
    assert "alpha(1) takes -7 to 7, not -8" in cosim(vectors("cn", degree=2, zeta="keep"), rtl).said[-1]
    assert not cosim(vectors("cn", degree=2), Rtl(write("swap.vhd", VHDL_INTEGERS.replace("<= al", "<= -al")))).passed


@needs_icarus
def test_held_inputs_serve_outputs_of_different_latencies_and_a_bench_is_no_top(vectors, write):
    text = """module m(input clk, input [3:0] alpha0, alpha1, output reg [3:0] beta0, output [3:0] beta1);
      always @(posedge clk) beta0 <= alpha1;
      assign beta1 = alpha0;
    endmodule
    module m_tb; m dut(); endmodule"""
    port_map = PortMap.from_dict({"timing": {"clock": "clk", "latency": 1, "overlap": False}})
    assert cosim(vectors("cn", degree=2), Rtl(write("m.v", text), port_map=port_map)).passed


# It takes both alphas at once, gives one beta a beat, and cannot refuse a vector.
SERIALIZER = """
module m #(parameter LATE = 0) (input clk, rst, valid, ready, input [7:0] alpha, output has, output [3:0] beta);
  reg [7:0] held; reg [1:0] left; reg was;
  assign has = left != 0, beta = left == 2 ? held[7:4] : held[3:0];
  always @(posedge clk) begin
    was <= valid;
    if (rst) left <= 0;
    else if (LATE ? was : valid) {held, left} <= {alpha, 2'd2};
    else if (has && ready) left <= left - 1;
  end
endmodule
"""


@needs_icarus
@pytest.mark.parametrize(("late", "stalled", "passes"), [(0, False, True), (0, True, True), (1, True, False)])
def test_a_module_without_in_ready_is_not_overrun_and_must_read_on_valid(vectors, write, late, stalled, passes):
    data = {
        "parameters": {"LATE": late},
        "ports": {"beta": {"port": "beta", "per_beat": 1}},
        "constants": {} if stalled else {"ready": 1},
        "timing": {"clock": "clk", "reset": "rst", "in_valid": "valid", "out_valid": "has", "max_cycles": 99},
    }
    data["timing"] |= {"out_ready": "ready"} if stalled else {}
    rtl = Rtl(write("m.sv", SERIALIZER), port_map=PortMap.from_dict(data))
    assert cosim(vectors("cn", degree=2), rtl).passed == passes


# Two betas a beat after start, with gamma held. It takes a time that depends on the data.
START_DONE = """
module m #(parameter LEAD = 0, LEVEL = 0) (
    input clk, rst, go, input [3:0] gamma, input [7:0] pair, output reg done, output [7:0] out, output [4:0] posterior);
  reg [15:0] b; reg [3:0] step, pause; reg second; wire [15:0] a;
  core c(gamma, b[3:0], b[7:4], b[15:12] == 7 ? b[11:8] : 4'd0, a[3:0], a[7:4], a[11:8], posterior);
  assign out = second ? a[15:8] : a[7:0];
  always @(posedge clk) begin
    second <= done;
    if (!LEVEL || step == 1) done <= 0;
    if (rst) {step, done} <= 0;
    else if (step == 0) step <= go;
    else if (step < 2 + LEAD) step <= step + 1;
    else if (pause != 0) pause <= pause - 1;
    else {step, done} <= 1;
    if (step == LEAD && (go || LEAD)) {b[7:0], pause} <= {pair, 2'b0, pair[1:0]};
    if (step == LEAD + 1) b[15:8] <= pair;
  end
endmodule
"""


@needs_icarus
@pytest.mark.parametrize(("lead", "level", "told", "passes"), [(0, 0, 0, 1), (1, 0, 1, 1), (0, 1, 0, 1), (1, 0, 0, 0)])
def test_start_and_done_with_two_values_a_beat(vectors, write, lead, level, told, passes):
    data = {
        "parameters": {"LEAD": lead, "LEVEL": level},
        "ports": {"beta": {"port": "pair", "per_beat": 2, "pad": 7}, "alpha": {"port": "out", "per_beat": 2}},
        "timing": {"clock": "clk", "reset": "rst", "start": "go", "done": "done", "start_lead": told},
    }
    rtl = Rtl(write("m.sv", CORE + START_DONE), port_map=PortMap.from_dict(data))
    assert cosim(vectors("vn", 100), rtl).passed == passes


@needs_icarus
@pytest.mark.parametrize(
    ("change", "words"),
    [
        (("[timing]", "[timming]"), "unknown key 'timming' in a port map; did you mean 'timing'?"),
        (("latency = 2", "latency = -1"), "latency must be from 0"),
        (("latency = 2", "latency = "), "cnu.toml: Invalid value (at line"),
        (('clock = "clk"', ""), "timing needs a clock"),
        (('out_valid = "valid_o"\nlatency = 2', ""), "needs latency, out_valid or done"),
        (('port = "msg_i"', 'port = "msg_in"'), "cnu has no input 'msg_in'; did you mean 'msg_i'?"),
        (('port = "msg_i"', 'port = "msg_i[40:0]"'), "outside msg_i"),
        (("alpha = {", "alfa = {"), "did you mean 'alpha'?"),
        (("W = 5", "W = 6"), "msg_i of cnu has 36 bits, but alpha0 to alpha5 needs 30 (6 of 5)"),
        (("W = 5", "WIDTH = 5"), "WIDTH"),
        (("enable = 1", ""), "nothing drives the input enable"),
        (("enable = 1", "enable = 2"), "does not fit the 1 bits of enable"),
        (("enable = 1", "enable = 1\nvalid_i = 1"), "drives valid_i twice"),
        (('{ port = "msg_o", order = "high-first" }', "false"), "nothing to check"),
    ],
)
def test_a_bad_port_map_is_a_short_error(cli, cnu_vectors, examples, tmp_path, change, words):
    outcome = cli("cosim", cnu_vectors, "--port-map", edited(examples, tmp_path, "cnu", change), "--sim", "icarus")
    assert (outcome.status, outcome.err.count("\n")) == (2, 1)
    assert words in outcome.err


@needs_icarus
def test_a_string_parameter_stays_a_string(vectors, write):
    text = 'module m #(parameter S = "") (input x, y, output parity); assign parity = S == "a\\"); b\\\\" ? x ^ y : 0;'
    port_map = PortMap.from_dict({"parameters": {"S": 'a"); b\\'}})
    assert cosim(vectors("xor"), Rtl(write("m.v", text + " endmodule"), port_map=port_map)).passed
