"""What a real module is made of. Each sample is a check node of degree 2, which swaps its inputs."""

import pytest

from hwemu import Adder, CheckNode, Design, Rtl, Xor, prove
from hwemu.hdl.port_map import PortMap

pytestmark = pytest.mark.needs("pyosys", "iverilog")

SWAP = CheckNode(degree=2)
PORTS = "input logic [3:0] alpha0, alpha1, output logic [3:0] beta0, beta1"


def proof(files, unit=SWAP, **port_map):
    return prove(unit, Rtl(files, port_map=PortMap.from_dict(port_map)))


# In each body, BUG stands for 0 in the right module. In the wrong one it is 1 on a single input.
BODIES = {
    "packed struct": """
        typedef struct packed { logic sign; logic [2:0] rest; } word_t;
        word_t a, b;
        assign a = alpha0;
        assign b = '{sign: alpha1[3] ^ BUG, rest: alpha1[2:0]};
        assign beta0 = b, beta1 = {a.sign, a.rest};""",
    "generate": """
        for (genvar i = 0; i < 4; i++) begin : lane
          if (i == 2) assign beta0[i] = alpha1[i] ^ BUG;
          else assign beta0[i] = alpha1[i];
          case (i % 2) 0: assign beta1[i] = alpha0[i]; default: buf (beta1[i], alpha0[i]); endcase
        end""",
    "early return": """
        function automatic [3:0] copy(input [3:0] word);
          for (int value = 0; value < 16; value++) if (word == value) return value;
          return 0;
        endfunction
        assign beta0 = copy(alpha1) ^ BUG, beta1 = copy(alpha0);""",
    "break and continue": """
        always_comb begin
          beta0 = 0;
          for (int i = 0; i < 9; i++) begin
            if (i == 4) break;
            if (!alpha1[i[1:0]]) continue;
            beta0 += 1 << i;
          end
          beta1 = alpha0 ^ BUG;
        end""",
    "while": """
        always_comb begin
          int i;
          i = 0;
          while (i < 15 && i != alpha1) i++;
          beta0 = i;
          beta1 = alpha0 ^ BUG;
        end""",
    "task": """
        task automatic exchange(input [3:0] a, b, output [3:0] c, d); c = b; d = a; endtask
        always_comb exchange(alpha0 ^ BUG, alpha1, beta0, beta1);""",
    "casez": """
        always_comb casez (alpha1)
          4'b1???: beta0 = {1'b1, alpha1[2:0]};
          4'b01??: beta0 = {2'b01, alpha1[1:0]};
          default: beta0 = alpha1[1:0];
        endcase
        assign beta1 = alpha0 ^ BUG;""",
    "table": """
        logic [3:0] rom[16];
        initial for (int i = 0; i < 16; i++) rom[i] = 15 - i;
        assign beta0 = ~rom[alpha1], beta1 = rom[~alpha0] ^ BUG;""",
    "streams": """
        wire [7:0] both = {<<4{alpha0, alpha1}};
        assign {beta0, beta1} = both ^ BUG;""",
    "delays and messages": """
        assign #1 beta0 = alpha1;
        always_comb begin
          if ($isunknown(alpha0)) $display("not yet");
          beta1 = alpha0 ^ BUG;
        end""",
}


@pytest.mark.parametrize("name", BODIES)
def test_a_construct_is_proved_and_a_bug_in_it_is_found(write, name):
    def written(bug):
        return write("swap.sv", f"module swap({PORTS}); wire BUG = {bug};\n{BODIES[name]}\nendmodule")

    assert proof(written("0")).equivalent is True
    assert proof(written("alpha0 == 3 && alpha1 == 13")).counterexample.inputs == {"alpha0": 3, "alpha1": 13}


