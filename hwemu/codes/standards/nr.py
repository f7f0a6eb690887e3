"""5G NR: 3GPP TS 38.212, section 5.3.2."""

import numpy as np

from hwemu.codes.code import Code
from hwemu.codes.lifting import Base, Lifting
from hwemu.codes.sparse import Array
from hwemu.codes.standards.tables import table
from hwemu.errors import InputError, check_integer

MESSAGE_COLUMNS = {1: 22, 2: 10}
"""By base graph."""
ROWS = {1: 46, 2: 42}
CORE_ROWS = 4
"""These rows are always there. Each later row adds a parity column of degree 1."""

# Table 5.3.2-1: the lifting sizes of set i are its number here times a power of two.
_SET_OF = {a << j: i for i, a in enumerate((2, 3, 5, 7, 9, 11, 13, 15)) for j in range(8) if a << j <= 384}
LIFTS = tuple(sorted(_SET_OF))


def lifting_set(lift: int) -> int:
    """Which of the eight sets of shifts a lifting size uses. Raises `InputError` if it is not one of the 51."""
    if lift not in _SET_OF:
        near = sorted(sorted(LIFTS, key=lambda z: abs(z - lift))[:2])
        raise InputError(f"{lift} is not a lifting size of 5G NR; the nearest are {near[0]} and {near[1]}")
    return _SET_OF[lift]


def nr_code(graph: int, lift: int, rows: int | None = None) -> Code:
    """A base graph's first `rows` rows, with the columns that they need. The first 2Z bits are punctured."""
    if graph not in ROWS:
        raise InputError(f"the base graph must be 1 or 2, not {graph}")
    rows = ROWS[graph] if rows is None else check_integer("the number of base rows", rows, CORE_ROWS, ROWS[graph])
    shifts = _shifts(graph, lift, rows)
    return Lifting().expand(Base(shifts, lift, sent=np.arange(shifts.shape[1]) >= 2))


def base_graph(code: Code) -> int | None:
    """1 or 2 if the matrix is that base graph or its first rows, whether from a name or from a file. Else None."""
    graph, differing = _compared(code) or (None, 0)
    return None if differing else graph


def remarks(code: Code) -> tuple[str, ...]:
    """What to tell a user whose file has the blocks of a base graph: other shifts, or no puncturing."""
    if (compared := _compared(code)) is None:
        return ()
    graph, differing = compared
    if differing:
        return (
            f"it has the blocks of 5G base graph {graph}, but {differing} shifts are not those for Z = {code.lift}",
        )
    if len(code.punctured):
        return ()
    return (f"this is 5G base graph {graph}, without its puncturing: --puncture 0:2Z adds that",)


def _compared(code: Code) -> tuple[int, int] | None:
    """The base graph whose blocks the code has, and how many of the shifts differ."""
    if code.lift is None or code.lift not in LIFTS or code.circulants is None:
        return None
    rows = code.m // code.lift
    for graph, message_columns in MESSAGE_COLUMNS.items():
        if code.n - code.m == message_columns * code.lift and CORE_ROWS <= rows <= ROWS[graph]:
            shifts = _shifts(graph, code.lift, rows)
            if np.array_equal(code.circulants[:, :2], np.argwhere(shifts >= 0)):
                return graph, int(np.count_nonzero(code.circulants[:, 2] != shifts[shifts >= 0]))
    return None


def _shifts(graph: int, lift: int, rows: int) -> Array:
    chosen = lifting_set(lift)
    shifts = np.full((rows, MESSAGE_COLUMNS[graph] + rows), -1)
    for i, row in enumerate(table("nr", str(graph))[:rows]):
        for column, *sets in row:
            shifts[i, column] = sets[chosen] % lift
        if i >= CORE_ROWS:
            shifts[i, MESSAGE_COLUMNS[graph] + i] = 0
    return shifts
