"""MATLAB's `.mat`, versions 5 to 7: its numeric and sparse matrices, also within structs.

`scipy.io.loadmat` can take the interpreter down on a damaged file, and has no limit on what it unpacks.
"""

import math
import struct
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from hwemu.codes.formats.arrays import choose
from hwemu.codes.matrix import check_size
from hwemu.codes.sparse import Array
from hwemu.errors import InputError

_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8", 16: "u1"}
_MATRIX, _COMPRESSED = 14, 15
_STRUCT, _SPARSE, _NUMERIC = 2, 5, range(6, 16)
_COMPLEX, _LOGICAL = 0x800, 0x200

Element = tuple[int, memoryview]


def is_mat(data: bytes) -> bool:
    return data.startswith(b"MATLAB ") and (b"MAT-file" in data[:24] or data[126:128] in (b"IM", b"MI"))


@dataclass(frozen=True)
class _Variable:
    flags: int
    shape: tuple[int, ...]
    parts: list[Element]


def read_mat(data: bytes, variable: str | None, limit: int) -> Any:
    if data.startswith(b"MATLAB 7.3"):
        raise InputError("a version 7.3 .mat file is not read: save it with -v7")
    if data[126:128] not in (b"IM", b"MI"):
        raise InputError("the .mat file is cut short, or its header is damaged")
    reader = _Reader("<" if data[126:128] == b"IM" else ">", limit)
    try:
        found = {
            name: v for element in reader.elements(memoryview(data)[128:]) for name, v in reader.variables(element)
        }
        return reader.matrix(found[choose({name: v.shape for name, v in found.items()}, variable)])
    except InputError:
        raise
    except (ValueError, KeyError, IndexError, OverflowError, RecursionError, struct.error, zlib.error) as error:
        raise InputError(f"the .mat file is damaged: {str(error)[:100]}") from None


@dataclass
class _Reader:
    order: str
    room: int

    def elements(self, data: memoryview) -> Iterator[Element]:
        while len(data):
            kind, size = struct.unpack_from(f"{self.order}II", data)
            if kind >> 16:  # up to four bytes share the tag's eight
                yield kind & 0xFFFF, data[4:8][: kind >> 16]
                data = data[8:]
                continue
            if size > len(data) - 8:
                raise InputError("the .mat file is cut short")
            yield kind, data[8 : 8 + size]
            data = data[8 + size + (0 if kind == _COMPRESSED else -size % 8) :]

    def numbers(self, element: Element) -> Array:
        return np.frombuffer(element[1], self.order + _TYPES[element[0]])

    def variables(self, element: Element, field: str | None = None) -> Iterator[tuple[str, _Variable]]:
        kind, data = element
        if kind == _COMPRESSED:
            unpacker = zlib.decompressobj()
            unpacked = unpacker.decompress(data, self.room + 1)
            self.room -= len(unpacked)
            if self.room < 0:
                raise InputError("unpacked, it is larger than the limit: save H as a sparse matrix")
            if not unpacker.eof:
                raise InputError("the .mat file is cut short")
            for inner in self.elements(memoryview(unpacked)):
                yield from self.variables(inner)
        elif kind != _MATRIX:
            raise ValueError(f"an element of type {kind} stands for a variable")
        elif len(data):
            head, *parts = self.elements(data)
            flags = int(self.numbers(head)[0])
            if flags & 0xFF not in (_STRUCT, _SPARSE, *_NUMERIC):
                return
            shape = tuple(map(int, self.numbers(parts[0])))
            name = field or bytes(parts[1][1]).decode("latin-1")
            if flags & 0xFF != _STRUCT and name:
                yield name, _Variable(flags, shape, parts[2:])
            elif flags & 0xFF == _STRUCT and math.prod(shape) == 1:
                width, names = int(self.numbers(parts[2])[0]), bytes(parts[3][1])
                for i, member in enumerate(parts[4:]):
                    label = names[i * width : (i + 1) * width].partition(b"\0")[0].decode("latin-1")
                    yield from self.variables(member, f"{name}.{label}")

    def matrix(self, variable: _Variable) -> Any:
        if variable.flags & _COMPLEX:
            raise InputError("the matrix is complex, not binary")
        m, n = variable.shape
        check_size(m, n)
        if variable.flags & 0xFF != _SPARSE:
            return self.numbers(variable.parts[0]).reshape((m, n), order="F")

        from scipy.sparse import csc_array

        rows, start = (self.numbers(part).astype(np.int64) for part in variable.parts[:2])
        count, (_, stored) = int(start[-1]), variable.parts[2]
        # MATLAB writes a logical matrix's values as bytes, whatever type their tag gives.
        as_bytes = variable.flags & _LOGICAL and len(stored) < 8 * count
        values = np.frombuffer(stored, np.uint8) if as_bytes else self.numbers(variable.parts[2])
        matrix = csc_array((values[:count].astype(float), rows[:count], start), (m, n))
        matrix.check_format(full_check=True)
        return matrix
