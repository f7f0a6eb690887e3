"""`Request`: what the user says about a file."""

from dataclasses import dataclass

from hwemu.codes.matrix import MAX_NODES
from hwemu.errors import InputError, check_choice, check_integer, shown

FORMATS = ("alist", "qc", "5g", "dense", "indices", "edges", "dvb")
"""The layouts that have no mark of their own, and that a user may have to name."""
LABELS = ("none", "top", "left", "both")
RADICES = ("decimal", "hex", "binary")
ORDERS = ("written", "reversed")


@dataclass(frozen=True)
class Request:
    """The fields are arguments of `load_code`. None means that the file has to speak for itself."""

    lift: int | None = None
    transpose: bool | None = None
    variable: str | None = None
    format: str | None = None
    length: int | None = None
    empty_block: int | str | None = None
    """The number or the word that stands for a block of zeros."""
    shift_offset: int | None = None
    labels: str | None = None
    radix: str | None = None
    order: str | None = None

    def __post_init__(self) -> None:
        for name, choices in (("format", FORMATS), ("labels", LABELS), ("radix", RADICES), ("order", ORDERS)):
            if getattr(self, name) is not None:
                check_choice(name, getattr(self, name), choices)
        if self.length is not None:
            check_integer("length", self.length, 1, MAX_NODES)
        if self.shift_offset is not None:
            check_integer("shift_offset", self.shift_offset, 0, MAX_NODES)
        if self.empty_block is not None and not isinstance(self.empty_block, str):
            check_integer("empty_block", self.empty_block, -(1 << 40), 1 << 40)
        if self.variable is not None and not isinstance(self.variable, str):
            raise InputError(f"variable must be a name, not {shown(self.variable)}")

    @property
    def turned(self) -> bool:
        """Whether the user has settled which way round a matrix with more rows than columns is."""
        return self.transpose is not None

    def row_length(self) -> int | None:
        """How many entries a row of the table has: the code's length, in blocks if it is lifted."""
        if self.length is None:
            return None
        if self.lift and self.length % self.lift:
            raise InputError(f"--length is in bits, so {self.length} must be a multiple of Z = {self.lift}")
        return self.length // (self.lift or 1)
