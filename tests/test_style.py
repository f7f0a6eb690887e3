"""Habits of the code that ruff has no rule for."""

import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


def names_in(nodes):
    parts = [part for node in nodes for part in ast.walk(node)]
    return {getattr(part, "id", None) or getattr(part, "attr", None) for part in parts} - {None, "self"}


def packed_lines(source):
    """The lines like `a, b = x, y`. Those are allowed only if a value reads an earlier target, as in a swap."""
    for node in ast.walk(ast.parse(source)):
        match node:
            case ast.Assign([ast.Tuple(targets)], ast.Tuple(values)) if len(targets) == len(values) > 1:
                if not any(names_in(targets[:k]) & names_in(values[k:]) for k in range(1, len(values))):
                    yield node.lineno


def test_a_packed_line_is_found_and_a_swap_is_not():
    assert list(packed_lines("a, b = b, a\nself.a, self.b = x, self.y\na, b = divmod(x, y)")) == [2]


@pytest.mark.parametrize("folder", ["hwemu", "examples"])
def test_unrelated_assignments_have_a_line_each(folder):
    found = [
        f"{path.relative_to(ROOT)}:{line}"
        for path in (ROOT / folder).rglob("*.py")
        for line in packed_lines(path.read_text(encoding="utf-8"))
    ]
    assert not found
