import pytest

from hwemu import Adder, CheckNode, Design, Rtl, ToolError, prove

pytestmark = pytest.mark.needs("yosys", "iverilog")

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


@pytest.mark.needs("verilator")
def test_packages_packed_arrays_of_a_signed_type_and_return(write):
    def proof(rare):
        files = [write("cn.sv", TYPED.replace("RARE", rare)), write("msgs.sv", PACKAGE)]
        return prove(CheckNode(Design(zero_sign="positive"), degree=3), Rtl(files))

    assert proof("0")
    assert proof("12'h3c5").counterexample.inputs == {"alpha0": 5, "alpha1": 12, "alpha2": 3}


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
    assert prove(CheckNode(degree=2), Rtl(write("swap.sv", text)))


def test_signed_variables_may_be_an_unpacked_port(write):
    text = """module swap(input logic signed [3:0] alpha[2], output logic signed [3:0] beta[2]);
      always @* for (int i = 0; i < 2; i++) beta[i] = alpha[1 - i];
    endmodule"""
    assert prove(CheckNode(degree=2), Rtl(write("swap.sv", text), sim="icarus"))


def test_verilog_that_simulates_otherwise_than_it_synthesizes_is_not_proved(write):
    text = """module add(input signed [4:0] x, y, output reg [4:0] sum);
      always @(x) sum = x + y > 15 ? 15 : x + y < -15 ? -15 : x + y;
    endmodule"""
    with pytest.raises(ToolError, match="differs from its simulation on sum"):
        prove(Adder(), Rtl(write("add.v", text)))
