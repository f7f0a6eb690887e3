import re

import pytest

from hwemu import CheckNode, Design, Layer, VariableNode, export
from hwemu.codes import load_code
from hwemu.simulation.exploration.cost import cost_of

# Rows of degree 3 and 2; three columns of degree 1 and one of degree 2.
CODE = load_code([[1, 1, 1, 0], [0, 0, 1, 1]])


def exported_gates(unit, folder):
    export(unit, folder / "unit.v")
    statements = re.sub(r"//.*", "", (folder / "unit.v").read_text())
    return len(re.findall(r"[&|^~]", statements))


def test_the_gates_are_those_that_export_writes_for_each_node(tmp_path):
    design = Design(offset=1)
    units = [CheckNode(design, degree=3), CheckNode(design, degree=2)]
    units += [VariableNode(design, degree=degree, decision=True) for degree in (1, 1, 2, 1)]
    assert cost_of(CODE, design).gates == sum(exported_gates(unit, tmp_path) for unit in units)
    rows = [Layer(design, degree=degree) for degree in (3, 2)]
    assert cost_of(CODE, design.replace(schedule="layered")).gates == sum(exported_gates(row, tmp_path) for row in rows)


def test_what_only_models_faults_costs_nothing():
    noisy = Design.preset("p1", self_correct=True, pm=0.01)
    assert cost_of(CODE, noisy).gates == cost_of(CODE, Design(vn="subtract", self_correct=True)).gates


@pytest.mark.parametrize(
    ("options", "price", "bits"),
    [
        ({}, 2, 4 * 4 + 5 * 4),
        ({"channel_bits": 3, "alpha_bits": 6}, 2, 4 * 3 + 5 * 6),
        ({"schedule": "layered", "posterior_bits": 7}, 2, 4 * 7 + 5 * 4),
        ({"schedule": "layered", "zero_sign": "channel"}, 2, 4 * 4 + 4 * 5 + 5 * 4),
        ({"self_correct": True, "protected_bits": 1}, 2, 4 * 4 + 5 * 4 + 5 * 2 + 2 * 9),
        ({"protected_bits": 1}, 0.5, 36 + 5),
        ({"protected_bits": 9}, 2, 3 * 36),
    ],
)
def test_memory_bits(options, price, bits):
    assert cost_of(CODE, Design(**options), price).memory_bits == bits
