"""Quasi-cyclic codes: a base matrix of shifts, lifted to circulants."""

import dataclasses
from dataclasses import dataclass

import numpy as np

from hwemu.codes.code import Code, from_edges
from hwemu.codes.matrix import MAX_EDGES, MAX_NODES, check_size
from hwemu.codes.sparse import Array
from hwemu.errors import InputError, check_choice, check_integer

_WIMAX_LIFT = 96


@dataclass(frozen=True)
class Base:
    """A base matrix as a file holds it. A negative shift is a block of zeros."""

    shifts: Array
    """By row and column. Where a block is a sum of circulants, a third axis holds its shifts."""
    lift: int | None = None
    sent: Array | None = None
    """For each base column: 1 if it is sent, 0 if it is punctured."""
    notes: tuple[str, ...] = ()


def from_circulants(height: int, width: int, circulants: Array) -> Array:
    """`Base.shifts` from a list with a row, a column and a shift for each circulant."""
    check_size(height, width)
    rows, columns, shifts = circulants[np.lexsort(circulants.T[::-1])].T
    blocks = rows.astype(np.int64) * width + columns
    layers = np.arange(len(blocks)) - np.searchsorted(blocks, blocks)
    depth = int(layers.max(initial=0)) + 1
    if height * width * depth > MAX_EDGES:
        raise InputError(f"a {height} x {width} base matrix is past the limit of {MAX_EDGES} shifts and empty blocks")
    table = np.full((height, width, depth), -1)
    table[rows, columns, layers] = shifts
    return table


@dataclass(frozen=True)
class Lifting:
    """What the user says about a base matrix. The fields are arguments of `load_code`."""

    lift: int | None = None
    base_rows: int | None = None
    base_columns: int | None = None
    shift_rule: str | None = None
    base_lift: int | None = None
    shift_left: bool = False

    def __post_init__(self) -> None:
        for name in ("lift", "base_rows", "base_columns", "base_lift"):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, check_integer(name, getattr(self, name), 1, MAX_NODES))
        if self.shift_rule is not None:
            check_choice("shift_rule", self.shift_rule, ("modulo", "floor"))
        if self.base_lift is not None and self.shift_rule != "floor":
            raise InputError("--base-lift applies only to --shift-rule floor")

    def check_unused(self) -> None:
        for name, value in dataclasses.asdict(self).items():
            if value:
                raise InputError(f"--{name.replace('_', '-')} applies to a base matrix of shifts, and this is H itself")

    def expand(self, base: Base) -> Code:
        """Shift s becomes the identity shifted right: row i of the block has its one in column (i + s) mod Z."""
        height, width = base.shifts.shape[:2]
        z = self.lift or base.lift
        if z is None:
            raise InputError(f"this {height} x {width} base matrix does not hold its lifting size: give --lift Z")
        height = check_integer("base_rows", self.base_rows or height, 1, height)
        width = check_integer("base_columns", self.base_columns or width, 1, width)
        shifts = np.atleast_3d(self._reduced(base, z))[:height, :width]
        rows, columns, layers = np.nonzero(shifts >= 0)
        check_size(height * z, width * z, len(rows) * z)
        within = np.arange(z)
        turned = (within + shifts[rows, columns, layers, None] * (-1 if self.shift_left else 1)) % z
        code = from_edges(
            height * z, width * z, (rows[:, None] * z + within).ravel(), (columns[:, None] * z + turned).ravel()
        )
        notes = base.notes
        if (base.shifts[:height, width:] >= 0).any():
            notes += (f"the rows that are kept have ones beyond the first {width} base columns, which are dropped",)
        if height < len(base.shifts) and (empty := width - len(np.unique(columns))):
            notes += (f"{empty} base columns have no ones in the rows that are kept; --base-columns drops columns",)
        sent = np.ones(width) if base.sent is None else base.sent[:width]
        return dataclasses.replace(code, lift=z, punctured=np.flatnonzero(np.repeat(sent == 0, z)), notes=notes)

    def _reduced(self, base: Base, z: int) -> Array:
        largest = int(base.shifts.max())
        if self.shift_rule == "floor":
            original = self.base_lift or base.lift or _WIMAX_LIFT
            if largest >= original:
                raise InputError(f"shift {largest} does not fit Z0 = {original}: give the right --base-lift")
            return np.where(base.shifts < 0, -1, base.shifts * z // original)
        if self.shift_rule is None and z != base.lift and (base.lift is not None or largest >= z):
            cause = (
                f"the file is for Z = {base.lift}, not {z}" if base.lift else f"shift {largest} is not below Z = {z}"
            )
            raise InputError(
                f"{cause}: give --shift-rule modulo for s mod Z, or --shift-rule floor for floor(s * Z / "
                f"{base.lift or _WIMAX_LIFT}) as in WiMAX"
            )
        return np.where(base.shifts < 0, -1, base.shifts % z)
