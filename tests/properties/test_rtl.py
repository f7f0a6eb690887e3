import pytest

from hwemu import Adder, CheckNode, Design, VariableNode
from hwemu.hdl.port_map import PortMap
from hwemu.hdl.sources import Rtl
from hwemu.properties import verify
from hwemu.report.verification import verification_lines

pytestmark = pytest.mark.needs("iverilog")

NODE = CheckNode(Design(bits=6), degree=3)
CHECK_NODE = """
module dut(input signed [5:0] alpha0, alpha1, alpha2, output signed [5:0] beta0, beta1, beta2);
  function signed [5:0] pair(input signed [5:0] x, y);
    reg [5:0] a, b, least;
    begin
      a = x < 0 ? -x : x;
      b = y < 0 ? -y : y;
      least = a < b ? a : b;
      pair = x[5] ^ y[5] ? -least : least;
    end
  endfunction
  assign beta0 = pair(alpha1, alpha2);
  assign beta1 = pair(alpha0, alpha2);
  assign beta2 = pair(alpha0, alpha1);
endmodule
"""
ADDER = """
module dut(input signed [4:0] x, y, input [4:0] error, input coin, output [4:0] sum);
  wire signed [5:0] exact = x + y;
  wire [4:0] v = exact > 15 ? 15 : exact < -15 ? -15 : exact;
  assign sum = v == 0 && coin ? -error : (v ^ error) == 5'b10000 ? 0 : v ^ error;
endmodule
"""


@pytest.fixture
def run(tmp_path):
    def call(unit, text, old="", new="", *, effort=0.05, only=None, **rtl):
        assert old in text
        (tmp_path / "dut.sv").write_text(text.replace(old, new))
        return verify(unit, rtl=Rtl(tmp_path / "dut.sv", "dut", sim="icarus", **rtl), effort=effort, only=only)

    return call


def failures(verification):
    return {result.name: result.counterexample for result in verification.properties if not result.ok}


def test_sound_rtl_has_every_property_of_its_unit(run):
    verification = run(NODE, CHECK_NODE)
    assert [result.name for result in verification.properties if result.holds] == [
        *("matches-model", "outputs-known", "cn-sign-preserving", "in-range", "formats-agree"),
        *("cn-sign-symmetric", "cn-order-independent", "matches-density-evolution"),
    ]


def test_the_projects_own_noisy_node_fails_just_where_theory_says():
    verification = verify(VariableNode(Design.preset("p1", bits=3), degree=2), rtl=Rtl(sim="icarus"), effort=0.01)
    assert verification.passed
    assert [r.name for r in verification.properties if not r.holds] == ["vn-sign-preserving", "vn-unanimous"]
    assert verification["vn-unanimous"].counterexample.source == "rtl"


@pytest.mark.parametrize(
    ("old", "new", "smallest"),
    [
        ("x[5] ^ y[5]", "x[5] | y[5]", [-1, -1, 0]),
        ("a < b ?", "a[3:0] < b[3:0] ?", [0, 0, 16]),
        ("a < b ? a : b", "a == b && a > 20 ? 0 : a < b ? a : b", [0, 21, 21]),
        ("= pair(alpha0, alpha1)", "= pair(alpha0, alpha1) + (alpha0 + alpha1 + alpha2 + 0 == 40)", 40),
    ],
)
def test_a_bug_is_shrunk_to_the_smallest_input(run, old, new, smallest):
    found = failures(run(NODE, CHECK_NODE, old, new, only=["matches-model"]))["matches-model"]
    values = sorted(found.inputs.values())
    assert values == smallest or sum(map(abs, values)) == smallest
    assert (found.source, found.compared_with[0].source) == ("rtl", "model")
    assert found.compared_with[0].outputs == dict(NODE(**found.inputs)) != found.outputs


@pytest.mark.parametrize(
    ("old", "new", "broken"),
    [
        ("", "", set()),
        ("&& coin", "&& 0", {"matches-model", "symmetric", "same-transitions", "matches-density-evolution"}),
        ("5'b10000 ? 0", "5'b10000 ? 5'b10000", {"matches-model", "in-range"}),
        ("< -15 ? -15", "< -14 ? -14", {"matches-model", "formats-agree", "matches-density-evolution"}),
    ],
)
def test_a_bug_in_a_noisy_adder_breaks_the_properties_that_it_should(run, old, new, broken):
    failed = failures(run(Adder(Design(pa=1e-9)), ADDER, old, new, effort=0.3)).keys()
    assert broken <= failed
    assert bool(failed) == bool(broken)


