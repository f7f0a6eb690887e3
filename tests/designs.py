"""Hypothesis strategies for designs and units with every convention, and dense random inputs for them."""

import dataclasses

import numpy as np
from hypothesis import assume
from hypothesis import strategies as st

from hwemu import Design, InjectionTable, InputError, make_unit
from hwemu.design import DECODER_OPTIONS, OPTIONS, choices
from hwemu.units import has_degree
from hwemu.units.noise import Streams
from hwemu.vectors.stimulus import random_batch

WIDTHS = st.integers(2, 6) | st.integers(2, 32)
DEGREES = st.integers(1, 7)
FACTORS = [1, 0.75, 0.5, 0.875, 0.625, 0.8125, 0.0625, 0.7, 0.8, 0.3, 1 / 3]


def arbitrary_table(bits, seed=0):
    """A table with no pattern to it, that uses its coin."""
    top = 2 ** (bits - 1) - 1
    rng = np.random.default_rng(seed)
    errors = {1, -top, top}
    outputs = {e: rng.integers(-top, top + 1, (2, 2 * top + 1)).tolist() for e in sorted(errors)}
    return InjectionTable(bits=bits, probabilities=dict.fromkeys(errors, 0.1), outputs=outputs)


@st.composite
def designs(draw, widths=WIDTHS, conventions=True):
    # A seeded generator spreads few examples over many options better than a draw for each does.
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))

    def pick(values):
        return values[rng.integers(len(values))]

    names = [name for name, field in OPTIONS.items() if conventions or not field.metadata["convention"]]
    names = [name for name in names if name not in DECODER_OPTIONS]
    options = {name: pick(choices(name)) for name in names if choices(name) and rng.random() < 0.8}
    bits = options["bits"] = draw(widths)
    options |= {name: pick([0.0, 0.2]) for name in ("pa", "pc", "px", "pscu")} | {"self_correct": pick([False, True])}
    if conventions:
        for side in ("channel", "alpha", "beta"):
            options[f"{side}_bits"] = min(max(bits + pick([0, 0, 0, -1, 1, -2]), 2), 32)
        options |= {"factor": pick(FACTORS), "offset": pick([0, 0, 1, 2, 9]), "clamp": pick([None, None, 1, 3, 6])}
        if options["factor"] * 16 % 1:
            options["factor_form"] = pick(["floor", "ceiling", "nearest"])
    elif options.get("nesting") == "queue":
        options["nesting"] = "random"
    widest = max(options.get("channel_bits", bits), options.get("beta_bits", bits))
    wide = options["posterior_bits"] = min(widest + pick([0, 1, 1, 2]), 32)
    if rng.random() < 0.15:
        options["depth"] = pick(range(1, wide + 1))
    elif wide <= 5 and rng.random() < 0.3:
        options |= {"injection": arbitrary_table(wide), "limit_at": "each", "sum_overflow": "saturate"}
        options.pop("difference", None)
        if options.get("zeta") == "keep":
            options["format"] = pick(["ones", "sign-magnitude"])
    return Design(**options)


@st.composite
def units(draw, names=("adder", "quantizer", "cn", "vn"), degrees=DEGREES, **options):
    name = draw(st.sampled_from(names))
    design = draw(designs(**options))
    parameters = {"degree": draw(degrees)} if has_degree(name) else {}
    if name == "quantizer":
        width = draw(st.integers(2, 10) | st.integers(2, 32))
        scale = draw(st.integers(1, 200) | st.integers(1, 2**36)) / 16
        parameters = {"width": width, "fraction_bits": draw(st.integers(0, width)), "scale": scale}
    try:
        return make_unit(name, design, **parameters)
    except InputError:
        assume(False)  # a noisy adder wider than 32 bits


def dense_batch(unit, count, seed=0):
    """Random inputs in which ζ, zero and the extremes are common at any width."""
    batch = random_batch(unit, Streams(seed), count)
    rng = np.random.default_rng(seed)
    for name, port in unit.inputs.items():
        if port.kind == "data" and port.encoding.signed:
            values = [0, 1, -1, port.values[0], port.values[-1]]
            special = [*map(port.encoding.pattern, values), *[port.encoding.zeta] * port.negative_zero]
            rows = rng.random(count) < np.linspace(0, 0.7, count)
            batch[name][rows] = rng.choice(special, rows.sum())
    return batch


def with_every_port(unit):
    """A stand-in for the unit whose `inputs` include the idle noise ports, all of them firing."""
    clone = dataclasses.replace(unit)
    ports = {name: dataclasses.replace(port, rate=port.rate or 0.3) for name, port in unit.all_inputs.items()}
    object.__setattr__(clone, "inputs", ports)
    return clone
