"""The standards' tables, from the text files beside this one.

A file has tables, each under its `[name]`. A line is a row, and an indented line continues it. Blanks part its entries.
An entry is numbers with commas between them, perhaps after a column and a colon.
"""

import functools
import re
from importlib import resources

import numpy as np

from hwemu.codes.sparse import Array

Row = list[list[int]]
"""The numbers of each entry. A column, where there is one, comes first."""


@functools.cache
def _tables(standard: str) -> dict[str, str]:
    text = resources.files(__package__).joinpath(f"{standard}.txt").read_text(encoding="utf-8")
    parts = re.split(r"(?m)^\[(.*)\]$", text)
    return dict(zip(parts[1::2], parts[2::2]))


def table_names(standard: str) -> list[str]:
    return list(_tables(standard))


@functools.cache
def table(standard: str, name: str) -> list[Row]:
    lines = _tables(standard)[name].strip().replace("\n ", " ").split("\n")
    return [[list(map(int, re.split("[:,]", entry))) for entry in line.split()] for line in lines]


def circulants(standard: str, name: str) -> Array:
    """A row, a column and a shift for each shift of a table whose entries have columns."""
    rows = enumerate(table(standard, name))
    return np.array([(i, column, shift) for i, row in rows for column, *shifts in row for shift in shifts])
