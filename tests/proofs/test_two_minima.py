"""The second form of the model, against which large check nodes are proved."""

import dataclasses

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hwemu import CheckNode, Design, Rtl, prove
from hwemu.logic.netlist import Tracer
from hwemu.proofs import equivalence
from hwemu.proofs.model import other_forms, with_two_minima
from hwemu.proofs.prove import decide
from hwemu.proofs.solver import open_solver
from hwemu.units.circuit import Circuit
from hwemu.units.layer import Layer
from hwemu.units.rtl.bound import Bound
from hwemu.units.rtl.legal import made_legal
from tests.designs import units
from tests.proofs.test_clocked import CNU, changed

pytestmark = pytest.mark.needs("pyosys", "iverilog")


def differences(one, other):
    tracer = Tracer()
    vector = made_legal(one.inputs, {name: tracer.input(name, port.width) for name, port in one.inputs.items()}, {})
    first, second = (unit.gates(Circuit(unit.design, vector)) for unit in (one, other))
    return tracer.finish({name: [x ^ y for x, y in zip(first[name], second[name], strict=True)] for name in first})


@settings(max_examples=120, deadline=None, derandomize=True)
@given(units(names=("cn", "layer"), degrees=st.integers(1, 5), widths=st.integers(2, 5)))
def test_both_forms_are_one_function_for_every_noiseless_design(unit):
    unit = dataclasses.replace(unit, design=unit.design.replace(cn="fold", pc=0, px=0))
    with open_solver(300) as solver:
        for form in other_forms(unit):
            assert equivalence.find_difference(solver, differences(unit, form)) is None


@pytest.mark.parametrize("kind", [CheckNode, Layer])
@pytest.mark.parametrize(
    ("options", "clamp"),
    [
        ({"beta_table": (0, 2, 1, 3)}, 3),
        ({"beta_table": (-3, -2, -1, 0, 1, 2), "zeta": "keep"}, 3),
        ({"beta_table": (0, 2, 1, 3), "clamp": 2}, 2),
        ({"beta_bits": 3}, 3),
        ({"clamp": 4, "offset": 2}, 6),
        ({"clamp": 4, "offset": 2, "offset_at": "before"}, 4),
    ],
)
def test_inputs_may_be_clamped_where_beta_stops_growing(kind, options, clamp):
    unit = kind(Design(bits=5, **options), degree=3)
    (form,) = [form for form in other_forms(unit) if form.design.clamp_at == "before"]
    assert form.design.clamp == clamp
    with open_solver(300) as solver:
        assert equivalence.find_difference(solver, differences(unit, form)) is None


@pytest.mark.parametrize("fault", ["pc", "px"])
def test_a_node_with_faults_has_no_second_form(fault):
    assert with_two_minima(CheckNode(Design(**{fault: 0.1}))) is None


def test_a_node_that_skips_equal_minima_keeps_that_rule():
    unit = CheckNode(Design(cn="min1min2", second_minimum="distinct"))
    assert with_two_minima(unit).design.second_minimum == "distinct"


@pytest.fixture
def sweeping_alone(monkeypatch):
    monkeypatch.setattr(equivalence._Words, "take_turn", lambda *_: (False, None))


@pytest.mark.usefixtures("sweeping_alone")
def test_sweeping_proves_a_pipeline_and_finds_its_one_wrong_input(examples, write):
    assert prove(CNU, Rtl(port_map=examples / "cnu.toml")).equivalent is True

    rare = "signs[e] = word[W-1] ^ (msg_i == {DC{5'd13}} && e == 2);"
    proof = prove(CNU, changed(examples, write, "cnu.sv", "signs[e] = word[W-1];", rare))
    assert proof.equivalent is False
    assert {proof.counterexample.inputs[f"alpha{j}"] for j in range(6)} == {13}


NARROW_COMPARATORS = """
module narrow (input signed [7:0] alpha [4], output logic signed [3:0] beta [4]);
  logic [2:0] size, least;
  logic minus;
  always_comb for (int j = 0; j < 4; j++) begin
    least = 7;
    minus = 0;
    for (int i = 0; i < 4; i++) if (i != j) begin
      size = alpha[i] > 7 || alpha[i] < {} ? 7 : alpha[i] < 0 ? -alpha[i] : alpha[i];
      if (size < least) least = size;
      minus ^= alpha[i][7];
    end
    beta[j] = minus ? -4'(least) : 4'(least);
  end
endmodule
"""


@pytest.mark.usefixtures("sweeping_alone")
@pytest.mark.parametrize(("lowest", "equivalent"), [(-7, True), (-8, False)])
def test_sweeping_decides_a_node_that_limits_its_inputs_first(write, lowest, equivalent):
    bound = Bound.open(
        CheckNode(Design(bits=8, beta_bits=4), degree=4), Rtl(write("narrow.sv", NARROW_COMPARATORS.format(lowest)))
    )
    with open_solver(300) as solver:
        assert decide(bound, solver).equivalent is equivalent


@pytest.mark.usefixtures("sweeping_alone")
def test_sweeping_decides_a_module_without_a_clock():
    assert prove(CheckNode(degree=5)).equivalent is True
