"""Arithmetic on words that may hold an x, which then makes the whole result x.

Operands and results are exact integers in two's complement, of any width. So a 32-bit `integer` that holds a 5-bit
message costs the gates of 5 bits.
"""

from collections.abc import Callable, Mapping, Sequence

from hwemu.hdl.elaboration.wires import Graph, Wire
from hwemu.logic import arithmetic
from hwemu.logic.bits import ONE, ZERO, Bit, Bus, Constant, all_of, any_of, constant


def resized(bus: Sequence[Bit], width: int, *, signed: bool = True) -> Bus:
    fill = bus[-1] if signed and bus else ZERO
    return [*bus[:width], *[fill] * (width - len(bus))]


def exact(bus: Sequence[Bit], *, signed: bool = True) -> Bus:
    """The word's value in two's complement, without repeated sign bits."""
    bits = list(bus) if signed and bus else [*bus, ZERO]
    while len(bits) > 1 and bits[-1] is bits[-2]:
        bits.pop()
    return bits


def from_integer(value: int) -> Bus:
    return constant(value, max(value, ~value).bit_length() + 1)


def to_integer(bus: Sequence[Bit]) -> int | None:
    """The value of a word in two's complement, if it is a constant."""
    value = 0
    for position, bit in enumerate(bus):
        if not isinstance(bit, Constant):
            return None
        value |= bit.value << position
    return value - (1 << len(bus)) if bus and bus[-1] is ONE else value


def untainted(bit: Bit) -> Bit:
    """What the bit is when no operand is x."""
    return bit.operands[0] if isinstance(bit, Wire) and bit.operation == "taint" else bit


def equal(x: Sequence[Bit], y: Sequence[Bit]) -> Bit:
    """Words of one width. A known difference decides, whatever the other bits are."""
    return all_of(~(a ^ b) for a, b in zip(x, y, strict=True))


def same_value(x: Bus, y: Bus) -> Bit:
    width = max(len(x), len(y))
    return equal(resized(x, width), resized(y, width))


class Words:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph

    def _strict(self, operator: Callable[..., Bus], *operands: Bus) -> Bus:
        """Apply an operator to the operands' known values, and make the result x if any of their bits is."""
        sources = []
        for bit in (bit for operand in operands for bit in operand):
            sources.append(bit if untainted(bit) is bit else bit.operands[1])
        any_x = self._graph.any_x(sources)
        result = operator(*(exact([untainted(bit) for bit in operand]) for operand in operands))
        return [self._graph.taint(bit, any_x) for bit in result]

    def add(self, x: Bus, y: Bus) -> Bus:
        return self._strict(_add, x, y)

    def subtract(self, x: Bus, y: Bus) -> Bus:
        return self._strict(_subtract, x, y)

    def negate(self, x: Bus) -> Bus:
        return self._strict(lambda value: _negate_if(ONE, value), x)

    def absolute(self, x: Bus) -> Bus:
        return self._strict(lambda value: [*_magnitude(value), ZERO], x)

    def multiply(self, x: Bus, y: Bus) -> Bus:
        return self._strict(_multiply, x, y)

    def less(self, x: Bus, y: Bus) -> Bit:
        return self._strict(_less, x, y)[0]

    def equal(self, x: Bus, y: Bus) -> Bit:
        """Unlike the function `equal`, this is x if any bit is."""
        return self._strict(lambda a, b: [same_value(a, b)], x, y)[0]

    def divide(self, x: Bus, y: Bus) -> Bus:
        """Rounds towards zero."""
        return self._by_nonzero(self._strict(lambda a, b: _divide(a, b)[0], x, y), y)

    def remainder(self, x: Bus, y: Bus) -> Bus:
        """Has the sign of x."""
        return self._by_nonzero(self._strict(lambda a, b: _divide(a, b)[1], x, y), y)

    def modulo(self, x: Bus, y: Bus) -> Bus:
        """Has the sign of y."""
        return self._by_nonzero(self._strict(_modulo, x, y), y)

    def _by_nonzero(self, result: Bus, divisor: Bus) -> Bus:
        unknown = self._graph.unknown("divides by zero")
        return self.select(any_of(divisor), result, [unknown] * len(result))

    def select(self, pick: Bit, x: Sequence[Bit], y: Sequence[Bit]) -> Bus:
        return [self._graph.mux(pick, a, b) for a, b in zip(x, y, strict=True)]

    def shift_right(self, x: Bus, amount: Bus, fill: Bit) -> Bus:
        """By an unsigned amount. The word keeps its width, and its bits need not be known."""
        for position, bit in enumerate(amount):
            step = min(1 << position, len(x))
            x = self.select(bit, [*x[step:], *[fill] * step], x)
        return self.unless_x(x, amount)

    def shift_left(self, x: Bus, amount: Bus) -> Bus:
        return self.shift_right(x[::-1], amount, ZERO)[::-1]

    def unless_x(self, word: Bus, condition: Bus) -> Bus:
        """The word, or all x if any bit of the condition is."""
        any_x = self._graph.any_x(condition)
        return [bit ^ any_x for bit in word]

    def choose(self, index: Bus, options: Mapping[int, Bus], outside: Bus) -> Bus:
        """The option with this index, by a tree of multiplexers, or `outside` if there is none."""
        bits = exact([untainted(bit) for bit in index])
        low = min(options, default=1)
        high = max(options, default=0)

        def among(first: int, level: int) -> Bus:
            if first > high or first + (1 << level) <= low:
                return outside
            if level == 0:
                return options.get(first, outside)
            return between(bits[level - 1], first + (1 << level - 1), first, level - 1)

        def between(pick: Bit, upper: int, lower: int, level: int) -> Bus:
            if isinstance(pick, Constant):
                return among(upper if pick.value else lower, level)
            return self.select(pick, among(upper, level), among(lower, level))

        level = len(bits) - 1
        return self.unless_x(between(bits[-1], -(1 << level), 0, level), index)


