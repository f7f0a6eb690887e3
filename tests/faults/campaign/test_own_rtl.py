"""Campaigns on a user's modules, against the built-in node with the same faults."""

from pathlib import Path

import pytest

from hwemu import CheckNode, Design, InputError, Rtl, export, with_rtl
from hwemu.faults import run_campaign
from hwemu.logic.verilog import wire_name
from hwemu.plots import campaign_figure
from hwemu.report.campaign.text import campaign_text
from tests.decoders.samples import code_of

pytestmark = pytest.mark.filterwarnings("ignore:.*spare pattern", "ignore:it is not proved")

SERIAL = Path(__file__).with_name("serial_check.toml")
CHAIN = code_of([[0, 1], [1, 2], [2, 3], [4, 5], [5, 6]], 7)
SETTINGS = {"copies": 2, "snr": -2, "iterations": 4, "frames": 400, "workers": 1}


def counts(campaign):
    return {fault.fault: (fault.frame_errors, fault.undetected_errors, fault.iterations) for fault in campaign.faults}


def test_exported_gates_have_the_counts_of_the_built_in_ones(tmp_path):
    code = code_of([[0, 1, 2], [2, 3, 4], [0, 4, 5]], 6)
    export(CheckNode(degree=3), tmp_path / "node.v", top="node")
    nets = ["xor_0_0.parity", "compare_1_0.less", "split_2.magnitude[1]"]
    faults = [(net, level) for net in nets for level in (0, 1)]
    built_in = counts(run_campaign("cn", code, faults=[f"{net}={level}" for net, level in faults], **SETTINGS))
    design = with_rtl(Design(), cn=Rtl([tmp_path / "node.v"]))
    own = run_campaign("cn", code, design, faults=[f"node.{wire_name(n)}={level}" for n, level in faults], **SETTINGS)
    assert {f"{n}={level}": counts(own)[f"node.{wire_name(n)}={level}"] for n, level in faults} == built_in
    assert len(set(built_in.values())) > 3
    for fault in own.faults:
        line = (tmp_path / "node.v").read_text().splitlines()[int(fault.place.rpartition(":")[2]) - 1]
        assert f"{fault.net.removeprefix('node.')} =" in line


@pytest.fixture(scope="module")
def serial():
    return run_campaign("cn", CHAIN, with_rtl(Design(), cn=SERIAL), **SETTINGS)


def test_a_stuck_flip_flop_has_the_counts_of_the_stuck_bit_that_it_holds(serial):
    # At degree 2, beta0 is alpha1 and beta1 is alpha0.
    built_in = run_campaign("cn", CHAIN, faults=["beta0[2]=0", "beta0[2]=1"], **SETTINGS)
    assert serial.fault_free == built_in.fault_free
    wanted = {name[-1]: found for name, found in counts(built_in).items()}
    assert {level: counts(serial)[f"serial_check.beta0[2]={level}"] for level in "01"} == wanted
    assert wanted["0"] != wanted["1"]


def test_a_broken_handshake_is_fatal_though_the_data_are_right(serial):
    (fault,) = (fault for fault in serial.faults if fault.fault == "serial_check.out_valid=0")
    assert (fault.lost, fault.caveat, fault.verdict, fault.gate) == (0, "handshake", "fatal", "flip-flop")
    assert "serial_check.out_valid" in [net.worst.net for net in serial.hardening.nets]


def test_no_other_marker_covers_a_broken_handshake(serial):
    lines = {line.get_label(): line for line in campaign_figure(serial).axes[0].lines}
    handshake = lines.pop("fatal by its handshake")
    assert all(handshake.get_zorder() > line.get_zorder() for line in lines.values())


def test_a_gate_without_a_name_is_shown_with_the_wire_that_it_feeds(tmp_path):
    source = tmp_path / "m.sv"
    source.write_text(
        "module m(input [3:0] alpha0, alpha1, output [3:0] beta0, beta1);\n"
        "  wire near = ((alpha0[0] & alpha0[1]) | alpha0[2]) ^ alpha0[3];\n"
        "  wire far = near & alpha1[0];\n"
        "  assign beta0 = {3'b0, far};\n"
        "  assign beta1 = {3'b0, alpha0[0]};\n"
        "endmodule\n"
    )
    campaign = run_campaign("cn", CHAIN, with_rtl(Design(), cn=Rtl([source])), **SETTINGS)
    text = campaign_text(campaign, None)
    unnamed = [fault.fault for fault in campaign.faults if fault.net.startswith("m.g")]
    assert len(unnamed) == 4
    assert all(f"{fault} (feeds m.near)" in text for fault in unnamed)
    assert "m.near=0" in text
    assert "m.near=0 (feeds" not in text


def test_a_fault_that_only_later_operations_show_is_never_harmless(serial):
    (never_cleared,) = (fault for fault in serial.faults if fault.fault == "serial_check.keeps=1")
    assert (never_cleared.lost, never_cleared.caveat, never_cleared.verdict) == (0, "history", "undecided")
    assert any("first operation" in text for text in serial.not_checked)
    assert any(fault.verdict == "harmless" for fault in serial.faults)


def test_a_layer_around_a_module_is_refused():
    with pytest.raises(InputError, match="take cn with --schedule layered"):
        run_campaign("layer", CHAIN, with_rtl(Design(), cn=SERIAL), **SETTINGS)
