"""Expressions as gates."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import pyslang
from pyslang import ast

from hwemu.hdl.elaboration import words
from hwemu.hdl.elaboration.wires import Unreadable
from hwemu.hdl.systemverilog import layout, operators, selects
from hwemu.hdl.systemverilog.context import Context, digits
from hwemu.logic.bits import ONE, Bit, Bus, all_of, any_of

_Kind = ast.ExpressionKind
_Binary = ast.BinaryOperator
_Unary = ast.UnaryOperator
_PATTERNS = (_Kind.SimpleAssignmentPattern, _Kind.StructuredAssignmentPattern, _Kind.ReplicatedAssignmentPattern)


class Expressions:
    def __init__(self, context: Context, call: Callable[[Any], Bus]) -> None:
        self.context = context
        self._call = call
        self._left_sides: list[Any] = []
        """Of the assignments that are being evaluated, for `+=` and its kin."""
        self._argument: Bus = []
        """What an output port or argument hands back."""

    def value(self, expression: Any) -> Bus:
        """Whatever has no gates, such as a real number, is left to slang, which can evaluate it if it is constant."""
        try:
            return self._value(expression)
        except Unreadable:
            if (constant := self.constant(expression)).value is None:
                raise
            return self.context.constant(constant, expression.type)

    def integer(self, expression: Any) -> Bus:
        return words.exact(self.value(expression), signed=expression.type.isSigned)

    def truth(self, expression: Any) -> Bit:
        return any_of(self.value(expression))

    def constant(self, expression: Any) -> Any:
        """slang's own value for an expression of constants and loop variables. Its `value` is None for any other."""
        evaluation = ast.EvalContext(self.context.owner)
        evaluation.pushEmptyFrame()
        for symbol in layout.named(expression):
            variable = self.context.locals.get(symbol) or self.context.assigned.get(symbol)
            if variable and symbol.type.isIntegral:
                number = words.to_integer(bits := self.context.paths.read(variable))
                if number is not None and len(bits) <= 64:
                    value = pyslang.SVInt(len(bits), number % (1 << len(bits)), symbol.type.isSigned)
                    evaluation.createLocal(symbol, pyslang.ConstantValue(value))
        return expression.eval(evaluation)

    def _value(self, expression: Any) -> Bus:
        context = self.context
        kind = expression.kind
        if kind in selects.NAMES:
            return context.read(layout.behind(expression.symbol))
        if kind in selects.SELECTS:
            return selects.read(context, expression, self.value(expression.value), self.integer)
        if kind in _PATTERNS:
            parts = self._joined(expression.elements)
            return parts * (layout.width(expression.type) // len(parts))
        match kind:
            case _Kind.IntegerLiteral | _Kind.UnbasedUnsizedIntegerLiteral:
                return context.bits(expression.value)
            case _Kind.Conversion:
                return self._converted(expression)
            case _Kind.UnaryOp:
                return self._unary(expression)
            case _Kind.BinaryOp:
                return self._binary(expression)
            case _Kind.ConditionalOp:
                return self._conditional(expression)
            case _Kind.Concatenation:
                return self._joined(expression.operands)
            case _Kind.Replication if expression.type.isVoid:
                return []
            case _Kind.Replication:
                parts = self.value(expression.concat)
                return parts * (layout.width(expression.type) // len(parts))
            case _Kind.Streaming:
                return _streamed(self._joined([stream.operand for stream in expression.streams]), expression.sliceSize)
            case _Kind.Inside:
                return [self.inside(expression.left, expression.rangeList)]
            case _Kind.Call:
                return self._call(expression)
            case _Kind.Assignment:
                return self.assignment(expression)
            case _Kind.LValueReference:
                return self.value(self._left_sides[-1])
            case _Kind.EmptyArgument:
                return self._argument
        raise context.unreadable(f"an expression of the kind {kind.name}")

    def _joined(self, parts: Sequence[Any]) -> Bus:
        values = [self.value(part) for part in parts]
        return [bit for value in reversed(values) for bit in value]

    def _converted(self, expression: Any) -> Bus:
        """A two-state type keeps an x, where a simulator makes it 0: hardware may make it anything."""
        if not layout.is_bits(expression.type):
            raise self.context.unreadable(f"a value of type {expression.type}")
        value = self.value(expression.operand)
        width = layout.width(expression.type)
        if expression.conversionKind == ast.ConversionKind.StreamingConcat:
            return words.resized(value[::-1], width, signed=False)[::-1]
        propagated = expression.conversionKind == ast.ConversionKind.Propagated
        return words.resized(value, width, signed=(expression if propagated else expression.operand).type.isSigned)

    def _unary(self, expression: Any) -> Bus:
        value = self.value(expression.operand)
        if expression.op not in layout.STEPS:
            return operators.unary(self.context, expression.op, value)
        step = 1 if expression.op in (_Unary.Preincrement, _Unary.Postincrement) else -1
        stepped = words.resized(self.context.words.add(words.exact(value), words.from_integer(step)), len(value))
        self.assign(expression.operand, stepped)
        return stepped if expression.op in (_Unary.Preincrement, _Unary.Predecrement) else value

    def _binary(self, expression: Any) -> Bus:
        left = expression.left
        right = expression.right
        if expression.op in (_Binary.LogicalAnd, _Binary.LogicalOr):
            first = self.truth(left)
            second = [first]
            needed = first if expression.op == _Binary.LogicalAnd else ~first
            self.context.paths.branch(needed, lambda: second.append(self.truth(right)))
            return [first & second[-1] if expression.op == _Binary.LogicalAnd else first | second[-1]]
        if expression.op in (_Binary.WildcardEquality, _Binary.WildcardInequality):
            matches = self.matches(self.value(left), right, "xz")
            return [matches if expression.op == _Binary.WildcardEquality else ~matches]
        x = self.value(left)
        y = self.value(right)
        return operators.binary(self.context, expression.op, x, y, left.type.isSigned, right.type.isSigned)

    def _conditional(self, expression: Any) -> Bus:
        pick = all_of(self.truth(condition.expr) for condition in expression.conditions)
        arms: list[Bus] = []
        self.context.paths.branch(
            pick, lambda: arms.append(self.value(expression.left)), lambda: arms.append(self.value(expression.right))
        )
        return self.context.words.select(pick, arms[0], arms[-1])

    def matches(self, value: Bus, label: Any, wildcards: str) -> Bit:
        """Whether a value equals a label, in which these digits match anything."""
        constant = self.constant(label).value
        if not isinstance(constant, pyslang.SVInt) or not constant.hasUnknown:
            return words.equal(value, self.value(label))
        tests = {"0": lambda bit: ~bit, "1": lambda bit: bit}
        pairs = zip(value, digits(constant), strict=True)
        return all_of(
            tests.get(digit, self.context.graph.is_unknown)(bit) for bit, digit in pairs if digit not in wildcards
        )

    def inside(self, operand: Any, labels: Sequence[Any]) -> Bit:
        value = self.value(operand)
        number = words.exact(value, signed=operand.type.isSigned)
        less = self.context.words.less

        def within(label: Any) -> Bit:
            if label.type.isUnpackedArray:
                raise self.context.unreadable("an array after `inside`")
            if label.kind != _Kind.ValueRange:
                return self.matches(value, label, "xz")
            return ~less(number, self.integer(label.left)) & ~less(self.integer(label.right), number)

        return any_of(map(within, labels))

    def assignment(self, expression: Any, argument: Bus | None = None) -> Bus:
        """With `argument`, it is an output's connection, which slang writes as an assignment."""
        self._argument = argument or []
        self._left_sides.append(expression.left)
        value = self.value(expression.right)
        self._left_sides.pop()
        self.assign(expression.left, value)
        return value

    def assign(self, left: Any, value: Bus) -> None:
        context = self.context
        for target, part in self._targets(left, value):
            variable = context.variable(target.symbol)
            bits = list(context.paths.read(variable))
            for position in target.within:
                bits[position] = context.graph.mux(target.condition, part[position - target.low], bits[position])
            context.paths.values[variable] = bits
            if target.condition is ONE and target.symbol not in context.locals and not context.clock:
                context.design.signal(target.symbol).label((position, bits[position]) for position in target.within)

    def _targets(self, left: Any, value: Bus) -> Iterator[tuple[selects.Target, Bus]]:
        if left.kind == _Kind.Concatenation or left.kind in _PATTERNS:
            low = 0
            for part in reversed(left.operands if left.kind == _Kind.Concatenation else left.elements):
                yield from self._targets(part, value[low : low + layout.width(part.type)])
                low += layout.width(part.type)
        else:
            yield from ((target, value) for target in list(selects.targets(self.context, left, self.integer)))


def _streamed(value: Bus, size: int) -> Bus:
    """`{<< size {value}}` reverses slices of that size. slang gives `{>> {value}}` a size of 0."""
    return [bit for low in reversed(range(0, len(value), size)) for bit in value[low : low + size]] if size else value