def _add(x: Bus, y: Bus) -> Bus:
    width = max(len(x), len(y)) + 1
    return arithmetic.add(resized(x, width), resized(y, width), width)


def _subtract(x: Bus, y: Bus) -> Bus:
    width = max(len(x), len(y)) + 1
    return arithmetic.subtract(resized(x, width), resized(y, width), width)


def _negate_if(pick: Bit, x: Bus) -> Bus:
    return arithmetic.negate_if(pick, [*x, x[-1]])


def _magnitude(x: Bus) -> Bus:
    """Unsigned."""
    return arithmetic.negate_if(x[-1], x)


def _multiply(x: Bus, y: Bus) -> Bus:
    if to_integer(x) is not None:
        x, y = y, x
    width = len(x) + len(y)
    total = [ZERO] * width
    for shift, bit in enumerate(y):
        if bit is not ZERO:
            term = resized([*[ZERO] * shift, *(own & bit for own in x)], width)
            is_sign = shift == len(y) - 1
            total = (arithmetic.subtract if is_sign else arithmetic.add)(total, term, width)
    if x[-1] is ZERO and y[-1] is ZERO:
        total[-1] = ZERO
    return total


def _less(x: Bus, y: Bus) -> Bus:
    width = max(len(x), len(y))
    *x_rest, x_sign = resized(x, width)
    *y_rest, y_sign = resized(y, width)
    if x_sign is not y_sign and isinstance(x_sign, Constant) and isinstance(y_sign, Constant):
        return [x_sign]
    if to_integer(y) == 0:
        return [x_sign]
    return [arithmetic.less_than([*x_rest, ~x_sign], [*y_rest, ~y_sign])]


def _divide(x: Bus, y: Bus) -> tuple[Bus, Bus]:
    size = _magnitude(x)
    divisor = abs(to_integer(y) or 0)
    if divisor.bit_count() == 1:
        shift = divisor.bit_length() - 1
        quotient = size[shift:]
        remainder = size[:shift]
    else:
        quotient, remainder = arithmetic.divide(size, _magnitude(y))
    return _negate_if(x[-1] ^ y[-1], [*quotient, ZERO]), _negate_if(x[-1], [*remainder, ZERO])


def _modulo(x: Bus, y: Bus) -> Bus:
    divisor = to_integer(y) or 0
    if divisor > 0 and divisor.bit_count() == 1:
        return [*resized(x, divisor.bit_length() - 1), ZERO]
    remainder = _divide(x, y)[1]
    wraps = (x[-1] ^ y[-1]) & any_of(remainder)
    return exact(_add(remainder, [bit & wraps for bit in y]))
