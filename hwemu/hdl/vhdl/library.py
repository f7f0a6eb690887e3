"""The predefined operators, and the functions of the IEEE and Synopsys packages."""

import math
import operator
from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any

from hwemu.hdl.elaboration import words
from hwemu.hdl.vhdl.scalars import INTEGER, Scalars
from hwemu.hdl.vhdl.tree import Node
from hwemu.hdl.vhdl.types import base_name
from hwemu.hdl.vhdl.values import Array, Value, as_number, number, vector
from hwemu.logic.bits import ONE, ZERO, Bit, Bus, all_of

_LOGICAL = {"and": operator.and_, "or": operator.or_, "xor": operator.xor}
_INVERTING = {"nand": "and", "nor": "or", "xnor": "xor"}
_COMPARISONS = ("=", "/=", "<", "<=", ">", ">=")
_ARITHMETIC = ("+", "-", "*", "/", "mod", "rem")
_SHIFTS = {
    **dict.fromkeys(("sll", "shift_left", "shl"), "left"),
    **dict.fromkeys(("shift_right", "shr", "sra"), "arithmetic"),
    **dict.fromkeys(("rol", "rotate_left"), "rotate left"),
    **dict.fromkeys(("ror", "rotate_right"), "rotate right"),
    "srl": "right",
}
_UNCHANGED = (
    *("to_01", "to_x01", "to_x01z", "to_ux01", "to_bit", "to_stdulogic", "??"),
    *("to_bitvector", "to_bit_vector", "to_bv", "to_stdlogicvector", "to_std_logic_vector", "to_slv"),
    *("to_stdulogicvector", "to_std_ulogic_vector", "to_sulv"),
)
_RESIZES = ("to_signed", "to_unsigned", "conv_signed", "conv_unsigned", "conv_std_logic_vector", "ext", "sxt", "resize")
_NUMERIC = (
    "numeric_std",
    "numeric_bit",
    "numeric_std_unsigned",
    "std_logic_arith",
    "std_logic_unsigned",
    "std_logic_signed",
)
_REAL: dict[str, Callable[..., Any]] = {
    **{name: getattr(math, name) for name in ("ceil", "floor", "trunc", "sqrt", "exp", "log", "log2", "log10")},
    **{name: getattr(math, name) for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
    "arctanh": math.atanh,
    "round": lambda x: math.copysign(math.floor(abs(x) + 0.5), x),
    "realmax": max,
    "realmin": min,
    "**": pow,
    "mod": operator.mod,
}


def call(scalars: Scalars, function: Node, arguments: Sequence[Value]) -> Value:
    """A function that the user's files do not define."""
    name = function["identifier"]
    package = function.parent["identifier"] if function.in_ieee and function.parent else ""
    result = None
    if package == "math_real" and name in _REAL and all(isinstance(value, int | float) for value in arguments):
        try:
            result = float(_REAL[name](*arguments))
        except (ValueError, OverflowError):
            raise scalars.unreadable(f"{name} of {arguments[0]}") from None
    elif package in _NUMERIC:
        result = _Numeric(scalars, function, package).call(name, arguments)
    if result is None and "fixed" not in package and "float" not in package:
        result = _predefined(scalars, name, arguments)
    if result is None:
        raise scalars.unreadable(f"the function {name} of {package or 'the language'}")
    return result


def _predefined(scalars: Scalars, name: str, arguments: Sequence[Value]) -> Value:
    x = arguments[0] if arguments else None
    y = arguments[-1] if arguments else None
    logical = name.removesuffix("_reduce")
    if logical in _LOGICAL or logical in _INVERTING or name == "not":
        return _logical(scalars, logical, arguments)
    if name.removeprefix("?") in _COMPARISONS and name not in ("?=", "?/="):
        return scalars.compare(name.removeprefix("?"), x, y)
    if name in ("?=", "?/=", "std_match"):
        return matches(scalars, x, y) ^ (ONE if name == "?/=" else ZERO)
    if name in (*_ARITHMETIC, "**"):
        result = scalars.arithmetic(name, x if len(arguments) == 2 else 0, y)
        real = any(isinstance(value, float) for value in arguments)
        return result if real else scalars.converted(result, INTEGER, "an integer")
    if name == "abs":
        return scalars.absolute(x)
    if name in ("minimum", "maximum") and len(arguments) == 2:
        result = scalars.join(scalars.less(x, y), *((x, y) if name == "minimum" else (y, x)))
        return _bounded(result, min if name == "minimum" else max, x, y)
    if name in _SHIFTS and isinstance(x, Array):
        return Array(x.indices, _shifted(scalars, _SHIFTS[name], list(x.items[::-1]), y, signed=True)[::-1])
    if name in _UNCHANGED:
        return vector(x.items[::-1]) if isinstance(x, Array) else x
    return scalars.any_unknown(x) if name == "is_x" else None


def _bounded(result: Value, extreme: Callable[[int, int], int], x: Value, y: Value) -> Value:
    if isinstance(result, int | float | Array) or not hasattr(result, "bits"):
        return result
    a = as_number(x)
    b = as_number(y)
    return number(result.bits, extreme(a.low, b.low), extreme(a.high, b.high))


def matches(scalars: Scalars, x: Value, y: Value) -> Bit:
    """Equality, in which a '-' matches anything."""
    if isinstance(x, Array):
        return (
            all_of(matches(scalars, a, b) for a, b in zip(x.items, y.items)) if len(x.items) == len(y.items) else ZERO
        )
    return ONE if any(getattr(bit, "name", None) == "'-'" for bit in (x, y)) else ~(x ^ y)


def _logical(scalars: Scalars, name: str, arguments: Sequence[Value]) -> Value:
    if name in _INVERTING:
        return _logical(scalars, "not", [_logical(scalars, _INVERTING[name], arguments)])
    arrays = [value for value in arguments if isinstance(value, Array)]
    if name != "not" and len(arguments) == 1:
        return reduce(_LOGICAL[name], arrays[0].items, ONE if name == "and" else ZERO)
    if not arrays:
        return ~arguments[0] if name == "not" else _LOGICAL[name](*arguments)
    count = len(arrays[0].items)
    if len(arrays[-1].items) != count:
        raise scalars.unreadable(f"`{name}` on vectors of different lengths")
    columns = (value.items if isinstance(value, Array) else [value] * count for value in arguments)
    return Array(arrays[0].indices, [_logical(scalars, name, row) for row in zip(*columns)])


def _shifted(scalars: Scalars, how: str, bits: Bus, amount: Value, *, signed: bool) -> Bus:
    """A negative amount shifts the other way."""
    count = as_number(amount)
    size = words.exact(scalars.words.absolute(count.bits) if count.low < 0 else count.bits)
    if how.startswith("rotate"):
        turns = as_number(
            scalars.arithmetic("mod", scalars.arithmetic("*", amount, 1 - 2 * ("left" in how)), len(bits))
        )
        return scalars.words.shift_right(bits + bits, turns.bits, ZERO)[: len(bits)]
    left = scalars.words.shift_left(bits, size)
    right = scalars.words.shift_right(bits, size, bits[-1] if signed and how == "arithmetic" else ZERO)
    return scalars.words.select(count.bits[-1], *((right, left) if how == "left" else (left, right)))


class _Numeric:
    """Arithmetic on vectors. The types of a function's parameters say which of them are signed."""

    def __init__(self, scalars: Scalars, function: Node, package: str) -> None:
        self._scalars = scalars
        self._synopsys = package.startswith("std_logic")
        self._kinds = [base_name(parameter.type) for parameter in function.interface_declaration_chain]
        self._signed = [
            kind.endswith(".signed") or "_signed" in kind or package == "std_logic_signed" for kind in self._kinds
        ]

    def call(self, name: str, arguments: Sequence[Value]) -> Value:
        scalars = self._scalars
        numbers = [self._number(value, signed or name == "sxt") for value, signed in zip(arguments, self._signed)]
        if name in ("to_integer", "conv_integer"):
            return scalars.converted(self._all_or_nothing(numbers[0]), INTEGER, "an integer")
        if name in _RESIZES or (name in ("to_stdlogicvector", "to_stdulogicvector") and len(arguments) == 2):
            size = (
                len(arguments[1].items) if isinstance(arguments[1], Array) else scalars.constant(arguments[1], "a size")
            )
            bits = words.resized(as_number(numbers[0]).bits, size)
            keeps_sign = name == "resize" and self._signed[0] and size and arguments[0].items
            return vector([*bits[:-1], arguments[0].items[0]] if keeps_sign else bits)
        if name in _SHIFTS:
            bits = list(arguments[0].items[::-1])
            return vector(_shifted(scalars, _SHIFTS[name], bits, numbers[1], signed=self._signed[0]))
        if name.removeprefix("?") in _COMPARISONS:
            return scalars.compare(name.removeprefix("?"), *numbers)
        if name not in (*_ARITHMETIC, "abs", "minimum", "maximum"):
            return None
        sizes = self._sizes(arguments)
        if name == "abs":
            result = scalars.absolute(numbers[0])
        elif name in ("minimum", "maximum"):
            x, y = (self._fitted(value, max(sizes)) for value in numbers)
            result = scalars.join(scalars.less(x, y), *((x, y) if name == "minimum" else (y, x)))
        else:
            if name == "*":
                numbers = [self._fitted(value, max(sizes)) for value in numbers]
            result = scalars.arithmetic(name, numbers[0] if len(numbers) == 2 else 0, numbers[-1])
        size = {"*": sum(sizes), "/": sizes[0], "mod": sizes[-1], "rem": sizes[-1]}.get(name, max(sizes))
        bits = as_number(result).bits
        if name == "/" and any(self._signed) and not all(isinstance(value, Array) for value in arguments):
            return vector(self._signed_quotient(bits, size, *arguments))
        if name in ("mod", "rem") and any(self._signed) and not all(isinstance(value, Array) for value in arguments):
            return vector([*words.resized(bits, size - 1), bits[-1]])
        return vector(words.resized(bits, size))

    def _signed_quotient(self, exact: Bus, size: int, dividend: Value, divisor: Value) -> Bus:
        """Of a vector and an integer, as numeric_std has it."""
        if isinstance(dividend, Array):
            # A divisor that does not fit the vector gives 0, though -8 / 8 is -1.
            too_wide = self._scalars.equal(divisor, 1 << size - 1)
            return [bit & ~too_wide for bit in words.resized(exact, size)]
        value = self._scalars.constant(dividend, "a dividend")
        width = max(max(value, ~value).bit_length() + 1, size)
        return [*words.resized(exact, size - 1), words.resized(exact, width)[-1]]

    def _number(self, value: Value, signed: bool) -> Value:
        if isinstance(value, Array):
            return number(words.exact(value.items[::-1], signed=signed))
        return value if isinstance(value, int) else as_number(value)

    def _all_or_nothing(self, value: Value) -> Value:
        """An integer has no unknown bits of its own, so one of them spoils it all."""
        if isinstance(value, int):
            return value
        *rest, sign = value.bits
        spoiled = self._scalars.words.unless_x(rest if sign is ZERO else value.bits, value.bits)
        return number([*spoiled, ZERO] if sign is ZERO else spoiled)

    def _fitted(self, value: Value, size: int) -> Value:
        """An integer operand is first cut to the size of the vector beside it."""
        return number(words.exact(words.resized(as_number(value).bits, size), signed=any(self._signed)))

    def _sizes(self, arguments: Sequence[Value]) -> list[int]:
        """An integer or a bit has the size of the other operand. Beside a signed one, an unsigned gains a bit."""
        own = [
            len(value.items) + (self._synopsys and any(self._signed) and not signed) if isinstance(value, Array) else 0
            for value, signed in zip(arguments, self._signed)
        ]
        return [size or max(own) for size in own]
