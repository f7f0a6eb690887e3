from pathlib import Path

import pytest

from hwemu import Design
from hwemu.errors import RtlFailure
from hwemu.hdl.port_map import PortMap
from hwemu.hdl.sources import Rtl
from hwemu.identify import enquiry, identify_rtl
from hwemu.identify.pool import pool
from hwemu.report.identification import identification_text

pytestmark = pytest.mark.needs("iverilog")

BENCH = Path(__file__).resolve().parents[2] / "examples" / "logs" / "bench.sv"


@pytest.fixture
def adder(tmp_path):
    def call(formula, **fixed):
        (tmp_path / "add.sv").write_text(
            "module add (input signed [4:0] x, y, output signed [4:0] sum);\n"
            "  wire signed [5:0] s = x + y;\n  wire signed [4:0] held = s > 15 ? 15 : s < -15 ? -15 : s;\n"
            f"  assign sum = {formula};\nendmodule\n"
        )
        return identify_rtl("adder", Rtl(tmp_path / "add.sv", sim="icarus"), **fixed)

    return call


def test_a_module_is_identified_without_a_log():
    found = identify_rtl("cn", Rtl(BENCH, "shift_cn", sim="icarus"))
    assert found.design == Design(bits=5, zeta="keep", most_negative="wrap", factor=0.75, factor_form="add-shifts")
    assert (found.fits, found.unit.degree, found.doubts()) == (True, 4, [])


@pytest.mark.parametrize("spare", ["5'bx", "5'd3"])
def test_a_module_that_has_no_rule_for_zeta_rejects_it(adder, spare):
    found = adder(f"x == -16 || y == -16 ? {spare} : held")
    assert (found.fits, found.design) == (True, Design())
    assert "zeta" in found.check.notes[0]


def test_a_bug_on_one_input_leaves_only_the_nearest_design(adder):
    found = adder("x == 5 && y == 3 ? 5'd9 : held")
    assert (found.fits, found.check.mismatches, found.design) == (False, 1, Design())


def test_a_module_whose_own_check_refuses_zeta_rejects_it(adder):
    found = adder('held;\n  always @* if (x == -16) $error("no zeta")')
    assert (found.proved, found.design) == (True, Design())
    assert "no zeta" in found.check.notes[0]
    with pytest.raises(RtlFailure, match="no five"):
        adder('held;\n  always @* if (x == 5) $error("no five")')


def test_a_latch_that_no_row_meets_is_a_failure_even_without_a_proof(tmp_path):
    (tmp_path / "add.sv").write_text(
        "module add (input [15:0] x, y, output reg [15:0] sum);\n"
        "  always @* if (x != 12345 || y != 4321) sum = x + y;\nendmodule\n"
    )
    with pytest.raises(RtlFailure, match="latch"):
        identify_rtl("adder", Rtl(tmp_path / "add.sv", sim="icarus"), timeout=0)


def test_values_in_wider_lanes_have_the_width_that_is_given(tmp_path):
    (tmp_path / "add.sv").write_text(
        "module add (input signed [7:0] x, y, output signed [7:0] sum);\n"
        "  assign sum = x + y > 15 ? 15 : x + y < -15 ? -15 : x + y;\nendmodule\n"
    )
    port_map = PortMap.from_dict({"ports": {name: {"port": name, "lane_bits": 8} for name in ("x", "y", "sum")}})
    found = identify_rtl("adder", Rtl(tmp_path / "add.sv", port_map=port_map, sim="icarus"), width=5, zeta="reject")
    assert (found.proved, found.design) == (True, Design())
    assert "sum[7:5]" in found.not_checked[0]


def test_an_unknown_output_is_a_failure(adder):
    with pytest.raises(RtlFailure, match="drives x or z on sum for x=00101"):
        adder("x == 5 ? 5'bx : held")


@pytest.fixture
def check_node(tmp_path):
    """Of degree 2, with the magnitude m of the other input mapped by a formula."""

    def call(bits, formula, **fixed):
        (tmp_path / "cn.sv").write_text(
            f"module cn (input signed [{bits - 1}:0] alpha0, alpha1, output signed [{bits - 1}:0] beta0, beta1);\n"
            "  function automatic integer f(input integer a);\n    integer m;\n    m = a < 0 ? -a : a;\n"
            f"    m = {formula};\n    f = a < 0 ? -m : m;\n  endfunction\n"
            "  assign beta0 = f(alpha1), beta1 = f(alpha0);\nendmodule\n"
        )
        return identify_rtl("cn", Rtl(tmp_path / "cn.sv", sim="icarus"), zeta="reject", **fixed)

    return call


def test_a_fit_is_proved_and_its_table_measured_whole(check_node):
    found = check_node(6, "(3 * m + 1) >> 2")
    assert (found.fits, found.proved, found.unmeasured) == (True, True, {})
    assert found.design == Design(bits=6, beta_table=[(3 * m + 1) >> 2 for m in range(32)])


