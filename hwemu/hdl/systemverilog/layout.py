"""Where the parts of a type lie among its bits. The leftmost element and the first field are the highest."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from pyslang import ast

from hwemu.hdl.pins import span

_VALUES = (ast.ExpressionKind.NamedValue, ast.ExpressionKind.HierarchicalValue)
_SELECTS = (ast.ExpressionKind.ElementSelect, ast.ExpressionKind.RangeSelect, ast.ExpressionKind.MemberAccess)
STEPS = (
    ast.UnaryOperator.Preincrement,
    ast.UnaryOperator.Postincrement,
    ast.UnaryOperator.Predecrement,
    ast.UnaryOperator.Postdecrement,
)


def width(kind: Any) -> int:
    return int(kind.bitstreamWidth)


def is_bits(kind: Any) -> bool:
    """Whether a value of this type is a fixed number of bits."""
    kind = kind.canonicalType
    if kind.isUnpackedArray:
        return bool(kind.hasFixedRange) and is_bits(kind.arrayElementType)
    return all(is_bits(member.type) for member in _members(kind)) if kind.isUnpackedStruct else bool(kind.isIntegral)


def indices(kind: Any) -> range:
    """Of an array or a vector, from left to right."""
    return span(kind.fixedRange.left, kind.fixedRange.right)


def _members(kind: Any) -> list[Any]:
    return [member for member in kind.canonicalType if member.kind == ast.SymbolKind.Field]


def fields(kind: Any) -> Iterator[tuple[str, int, Any]]:
    """The name, lowest bit and type of each field of a struct or a packed union."""
    if kind.isStruct or kind.isPackedUnion:
        low = width(kind)
        for member in _members(kind):
            low = low - width(member.type) if kind.isStruct else 0
            yield member.name, low, member.type


def bit_name(name: str, kind: Any, position: int) -> str:
    """As the source would select that bit: `stored[2][3]`. A struct's bits are numbered."""
    while (kind.isArray or kind.isSimpleBitVector) and not kind.isScalar:
        own = indices(kind)
        size = width(kind) // len(own)
        name = f"{name}[{own[-1 - position // size]}]"
        position %= size
        if size == 1:
            return name
        kind = kind.arrayElementType
    return f"{name}[{position}]" if width(kind) > 1 else name


def behind(symbol: Any) -> Any:
    """The interface's own signal, for a port of a modport."""
    return symbol.internalSymbol or symbol if symbol.kind == ast.SymbolKind.ModportPort else symbol


class Assigned(NamedTuple):
    blocking: list[Any]
    nonblocking: list[Any]


def assigned(code: Any) -> Assigned:
    """The variables and nets that some code assigns, with those that its functions and tasks assign."""
    found: dict[bool, dict[Any, None]] = {False: {}, True: {}}
    called = set()

    def target(expression: Any, nonblocking: bool) -> None:
        while expression.kind in _SELECTS:
            expression = expression.value
        if expression.kind in _VALUES:
            found[nonblocking][behind(expression.symbol)] = None
        for part in (*getattr(expression, "operands", ()), *getattr(expression, "elements", ())):
            target(part, nonblocking)

    def step(expression: Any) -> None:
        if expression.op in STEPS:
            target(expression.operand, False)

    def call(expression: Any) -> None:
        if not expression.isSystemCall and expression.subroutine not in called:
            called.add(expression.subroutine)
            expression.subroutine.body.visit(lookup_table=table)

    table = {
        ast.ExpressionKind.Assignment: lambda expression: target(expression.left, expression.isNonBlocking),
        ast.ExpressionKind.UnaryOp: step,
        ast.ExpressionKind.Call: call,
    }
    code.visit(lookup_table=table)
    return Assigned(list(found[False]), list(found[True]))


def named(code: Any) -> list[Any]:
    """Every value that some code names."""
    symbols: dict[Any, None] = {}
    code.visit(lookup_table=dict.fromkeys(_VALUES, lambda expression: symbols.setdefault(behind(expression.symbol))))
    return list(symbols)
