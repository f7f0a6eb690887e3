"""The top entity: its ports, and its gates between them."""

import dataclasses
from collections.abc import Iterator, Mapping

from hwemu.errors import InputError
from hwemu.hdl.elaboration import words
from hwemu.hdl.elaboration.signals import Elaborated
from hwemu.hdl.elaboration.wires import Graph, Unreadable
from hwemu.hdl.pins import Leaf, ModulePort
from hwemu.hdl.port_map import Parameter
from hwemu.hdl.vhdl import values
from hwemu.hdl.vhdl.instances import architecture, port_signal, top_scope
from hwemu.hdl.vhdl.objects import Design
from hwemu.hdl.vhdl.statements import Statements
from hwemu.hdl.vhdl.tree import Node
from hwemu.hdl.vhdl.values import ArrayType, Discrete, Logic, RecordType, Type

_DIRECTIONS = {"in": "input", "out": "output", "buffer": "output"}
_MOST_GATES_FOR_PORTS = 1 << 22


def top_ports(entity: Node, generics: Mapping[str, Parameter]) -> list[ModulePort]:
    statements = top_scope(Design(entity.tree, Elaborated(Graph(_MOST_GATES_FOR_PORTS))), entity, generics)
    return [_port(statements, port) for port in entity.port_chain]


def elaborate(entity: Node, generics: Mapping[str, Parameter], most: int) -> Elaborated:
    elaborated = Elaborated(Graph(most))
    design = Design(entity.tree, elaborated)
    statements = top_scope(design, entity, generics)
    for node in entity.port_chain:
        port = _port(statements, node)
        if port.unusable:
            continue
        kind = statements.expressions.type(node.type)
        signal = port_signal(statements, node, kind).signal
        if port.direction == "output":
            elaborated.outputs[port.name] = port.reordered(signal.aliases)
        elif port.direction == "input":
            bits = port.reordered(elaborated.input(port.name, port.size))
            elaborated.drive(signal, dict(enumerate(bits)))
            for path, low, scalar in values.scalars(kind):
                if isinstance(scalar, Discrete):
                    own = words.exact(bits[low : low + values.width(scalar)], signed=scalar.low < 0)
                    statements.scalars.converted(values.number(own), scalar, port.name + path)
    elaborated.checks += statements.scalars.checks
    architecture(design, statements.expressions.scope, entity["identifier"], entity)
    elaborated.finish()
    return elaborated


def _port(statements: Statements, node: Node) -> ModulePort:
    name = node["identifier"]
    direction = _DIRECTIONS.get(node["mode"], "inout")
    try:
        kind = statements.expressions.type(node.type)
        values.width(kind)
    except Unreadable:
        reason = f"the port {name} ({node.place}) is not a fixed number of bits"
        if direction == "input":
            raise InputError(reason) from None
        return ModulePort(name, direction, 0, unusable=reason)
    has_lanes = isinstance(kind, ArrayType) and not isinstance(kind.element, Logic)
    element = kind.element if isinstance(kind, ArrayType) and has_lanes else kind
    indices = kind.indices or () if isinstance(kind, ArrayType) and has_lanes else ()
    port = ModulePort(name, direction, values.width(element), indices, dict(_fields(element, "", 0)))
    pins = port.reordered(range(port.size))
    return dataclasses.replace(
        port, leaves=[_leaf(path, pins[low], scalar) for path, low, scalar in values.scalars(kind)]
    )


def _fields(kind: Type, prefix: str, low: int) -> Iterator[tuple[str, range]]:
    if isinstance(kind, RecordType):
        for name, field in reversed(kind.fields.items()):
            yield prefix + name, range(low, low + values.width(field))
            yield from _fields(field, f"{prefix}{name}.", low)
            low += values.width(field)


def _leaf(path: str, low: int, scalar: Logic | Discrete) -> Leaf:
    if isinstance(scalar, Logic):
        return (
            Leaf(path, low, 1, "logic")
            if scalar.name == "logic"
            else Leaf(path, low, 1, "enumeration", scalar.name, range(2))
        )
    package, _, name = scalar.name.partition(".")
    type_name = name if package == "standard" else f"work.{scalar.name}"
    return Leaf(
        path, low, values.width(scalar), "enumeration" if scalar.enumeration else "integer", type_name, scalar.values
    )
