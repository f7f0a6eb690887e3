"""A decoder set as vectors of named ports, a frame to a vector, for a port map to place."""

from collections.abc import Iterator, Mapping
from functools import cached_property

import numpy as np

from hwemu.errors import InputError
from hwemu.hdl.port_map import PortMap
from hwemu.logic.planes import Array
from hwemu.units.ports import Port, word_port
from hwemu.units.values import Batch
from hwemu.vectors.decoder.vector_set import DecoderSet, Stream

_MOST_NOISE_WORDS = 1 << 17
_BATCH_WORDS = 1 << 22


class DecoderPorts:
    """`gamma0…` in; `iterations`, `converged`, `decision0…` and `posterior0…` out.

    With `noise`, each noise bus is an input too, with a word for each node in each iteration up to the limit.
    """

    name = "decoder"

    def __init__(self, stored: DecoderSet, *, noise: bool) -> None:
        self._stored = stored
        self._given = [stored.channel, *(stored.noise if noise else ())]

    def _names(self, stream: Stream) -> list[str]:
        words = stream.words * (self._stored.iterations if stream.each_iteration else 1)
        return (
            [stream.port] if stream.port in ("iterations", "converged") else [f"{stream.port}{i}" for i in range(words)]
        )

    def _ports(self, streams: list[Stream]) -> dict[str, Port]:
        return {name: word_port(name, stream.encoding) for stream in streams for name in self._names(stream)}

    @cached_property
    def inputs(self) -> Mapping[str, Port]:
        return self._ports(self._given)

    @property
    def all_inputs(self) -> Mapping[str, Port]:
        return self.inputs

    @cached_property
    def outputs(self) -> Mapping[str, Port]:
        return self._ports(self._stored.results)

    def batches(self) -> Iterator[tuple[Batch, Batch]]:
        frames = []
        size = max(_BATCH_WORDS // len(self.inputs), 1)
        for number, (_, words) in enumerate(self._stored.frames([*self._given, *self._stored.results]), 1):
            frames.append(words)
            if len(frames) == size or number == self._stored.count:
                yield self._batch(self._given, frames), self._batch(self._stored.results, frames)
                frames = []

    def _batch(self, streams: list[Stream], frames: list[dict[str, Array]]) -> Batch:
        """Noise is 0 in the iterations that a frame does not reach."""
        batch: Batch = {}
        for stream in streams:
            names = self._names(stream)
            rows = (stream.patterns(words[stream.name]).ravel() for words in frames)
            batch |= zip(names, np.array([np.pad(row, (0, len(names) - len(row))) for row in rows]).T)
        return batch


def check_noise_is_mapped(stored: DecoderSet, port_map: PortMap) -> None:
    placed = {name.strip().rstrip("0123456789") for key in port_map.ports for name in key.split(",")}
    if absent := [name for name in stored.buses if name not in placed]:
        coins = all(name.endswith(("zero_coin", "decision_coin", "start_coin")) for name in absent)
        remedy = "--zero-sign positive" if coins else "a design without faults, random nesting or coins"
        raise InputError(
            f"the set's results depend on noise that the port map does not place ({', '.join(absent)}); "
            f"place it under [ports], or make the set with {remedy}"
        )
    words = sum(stream.words for stream in stored.noise) * stored.iterations
    if words > _MOST_NOISE_WORDS or any(stream.encoding.width > 64 for stream in stored.noise):
        raise InputError(
            f"a port map takes at most {_MOST_NOISE_WORDS} noise words a frame, of up to 64 bits; "
            "for more, give the module the ports of the set's tb.sv"
        )
