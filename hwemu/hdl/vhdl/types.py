"""GHDL's type definitions, with their bounds evaluated."""

from collections.abc import Callable

from hwemu.hdl.elaboration.wires import Unreadable
from hwemu.hdl.vhdl.tree import Node
from hwemu.hdl.vhdl.values import ArrayType, Discrete, Logic, Real, RecordType, Type

LOGIC_TYPES = {"std_logic_1164.std_ulogic": "logic", "standard.bit": "bit", "standard.boolean": "boolean"}


def base(definition: Node) -> Node:
    while definition.parent_type is not None:
        definition = definition.parent_type
    return definition


def base_name(definition: Node) -> str:
    """With the package or the design unit that declares it: `numeric_std.unresolved_signed`."""
    declaration = base(definition).type_declarator
    if declaration is None:
        return "standard.integer"
    return f"{declaration.parent['identifier'] if declaration.parent else 'standard'}.{declaration['identifier']}"


def evaluate(definition: Node, bounds: Callable[[Node], range]) -> Type:
    root = base(definition)
    if root.kind == "array_type_definition":
        kind = evaluate(definition.element_subtype, bounds)
        pairs = list(zip(definition.index_subtype_list, root.index_subtype_list, strict=True))
        for index, unbounded in reversed(pairs):
            index_type = unbounded if unbounded.kind.endswith("_definition") else unbounded.type
            kind = ArrayType(bounds(index) if _has_bounds(definition) else None, kind, bounds(index_type).start)
        return kind
    if root.kind == "record_type_definition":
        fields = definition.elements_declaration_list or root.elements_declaration_list
        return RecordType({field["identifier"]: evaluate(field.type, bounds) for field in fields})
    name = base_name(definition)
    if name in LOGIC_TYPES:
        return Logic(LOGIC_TYPES[name])
    if root.kind in ("enumeration_type_definition", "integer_type_definition"):
        return Discrete(bounds(definition), name, enumeration=root.kind.startswith("enumeration"))
    if root.kind in ("floating_type_definition", "physical_type_definition"):
        return Real()
    raise Unreadable(f"the type {name} ({root.place})")


def _has_bounds(definition: Node) -> bool:
    return definition["index_constraint_flag"] == "true" or definition["constraint_state"] == "fully constrained"