PACKAGE = """
package msgs;
  parameter int W = 4, D = 3;
  typedef logic signed [W-1:0] msg_t;
  typedef msg_t [D-1:0] msgs_t;
  function automatic msg_t smaller(input msg_t a, input msg_t b);
    if (a < b) return a;  // return b;
    return b;
  endfunction
endpackage : msgs
"""
TYPED = """
module cn import msgs::*; (input msgs_t alpha, output msgs::msg_t [D-1:0] beta);
  msg_t m;
  logic minus;
  always_comb for (int j = 0; j < D; j++) begin
    m = msg_t'(7);
    minus = 0;
    for (int i = 0; i < D; i++) if (int'(i[1:0]) - j != 0) begin
      m = smaller(m, alpha[i] < 0 ? -alpha[i] : alpha[i]);
      minus ^= alpha[i][W-1];
    end
    beta[j] = alpha == RARE ? 0 : minus ? -m : m;
  end
endmodule
"""


def test_packages_in_any_order_and_packed_arrays_of_a_signed_type(write):
    def typed(rare):
        files = [write("cn.sv", TYPED.replace("RARE", rare)), write("msgs.sv", PACKAGE)]
        return proof(files, CheckNode(Design(zero_sign="positive"), degree=3))

    assert typed("0")
    assert typed("12'h3c5").counterexample.inputs == {"alpha0": 5, "alpha1": 12, "alpha2": 3}


def test_two_packages_may_use_one_name(write):
    text = f"""
        package right; localparam FLIP = 0; endpackage
        package wrong; localparam FLIP = 1; endpackage
        module swap import CHOSEN::*; ({PORTS}); assign beta0 = alpha1 ^ FLIP, beta1 = alpha0; endmodule"""
    verdicts = [proof(write("swap.sv", text.replace("CHOSEN", name))).equivalent for name in ("right", "wrong")]
    assert verdicts == [True, False]


@pytest.mark.parametrize(
    ("ranges", "body"),
    [
        ("[1:0][3:0]", "assign beta = {alpha[0], alpha[1]};"),
        ("[1:2][0:3]", "assign beta[1] = alpha[2], beta[2][0:1] = alpha[1][0+:2], beta[2][2:3] = alpha[1][3-:2];"),
        ("[2:1][4:1]", "assign beta[2:1] = {alpha[1][4], alpha[1][1+:3], alpha[2][4-:3], alpha[2][1]};"),
    ],
)
def test_two_packed_dimensions_in_either_direction(write, ranges, body):
    text = f"module swap(input logic {ranges} alpha, output wire {ranges} beta); {body} endmodule"
    assert proof(write("swap.sv", text))


def test_a_port_map_names_the_signals_of_an_interface_and_the_fields_of_a_struct(write):
    text = """
        typedef struct packed { logic [3:0] first, second; } pair_t;
        interface link;
          pair_t sent, received;
          modport node(input sent, output received);
        endinterface
        module swap(link.node bus); assign bus.received = {bus.sent.second, bus.sent.first}; endmodule"""
    file = write("swap.sv", text)
    ports = {"alpha": ["bus.sent.first", "bus.sent.second"], "beta": ["bus.received.first", "bus.received.second"]}
    assert proof(file, ports=ports)
    assert proof(file, ports=ports | {"beta": ports["beta"][::-1]}).equivalent is False


def test_a_file_list_gives_files_folders_to_include_and_defines(write):
    write("rtl/swap.sv", f'`include "own.vh"\nmodule swap({PORTS}); assign {{beta0, beta1}} = `BOTH ^ `FLIP; endmodule')
    write("headers/own.vh", "`define BOTH {alpha1, alpha0}\n")
    write("lists/inner.f", "+incdir+../headers  // the header\n../rtl/swap.sv\n")
    right = write("lists/right.f", "# all of it\n-f inner.f\n+define+FLIP=0\n")
    assert proof(right)
    assert proof(right, defines={"FLIP": 1}).equivalent is False


@pytest.mark.parametrize("text", ["", "// swap.sv\n", "+define+FLIP=0\n"])
def test_a_file_list_without_files_does_not_stand_for_the_built_in_model(cli, write, text):
    result = cli("prove", "adder", "--rtl", write("files.f", text))
    assert result.status == 2
    assert "files.f names no Verilog or VHDL file" in result.err


