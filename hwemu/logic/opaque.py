"""A bit that hides its value, to show that a circuit uses nothing but `& | ^ ~`."""

from typing import NoReturn

from hwemu.errors import InputError
from hwemu.logic.bits import Bit, Bus, Constant


class Opaque:
    """Python's 0 and -1 have a truth and compare, and so has a plane of one word. This bit refuses both."""

    def _combined(self, other: Bit) -> Bit:
        # On a plane, 1 is a one in a single vector of 64. Python's 0 alone means the same on every kind of value.
        if not isinstance(other, Opaque | Constant) and other != 0:
            raise InputError(f"a bit combines with other bits, ZERO and ONE, and not with {other!r}; its opposite is ~")
        return Opaque()

    __and__ = __or__ = __xor__ = __rand__ = __ror__ = __rxor__ = _combined

    def __invert__(self) -> Bit:
        return Opaque()

    def _refuse(self, *_: object) -> NoReturn:
        raise InputError(
            "a bit stands for many vectors, so it has no truth or value for if, and, or, not, ==, min or max; "
            "use & | ^ ~, or mux and select of hwemu.logic.bits"
        )

    __bool__ = __index__ = __eq__ = __ne__ = __lt__ = __le__ = __gt__ = __ge__ = _refuse
    __hash__ = object.__hash__


def opaque_bus(width: int) -> Bus:
    return [Opaque() for _ in range(width)]
