"""Between users' numbers and bit patterns. A value is converted exactly or refused by name, never truncated.

A batch maps each port's name to an array with a pattern for each vector; an order has a row of indices instead.
"""

import numbers
from collections.abc import Mapping
from typing import Any

import numpy as np

from hwemu.errors import InputError, shown
from hwemu.logic.planes import Array, pattern_type
from hwemu.units.ports import Port
from hwemu.words import Encoding, Word, exact_integer, is_negative_zero, rejected_zeta

Batch = dict[str, Array]

_CHUNK = 1 << 16  # values that stay in the cache while they are checked and converted


def to_patterns(encoding: Encoding, values: Array) -> Array:
    """The patterns of integers that are known to fit."""
    unsigned = pattern_type(encoding.width)
    patterns = values.astype(unsigned)
    if encoding.has_negative_zero:
        minus = _sign_mask(patterns)
        patterns += minus  # one's complement is two's complement less 1
        if encoding.format == "sign-magnitude":
            minus &= encoding.largest
            patterns ^= minus
    patterns &= (1 << encoding.width) - 1
    return patterns


def to_values(encoding: Encoding, patterns: Array) -> Array:
    """Face values as `int64`. A −0 reads as 0."""
    if not encoding.signed:
        return patterns.astype(np.int64)
    flat = patterns.reshape(-1)
    values = np.empty(patterns.size, np.int64)
    for start in range(0, patterns.size, _CHUNK):
        values[start : start + _CHUNK] = _narrow_values(encoding, flat[start : start + _CHUNK])
    return values.reshape(patterns.shape)


def _narrow_values(encoding: Encoding, patterns: Array) -> Array:
    values = patterns.astype(pattern_type(encoding.width))
    values ^= encoding.largest + 1
    values -= encoding.largest + 1
    if encoding.has_negative_zero:
        minus = _sign_mask(values)
        if encoding.format == "sign-magnitude":
            values ^= minus & encoding.largest
        values -= minus
    return values.view(f"i{values.itemsize}")


def _sign_mask(words: Array) -> Array:
    """All ones where an unsigned word's top bit is set. Masks are many times faster than `numpy.where`."""
    return np.asarray(words.view(f"i{words.itemsize}") >> (8 * words.itemsize - 1)).view(words.dtype)


def nth_patterns(port: Port, index: Array) -> Array:
    """The legal patterns at these places, from 0 to `port.size` − 1: ascending by value, and −0 last."""
    index = index.astype(np.int64)
    if port.kind == "order":
        return _nth_orders(len(port.values), index)
    if not isinstance(port.values, range):
        return to_patterns(port.encoding, np.array(port.values))[index]
    patterns = to_patterns(port.encoding, index + port.values.start)
    if port.negative_zero:
        patterns[index == len(port.values)] = port.encoding.zeta
    return patterns


def _nth_orders(operands: int, index: Array) -> Array:
    """Permutations in lexicographic order, from their factorial digits."""
    orders = np.zeros((len(index), operands), np.uint8)
    for place in range(operands - 2, -1, -1):
        index, digit = np.divmod(index, operands - place)
        orders[:, place] = digit
        orders[:, place + 1 :] += orders[:, place + 1 :] >= orders[:, place, None]
    return orders


def encode_one(port: Port, value: object, where: str = "") -> int:
    """The pattern of one number, `Word`, or for an order, sequence of indices."""
    name = port.name + where
    if port.kind == "order":
        return _encode_order(port, value, name)
    encoding = port.encoding
    if isinstance(value, Word | np.bool_):
        value = float(value) if isinstance(value, Word) else bool(value)
    if isinstance(value, bool) and encoding.width > 1:
        raise InputError(f"{name} must be a number, not {value}")
    number = exact_integer(name, value)
    if encoding.has_negative_zero and is_negative_zero(value):
        if port.negative_zero:
            return encoding.zeta or 0
    elif number in port.values:
        return encoding.pattern(number)
    elif encoding.format != "twos" or number != encoding.smallest or port.kind == "error":
        listed = port.values
        rule = f"from {listed[0]} to {listed[-1]}" if isinstance(listed, range) else f"one of {shown(listed)}"
        raise InputError(f"{name} must be {rule}, not {shown(number)}")
    raise (
        InputError(f"{name} is -0, but an error is never zeta")
        if port.kind == "error"
        else rejected_zeta(name, encoding)
    )


