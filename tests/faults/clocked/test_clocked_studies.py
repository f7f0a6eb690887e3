import json
from pathlib import Path

import pytest

from hwemu import Adder, CheckNode, Design, InputError, VariableNode, Xor, explain
from hwemu.cli import run
from hwemu.faults import fault_path, study_faults
from hwemu.hdl.sources import Rtl

SERIAL = Rtl(port_map=Path(__file__).with_name("serial_adder.toml"))
EXAMPLES = Path(__file__).parents[3] / "examples" / "own_rtl"


@pytest.fixture
def module(tmp_path):
    def write(ports, body, timing):
        (tmp_path / "m.sv").write_text(f"module m(input clk, {ports});\n{body}\nendmodule\n")
        (tmp_path / "m.toml").write_text(f'files = ["m.sv"]\n{timing}\nclock = "clk"\n')
        return Rtl(port_map=tmp_path / "m.toml")

    return write


@pytest.fixture
def pipeline(module):
    """One gate and two flip-flops in a row."""
    body = "reg r;\nalways @(posedge clk) r <= x ^ y;\nalways @(posedge clk) parity <= r;"
    return module("input x, y, output reg parity", body, "[timing]\nlatency = 2")


def inside(errors, expected):
    low, high = errors.interval(errors.error_probability)
    return low - (high - low) / 2 <= expected <= high + (high - low) / 2


@pytest.mark.parametrize(("gate", "upset"), [(1e-12, None), (0, 1e-9), (0.2, 0.05), (0.1, 0), (1, 1)])
def test_a_pipeline_errs_when_an_odd_number_of_its_stages_flip(pipeline, gate, upset):
    errors = study_faults(Xor(), rtl=pipeline, gate_rate=gate, upset_rate=upset, samples=20_000).outputs["parity"]
    stored = gate if upset is None else upset
    both = 2 * stored * (1 - stored)
    assert inside(errors, gate * (1 - both) + both * (1 - gate))


def test_nets_are_ranked_with_their_lines(pipeline):
    nets = study_faults(Xor(), rtl=pipeline, samples=256).with_nets("flip").nets
    stored = {f.net: (f.error_probability, Path(f.place).name) for f in nets.faults if f.gate == "flip-flop"}
    assert stored == {"m.r": (1, "m.sv:3"), "m.parity": (1, "m.sv:4")}
    assert [(Path(line.place).name, line.faults) for line in nets.lines] == [("m.sv:3", 2), ("m.sv:4", 1)]


def test_protected_flip_flops_leave_the_gate_and_the_voter(pipeline):
    hardened = study_faults(Xor(), rtl=pipeline, gate_rate=1e-9, harden="flip-flops", samples=20_000)
    assert inside(hardened.outputs["parity"], 1e-9)
    assert inside(hardened.protection.before["parity"], 3e-9)
    voted = study_faults(Xor(), rtl=pipeline, upset_rate=1e-9, triplicate="flip-flops", samples=2000)
    assert voted.outputs["parity"].error_probability == 0
    assert voted.protection.cost.extra_gates == 2 * 2 + 4


def test_the_curve_counts_every_cycle_of_a_serial_vector():
    study = study_faults(Adder(), rtl=SERIAL, gate_rate=1e-9, harden="*second*", samples=30_000)
    plain = study_faults(Adder(), rtl=SERIAL, samples=2048).with_curve().curve
    lasting = plain.total * (1 - plain.points["harden"][0].harm_removed)
    assert 0.8 * lasting < study.outputs["sum"].error_probability / 1e-9 < 1.2 * plain.total


@pytest.mark.parametrize("fault", ["out_valid=0", "out_valid=1"])
def test_a_lost_or_an_early_valid_is_an_error_though_the_data_are_right(fault):
    errors = study_faults(Adder(), rtl=SERIAL, faults=fault, samples=500).outputs["sum"]
    assert (errors.error_probability, errors.handshake_error_probability) == pytest.approx((1, 1))
    assert errors.mean_absolute_error == 0


