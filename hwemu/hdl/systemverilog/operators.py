"""Verilog's operators. slang has already given every operand its width and its sign."""

import operator
from functools import reduce
from typing import Any

from pyslang import ast

from hwemu.hdl.elaboration import words
from hwemu.hdl.systemverilog.context import Context
from hwemu.logic.bits import ONE, ZERO, Bit, Bus, all_of, any_of

_Unary = ast.UnaryOperator
_Binary = ast.BinaryOperator
_INVERSES = {
    _Unary.BitwiseNand: _Unary.BitwiseAnd,
    _Unary.BitwiseNor: _Unary.BitwiseOr,
    _Unary.LogicalNot: _Unary.BitwiseOr,
    _Unary.BitwiseXnor: _Unary.BitwiseXor,
    _Unary.BitwiseNot: _Unary.Plus,
    _Binary.BinaryXnor: _Binary.BinaryXor,
    _Binary.Inequality: _Binary.Equality,
    _Binary.CaseInequality: _Binary.CaseEquality,
    _Binary.GreaterThanEqual: _Binary.LessThan,
    _Binary.LessThanEqual: _Binary.GreaterThan,
}
_BITWISE = {_Binary.BinaryAnd: operator.and_, _Binary.BinaryOr: operator.or_, _Binary.BinaryXor: operator.xor}


def unary(context: Context, op: Any, x: Bus) -> Bus:
    if op in _INVERSES:
        return [~bit for bit in unary(context, _INVERSES[op], x)]
    match op:
        case _Unary.Minus:
            return words.resized(context.words.negate(words.exact(x)), len(x))
        case _Unary.BitwiseAnd:
            return [all_of(x)]
        case _Unary.BitwiseOr:
            return [any_of(x)]
        case _Unary.BitwiseXor:
            return [reduce(operator.xor, x)]
    return x


def binary(context: Context, op: Any, x: Bus, y: Bus, x_signed: bool, y_signed: bool) -> Bus:
    if op in _INVERSES:
        return [~bit for bit in binary(context, _INVERSES[op], x, y, x_signed, y_signed)]
    if op in _BITWISE:
        return list(map(_BITWISE[op], x, y))
    arithmetic = context.words
    # Modulo the width, a sum or a product is the same whether or not its operands are signed.
    wrapping = {
        _Binary.Add: arithmetic.add,
        _Binary.Subtract: arithmetic.subtract,
        _Binary.Multiply: arithmetic.multiply,
    }
    if op in wrapping:
        return words.resized(wrapping[op](words.exact(x), words.exact(y)), len(x))
    left = words.exact(x, signed=x_signed)
    right = words.exact(y, signed=y_signed)
    match op:
        case _Binary.Divide:
            return words.resized(arithmetic.divide(left, right), len(x))
        case _Binary.Mod:
            return words.resized(arithmetic.remainder(left, right), len(x))
        case _Binary.Power:
            return _power(context, left, right, len(x))
        case _Binary.LessThan:
            return [arithmetic.less(left, right)]
        case _Binary.GreaterThan:
            return [arithmetic.less(right, left)]
        case _Binary.Equality:
            return [words.same_value(words.exact(x), words.exact(y))]
        case _Binary.CaseEquality:
            return [all_of(_identical(context, a, b) for a, b in zip(x, y, strict=True))]
        case _Binary.LogicalShiftLeft | _Binary.ArithmeticShiftLeft:
            return arithmetic.shift_left(x, words.exact(y, signed=False))
        case _Binary.LogicalShiftRight | _Binary.ArithmeticShiftRight:
            fill = x[-1] if x_signed and op == _Binary.ArithmeticShiftRight else ZERO
            return arithmetic.shift_right(x, words.exact(y, signed=False), fill)
        case _Binary.LogicalImplication:
            return [~any_of(x) | any_of(y)]
        case _Binary.LogicalEquivalence:
            return [~(any_of(x) ^ any_of(y))]
    raise context.unreadable(f"the operator {op.name}")


def _identical(context: Context, a: Bit, b: Bit) -> Bit:
    """`===`. Against a literal x it asks whether the bit is unknown.

    Otherwise it is `==`, as in hardware: `a === 1` on an unknown a would make a defined value of an undefined one.
    """
    for literal, other in ((a, b), (b, a)):
        if context.graph.is_unknown(literal) is ONE:
            return context.graph.is_unknown(other)
    return ~(a ^ b)


def _power(context: Context, base: Bus, exponent: Bus, width: int) -> Bus:
    power = words.to_integer(exponent)
    if words.to_integer(base) == 2:
        shifted = context.words.shift_left(words.resized([ONE, ZERO], width), exponent)
        return [bit & ~exponent[-1] for bit in shifted]
    if power is None or not 0 <= power <= 1024:
        raise context.unreadable("a power whose exponent is not a small constant")
    result = words.from_integer(1)
    for _ in range(power):
        result = words.exact(context.words.multiply(result, base)[:width])
    return words.resized(result, width)
