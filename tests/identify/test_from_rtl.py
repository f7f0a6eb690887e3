from pathlib import Path

import pytest

from hwemu import Design
from hwemu.cosim.failure import RtlFailure
from hwemu.cosim.source import Rtl
from hwemu.identify import identify_rtl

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


def test_an_unknown_output_is_a_failure(adder):
    with pytest.raises(RtlFailure, match="drives x or z on sum for x=00101"):
        adder("x == 5 ? 5'bx : held")
