"""The hierarchy: entities, components, blocks and generate statements."""

from collections.abc import Mapping, Sequence

from hwemu.errors import InputError, shown, suggestion
from hwemu.hdl.elaboration.drivers import drive_logic
from hwemu.hdl.elaboration.wires import Unreadable
from hwemu.hdl.port_map import Parameter
from hwemu.hdl.vhdl import types, values
from hwemu.hdl.vhdl.objects import Design, Fixed, Scope, Stored
from hwemu.hdl.vhdl.processes import process
from hwemu.hdl.vhdl.statements import Statements, associated, clauses, root
from hwemu.hdl.vhdl.targets import assign
from hwemu.hdl.vhdl.tree import Node
from hwemu.hdl.vhdl.values import Array, Discrete, Logic, Real, Type, Value
from hwemu.logic.bits import ONE, ZERO

_DEEPEST = 200


def top_scope(design: Design, entity: Node, generics: Mapping[str, Parameter]) -> Statements:
    """The top entity's generics, with the values of a port map."""
    top = entity["identifier"]
    statements = Statements(design, design.packages.new_child(), top)
    statements.move_to(entity)
    expressions = statements.expressions
    given = {name.lower(): value for name, value in generics.items()}
    names = [generic["identifier"] for generic in entity.generic_chain]
    for name in given.keys() - names:
        raise InputError(f"{top} has no generic {shown(name)}{suggestion(name, names)}")
    for generic, name in zip(entity.generic_chain, names):
        if name not in given and generic.default_value is None:
            raise InputError(f"the generic {name} of {top} has no value; give one under [parameters] in a port map")
        kind = expressions.type(generic.type)
        value = _given(generic, kind, given[name]) if name in given else expressions.value(generic.default_value, kind)
        _set_generic(statements, generic, value)
    return statements


def _given(generic: Node, kind: Type, value: Parameter) -> Value:
    if isinstance(kind, Logic) and value in (0, 1):
        return ONE if value else ZERO
    if isinstance(kind, Real) and not isinstance(value, str):
        return float(value)
    if isinstance(kind, Discrete) and not kind.enumeration and type(value) is int and value in kind.values:
        return value
    if isinstance(kind, values.ArrayType) and isinstance(value, str):
        indices = range(kind.first, kind.first + len(value))
        if isinstance(kind.element, Logic) and set(value) <= set("01"):
            return Array(indices, [ONE if digit == "1" else ZERO for digit in value])
        if types.base_name(generic.type) == "standard.string":
            return Array(indices, [ord(character) for character in value])
    raise InputError(f"the generic {generic['identifier']} cannot take {shown(value)}")


def _set_generic(statements: Statements, generic: Node, value: Value) -> None:
    if generic.kind != "interface_constant_declaration":
        raise statements.scalars.unreadable(f"the generic {generic['identifier']}, which is not a constant")
    kind = statements.expressions.type(generic.type)
    value = statements.scalars.converted(value, kind, generic["identifier"])
    statements.expressions.scope[generic] = Fixed(values.constrained(kind, value), value)


def port_signal(statements: Statements, port: Node, kind: Type) -> Stored:
    expressions = statements.expressions
    statements.move_to(port)
    name = port["identifier"]
    initial = None if port.default_value is None else expressions.typed(port.default_value, kind, name)
    expressions.scope[port] = stored = expressions.design.stored(name, kind, initial)
    return stored


def architecture(design: Design, scope: Scope, path: str, entity: Node, name: str = "") -> None:
    """Without a name, it is the one that was analysed last."""
    bodies = [body for body in design.tree.architectures(entity) if name in ("", body["identifier"])]
    if not bodies or path.count(".") > _DEEPEST:
        raise Unreadable(f"cannot find the architecture of {entity['identifier']} ({entity.place})")
    _region(design, scope, path, entity)
    _region(design, scope, path, bodies[-1])


def _region(design: Design, scope: Scope, path: str, region: Node) -> None:
    statements = Statements(design, scope, path)
    for declaration in region.declaration_chain:
        statements.move_to(declaration)
        try:
            statements.expressions.declare(declaration)
        except Unreadable:
            continue  # it matters only if something uses it, which will say so
    for node in region.concurrent_statement_chain:
        statements.move_to(node)
        inner = f"{path}.{node['label']}"
        if node.kind.endswith("process_statement"):
            process(design, scope, path, node)
        elif node.kind == "component_instantiation_statement":
            _instance(design, scope, path, node)
        elif node.kind == "block_statement" and node.block_header is None and node.guard_decl is None:
            _region(design, scope.new_child(), inner, node)
        elif node.kind == "for_generate_statement":
            parameter = node.parameter_specification
            for index in statements.expressions.bounds(parameter.type):
                own = scope.new_child({parameter: Fixed(statements.expressions.type(parameter.type), index)})
                _region(design, own, f"{inner}[{index}]", node.generate_statement_body)
        elif node.kind in ("if_generate_statement", "case_generate_statement"):
            for body in _chosen(statements, node)[:1]:
                _region(design, scope.new_child(), inner, body)
        elif node.kind.startswith("psl_"):
            design.elaborated.not_checked.append(f"a PSL directive ({node.place})")
        else:
            raise Unreadable(f"cannot read the {node.kind.replace('_', ' ')} at {node.place}")
    design.elaborated.checks += statements.scalars.checks


