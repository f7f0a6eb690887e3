"""A DVB address table: a line for each group of 360 message bits, with the checks of the group's first bit."""

import dataclasses

import numpy as np

from hwemu.codes.code import Code
from hwemu.codes.formats.layouts.indices import bare_lists
from hwemu.codes.formats.text.lines import Lines
from hwemu.codes.sparse import as_lists
from hwemu.codes.standards.dvb import GROUP, from_addresses, standard_table
from hwemu.errors import InputError

_MOST_GROUPS = 180
_UNEVEN = 5
"""The checks of the standards' codes differ in degree by less than this."""


def is_dvb(lines: Lines) -> bool:
    """Whether the table starts as one of DVB-S2 does."""
    if not 2 < len(lines) <= _MOST_GROUPS or lines.values.max() < GROUP:
        return False
    try:
        return standard_table(_groups(bare_lists(lines))[0]) is not None
    except InputError:
        return False


def read_dvb(lines: Lines, length: int | None) -> Code:
    """The length may be left out for a table of DVB-S2, which is known by its numbers."""
    lines = bare_lists(lines)
    groups = _groups(lines)
    notes = lines.notes
    if known := standard_table(groups[0]):
        name, standard_length, standard = known
        if len(groups) < len(standard) and groups[:-1] == standard[: len(groups) - 1]:
            raise lines.error(-1, f"the table of {name} is cut short, after {len(groups)} of {len(standard)} lines")
        if groups == standard:
            if length not in (None, standard_length):
                raise InputError(f"this is the table of {name}, whose length is not {length}")
            length = standard_length
        notes += (f"this {'is' if groups == standard else 'starts as, but is not,'} the address table of {name}",)
    if length is None:
        raise InputError("a DVB address table does not hold the code's length: give --length N")
    m = length - GROUP * len(groups)
    if length % GROUP or m < GROUP:
        raise InputError(f"--length must be a multiple of {GROUP}, above {GROUP} for each of the {len(groups)} lines")
    for i, group in enumerate(groups):
        if max(group) >= m or len(set(group)) < len(group):
            raise lines.error(i, f"the addresses must differ, and be below the {m} checks of a length of {length}")
    code = from_addresses(length, groups)
    degrees = code.row_degrees[1:]
    if degrees.min() == 2 or degrees.max() - degrees.min() >= _UNEVEN:
        notes += (f"the checks have {degrees.min()} to {degrees.max()} edges, which is uneven for DVB: check --length",)
    return dataclasses.replace(code, notes=notes)


def _groups(lines: Lines) -> list[list[int]]:
    """Each line's addresses. A table whose lines end in several zeros is padded with them."""
    groups = as_lists(lines.start, lines.values)
    if lines.width and any(group[-2:] == [0, 0] for group in groups):
        return [group[:1] + np.trim_zeros(group[1:], "b") for group in groups]
    return groups
