"""A program as gates, on any kind of bit."""

import functools
import operator
from collections.abc import Callable, Iterable, Mapping, Sequence

from hwemu.fixed.number import Number, Signed
from hwemu.fixed.program import Operation, Program, Range, result_range
from hwemu.logic import arithmetic
from hwemu.logic.bits import ONE, ZERO, Bit, Bus, any_of, constant, padded, select
from hwemu.logic.routing import Lookup, pick

Outside = Callable[[Operation, Sequence[Number]], Number]
"""Gives the result of an `input` or an `inject`, which a program cannot make by itself."""

_BITWISE = {"and": operator.and_, "or": operator.or_, "xor": operator.xor}
_SMALL_TABLE = 12
"""Bits. A quotient by a constant is a table of a dividend up to this wide, and long division beyond."""


class Gates:
    """Builds each operation's gates once, when it is first asked for."""

    def __init__(self, program: Program, outside: Outside) -> None:
        self._operations = program.operations
        self._outputs = set(program.outputs.values())
        self._outside = outside
        self.built: dict[int, Number] = {}

    def __getitem__(self, place: int) -> Number:
        waiting = [place]
        while waiting:
            own = waiting[-1]
            operation = self._operations[own]
            if needed := [i for i in operation.operands if i not in self.built]:
                waiting += reversed(needed)
            elif waiting.pop() not in self.built:
                self.built[own] = self._build(operation, [self.built[i] for i in operation.operands])
        return self.built[place]

    def events(self, places: Iterable[int]) -> dict[str, Bit]:
        """Whether any of these operations saturated or wrapped, other than in an arm of `where` that is not chosen."""
        events: dict[str, Bit] = {}
        for place in places:
            kind, operands, _, limits = self._operations[place]
            if kind in ("clip", "wrap"):
                x = self[operands[0]]
                verb = "saturated" if kind == "clip" else "wrapped"
                beyond = {"high": _less(_constant(limits.high), x), "low": _less(x, _constant(limits.low))}
                for side, bit in beyond.items():
                    events[f"{verb} {side}"] = events.get(f"{verb} {side}", ZERO) | (bit & self._chosen[place])
        return events

    @functools.cached_property
    def _chosen(self) -> list[Bit]:
        """For each operation, whether some path leads from it to an output through chosen arms alone."""
        chosen = [ONE if place in self._outputs else ZERO for place in range(len(self._operations))]
        for place in reversed(range(len(chosen))):
            kind, operands, *_ = self._operations[place]
            taken = [ONE] * len(operands)
            if kind == "select" and chosen[place] is not ZERO:
                condition = self[operands[0]].twos[0]
                taken = [ONE, condition, ~condition]
            for operand, bit in zip(operands, taken):
                chosen[operand] = chosen[operand] | (chosen[place] & bit)
        return chosen

    def _build(self, operation: Operation, operands: Sequence[Number]) -> Number:
        if operation.kind in ("input", "inject"):
            return self._outside(operation, operands)
        return computed(operation.kind, *operands, detail=operation.detail)


def computed(kind: str, *operands: Number, detail: Sequence[int] = ()) -> Number:
    """The gates of one operation."""
    limits = result_range(kind, [operand.range for operand in operands], detail)
    if limits.low == limits.high:
        return _constant(limits.low)
    if kind in _BITWISE:
        x, y = (operand.bits(limits.width) for operand in operands)
        return Number.of_bits(limits, list(map(_BITWISE[kind], x, y)))
    result = _BUILDERS[kind](limits, *operands, *detail)
    return result if isinstance(result, Number) else Number.of_bits(limits, result)


def _constant(value: int) -> Number:
    return Number(Range(value, value), list)


def _ordered(x: Number, y: Number) -> tuple[Bus, Bus, bool]:
    """Both at one width, and so that they compare as unsigned numbers; and whether that inverted their top bits."""
    both = Range(min(x.range.low, y.range.low), max(x.range.high, y.range.high))
    a, b = (_top_inverted(own.bits(both.width), both.signed) for own in (x, y))
    return a, b, both.signed


def _top_inverted(bits: Bus, inverted: bool) -> Bus:
    return [*bits[:-1], ~bits[-1]] if inverted else bits


def _less(x: Number, y: Number) -> Bit:
    if x.range.low >= y.range.high or x.range.high < y.range.low:
        return ONE if x.range.high < y.range.low else ZERO
    if x.range.low == x.range.high:  # a comparator is cheaper with its constant on the right
        return ~_less(y, _constant(x.range.low + 1))
    if y.range == (0, 0):
        return x.negative
    return arithmetic.less_than(*_ordered(x, y)[:2])


def least(x: Bus, y: Bus) -> Bus:
    """The smaller of two unsigned numbers, from the top bit down. One that is known to be larger reads as all ones."""
    result = []
    x_lost = y_lost = ZERO
    for k in reversed(range(len(x))):
        result.append((x[k] | x_lost) & (y[k] | y_lost))
        if k:
            behind = ~result[-1]
            x_lost = x_lost | (x[k] & behind)
            y_lost = y_lost | (y[k] & behind)
    return result[::-1]