def _chosen(statements: Statements, node: Node) -> list[Node]:
    if node.kind == "case_generate_statement":
        return [first.associated_block for hit, first in statements.cases(node) if hit is ONE]
    for clause in clauses(node, "generate_else_clause"):
        if clause.condition is None or statements.expressions.value(clause.condition) is ONE:
            return [clause.generate_statement_body]
    return []


def _bound_to(design: Design, node: Node) -> tuple[Node, str]:
    """An instance's entity, and its architecture if one is named. A component stands for the entity of its name."""
    aspect = node.instantiated_unit
    if aspect.is_name and node.configuration_specification is not None:
        binding = node.configuration_specification.binding_indication
        if any(each["artificial_flag"] != "true" and each.actual for each in binding.generic_map_aspect_chain):
            raise Unreadable(f"cannot read the configuration of the instance at {node.place}")
        aspect = binding.entity_aspect
    if aspect.kind == "entity_aspect_entity":
        return aspect.entity_name.denoted, aspect.architecture["identifier"] if aspect.architecture else ""
    entity = design.tree.unit("entity_declaration", aspect["identifier"])
    if entity is None:
        raise Unreadable(f"the RTL has no entity for the instance {node['label']} ({node.place})")
    return entity, ""


def _instance(design: Design, scope: Scope, path: str, node: Node) -> None:
    entity, body = _bound_to(design, node)
    header = node.instantiated_unit.denoted if node.instantiated_unit.is_name else entity
    inner_path = f"{path}.{node['label']}"
    inner_scope = design.packages.new_child()
    # The associations name both the formals inside and the actuals outside.
    both = Statements(design, scope.new_child(), path)
    inner = Statements(design, inner_scope, inner_path)
    given = {}
    for generic, actual in associated(header.generic_chain, node.generic_map_aspect_chain):
        given[generic["identifier"]] = both.expressions.value(actual, both.expressions.type(generic.type))
        _set_generic(both, generic, given[generic["identifier"]])
    for generic in entity.generic_chain:
        name = generic["identifier"]
        kind = inner.expressions.type(generic.type)
        _set_generic(
            inner, generic, given[name] if name in given else inner.expressions.value(generic.default_value, kind)
        )

    connections = _connections(header.port_chain, node.port_map_aspect_chain)
    outer = Statements(design, scope, path)
    for port in entity.port_chain:
        kind = inner.expressions.type(port.type)
        own = [each for formal, each in connections if formal["identifier"] == port["identifier"]]
        if len(own) == 1 and isinstance(kind, values.ArrayType) and not _is_partial(own[0]):
            kind = values.constrained(kind, outer.expressions.value(own[0].actual, kind))
        stored = port_signal(inner, port, kind)
        for formal in header.port_chain:
            if formal["identifier"] == port["identifier"]:
                both.expressions.scope[formal] = stored
    design.elaborated.checks += [*both.scalars.checks, *inner.scalars.checks]
    for formal, association in connections:
        _connect(Statements(design, scope, path), Statements(design, both.expressions.scope, path), formal, association)
    architecture(design, inner_scope, inner_path, entity, body)


def _connections(formals: Sequence[Node], associations: Sequence[Node]) -> list[tuple[Node, Node]]:
    pairs = [(formals[i] if each.formal is None else root(each.formal), each) for i, each in enumerate(associations)]
    return [(formal, each) for formal, each in pairs if each.actual is not None]


def _is_partial(association: Node) -> bool:
    return association.formal is not None and not association.formal.is_name


def _connect(outside: Statements, inside: Statements, formal: Node, association: Node) -> None:
    """A port is a signal of its own, and a connection is an assignment to it or from it."""
    outside.move_to(association)
    conversion = association.actual_conversion or association.formal_conversion
    if formal["mode"] not in ("in", "out", "buffer") or (conversion and conversion.kind != "type_conversion"):
        raise Unreadable(f"cannot read the connection of {formal['identifier']} at {association.place}")
    name = association.formal or formal
    source, sink = (outside, inside) if formal["mode"] == "in" else (inside, outside)
    read, target = (association.actual, name) if formal["mode"] == "in" else (name, association.actual)
    kind = sink.expressions.type_of(target)
    assign(sink.expressions, target, source.expressions.typed(read, kind, root(target)["identifier"]))
    elaborated = sink.expressions.design.elaborated
    drive_logic(elaborated, sink.assignments())
    elaborated.checks += [*source.scalars.checks, *sink.scalars.checks]
