"""A decoder's noise as data: recorded as it strikes, kept, and replayed."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Self

import numpy as np

from hwemu.decoders.lanes import read_lanes, write_lanes
from hwemu.decoders.machine import Group, NoiseRequest, Source
from hwemu.decoders.memory import MEMORIES
from hwemu.errors import InputError, shown, suggestion
from hwemu.logic.engine.routine import Call
from hwemu.logic.planes import Array, pattern_type
from hwemu.units.ports import Port
from hwemu.units.values import as_array, encode, to_values

ONCE_A_FRAME = ("start", *(kind for kind, memory in MEMORIES.items() if memory.once_a_frame))
"""The kinds of noise that strike before the first iteration."""


@dataclass(frozen=True, eq=False)
class Noise:
    """For each group of nodes and each noise port, patterns by frame, iteration and node. What it lacks is quiet.

    A group is a kind and a degree, such as `("cn", 6)`. An order has its indices along a fourth axis.

    >>> flips = np.zeros((2, 5, 48), np.uint8)  # 2 frames, 5 iterations, 48 check nodes
    >>> flips[1, 0, 7] = 1
    >>> noise = Noise({("cn", 6): {"cflip_0_0": flips}})
    >>> int(noise[1:].to_arrays()["cn/6/cflip_0_0"].sum())
    1
    """

    groups: Mapping[Group, Mapping[str, Array]] = field(default_factory=dict)

    def __getitem__(self, frames: slice | Sequence[int] | Array) -> Self:
        return self.from_arrays({key: array[frames] for key, array in self.to_arrays().items()})

    def to_arrays(self) -> dict[str, Array]:
        """The arrays under names such as `cn/6/cflip_0_0`."""
        return {
            f"{kind}/{degree}/{name}": array
            for (kind, degree), ports in self.groups.items()
            for name, array in ports.items()
        }

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Array]) -> Self:
        groups: dict[Group, dict[str, Array]] = {}
        for key, array in arrays.items():
            parts = key.split("/")
            if len(parts) != 3 or not parts[1].isdecimal():
                raise InputError(f"a noise array is named kind/degree/port, not {shown(key)}")
            groups.setdefault((parts[0], int(parts[1])), {})[parts[2]] = array
        return cls(groups)

    @classmethod
    def join(cls, parts: Iterable["Noise"]) -> Self:
        """The frames of each in turn. They must have the same ports."""
        arrays = [part.to_arrays() for part in parts]
        if any(part.keys() != arrays[0].keys() for part in arrays):
            raise InputError("only noise with the same ports can be joined")
        joined = {}
        for key in arrays[0] if arrays else ():
            longest = max(part[key].shape[1] for part in arrays)
            joined[key] = np.concatenate([_lengthened(part[key], longest) for part in arrays])
        return cls.from_arrays(joined)


def quiet(shape: tuple[int, ...], dtype: Any) -> Array:
    """No noise, in an array by frame, iteration and node, and for an order by index."""
    array = np.zeros(shape, dtype)
    if len(shape) == 4:
        array[:] = np.arange(shape[3])
    return array


def _lengthened(array: Array, iterations: int) -> Array:
    longer = quiet((len(array), iterations, *array.shape[2:]), array.dtype)
    longer[:, : array.shape[1]] = array
    return longer


def checked_noise(
    noise: Noise, frames: int, nodes: Mapping[Group, Array], ports: Mapping[Group, Mapping[str, Port]]
) -> Noise:
    if not isinstance(noise, Noise):
        raise InputError(f"noise must be a Noise, not {shown(noise)}")
    groups: dict[Group, dict[str, Array]] = {}
    for group, given in noise.groups.items():
        if group not in ports:
            raise InputError(f"the noise is for {shown(group)} nodes, which this decoder does not have")
        for name, values in given.items():
            where = f"{name} of {group[0]} (degree {group[1]})"
            if name not in ports[group]:
                raise InputError(f"this design has no noise port {where}{suggestion(name, ports[group])}")
            port = ports[group][name]
            array = as_array(where, values)
            rest = (len(nodes[group]), *[len(port.values)] * (port.kind == "order"))
            if (array.shape[:1], array.shape[2:]) != ((frames,), rest) or array.dtype.kind not in "biu":
                shape = ", ".join(map(str, (frames, "iterations", *rest)))
                raise InputError(f"{where} must be integers of shape ({shape}), not {array.dtype} {array.shape}")
            groups.setdefault(group, {})[name] = _legal(port, array, where)
    return Noise(groups)


def _legal(port: Port, array: Array, where: str) -> Array:
    if port.kind == "order":
        return encode(port, array)
    if array.size and not 0 <= int(array.min()) <= int(array.max()) < 1 << port.width:
        raise InputError(f"{where} must hold patterns from 0 to {(1 << port.width) - 1}")
    if port.kind == "error":
        if (array == port.encoding.zeta).any():
            raise InputError(f"{where} holds the spare pattern, but an error is never zeta")
        return encode(port, to_values(port.encoding, array))
    return array.astype(np.uint8, copy=False)


class Replay:
    """A source that gives each lane its frame's noise. `iteration` counts from 0."""

    def __init__(self) -> None:
        self.noise = Noise()
        self.iteration = 0

    def __call__(self, request: NoiseRequest) -> Call:
        return partial(self._fill, request)

    def _fill(self, request: NoiseRequest) -> None:
        family, noise_input, buffer = request
        is_order = family.kind == "order"
        given = self.noise.groups.get(noise_input.group, {})
        if is_order:
            buffer = buffer.reshape(*buffer.shape[:2], len(family.values), family.field_width, -1)
        for i, port in enumerate(noise_input.ports):
            if port.name in given and self.iteration < given[port.name].shape[1]:
                write_lanes(given[port.name][:, self.iteration, noise_input.positions], buffer[:, i])
            elif is_order:
                fields = np.arange(len(port.values))[:, None] >> np.arange(port.field_width) & 1
                buffer[:, i] = -fields.astype(np.uint64)[..., None]
            else:
                buffer[:, i] = 0


