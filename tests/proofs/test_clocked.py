"""Proofs with a clock, and the counterexamples that they leave."""

import subprocess
import tomllib

import pytest
import pywellen

from hwemu import CheckNode, Design, Rtl, VariableNode, Xor, prove
from hwemu.hdl.port_map import PortMap

pytestmark = pytest.mark.needs("pyosys", "iverilog")

CNU = CheckNode(Design(bits=5, factor=0.75, factor_form="subtract-shifts", zero_sign="positive"))
VNU = VariableNode(Design(vn="subtract"))

GATE = """module gate(input clk, rst, valid, x, y, output logic done, parity);
  logic [{bits}-1:0] count;
  logic [3:0] history;
  always_ff @(posedge clk) begin
    done <= valid && !rst;
    count <= rst ? 0 : count + valid;
    history <= rst ? 0 : valid ? {{history, x}} : history;
    parity <= x ^ y ^ ({wrong});
  end
endmodule
"""
TIMING = {"clock": "clk", "reset": "rst", "in_valid": "valid", "out_valid": "done", "latency": 1}


def gate_proof(write, wrong, bits=2, **timing):
    file = write("gate.sv", GATE.format(wrong=wrong, bits=bits))
    return prove(Xor(), Rtl(file, port_map=PortMap.from_dict({"timing": TIMING | timing})))


def changed(examples, write, name, old, new):
    """An example with one change, and its port map."""
    text = (examples / name).read_text()
    assert old in text
    port_map = tomllib.loads((examples / name).with_suffix(".toml").read_text())
    del port_map["files"]
    return Rtl(write(name, text.replace(old, new)), port_map=PortMap.from_dict(port_map))


def test_a_pipeline_is_proved_and_the_verdict_says_what_it_left_out(examples):
    proof = prove(CNU, Rtl(port_map=examples / "cnu.toml"))
    assert (proof.equivalent, proof.clocked) == (True, True)
    assert {"inputs other than enable = 1", "a second reset"} <= set(proof.not_checked)


@pytest.mark.needs("ghdl")
def test_a_serial_node_with_handshakes_is_proved(examples):
    assert prove(VNU, Rtl(port_map=examples / "vnu.toml")).equivalent is True


def test_state_that_cannot_reach_a_harmful_value_is_proved_harmless(write):
    assert gate_proof(write, "count > 3").equivalent is True


def test_state_that_earlier_operations_leave_is_found(write):
    proof = gate_proof(write, "history == 4'b1011")
    assert proof.equivalent is False


def test_a_fault_that_needs_hundreds_of_operations_is_found(write):
    proof = gate_proof(write, "count == 200", bits=8)
    assert proof.equivalent is False
    assert proof.cycles > 200


def test_a_wrong_latency_and_a_wrong_edge_are_named(write):
    assert "latency of 2" in gate_proof(write, "0", latency=2).reason
    assert "other edge" in gate_proof(write, "0", edge="falling").reason


def test_a_register_that_is_not_reset_is_named(examples, write):
    proof = prove(CNU, changed(examples, write, "cnu.sv", "{valid_o, valid_q} <= 0", "valid_o <= 0"))
    assert proof.equivalent is False
    assert "valid_q" in proof.reason


def test_the_bench_of_a_counterexample_fails_until_the_module_is_mended(examples, write, tmp_path):
    rtl = changed(examples, write, "cnu.sv", "end else if (size < min2)", "end else if (size < min2 && size != 9)")
    proof = prove(CNU, rtl)
    waveform, bench = proof.save_counterexample(tmp_path / "found")

    def status(module):
        subprocess.run(["iverilog", "-g2012", "-s", "counterexample", bench, module], cwd=tmp_path, check=True)
        return subprocess.run(["vvp", "-n", "a.out"], cwd=tmp_path, capture_output=True).returncode

    assert (status(rtl.files[0]), status(examples / "cnu.sv")) == (1, 0)
    assert {"clk", "msg_i", "msg_o"} <= {variable.name for variable in pywellen.Waveform(str(waveform)).all_vars()}


@pytest.mark.needs("ghdl")
def test_a_node_that_ignores_a_stall_has_a_bench_in_vhdl(examples, write, tmp_path):
    rtl = changed(examples, write, "vnu.vhd", "sending and m_ready = '1'", "sending")
    _, bench = prove(VNU, rtl).save_counterexample(tmp_path / "found")

    def status(entity):
        command = ["ghdl", "-c", "--std=08", entity, bench, "-r", "counterexample", "--assert-level=error"]
        return subprocess.run(command, cwd=tmp_path, capture_output=True).returncode

    assert (status(rtl.files[0]), status(examples / "vnu.vhd")) == (1, 0)


DELAYED = """module delayed(input clk, x, y, output parity);
  logic [{latency}-1:0] xs, ys;
  always_ff @(posedge clk) begin
    xs <= {{xs, x}};
    ys <= {{ys, y}};
  end
  assign parity = xs[{latency}-1] ^ ys[{latency}-1-{early}];
endmodule
"""


def delayed_proof(write, latency, early=0, **timing):
    file = write("delayed.sv", DELAYED.format(latency=latency, early=early))
    port_map = PortMap.from_dict({"timing": {"clock": "clk", "latency": latency, **timing}})
    return prove(Xor(), Rtl(file, port_map=port_map))


@pytest.mark.parametrize("latency", [3, 7])
def test_a_deep_pipeline_without_strobes_is_proved(write, latency):
    assert delayed_proof(write, latency).equivalent is True


def test_a_misaligned_pipeline_is_proved_only_for_the_timing_that_the_verdict_names(write):
    assert delayed_proof(write, 3, early=1).equivalent is False
    for timing, said in (({"overlap": False}, "since overlap = false"), ({"gap": 1}, "since gap = 1")):
        proof = delayed_proof(write, 3, early=1, **timing)
        assert proof.equivalent is True
        assert any(said in line for line in proof.not_checked)
