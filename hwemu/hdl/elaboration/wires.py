"""Gates whose wires carry 0, 1 or x, as a four-state simulator's do. A z counts as an x.

Only what holds for an x too is simplified: `a & 0` is 0, but `a ^ a` stays a gate.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from hwemu.errors import ToolError
from hwemu.logic.bits import ONE, ZERO, Bit, Constant

Operation = Literal[
    "input", "register", "unknown", "alias", "not", "and", "or", "xor", "mux", "is_unknown", "any_x", "taint"
]
"""An `alias` stands for a wire that is made later. `any_x` is 0 if all its operands are known, and x otherwise.
A `taint` is its first operand, or x if its second, an `any_x`, is."""


class Unreadable(ToolError):
    """The RTL holds something that has no meaning as gates, or that hwemu cannot turn into them."""


class TooLarge(ToolError):
    """The module has more gates than the caller allows."""


class Cause(NamedTuple):
    """Where an x comes from.

    An `x` is wrong only if it reaches an output, and so is a `latch`. A `flaw`, such as a second driver, is wrong
    wherever an output depends on it. What is `unread` may be right or wrong.
    """

    kind: Literal["x", "latch", "flaw", "unread"]
    text: str
    """Follows the module's name in a sentence, and ends with the place."""


@dataclass(eq=False)
class Origin:
    """One run of one statement. Equal gates are shared only within it, so redundant copies of a circuit stay apart."""

    scope: str
    place: str
    shared: dict[tuple[object, ...], "Wire"] = field(default_factory=dict)


class Wire:
    __slots__ = ("graph", "name", "operands", "operation", "origin")

    def __init__(self, graph: "Graph", operation: Operation, operands: tuple[Bit, ...] = ()) -> None:
        self.graph = graph
        self.operation = operation
        self.operands = operands
        self.origin = graph.origin
        self.name: str | None = None
        graph.size += 1
        if graph.size > graph.most_gates:
            raise TooLarge(f"it has more than {graph.most_gates} gates")

    def __and__(self, other: Bit) -> Bit:
        if isinstance(other, Constant):
            return other & self
        return self if other is self else self.graph.symmetric("and", self, other)

    def __or__(self, other: Bit) -> Bit:
        if isinstance(other, Constant):
            return other | self
        return self if other is self else self.graph.symmetric("or", self, other)

    def __xor__(self, other: Bit) -> Bit:
        if isinstance(other, Constant):
            return other ^ self
        return self.graph.symmetric("xor", self, other)

    def __invert__(self) -> Bit:
        # Another statement's NOT is a net that can fail, so its readers must read it.
        if self.operation == "not" and self.origin is self.graph.origin:
            return self.operands[0]
        return self.graph.gate("not", self)


class Unknown(Wire):
    __slots__ = ("cause",)

    def __init__(self, graph: "Graph", cause: Cause) -> None:
        super().__init__(graph, "unknown")
        self.cause = cause


class Register(Wire):
    """A flip-flop's output. On an edge of `clock` it takes `next`."""

    __slots__ = ("clock", "initial", "next", "rising")

    def __init__(self, graph: "Graph", clock: Bit, rising: bool) -> None:
        super().__init__(graph, "register")
        self.clock = clock
        self.rising = rising
        self.next: Bit = self
        self.initial: Constant | None = None
        """None for an x."""


class Graph:
    def __init__(self, most_gates: int) -> None:
        self.most_gates = most_gates
        self.size = 0
        self.origin = Origin("", "")
        self._copies: dict[Origin, Origin] = {}

    def move_to(self, scope: str, place: str) -> None:
        """The gates that follow belong to this instance and line."""
        self.origin = Origin(scope, place)

    def move_like(self, origin: Origin) -> None:
        """The gates that follow are copies of some of another graph's."""
        if origin not in self._copies:
            self._copies[origin] = Origin(origin.scope, origin.place)
        self.origin = self._copies[origin]

    def gate(self, operation: Operation, *operands: Bit) -> Wire:
        key = (operation, *operands)
        shared = self.origin.shared
        if key not in shared:
            shared[key] = Wire(self, operation, operands)
        return shared[key]

    def symmetric(self, operation: Operation, x: Wire, y: Wire) -> Wire:
        return self.origin.shared.get((operation, y, x)) or self.gate(operation, x, y)

    def unknown(self, text: str, kind: Literal["x", "latch", "flaw", "unread"] = "x") -> Unknown:
        """An x. `text` says what the module does to cause it, here."""
        return Unknown(self, Cause(kind, f"{text} ({self.origin.place})"))

    def mux(self, pick: Bit, x: Bit, y: Bit) -> Bit:
        """x if pick, else y. If pick is unknown, so is the result, unless x and y agree."""
        if x is y or pick is ONE:
            return x
        if pick is ZERO:
            return y
        if isinstance(y, Constant):
            return ~pick | x if y.value else pick & x
        if isinstance(x, Constant):
            return pick | y if x.value else ~pick & y
        return self.gate("mux", pick, x, y)

    def any_x(self, bits: Iterable[Bit]) -> Bit:
        wires = dict.fromkeys(bit for bit in bits if not isinstance(bit, Constant))
        return self.gate("any_x", *wires) if wires else ZERO

    def taint(self, bit: Bit, any_x: Bit) -> Bit:
        return bit if any_x is ZERO else self.gate("taint", bit, any_x)

    def is_unknown(self, bit: Bit) -> Bit:
        if isinstance(bit, Constant):
            return ZERO
        return ONE if is_plain_x(bit) else self.gate("is_unknown", bit)

    def apply(self, operation: Operation, operands: Sequence[Bit]) -> Bit:
        match operation:
            case "not":
                return ~operands[0]
            case "and":
                return operands[0] & operands[1]
            case "or":
                return operands[0] | operands[1]
            case "xor":
                return operands[0] ^ operands[1]
            case "any_x":
                return self.any_x(operands)
        return {"mux": self.mux, "taint": self.taint, "is_unknown": self.is_unknown}[operation](*operands)  # type: ignore[operator]

    def is_one(self, bit: Bit) -> Bit:
        """Whether the bit is 1, and not x."""
        return bit & ~self.is_unknown(bit)


def is_plain_x(bit: Bit) -> bool:
    """Whether this is an x in the RTL too, and not only something that the gates cannot say."""
    return isinstance(bit, Unknown) and bit.cause.kind == "x"
