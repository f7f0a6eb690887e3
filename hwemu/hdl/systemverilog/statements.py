"""Procedural statements, functions and tasks."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from pyslang import ast

from hwemu.hdl.elaboration import words
from hwemu.hdl.elaboration.paths import Exit, LoopEnd
from hwemu.hdl.pins import span
from hwemu.hdl.systemverilog import layout, system
from hwemu.hdl.systemverilog.assertions import concurrent_assertion
from hwemu.hdl.systemverilog.context import Context
from hwemu.hdl.systemverilog.expressions import Expressions
from hwemu.logic.bits import ONE, ZERO, Bit, Bus, all_of, any_of

_Kind = ast.StatementKind
_Check = ast.UniquePriorityCheck
_WILDCARDS = {ast.CaseStatementCondition.WildcardXOrZ: "xz", ast.CaseStatementCondition.WildcardJustZ: "z"}
_DEEPEST = 64


class Statements:
    def __init__(self, context: Context) -> None:
        self.context = context
        self.expressions = Expressions(context, self._call)
        self._paths = context.paths
        self._skips_delays = getattr(context.owner, "procedureKind", None) != ast.ProceduralBlockKind.Initial
        """As synthesis does. But an initial block that waits gives no initial values."""
        self._loops: list[tuple[Exit, Exit]] = []
        """Where `break` and `continue` go."""
        self._calls: list[tuple[Any, Exit]] = []
        self._blocks: dict[Any, Exit] = {}

    def run(self, statement: Any) -> None:
        if statement is None or not self._paths.live:
            return
        self.context.move_to(statement.sourceRange.start)
        expressions = self.expressions
        match statement.kind:
            case _Kind.Empty:
                pass
            case _Kind.List:
                for each in statement.list:
                    self.run(each)
            case _Kind.Block if statement.blockKind == ast.StatementBlockKind.Sequential:
                with self._paths.until_exit() as self._blocks[statement.blockSymbol]:
                    self.run(statement.body)
            case _Kind.ExpressionStatement:
                expressions.value(statement.expr)
            case _Kind.VariableDeclaration:
                self._declare(statement.symbol)
            case _Kind.Conditional:
                holds = all_of(expressions.truth(condition.expr) for condition in statement.conditions)
                self._paths.branch(holds, partial(self.run, statement.ifTrue), partial(self.run, statement.ifFalse))
            case _Kind.Case:
                self._case(statement)
            case _Kind.ForLoop:
                for initializer in statement.initializers:
                    expressions.value(initializer)
                self._loop(partial(self._holds, statement.stopExpr), statement.body, statement.steps)
            case _Kind.WhileLoop:
                self._loop(partial(self._holds, statement.cond), statement.body)
            case _Kind.DoWhileLoop:
                first = iter([ONE])
                self._loop(lambda: ONE if next(first, None) is ONE else self._holds(statement.cond), statement.body)
            case _Kind.ForeverLoop:
                self._loop(lambda: ONE, statement.body, ends="by a jump")
            case _Kind.RepeatLoop:
                count = expressions.integer(statement.count)
                rounds = map(words.from_integer, range(1 << 31))
                self._loop(lambda: self.context.words.less(next(rounds), count), statement.body, ends="by a count")
            case _Kind.ForeachLoop:
                self._foreach(statement)
            case _Kind.Break:
                self._paths.jump(self._loops[-1][0])
            case _Kind.Continue:
                self._paths.jump(self._loops[-1][1])
            case _Kind.Disable if statement.target.symbol in self._blocks:
                self._paths.jump(self._blocks[statement.target.symbol])
            case _Kind.Return:
                subroutine, exit = self._calls[-1]
                if statement.expr is not None:
                    value = expressions.value(statement.expr)
                    self._paths.values[self.context.locals[subroutine.returnValVar]] = value
                self._paths.jump(exit)
            case _Kind.Timed if statement.timing.kind == ast.TimingControlKind.Delay and self._skips_delays:
                self.run(statement.stmt)
            case _Kind.ImmediateAssertion:
                self._assertion(statement)
            case _Kind.ConcurrentAssertion:
                concurrent_assertion(expressions, statement)
            case _Kind.Timed | _Kind.Wait:
                raise self.context.unreadable("a wait for a time or an event")
            case _Kind.ProceduralAssign | _Kind.ProceduralDeassign:
                raise self.context.unreadable("force, release, or a procedural assign")
            case _:
                raise self.context.unreadable(f"a statement of the kind {statement.kind.name}")

    def _declare(self, symbol: Any) -> None:
        """A static variable of a process is one of the module's signals."""
        automatic = symbol.lifetime == ast.VariableLifetime.Automatic
        if automatic or self._calls:
            # A function's static variable is set only once, and then keeps what the last call left in it.
            fresh = automatic or symbol not in layout.assigned(self._calls[-1][0].body).blocking
            initializer = symbol.initializer if fresh else None
            self.context.declare(symbol, None if initializer is None else self.expressions.value(initializer))

    def _holds(self, condition: Any) -> Bit:
        return ONE if condition is None else self.expressions.truth(condition)

    def _loop(
        self, goes_on: Callable[[], Bit], body: Any, steps: Sequence[Any] = (), ends: LoopEnd = "by a condition"
    ) -> None:
        def round(end: Exit) -> None:
            with self._paths.until_exit() as next_round:
                self._loops.append((end, next_round))
                self.run(body)
                self._loops.pop()
            for step in steps if self._paths.live else ():
                self.expressions.value(step)

        self._paths.loop(goes_on, round, ends)

    def _foreach(self, statement: Any) -> None:
        points: list[list[tuple[Any, int]]] = [[]]
        for dimension in statement.loopDims:
            if dimension.loopVar is not None:
                own = span(dimension.range.left, dimension.range.right)
                points = [[*point, (dimension.loopVar, index)] for point in points for index in own]
        points.reverse()

        def advance() -> Bit:
            if not points:
                return ZERO
            for symbol, index in points.pop():
                self.context.declare(symbol, words.resized(words.from_integer(index), layout.width(symbol.type)))
            return ONE

        self._loop(advance, statement.body, ends="by a count")

    def _case(self, statement: Any) -> None:
        expressions = self.expressions
        value = expressions.value(statement.expr)
        if statement.condition == ast.CaseStatementCondition.Inside:
            hits = [expressions.inside(statement.expr, item.expressions) for item in statement.items]
        else:
            wildcards = _WILDCARDS.get(statement.condition, "")
            hits = [
                any_of(expressions.matches(value, label, wildcards) for label in item.expressions)
                for item in statement.items
            ]
        if statement.check in (_Check.Unique, _Check.Priority) and statement.defaultCase is None:
            self.context.check(~any_of(hits), f"has a {statement.check.name.lower()} case that nothing matches")
        if statement.check in (_Check.Unique, _Check.Unique0):
            twice = any_of(hit & any_of(hits[:index]) for index, hit in enumerate(hits))
            self.context.check(twice, "has a unique case that matches twice")
        arms = [(hit, partial(self.run, item.stmt)) for hit, item in zip(hits, statement.items)]
        self._paths.first_of(arms, partial(self.run, statement.defaultCase))

    def _assertion(self, statement: Any) -> None:
        """An assertion whose action only warns or counts is no failure."""
        if statement.assertionKind not in (ast.AssertionKind.Assert, ast.AssertionKind.Assume):
            return
        holds = self.context.graph.is_one(self.expressions.truth(statement.cond))
        if statement.ifFalse is None:
            self.context.check(~holds, "fails its own assertion")
        self._paths.branch(holds, partial(self.run, statement.ifTrue), partial(self.run, statement.ifFalse))

    def _call(self, call: Any) -> Bus:
        if call.isSystemCall:
            return system.call(self.expressions, call)
        context = self.context
        subroutine = call.subroutine
        if len(self._calls) >= _DEEPEST or subroutine.flags & ast.MethodFlags.DPIImport:
            raise context.unreadable(f"this call of {subroutine.name}")
        given = [self._passed(formal, actual) for formal, actual in zip(subroutine.arguments, call.arguments)]
        callers_locals = context.locals
        context.locals = {}
        for formal, value in zip(subroutine.arguments, given):
            context.declare(formal, value)
        returns = subroutine.returnValVar is not None and not subroutine.returnType.isVoid
        if returns:
            context.declare(subroutine.returnValVar)
        context.depth += 1
        with self._paths.function() as exit:
            self._calls.append((subroutine, exit))
            self.run(subroutine.body)
            self._calls.pop()
        context.depth -= 1
        result = context.read(subroutine.returnValVar) if returns else []
        handed_back = [context.read(formal) for formal in subroutine.arguments]
        for variable in context.locals.values():
            self._paths.values.pop(variable, None)
        context.locals = callers_locals
        for formal, actual, value in zip(subroutine.arguments, call.arguments, handed_back):
            if actual.kind == ast.ExpressionKind.Assignment and formal.direction != ast.ArgumentDirection.In:
                self.expressions.assignment(actual, value)
            elif formal.direction == ast.ArgumentDirection.Ref and value != self.expressions.value(actual):
                raise context.unreadable(f"a ref argument that {subroutine.name} assigns")
        return result

    def _passed(self, formal: Any, actual: Any) -> Bus | None:
        if formal.direction == ast.ArgumentDirection.Out:
            return None
        if formal.direction == ast.ArgumentDirection.InOut:
            value = self.expressions.value(actual.left)
            return words.resized(value, layout.width(formal.type), signed=actual.left.type.isSigned)
        return self.expressions.value(actual)
