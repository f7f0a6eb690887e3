"""Wi-Fi (IEEE 802.11) and WiMAX (IEEE 802.16). Both have 24 base columns, which end in a staircase."""

import numpy as np

from hwemu.codes.code import Code
from hwemu.codes.lifting import Base, Lifting
from hwemu.codes.sparse import Array
from hwemu.codes.standards.tables import circulants

WIMAX_LENGTHS = range(576, 2304 + 1, 96)
WIMAX_VARIANT = "5/6-2012"
"""Rate 5/6 with the other published value of one shift."""

_WIDTH = 24
_WIMAX_LIFT = 96
_DISPUTED = (
    "published copies of this table differ: base row 3, column 0 has the shift 50 here, for Z = 96; "
    f"the rate {WIMAX_VARIANT} gives the table with 68, which is attributed to IEEE 802.16-2012"
)


def wifi_code(length: int, rate: str) -> Code:
    return Lifting().expand(Base(_shifts("wifi", f"{length},{rate}"), length // _WIDTH))


def wimax_code(length: int, rate: str) -> Code:
    """The shifts for Z = 96 are scaled down, but for rate 2/3A they are taken modulo Z."""
    lifting = Lifting(length // _WIDTH, shift_rule="modulo" if rate == "2/3A" else "floor")
    notes = (_DISPUTED,) if rate == "5/6" else ()
    shifts = _shifts("wimax", "5/6" if rate == WIMAX_VARIANT else rate)
    if rate == WIMAX_VARIANT:
        shifts[3, 0] = 68
    return lifting.expand(Base(shifts, _WIMAX_LIFT, notes=notes))


def _shifts(standard: str, name: str) -> Array:
    rows, columns, listed = circulants(standard, name).T
    height = rows.max() + 1
    shifts = np.full((height, _WIDTH), -1)
    shifts[rows, columns] = listed
    for step, column in enumerate(range(_WIDTH - height + 1, _WIDTH)):
        shifts[step : step + 2, column] = 0
    return shifts
