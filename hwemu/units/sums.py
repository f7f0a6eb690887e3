"""A cheaper circuit for a variable node's sums where they have no faults. The tests hold it equal to the adders."""

from collections.abc import Sequence

from hwemu.design import Design
from hwemu.fixed.lowering import computed
from hwemu.fixed.number import Number
from hwemu.fixed.program import Range
from hwemu.units.signals import Signal, widen


def has_exact_sums(design: Design) -> bool:
    """Whether a variable node is plain saturating arithmetic in two's complement."""
    formats = {design.format, design.channel_format, design.beta_format}
    overflows = {design.sum_overflow, design.alpha_overflow}
    plain = not design.pa and design.zeta != "keep" and design.limit_at == "each" and design.negative_zero == "clean"
    # A wide difference is the limited one too, once it is limited to an α that is no wider than the adders.
    narrows = design.alpha_bits <= design.posterior_bits
    return plain and narrows and not design.alpha_table and formats == {"twos"} and overflows == {"saturate"}


class ExactSums:
    """Stands in for `Adders`. Each sum is only as wide as its range, and saturates only if it can overflow."""

    def __init__(self, design: Design) -> None:
        self._design = design
        self._sums: dict[tuple[int, int], tuple[Number, object]] = {}
        """The folds of an extrinsic node begin alike. Each sum is kept with its operands, by their identities."""

    def operands(self, signals: Sequence[Signal]) -> list[Signal]:
        width = max(len(signal.bits) for signal in signals)
        return [widen(signal, width) for signal in signals]

    def add(self, suffix: str, x: Signal | Number, y: Signal | Number) -> Number:
        key = id(x), id(y)
        if key in self._sums:
            return self._sums[key][0]
        total = _saturated(computed("add", _number(x), _number(y)), self._design.encoding("posterior").largest)
        if self._design.vn == "extrinsic":
            self._sums[key] = total, (x, y)
        return total

    def subtract(self, j: int, total: Number, beta: Signal) -> Number:
        return _saturated(computed("subtract", total, _number(beta)), self._design.encoding("posterior").largest)

    def posterior(self, total: Number) -> tuple[Signal, Number]:
        return Signal(total.written(self._design.encoding("posterior")), "twos"), total

    def alpha(self, j: int, x: Signal | Number) -> Signal:
        encoding = self._design.encoding("alpha")
        return Signal(_saturated(_number(x), encoding.largest).written(encoding), encoding.format)


def _number(x: Signal | Number) -> Number:
    if isinstance(x, Number):
        return x
    return Number.of_bits(Range(-x.encoding.largest, x.encoding.largest), x.bits)


def _saturated(x: Number, largest: int) -> Number:
    return x if Range(-largest, largest).holds(x.range) else computed("clip", x, detail=(-largest, largest))
