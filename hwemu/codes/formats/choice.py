"""The choice of one matrix among those that a file holds."""

from collections.abc import Mapping, Sequence

from hwemu.errors import InputError, shown

_MOST_LISTED = 32


def choose_array(shapes: Mapping[str, tuple[int, ...]], variable: str | None) -> tuple[str, tuple[str, ...]]:
    """The array that was asked for, else the one named H, else the only matrix. A field is named `struct.field`.

    Returns its name, and a note if other matrices were passed over unasked.
    """
    matrices = [name for name, shape in shapes.items() if len(shape) == 2 and min(shape) > 1]
    matrices = matrices or [name for name, shape in shapes.items() if len(shape) == 2 and max(shape) > 1]
    listed = listing([shown(name) for name in matrices])
    if variable is not None:
        names = list(shapes)
        found = named(names, variable)
        if len(found) != 1:
            raise InputError(f"it has no single variable {shown(variable)}; its matrices are: {listed}")
        return names[found[0]], ()
    chosen = [name for name in matrices if name.rpartition(".")[2] in ("H", "h")] or matrices
    if len(chosen) != 1:
        raise InputError(f"choose one of its matrices with --variable: {listed}" if chosen else "it holds no matrix")
    note = f"{shown(chosen[0])} was read; --variable chooses among {listed}"
    return chosen[0], (note,) if len(matrices) > 1 else ()


def choose_in_text(names: Sequence[str], lines: Sequence[int], variable: str | None, otherwise: str = "") -> int:
    """Which of a text's matrices was asked for, by its name or by its number from 1. A name may be empty.

    Raises `InputError` with the choices, and then `otherwise`, unless that settles it.
    """
    if variable is None and len(names) == 1:
        return 0
    if variable is not None:
        if len(found := named(names, variable)) == 1:
            return found[0]
        if variable in map(str, range(1, len(names) + 1)):
            return int(variable) - 1
    choices = listing(
        [f"{i + 1}{f' or {shown(name)}' if name else ''} (line {lines[i]})" for i, name in enumerate(names)]
    )
    if variable is None:
        raise InputError(f"it holds more than one matrix; choose with --variable: {choices}{otherwise}")
    raise InputError(f"it has no single variable {shown(variable)}; its matrices are: {choices}")


def named(names: Sequence[str], variable: str) -> list[int]:
    """Those with this name, or else those of which it is the last part. C++'s `::` is taken as a dot."""
    variable = variable.replace("::", ".")
    exact = [i for i, name in enumerate(names) if name == variable]
    return exact or [i for i, name in enumerate(names) if name.endswith(f".{variable}")]


def listing(items: Sequence[str]) -> str:
    more = f" and {len(items) - _MOST_LISTED} more" if len(items) > _MOST_LISTED else ""
    return (", ".join(items[:_MOST_LISTED]) or "none") + more
