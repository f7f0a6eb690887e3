"""Concurrent assertions of fixed length: expressions, `##N`, `|->`, `|=>`, `not` and `disable iff`."""

from typing import Any

from pyslang import ast

from hwemu.hdl.elaboration.signals import Clock
from hwemu.hdl.systemverilog import system
from hwemu.hdl.systemverilog.expressions import Expressions
from hwemu.logic.bits import ONE, ZERO, Bit

_Kind = ast.AssertionExprKind
_IMPLICATIONS = {
    ast.BinaryAssertionOperator.OverlappedImplication: 0,
    ast.BinaryAssertionOperator.NonOverlappedImplication: 1,
}
_LONGEST = 256


def concurrent_assertion(expressions: Expressions, statement: Any) -> None:
    """Add a check, with a flip-flop for each cycle that an attempt lasts."""
    if statement.assertionKind not in (ast.AssertionKind.Assert, ast.AssertionKind.Assume):
        return
    context = expressions.context
    own_clock = context.clock
    fails = _Attempts(expressions).property(statement.propertySpec, context.paths.reached)
    context.clock = own_clock
    action = "" if statement.ifFalse is None else system.message(statement.ifFalse)
    context.checks.append(context.failure(fails, f"fails its own assertion{action}"))


class _Attempts:
    def __init__(self, expressions: Expressions) -> None:
        self._expressions = expressions
        self._context = expressions.context
        self._enabled: Bit = ONE

    def property(self, node: Any, start: Bit) -> Bit:
        """Whether an attempt fails in this cycle."""
        node = self._inner(node)
        if node.kind == _Kind.Binary and node.op in _IMPLICATIONS:
            matched, _ = self._sequence(node.left, start)
            return self.property(node.right, self._later(matched, _IMPLICATIONS[node.op]))
        if node.kind == _Kind.Unary and node.op == ast.UnaryAssertionOperator.Not:
            return self._sequence(node.expr, start)[0]
        return self._sequence(node, start)[1]

    def _sequence(self, node: Any, start: Bit) -> tuple[Bit, Bit]:
        """Whether an attempt matches in this cycle, and whether one fails."""
        node = self._inner(node)
        if node.kind == _Kind.Simple and node.repetition is None and self._context.clock:
            holds = self._context.graph.is_one(self._expressions.truth(node.expr))
            return start & self._enabled & holds, start & self._enabled & ~holds
        if node.kind != _Kind.SequenceConcat or any(each.delay.min != each.delay.max for each in node.elements):
            raise self._context.unreadable("a concurrent assertion that has no clock of its own, or no fixed length")
        fails = ZERO
        for element in node.elements:
            start, here = self._sequence(element.sequence, self._later(start, element.delay.min))
            fails = fails | here
        return start, fails

    def _inner(self, node: Any) -> Any:
        """What stands inside a clock, a `disable iff` or a named property."""
        if node.kind == _Kind.Clocking and node.clocking.kind == ast.TimingControlKind.SignalEvent:
            event = node.clocking
            self._context.clock = Clock(self._expressions.value(event.expr)[0], event.edge == ast.EdgeKind.PosEdge)
            return self._inner(node.expr)
        if node.kind == _Kind.DisableIff:
            self._enabled = self._context.graph.is_one(~self._expressions.truth(node.condition))
            return self._inner(node.expr)
        if node.kind == _Kind.Simple and node.expr.kind == ast.ExpressionKind.AssertionInstance:
            return node if node.repetition is not None else self._inner(node.expr.body)
        return node

    def _later(self, attempt: Bit, cycles: int) -> Bit:
        if cycles > _LONGEST or (cycles and not self._context.clock):
            raise self._context.unreadable("a concurrent assertion that has no clock of its own, or is too long")
        for _ in range(cycles):
            (attempt,) = system.delayed(self._expressions, [attempt & self._enabled], ZERO)
        return attempt
