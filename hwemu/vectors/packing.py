"""A vector's ports packed into one word, `{first port, …, last port}`, and those words as lines of hex."""

import binascii
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from hwemu.logic.planes import Array
from hwemu.units.ports import Port


@dataclass(frozen=True)
class Layout:
    ports: Mapping[str, Port]
    lsb: Mapping[str, int]
    width: int

    @classmethod
    def of(cls, ports: Mapping[str, Port]) -> Self:
        width = position = sum(port.width for port in ports.values())
        return cls(ports, {name: (position := position - port.width) for name, port in ports.items()}, width)

    @property
    def digits(self) -> int:
        return -(-self.width // 4)

    @property
    def bytes(self) -> int:
        return -(-self.width // 8)

    def pack(self, batch: Mapping[str, Array]) -> Array:
        """A row of big-endian bytes for each vector."""
        limbs = np.zeros((-(-self.width // 64), len(next(iter(batch.values())))), np.uint64)
        for name, port in self.ports.items():
            fields, width = (batch[name].T, port.field_width) if port.kind == "order" else ([batch[name]], port.width)
            for i, field in enumerate(fields):
                limb, shift = divmod(self.lsb[name] + i * width, 64)
                wide = field.astype(np.uint64)
                if shift + width > 64:
                    limbs[limb + 1] |= wide >> np.uint64(64 - shift)
                wide <<= np.uint64(shift)
                limbs[limb] |= wide
        return np.ascontiguousarray(limbs[::-1].T, ">u8").view(np.uint8)[:, -self.bytes :]

    def fields(self, word: int) -> dict[str, int]:
        """Each port's pattern in one packed word."""
        return {name: word >> self.lsb[name] & ((1 << port.width) - 1) for name, port in self.ports.items()}

    def to_hex(self, packed: Array) -> bytes:
        digits = np.frombuffer(binascii.hexlify(packed.tobytes()), np.uint8).reshape(len(packed), -1)
        lines = np.full((len(packed), self.digits + 1), ord("\n"), np.uint8)
        lines[:, :-1] = digits[:, -self.digits :]
        return lines.tobytes()

    def from_hex(self, lines: Iterable[str]) -> Array:
        """The inverse of `to_hex`. Raises ValueError if a line is not a word of this width."""
        words = [line.strip() for line in lines]
        if any(len(word) != self.digits for word in words):
            raise ValueError(f"a line does not have {self.digits} digits")
        pad = "0" * (self.digits % 2)
        packed = np.frombuffer(binascii.unhexlify(pad + pad.join(words)), np.uint8).reshape(-1, self.bytes)
        if np.any(packed[:, 0] > 0xFF >> (-self.width % 8)):
            raise ValueError(f"a word has more than {self.width} bits")
        return packed
