"""Frames to decode, and everything that happens in each: what traces, dumps and vector sets work from."""

import dataclasses
from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np

from hwemu.decoders.decoder import Decoder
from hwemu.decoders.memory import MEMORIES
from hwemu.decoders.noise import ONCE_A_FRAME, Noise
from hwemu.decoders.result import Decoded
from hwemu.decoders.settings import stopping
from hwemu.errors import InputError, check_integer
from hwemu.logic.planes import Array
from hwemu.units.layer import layer_encoding
from hwemu.units.ports import BIT, Port
from hwemu.words import Encoding

BY_COLUMN = ("gamma", "posterior", "decision")
"""The kinds of word that a column has. Every other kind belongs to an edge."""
Site = Literal["row", "column", "edge"]

_RECORDED_MESSAGES = 1 << 22
_MOST_MESSAGES = 1 << 28


@dataclass(frozen=True)
class Faults:
    """The values of one noise port, wherever it struck in a frame."""

    port: Port
    site: Site
    iterations: Array
    nodes: Array
    patterns: Array


@dataclass(frozen=True)
class Recording:
    """One frame, up to its last iteration."""

    decoder: Decoder
    frame: int
    iterations: int
    converged: bool
    words: dict[str, Array]
    """By kind: patterns with a row for each iteration from 0, and a column for each edge or column."""
    noise: Noise
    """Of this frame alone."""

    def faults(self) -> Iterator[Faults]:
        """The errors and flips that are not 0, and the coin of each adder that erred."""
        for group, port in fault_ports(self.decoder):
            drawn = self.noise.groups[group]
            span = range(1) if group[0] in ONCE_A_FRAME else range(1, self.iterations + 1)
            times, places = np.nonzero(drawn[port.name.replace("coin", "error")][0, : len(span)])
            nodes = np.asarray(self.decoder.nodes[group])[places]
            yield Faults(port, site_of(group[0]), times + span.start, nodes, drawn[port.name][0, times, places])


