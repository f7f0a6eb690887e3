"""A design for one decoder: with what overrides its schedule, and with the netlists that a code needs."""

import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

from hwemu.codes import Code
from hwemu.decoders.nodes import Column, own_load
from hwemu.design import DEFAULT_ITERATIONS, MAX_ITERATIONS, OPTIONS, Design, choices
from hwemu.design.nodes import Traced
from hwemu.errors import InputError, check_choice, check_integer
from hwemu.logic.planes import Array
from hwemu.units.check_node import CheckNode
from hwemu.units.layer import Layer
from hwemu.units.node import holding
from hwemu.units.own.function import OwnFunction
from hwemu.units.unit import MAX_DEGREE


def overridden(
    design: Design, *, schedule: str | None = None, iterations: int | None = None, early_stop: bool | None = None
) -> Design:
    """The design, with those of its keys changed that these arguments contradict.

    A key that it leaves out stays out, unless it has nodes, so results made without such keys keep their form.
    """
    given: dict[str, Any] = {"schedule": schedule, "iterations": iterations}
    if early_stop is not None and early_stop == (design.stop == "never"):
        given["stop"] = "after" if early_stop else "never"
    stated = [name for name in given if design.nodes or getattr(design, name) != OPTIONS[name].default]
    changes = {name: given[name] for name in stated if given[name] is not None}
    return design.replace(**changes) if changes else design


def stopping(
    design: Design, iterations: int | None, early_stop: bool | None, default: int = DEFAULT_ITERATIONS
) -> tuple[int, bool]:
    """The most iterations, and whether a frame stops at a codeword: as given, or else as the design says."""
    limit = (design.iterations or default) if iterations is None else iterations
    stops = design.stop != "never" if early_stop is None else bool(early_stop)
    return check_integer("iterations", limit, 1, MAX_ITERATIONS), stops


def edge_lists(code: Code, design: Design) -> tuple[Array, Array]:
    """The edges in the order of their nodes' ports: row by row, and column by column."""
    if design.edge_order == "file" and code.listed_row_edges is not None and code.listed_column_edges is not None:
        return code.listed_row_edges, code.listed_column_edges
    return np.arange(code.edges), code.column_edges


def check_degrees(code: Code, schedule: str) -> None:
    flooding = check_choice("schedule", schedule, choices("schedule")) == "flooding"
    for kind, degrees in (("row", code.row_degrees), ("column", code.column_degrees))[: 1 + flooding]:
        if degrees.max(initial=0) > MAX_DEGREE:
            raise InputError(
                f"{kind} {degrees.argmax()} has degree {degrees.max()}, and a node has at most {MAX_DEGREE} edges"
            )


def for_code(code: Code, design: Design, *, schedule: str | None = None, iterations: int | None = None) -> Design:
    """The design with a netlist of each of the user's nodes at each degree of the code, and known by their hash.

    It can be stored, or sent to a worker. Raises `InputError` for a mistake in the user's functions or modules.
    """
    design = overridden(design, schedule=schedule, iterations=iterations)
    if design.edge_order == "file" and code.listed_row_edges is None:
        warnings.warn(f"{code.name} is no alist, so edge_order = file is ascending order", UserWarning, stacklevel=1)
    if design.nodes is None:
        return design
    check_degrees(code, design.schedule)
    _check_used(design)
    return holding(design, {key: traced for netlists in _netlists(code, design) for key, traced in netlists.items()})


def _check_used(design: Design) -> None:
    """A node that the schedule does not have must not pass for one that ran."""
    nodes = design.nodes
    assert nodes is not None
    layered = design.schedule == "layered"
    idle, instead = ("variable", "layer") if layered else ("layer", "variable")
    if nodes.is_module(idle):
        raise InputError(f"the {design.schedule} schedule has no {idle} node; set schedule, or give a {instead} node")
    if layered and nodes.is_module("check") and design.is_own("layer"):
        raise InputError("a layer holds its own check node, so a module cannot take that node's place too")
    if design.is_own(idle) and not design.is_own(instead) and nodes.file:
        message = f"the {design.schedule} schedule does not call {idle} of {nodes}; it runs the design's own {instead}"
        warnings.warn(message, UserWarning, stacklevel=1)


def _netlists(code: Code, design: Design) -> Iterator[dict[str, Traced]]:
    layered = design.schedule == "layered"
    functions = [own_load(design, sends=not layered)] if design.is_own("load") else []
    functions += [OwnFunction(design, "decide", 0)] if design.is_own("decide") else []
    for degree in filter(None, np.unique(code.row_degrees).tolist()):
        yield (Layer if layered else CheckNode)(design, degree=degree).netlists()
        functions += [OwnFunction(design, "satisfied", degree)] if design.is_own("satisfied") else []
    for degree in [] if layered else np.unique(code.column_degrees).tolist():
        yield Column(design, degree=degree).netlists()
    yield {function.key: function.traced for function in functions}