@pytest.mark.parametrize("level", ["x", "z"])
def test_unknown_bits_fail_and_no_property_passes_on_them(run, level):
    bug = f"= alpha2 < -9 ? {{5'b0, 1'b{level}}} : pair(alpha0, alpha1)"
    verification = run(NODE, CHECK_NODE, "= pair(alpha0, alpha1)", bug)
    found = failures(verification)["outputs-known"]
    assert (found.inputs, found.outputs["beta2"]) == ({"alpha0": 0, "alpha1": 0, "alpha2": -10}, "00000x")
    assert verification.skipped["in-range"] == "the RTL drives x or z"


@pytest.mark.parametrize(
    ("action", "message", "timeout"),
    [("$finish;", "calls $finish", 15), pytest.param("forever n = n + 1;", "hangs", 2, marks=pytest.mark.slow)],
)
def test_rtl_that_stops_answering_fails_with_the_vector_that_it_was_given(run, action, message, timeout):
    bug = f"integer n = 0; always @(alpha1) if (alpha1 == -30) {action}\nendmodule"
    verification = run(NODE, CHECK_NODE, "endmodule", bug, timeout=timeout)
    found = failures(verification)["matches-model"]
    assert message in found.message
    assert found.inputs["alpha1"] == -30
    assert verification.skipped["in-range"] == "the RTL stopped answering"


def test_a_difference_that_another_property_meets_and_that_never_returns_still_fails(run):
    sound = run(NODE, CHECK_NODE, only=["matches-model"])
    late = sum(result.cases for result in sound.properties)
    # A real number leaves hwemu without gates for the module, so only the simulator can show this.
    bug = f"""integer n = 0; real unread; always @(alpha0, alpha1, alpha2) n = n + 1 + $rtoi(unread);
        assign beta2 = (n == {late + 100}) ^ pair"""
    found = failures(run(NODE, CHECK_NODE, "assign beta2 = pair", bug, only=["in-range"]))["matches-model"]
    assert "depend on earlier vectors" in found.message


def test_outputs_that_the_module_lacks_are_left_out(run):
    text = CHECK_NODE.replace("beta0, beta1, beta2);", "beta1, beta2); wire [5:0] beta0;")
    port_map = PortMap.from_dict({"ports": {"beta0": False}})
    assert run(NODE, text, port_map=port_map).passed
    failed = failures(run(NODE, text, "pair(alpha0, alpha1)", "pair(alpha0, alpha0)", port_map=port_map))
    assert failed["cn-order-independent"].outputs.keys() == {"beta1", "beta2"}


def test_the_verdict_names_what_it_did_not_check(run):
    text = CHECK_NODE.replace("module dut(", "module dut(input enable, output spare, ")
    verification = run(NODE, text, port_map=PortMap.from_dict({"ports": {"beta0": False}, "constants": {"enable": 1}}))
    told = "\n".join(verification_lines(verification))
    assert verification.passed
    assert all(words in told for words in ("port map says: beta0", "spare, beta0 of dut", "enable = 1", "on icarus"))
    assert verification.to_dict()["not_checked"] == list(verification.not_checked) != []


def test_two_drivers_fail_with_the_place(run):
    verification = run(NODE, CHECK_NODE, "endmodule", "assign beta2 = 0;\nendmodule")
    assert not verification.passed
    assert "dut.sv:" in verification["matches-model"].notes[0]


def test_an_unknown_that_no_case_meets_fails(run):
    rare = "= {alpha0, alpha1, alpha2} == 18'h2a5c9 ? 6'bx : pair(alpha0, alpha1)"
    known = run(NODE, CHECK_NODE, "= pair(alpha0, alpha1)", rare, only=["outputs-known"])["outputs-known"]
    assert known.counterexample.inputs == {"alpha0": -22, "alpha1": 23, "alpha2": 9}


@pytest.mark.parametrize(("decision", "passes"), [("posterior < 0", True), ("posterior < 2", False)])
def test_a_decision_and_a_tied_input_follow_the_port_map(run, decision, passes):
    text = f"""module dut(input signed [3:0] beta0, output signed [4:0] posterior, output bit_out);
        assign posterior = beta0 + 2;
        assign bit_out = {decision};
    endmodule"""
    port_map = PortMap.from_dict({"ports": {"gamma": 2, "alpha": False, "decision": "bit_out"}})
    verification = run(VariableNode(Design(zero_sign="positive"), degree=1), text, port_map=port_map)
    assert verification.passed == verification["vn-decides-by-sign"].holds == passes
    assert "ties" in verification.skipped["vn-sign-symmetric"]
