"""A unit's benches, run as their headers say, without Python."""

import pytest

from hwemu import Adder, CheckNode, Design, InjectionTable, Quantizer, VariableNode, Xor, write_vectors
from tests.vectors.by_hand import DAMAGES, HARMLESS, MODELS, assert_verdict, documented, run_bench, shell

PASS = "PASS: all 961 vectors match"
VERILOG = """
module mine(input logic signed [4:0] x, input logic signed [4:0] y, output logic [4:0] sum);
  wire signed [5:0] wide = 6'(x) + 6'(y);
  always @* if (wide > 15) sum = 15; else if (wide < -15) sum = -5'sd15; else sum = wide[4:0];
  // more
endmodule
"""
VHDL = """
library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all;
entity mine is
  generic (W : natural := 5);
  port (x : in signed(W - 1 downto 0); y : in std_logic_vector(W - 1 downto 0); sum : out unsigned(W - 1 downto 0));
end;
architecture a of mine is begin
  process (all)
    variable wide : signed(5 downto 0);
  begin
    assert not is_x(x) and not is_x(y(4 downto 0));
    wide := resize(x, 6) + signed(y(4 downto 0));
    if wide > 15 then sum(4 downto 0) <= "01111";
    elsif wide < -15 then sum(4 downto 0) <= "10001";
    else sum(4 downto 0) <= unsigned(wide(4 downto 0));
    end if;
  end process;
  -- more
end;
"""


@pytest.fixture
def adder(tmp_path):
    """Runs an exhaustive set on one of the adders above, with one change to its text."""
    write_vectors(Adder(), tmp_path, exhaustive=True, top="mine")

    def run(tool, old="", new="", **options):
        name, text = ("mine.vhd", VHDL) if tool == "ghdl" else ("mine.sv", VERILOG)
        assert old in text
        (tmp_path / name).write_text(text.replace(old, new))
        return run_bench(tmp_path, tool, name, **options)

    return run


@pytest.mark.needs("iverilog")
@pytest.mark.parametrize(
    "unit",
    [
        Xor(),
        Adder(),
        Adder(Design(injection=InjectionTable.from_function(lambda v, e, coin: -v, bits=5, probabilities={1: 0.2}))),
        Quantizer(Design(format="ones")),
        CheckNode(degree=1),
        CheckNode(Design.preset("p1", bits=5), degree=7),
        VariableNode(Design(nesting="random")),
        VariableNode(Design.preset("p2", self_correct=True, format="sign-magnitude")),
    ],
    ids=str,
)
def test_the_bench_loads_every_line_without_a_warning_and_passes(tmp_path, unit):
    write_vectors(unit, tmp_path, count=101)
    assert run_bench(tmp_path, "iverilog", MODELS) == (0, "The log has no error.\nPASS: all 101 vectors match\n")


@pytest.mark.needs("verilator")
def test_verilator_loads_lines_over_64_bits_without_a_warning_and_fails_without_the_last(tmp_path):
    write_vectors(VariableNode(Design.preset("p1", bits=7)), tmp_path, count=101)
    status, printed = run_bench(tmp_path, "verilator", MODELS)
    assert (status, printed.count("Not checked: x and z"), printed.count("PASS: all 101 vectors match")) == (0, 2, 2)
    assert "Warning" not in printed
    DAMAGES["a line short"](tmp_path / "expected.hex")
    assert_verdict(shell(tmp_path, "obj_dir/Vtb"), "expected.hex lacks vector 100")


@pytest.mark.needs("iverilog")
@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("", "", PASS),
        ("// more", 'always @* assert (!$isunknown(x)); initial $warning("harmless");', PASS),
        ("sum = 15", "sum = 14", "FAIL: 120 of 961 vectors differ"),
        ("sum = 15", "sum = 5'bx1111", "FAIL: 120 of 961 vectors differ"),
        ("sum = 15", "", "in another order"),
        ("// more", "initial $finish;", "FAIL: the simulation stopped after 0 of"),
        ("// more", "always @* if (x == 3 && y == 4) $finish;", "FAIL: the simulation stopped"),
        ("// more", "always @* if (x == 3 && y == 4) $stop;", "stop"),
        ("// more", 'always @* if (x == 3 && y == 4) $error("mine is hurt");', "mine is hurt"),
        ("// more", 'always @* assert (x != 3) else $error("mine is hurt");', "mine is hurt"),
        ("// more", 'always @* if (x == 3) $fatal(1, "mine is hurt");', "mine is hurt"),
        ("sum = 15", "sum = 'z", "got zzzzz"),
        ("// more", "always @* assert (x != 3);", "FAIL: the module has reported an error"),
        ("[4:0] sum", "[5:0] sum", "FAIL: sum has 6 bits, but the set needs 5"),
        ("[4:0] y", "[3:0] y", "FAIL: y has 4 bits, but the set needs 5"),
    ],
)
def test_on_icarus_only_a_right_module_passes(adder, old, new, words):
    assert_verdict(adder("iverilog", old, new), words)


SWITCHED = """
module mine(input logic signed [4:0] x, input logic signed [4:0] y, output logic [4:0] sum);
  wire signed [5:0] wide = 6'(x) + 6'(y);
  wire strikes = x == 3 && y == 4;
  wire [4:0] right = wide > 15 ? 15 : wide < -15 ? -5'sd15 : wide[4:0];
  always @* begin
    sum = right;
    if ($test$plusargs("wrong") && wide > 15) sum = 14;
    if ($test$plusargs("high_x") && wide > 15) sum = 5'bx1111;
    if ($test$plusargs("low_x") && wide > 15) sum = 5'b0111x;
  end
  initial if ($test$plusargs("at_once")) $finish;
  always @(posedge strikes) begin
    if ($test$plusargs("finish")) $finish;
    if ($test$plusargs("twice")) repeat (2) $finish;
    if ($test$plusargs("stop")) $stop;
    if ($test$plusargs("error")) $error("hurt");
    assert (!$test$plusargs("assert"));
  end
endmodule
"""


