"""`verify` on the layer, the two minima, the subtractor, the decision and the tables."""

from dataclasses import dataclass

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hwemu import CheckNode, Design, Unit, VariableNode, make_unit
from hwemu.hdl.sources import Rtl
from hwemu.properties import verify
from hwemu.report.verification import verification_lines
from hwemu.units import Layer, Minima, Subtractor
from hwemu.units.ports import BIT, Port
from tests.shapes import shaped_units

THEORY = "matches-density-evolution"


@pytest.mark.parametrize("name", ["layer", "minima", "subtractor"])
def test_every_property_of_the_papers_design_is_expected_and_holds(name):
    verification = verify(make_unit(name), effort=0.01)
    own = [result for result in verification.properties if result.name.startswith(name)]
    assert len(own) >= 2
    assert not verification.skipped
    assert all(result.holds and result.expected for result in verification.properties)


@settings(max_examples=settings().max_examples // 3)
@given(shaped_units(("layer", "minima", "subtractor", "vn", "cn"), st.integers(1, 4), widths=st.integers(2, 5)))
def test_theory_is_never_contradicted(unit):
    verification = verify(unit, effort=0.002)
    assert verification.passed, (unit, *verification_lines(verification))


@pytest.mark.parametrize(
    "unit",
    [
        CheckNode(Design(bits=3, beta_table=(1, 1, 3, 2)), degree=3),
        CheckNode(Design(bits=3, beta_table=(-9, -1, 0, 1, 9), pc=0.1), degree=3),
        VariableNode(Design(bits=3, alpha_table=(0, 0, 2, 1, 3), pa=0.1), degree=2, decision=True),
        VariableNode(Design(bits=3, alpha_table=(0, 9, 2, 10**9), alpha_overflow="wrap", format="ones"), degree=2),
        Layer(Design(bits=2, alpha_table=(0, 0, 1), limit_at="end"), degree=3),
        Subtractor(Design(pa=0.1)),
    ],
    ids=repr,
)
def test_the_gates_give_the_distributions_that_density_evolution_predicts(unit):
    assert verify(unit, only=[THEORY], effort=0.01)[THEORY].holds


MINIMA = """module m (input signed [3:0] alpha0, alpha1, output [2:0] min1, min2, output index, parity);
  wire [2:0] a = alpha0[3] ? -alpha0 : alpha0, b = alpha1[3] ? -alpha1 : alpha1;
  assign min1 = b < a ? b : a, min2 = b < a ? a : b, index = b < a, parity = alpha0[3] ^ alpha1[3];
endmodule"""
LAYER = """module m (input signed [4:0] posterior0, posterior1, input signed [3:0] beta0, beta1,
          output signed [4:0] new_posterior0, new_posterior1, output signed [3:0] new_beta0, new_beta1);
  function signed [4:0] held(input signed [6:0] v, top); held = v > top ? top : v < -top ? -top : v; endfunction
  wire signed [4:0] t0 = held(posterior0 - beta0, 15), t1 = held(posterior1 - beta1, 15);
  assign new_beta0 = held(t1, 7), new_beta1 = held(t0, 7);
  assign new_posterior0 = held(t0 + new_beta0, 15), new_posterior1 = held(t1 + new_beta1, 15);
endmodule"""
SUBTRACTOR = """module m (input signed [4:0] x, y, output signed [4:0] difference);
  wire signed [5:0] t = x - y;
  assign difference = t > 15 ? 15 : t < -15 ? -15 : t;
endmodule"""
DECISION = """module m (input signed [3:0] gamma, beta0, output signed [3:0] alpha0, output signed [4:0] posterior,
          output decision);
  assign alpha0 = gamma, posterior = gamma + beta0, decision = posterior < 0;
endmodule"""
DECIDING = VariableNode(Design(zero_sign="positive"), degree=1, decision=True)


@pytest.mark.needs("iverilog")
@pytest.mark.parametrize(
    ("unit", "text", "right", "wrong", "name"),
    [
        (Minima(degree=2), MINIMA, "min2 = b < a ? a : b", "min2 = a & b", "minima-ordered"),
        (Minima(degree=2), MINIMA, "index = b < a", "index = a < b", "minima-index-is-least"),
        (Minima(degree=2), MINIMA, "alpha0[3] ^ alpha1[3]", "alpha0[3]", "minima-sign-symmetric"),
        (Minima(degree=2), MINIMA, "min2 = b < a ? a : b", "min2 = b", "minima-order-independent"),
        (Minima(degree=2), MINIMA, "alpha0[3] ^ alpha1[3]", "alpha0[3] ~^ alpha1[3]", "minima-rebuild-cn"),
        (Layer(degree=2), LAYER, "t0 + new_beta0", "posterior0 + new_beta0", "layer-conserves"),
        (Layer(degree=2), LAYER, "new_beta0 = held(t1, 7)", "new_beta0 = held(t0, 7)", "layer-extrinsic"),
        (Layer(degree=2), LAYER, "v < -top ? -top", "v < -top ? ~top", "layer-sign-symmetric"),
        (Layer(degree=2), LAYER, "held(t0, 7)", "held(t0, 6)", "layer-order-independent"),
        (Subtractor(), SUBTRACTOR, "x - y", "y - x", "subtractor-adds-opposite"),
        (Subtractor(), SUBTRACTOR, "x - y", "x + ~y", "subtractor-antisymmetric"),
        (DECIDING, DECISION, "posterior < 0", "posterior < 2", "vn-decides-by-sign"),
    ],
    ids=lambda value: value if isinstance(value, str) and "-" in value and " " not in value else "",
)
def test_each_property_holds_on_right_rtl_and_catches_a_bug(tmp_path, unit, text, right, wrong, name):
    def result(source):
        (tmp_path / "m.sv").write_text(source)
        return verify(unit, rtl=Rtl(tmp_path / "m.sv", sim="icarus"), only=[name], effort=0.002)[name]

    assert result(text).holds
    broken = result(text.replace(right, wrong))
    assert (broken.holds, broken.expected) == (False, True)


@dataclass(frozen=True)
class Both(Unit):
    name = "both"

    def declare_inputs(self):
        return [Port("a", BIT), Port("b", BIT)]

    def declare_outputs(self):
        return [Port("c", BIT)]

    def gates(self, circuit):
        return {"c": [circuit.bit("a") & circuit.bit("b")]}

    def corners(self):
        return {}


def test_a_unit_that_has_no_properties_does_not_pass():
    verification = verify(Both())
    assert not verification.passed
    assert list(verification_lines(verification))[-1].startswith("NOT VERIFIED: no property could be checked on both")


def test_a_run_whose_only_property_is_skipped_does_not_pass():
    assert not verify(VariableNode(Design(vn="subtract")), only=[THEORY]).passed


@pytest.mark.needs("iverilog")
@pytest.mark.parametrize(("operator", "passed"), [("&", True), ("|", False)])
def test_the_rtl_of_a_users_own_unit_is_compared_with_it(tmp_path, operator, passed):
    (tmp_path / "m.sv").write_text(f"module m (input a, b, output c); assign c = a {operator} b; endmodule")
    assert verify(Both(), rtl=Rtl(tmp_path / "m.sv", sim="icarus")).passed == passed


OWN_CHECK = """from hwemu.fixed import clip, minimum, others, parity, where

def check(alpha, iteration, last):
    sizes = [clip(minimum([abs(a) for a in rest]) - (iteration > 2), 0, 7) for rest in others(alpha)]
    fresh = [where(parity(rest), -size, size) for rest, size in zip(others(alpha), sizes)]
    return [clip(new + (old >> 2), -7, 7) for new, old in zip(fresh, last)]
"""


def own_node(folder, source):
    (folder / "nodes.py").write_text(source)
    return CheckNode(Design(nodes=folder / "nodes.py"), degree=3)


def test_a_users_own_node_is_held_to_its_python_and_to_no_theory(tmp_path):
    verification = verify(own_node(tmp_path, OWN_CHECK), effort=0.01)
    outcomes = {result.name: (result.holds, result.expected) for result in verification.properties}
    assert outcomes.pop("matches-python") == (True, True)
    assert set(outcomes.values()) == {(True, None)}
    assert verification.skipped.keys() == {"formats-agree", "fair-noise", THEORY}


def test_python_that_acts_otherwise_on_plain_integers_is_caught(tmp_path):
    node = own_node(tmp_path, "def check(alpha):\n    return [0 if isinstance(a, int) else a for a in alpha]\n")
    verification = verify(node, effort=0.01)
    assert (verification.passed, verification["matches-python"].holds) == (False, False)


def test_an_optional_output_is_verified_and_exported_on_request(cli):
    outcome = cli("verify", "--unit", "vn", "--with-output", "decision", "--effort", "0.001")
    assert outcome.status == 0
    assert "vn-decides-by-sign" in outcome.out
    assert "decision" in cli("export", "vn", "--with-output", "decision").out
    assert "decision" not in cli("export", "vn").out
