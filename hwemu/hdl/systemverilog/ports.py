"""The top module's ports, from their types."""

import dataclasses
from collections.abc import Iterator
from typing import Any, NamedTuple

from pyslang import ast

from hwemu.errors import InputError
from hwemu.hdl.pins import Leaf, ModulePort
from hwemu.hdl.systemverilog import layout
from hwemu.hdl.text import verilog_name

_DIRECTIONS = {ast.ArgumentDirection.In: "input", ast.ArgumentDirection.Out: "output"}
_SIGNALS = (ast.SymbolKind.Net, ast.SymbolKind.Variable)


class TopPort(NamedTuple):
    port: ModulePort
    symbol: Any
    """slang's port, or a signal of an interface."""


def top_ports(dut: Any) -> list[TopPort]:
    ports: list[TopPort] = []
    for symbol in dut.body.portList:
        if symbol.kind == ast.SymbolKind.InterfacePort:
            ports += _interface_signals(dut, symbol)
        elif symbol.kind != ast.SymbolKind.Port:
            raise InputError(
                f"the port {symbol.name} of {dut.definition.name} joins several signals; "
                "wrap the module in one that has plain ports"
            )
        elif not symbol.isNullPort:
            ports.append(TopPort(_port(symbol.name, _DIRECTIONS.get(symbol.direction, "inout"), symbol.type), symbol))
    return ports


def _interface_signals(dut: Any, port: Any) -> Iterator[TopPort]:
    """Each signal is an output if the module or the interface drives it, and an input if either only reads it."""
    instance, modport = port.connection
    driven = {symbol for code in (dut, instance) for symbols in layout.assigned(code) for symbol in symbols}
    read = {*layout.named(dut), *layout.named(instance)}
    listed = [member for member in modport or () if member.kind == ast.SymbolKind.ModportPort]
    directions = {layout.behind(member): _DIRECTIONS.get(member.direction) for member in listed}
    for signal in instance.body:
        if signal.kind in _SIGNALS and (signal in driven or signal in read or signal in directions):
            is_output = signal in driven or directions.get(signal) == "output" or signal.initializer is not None
            yield TopPort(_port(f"{port.name}.{signal.name}", "output" if is_output else "input", signal.type), signal)


def _port(name: str, direction: str, kind: Any) -> ModulePort:
    if not layout.is_bits(kind):
        reason = f"the port {name} is of type {kind}, which is not a fixed number of bits"
        if direction == "input" and not kind.isError:
            raise InputError(reason)
        return ModulePort(name, direction, 0, unusable=reason)
    element = kind.arrayElementType if kind.isUnpackedArray else kind
    port = ModulePort(
        name,
        direction,
        layout.width(element),
        layout.indices(kind) if kind.isUnpackedArray else (),
        dict(_fields(element, "", 0)),
        declaration=_declaration(kind),
    )
    pins = port.reordered(range(port.size))
    return dataclasses.replace(port, leaves=[leaf._replace(low=pins[leaf.low]) for leaf in _leaves(kind, "", 0)])


def _fields(kind: Any, prefix: str, offset: int) -> Iterator[tuple[str, range]]:
    for name, low, member in layout.fields(kind):
        yield prefix + name, range(offset + low, offset + low + layout.width(member))
        yield from _fields(member, f"{prefix}{name}.", offset + low)


def _leaves(kind: Any, path: str, low: int) -> Iterator[Leaf]:
    """The packed parts."""
    if kind.isUnpackedArray:
        size = layout.width(kind.arrayElementType)
        for position, index in enumerate(reversed(layout.indices(kind))):
            yield from _leaves(kind.arrayElementType, f"{path}[{index}]", low + position * size)
    elif kind.isUnpackedStruct:
        for name, offset, member in layout.fields(kind):
            yield from _leaves(member, f"{path}.{verilog_name(name)}", low + offset)
    else:
        yield Leaf(path, low, layout.width(kind))


def _declaration(kind: Any) -> str:
    """Packed types of one width, sign and number of states are equivalent, so only unpacked structs need names."""
    dimensions = ""
    while kind.isUnpackedArray:
        dimensions += f"[{kind.fixedRange.left}:{kind.fixedRange.right}]"
        kind = kind.arrayElementType
    if kind.isUnpackedStruct:
        return f"{'::'.join(map(verilog_name, kind.lexicalPath.split('::')))}{{}}{dimensions}"
    keyword = "wire" if kind.isFourState or not dimensions else "bit"
    return f"{keyword}{' signed' * kind.isSigned} [{layout.width(kind) - 1}:0] {{}}{dimensions}"
