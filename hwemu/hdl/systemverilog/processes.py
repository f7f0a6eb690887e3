"""`always` and `initial` blocks, as logic, flip-flops or initial values."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from pyslang import ast

from hwemu.hdl.elaboration.drivers import drive_registers
from hwemu.hdl.elaboration.signals import Clock
from hwemu.hdl.elaboration.wires import Unknown
from hwemu.hdl.systemverilog import layout
from hwemu.hdl.systemverilog.context import Context, Design
from hwemu.hdl.systemverilog.statements import Statements
from hwemu.logic.bits import ONE, ZERO, Bit, Constant, any_of

_Procedure = ast.ProceduralBlockKind
_Timing = ast.TimingControlKind
_Statement = ast.StatementKind
_EDGES = (ast.EdgeKind.PosEdge, ast.EdgeKind.NegEdge)


def process(design: Design, block: Any) -> None:
    if block.procedureKind == _Procedure.Final:
        return
    written = layout.assigned(block.body)
    context = Context(design, block, written.blocking)
    for symbol in set(written.blocking) & set(written.nonblocking):
        if block.procedureKind != _Procedure.Initial:
            raise context.unreadable(f"both = and <= on {symbol.name}")
    body = _sole(block.body)
    if block.procedureKind == _Procedure.Initial:
        _initial(context, body)
    elif block.procedureKind in (_Procedure.AlwaysComb, _Procedure.AlwaysLatch) or _is_assertion(body):
        _combinational(context, body)
    elif body.kind != _Statement.Timed:
        raise context.unreadable("an always block without an event")
    elif body.timing.kind == _Timing.ImplicitEvent:
        _combinational(context, body.stmt, layout.named(body.stmt))
    else:
        events = body.timing.events if body.timing.kind == _Timing.EventList else [body.timing]
        if any(event.kind != _Timing.SignalEvent or event.iffCondition is not None for event in events):
            raise context.unreadable("an always block that waits for a time, or with `iff`")
        if all(event.edge == ast.EdgeKind["None_"] for event in events):
            _combinational(context, body.stmt, [symbol for event in events for symbol in layout.named(event.expr)])
        elif all(event.edge in _EDGES for event in events):
            _clocked(context, written.blocking, events, body.stmt)
        else:
            raise context.unreadable("an always block that waits for both an edge and a level")
    design.elaborated.checks += context.checks


def _sole(statement: Any) -> Any:
    """A block's one statement, apart from declarations of static variables."""
    if statement.kind == _Statement.Block and statement.blockSymbol is None:
        return _sole(statement.body)
    if statement.kind == _Statement.List and len(statement.list) == 1:
        return _sole(statement.list[0])
    return statement


def _is_assertion(body: Any) -> bool:
    return bool((body.body if body.kind == _Statement.Block else body).kind == _Statement.ConcurrentAssertion)


def _combinational(context: Context, body: Any, sensitive: Sequence[Any] | None = None) -> None:
    Statements(context).run(body)
    context.drive(sensitive)


def _initial(context: Context, body: Any) -> None:
    Statements(context).run(body)
    for assignment in context.assignments():
        if not all(isinstance(bit, Constant | Unknown) for bit in assignment.bits.values()):
            raise context.unreadable(f"an initial value of {assignment.signal.name} that is not a constant")
        assignment.found({})
        assignment.signal.initial |= assignment.bits


def _clocked(context: Context, blocking: list[Any], events: Sequence[Any], body: Any) -> None:
    """As in synthesis, the events that the block tests first are asynchronous resets, and the one left is the clock."""
    between_edges = Statements(Context(context.design, context.owner, blocking))
    between_edges.context.forced = {}
    edges = [Clock(between_edges.expressions.value(event.expr)[0], event.edge == _EDGES[0]) for event in events]
    resets = []
    tests = _tests(body)
    while len(edges) > 1:
        test = next(tests, None)
        reset = next((edge for edge in edges if test is not None and _triggers(context, test, edge)), None)
        if reset is None:
            _flawed(context, body)
            return
        edges.remove(reset)
        resets.append(reset)

    def during(index: int) -> None:
        earlier = {reset.wire: _level(reset, active=False) for reset in resets[:index]}
        between_edges.context.forced = earlier | {resets[index].wire: _level(resets[index], active=True)}
        between_edges.run(body)

    arms = [(reset.wire if reset.rising else ~reset.wire, partial(during, i)) for i, reset in enumerate(resets)]
    between_edges.context.paths.first_of(arms, lambda: None)
    (context.clock,) = edges
    Statements(context).run(body)
    context.move_to(context.owner.location)
    drive_registers(
        context.design.elaborated, context.clock, context.assignments(), between_edges.context.assignments()
    )


def _level(edge: Clock, *, active: bool) -> Bit:
    return ONE if edge.rising == active else ZERO


def _tests(statement: Any) -> Iterator[Any]:
    """The conditions of the `if` and `else if` that a block starts with."""
    while statement is not None:
        if statement.kind == _Statement.Conditional:
            yield statement.conditions[0].expr
            statement = statement.ifFalse
        elif statement.kind == _Statement.List:
            statement = next((each for each in statement.list if each.kind == _Statement.Conditional), None)
        else:
            statement = statement.body if statement.kind == _Statement.Block else None


def _triggers(context: Context, test: Any, edge: Clock) -> bool:
    """Whether the test holds after this edge, whatever else is so."""
    trial = Context(context.design, context.owner)
    trial.forced = {edge.wire: _level(edge, active=True)}
    return any_of(Statements(trial).expressions.value(test)) is ONE


def _flawed(context: Context, body: Any) -> None:
    Statements(context).run(body)
    context.move_to(context.owner.location)
    flaw = context.graph.unknown("waits for an edge that it does not test as an asynchronous reset", "flaw")
    for assignment in context.assignments():
        assignment.found({})
        context.design.elaborated.drive(assignment.signal, dict.fromkeys(assignment.bits, flaw))
