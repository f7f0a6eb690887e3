"""Constants, variables and signals, and the scopes that hold them."""

from collections import ChainMap
from dataclasses import dataclass, field
from functools import cached_property

from hwemu.hdl.elaboration.paths import Variable
from hwemu.hdl.elaboration.signals import Elaborated, Signal
from hwemu.hdl.vhdl import values
from hwemu.hdl.vhdl.tree import Node, Tree
from hwemu.hdl.vhdl.values import Type, Value


@dataclass(eq=False)
class Fixed:
    """A constant, a generic, a loop's index, or what a subprogram is passed."""

    type: Type
    value: Value


@dataclass(eq=False)
class Local:
    """A variable of a subprogram."""

    type: Type
    variable: Variable


@dataclass(eq=False)
class Stored:
    """A signal, or a variable of a process. Either may keep its value, and so become flip-flops."""

    type: Type
    signal: Signal
    is_variable: bool = False

    @cached_property
    def value(self) -> Value:
        return values.unflatten(iter(self.signal.aliases), self.type)


@dataclass(eq=False)
class Alias:
    """Another name for part of an object, perhaps with other bounds."""

    type: Type
    name: Node
    scope: "Scope"


Object = Fixed | Local | Stored | Alias
Scope = ChainMap[Node, Object]
"""By declaration. The last map holds what the packages declare."""


@dataclass
class Design:
    """What all the processes of an entity share."""

    tree: Tree
    elaborated: Elaborated
    packages: Scope = field(default_factory=ChainMap)

    def stored(self, name: str, kind: Type, initial: Value | None, *, is_variable: bool = False) -> Stored:
        width = values.width(kind)
        names = [
            name + path + (f"[{bit}]" if values.width(scalar) > 1 else "")
            for path, _, scalar in values.scalars(kind)
            for bit in range(values.width(scalar))
        ]
        # A net's name has dots only between its scopes.
        signal = self.elaborated.signal(name, width, lambda position: names[position].translate(_AS_NET))
        unknown = self.elaborated.graph.unknown(f"gives {name} no value")
        signal.initial = dict(
            enumerate(values.flatten(values.leftmost(kind, unknown) if initial is None else initial, kind))
        )
        return Stored(kind, signal, is_variable)


_AS_NET = str.maketrans("().", "[]_")