def _extreme(limits: Range, x: Number, y: Number, *, greatest: bool) -> Number | Bus:
    for bound, other in ((x, y), (y, x)):
        if bound.range.low == bound.range.high:
            return _clip(limits, other)
    a, b, signed = _ordered(x, y)
    if greatest:
        return _top_inverted([~bit for bit in least([~bit for bit in a], [~bit for bit in b])], signed)
    return _top_inverted(least(a, b), signed)


def _clip(limits: Range, x: Number, *_: int) -> Number:
    """The result's own range has the limits that matter. Of two clips in a row, only the second is built."""
    x = x.unclipped or x
    bits = x.bits(limits.width)
    sign = x.negative

    @functools.cache
    def beyond() -> tuple[Bit, Bit]:
        return _less(_constant(limits.high), x), _less(x, _constant(limits.low))

    def twos() -> Bus:
        above, below = beyond()
        result = select(above, constant(limits.high, len(bits)), bits)
        result = select(below, constant(limits.low, len(bits)), result)
        return [*result[:-1], sign] if limits.low < 0 <= limits.high else result

    def signed() -> Signed:
        size = arithmetic.negate_if(sign, bits[:-1])
        return sign, select(any_of(beyond()), constant(limits.high, len(size)), size)

    result = Number(limits, twos, signed if limits.low == -limits.high else None)
    result.unclipped = x
    return result


def _negate_if(limits: Range, condition: Number, x: Number) -> Number | Bus:
    if x.range.signed:
        return arithmetic.negate_if(condition.twos[0], x.bits(limits.width))
    return Number.of_sign(limits, condition.twos[0], x.twos)


def _multiply(limits: Range, x: Number, y: Number) -> Bus:
    """A shift and an add for each bit of the narrower operand, or of the constant. A sign bit subtracts."""
    y, x = sorted((x, y), key=lambda own: (own.range.low != own.range.high, own.range.width))
    width = limits.width
    total = padded([], width)
    for shift, bit in enumerate(y.twos[:width]):
        if bit is not ZERO:
            term = [*[ZERO] * shift, *(own & bit for own in x.bits(width - shift))]
            is_sign = y.range.signed and shift == len(y.twos) - 1
            total = (arithmetic.subtract if is_sign else arithmetic.add)(total, term, width)
    return total


def _divide(limits: Range, x: Number, y: Number) -> Bus:
    if y.range.low == y.range.high and x.range.width <= _SMALL_TABLE:
        return _lookup(limits, x, *(value // y.range.low for value in range(x.range.high + 1)))
    return arithmetic.divide(x.twos, y.twos)[0]


def _shift_left(limits: Range, x: Number, count: Number) -> Bus:
    bits = x.bits(limits.width)
    for k, bit in enumerate(count.twos):
        bits = select(bit, padded([*[ZERO] * (1 << k), *bits], len(bits)), bits)
    return bits


def _shift_right(limits: Range, x: Number, count: Number) -> Bus:
    bits = x.bits(max(x.range.width, limits.width))
    fill = bits[-1] if x.range.signed else ZERO
    for k, bit in enumerate(count.twos):
        places = min(1 << k, len(bits))
        bits = select(bit, [*bits[places:], *[fill] * places], bits)
    return bits


def _lookup(limits: Range, index: Number, *table: int) -> Bus:
    return _rom(table[: index.range.high + 1], index.range.width, limits.width)(index.twos)


@functools.lru_cache(maxsize=256)
def _rom(table: tuple[int, ...], address_bits: int, width: int) -> Lookup:
    return Lookup.of([*table, *[table[-1]] * ((1 << address_bits) - len(table))], width)


def _same(limits: Range, x: Number, *_: int) -> Number | Bus:
    return x if x.range == limits else x.bits(limits.width)


_BUILDERS: Mapping[str, Callable[..., Number | Bus]] = {
    "add": lambda to, x, y: arithmetic.add(x.bits(to.width), y.bits(to.width), to.width),
    "subtract": lambda to, x, y: arithmetic.subtract(x.bits(to.width), y.bits(to.width), to.width),
    "multiply": _multiply,
    "divide": _divide,
    "shift_left": _shift_left,
    "shift_right": _shift_right,
    "minimum": functools.partial(_extreme, greatest=False),
    "maximum": functools.partial(_extreme, greatest=True),
    "negate": lambda to, x: _negate_if(to, _constant(1), x),
    "negate_if": _negate_if,
    "absolute": lambda to, x: padded(x.signed[1], to.width),
    "invert": lambda to, x: [~bit for bit in x.bits(to.width)],
    "less": lambda to, x, y: [_less(x, y)],
    "equal": lambda to, x, y: [~any_of(map(operator.xor, *_ordered(x, y)[:2]))],
    "select": lambda to, condition, x, y: select(condition.twos[0], x.bits(to.width), y.bits(to.width)),
    "pick": lambda to, index, *options: pick(index.twos, [x.bits(to.width) for x in options[: index.range.high + 1]]),
    "lookup": _lookup,
    "clip": _clip,
    "wrap": _same,
    "within": _same,
}
"""For each kind of operation, its gates from its range, its operands and its detail."""


def outside_of(limits: Range, x: Number) -> Bit:
    """Whether a number lies outside the limits."""
    return _less(x, _constant(limits.low)) | _less(_constant(limits.high), x)
