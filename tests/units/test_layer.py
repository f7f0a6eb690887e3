"""The layer unit against the tests' own layered decoder, which shares nothing with it."""

import itertools

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from hwemu import Design, InputError
from hwemu.units.layer import Layer
from hwemu.vectors.stimulus import sampled
from tests.decoders import scalar
from tests.designs import designs


def saturated(value, top):
    return np.clip(value, -top, top)


def test_a_row_of_two_on_every_input():
    p0, p1, b0, b1 = np.array(list(itertools.product(range(-31, 32), range(-31, 32), range(-7, 8), (-7, 0, 3)))).T
    d0 = saturated(p0 - b0, 31)
    d1 = saturated(p1 - b1, 31)
    out = Layer(Design(posterior_bits=6), degree=2)(posterior0=p0, posterior1=p1, beta0=b0, beta1=b1)
    assert (out.new_beta0 == saturated(d1, 7)).all() and (out.new_beta1 == saturated(d0, 7)).all()
    assert (out.new_posterior0 == saturated(d0 + saturated(d1, 7), 31)).all()


@given(designs(st.integers(2, 6)), st.integers(1, 5), st.integers(0, 2**32))
def test_the_unit_is_a_row_of_the_layered_decoder(design, degree, seed):
    design = design.replace(self_correct=False, zeta="keep") if isinstance(design.injection, str) else None
    assume(design)
    unit = Layer(design, degree=degree)
    top = design.encoding("gamma").largest
    gamma = np.random.default_rng(seed).integers(-top, top + 1, degree).tolist()
    posterior = gamma
    beta = [0] * degree
    for state in itertools.islice(scalar.layered(design, [range(degree)], gamma, lambda *_: {}), 3):
        out = unit(posterior=posterior, beta=beta, seed=None)
        posterior = [float(out.word(f"new_posterior{j}")) for j in range(degree)]
        beta = [float(out.word(f"new_beta{j}")) for j in range(degree)]
        assert (posterior, beta) == (state["posterior"], list(state["beta"].values()))


@given(designs(), st.integers(1, 4))
def test_corner_cases_are_legal_and_nets_have_names_of_their_own(design, degree):
    try:
        unit = Layer(design, degree=degree)
    except InputError:
        assume(False)
    assert all(unit.evaluate(batch) for batch in sampled(unit, 400, 0, itertools.chain(*unit.corners().values())))
    names = unit.netlist().names
    assert len(set(names)) == len(names)


def test_a_layer_that_saturates_rejects_the_spare_pattern():
    with pytest.raises(InputError, match="zeta"):
        Layer(degree=2)(posterior=[-16, 0], beta=[0, 0])
    assert Layer(Design(sum_overflow="full-range"), degree=2)(posterior=[-16, 0], beta=[0, 0]).new_posterior0 == -16