@pytest.mark.slow
@pytest.mark.needs("verilator")
def test_on_verilator_only_a_right_module_passes(tmp_path):
    """One build takes long, so each fault is switched on when the bench runs."""
    write_vectors(Adder(), tmp_path, exhaustive=True, top="mine")
    (tmp_path / "mine.sv").write_text(SWITCHED)
    assert_verdict(run_bench(tmp_path, "verilator", "mine.sv"), PASS)
    runs = documented(tmp_path, "verilator").partition("&&")[2]
    for fault, words in {
        **dict.fromkeys(("wrong", "high_x", "low_x"), "FAIL: 120 of 961 vectors differ"),
        **dict.fromkeys(("at_once", "finish", "twice"), "FAIL: the simulation stopped"),
        **dict.fromkeys(("stop", "error", "assert"), "%Error: mine.sv"),
    }.items():
        status, printed = shell(tmp_path, runs.replace("Vtb", f"Vtb +{fault}"))
        assert (status != 0, words in printed) == (True, True), fault


@pytest.mark.needs("ghdl")
@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("", "", PASS),
        ('"01111"', '"LHHHH"', PASS),
        ("-- more", "assert x /= 3 severity warning;", PASS),
        ('"01111"', '"01110"', "FAIL: 120 of 961 vectors differ"),
        ('"01111"', '"X1111"', "got X1111"),
        ('"01111"', '"Z1111"', "got Z1111"),
        ('sum(4 downto 0) <= "01111"', "null", "in another order"),
        ("-- more", "process begin std.env.finish; end process;", "FAIL: the simulation stopped"),
        ("-- more", "process begin wait until x = 3; std.env.finish(0); end process;", "FAIL: the simulation stopped"),
        ("-- more", "process begin wait until x = 3; std.env.stop; end process;", "FAIL: the simulation stopped"),
        ("-- more", "process begin wait for 0 ns; end process;", "FAIL: the simulation stopped"),
        ("-- more", 'assert x /= 3 report "mine is hurt";', "mine is hurt"),
        ("unsigned(W - 1 downto 0)", "unsigned(W downto 0)", "FAIL: an output has the bits 5 to 0"),
        ("unsigned(W - 1 downto 0)", "unsigned(5 downto 0)", "sum"),
        ("vector(W - 1 downto 0)", "vector(W downto 0)", "bound check"),
    ],
)
def test_on_ghdl_only_a_right_module_passes(adder, old, new, words):
    assert_verdict(adder("ghdl", old, new), words)


@pytest.mark.needs("iverilog", "ghdl")
@pytest.mark.parametrize("tool", ["iverilog", "ghdl"])
@pytest.mark.parametrize("name", ["stimulus.hex", "expected.hex"])
@pytest.mark.parametrize("change", DAMAGES)
def test_a_damaged_file_fails_by_name(adder, tmp_path, tool, name, change):
    DAMAGES[change](tmp_path / name)
    assert_verdict(adder(tool), name)


@pytest.mark.needs("iverilog", "ghdl")
@pytest.mark.parametrize("tool", ["iverilog", "ghdl"])
@pytest.mark.parametrize("change", HARMLESS)
def test_a_file_as_an_editor_saves_it_passes(adder, tmp_path, tool, change):
    HARMLESS[change](tmp_path / "expected.hex")
    assert_verdict(adder(tool), PASS)


@pytest.mark.needs("iverilog", "ghdl")
@pytest.mark.parametrize(
    ("tool", "old", "new"),
    [
        ("iverilog", "// more", "bit spins; always @* while (x == 3) spins = !spins;"),
        ("ghdl", "-- more", "process (x) begin while x = 3 loop end loop; end process;"),
    ],
)
def test_a_loop_that_takes_no_time_is_ended_and_fails(adder, tool, old, new):
    status, printed = adder(tool, old, new, seconds=0.5)
    assert status in (124, 137)
    assert "PASS" not in printed


@pytest.mark.needs("iverilog")
def test_without_a_log_of_its_own_run_icarus_does_not_vouch_for_assertions(adder, tmp_path):
    assert_verdict(adder("iverilog"), PASS)
    assert_verdict(shell(tmp_path, "vvp -n tb.vvp +log=tb.log"), "FAIL: tb.log is not the log of this run")
    assert_verdict(shell(tmp_path, "vvp -n tb.vvp +log=other.log"), "FAIL: cannot open the log")
    assert shell(tmp_path, "vvp -n tb.vvp")[1].startswith("Not checked: $error and assertions")


@pytest.mark.needs("iverilog", "ghdl")
@pytest.mark.parametrize(("tool", "option"), [("iverilog", "+vectors=other"), ("ghdl", "-gvectors=other")])
def test_a_bench_takes_another_set_of_its_size(tmp_path, tool, option):
    write_vectors(Adder(), tmp_path, count=200, top="mine")
    write_vectors(Adder(), tmp_path / "other", count=200, seed=1)
    (tmp_path / "expected.hex").unlink()
    (tmp_path / "mine.sv").write_text(VERILOG)
    (tmp_path / "mine.vhd").write_text(VHDL)
    command = documented(tmp_path, tool).replace("RTL", "mine.vhd" if tool == "ghdl" else "mine.sv")
    assert_verdict(shell(tmp_path, f"{command} {option}"), "PASS: all 200 vectors match")
