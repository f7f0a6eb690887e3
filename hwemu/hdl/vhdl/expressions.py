"""Expressions and names, as gates."""

from collections.abc import Callable
from typing import Any

from hwemu.hdl.elaboration.paths import Variable
from hwemu.hdl.vhdl import aggregates, types, values
from hwemu.hdl.vhdl.objects import Alias, Design, Fixed, Local, Object, Scope, Stored
from hwemu.hdl.vhdl.scalars import WEAK_LEVELS, Scalars, affine
from hwemu.hdl.vhdl.tree import Node
from hwemu.hdl.vhdl.values import Array, ArrayType, Discrete, Logic, RecordType, Type, Value
from hwemu.logic.bits import ONE, ZERO, Bit, Bus

_LEVELS = {"'0'": ZERO, "false": ZERO, "'1'": ONE, "true": ONE}
_ENDS: dict[str, Callable[[range], Any]] = {
    "left": lambda indices: indices.start,
    "right": lambda indices: indices.stop - indices.step,
    "low": lambda indices: indices.start if indices.step > 0 else indices.stop + 1,
    "high": lambda indices: indices.stop - 1 if indices.step > 0 else indices.start,
    "length": len,
    "ascending": lambda indices: ONE if indices.step > 0 else ZERO,
}
_STEPS = {"succ_attribute": "+", "rightof_attribute": "+", "pred_attribute": "-", "leftof_attribute": "-"}


