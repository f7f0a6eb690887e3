"""Hypothesis strategies for the units that real decoders cut, and for designs with tables."""

import numpy as np
from hypothesis import assume
from hypothesis import strategies as st

from hwemu import InputError, make_unit
from hwemu.units import has_degree
from tests.designs import DEGREES, designs


def drawn_table(rng):
    """Of magnitudes, of mirrored values, or of any values."""
    sizes = rng.integers(0, 12, rng.integers(1, 12))
    kind = rng.integers(4)
    if kind == 0:
        return (0, *np.sort(sizes).tolist())
    if kind == 1:
        return tuple(sizes.tolist())
    return (*(-sizes[::-1]).tolist(), 0, *sizes.tolist()) if kind == 2 else tuple((sizes - 6).tolist())


@st.composite
def shaped_units(draw, names=("layer", "minima", "subtractor", "vn"), degrees=DEGREES, **options):
    """Each has all its optional outputs. With the conventions, half the designs have tables."""
    name = draw(st.sampled_from(names))
    design = draw(designs(**options))
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    if options.get("conventions", True):
        design = design.replace(**{f"{side}_table": drawn_table(rng) for side in ("alpha", "beta") if rng.integers(2)})
    try:
        unit = make_unit(name, design, degree=draw(degrees) if has_degree(name) else None)
    except InputError:
        assume(False)  # a noisy adder wider than 32 bits
    return unit.with_outputs(unit.optional_outputs)
