import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hwemu import Adder, CheckNode, Design, InputError, VariableNode, make_unit
from hwemu.units.noise import Streams
from hwemu.units.values import nth_patterns, to_values
from tests.designs import dense_batch, units


def changes_an_output(unit, batch, name):
    """Whether redrawing one port ever shows, with the design's live ports firing."""
    port = unit.all_inputs[name]
    count = len(next(iter(batch.values())))
    first, second = (unit.evaluate(batch | {name: Streams(seed).draw(port, count)}) for seed in (1, 2))
    if unit.name == "cn":  # where a zero's sign alone is at stake, it has no coin
        first, second = ({n: to_values(unit.outputs[n].encoding, c) for n, c in o.items()} for o in (first, second))
    return any((first[output] != second[output]).any() for output in unit.outputs)


def misjudged(unit):
    """The noise ports whose `live` is wrong. A port whose rate is 0 never fires, whatever it could do."""
    ports = {name: port for name, port in unit.all_inputs.items() if port.kind != "data" and port.rate != 0}
    ports |= {name: port for name, port in unit.all_inputs.items() if port.kind == "order"}
    batch = dense_batch(unit, 4096)
    return {name: port.live for name, port in ports.items() if port.live != changes_an_output(unit, batch, name)}


SMALL = {"names": ("adder", "cn", "vn"), "degrees": st.integers(1, 4), "widths": st.integers(2, 3)}


@settings(max_examples=settings().max_examples // 2)
@given(units(**SMALL, conventions=False))
def test_a_noise_port_exists_exactly_when_it_can_change_an_output(unit):
    assert misjudged(unit) == {}


@settings(max_examples=settings().max_examples // 2)
@given(units(**SMALL))
def test_no_convention_drops_a_port_that_can_change_an_output(unit):
    assert all(misjudged(unit).values())


def test_a_noiseless_check_node_has_no_noise_ports():
    assert list(CheckNode(Design(nesting="random"), degree=4).inputs) == [f"alpha{j}" for j in range(4)]


def test_noise_ports_are_named_for_their_fold_and_step():
    noise = [name for name, port in VariableNode(Design.preset("p2"), degree=2).inputs.items() if port.kind != "data"]
    assert noise == ["error_0_0", "error_1_0", "error_p_0", "error_p_1", "order_p"]
    assert list(CheckNode(Design(px=0.1), degree=3).inputs)[3:] == ["xflip_0_0", "xflip_1_0", "xflip_2_0"]


def test_a_full_depth_adder_has_no_coin():
    assert list(Adder(Design(pa=0.1)).inputs) == ["x", "y", "error", "coin"]
    assert list(Adder(Design(pa=0.1, injection="full-depth")).inputs) == ["x", "y", "error"]


def test_every_legal_pattern_has_one_place():
    ports = VariableNode(Design.preset("p2", format="ones", zeta="keep")).inputs
    for name, size in (("gamma", 16), ("error_p_0", 31), ("order_p", 24)):
        assert len(np.unique(nth_patterns(ports[name], np.arange(ports[name].size)), axis=0)) == size


@pytest.mark.parametrize("name", ["cn", "vn"])
def test_order_ports_stop_at_degree_32(name):
    make_unit(name, Design.preset("p1"), degree=32).check_ports()
    with pytest.raises(InputError, match="order ports stop at degree 32, not 33"):
        make_unit(name, Design.preset("p1"), degree=33).check_ports()
