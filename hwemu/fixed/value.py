"""`Value`: a whole number that is not known yet. Arithmetic on it is recorded, as a `Program`."""

import numbers
import sys
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, NoReturn

from hwemu.errors import InputError, shown
from hwemu.fixed.program import MAX_VALUE_BITS, Note, Program, Range

_UNBOUNDED = 1 << MAX_VALUE_BITS
_COMMUTATIVE = ("multiply", "equal")
_NEUTRAL = {"add": 0, "subtract": 0, "or": 0, "xor": 0, "and": -1, "multiply": 1, "shift_left": 0, "shift_right": 0}
"""The second operand that leaves the first as it is."""


class Claim(NamedTuple):
    """That a value lies within limits, where its range alone does not show it."""

    value: "Value"
    limits: Range
    subject: str
    rule: str
    line: int | None


@dataclass(eq=False)
class Recorder:
    """Builds one program."""

    file: str = ""
    """The user's file, to which each value's line refers."""
    letter: str = ""
    """Stands in the names of the noise ports, to tell one function's from another's."""
    program: Program = field(default_factory=Program)
    claims: list[Claim] = field(default_factory=list)
    _sites: Counter[str] = field(default_factory=Counter)

    def line(self) -> int | None:
        """The line of the user's file that is running."""
        frame: Any = sys._getframe() if self.file else None
        while frame is not None and frame.f_code.co_filename != self.file:
            frame = frame.f_back
        return None if frame is None else int(frame.f_lineno)

    def record(self, kind: str, operands: Sequence["Value | int"] = (), detail: Sequence[Any] = ()) -> "Value":
        places = [self.value(operand).place for operand in operands]
        return Value(self, self.program.append(kind, sorted(places) if kind in _COMMUTATIVE else places, detail))

    def value(self, x: object) -> "Value":
        """A value of this program, from one or from a whole number."""
        if not isinstance(x, Value):
            return self.record("constant", detail=[whole(x)])
        if x.recorder is not self:
            raise InputError(
                "this value was kept from another call; a node remembers nothing, so take `last` as an argument"
            )
        return x

    def input(self, port: str, limits: Range) -> "Value":
        return self.record("input", detail=[port, *limits])

    def site(self, bus: str) -> str:
        """The suffix of the next noise port of this bus."""
        self._sites[bus] += 1
        return f"_{self.letter}_{self._sites[bus] - 1}"

    def within(self, x: "Value", limits: Range, subject: str, rule: str, line: int | None = None) -> "Value":
        """x, on the claim that it lies within the limits. The claims are checked once the program is whole."""
        if limits.holds(x.range):
            return x
        self.claims.append(Claim(x, limits, subject, rule, line or self.line()))
        return self.record("within", [x], limits)


def whole(x: object) -> int:
    """A plain whole number, which a `bool` or a NumPy integer is too."""
    if isinstance(x, numbers.Integral):
        return int(x)
    if isinstance(x, numbers.Real):
        raise InputError(f"{shown(x)} is not an integer; scale with * and >> or //, or use lookup")
    raise InputError(f"expected a whole number, not {shown(x)}")


def _binary(kind: str, *, reflected: bool = False) -> Callable[["Value", Any], "Value"]:
    def method(self: "Value", other: Any) -> "Value":
        other = self.recorder.value(other)
        x, y = (other, self) if reflected else (self, other)
        return _combined(kind, x, y)

    return method


def _combined(kind: str, x: "Value", y: "Value") -> "Value":
    recorder = x.recorder
    if kind in _NEUTRAL and y.constant == _NEUTRAL[kind]:
        return x
    if kind in ("add", "or", "xor", "and", "multiply") and x.constant == _NEUTRAL[kind]:
        return y
    if kind == "subtract" and x.constant == 0:
        return -y
    if kind.startswith("shift"):
        y = recorder.within(y, Range(0, _UNBOUNDED), "the count of a shift", "must not be negative")
    if kind in ("divide", "remainder"):
        y = recorder.within(y, Range(1, _UNBOUNDED), "the divisor", "must be positive")
        return _quotient(x, y) if kind == "divide" else _remainder(x, y)
    return recorder.record(kind, [x, y])


