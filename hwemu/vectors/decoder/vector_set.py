"""A stored vector set of a decoder: files of one word a line, for the channel, the results and the noise."""

import contextlib
import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np

from hwemu.codes import load_code
from hwemu.decoders import Decoder, Noise
from hwemu.decoders.trace import Run
from hwemu.design import Design
from hwemu.errors import InputError, check_integer
from hwemu.files import StrPath
from hwemu.logic.planes import Array
from hwemu.units.packing import Layout
from hwemu.units.ports import BIT, Port
from hwemu.units.values import face_values
from hwemu.vectors.decoder.noise import NoiseBus, noise_buses
from hwemu.vectors.manifest import NAME, check_files, damaged, read_manifest
from hwemu.words import Encoding

CODE = "code.alist"
MAX_FRAMES = 1 << 20


@dataclass(frozen=True)
class Stream:
    """One file. It has `words` lines for each frame, or for each iteration that each frame runs."""

    name: str
    port: str
    encoding: Encoding
    words: int
    each_iteration: bool = False

    @property
    def file(self) -> str:
        return f"{self.name}.hex"

    @cached_property
    def layout(self) -> Layout:
        return Layout.of({"word": Port("word", self.encoding)})

    def patterns(self, packed: Array) -> Array:
        """Words of up to 64 bits, with a row for each iteration."""
        return self.layout.unpack(packed)["word"].reshape(-1, self.words)

    def to_dict(self) -> dict[str, Any]:
        each = "iteration" if self.each_iteration else "frame"
        return {
            "file": self.file,
            "width": self.encoding.width,
            "format": self.encoding.format,
            "words": self.words,
            "each": each,
        }


@dataclass(frozen=True)
class DecoderSet:
    """A folder of golden frames for a whole decoder."""

    folder: Path
    decoder: Decoder
    count: int
    iterations: int
    early_stop: bool
    messages: bool
    """Whether it holds the messages of each iteration."""

    @classmethod
    def open(cls, folder: StrPath) -> Self:
        """Read a set, after checking every file against the manifest."""
        path = Path(folder)
        manifest = read_manifest(path)
        if manifest.get("unit") != "decoder":
            raise InputError(f"{folder} holds a unit's vectors, not a decoder's")
        check_files(path, manifest, CODE)
        try:
            own = manifest["parameters"]
            unsent: dict[str, Any] = {"puncture": own["punctured"] or None, "shorten": own["shortened"] or None}
            code = load_code(path / CODE, format="alist", transpose=False, **unsent)
            decoder = Decoder(code, Design.from_dict(manifest["design"]), schedule=own["schedule"])
            count = check_integer("count", manifest["count"], 1, MAX_FRAMES)
            iterations = check_integer("iterations", own["iterations"], 1)
            stored = cls(path, decoder, count, iterations, bool(own["early_stop"]), bool(own["messages"]))
            listed = {key: manifest[key] for key in stored.describe()}
        except KeyError as error:
            raise damaged(path, f"{NAME} lacks {error}") from None
        except (ValueError, TypeError, AttributeError) as error:
            raise damaged(path, f"in {NAME}, {error}") from None
        if listed != stored.describe():
            raise damaged(path, f"the files in {NAME} are not those of its design")
        for stream in stored.streams:
            if stream.file not in manifest["sha256"]:
                raise damaged(path, f"{stream.file} is missing")
        return stored

    @cached_property
    def buses(self) -> dict[str, NoiseBus]:
        return noise_buses(self.decoder)

    @cached_property
    def channel(self) -> Stream:
        return Stream("channel", "gamma", self.decoder.design.encoding("gamma"), self.decoder.code.n)

    @cached_property
    def noise(self) -> list[Stream]:
        return [
            Stream(f"noise_{name}", name, Encoding(bus.width), bus.words, bus.each_iteration)
            for name, bus in self.buses.items()
        ]

    @cached_property
    def results(self) -> list[Stream]:
        n = self.decoder.code.n
        posterior = self.decoder.design.encoding("posterior")
        words = {"iterations": (Encoding(self.iterations.bit_length()), 1), "converged": (BIT, 1)}
        words |= {"decision": (BIT, n), "posterior": (posterior, n)}
        return [Stream(name, name, *shape) for name, shape in words.items()]

    @cached_property
    def steps(self) -> list[Stream]:
        """The messages of each iteration, if the set has them."""
        code = self.decoder.code
        design = self.decoder.design
        sizes: Any = {"beta": code.edges, "posterior": code.n, "alpha": code.edges} if self.messages else {}
        if self.decoder.schedule == "layered" and design.is_own("layer"):
            sizes.pop("alpha", None)
        return [Stream(f"iteration_{k}", k, design.encoding(k), size, each_iteration=True) for k, size in sizes.items()]

    @property
    def streams(self) -> list[Stream]:
        return [*self.results, self.channel, *self.noise, *self.steps]

    def describe(self) -> dict[str, Any]:
        """For the manifest: each file's words, and the ports in each noise word, from its lowest bits."""
        noise = [
            {
                "bus": name,
                "node": bus.site,
                "degree": degree,
                "ports": [[p.name, p.width] for p in ports],
            }
            for name, bus in self.buses.items()
            for (_, degree), ports in bus.ports.items()
        ]
        return {"files": [stream.to_dict() for stream in self.streams], "noise": noise}

    def frames(self, streams: list[Stream]) -> Iterator[tuple[int, dict[str, Array]]]:
        """Each frame's iterations, and its words in some streams as rows of big-endian bytes."""
        counts = self.results[0]
        fewest = 0 if self.decoder.design.stop == "before" else 1
        with contextlib.ExitStack() as stack:
            files = {
                stream: stack.enter_context((self.folder / stream.file).open(encoding="ascii", errors="replace"))
                for stream in dict.fromkeys([counts, *streams])
            }
            for frame in range(self.count):
                words = {}
                ran = 1
                for stream, file in files.items():
                    wanted = stream.words * (ran if stream.each_iteration else 1)
                    lines = list(itertools.islice(file, wanted))
                    try:
                        if len(lines) < wanted or (frame == self.count - 1 and file.read(80).strip()):
                            raise ValueError(f"the lines are not those of {self.count} frames")
                        empty = np.zeros((0, stream.layout.byte_count), np.uint8)
                        words[stream.name] = stream.layout.from_hex(lines) if lines else empty
                        if stream is counts:
                            ran = check_integer(
                                "a count", counts.patterns(words[counts.name]).item(), fewest, self.iterations
                            )
                    except ValueError as error:
                        raise damaged(self.folder, f"in {stream.file}, {error}") from None
                yield ran, words

    def outcomes(self) -> tuple[Array, Array]:
        """Each frame's iterations, and whether it converged."""
        rows = np.array([(ran, words["converged"].item()) for ran, words in self.frames(self.results[1:2])])
        return rows[:, 0], rows[:, 1] == 1

    def run(self) -> Run:
        """The set's frames with their noise, to decode again."""
        gamma = []
        noise = []
        for _, words in self.frames([self.channel, *self.noise]):
            gamma.append(face_values(self.channel.encoding, self.channel.patterns(words["channel"])[0]))
            arrays = (item for stream in self.noise for item in self.buses[stream.port].unpack(words[stream.name]))
            noise.append(Noise.from_arrays(dict(arrays)))
        return Run(
            self.decoder,
            np.array(gamma),
            iterations=self.iterations,
            early_stop=self.early_stop,
            noise=Noise.join(noise),
        )