class Recorder:
    """Keeps the noise of some frames as it passes from a source to their lanes."""

    def __init__(self, frames: int, nodes: Mapping[Group, Array], ports: Mapping[Group, Mapping[str, Port]]) -> None:
        self._frames = frames
        self._nodes = nodes
        self._ports = ports
        self._taken: list[tuple[NoiseRequest, Array, Array]] = []
        self.expect(*np.zeros((3, 0), np.int64))

    def expect(self, frames: Array, lanes: Array, iterations: Array | int) -> None:
        """From now on these frames are in these lanes, at these iterations from 0."""
        self._watched = frames, lanes, np.broadcast_to(iterations, len(frames))

    def watching(self, source: Source) -> Source:
        return lambda request: partial(self._take, request, source(request))

    def _take(self, request: NoiseRequest, fill: Call) -> None:
        fill()
        (family, _, buffer) = request
        (frames, lanes, iterations) = self._watched
        if not len(frames):
            return
        if family.kind != "order":
            patterns = read_lanes(buffer, lanes)
        elif buffer.dtype == np.uint8:
            patterns = buffer[None].copy()
        else:
            patterns = read_lanes(buffer.reshape(*buffer.shape[:2], len(family.values), family.field_width, -1), lanes)
        self._taken.append((request._replace(buffer=patterns), frames, iterations))

    def noise(self, iterations: int) -> Noise:
        groups: dict[Group, dict[str, Array]] = {}
        for group, ports in self._ports.items():
            shape = self._frames, 1 if group[0] in ONCE_A_FRAME else iterations, len(self._nodes[group])
            for name, port in ports.items():
                is_order = port.kind == "order"
                array = quiet((*shape, *[len(port.values)] * is_order), pattern_type(8 if is_order else port.width))
                groups.setdefault(group, {})[name] = array
        for (_, noise_input, patterns), frames, steps in self._taken:
            for i, port in enumerate(noise_input.ports):
                groups[noise_input.group][port.name][frames[:, None], steps[:, None], noise_input.positions] = patterns[
                    :, :, i
                ]
        return Noise(groups)
