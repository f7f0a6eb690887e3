"""The subtractor that takes a β out of a total, as a unit of its own."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from hwemu.logic.bits import Bus
from hwemu.units.adder import Adder, cleans_kept_zeros
from hwemu.units.circuit import Circuit
from hwemu.units.ports import Port, word_port
from hwemu.units.signals import clean_zero
from hwemu.units.unit import Corner
from hwemu.units.variable_gates import difference


@dataclass(frozen=True)
class Subtractor(Adder):
    """A saturating subtractor. It has the adder's inputs and `width`, and gives the `difference` `x` − `y`.

    The design's `negation` says what becomes of the most negative `y`, which has no opposite.

    >>> Subtractor()(x=-9, y=[-3, 9]).difference
    array([ -6, -15])
    """

    name = "subtractor"

    def declare_outputs(self) -> Iterable[Port]:
        return [word_port("difference", self.design.encoding("posterior"))]

    def gates(self, circuit: Circuit) -> dict[str, Bus]:
        design = self.design
        x, y = (circuit.word(name, design.encoding("posterior")) for name in "xy")
        may_overflow = design.zeta == "keep" and design.format == "twos"
        result = difference(circuit, "", x, y, design.sum_overflow, may_overflow=may_overflow)
        return {"difference": (clean_zero(result) if cleans_kept_zeros(design) else result).bits}

    def corners(self) -> Mapping[str, Iterable[Corner]]:
        """The adder's, with y negated so that they saturate, cancel and carry here too."""
        added = super().corners()
        same = ("special values", "zeta")
        return {kind: rows if kind in same else map(_with_y_negated, rows) for kind, rows in added.items()}


def _with_y_negated(row: Corner) -> Corner:
    return {**row, "y": -row.get("y", 0)}