def test_a_stuck_reset_shows_since_flip_flops_start_at_random():
    errors = study_faults(Adder(), rtl=SERIAL, faults="rst=0", samples=4000).outputs["sum"]
    assert inside(errors, 0.5)


def test_a_fault_in_either_half_of_a_double_buffer_spoils_every_other_result(module):
    body = """reg turn, a, b;
        always @(posedge clk) begin turn <= !rst & !turn; if (turn) a <= x ^ y; else b <= x ^ y; end
        assign parity = turn ? b : a;"""
    rtl = module("input rst, x, y, output parity", body, '[timing]\nlatency = 1\nreset = "rst"')
    harms = {f.fault: f.error_probability for f in study_faults(Xor(), rtl=rtl, samples=4096).with_nets().nets.faults}
    assert [harms["m.a=0"], harms["m.b=1"]] == pytest.approx([0.25, 0.25], abs=0.02)
    assert inside(study_faults(Xor(), rtl=rtl, faults="m.a=0", samples=4096).outputs["parity"], 0.25)


def test_a_counter_without_a_strobe_stays_out_of_step_after_an_upset(module):
    body = """reg second; reg [3:0] d1, d2;
        always @(posedge clk) begin second <= !rst & !second; d1 <= d; d2 <= d1; end
        assign q = second ? d : d2;"""
    ports = '[ports]\nalpha = { port = "d", per_beat = 1 }\nbeta = { port = "q", per_beat = 1 }\n'
    rtl = module("input rst, input [3:0] d, output [3:0] q", body, ports + '[timing]\nlatency = 0\nreset = "rst"')
    study = study_faults(CheckNode(degree=2), rtl=rtl, samples=1024).with_nets("flip")
    assert study.notes == ()
    assert next(f for f in study.nets.faults if f.net == "m.second").error_probability > 0.98


def test_a_path_goes_through_the_cycles(pipeline):
    path = fault_path(explain(Xor(), x=1, y=0), "m.r=0", pipeline)
    assert [(gate.net, gate.value) for gate in path.gates] == [("m.r in cycle 14", 0), ("m.parity in cycle 15", 0)]
    assert (path.fault_free["parity"].pattern, path.outputs["parity"].pattern) == (1, 0)
    with pytest.raises(InputError, match="changes when serial_adder takes or gives"):
        fault_path(explain(Adder(), x=1, y=0), "out_valid=0", SERIAL)


def test_an_upset_rate_needs_flip_flops():
    with pytest.raises(InputError, match="has none"):
        study_faults(Adder(), upset_rate=0.1)


@pytest.mark.needs("ghdl")
def test_a_vhdl_module_with_handshakes_says_what_was_not_checked():
    unit = VariableNode(Design(vn="subtract"))
    study = study_faults(unit, rtl=Rtl(port_map=EXAMPLES / "vnu.toml"), samples=256).with_nets()
    assert study.notes == ()
    assert next(f for f in study.nets.faults if f.fault == "vnu.sending=0").handshake_error_probability == 1
    assert "m_ready=1" in study.nets.undecided
    assert "what shows only in a stall" in study.to_dict()["not_checked"]


def test_the_command_gives_every_report_of_a_clocked_adder(tmp_path, capsys):
    flags = [
        "--gate-rate",
        "1e-4",
        "--nets",
        "flip",
        "--matrix",
        "--samples",
        "1000",
        "--json",
        "--table",
        "lines",
        "--csv",
    ]
    assert run(["faults", "adder", "--port-map", str(SERIAL.port_map), *flags, str(tmp_path / "lines.csv")]) == 0
    result = json.loads(capsys.readouterr().out)
    assert (result["flip_flops"], result["upset_rate"]) == (12, 1e-4)
    assert 0 < result["outputs"]["sum"]["handshake_error_probability"] < result["outputs"]["sum"]["error_probability"]
    assert (tmp_path / "lines.csv").read_text().startswith("place,faults,share,worst")