def test_a_bug_that_no_stimulus_meets_is_found_by_the_proof(check_node):
    rare = "m == 123457 ? 1 : m"
    unproved = check_node(20, rare, timeout=0)
    assert (unproved.fits, unproved.proved) == (True, False)
    assert unproved.assurance().startswith("Not proved")
    found = check_node(20, rare)
    assert (found.fits, found.design) == (False, Design(bits=20))
    assert {123457, (1 << 20) - 123457} & set(found.check.first_mismatches[0].inputs.values())


def test_a_counterexample_leads_to_the_right_design(check_node, monkeypatch):
    monkeypatch.setattr(enquiry.Enquiry, "_settle", lambda *arguments, **options: None)
    monkeypatch.setattr(enquiry, "_MOST_CORNERS", 1)

    def mild(*arguments, **options):
        rows = pool(*arguments, **options)
        return rows.take(((rows.inputs["alpha"] < 16) | (rows.inputs["alpha"] > 48)).all(axis=0))

    monkeypatch.setattr(enquiry, "pool", mild)
    assert check_node(6, "m > 20 ? 20 : m", timeout=0, format="twos").design.clamp is None
    found = check_node(6, "m > 20 ? 20 : m", format="twos")
    assert (found.proved, found.design) == (True, Design(bits=6, clamp=20))


def test_the_nearest_design_has_the_clamp_that_holds_most_outputs(tmp_path):
    (tmp_path / "cn.sv").write_text(
        "module cn (input signed [6:0] alpha0, alpha1, output signed [6:0] beta0, beta1);\n"
        "  function automatic [6:0] f(input signed [6:0] own, a);\n"
        "    f = own < 8 && own > -8 ? a : a > 15 ? 15 : a < -15 ? -15 : a;\n  endfunction\n"
        "  assign beta0 = f(alpha0, alpha1), beta1 = f(alpha1, alpha0);\nendmodule\n"
    )
    found = identify_rtl("cn", Rtl(tmp_path / "cn.sv", sim="icarus"))
    assert (found.fits, found.design) == (False, Design(bits=7, clamp=15))


def test_a_row_whose_old_messages_are_tied_is_identified_and_says_so(tmp_path):
    (tmp_path / "row.sv").write_text(
        "module row (input first, input signed [6:0] posterior0, posterior1,\n"
        "            output signed [6:0] new_posterior0, new_posterior1, output spare);\n"
        "  function automatic [6:0] f(input signed [6:0] own, a);\n"
        "    f = own + (a > 15 ? 15 : a < -15 ? -15 : a);\n  endfunction\n"
        "  assign new_posterior0 = f(posterior0, posterior1), new_posterior1 = f(posterior1, posterior0);\n"
        "  assign spare = first;\nendmodule\n"
    )
    port_map = PortMap.from_dict({"ports": {"beta": 0, "new_beta": False}, "constants": {"first": 1}})
    found = identify_rtl("layer", Rtl(tmp_path / "row.sv", port_map=port_map, sim="icarus"))
    assert found.proved
    assert found.unit(posterior=[60, 20], beta=[0, 0]).new_posterior == [75 - 128, 35]
    assert found.to_dict()["unchecked"] == ["new_beta0", "new_beta1"]
    for told in (identification_text(found, None, None, "vector"), found.to_toml(), str(found.to_dict())):
        assert all(words in told for words in ("spare of row", "first = 1", "beta0 = 0", "new_beta0"))
    assert any("no port shows beta_bits" in note for note in found.check.notes)


def test_a_clocked_module_that_goes_wrong_late_does_not_fit(tmp_path):
    (tmp_path / "add.sv").write_text(
        "module add (input clk, rst, input signed [2:0] x, y, output reg signed [2:0] sum);\n"
        "  reg [23:0] seen;\n"
        "  always @(posedge clk) seen <= rst ? 0 : {seen[17:0], x, y};\n"
        "  always @(posedge clk) sum <= x + y + (seen == 24'o12316723);\nendmodule\n"
    )
    port_map = PortMap.from_dict({"timing": {"clock": "clk", "reset": "rst", "latency": 1}})
    found = identify_rtl("adder", Rtl(tmp_path / "add.sv", port_map=port_map, sim="icarus"))
    assert (found.check.passed, found.fits) == (True, False)
    assert "A proof finds that add differs" in identification_text(found, None, None, "vector")


def test_a_port_map_may_leave_the_degree_to_the_command(cli):
    command = ["identify", "--unit", "cn", "--port-map", BENCH.parents[1] / "own_nodes" / "cnu.toml", "--timeout", 0]
    assert "--degree is not given" in cli(*command).err
    found = cli(*command, "--degree", 3, "--json").json
    assert (found["design"]["bits"], found["design"]["factor"]) == (5, 0.75)
