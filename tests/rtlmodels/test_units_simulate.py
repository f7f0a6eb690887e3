"""The SystemVerilog units against the gates, with every noise port firing."""

import dataclasses
import itertools

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from hwemu import Adder, CheckNode, Comparator, Design, InputError, Quantizer, Scu, VariableNode, Xor, make_unit
from hwemu.cosim.device import open_device
from hwemu.hdl.sources import Rtl
from hwemu.units.rtlmodels import uncovered
from hwemu.vectors.stimulus import exhaustive
from hwemu.words import FORMATS, ZETAS
from tests.designs import arbitrary_table, dense_batch, units
from tests.shapes import shaped_units

NOISY = {"pa": 0.1, "pc": 0.1, "px": 0.1, "pscu": 0.1, "self_correct": True}
RARE = {"pa": 0.01, "pc": 0.003, "px": 0.003}
slow = pytest.mark.slow


def check(unit, batch, sim="icarus"):
    with open_device(unit, Rtl(sim=sim)) as device:
        response = device.run(batch)
    for name, expected in unit.evaluate(batch).items():
        assert not response.unknown[name].any(), f"{name} of {unit!r} has x or z"
        np.testing.assert_array_equal(response.outputs[name], expected, f"{name} of {unit!r}")


@pytest.mark.needs("iverilog")
@pytest.mark.parametrize(("format", "zeta"), list(itertools.product(FORMATS, ZETAS)))
def test_the_adder_and_the_quantizer_on_every_input(format, zeta):
    injections = ["sign-preserving", "full-depth", arbitrary_table(3)][: 2 if (format, zeta) == ("twos", "keep") else 3]
    adders = [Adder(Design(bits=2, format=format, zeta=zeta, pa=0.1, injection=kind)) for kind in injections]
    for unit in [*adders, Quantizer(Design(format=format, zeta=zeta))]:
        check(unit, *exhaustive(unit))


@pytest.mark.needs("iverilog")
@pytest.mark.parametrize("kind", [Comparator, Xor, Scu])
def test_the_small_operators_on_every_input(kind):
    unit = kind(Design(**NOISY))
    check(unit, *exhaustive(unit))


@pytest.mark.needs("iverilog")
@settings(max_examples=settings().max_examples * 2 // 3)
@given(units(names=("cn", "vn", "adder", "quantizer"), conventions=False), st.integers(0, 99))
def test_any_of_the_papers_designs(unit, seed):
    check(unit, dense_batch(unit, 60, seed))


@pytest.mark.needs("iverilog")
@settings(max_examples=settings().max_examples // 2)
@given(
    shaped_units(["minima", "subtractor"], conventions=False),
    st.sampled_from([{}, {"factor": 0.75}, {"offset": 1}]),
    st.integers(0, 99),
)
def test_the_units_as_real_decoders_cut_them(unit, scaling, seed):
    unit = dataclasses.replace(unit, design=unit.design.replace(**scaling))
    assume(not uncovered(unit))
    check(unit, dense_batch(unit, 60, seed))


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("cn", {"beta_table": (0, 1)}),
        ("minima", {"beta_table": (0, 1)}),
        ("vn", {"alpha_table": (0, 1)}),
        ("layer", {"alpha_table": (0, 1)}),
        ("layer", {"limit_at": "end"}),
        ("subtractor", {"zeta": "keep", "negation": "exact"}),
    ],
)
def test_a_model_never_stands_in_for_arithmetic_that_it_lacks(name, options):
    with pytest.raises(InputError, match=f"rtlmodels has no {name} with {list(options)[-1]}"):
        check(make_unit(name, Design(**options)), {})


@pytest.mark.needs("iverilog")
@settings(max_examples=settings().max_examples // 4)
@given(
    units(names=["cn"], conventions=False),
    st.sampled_from([0.75, 0.7, 1, 0.5, 0.8125, 0.999999999]),
    st.sampled_from([1, 0, 2, 7, 1000, 2**31]),
)
def test_scaling_and_offset(node, factor, offset):
    unit = CheckNode(node.design.replace(factor=factor, offset=offset), degree=node.degree)
    check(unit, dense_batch(unit, 60))


@pytest.mark.needs("iverilog")
@pytest.mark.parametrize(
    ("name", "degree", "options"),
    [
        ("cn", 128, {"cn": "min1min2", **RARE}),
        pytest.param("vn", 128, {"vn": "subtract", "nesting": "tree", **RARE}, marks=slow),
        ("vn", 32, {"vn": "subtract", "nesting": "random", "bits": 32, **RARE}),
        ("cn", 17, {"nesting": "random", "bits": 2, **RARE}),
        pytest.param("cn", 32, {"nesting": "random", **RARE}, marks=slow),
        pytest.param("vn", 32, {"nesting": "random", **RARE}, marks=slow),
        pytest.param("cn", 128, RARE, marks=slow),
        pytest.param("vn", 128, RARE, marks=slow),
        pytest.param("cn", 127, {"nesting": "tree", "bits": 32}, marks=slow),
    ],
)
def test_large_nodes(name, degree, options):
    unit = make_unit(name, Design(**options), degree=degree)
    check(unit, dense_batch(unit, 8))


@pytest.mark.needs("verilator")
@pytest.mark.parametrize(
    "unit",
    [
        VariableNode(Design.preset("p2", format="ones", zeta="keep", **NOISY)),
        pytest.param(VariableNode(Design(injection=arbitrary_table(5), nesting="tree"), degree=5), marks=slow),
        pytest.param(CheckNode(Design.preset("p1", factor=0.7, offset=1, zeta="keep", **NOISY)), marks=slow),
        pytest.param(CheckNode(Design(cn="min1min2", format="sign-magnitude", bits=9, **NOISY)), marks=slow),
        pytest.param(Adder(Design(pa=0.5), width=32), marks=slow),
        pytest.param(Quantizer(Design(bits=32), width=32, fraction_bits=30, scale=2**31 + 0.0625), marks=slow),
    ],
    ids=str,
)
def test_under_verilator(unit):
    check(unit, dense_batch(unit, 2000), "verilator")