class Expressions:
    """For one run of one process."""

    def __init__(self, design: Design, scope: Scope, call: Callable[[Node], Value]) -> None:
        self.design = design
        self.scope = scope
        self.scalars = Scalars(design.elaborated)
        self.paths = self.scalars.paths
        self._call = call
        self.assigned: dict[Stored, tuple[Variable, Bus]] = {}
        """Each with the aliases for what it held before."""
        self.reads: dict[Stored, None] = {}
        self.edge: dict[Bit, Bit] = {}
        """In a run on a clock's edge: the clock, and its level."""

    def type(self, definition: Node) -> Type:
        return types.evaluate(definition, self.bounds)

    def bounds(self, node: Node) -> range:
        """A discrete range, from left to right."""
        if node.is_name:
            return self.bounds(node.denoted.type)
        if node.kind.endswith("_definition"):
            if node.range_constraint is not None:
                return self.bounds(node.range_constraint)
            return (
                range(len(node.enumeration_literal_list)) if node.enumeration_literal_list else range(-1 << 63, 1 << 63)
            )
        if node.kind in ("range_array_attribute", "reverse_range_array_attribute"):
            indices = self._indices(node)
            return indices if node.kind == "range_array_attribute" else values.reversed_range(indices)
        left, right = (self.scalars.constant(end, "a range") for end in self._ends(node))
        return range(left, right + 1) if node["direction"] == "to" else range(left, right - 1, -1)

    def _ends(self, node: Node) -> list[Value]:
        ends = [node.left_limit_expr or node.left_limit, node.right_limit_expr or node.right_limit]
        return [int(end.denoted["enum_pos"]) if end.denoted["enum_pos"] else self.value(end) for end in ends]

    def _indices(self, attribute: Node) -> range:
        """Of the array, or the scalar type, whose attribute this is."""
        prefix = attribute.prefix
        if prefix.denoted.kind in ("type_declaration", "subtype_declaration"):
            kind = self.type(prefix.denoted.type or prefix.denoted.type_definition)
        else:
            kind = self.type_of(prefix)
        for _ in range(1, 1 if attribute.parameter is None else self.value(attribute.parameter)):
            assert isinstance(kind, ArrayType)
            kind = kind.element
        if isinstance(kind, Discrete):
            return kind.values
        if not isinstance(kind, ArrayType) or kind.indices is None:
            raise self.scalars.unreadable(f"the attribute {attribute.kind.partition('_')[0]} of this type")
        return kind.indices

    def object(self, name: Node) -> Object:
        declaration = name.denoted
        if declaration not in self.scope:
            self._declare_in_package(declaration)
        return self.scope[declaration]

    def _declare_in_package(self, declaration: Node) -> None:
        """A package's constants and signals are made when they are first used."""
        full = declaration.deferred_declaration if declaration["deferred_declaration_flag"] == "true" else declaration
        if full is None or full.parent is None or not full.parent.kind.startswith("package"):
            raise self.scalars.unreadable(f"the {declaration.kind.replace('_', ' ')} {declaration['identifier']}")
        scope = self.scope
        self.scope = self.design.packages
        self.declare(full)
        self.scope[declaration] = self.scope[full]
        self.scope = scope

    def declare(self, declaration: Node, *, in_subprogram: bool = False) -> None:
        kind = declaration.kind
        if kind == "object_alias_declaration":
            bounded = values.constrained(self.type(declaration.type), self.value(declaration.name))
            self.scope[declaration] = Alias(bounded, declaration.name, self.scope)
        if kind not in ("constant_declaration", "variable_declaration", "signal_declaration"):
            return
        name = declaration["identifier"]
        own = self.type(declaration.type)
        value = None if declaration.default_value is None else self.typed(declaration.default_value, own, name)
        if kind == "constant_declaration":
            self.scope[declaration] = Fixed(values.constrained(own, value), value)
        elif in_subprogram:
            self.scope[declaration] = self.local(name, own, value)
        else:
            self.scope[declaration] = self.design.stored(name, own, value, is_variable=kind == "variable_declaration")

    def local(self, name: str, kind: Type, value: Value | None) -> Local:
        if value is None:
            value = values.leftmost(kind, self.scalars.graph.unknown(f"reads {name} before it assigns it"))
        return Local(kind, Variable(value, self.scalars.join))

    def typed(self, node: Node, kind: Type, what: str) -> Value:
        return self.scalars.converted(self.value(node, kind), kind, what)

    def type_of(self, name: Node) -> Type:
        """Of what a name denotes, with all its bounds."""
        if name.is_name and name.denoted.kind != "enumeration_literal":
            return self.object(name).type
        if name.kind == "slice_name":
            whole = self.type_of(name.prefix)
            assert isinstance(whole, ArrayType)
            return ArrayType(self.slice(name)[1], whole.element)
        if name.kind == "selected_element":
            record = self.type_of(name.prefix)
            assert isinstance(record, RecordType)
            return record.fields[name["identifier"]]
        if name.kind != "indexed_name":
            return values.constrained(self.type(name.type), self.value(name))
        kind = self.type_of(name.prefix)
        for _ in name.index_list:
            assert isinstance(kind, ArrayType)
            kind = kind.element
        return kind

    def value(self, node: Node, expected: Type | None = None) -> Value:
        """`expected` gives an aggregate its bounds."""
        value = self._value(node, expected)
        return self.edge.get(value, value) if self.edge and not isinstance(value, tuple | dict) else value

    def _value(self, node: Node, expected: Type | None) -> Value:
        kind = node.kind
        if node.is_name or kind == "enumeration_literal":
            return self._named(node)
        if kind.endswith("_operator") or kind == "function_call":
            return self._call(node)
        if kind.endswith("_attribute"):
            return self._attribute(node)
        match kind:
            case "integer_literal":
                return int(node["value"])
            case "floating_point_literal":
                return float(node["fp_value"])
            case "physical_int_literal" | "physical_fp_literal":
                return float(node["value"] or node["fp_value"])
            case "parenthesis_expression":
                return self.value(node.expression, expected)
            case "qualified_expression" | "type_conversion":
                own = self.type(node.type_mark.denoted.type or node.type)
                return self.typed(node.expression, own, "a conversion")
            case "selected_element":
                return self.value(node.prefix)[node["identifier"]]
            case "indexed_name":
                value = self.value(node.prefix)
                for index in node.index_list:
                    value = self._element(value, self.value(index))
                return value
            case "slice_name":
                return self._sliced(node)
            case "string_literal8" | "simple_aggregate":
                return aggregates.string(self, node, expected)
            case "aggregate":
                return aggregates.aggregate(self, node, expected)
        raise self.scalars.unreadable(f"an expression of the kind {kind}")

    def _named(self, name: Node) -> Value:
        declaration = name.denoted
        if declaration.kind == "enumeration_literal":
            return self.literal(declaration)
        if declaration.kind == "function_call":
            return self._call(declaration)
        found = self.object(name)
        if isinstance(found, Alias):
            value = self.within(found.scope, lambda: self.value(found.name))
            return value._replace(indices=found.type.indices) if isinstance(found.type, ArrayType) else value
        if isinstance(found, Fixed):
            return found.value
        if isinstance(found, Local) or found.is_variable:
            return self.paths.read(self.variable(found))
        self.reads[found] = None
        return found.value

    def within(self, scope: Scope, work: Callable[[], Any]) -> Any:
        own = self.scope
        self.scope = scope
        try:
            return work()
        finally:
            self.scope = own

    def variable(self, found: Local | Stored) -> Variable:
        """What an assignment to this object changes."""
        if isinstance(found, Local):
            return found.variable
        if found not in self.assigned:
            held = self.design.elaborated.held(len(found.signal.aliases))
            self.assigned[found] = (Variable(values.unflatten(iter(held), found.type), self.scalars.join), held)
        return self.assigned[found][0]

    def literal(self, literal: Node) -> Value:
        name = literal["identifier"]
        if types.base_name(literal.type) not in types.LOGIC_TYPES:
            return int(literal["enum_pos"])
        if name in _LEVELS:
            return _LEVELS[name]
        if name in WEAK_LEVELS:
            unknown = self.scalars.graph.unknown(f"has the weak level {name}, which hwemu's gates lack", "unread")
        else:
            unknown = self.scalars.graph.unknown(f"assigns {name}")
        unknown.name = name
        return unknown

    def _attribute(self, node: Node) -> Value:
        end = node.kind.partition("_")[0]
        if end in _ENDS and node.kind.endswith(("_array_attribute", "_type_attribute")):
            return _ENDS[end](self._indices(node))
        if node.kind in ("event_attribute", "stable_attribute"):
            return ONE if bool(self.edge) == (node.kind == "event_attribute") else ZERO
        if node.kind in _STEPS:
            stepped = self.scalars.arithmetic(_STEPS[node.kind], self.value(node.parameter), 1)
            return self.scalars.converted(stepped, self.type(types.base(node.type)), "a successor")
        if node.kind in ("pos_attribute", "val_attribute") and self.type(node.prefix.type) != Logic("logic"):
            position = values.as_number(self.value(node.parameter))
            if node.kind == "pos_attribute":
                return values.number(position.bits)
            own = self.type(node.type)
            if isinstance(own, Logic):
                return position.bits[0]
            return self.scalars.converted(values.number(position.bits), own, "a position")
        raise self.scalars.unreadable(f"the attribute {end}")

    def _element(self, array: Array, index: Value) -> Value:
        if isinstance(index, int) and index in array.indices:
            return array.items[array.indices.index(index)]
        return self.scalars.choose(index, dict(zip(array.indices, array.items)), "an index")

    def slice(self, name: Node) -> tuple[Value, range]:
        """A slice's left index, and its indices, which start from 0 if that index depends on a signal."""
        if name.suffix.kind != "range_expression":
            indices = self.bounds(name.suffix)
            return indices.start, indices
        left, right = self._ends(name.suffix)
        step = 1 if name.suffix["direction"] == "to" else -1
        if affine(left)[:2] != affine(right)[:2]:
            raise self.scalars.unreadable("a slice whose length depends on a signal")
        first = left if isinstance(left, int) else 0
        return left, range(first, first + affine(right)[2] - affine(left)[2] + step, step)

    def windows(self, array: Array, indices: range) -> dict[int, int]:
        """For each left index at which a slice of this length fits, where it starts among the items."""
        if len(indices) > 1 and indices.step != array.indices.step:
            raise self.scalars.unreadable("a slice in the wrong direction")
        return {array.indices[start]: start for start in range(len(array.items) - len(indices) + 1)}

    def _sliced(self, name: Node) -> Array:
        array = self.value(name.prefix)
        left, indices = self.slice(name)
        if not indices:
            return Array(indices, [])
        windows = self.windows(array, indices)
        if isinstance(left, int) and left in windows:
            windows = {left: windows[left]}
        options = {index: Array(indices, array.items[start : start + len(indices)]) for index, start in windows.items()}
        return self.scalars.choose(left, options, "a slice that starts")  # type: ignore[no-any-return]
