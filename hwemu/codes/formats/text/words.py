"""`Words`: the contents of a ROM, before anything is known of what its bits mean."""

from dataclasses import dataclass

import numpy as np

from hwemu.codes.sparse import Array
from hwemu.errors import InputError

_MOST_BITS = 1 << 27


@dataclass(frozen=True)
class Words:
    values: list[int]
    width: int
    """The bits of a word."""
    lines: Array
    """Where each one is in the file."""
    in_binary: bool
    """Whether the words are written bit by bit."""
    notes: tuple[str, ...] = ()

    def bits(self) -> Array:
        """A row of bits for each word, the highest first. A negative word is in two's complement."""
        if len(self.values) * self.width > _MOST_BITS:
            raise InputError(f"{len(self.values)} words of {self.width} bits are past the limit of {_MOST_BITS} bits")
        size = -(-self.width // 8)
        data = b"".join((value % (1 << self.width)).to_bytes(size) for value in self.values)
        return np.unpackbits(np.frombuffer(data, np.uint8).reshape(-1, size), axis=1)[:, -self.width :]