def _quotient(x: "Value", y: "Value") -> "Value":
    """Rounded down, as Python does. For a negative x that is ~(~x // y)."""
    if y.constant and y.constant.bit_count() == 1:
        return x >> (y.constant.bit_length() - 1)
    record = x.recorder.record
    if not x.range.signed:
        return record("divide", [x, y])
    negative = x < 0
    size = record("within", [record("select", [negative, ~x, x])], [0, max(~x.range.low, x.range.high)])
    quotient = record("divide", [size, y])
    ends = [a // b for a in x.range for b in y.range]
    return record("within", [record("select", [negative, ~quotient, quotient])], [min(ends), max(ends)])


def _remainder(x: "Value", y: "Value") -> "Value":
    return x.recorder.record("within", [x - _quotient(x, y) * y], [0, y.range.high - 1])


def _refusal(message: str) -> Callable[..., NoReturn]:
    def method(*_: object) -> NoReturn:
        raise InputError(message)

    return method


class Value:
    """Stands for any whole number of its `range`. Every result is exact, as with Python's own integers."""

    __slots__ = ("line", "place", "recorder")
    __array_ufunc__ = None  # makes NumPy's integers defer to the reflected operators

    def __init__(self, recorder: Recorder, place: int) -> None:
        self.recorder = recorder
        self.place = place
        self.line = recorder.line()

    @property
    def range(self) -> Range:
        return self.recorder.program.operations[self.place].range

    @property
    def constant(self) -> int | None:
        """The one number that it can be, if there is only one."""
        low, high = self.range
        return low if low == high else None

    def made_by(self, kind: str) -> "Value | None":
        """The first operand of the operation that made it, if that is of this kind."""
        operation = self.recorder.program.operations[self.place]
        return Value(self.recorder, operation.operands[0]) if operation.kind == kind else None

    def note_assignment(self, variable: str, line: int, assigned: Any) -> None:
        """Record that the user's file gave a name to this value, or to a list that holds it."""
        if isinstance(assigned, Value):
            self.recorder.program.notes.append(Note(variable, line, self.place))
        elif all(isinstance(item, Value | numbers.Integral) for item in assigned):
            places = [self.recorder.value(item).place for item in assigned]
            self.recorder.program.notes.append(Note(variable, line, places))

    __add__ = _binary("add")
    __sub__ = _binary("subtract")
    __mul__ = _binary("multiply")
    __floordiv__ = _binary("divide")
    __mod__ = _binary("remainder")
    __lshift__ = _binary("shift_left")
    __rshift__ = _binary("shift_right")
    __and__ = _binary("and")
    __or__ = _binary("or")
    __xor__ = _binary("xor")
    __radd__ = _binary("add", reflected=True)
    __rsub__ = _binary("subtract", reflected=True)
    __rmul__ = _binary("multiply", reflected=True)
    __rfloordiv__ = _binary("divide", reflected=True)
    __rmod__ = _binary("remainder", reflected=True)
    __rlshift__ = _binary("shift_left", reflected=True)
    __rrshift__ = _binary("shift_right", reflected=True)
    __rand__ = _binary("and", reflected=True)
    __ror__ = _binary("or", reflected=True)
    __rxor__ = _binary("xor", reflected=True)
    __lt__ = _binary("less")
    __gt__ = _binary("less", reflected=True)
    __eq__ = _binary("equal")  # type: ignore[assignment]

    def __le__(self, other: Any) -> "Value":
        return _combined("xor", self > other, self.recorder.value(1))

    def __ge__(self, other: Any) -> "Value":
        return _combined("xor", self < other, self.recorder.value(1))

    def __ne__(self, other: object) -> "Value":  # type: ignore[override]
        return _combined("equal", self, self.recorder.value(other)) ^ 1

    def __pos__(self) -> "Value":
        return self

    def __neg__(self) -> "Value":
        return self.recorder.record("negate", [self])

    def __invert__(self) -> "Value":
        return self.recorder.record("invert", [self])

    def __abs__(self) -> "Value":
        return self.recorder.record("absolute", [self]) if self.range.signed else self

    __bool__ = _refusal(
        "a traced value has no truth for if, and, or, not, min or max; "
        "use where(condition, a, b), join conditions with & | ^, and use minimum or maximum"
    )
    __index__ = __hash__ = _refusal("a traced value cannot index or count; use lookup(table, index), or where")
    __int__ = __float__ = __round__ = _refusal(
        "a traced value cannot become a Python number; it is whole already, and lookup gives any function of it"
    )
    __truediv__ = __rtruediv__ = _refusal("/ gives a fraction; use // or >>, which round down, or lookup")
    __pow__ = __rpow__ = _refusal("** is not traced; use * or <<, or where(parity(values), -x, x) for a sign")

    def __repr__(self) -> str:
        return f"<a value from {self.range}>"
