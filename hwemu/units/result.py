"""What calling a unit returns."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from hwemu.errors import InputError
from hwemu.logic.planes import Array
from hwemu.units.ports import Port
from hwemu.units.values import to_values
from hwemu.words import Word


class PortValues(Mapping[str, Any]):
    """Values by port: integers if the unit was given integers, otherwise `int64` arrays.

    A port is a key and an attribute. A bus name, such as `beta`, gives its ports along the last axis.
    A −0 reads as 0; `pattern` and `word` tell it from +0.
    """

    def __init__(self, ports: Mapping[str, Port], patterns: Mapping[str, Array], shape: tuple[int, ...]) -> None:
        self._ports = ports
        self._patterns = patterns
        self._shape = shape

    def pattern(self, name: str) -> Any:
        """A port's bits, read as an unsigned integer."""
        return self._shaped(self._patterns[name].astype(np.int64))

    def word(self, name: str) -> Word:
        """A signed port of a single vector, with its bits."""
        encoding = self._ports[name].encoding
        if self._shape or encoding.format == "unsigned":
            raise InputError(f"word() is for a signed port of a single vector; use pattern('{name}')")
        return Word.from_bits(encoding.binary(self.pattern(name)), encoding.format, zeta="keep")

    def _shaped(self, column: Array) -> Any:
        shaped = column.reshape(self._shape + column.shape[1:])
        return shaped if self._shape else shaped.tolist()

    def __getitem__(self, name: str) -> Any:
        if name in self._patterns:
            return self._shaped(to_values(self._ports[name].encoding, self._patterns[name]))
        members = [self[port] for port in self._patterns if self._ports[port].bus == name != "order"]
        if not members:
            raise KeyError(name)
        return np.stack(members, axis=-1) if self._shape else members

    def __getattr__(self, name: str) -> Any:
        try:
            if not name.startswith("_"):
                return self[name]
        except KeyError:
            pass
        raise AttributeError(f"there is no port '{name}'")

    def __eq__(self, other: object) -> bool:
        """Equal values on the same ports. It is one truth value, for arrays too."""
        if not isinstance(other, Mapping):
            return NotImplemented
        return set(self) == set(other) and all(np.array_equal(self[name], other[name]) for name in self)

    def __iter__(self) -> Iterator[str]:
        return iter(self._patterns)

    def __len__(self) -> int:
        return len(self._patterns)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{name}={value!r}' for name, value in self.items())})"


class Result(PortValues):
    """What a call of a unit returns: each output, as an attribute of its port's or its bus's name.

    `noise` holds the noise that made them, in the form that the unit takes it.

    >>> from hwemu import CheckNode
    >>> result = CheckNode(degree=3)(alpha=[3, -1, 7])
    >>> result.beta, result.beta0
    ([-1, 3, -1], -1)
    """

    def __init__(
        self, ports: Mapping[str, Port], patterns: Mapping[str, Array], shape: tuple[int, ...], noise: PortValues
    ) -> None:
        super().__init__(ports, patterns, shape)
        self.noise = noise
