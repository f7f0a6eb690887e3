"""A module in a running simulator, which answers batches of vectors as a unit does."""

import contextlib
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from hwemu.cosim.binding import Binding, bind
from hwemu.cosim.failure import Response, RtlFailure
from hwemu.cosim.link import Link
from hwemu.cosim.protocol import Protocol, answers, beats_as_integers
from hwemu.cosim.simulators import with_first_that_compiles
from hwemu.cosim.simulators.base import Simulator
from hwemu.cosim.source import Ported, Rtl, Sources, resolve
from hwemu.cosim.widths import port_widths
from hwemu.hdl.pins import levels_and_unknowns, printed_bits
from hwemu.logic.planes import Array
from hwemu.units.values import take_rows

__all__ = ["Device", "Response", "RtlFailure", "open_device", "port_widths", "start_links"]

_MOST_PINS = 1 << 26


@contextlib.contextmanager
def open_device(unit: Ported, rtl: Rtl | None = None, *, long: bool = False, seed: int = 0) -> Iterator["Device"]:
    """Compile the RTL and start it. `long` favours a simulator that runs fast, and `seed` draws the stalls."""
    rtl = rtl or Rtl()
    sources = resolve(rtl, unit)

    def build(simulator: Simulator) -> tuple[Simulator, Binding, list[list[str]]]:
        binding = bind(unit, sources.top, simulator.ports(), sources.port_map)
        return simulator, binding, simulator.build(binding)

    with contextlib.ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="hwemu-")))
        simulator, binding, commands = with_first_that_compiles(sources, rtl.sim, folder, build, long=long)
        for name, text in sources.data.items():
            (folder / name).write_text(text)
        links = start_links(stack, commands, folder if sources.data else None, rtl, sources)
        yield Device(simulator, binding, links, seed)


def start_links(
    stack: contextlib.ExitStack, commands: Sequence[Sequence[str]], folder: Path | None, rtl: Rtl, sources: Sources
) -> list[Link]:
    """A running simulation for each command, until the stack closes."""
    # Our own models never hang, but the largest take a while to load.
    timeout = rtl.timeout * (40 if sources.ours else 1)
    return [stack.enter_context(contextlib.closing(Link(command, folder, timeout))) for command in commands]


class Device:
    def __init__(self, simulator: Simulator, binding: Binding, links: Sequence[Link], seed: int) -> None:
        self._simulator, self._binding, self._links = simulator, binding, links
        self._protocol = Protocol(binding, simulator.sources.port_map.timing, seed) if binding.clock else None
        self._failure: RtlFailure | None = None
        self.top, self.simulator, self.outputs = simulator.sources.top, simulator.name, binding.response.ports

    def run(self, batch: Mapping[str, Array]) -> Response:
        """The module's outputs for some input patterns. Noise ports that the batch lacks are quiet."""
        binding, count = self._binding, len(next(iter(batch.values())))
        width = binding.outputs.width * binding.output_beats
        parts, step = [np.zeros((2, 0, width), np.uint8)], max(_MOST_PINS // max(binding.drive.size, width), 1)
        for start in range(0, count, step):
            if self._failure is None:
                pins = binding.pins_for(take_rows(batch, slice(start, start + step)))
                parts.append(self._clocked(self._protocol, pins) if self._protocol else self._combinational(pins[:, 0]))
        response = Response(*map(binding.ports_from, np.concatenate(parts, axis=1)))
        if self._failure:
            failure = RtlFailure(f"{self.top} {self._failure}")
            failure.response, failure.said = response, tuple(map(self._simulator.real_names, self._failure.said))
            raise failure
        return response

    def _exchange(self, data: bytes, cycles: int) -> list[bytes]:
        """Each simulation's lines, as far as all of them got."""
        record, line, texts = len(data) // cycles, self._binding.outputs.width + 1, []
        for link in self._links:
            texts.append(link.exchange(data[: cycles * record], cycles * line))
            cycles, self._failure = len(texts[-1]) // line, link.failure or self._failure
        return [text[: cycles * line] for text in texts]

    def _combinational(self, pins: Array) -> Array:
        """Levels and unknowns, by vector and pin."""
        if self._simulator.takes_text:
            data = np.pad(pins[:, ::-1] + np.uint8(ord("0")), ((0, 0), (0, 1)), constant_values=ord("\n"))
        else:
            data = np.packbits(pins, axis=1, bitorder="little")[:, ::-1]
        line = self._binding.outputs.width + 1
        texts = [
            np.frombuffer(t, np.uint8).reshape(-1, line)[:, -2::-1] for t in self._exchange(data.tobytes(), len(pins))
        ]
        return np.stack(printed_bits(texts[0], texts[-1])).view(np.uint8)

    def _clocked(self, protocol: Protocol, pins: Array) -> Array:
        width = self._binding.inputs.width
        protocol.send(beats_as_integers(pins))
        try:
            while protocol.busy and not self._failure:
                words = [protocol.drive() for _ in range(protocol.lookahead)]
                if self._simulator.takes_text:
                    data = "".join(f"{word:0{width}b}\n" for word in words).encode()
                else:
                    data = b"".join(word.to_bytes(-(-width // 8)) for word in words)
                texts = self._exchange(data, len(words))
                for one, other in zip(texts[0].split(), texts[-1].split()):
                    level, unknown = levels_and_unknowns(one)
                    unknown |= 0 if one == other else level ^ levels_and_unknowns(other)[0]
                    protocol.observe(level & ~unknown, unknown)
        except RtlFailure as failure:
            self._failure = failure
        return answers(self._binding, protocol.results)
