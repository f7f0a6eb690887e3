import dataclasses
import math
import re
import shlex
import shutil
import sys

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from hwemu import Adder, CheckNode, Comparator, Design, InputError, VariableNode, Xor, make_unit
from hwemu.hdl.port_map import PortMap
from hwemu.hdl.sources import Rtl
from hwemu.logic.planes import from_planes, to_planes
from hwemu.logic.verilog import to_verilog
from hwemu.proofs.export import export
from hwemu.proofs.prove import prove
from hwemu.units.rtl.legal import legal
from hwemu.units.values import nth_patterns
from hwemu.vectors.stimulus import exhaustive
from hwemu.words import FORMATS, ZETAS
from tests.designs import arbitrary_table, units

pytestmark = pytest.mark.needs("pyosys", "iverilog")
slow = pytest.mark.slow

ADDER = """
module adder #(parameter W = 5) (input signed [W-1:0] x, input signed [W-1:0] y, output [W-1:0] sum);
  localparam signed [W:0] TOP = {2'b00, {(W - 1) {1'b1}}};
  wire signed [W:0] wide = x + y;
  wire [W-1:0] good = wide > TOP ? TOP : wide < -TOP ? -TOP : wide;
  BODY
endmodule
"""


@pytest.fixture
def adder(tmp_path):
    """A correct 5-bit adder, up to the lines that drive its output."""

    def write(body, name="adder.v"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(ADDER.replace("BODY", body))
        return tmp_path / name

    return write


@pytest.mark.parametrize(
    ("name", "design"),
    [
        *((name, Design.preset("p1")) for name in ("adder", "comparator", "xor", "scu", "quantizer")),
        ("adder", Design(format="ones", injection=arbitrary_table(3), bits=2)),
        ("cn", Design()),
        ("vn", Design()),
        pytest.param("cn", Design.preset("p1"), marks=slow),
        pytest.param("cn", Design(cn="min1min2", pc=0.1, px=0.1, factor=0.7, offset=1), marks=slow),
        pytest.param("vn", Design(pa=0.1, nesting="tree"), marks=slow),
        *(pytest.param("vn", Design.preset(p, self_correct=True), marks=slow) for p in ("p1", "p2")),
        *(
            pytest.param(name, Design(format=format, zeta=zeta, pa=0.1, **options), marks=slow)
            for format in FORMATS
            for zeta in ZETAS
            for name, options in [
                ("adder", {"bits": 31}),
                ("adder", {"injection": "full-depth"}),
                ("cn", {}),
                ("vn", {}),
            ]
        ),
    ],
    ids=str,
)
def test_rtlmodels_equal_the_gates(name, design):
    assert prove(make_unit(name, design)).equivalent is True


@pytest.mark.parametrize("format", FORMATS)
def test_the_legal_inputs_of_a_proof_are_those_of_a_vector_set(format):
    options = [{}, {"zeta": "keep", "depth": 2}, {"injection": "full-depth"}, {"injection": arbitrary_table(5)}]
    for option in options:
        for port in VariableNode(Design(format=format, pa=0.1, nesting="random", **option)).inputs.values():
            accepted = from_planes([legal(port, to_planes(np.arange(2**port.width), port.width))], 2**port.width)
            patterns = nth_patterns(port, np.arange(port.size)).tolist()
            assert np.flatnonzero(accepted).tolist() == sorted(
                map(port.pack, patterns) if port.kind == "order" else patterns
            )


def test_a_bug_on_one_input_in_2_to_the_64_is_found_and_replays(cli, adder, tmp_path):
    rtl = adder("assign sum = good ^ (x == 123456789 && y == -987654321);")
    (tmp_path / "ports.toml").write_text("[parameters]\nW = 32\n")
    result = cli("prove", "adder", "--width", 32, "--rtl", rtl, "--port-map", tmp_path / "ports.toml")
    assert result.status == 1
    assert "counterexample: x=123456789 y=-987654321\n" in result.out
    assert "(-864197532)   got" in result.out and "(-864197531)" in result.out
    assert cli(*shlex.split(result.out.split("`")[1])[1:], "--json").json["outputs"] == {"sum": -864197532}


def test_a_bug_on_one_input_of_a_node_is_found(cli, tmp_path):
    trigger = "{alpha0, alpha1, alpha2, alpha3, alpha4, alpha5} == 24'h3d71f2"
    text = export(CheckNode(), top="mine").verilog.replace("beta4[0] = ", f"beta4[0] = ({trigger}) ^ ")
    (tmp_path / "mine.v").write_text(text)
    result = cli("prove", "cn", "--rtl", tmp_path / "mine.v", "--top", "mine", "--json")
    assert (result.status, result.json["equivalent"], result.json["parameters"]) == (1, False, {"degree": 6})
    assert list(result.json["counterexample"]["inputs"].values()) == [3, -3, 7, 1, -1, 2]
    assert result.json["counterexample"]["outputs"] == {
        "beta4": {"expected": -1, "got": -2, "expected_bits": "1111", "got_bits": "1110"}
    }


@slow
@given(units(degrees=st.integers(1, 3), widths=st.integers(2, 3)), st.data())
def test_a_changed_gate_is_proved_harmless_exactly_when_no_input_shows_it(tmp_path_factory, unit, data):
    assume(math.prod(port.size for port in unit.inputs.values()) <= 1 << 20)
    netlist = unit.netlist()
    gates = list(netlist.gates)
    assume(changeable := [net for net, gate in enumerate(gates) if len(gate.operands) == 2])
    net = data.draw(st.sampled_from(changeable))
    gates[net] = gates[net]._replace(operation={"and": "xor", "or": "xor", "xor": "or"}[gates[net].operation])
    mutant = dataclasses.replace(netlist, gates=tuple(gates))
    harmless = all(
        (from_planes(bus, len(right[name])) == right[name]).all()
        for batch in exhaustive(unit)
        for right in [unit.evaluate(batch)]
        for name, bus in mutant(unit.planes(batch)).items()
    )
    path = tmp_path_factory.getbasetemp() / "mutant.v"
    path.write_text(to_verilog(mutant, "mutant"))
    assert prove(unit, Rtl(path)).equivalent is harmless


def test_a_rejected_zeta_is_no_input_but_a_normalized_one_is(adder):
    rtl = Rtl(adder("assign sum = x == -16 ? 5'bx : good;"))
    assert prove(Adder(), rtl)
    assert not prove(Adder(Design(zeta="normalize")), rtl)


@pytest.mark.parametrize(
    "body",
    [
        "assign sum[4:1] = good[4:1];",
        "assign sum = x == 0 && y == 0 ? 5'bx : good;",
        "assign sum = x == 0 && y == 0 ? 5'bz : good;",
        "wire open; assign sum = good ^ open ^ open;",
        "wire [3:0] none = 0; assign sum = good | none[x[2:0]];",
        "assign sum = good | 5'd0 / y;",
        "reg [4:0] rom[0:3]; initial rom[0] = 0; assign sum = good | rom[x[1:0]];",
    ],
)
def test_an_output_that_can_be_x_or_z_is_a_counterexample(adder, body):
    (difference,) = prove(Adder(), Rtl(adder(body))).counterexample.differences
    assert "x" in difference.got_bits


@pytest.mark.parametrize(
    ("body", "reason"),
    [
        ("reg [4:0] held; always @* if (x != 0) held = good; assign sum = held;", r"has a latch on "),
        ("wire a = ~a & x[0]; assign sum = good | a & ~x[0];", "has a combinational loop through a ("),
        ("assign sum = good; assign sum = 0;", "drives sum from more than one place ("),
    ],
)
def test_what_is_no_function_of_its_inputs_is_not_proved(cli, adder, body, reason):
    result = cli("prove", "adder", "--rtl", adder(body))
    assert result.status == 1
    assert result.out.startswith(f"NOT PROVED: adder {reason}") and "adder.v:" in result.out


def test_ordinary_verilog_is_not_taken_for_a_fault(adder, tmp_path):
    body = """
      `include "zero.vh"
      integer i;  // shared by two blocks
      reg [4:0] bit, copy, unused;
      reg on = 1;
      wire [5:0] chain;  // a loop of words, but not of bits
      assign chain = {chain[4:0], on};
      always @* for (i = 0; i < 5; i = i + 1) bit[i] = good[i] & chain[5];
      always @* for (i = 0; i < 5; i = i + 1) copy[i] = bit[i] | `ZERO;
      always @* if (x[0]) unused = y;
      assign sum = copy;
    """
    path = adder(body, """it's "a; $(dir)/my [adder] #1.v""")
    (path.parent / "zero.vh").write_text("`define ZERO 1'b0\n")
    assert prove(Adder(), Rtl(path))


@slow
def test_integer_division_is_verilogs(adder):
    body = """
      wire signed [31:0] divisor = y == 0 ? 1 : y, quotient = x / divisor, remainder = x % divisor;
      wire right = quotient * divisor + remainder == x && remainder * x >= 0
          && remainder * remainder < divisor * divisor && (x != -3 || x / 2 == -1);
      assign sum = right ? good : ~good;
    """
    assert prove(Adder(), Rtl(adder(body)))


def test_a_register_needs_a_clock_in_the_port_map(adder):
    with pytest.raises(InputError, match=r"has a register, q\[0\].*name its clock under \[timing\]"):
        prove(Adder(), Rtl(adder("reg [4:0] q; always @(posedge x[0]) q <= good; assign sum = q;")))


def test_a_clock_port_needs_a_port_map(tmp_path):
    (tmp_path / "a.v").write_text(
        "module a(input clk, x, y, output reg parity); always @(posedge clk) parity <= x; endmodule"
    )
    with pytest.raises(InputError, match=r"input clk of a.*under \[timing\]"):
        prove(Xor(), Rtl(tmp_path / "a.v"))


def test_running_out_of_time_proves_nothing(cli):
    result = cli("prove", "vn", "--timeout", 1e-6, "--json")
    assert (result.status, result.json["equivalent"]) == (1, None)
    assert "did not finish" in result.json["reason"]


def test_a_loop_without_a_fixed_end_is_named(adder):
    body = "reg [4:0] q; always @* begin q = 0; while (q != good) q = q + 1; end assign sum = q;"
    proof = prove(Adder(), Rtl(adder(body)))
    assert proof.equivalent is None
    assert re.search(r"a loop that has no fixed end \(\S*/adder\.v:6\)", proof.reason)


def test_a_missing_solver_is_named(cli, monkeypatch):
    monkeypatch.setattr(shutil, "which", lambda name: None)
    monkeypatch.setitem(sys.modules, "pyosys", None)
    result = cli("prove", "xor")
    assert (result.status, "pip install pyosys" in result.err) == (2, True)


def test_a_port_map_packs_ports_and_leaves_outputs_out(tmp_path):
    (tmp_path / "lt.v").write_text(
        "module lt(input [5:0] d, input on, output q); assign q = on & d[5:3] < d[2:0]; endmodule"
    )

    def proof(order):
        ports = {"x, y": {"port": "d", "order": order}, "less": "q", "minimum": False}
        return prove(
            Comparator(), Rtl(tmp_path / "lt.v", port_map=PortMap.from_dict({"ports": ports, "constants": {"on": 1}}))
        )

    right = proof("high-first")
    assert (right.equivalent, right.unchecked, proof("low-first").equivalent) == (True, ("minimum",), False)


@pytest.mark.parametrize(
    "ports",
    [
        "input logic signed [W-1:0] alpha [D], // one (each); no more\n output logic signed [W-1:0] beta [1:0]",
        "input [W-1:0] alpha [0:D-1], output wire [W-1:0] beta [D], spare [D]",
    ],
)
def test_unpacked_arrays_are_ports(tmp_path, ports):
    def proof(body):
        (tmp_path / "swap.sv").write_text(f"module swap #(parameter D = 2, W = (4)) ({ports});\n{body}\nendmodule")
        return prove(CheckNode(degree=2), Rtl(tmp_path / "swap.sv"))

    assert proof("for (genvar i = 0; i < D; i++) assign beta[i] = alpha[1 - i];")
    found = proof("assign beta[0] = alpha[1]; assign beta[1] = alpha[0] == 5 ? 0 : alpha[0];").counterexample
    assert (found.inputs, [d.port.name for d in found.differences]) == ({"alpha0": 5, "alpha1": 0}, ["beta1"])
