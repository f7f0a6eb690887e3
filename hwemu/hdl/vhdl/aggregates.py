"""Aggregates and string literals, which take their bounds from where they stand."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from hwemu.hdl.vhdl import types, values
from hwemu.hdl.vhdl.tree import Node
from hwemu.hdl.vhdl.values import Array, ArrayType, RecordType, Type, Value

if TYPE_CHECKING:
    from hwemu.hdl.vhdl.expressions import Expressions


def _shape(expressions: "Expressions", node: Node, expected: Type | None) -> Type:
    """The type of an aggregate or a string. One with bounds is preferred."""
    bounded = expected is not None and getattr(expected, "indices", 0) is not None
    return expected if expected and (bounded or node.type is None) else expressions.type(node.type)


def string(expressions: "Expressions", node: Node, expected: Type | None) -> Array:
    kind = _shape(expressions, node, expected)
    assert isinstance(kind, ArrayType)
    if node.kind == "simple_aggregate":
        items = [expressions.value(item) for item in node.simple_aggregate_list]
    else:
        literals = {each["identifier"]: each for each in types.base(node.type.element_subtype).enumeration_literal_list}
        items = [expressions.literal(literals[f"'{character}'"]) for character in node.text]
    return _bounded(kind, items)


def aggregate(expressions: "Expressions", node: Node, expected: Type | None) -> Value:
    kind = _shape(expressions, node, expected)
    choices = list(_alternatives(node.association_choices_chain, "associated_expr"))
    if isinstance(kind, RecordType):
        record: dict[str, Value] = {}
        for choice, expression in choices:
            left = [name for name in kind.fields if name not in record]
            names = {"choice_by_others": left, "choice_by_none": left[:1]}.get(choice.kind)
            for name in [choice.choice_name["identifier"]] if names is None else names:
                record[name] = expressions.typed(expression, kind.fields[name], name)
        return record
    assert isinstance(kind, ArrayType)
    in_order: list[Value] = []
    by_index: dict[int, Value] = {}
    others = None
    for choice, expression in choices:
        is_element = choice["element_type_flag"] != "false"
        if choice.kind == "choice_by_range":
            indices = expressions.bounds(choice.choice_range)
            value = expressions.value(expression, kind.element if is_element else ArrayType(indices, kind.element))
            by_index |= zip(indices, [value] * len(indices) if is_element else value.items)
            continue
        value = expressions.value(expression, kind.element if is_element else None)
        if choice.kind == "choice_by_none":
            in_order += [value] if is_element else value.items
        elif choice.kind == "choice_by_others":
            others = value
        else:
            by_index[expressions.scalars.constant(expressions.value(choice.choice_expression), "a choice")] = value
    if others is not None and kind.indices is not None:
        return Array(kind.indices, [*in_order, *(by_index.get(i, others) for i in kind.indices[len(in_order) :])])
    if not by_index:
        return _bounded(kind, in_order)
    indices = range(min(by_index), max(by_index) + 1)
    indices = values.reversed_range(indices) if kind.indices is not None and kind.indices.step < 0 else indices
    return Array(indices, [by_index[index] for index in indices])


def _alternatives(choices: Sequence[Node], field: str) -> Iterator[tuple[Node, Any]]:
    """Each choice with what it selects. Choices that are joined by `|` share the first one's."""
    selected = None
    for choice in choices:
        if choice["same_alternative_flag"] != "true":
            selected = getattr(choice, field)
        yield choice, selected


def _bounded(kind: ArrayType, items: Sequence[Value]) -> Array:
    fits = kind.indices is not None and len(kind.indices) == len(items)
    return Array(kind.indices if fits and kind.indices else range(kind.first, kind.first + len(items)), items)
