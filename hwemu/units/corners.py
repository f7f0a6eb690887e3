"""Building blocks of corner cases."""

import itertools
from collections.abc import Iterable, Iterator, Sequence

from hwemu.units.ports import Port
from hwemu.units.unit import Corner


def zeta_values(port: Port) -> list[float]:
    """ζ, if the port allows it."""
    if port.negative_zero:
        return [-0.0]
    return [port.values[0]] if port.values[0] < -port.values[-1] else []


def special_values(port: Port) -> list[float]:
    """Zero, ±1, the extremes and their neighbours, and ζ where it is allowed."""
    top = port.encoding.largest
    wanted = dict.fromkeys([0, top, -top, 1, -1, top - 1, 1 - top])
    return [*(value for value in wanted if value in port.values), *zeta_values(port)]


def single_bits(port: Port) -> list[int]:
    """Powers of two and the values just below them, of either sign: they reach each bit and each carry."""
    sizes = [(1 << k) - below for k in range(port.width) for below in (0, 1)]
    return [value for value in dict.fromkeys(sign * size for size in sizes for sign in (1, -1)) if value in port.values]


def faults(port: Port) -> list[int]:
    """Errors worth trying, the mildest first."""
    values = port.values if len(port.values) <= 32 or not isinstance(port.values, range) else single_bits(port)
    return sorted((value for value in values if value), key=lambda value: (abs(value), -value))


def crossed(ports: Sequence[Port]) -> Iterator[Corner]:
    """Every combination of the ports' special values."""
    for values in itertools.product(*map(special_values, ports)):
        yield dict(zip((port.name for port in ports), values))


def uniform(ports: Iterable[Port], value: int) -> dict[str, float]:
    """Each port as near to this value as it goes within ±Θ."""
    return {p.name: max(min(value, p.encoding.largest), -p.encoding.largest) for p in ports}


def special_rows(ports: Sequence[Port], backgrounds: Sequence[int]) -> dict[str, Iterator[Corner]]:
    """For a node: each special value on all ports at once, then on each port in turn against plain backgrounds."""

    def together(values: Sequence[int]) -> Iterator[Corner]:
        yield from (uniform(ports, value) for value in values)
        for value in values[1:]:
            yield uniform(ports[::2], value) | uniform(ports[1::2], -value)

    def in_turn(zeta: bool) -> Iterator[Corner]:
        if zeta and all(map(zeta_values, ports)):
            yield {port.name: zeta_values(port)[0] for port in ports}
        for background, port in itertools.product(backgrounds, ports):
            values = special_values(port)
            plain = len(values) - len(zeta_values(port))
            yield from (
                uniform(ports, background) | {port.name: v} for v in (values[plain:] if zeta else values[:plain])
            )

    top = max(port.encoding.largest for port in ports)
    return {"all alike": together([0, top, -top, 1, -1]), "special values": in_turn(False), "zeta": in_turn(True)}


def other_orders(count: int) -> list[list[int]]:
    """Reversed, and each rotation: every operand gets every place."""
    indices = list(range(count))
    return [indices[::-1], *(indices[k:] + indices[:k] for k in range(1, count))]
