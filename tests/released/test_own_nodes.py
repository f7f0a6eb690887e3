"""A user's function, module and unit, as they were first stored. These files are never remade."""

from pathlib import Path

from hwemu import CheckNode, Design, VectorSet

STORED = Path(__file__).with_name("own_nodes")


def test_a_set_of_a_function_has_its_arithmetic():
    """That of examples/own_nodes/nodes.py: offset min-sum, in which 7 stays 7."""
    stored = VectorSet.open(STORED / "function")
    ((inputs, outputs),) = stored
    assert stored.unit(alpha=[3, -7, 7]).beta == [-7, 2, -2]
    assert stored.unit(**inputs).beta0.tolist() == outputs.beta0.tolist()


def test_a_design_with_a_module_has_its_gates():
    """Those of examples/own_rtl/cnu.sv: the least magnitude m becomes m - (m >> 2)."""
    node = CheckNode(Design.load(STORED / "module.toml"), degree=3)
    assert node(alpha=[9, -15, 12]).beta == [-9, 7, -7]


def test_a_set_of_an_own_unit_has_its_gates():
    multiplexer = VectorSet.open(STORED / "unit").unit
    assert multiplexer(s=[1, 0], a=1, b=0).y.tolist() == [1, 0]
