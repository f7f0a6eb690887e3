"""A vector's ports packed into one word, `{first port, …, last port}`, and those words as lines of hex."""

import binascii
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from hwemu.logic.planes import Array, pattern_type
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
    def byte_count(self) -> int:
        return -(-self.width // 8)

    def describe(self) -> list[dict[str, Any]]:
        """The ports, as a manifest lists them."""
        return [
            {
                "name": name,
                "lsb": self.lsb[name],
                "width": port.width,
                "format": port.encoding.format,
                "kind": port.kind,
            }
            for name, port in self.ports.items()
        ]

    def _fields(self, port: Port) -> Iterator[tuple[int, int, int]]:
        """The limb, shift and width of a port, or of each index of an order."""
        width = port.field_width if port.kind == "order" else port.width
        for low in range(self.lsb[port.name], self.lsb[port.name] + port.width, width):
            yield low // 64, low % 64, width

    def pack(self, batch: Mapping[str, Array]) -> Array:
        """A row of big-endian bytes for each vector."""
        limbs = np.zeros((-(-self.width // 64), len(next(iter(batch.values())))), np.uint64)
        for name, port in self.ports.items():
            fields = batch[name].T if port.kind == "order" else [batch[name]]
            for field, (limb, shift, width) in zip(fields, self._fields(port)):
                wide = field.astype(np.uint64)
                if shift + width > 64:
                    limbs[limb + 1] |= wide >> np.uint64(64 - shift)
                wide <<= np.uint64(shift)
                limbs[limb] |= wide
        return np.ascontiguousarray(limbs[::-1].T, ">u8").view(np.uint8)[:, -self.byte_count :]

    def unpack(self, packed: Array) -> dict[str, Array]:
        """The inverse of `pack`."""
        whole = np.ascontiguousarray(np.pad(packed, ((0, 0), (-self.byte_count % 8, 0))))
        limbs = whole.view(">u8").T[::-1].astype(np.uint64, order="C")
        batch = {}
        for name, port in self.ports.items():
            fields = []
            for limb, shift, width in self._fields(port):
                wide = limbs[limb] >> np.uint64(shift)
                if shift + width > 64:
                    wide |= limbs[limb + 1] << np.uint64(64 - shift)
                fields.append((wide & np.uint64((1 << width) - 1)).astype(pattern_type(width)))
            batch[name] = np.stack(fields, axis=1) if port.kind == "order" else fields[0]
        return batch

    def to_bits(self, batch: Mapping[str, Array]) -> Array:
        """A row of 0s and 1s for each vector, the least significant first."""
        return np.unpackbits(self.pack(batch)[:, ::-1], axis=1, count=self.width, bitorder="little")

    def from_bits(self, bits: Array) -> dict[str, Array]:
        return self.unpack(np.packbits(bits, axis=1, bitorder="little")[:, ::-1])

    def to_hex(self, packed: Array) -> bytes:
        digits = np.frombuffer(binascii.hexlify(packed.tobytes()), np.uint8).reshape(len(packed), -1)
        lines = np.full((len(packed), self.digits + 1), ord("\n"), np.uint8)
        lines[:, :-1] = digits[:, -self.digits :]
        return lines.tobytes()

    def from_hex(self, lines: Sequence[str]) -> Array:
        """The inverse of `to_hex`. Raises ValueError if a line is not a word of this width."""
        words = [line.strip() for line in lines]
        if any(len(word) != self.digits for word in words):
            raise ValueError(f"a line does not have {self.digits} digits")
        pad = "0" * (self.digits % 2)
        packed = np.frombuffer(binascii.unhexlify(pad + pad.join(words)), np.uint8).reshape(-1, self.byte_count)
        if np.any(packed[:, 0] > 0xFF >> (-self.width % 8)):
            raise ValueError(f"a word has more than {self.width} bits")
        return packed
