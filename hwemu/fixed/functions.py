"""What a node's function may call. Each takes Python's integers, traced values, or both."""

import contextlib
import functools
import operator
from collections.abc import Iterable, Iterator, Sequence
from contextvars import ContextVar
from typing import Any, NamedTuple, TypeVar

from hwemu.design import Design
from hwemu.errors import InputError, check_integer, shown
from hwemu.fixed.program import MAX_VALUE_BITS, Range
from hwemu.fixed.value import Recorder, Value, whole

Number = Any
"""An `int`, or a traced value that stands for one."""

T = TypeVar("T")


class Hardware(NamedTuple):
    """All that the operators take from a design."""

    adder_bits: int
    adder_format: str
    sum_overflow: str
    keeps_zeta: bool
    largest_magnitude: int
    noisy: tuple[str, ...] = ()
    """Those of `pa`, `pc` and `px` that are not 0."""

    @classmethod
    def of(cls, design: Design, rates: Iterable[str] = ()) -> "Hardware":
        noisy = tuple(rate for rate in rates if getattr(design, rate))
        adder = design.posterior_bits, design.format, design.sum_overflow
        return cls(*adder, design.zeta == "keep", design.largest_magnitude, noisy)


_HARDWARE: ContextVar[Hardware | None] = ContextVar("hardware", default=None)
_RECORDER: ContextVar[Recorder | None] = ContextVar("recorder", default=None)


@contextlib.contextmanager
def running_on(hardware: Hardware, recorder: Recorder | None = None) -> Iterator[None]:
    """Give the operators their hardware, and if they are traced, the recorder of their noise ports."""
    outer_hardware = _HARDWARE.set(hardware)
    outer_recorder = _RECORDER.set(recorder)
    try:
        yield
    finally:
        _RECORDER.reset(outer_recorder)
        _HARDWARE.reset(outer_hardware)


def using(design: Design) -> contextlib.AbstractContextManager[None]:
    """On plain integers, give `add` the adder of this design, and `minimum` its value for an empty list.

    >>> with using(Design(posterior_bits=5)):
    ...     add(9, 8)
    15
    """
    return running_on(Hardware.of(design))


def _recorder(*values: object) -> Recorder | None:
    """That of the traced values among these, if there are any."""
    return next((x.recorder for x in values if isinstance(x, Value)), None)


def _noisy(rate: str) -> Recorder | None:
    hardware = _HARDWARE.get()
    return _RECORDER.get() if hardware and rate in hardware.noisy else None


def _flip(recorder: Recorder, bus: str) -> Value:
    return recorder.input(bus + recorder.site(bus), Range(0, 1))


def _listed(name: str, given: Sequence[Any]) -> list[Number]:
    """The numbers of one list, or of several arguments."""
    if len(given) == 1 and not isinstance(given[0], Iterable):
        raise InputError(f"{name} takes a list, not {shown(given[0])}")
    return [x if isinstance(x, Value) else whole(x) for x in (given[0] if len(given) == 1 else given)]


def where(condition: Number, a: Number, b: Number) -> Number:
    """`a` if the condition is not 0, and otherwise `b`. Both are computed, as in hardware.

    >>> where(3 < 5, 10, 20)
    10
    """
    if not isinstance(condition, Value):
        return a if condition else b
    recorder = condition.recorder
    a = recorder.value(a)
    b = recorder.value(b)
    inverted = condition.made_by("invert")
    if inverted is not None and Range(0, 1).holds(inverted.range):
        raise InputError("~ turns 0 and 1 into -1 and -2, which are both true; the opposite of a condition c is c ^ 1")
    if not Range(0, 1).holds(condition.range):
        condition = condition != 0
    if condition.constant is not None:
        return a if condition.constant else b
    for negative, positive, flip in ((a, b, 0), (b, a, 1)):
        negated = negative.made_by("negate")
        if negated is not None and negated.place == positive.place:
            return recorder.record("negate_if", [condition ^ flip, positive])
    return recorder.record("select", [condition, a, b])


def clip(x: Number, low: Number, high: Number) -> Number:
    """`x`, stopped at `low` and at `high`. Raises `InputError` if a constant `low` is above a constant `high`.

    >>> clip(9, -7, 7)
    7
    """
    if _recorder(low, high):
        return _extreme("minimum", _extreme("maximum", x, low), high)
    limits = Range(whole(low), whole(high))
    if limits.low > limits.high:
        raise InputError(f"clip takes the lower limit first, but {low} is above {high}")
    if not isinstance(x, Value):
        return min(max(whole(x), limits.low), limits.high)
    return x if limits.holds(x.range) else x.recorder.record("clip", [x], limits)


def wrap(x: Number, bits: int) -> Number:
    """The low bits of `x`, read as two's complement. For an unsigned result, mask with `&`.

    >>> wrap(9, 4)
    -7
    """
    bits = check_integer("the bits of wrap", bits, 1, MAX_VALUE_BITS)
    limits = Range.of_width(bits)
    if not isinstance(x, Value):
        return (whole(x) - limits.low) % (1 << bits) + limits.low
    return x if limits.holds(x.range) else x.recorder.record("wrap", [x], [bits])