@dataclass(frozen=True)
class Run:
    """A decoder with its frames and its noise: all that is needed to repeat a decoding.

    Args:
        decoder: The decoder.
        gamma: A row of channel values for each frame.
        iterations: The most iterations. By default the design's, or else 100.
        early_stop: Whether to stop when every check is satisfied. By default, as the design's `stop` says.
        seed: Chooses the hardware's noise.
        noise: Recorded noise to replay, in place of a seed's.
        frames: The rows of `gamma` to decode. They keep their numbers, and so their noise.

    Raises:
        InputError: There are no frames, or `frames` names one that `gamma` lacks.

    >>> from hwemu.codes import load_code
    >>> decoder = Decoder(load_code([[1, 1, 0], [0, 1, 1]]), engine="numpy")
    >>> Run(decoder, [[5, -1, 3], [-5, 1, -3]], frames=[1]).decode().bits.tolist()
    [[1, 1, 1]]
    """

    decoder: Decoder
    gamma: Array
    _: KW_ONLY
    iterations: int = None  # type: ignore[assignment]
    early_stop: bool = None  # type: ignore[assignment]
    seed: int = 0
    noise: Noise | None = None
    frames: Sequence[int] | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "gamma", np.atleast_2d(self.gamma))
        for name, value in zip(
            ("iterations", "early_stop"), stopping(self.decoder.design, self.iterations, self.early_stop)
        ):
            object.__setattr__(self, name, value)
        if isinstance(self.decoder, Decoder):
            object.__setattr__(self, "decoder", self.decoder.reaching(self.iterations))
        if not self.gamma.size or (self.frames is not None and not len(self.frames)):
            raise InputError("there are no frames to decode")
        for frame in () if self.frames is None else self.frames:
            check_integer("a frame's number", frame, 0, len(self.gamma) - 1)

    @cached_property
    def numbers(self) -> Sequence[int]:
        """The numbers of the frames that are decoded, ascending."""
        return range(len(self.gamma)) if self.frames is None else sorted(set(self.frames))

    @cached_property
    def encodings(self) -> dict[str, Encoding]:
        """The kinds of word that this decoder has, in the order in which an iteration makes them."""
        design = self.decoder.design
        words = {kind: design.encoding(kind) for kind in ("gamma", "alpha", "beta", "posterior")}
        words |= {"sign": BIT, "erased": BIT, "decision": BIT, "total": words["posterior"]}
        sending = ["sign", "erased", "alpha"] if design.self_correct else ["alpha"]
        if self.decoder.schedule == "flooding":
            return {kind: words[kind] for kind in ("gamma", "beta", "posterior", *sending, "decision")}
        words["difference"] = layer_encoding(design)
        inside = [kind for kind in sending if kind != "alpha"] if design.is_own("layer") else ["difference", *sending]
        return {kind: words[kind] for kind in ("gamma", *inside, "beta", "total", "posterior", "decision")}

    def times(self, kind: str, last: int) -> range:
        """The iterations in which a kind of word exists, in a frame that ends with `last`."""
        if kind == "gamma":
            return range(1)
        if last == 0 and kind in BY_COLUMN:  # the frame passed the test before the first iteration
            return range(1)
        return range(0 if kind == "alpha" and self.decoder.schedule == "flooding" else 1, last + 1)

    def batches(self, size: int, *, record: bool = False) -> Iterator[tuple[int, Decoded]]:
        """Decode runs of consecutive frames. Each comes with the number of its first."""
        numbers = np.asarray(self.numbers, np.int64)
        for stretch in np.split(numbers, np.flatnonzero(np.diff(numbers) > 1) + 1):
            for first in stretch[::size].tolist():
                rows = slice(first, min(first + size, int(stretch[-1]) + 1))
                yield (
                    first,
                    self.decoder.decode(
                        self.gamma[rows],
                        iterations=self.iterations,
                        early_stop=self.early_stop,
                        seed=self.seed,
                        noise=None if self.noise is None else self.noise[rows],
                        record=record,
                        first_frame=first,
                    ),
                )

    def decode(self) -> Decoded:
        """The results, with a row for each of `numbers`."""
        parts = [decoded for _, decoded in self.batches(len(self.gamma))]
        arrays = [name for name, value in vars(parts[0]).items() if isinstance(value, np.ndarray)]
        joined: dict[str, Any] = {name: np.concatenate([getattr(part, name) for part in parts]) for name in arrays}
        return dataclasses.replace(parts[0], **joined)

    def recordings(self) -> Iterator[Recording]:
        """Each frame in turn. Only a few are in memory at once."""
        messages = self.decoder.code.edges * (self.iterations + 1)
        if messages > _MOST_MESSAGES:
            raise InputError(f"a frame of {messages} messages is past the limit of {_MOST_MESSAGES} for recording")
        for first, decoded in self.batches(max(_RECORDED_MESSAGES // messages, 1), record=True):
            assert decoded.trace is not None and decoded.noise is not None
            arrays = {**vars(decoded.trace), "gamma": decoded.gamma_patterns[:, None], "decision": decoded.trace.bits}
            for i, last in enumerate(decoded.iterations.tolist()):
                words = {kind: arrays[kind][i, : last + 1] for kind in self.encodings}
                yield Recording(
                    self.decoder, first + i, last, bool(decoded.converged[i]), words, decoded.noise[i : i + 1]
                )


def site_of(kind: str) -> Site:
    """What the nodes of a kind of noise are."""
    if kind in MEMORIES and kind not in ONCE_A_FRAME:
        return "edge"
    return "row" if kind in ("cn", "layer") else "column"


def fault_ports(decoder: Decoder) -> Iterator[tuple[tuple[str, int], Port]]:
    """Each port that `Recording.faults` can name, with its group of nodes."""
    for group, ports in decoder.noise_ports.items():
        yield from ((group, port) for port in ports.values() if port.kind in ("error", "flip") or port.bus == "coin")
