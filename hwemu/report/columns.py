"""A table as lines of text."""

from collections.abc import Sequence


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """Each column is indented by two spaces, and is as wide as its widest cell."""
    widths = [max(map(len, column)) for column in zip(*rows)]
    return ["".join(f"  {cell:<{width}}" for cell, width in zip(row, widths)).rstrip() for row in rows]
