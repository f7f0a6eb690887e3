"""Which layout some lines of numbers have, and the matrix in them."""

import contextlib
import dataclasses
from typing import TypeVar

from hwemu.codes.code import Code
from hwemu.codes.formats.layouts import alist, dense, dvb, edges, indices, margins, nr_table, quasi_cyclic, wrapping
from hwemu.codes.formats.request import Request
from hwemu.codes.formats.text.lines import Lines
from hwemu.codes.lifting import Base
from hwemu.errors import InputError

Found = TypeVar("Found", bound=Code | Base)


def noted(matrix: Found, notes: tuple[str, ...]) -> Found:
    """The matrix, with these notes before its own."""
    return dataclasses.replace(matrix, notes=notes + matrix.notes) if notes else matrix


def read_table(lines: Lines, request: Request) -> Code | Base:
    """The matrix in the lines, with a note of everything that was skipped or assumed.

    Raises `InputError` if they fit no layout, or fit two that give different matrices.
    """
    if lines.is_flat:
        lines = wrapping.rows_of_flat_list(lines, request)
    if lines.depth > 1:
        return _read_entries(lines, request)
    lines = margins.with_plain_sizes(lines, request)
    if layout := marked_layout(lines, request):
        return noted(_read_marked(lines, layout, request), lines.notes)
    lines, has_sizes = margins.without_margins(lines, request)
    lines = wrapping.folded(lines, request)
    match request.format or _plain_layout(lines, request):
        case "dense":
            return noted(dense.read_dense(lines, request), lines.notes)
        case "qc":
            return noted(quasi_cyclic.read_bare(lines, request), lines.notes)
        case "dvb":
            return noted(dvb.read_dvb(lines, request.length), lines.notes)
        case "padded":
            raise InputError(
                "give --code-format indices if the negative numbers pad lists of indices, "
                "or --lift Z if they are the empty blocks of a base matrix"
            )
    certain = has_sizes or request.format is not None
    return noted(indices.read_indices(lines, request.length, certain=certain), lines.notes)


def _read_marked(lines: Lines, layout: str, request: Request) -> Code | Base:
    if layout == "edges":
        return edges.read_edges(lines, request)
    if layout == "5g":
        return nr_table.read_nr_table(lines, request.lift)
    try:
        return alist.read_alist(lines) if layout == "alist" else quasi_cyclic.read_with_header(lines, request)
    except InputError as error:
        if request.format or "--" in str(error) or alist.has_alist_degrees(lines):
            raise
        kind = "an alist" if layout == "alist" else "a base matrix under its sizes"
        raise InputError(f"{error}. It starts as {kind}; --code-format names another layout") from None


def marked_layout(lines: Lines, request: Request) -> str | None:
    """`alist`, `edges`, `5g`, or `qc` under a header: the layouts that show in how the lines are built.

    A file that starts as an alist or a base matrix is held to it: a damaged one must not pass as indices.
    """
    has_header = request.labels is None and quasi_cyclic.has_header(lines)
    if request.format in ("alist", "edges", "5g") or (request.format == "qc" and has_header):
        return request.format
    if request.format is not None:
        return None
    if request.labels is None and _is_alist(lines):
        return "alist"
    if edges.is_edge_list(lines, request):
        return "edges"
    if request.labels is None and alist.starts_as_alist(lines):
        # Pairs throughout are a damaged alist only if the first two are its sizes and its largest degrees.
        is_pairs = lines.width == 2 and len(lines) > 3
        has_sizes = len(lines) > 1 and lines[0].min() >= lines.after(1).values.max() and lines[1][0] in (1, 2)
        return "edges" if is_pairs and not has_sizes else "alist"
    if has_header and lines.values.max() > 1:
        return "qc"
    if request.labels is None and request.lift is None and alist.has_alist_degrees(lines):
        return "alist"
    return "5g" if nr_table.is_nr_table(lines) else None


def states_size(lines: Lines, request: Request) -> bool:
    """Whether the lines say how many rows there are, or number them, so that no second matrix can hide in them."""
    lines = margins.with_plain_sizes(lines, request)
    return marked_layout(lines, request) is not None or margins.without_margins(lines, request)[1]


def _is_alist(lines: Lines) -> bool:
    """Whether pairs or triples, which might be edges, are a whole alist. Its lists check each other."""
    if lines.lengths.max() <= 3 and (alist.starts_as_alist(lines) or alist.has_alist_degrees(lines)):
        with contextlib.suppress(InputError):
            alist.read_alist(lines)
            return True
    return False


def _plain_layout(lines: Lines, request: Request) -> str:
    if dvb.is_dvb(lines):
        return "dvb"
    if request.lift is None and indices.is_padded(lines):
        with contextlib.suppress(InputError):
            indices.read_indices(lines, request.length, certain=False)
            return "indices" if len(lines) > lines.lengths.max() else "padded"
    if lines.values.min() < 0 or request.empty_block is not None or (request.lift and lines.values.max() > 1):
        return "qc"
    return "dense" if dense.is_dense(lines) else "indices"


def _read_entries(lines: Lines, request: Request) -> Code | Base:
    """A literal with three levels of brackets, whose entries have several numbers."""
    if request.format == "qc":
        return noted(quasi_cyclic.read_bare(lines, request), lines.notes)
    if lines.depth == 9:
        return noted(nr_table.read_nr_table(edges.read_row_entries(lines), request.lift), lines.notes)
    if request.format == "edges":
        return noted(
            edges.read_edges(edges.read_row_entries(lines), dataclasses.replace(request, labels="none")), lines.notes
        )
    raise lines.error(
        0,
        f"each entry has {lines.depth} numbers: give --code-format qc if they are the shifts of one block, "
        "or --code-format edges if they are a column and its shift",
    )
