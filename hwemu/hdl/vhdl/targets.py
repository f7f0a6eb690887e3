"""Assigning to an object, or to a field, an element or a slice of one."""

from collections.abc import Callable, Sequence
from typing import Any

from hwemu.hdl.vhdl.expressions import Expressions
from hwemu.hdl.vhdl.objects import Alias, Fixed
from hwemu.hdl.vhdl.tree import Node
from hwemu.hdl.vhdl.values import Array, ArrayType, Value


def assign(expressions: Expressions, target: Node, value: Value) -> None:
    """The value must already have the target's type."""
    _update(expressions, target, lambda _: value)


def _update(expressions: Expressions, name: Node, change: Callable[[Value], Value]) -> None:
    if name.kind == "selected_element":
        field = name["identifier"]
        _update(expressions, name.prefix, lambda record: record | {field: change(record[field])})
    elif name.kind == "indexed_name":
        indices = [expressions.value(index) for index in name.index_list]
        _update(expressions, name.prefix, lambda array: _with_element(expressions, array, indices, change))
    elif name.kind == "slice_name":
        left, own = expressions.slice(name)
        _update(expressions, name.prefix, lambda array: _with_slice(expressions, array, left, own, change))
    elif not name.is_name:
        raise expressions.scalars.unreadable(f"an assignment to the kind {name.kind}")
    elif isinstance(found := expressions.object(name), Alias):
        rebound = (lambda old: _rebound(old, found.type, change)) if isinstance(found.type, ArrayType) else change
        expressions.within(found.scope, lambda: _update(expressions, found.name, rebound))
    else:
        assert not isinstance(found, Fixed)
        variable = expressions.variable(found)
        expressions.paths.values[variable] = change(expressions.paths.read(variable))


def _with_element(
    expressions: Expressions, array: Array, indices: Sequence[Value], change: Callable[[Value], Value]
) -> Array:
    def changed(part: Array) -> Array:
        (item,) = part.items
        return part._replace(
            items=[_with_element(expressions, item, indices[1:], change) if indices[1:] else change(item)]
        )

    return _with_slice(expressions, array, indices[0], range(1), changed)


def _with_slice(
    expressions: Expressions, array: Array, left: Value, indices: range, change: Callable[[Value], Value]
) -> Array:
    if not indices:
        return array
    windows = expressions.windows(array, indices)
    low = min(windows, default=1)
    high = max(windows, default=0)
    expressions.scalars.check(
        expressions.scalars.outside(left, low, high), f"assigns at an index outside {low} to {high}"
    )
    items = list(array.items)
    for index in windows.keys() & {left} if isinstance(left, int) else windows:
        part = slice(windows[index], windows[index] + len(indices))
        old = Array(indices, items[part])
        items[part] = expressions.scalars.join(expressions.scalars.equal(left, index), change(old), old).items
    return array._replace(items=items)


def _rebound(old: Array, kind: Any, change: Callable[[Value], Value]) -> Array:
    return old._replace(items=change(old._replace(indices=kind.indices)).items)
