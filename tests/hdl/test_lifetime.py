"""pyslang aborts the process if a symbol's Python object outlives its compilation."""

import gc
from pathlib import Path

import pytest
from pyslang import ast

from hwemu import Adder, Rtl
from hwemu.hdl.systemverilog.context import Design
from hwemu.units.rtl.bound import Bound

ADDER = Path(__file__).parents[2] / "examples" / "own_rtl" / "my_adder.sv"


def alive(kind):
    return sum(type(each) is kind for each in gc.get_objects())


@pytest.fixture
def busy_collector():
    """It runs often, so that objects of one reading end in different generations. Older objects are out of sight."""
    usual = gc.get_threshold()
    Bound.open(Adder(), Rtl(ADDER)).module.elaborate(10_000)
    gc.collect()
    gc.freeze()
    gc.set_threshold(10)
    yield
    gc.set_threshold(*usual)
    gc.unfreeze()


def test_a_compilation_lasts_as_long_as_the_garbage_that_holds_its_symbols(busy_collector):
    most_designs = 0
    for _ in range(12):
        assert Bound.open(Adder(), Rtl(ADDER)).cone.outputs
        compilations = alive(ast.Compilation)
        designs = alive(Design)
        assert compilations >= designs
        most_designs = max(most_designs, designs)
    assert most_designs > 1
