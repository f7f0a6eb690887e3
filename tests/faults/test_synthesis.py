import pytest

from hwemu import Adder, Comparator, Design, InputError, Xor
from hwemu.faults import study_faults
from hwemu.hdl.sources import Rtl


@pytest.fixture
def parity(tmp_path):
    def module(body):
        file = tmp_path / "my 'parity'.sv"
        file.write_text(f"module mine(input x, input y, output parity);\n{body}\nendmodule\n")
        return Rtl(file)

    return module


def test_the_study_is_of_the_users_gates_under_their_names(parity):
    rtl = parity("wire any = x | y; wire both = x & y; assign parity = any & ~both;")
    study = study_faults(Xor(), rtl=rtl, gate_rate=1e-15).with_nets()
    harms = {fault.fault: fault.error_probability for fault in study.nets.faults}
    assert (harms["mine.any=1"], harms["mine.both=1"], harms["mine.parity=0"]) == (0.25, 0.5, 0.5)
    assert study.outputs["parity"].error_probability == pytest.approx(3.25e-15, 1e-9, 0)
    assert study.notes == ()


def test_redundancy_is_not_optimised_away(parity):
    rtl = parity("wire a = x ^ y, b = x ^ y, c = x ^ y; assign parity = a & b | a & c | b & c;")
    assert {"mine.a=flip", "mine.b=flip", "mine.c=flip"} <= set(
        study_faults(Xor(), rtl=rtl).with_nets("flip").nets.undetectable
    )


def test_a_named_inverter_feeds_all_its_readers(parity):
    rtl = parity("wire n = ~x; assign parity = n ? y : ~y;")
    harms = {
        fault.fault: fault.error_probability for fault in study_faults(Xor(), rtl=rtl).with_nets("flip").nets.faults
    }
    assert harms["mine.n=flip"] == 1


def test_a_module_that_is_not_the_design_is_noted(parity):
    study = study_faults(Xor(), rtl=parity("assign parity = x | y;"), gate_rate=0.1)
    assert "differs from this design" in study.notes[0]
    assert study.outputs["parity"].error_probability == pytest.approx(0.1)


@pytest.mark.parametrize("unit", [Adder(Design(format="ones", pa=0.01)), Comparator(Design(pc=0.1))], ids=str)
def test_operator_faults_give_the_same_errors_in_rtlmodels_as_in_the_gates(unit):
    theirs = study_faults(unit, rtl=Rtl())
    ours = study_faults(unit)
    assert theirs.subject.netlist != ours.subject.netlist
    for name, errors in ours.outputs.items():
        assert theirs.outputs[name].error_distribution == pytest.approx(errors.error_distribution)


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("reg r; always @(posedge x) r <= y; assign parity = r;", "register, r, with no clock"),
        ("reg r; always @* if (x) r = y; assign parity = r;", "latch"),
        ("wire w = x ^ parity; assign parity = w & y;", "loop"),
        ("wire w; assign parity = w ^ y;", "never drives|undriven"),
        ("assign parity = x ^ y; assign parity = x & y;", "more than one place"),
    ],
)
def test_a_module_that_is_not_combinational_logic_is_refused(parity, body, cause):
    with pytest.raises(InputError, match=cause):
        study_faults(Xor(), rtl=parity(body))