def lookup(table: Iterable[Number], index: Number) -> Number:
    """`table[index]`, where the entries may be traced too.

    Raises `InputError` unless the index always lies from 0 to the last entry's.

    >>> lookup([0, 1, 1, 2], 3)
    2
    """
    if isinstance(table, dict | set):
        raise InputError(f"the table of lookup must be a list, not a {type(table).__name__}")
    entries = _listed("lookup", [table])
    if not entries:
        raise InputError("the table of lookup is empty")
    limits = Range(0, len(entries) - 1)
    if not isinstance(index, Value):
        return entries[check_integer("the index of lookup", whole(index), *limits)]
    recorder = index.recorder
    index = recorder.within(index, limits, "the index of lookup", f"must lie from {limits}; clip it")
    if _recorder(*entries):
        return recorder.record("pick", [index, *entries])
    return recorder.record("lookup", [index], entries)


def add(x: Number, y: Number) -> Number:
    """The design's adder: x + y, limited to `posterior_bits` by `sum_overflow`, with a fault at the rate `pa`.

    Plain integers have no design, so their sum is exact, unless `using` gives them one.

    >>> add(9, 8)
    17
    """
    x, y = _listed("add", [x, y])
    hardware = _HARDWARE.get()
    if hardware is None:
        return x + y
    total = _limited(x + y, hardware)
    if not (recorder := _noisy("pa")):
        return total
    low, high = Range.of_width(hardware.adder_bits)
    has_zeta = hardware.adder_format == "twos" and (hardware.keeps_zeta or hardware.sum_overflow != "saturate")
    return recorder.record("inject", [total], [recorder.site("error"), low if has_zeta else -high, high])


def _limited(x: Number, hardware: Hardware) -> Number:
    low, high = Range.of_width(hardware.adder_bits)
    if hardware.sum_overflow != "wrap":
        full_range = hardware.sum_overflow == "full-range" and hardware.adder_format == "twos"
        return clip(x, low if full_range else -high, high)
    if hardware.adder_format == "twos":
        return wrap(x, hardware.adder_bits)
    if hardware.adder_format == "sign-magnitude":
        size = abs(x) & high
        return where(x < 0, -size, size)
    pattern = wrap(x - (x < 0), hardware.adder_bits)
    return clip(pattern + (pattern < 0), -high, high)


def _extreme(kind: str, x: Number, y: Number) -> Number:
    """The minimum or the maximum of two, with no fault."""
    recorder = _recorder(x, y)
    if recorder is None:
        return (min if kind == "minimum" else max)(x, y)
    return recorder.record(kind, [x, y])


def minimum(*values: Any) -> Number:
    """The least of a list. It is a chain of comparators, each with a fault at the rate `pc`.

    The least of an empty list is the largest magnitude of the design's α, as in a check node of degree 1.

    >>> minimum([5, 2, 7])
    2
    """
    numbers = _listed("minimum", values)
    if not numbers:
        if (hardware := _HARDWARE.get()) is None:
            raise InputError("the minimum of an empty list depends on the design; call it within `using(design)`")
        return hardware.largest_magnitude
    if recorder := _noisy("pc"):
        return functools.reduce(lambda x, y: where((x < y) ^ _flip(recorder, "cflip"), x, y), numbers)
    return functools.reduce(functools.partial(_extreme, "minimum"), numbers)


def maximum(*values: Any) -> Number:
    """The greatest of a list, which must not be empty. It has no faults.

    >>> maximum([5, 2, 7])
    7
    """
    numbers = _listed("maximum", values)
    if not numbers:
        raise InputError("an empty list has no maximum")
    return functools.reduce(functools.partial(_extreme, "maximum"), numbers)


def argmin(values: Iterable[Number]) -> Number:
    """The index of the first of the least values. The list must not be empty. It has no faults.

    >>> argmin([5, 2, 2])
    1
    """
    numbers = _listed("argmin", [values])
    if not numbers:
        raise InputError("an empty list has no argmin")
    least = numbers[0]
    index = 0
    for k, x in enumerate(numbers[1:], 1):
        less = x < least
        index = where(less, k, index)
        least = where(less, x, least)
    return index


def parity(values: Iterable[Number]) -> Number:
    """1 if an odd number of the values are negative. It is a chain of XOR gates, each with a fault at the rate `px`.

    >>> parity([3, -1, 0])
    1
    """
    signs = [(x < 0) + 0 for x in _listed("parity", [values])]
    if signs and (recorder := _noisy("px")):
        return functools.reduce(lambda x, y: x ^ y ^ _flip(recorder, "xflip"), signs)
    return functools.reduce(operator.xor, signs, 0)


def others(values: Iterable[T]) -> list[list[T]]:
    """For each entry, the list without it.

    >>> others([1, 2, 3])
    [[2, 3], [1, 3], [1, 2]]
    """
    if not isinstance(values, Iterable):
        raise InputError(f"others takes a list, not {shown(values)}")
    entries = list(values)
    return [entries[:j] + entries[j + 1 :] for j in range(len(entries))]