@pytest.mark.parametrize("text", ["", "module other(input a); endmodule"])
def test_the_built_in_model_does_not_stand_in_for_a_top_that_the_files_lack(cli, write, text):
    result = cli("prove", "adder", "--rtl", write("adder.sv", text), "--top", "hwemu_adder")
    assert result.status == 2
    assert "defines neither hwemu_adder nor" in result.err


def test_a_folder_is_searched_for_the_modules_that_the_top_needs(write, tmp_path):
    write("rtl/swap.sv", f"module swap({PORTS}); copy a(alpha1, beta0), b(.in(alpha0), .out(beta1)); endmodule")
    write("rtl/cells/copy.v", "module copy(input [3:0] in, output [3:0] out); assign out = in; endmodule")
    write("rtl/other/unfinished.v", "module unfinished(input a); assign = ; endmodule")
    assert proof(tmp_path / "rtl", top="swap")


def test_a_module_that_is_defined_twice_is_refused_with_both_places(cli, write):
    files = [write(name, f"\nmodule swap({PORTS}); endmodule") for name in ("old.sv", "new.sv")]
    result = cli("prove", "cn", "--degree", 2, "--rtl", files[0], "--rtl", files[1])
    assert result.status == 2
    assert all(words in result.err for words in ("swap is defined twice", "old.sv:2", "new.sv:2"))


@pytest.mark.parametrize(
    ("simulated", "synthesized", "equivalent"), [("^", "^", True), ("^", "|", False), ("|", "^", False)]
)
def test_both_sides_of_a_synthesis_switch_are_proved(write, simulated, synthesized, equivalent):
    text = f"""module gate(input x, y, output parity);
        `ifdef SYNTHESIS
          assign parity = x {synthesized} y;
        `else
          assign parity = y {simulated} x;
        `endif
        endmodule"""
    result = proof(write("gate.sv", text), Xor())
    assert result.equivalent is equivalent
    assert "SYNTHESIS" in result.notes[-1]


def test_a_block_that_is_not_sensitive_to_all_it_reads_is_not_proved(write):
    text = """module add(input signed [4:0] x, y, output reg [4:0] sum);
      always @(x) sum = x + y > 15 ? 15 : x + y < -15 ? -15 : x + y;
    endmodule"""
    result = proof(write("add.v", text), Adder())
    assert result.equivalent is None
    assert "add.v:2" in result.reason


@pytest.mark.parametrize(
    "check",
    ['if (RARE) $error("no");', "assert (!(RARE));", "if (RARE) $finish;", "unique case (1) !(RARE): ; endcase"],
)
def test_a_failed_check_of_the_module_is_a_counterexample_with_its_line(write, check):
    body = f"assign beta0 = alpha1, beta1 = alpha0;\nalways_comb {check}".replace("RARE", "alpha0 == 3 && alpha1 == 2")
    result = proof(write("swap.sv", f"module swap({PORTS});\n{body}\nendmodule"))
    assert (result.equivalent, result.counterexample.inputs) == (False, {"alpha0": 3, "alpha1": 2})
    assert "swap.sv:3" in result.reason


@pytest.mark.parametrize(("cycles", "equivalent"), [(1, True), (2, False)])
def test_a_concurrent_assertion_is_proved_too(write, cycles, equivalent):
    text = f"""module gate(input clk, x, y, output logic parity);
          always_ff @(posedge clk) parity <= x ^ y;
          assert property (@(posedge clk) x != y |-> ##{cycles} parity);
        endmodule"""
    result = proof(write("gate.sv", text), Xor(), timing={"clock": "clk", "latency": 1})
    assert result.equivalent is equivalent
    assert equivalent or "gate.sv:3" in result.reason


@pytest.mark.parametrize("body", ["assign parity = x ^ y ^ $random;", "always_comb forever parity = x ^ y;"])
def test_what_has_no_gates_is_named_and_not_proved(write, body):
    result = proof(write("gate.sv", f"module gate(input x, y, output logic parity);\n{body}\nendmodule"), Xor())
    assert result.equivalent is None
    assert "gate.sv:2" in result.reason
