"""The designs to search: a cube of every option that applies to the unit, within what the user has fixed."""

from collections.abc import Iterator, Mapping
from typing import Any

from hwemu.design import OPTIONS, TABLES, choices
from hwemu.identify.evidence import MAGNITUDES, Evidence
from hwemu.identify.search import Cube
from hwemu.identify.stages.gains import gains
from hwemu.identify.stages.scalings import FORMS, factors
from hwemu.identify.stages.tables import TO_MEASURE
from hwemu.identify.stages.words import top
from hwemu.words import MAX_BITS

_FORMULA = ("factor", "factor_form", "factor_on", "offset", "offset_at", "clamp", "clamp_at")

FEW_VALUES = 32
"""Fewer values than this say little of a bus's width."""


def attempts(rows: Evidence, fixed: Mapping[str, Any]) -> Iterator[Cube]:
    """Cubes to search in turn, until one holds a design that fits. `fixed` has options and the unit's parameters."""
    seen = []
    every_width = list(_input_widths(rows, fixed))
    # In narrow words a very fine factor can imitate almost any table.
    tries_finer = "factor" not in fixed and bool(every_width) and max(every_width[0].values()) > 6
    for widths in every_width:
        cube = _cube(rows, fixed, widths)
        following = {name: cube["format"] for name in cube if name.endswith("_format") and name not in fixed}
        finer = {"factor": factors(256)} if "factor" in cube and tries_finer else {}
        for attempt in ({**cube, **following}, cube, {**cube, **finer}):
            if attempt not in seen and all(attempt.values()):
                seen.append(attempt)
                yield attempt


def measurable_table(rows: Evidence, fixed: Mapping[str, Any]) -> str | None:
    """The table that the rows could show, unless the user has said how those outputs are formed."""
    if "beta_table" in rows.shape.options:
        shown = {"beta", "new_beta", "new_posterior", *MAGNITUDES} & rows.outputs.keys()
        return "beta_table" if shown and not {"beta_table", *_FORMULA} & fixed.keys() else None
    return "alpha_table" if "alpha" in rows.outputs and "alpha_table" not in fixed else None


def with_measured(cube: Cube, table: str) -> Cube:
    """The cube with a table to be measured, in the place of any formula."""
    plain = {name: (OPTIONS[name].default,) for name in _FORMULA if table == "beta_table"}
    return {**cube, **plain, table: (TO_MEASURE,)}


def least_width(rows: Evidence, option: str) -> int:
    return max((rows.spans[bus].least for bus, side in rows.sides.items() if side.bits == option), default=2)


def stated_widths(rows: Evidence, fixed: Mapping[str, Any]) -> dict[str, int]:
    """The widths that the user, a port or a literal has stated."""
    stated = {side.bits: width for bus, side in rows.sides.items() if (width := rows.spans[bus].stated)}
    if "x" in rows.inputs and "width" in fixed:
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
            chosen = {name: stated.get(name, width) for name, width in widths.items()}
            if "posterior_bits" in chosen:  # no message is wider than the adders
                chosen["posterior_bits"] = stated.get("posterior_bits", max(chosen.values()))
            yield chosen


def _cube(rows: Evidence, fixed: Mapping[str, Any], widths: Mapping[str, int]) -> Cube:
    options = rows.shape.options
    cube: dict[str, tuple[Any, ...]] = {name: choices(name) for name in options if choices(name)}
    cube |= {name: (None,) for name in options if name in TABLES}
    if "factor" in options:
        cube |= {"factor": factors(64), "factor_form": FORMS}
    if "self_correct" in options:
        cube |= _structure(rows)
    if "rounding" in options:
        cube["gain"] = gains(rows, widths["width"], fixed.get("fraction_bits"), fixed.get("scale"))
    stated = stated_widths(rows, fixed)
    for name, most in _widest(rows, widths).items():
        least = max(least_width(rows, name), *(widths.values() if name == "posterior_bits" else [2]))
        every = range(least, min(max(most, least + 1, fixed.get("bits", 0) + 1), MAX_BITS) + 1)
        cube[name] = tuple(every) if name not in stated else (stated[name],) * (stated[name] >= least)
    given = {name: (fixed[name],) for name in rows.shape.options if name in fixed and not name.endswith("bits")}
    return cube | given | {name: (width,) for name, width in widths.items()}


def _widest(rows: Evidence, widths: Mapping[str, int]) -> dict[str, int]:
    """For each width that no input has, the most that could matter."""
    if "alpha" in rows.inputs:
        stated = [span.stated or len(span.needs) for bus, span in rows.spans.items() if bus in MAGNITUDES]
        return {"beta_bits": max(widths["alpha_bits"], 0, *stated) + 1}
    if "posterior" in rows.inputs:
        return {"alpha_bits": widths["posterior_bits"] + 1}
    if "beta" in rows.inputs:
        peak = top(widths["channel_bits"]) + 1 + (len(rows.inputs["beta"]) + 1) * (top(widths["beta_bits"]) + 1)
        return dict.fromkeys(("alpha_bits", "posterior_bits"), peak.bit_length() + 1)
    return {"channel_bits": least_width(rows, "channel_bits") + 6} if "gamma" in rows.ports else {}


def _structure(rows: Evidence) -> Cube:
    """What the columns of a variable node, or of a layer, settle."""
    cube: dict[str, tuple[Any, ...]] = {"self_correct": ("last_sign" in rows.inputs,)}
    if "posterior" in rows.inputs:
        return cube | {"zero_sign": ("channel",) if "gamma" in rows.inputs else ("coin", "positive")}
    cube["nesting"] = ("chain", "tree", "queue")
    for bus in (bus for bus in rows.inputs if bus.startswith("order")):
        betas = len(rows.inputs["beta"]) - (bus != "order_p")
        cube |= {
            "nesting": ("random",),
            "gamma_at": ("after",) if len(rows.inputs[bus]) == betas else ("first", "last"),
        }
        cube |= {"vn": ("extrinsic",)} if bus != "order_p" else {}
    return cube
