"""The designs to search: a cube of every option that applies to the unit, within what the user has fixed."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from hwemu.design import choices
from hwemu.identify.arithmetic import top
from hwemu.identify.evidence import Evidence
from hwemu.identify.gains import QUANTIZER, gains
from hwemu.identify.minima import CHECK_NODE
from hwemu.identify.scalings import FORMS, factors
from hwemu.identify.search import Cube, Stage
from hwemu.identify.sums import ADDER, VARIABLE_NODE
from hwemu.words import MAX_BITS

STAGES: Mapping[str, Sequence[Stage]] = {"cn": CHECK_NODE, "vn": VARIABLE_NODE, "adder": ADDER, "quantizer": QUANTIZER}

APPLY: Mapping[str, Sequence[str]] = {
    "cn": (
        *("alpha_bits", "beta_bits", "format", "alpha_format", "beta_format", "zeta", "most_negative", "cn"),
        *("second_minimum", "factor", "factor_form", "factor_on", "offset", "offset_at", "clamp", "clamp_at"),
        *("beta_overflow", "negative_zero", "zero_sign"),
    ),
    "vn": (
        *("channel_bits", "beta_bits", "alpha_bits", "posterior_bits", "format", "channel_format", "beta_format"),
        *("alpha_format", "zeta", "limit_at", "sum_overflow", "nesting", "gamma_at", "vn", "subtract_from"),
        *("difference", "negation", "alpha_overflow", "negative_zero", "zero_sum", "self_correct", "zero_sign"),
    ),
    "adder": ("posterior_bits", "format", "zeta", "sum_overflow", "negative_zero", "zero_sum"),
    "quantizer": ("channel_bits", "format", "channel_format", "zeta", "rounding", "channel_overflow"),
}
"""The options that a unit's outputs depend on."""

FEW_VALUES = 32
"""Fewer values than this say little of a bus's width."""


def attempts(rows: Evidence, fixed: Mapping[str, Any]) -> Iterator[Cube]:
    """Cubes to search in turn, until one holds a design that fits. `fixed` has options and the unit's parameters."""
    seen = []
    for widths in _input_widths(rows, fixed):
        cube = _cube(rows, fixed, widths)
        following = {side.format: cube["format"] for side in rows.sides.values() if side.format not in fixed}
        finer = {"factor": factors(256)} if "factor" in cube.keys() - fixed.keys() and max(widths.values()) > 6 else {}
        for attempt in ({**cube, **following}, cube, {**cube, **finer}):
            if attempt not in seen and all(attempt.values()):
                seen.append(attempt)
                yield attempt


def least_width(rows: Evidence, option: str) -> int:
    return max((rows.spans[bus].least for bus, side in rows.sides.items() if side.bits == option), default=2)


def stated_widths(rows: Evidence, fixed: Mapping[str, Any]) -> dict[str, int]:
    """The widths that the user, a port or a literal has stated."""
    stated = {side.bits: width for bus, side in rows.sides.items() if (width := rows.spans[bus].stated)}
    if rows.unit == "adder" and "width" in fixed:
        stated["posterior_bits"] = fixed["width"]
    return stated | {name: value for name, value in fixed.items() if name.endswith("_bits") or name == "width"}


def _input_widths(rows: Evidence, fixed: Mapping[str, Any]) -> Iterator[dict[str, int]]:
    """No output shows an input's width, so it is the user's, or else the least that holds the values."""
    stated = stated_widths(rows, fixed)
    least = {rows.sides[bus].bits: least_width(rows, rows.sides[bus].bits) for bus in rows.words}
    if any(stated.get(name, MAX_BITS) < width for name, width in least.items()):
        return
    few = {rows.sides[bus].bits for bus in rows.words if sum(rows.spans[bus].needs) < FEW_VALUES}
    likely = {name: max(least.values()) if name in few else width for name, width in least.items()}
    options = [likely, least]
    if "bits" in fixed:
        usual = {name: fixed["bits"] + (name == "posterior_bits") if name != "width" else least[name] for name in least}
        options.insert(0, {name: max(usual[name], width) for name, width in least.items()})
    # Patterns may all be positive, and a design without ζ needs a bit more for the most negative value.
    lacks_it = fixed.get("zeta") == "reject" or fixed.get("format", "twos") != "twos"
    if lacks_it or any(rows.spans[bus].patterns for bus in rows.words):
        wider = {name: width + 1 for name, width in least.items() if width != fixed.get("bits")}
        options += [*(least | {name: width} for name, width in wider.items()), least | wider]
    for widths in options:
        if max(widths.values()) <= MAX_BITS:
            yield {name: stated.get(name, width) for name, width in widths.items()}


def _cube(rows: Evidence, fixed: Mapping[str, Any], widths: Mapping[str, int]) -> Cube:
    cube: dict[str, tuple[Any, ...]] = {name: choices(name) for name in APPLY[rows.unit] if choices(name)}
    if rows.unit == "cn":
        widest = {"beta_bits": widths["alpha_bits"] + 1}
        cube |= {"factor": factors(64), "factor_form": FORMS}
    elif rows.unit == "vn":
        peak = top(widths["channel_bits"]) + 1 + (len(rows.inputs["beta"]) + 1) * (top(widths["beta_bits"]) + 1)
        widest = dict.fromkeys(("alpha_bits", "posterior_bits"), peak.bit_length() + 1)
        cube |= _structure(rows)
    elif rows.unit == "quantizer":
        widest = {"channel_bits": least_width(rows, "channel_bits") + 6}
        cube["gain"] = gains(rows, widths["width"], fixed.get("fraction_bits"), fixed.get("scale"))
    else:
        widest = {}
    stated = stated_widths(rows, fixed)
    for name, most in widest.items():
        least = max(least_width(rows, name), *(widths.values() if name == "posterior_bits" else [2]))
        every = range(least, min(max(most, least + 1, fixed.get("bits", 0) + 1), MAX_BITS) + 1)
        cube[name] = tuple(every) if name not in stated else (stated[name],) * (stated[name] >= least)
    given = {name: (fixed[name],) for name in APPLY[rows.unit] if name in fixed and not name.endswith("bits")}
    return cube | given | {name: (width,) for name, width in widths.items()}


def _structure(rows: Evidence) -> Cube:
    """What a variable node's columns settle."""
    cube: dict[str, tuple[Any, ...]] = {"nesting": ("chain", "tree", "queue")}
    cube["self_correct"] = ("last_sign" in rows.inputs,)
    for bus in (bus for bus in rows.inputs if bus.startswith("order")):
        betas = len(rows.inputs["beta"]) - (bus != "order_p")
        cube |= {
            "nesting": ("random",),
            "gamma_at": ("after",) if len(rows.inputs[bus]) == betas else ("first", "last"),
        }
        cube |= {"vn": ("extrinsic",)} if bus != "order_p" else {}
    return cube
