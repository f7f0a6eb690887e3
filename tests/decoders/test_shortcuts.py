"""The decoder's cheaper circuits equal the units' own gates."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hwemu import Design
from hwemu.decoders import nodes
from hwemu.logic.planes import from_planes
from hwemu.units import CheckNode, VariableNode
from hwemu.units.sums import has_exact_sums
from hwemu.units.values import nth_patterns
from tests.designs import dense_batch, designs


def assert_equal_to_the_unit(unit, batch):
    planes, count = unit.planes(batch), len(next(iter(batch.values())))
    noise = {name: planes.pop(name) for name, port in unit.inputs.items() if port.kind != "data"}
    if unit.name == "cn":
        buses = nodes.check(unit, planes, {"cn": noise})
    else:
        buses = nodes.variable(nodes.Column(unit.design, degree=unit.degree), planes, {"vn": noise})
    for name, expected in unit.evaluate(batch).items():
        assert len(buses[name]) == unit.outputs[name].width
        assert (from_planes(buses[name], count) == expected).all(), name


def every_input(unit):
    places = np.indices([port.size for port in unit.inputs.values()]).reshape(len(unit.inputs), -1)
    return {name: nth_patterns(port, index) for (name, port), index in zip(unit.inputs.items(), places)}


@pytest.mark.parametrize(("vn", "nesting"), [*itertools.product(["extrinsic", "subtract"], ["chain", "tree"])])
@pytest.mark.parametrize("alpha_format", ["twos", "sign-magnitude", "ones"])
def test_the_papers_variable_node_on_every_input(vn, nesting, alpha_format):
    unit = VariableNode(Design(vn=vn, nesting=nesting, alpha_format=alpha_format))
    assert has_exact_sums(unit.design)
    assert_equal_to_the_unit(unit, every_input(unit))


@pytest.mark.parametrize("degree", [3, 4, 5])
def test_the_papers_check_node_on_every_input(degree):
    unit = CheckNode(degree=degree)
    assert_equal_to_the_unit(unit, every_input(unit))


@given(designs(), st.integers(1, 9), st.sampled_from(["reject", "normalize"]))
def test_variable_nodes_without_faults(design, degree, zeta):
    plain = dict.fromkeys(["format", "channel_format", "beta_format"], "twos")
    plain |= dict.fromkeys(["sum_overflow", "alpha_overflow"], "saturate")
    design = design.replace(
        **plain, injection="sign-preserving", pa=0, zeta=zeta, limit_at="each", negative_zero="clean"
    )
    unit = VariableNode(design, degree=degree)
    assert_equal_to_the_unit(unit, dense_batch(unit, 2048))


@given(designs(), st.integers(1, 9))
def test_check_nodes_whose_comparators_have_no_faults(design, degree):
    unit = CheckNode(design.replace(pc=0), degree=degree)
    assert_equal_to_the_unit(unit, dense_batch(unit, 1024))
