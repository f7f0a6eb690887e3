"""Parts of a value: elements, slices and fields, to read or to assign."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from pyslang import ast

from hwemu.hdl.elaboration import words
from hwemu.hdl.systemverilog import layout
from hwemu.hdl.systemverilog.context import Context
from hwemu.logic.bits import ONE, Bit, Bus

_Kind = ast.ExpressionKind
SELECTS = (_Kind.ElementSelect, _Kind.RangeSelect, _Kind.MemberAccess)
NAMES = (_Kind.NamedValue, _Kind.HierarchicalValue)

Integer = Callable[[Any], Bus]
"""Evaluates an expression as an exact integer."""


class Target(NamedTuple):
    """Where an assignment goes, if a condition on its indices holds."""

    condition: Bit
    symbol: Any
    low: int
    """The place in the symbol of the value's lowest bit."""
    within: range
    """Bits that fall outside this are not assigned."""


def _offsets(expression: Any, integer: Integer) -> tuple[Bus, dict[int, int]]:
    """A select's index, and for each of its values that touches the operand, where the result's lowest bit lies."""
    kind = expression.value.type
    if expression.kind == _Kind.MemberAccess:
        (low,) = (low for name, low, _ in layout.fields(kind) if name == expression.member.name)
        return words.from_integer(0), {0: low}
    own = layout.indices(kind)
    size = layout.width(kind) // len(own)
    count = layout.width(expression.type) // size
    to_rightmost = 0
    if expression.kind == _Kind.ElementSelect:
        index = integer(expression.selector)
    elif expression.selectionKind == ast.RangeSelectionKind.Simple:
        index = integer(expression.right)
    else:
        index = integer(expression.left)
        upwards = expression.selectionKind == ast.RangeSelectionKind.IndexedUp
        if upwards == (own.step > 0 and len(own) > 1):
            to_rightmost = (count - 1) * (1 if upwards else -1)
    step = own.step if len(own) > 1 else -1
    fixed = words.to_integer(index)
    values = range(min(own) - count + 1, max(own) + count) if fixed is None else [fixed]
    positions = {value: (own[-1] - value - to_rightmost) * step for value in values}
    return index, {value: position * size for value, position in positions.items() if -count < position < len(own)}


def read(context: Context, expression: Any, whole: Bus, integer: Integer) -> Bus:
    """What a select takes of its operand. Bits outside the operand are x."""
    width = layout.width(expression.type)
    index, offsets = _offsets(expression, integer)
    if len(offsets) == 1 and words.to_integer(index) is not None:
        (low,) = offsets.values()
        if 0 <= low <= len(whole) - width:
            return whole[low : low + width]
    symbol = expression.getSymbolReference()
    outside = context.unknown(f"reads {symbol.name if symbol else 'a value'} outside its range", width)
    padded = [*outside, *whole, *outside]
    options = {value: padded[low + width : low + 2 * width] for value, low in offsets.items()}
    return context.words.choose(index, options, outside)


def targets(context: Context, expression: Any, integer: Integer) -> Iterator[Target]:
    if expression.kind in NAMES:
        yield Target(ONE, layout.behind(expression.symbol), 0, range(layout.width(expression.type)))
        return
    if expression.kind not in SELECTS:
        raise context.unreadable(f"an assignment to a {expression.kind.name}")
    index, offsets = _offsets(expression, integer)
    width = layout.width(expression.type)
    for outer in targets(context, expression.value, integer):
        for value, offset in offsets.items():
            low = outer.low + offset
            within = range(max(low, outer.within.start), min(low + width, outer.within.stop))
            hit = context.words.equal(index, words.from_integer(value))
            yield Target(outer.condition & hit, outer.symbol, low, within)