def _encode_order(port: Port, value: Any, name: str) -> int:
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        order = port.unpack(int(value)) if 0 <= int(value) < 1 << port.width else []
    else:
        order = [exact_integer(name, index) for index in value] if np.ndim(value) == 1 else []
    if sorted(order) != list(port.values):
        given = value.tolist() if isinstance(value, np.ndarray) else value
        raise InputError(f"{name} must hold each index from 0 to {port.values[-1]} once, not {shown(given)}")
    return port.pack(order)


def as_array(name: str, given: object) -> Array:
    """An array that holds exactly what was given."""
    if isinstance(given, np.ma.MaskedArray) and np.ma.is_masked(given):
        raise InputError(f"{name} has masked values")
    if isinstance(given, np.ndarray):
        return np.asarray(given)
    try:
        array = np.asarray(given)
        # NumPy rounds large integers in a list that also holds a float.
        return np.array(given, object) if array.dtype.kind == "f" and np.any(np.abs(array) >= 2**53) else array
    except ValueError:
        raise InputError(f"{name} must be a number or a rectangular array of numbers") from None


def encode(port: Port, given: object) -> Array:
    """The patterns of a number or an array, in its shape. An order has its indices along the last axis."""
    array = as_array(port.name, given)
    if port.kind == "order":
        return _encode_orders(port, array)
    if array.size and array.ndim and array.dtype.kind in ("biuf" if port.width == 1 else "iuf"):
        if (patterns := _encode_numbers(port, array)) is not None:
            return patterns
        suspects = _suspects(port, array)
    else:
        suspects = np.ones(array.shape, bool)
    patterns = np.zeros(array.shape, pattern_type(port.width))
    for index in map(tuple, np.argwhere(suspects)):
        patterns[index] = encode_one(port, array[index], _row(index))
    return patterns


def _encode_numbers(port: Port, array: Array) -> Array | None:
    """None if any value is illegal."""
    if array.dtype.kind != "f" and isinstance(port.values, range):
        flat = array.reshape(-1)
        patterns = np.empty(array.size, pattern_type(port.width))
        for start in range(0, array.size, _CHUNK):
            chunk = flat[start : start + _CHUNK]
            if int(chunk.min()) not in port.values or int(chunk.max()) not in port.values:
                return None
            patterns[start : start + _CHUNK] = to_patterns(port.encoding, chunk)
        return patterns.reshape(array.shape)
    if _suspects(port, array).any():
        return None
    patterns = to_patterns(port.encoding, array.astype(np.int64))
    if port.negative_zero and array.dtype.kind == "f":
        patterns[(array == 0) & np.signbit(array)] = port.encoding.zeta
    return patterns


def _suspects(port: Port, array: Array) -> Array:
    wide = array.astype(np.result_type(array.dtype, np.float64))
    if isinstance(port.values, range):
        legal = (wide >= port.values[0]) & (wide <= port.values[-1]) & (wide == np.floor(wide))
    else:
        legal = np.isin(wide, port.values)
    if port.encoding.has_negative_zero and not port.negative_zero:
        legal &= ~((wide == 0) & np.signbit(wide))
    return np.asarray(~legal)


def _encode_orders(port: Port, array: Array) -> Array:
    if array.ndim == 0:
        return np.array(port.unpack(encode_one(port, array.item())), np.uint8)
    if array.shape[-1] != len(port.values) or array.dtype.kind not in "iuf":
        raise InputError(f"{port.name} must have {len(port.values)} indices along its last axis")
    for index in map(tuple, np.argwhere((np.sort(array, axis=-1) != np.array(port.values)).any(axis=-1))[:1]):
        encode_one(port, array[index], _row(index))
    return array.astype(np.uint8)


def _row(index: tuple[int, ...]) -> str:
    return "" if not index else f" in row {index[0]}" if len(index) == 1 else f" at {tuple(map(int, index))}"


def row_patterns(ports: Mapping[str, Port], batch: Mapping[str, Array], row: int) -> dict[str, int]:
    """One vector of a batch, with orders packed."""
    return {
        name: ports[name].pack(column[row].tolist()) if column.ndim == 2 else int(column[row])
        for name, column in batch.items()
    }


def take_rows(batch: Mapping[str, Array], rows: slice | Array | list[int]) -> Batch:
    return {name: column[rows] for name, column in batch.items()}


def face_values(encoding: Encoding, patterns: Array) -> Array:
    """Patterns as real numbers, in which a negative zero survives."""
    values = to_values(encoding, patterns).astype(np.float64)
    return np.where((patterns == encoding.zeta) & encoding.has_negative_zero, -0.0, values)
