"""A process, as logic or as flip-flops. GHDL has already turned each concurrent statement into one."""

from collections.abc import Sequence

from hwemu.hdl.elaboration.drivers import drive_logic, drive_registers, note_insensitive
from hwemu.hdl.elaboration.signals import Clock
from hwemu.hdl.elaboration.wires import Unreadable
from hwemu.hdl.vhdl.objects import Design, Scope, Stored
from hwemu.hdl.vhdl.statements import EDGES, Statements, root
from hwemu.hdl.vhdl.tree import Node
from hwemu.logic.bits import ONE, Bit, Constant


def process(design: Design, scope: Scope, path: str, node: Node) -> None:
    scope = scope.new_child()
    try:
        _process(design, scope, path, node)
    except Unreadable as error:
        # A procedure may assign any signal that it is passed.
        targets = [part.target for part in node.walk() if part.target is not None]
        calls = (part.procedure_call for part in node.walk() if part.procedure_call is not None)
        targets += [each.actual for call in calls for each in call.parameter_association_chain if each.actual]
        found = (scope.get(root(target)) for target in targets)
        design.elaborated.skip(error, [each.signal for each in found if isinstance(each, Stored)])


def _process(design: Design, scope: Scope, path: str, node: Node) -> None:
    """A clocked process runs twice: on its clock's edge, and between edges."""
    elaborated = design.elaborated
    between_edges = Statements(design, scope, path)
    between_edges.move_to(node)
    for declaration in node.declaration_chain:
        between_edges.expressions.declare(declaration)
    body = node.sequential_statement_chain
    wait = None
    if node.kind == "process_statement":
        if not body or body[0].kind != "wait_statement" or body[0].condition_clause is None or body[0].timeout_clause:
            raise between_edges.scalars.unreadable("no sensitivity list")
        wait = body[0].condition_clause
    clock = _clock(between_edges, [wait] if wait else body, waits=wait is not None)
    between_edges.expressions.reads.clear()
    if wait is None:
        between_edges.run(body)
    unclocked = between_edges.assignments()
    checks = between_edges.scalars.checks
    if clock is None:
        between_edges.move_to(node)
        drive_logic(elaborated, unclocked)
    else:
        on_edge = Statements(design, scope, path)
        on_edge.expressions.edge = {clock.wire: ONE if clock.rising else ~ONE}
        holds = ONE if wait is None else on_edge.expressions.value(wait)
        on_edge.expressions.paths.branch(holds, lambda: on_edge.run(body[wait is not None :]))
        on_edge.move_to(node)
        drive_registers(elaborated, clock, on_edge.assignments(), unclocked)
        checks += on_edge.scalars.checks
    elaborated.checks += checks
    if node.process_origin is None and node.sensitivity_list:
        listed = {between_edges.expressions.object(root(name)) for name in node.sensitivity_list}
        edge_only = clock and {stored for stored in on_edge.expressions.reads if clock.wire in stored.signal.aliases}
        for stored in between_edges.expressions.reads.keys() - listed | (edge_only or set()) - listed:
            note_insensitive(elaborated, stored.signal, on_edge.assignments() if clock else unclocked)


def _clock(statements: Statements, code: Sequence[Node], *, waits: bool) -> Clock | None:
    """From `rising_edge(clk)`, from `clk'event and clk = '1'`, or from `wait until clk = '1'`."""
    value = statements.expressions.value
    parts = [part for node in code for part in node.walk()]
    clocks = set()
    for call in parts:
        if call.kind == "function_call" and call.implementation["identifier"] in EDGES:
            level = EDGES[call.implementation["identifier"]]
            clocks.add(Clock(value(call.parameter_association_chain[0].actual), level is ONE))
    tests = [part for part in parts if part.kind == "equality_operator" and part.right.kind == "character_literal"]
    changing: list[Node] = [part.prefix for part in parts if part.kind in ("event_attribute", "stable_attribute")]
    if waits and not clocks and not changing:
        changing = [test.left for test in tests[:1]]
    for name in changing:
        wire: Bit = value(name)
        levels = [value(test.right) for test in tests if root(test.left) is root(name) and value(test.left) is wire]
        if not levels or not all(isinstance(level, Constant) for level in levels):
            raise statements.scalars.unreadable("an event that is not an edge of a clock")
        clocks |= {Clock(wire, level is ONE) for level in levels}
    if len(clocks) > 1 or (waits and not clocks):
        raise statements.scalars.unreadable("more than one edge, or a wait for something else")
    return clocks.pop() if clocks else None
