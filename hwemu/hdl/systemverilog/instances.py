"""The hierarchy: instances, generate blocks, continuous assignments and gate primitives."""

import operator
from collections.abc import Callable, Mapping, Sequence
from functools import partial, reduce
from typing import Any

from pyslang import ast

from hwemu.hdl.elaboration.signals import Elaborated
from hwemu.hdl.elaboration.wires import Graph, Unreadable
from hwemu.hdl.systemverilog import layout
from hwemu.hdl.systemverilog.context import Context, Design
from hwemu.hdl.systemverilog.expressions import Expressions
from hwemu.hdl.systemverilog.parsing import Parsed
from hwemu.hdl.systemverilog.ports import TopPort
from hwemu.hdl.systemverilog.processes import process
from hwemu.hdl.systemverilog.statements import Statements
from hwemu.logic.bits import ONE, ZERO, Bus

_Kind = ast.SymbolKind
_Direction = ast.ArgumentDirection
_GATES = {"and": operator.and_, "or": operator.or_, "xor": operator.xor}
_INVERTING = {"nand": "and", "nor": "or", "xnor": "xor", "not": "buf"}
_SUPPLIES = {"supply0": ZERO, "supply1": ONE}


def elaborate(parsed: Parsed, probe: Any, ports: Sequence[TopPort], data: Mapping[str, str], most: int) -> Elaborated:
    dut = probe.body.find("hwemu_dut")
    design = Design(parsed, Elaborated(Graph(most)), data, dut.definition.name)
    for package in probe.body.compilation.getPackages():
        _members(design, package)
    for instance in probe.body:
        _members(design, instance.body)
    for port, symbol in ports:
        if port.unusable or port.direction == "inout":
            continue
        expressions = Statements(Context(design, symbol)).expressions
        if port.direction == "output":
            design.elaborated.outputs[port.name] = port.reordered(_inside(expressions, symbol))
        else:
            _set_inside(expressions, symbol, port.reordered(design.elaborated.input(port.name, port.size)))
            expressions.context.drive()
    design.elaborated.finish()
    return design.elaborated


def _members(design: Design, scope: Any) -> None:
    for member in scope:
        match member.kind:
            case _Kind.Net if member.initializer is not None or member.netType.name not in ("wire", "tri", "uwire"):
                _continuous(design, member, partial(_net, net=member), [member])
            case _Kind.Variable if member.initializer is not None:
                _initializer(design, member)
            case _Kind.ContinuousAssign:
                assignment = member.assignment
                _continuous(design, member, partial(Expressions.value, expression=assignment), [], assignment)
            case _Kind.ProceduralBlock:
                _attempt(design, partial(process, design, member), [], member.body)
            case _Kind.Instance:
                _instance(design, member)
            case _Kind.PrimitiveInstance:
                _continuous(design, member, partial(_primitive, gate=member), [], *member.portConnections)
            case _Kind.GenerateBlock if member.isUninstantiated:
                pass
            case _Kind.GenerateBlock | _Kind.GenerateBlockArray | _Kind.InstanceArray | _Kind.StatementBlock:
                _members(design, member)
            case _Kind.NetAlias | _Kind.CheckerInstance:
                raise Unreadable(f"cannot read the {member.kind.name} at {design.parsed.place(member.location)}")


def _attempt(design: Design, work: Callable[[], object], targets: list[Any], *code: Any) -> None:
    """Do the work, or else mark all that it would have driven as unread."""
    try:
        work()
    except Unreadable as error:
        targets = [*targets, *(symbol for part in code for symbols in layout.assigned(part) for symbol in symbols)]
        design.elaborated.skip(error, [design.signal(symbol) for symbol in targets if layout.is_bits(symbol.type)])


def _continuous(
    design: Design, owner: Any, work: Callable[[Expressions], object], targets: list[Any], *code: Any
) -> None:
    def run() -> None:
        context = Context(design, owner)
        work(Statements(context).expressions)
        context.drive(sensitive=[symbol for symbol, depth in context.reads.items() if depth == 0])
        design.elaborated.checks += context.checks

    _attempt(design, run, targets, *code)


def _net(expressions: Expressions, net: Any) -> None:
    context = expressions.context
    if net.netType.name in _SUPPLIES:
        value = [_SUPPLIES[net.netType.name]] * layout.width(net.type)
    elif net.netType.name in ("wire", "tri", "uwire"):
        value = expressions.value(net.initializer)
    else:
        raise context.unreadable(f"a net of type {net.netType.name}")
    context.paths.values[context.variable(net)] = value


def _initializer(design: Design, variable: Any) -> None:
    def run() -> None:
        if variable.lifetime == ast.VariableLifetime.Static and layout.is_bits(variable.type):
            expressions = Statements(Context(design, variable)).expressions
            value = expressions.context.constant(expressions.constant(variable.initializer), variable.type)
            design.signal(variable).initial = dict(enumerate(value))

    _attempt(design, run, [variable])


def _instance(design: Design, instance: Any) -> None:
    for connection in instance.portConnections:
        port = connection.port
        if port.kind == _Kind.InterfacePort or connection.expression is None:
            continue
        inner = [port.internalSymbol] if port.direction != _Direction.Out and port.kind == _Kind.Port else []
        work = partial(_connect, port=port, outside=connection.expression)
        _continuous(design, instance, work, inner, connection.expression)
    _members(design, instance.body)


def _connect(expressions: Expressions, port: Any, outside: Any) -> None:
    context = expressions.context
    context.move_to(outside.sourceRange.start)
    if port.kind != _Kind.Port or port.direction not in (_Direction.In, _Direction.Out):
        raise context.unreadable(f"the inout port {port.name}")
    if port.direction == _Direction.In:
        _set_inside(expressions, port, expressions.value(outside))
    else:
        expressions.assignment(outside, _inside(expressions, port))


def _inside(expressions: Expressions, port: Any) -> Bus:
    """A port's value within its module."""
    if getattr(port, "internalExpr", None) is not None:
        return expressions.value(port.internalExpr)
    return expressions.context.read(getattr(port, "internalSymbol", port))


def _set_inside(expressions: Expressions, port: Any, value: Bus) -> None:
    if getattr(port, "internalExpr", None) is not None:
        expressions.assign(port.internalExpr, value)
    else:
        context = expressions.context
        context.paths.values[context.variable(getattr(port, "internalSymbol", port))] = value


def _primitive(expressions: Expressions, gate: Any) -> None:
    context = expressions.context
    name = gate.primitiveType.name
    function = _INVERTING.get(name, name)
    if function not in (*_GATES, "buf"):
        raise context.unreadable(f"the primitive {name}")
    outputs = [pin for pin in gate.portConnections if pin.kind == ast.ExpressionKind.Assignment]
    inputs = [expressions.value(pin)[0] for pin in gate.portConnections[len(outputs) :]]
    value = reduce(_GATES[function], inputs) if function in _GATES else inputs[0]
    for output in outputs:
        expressions.assignment(output, [~value if name in _INVERTING else value])
