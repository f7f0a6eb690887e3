"""Running a decoder's vector set through RTL.

A module with a port map gets a frame as one vector. Any other has the ports of the set's bench, which feeds it the
noise and reads its messages iteration by iteration.
"""

import contextlib
import dataclasses
import re
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from hwemu.cosim.decoder_ports import DecoderPorts, check_noise_is_mapped
from hwemu.cosim.device import start_links
from hwemu.cosim.failure import RtlFailure
from hwemu.cosim.link import Link
from hwemu.cosim.mismatch import MOST_SHOWN, Difference, Mismatch
from hwemu.cosim.replay import CosimResult, replay
from hwemu.cosim.simulators import with_first_that_compiles
from hwemu.cosim.simulators.base import Simulator
from hwemu.cosim.source import Rtl, Sources, resolve
from hwemu.errors import InputError
from hwemu.hdl.pins import printed_bits
from hwemu.logic.planes import Array
from hwemu.progress import Progress
from hwemu.units.ports import BIT, Port
from hwemu.units.rtlmodels import model_folder
from hwemu.vectors.decoder_bench import bench, model_files, uncovered
from hwemu.vectors.decoder_set import DecoderSet, Stream

_DONE = Stream("done", "done", BIT, 1)
_LONG_RUN = 100_000
"""Edge updates in all, past which Verilator makes up for the time that it takes to compile."""


def cosim_decoder(folder: Path, rtl: Rtl, *, seed: int = 0, progress: Progress | None = None) -> CosimResult:
    """Compare a decoder, by default `hwemu_decoder` of `rtlmodels/`, with a set's frames. `seed` draws the stalls."""
    stored = DecoderSet.open(folder)
    ports = DecoderPorts(stored, noise=False)
    sources = resolve(rtl, ports)
    if sources.port_map.ports or sources.port_map.timing.clock:
        check_noise_is_mapped(stored, sources.port_map)
        ports = DecoderPorts(stored, noise=True)
        result = replay(ports, ports.batches(), stored.count, rtl, seed=seed, progress=progress)
        return dataclasses.replace(result, unchecked=(*result.unchecked, *(stream.name for stream in stored.steps)))
    if sources.top in {file.stem for file in model_folder().iterdir()}:  # an edited copy of one of its parts
        sources = dataclasses.replace(sources, top="hwemu_decoder")
    if sources.ours and (lacking := uncovered(stored.decoder)):
        raise InputError(f"rtlmodels has no decoder with {', '.join(lacking)}; test your own with --rtl")
    if sources.vhdl or sources.port_map.parameters:
        raise InputError(f"{sources.top} needs a port map with [ports] and [timing]")
    with _simulation(stored, sources, rtl) as (simulator, links):
        return _compare(stored, ports, simulator, links, progress)


@contextlib.contextmanager
def _simulation(stored: DecoderSet, sources: Sources, rtl: Rtl) -> Iterator[tuple[Simulator, list[Link]]]:
    model = model_files(stored) if sources.top == "hwemu_decoder" else {}
    harness = bench(stored, None if model else sources.top, harness=True) + model.pop("decoder.sv", "")

    def build(simulator: Simulator) -> tuple[Simulator, list[list[str]]]:
        if sources.top != "hwemu_decoder":
            _check_ports(stored, simulator)
        (simulator.folder / "hwemu_harness.sv").write_text(harness, encoding="utf-8")
        return simulator, simulator.build_harness()

    with contextlib.ExitStack() as stack:
        scratch = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="hwemu-")))
        long = int(stored.outcomes()[0].sum()) * stored.decoder.code.edges > _LONG_RUN
        simulator, commands = with_first_that_compiles(sources, rtl.sim, scratch, build, long=long)
        for name, text in model.items():
            (scratch / name).write_text(text)
        for stream in stored.streams:
            (scratch / stream.file).symlink_to((stored.folder / stream.file).absolute())
        yield simulator, start_links(stack, commands, scratch, rtl, sources)


def _check_ports(stored: DecoderSet, simulator: Simulator) -> None:
    """Simulators connect ports of the wrong width with no more than a warning."""
    wanted = dict.fromkeys(("clk", "rst", "start", "done"), 1)
    wanted |= {stream.port: stream.words * stream.encoding.width for stream in stored.streams}
    found = {port.name: port for port in simulator.ports()}
    top, remedy = simulator.sources.top, "give a port map, or the ports of the set's tb.sv"
    for name, width in wanted.items():
        if name not in found:
            raise InputError(f"{top} has no port {name}; {remedy}")
        if found[name].width != width:
            raise InputError(f"{name} of {top} has {found[name].width} bits, but the set needs {width}; {remedy}")
    if loose := [name for name, port in found.items() if port.direction == "input" and name not in wanted]:
        raise InputError(f"nothing drives the input {loose[0]} of {top}; {remedy}")


def _compare(
    stored: DecoderSet, ports: DecoderPorts, simulator: Simulator, links: Sequence[Link], progress: Progress | None
) -> CosimResult:
    done = wrong = unknown = 0
    first: list[Mismatch] = []
    failure = None
    try:
        for ran, words in stored.frames([stored.channel, *stored.results, *stored.steps]):
            expected = {s.name: s.patterns(words[s.name]) for s in (*stored.results, *stored.steps)}
            expected["done"], differences = np.ones((1, 1), int), list[Difference]()
            for step in range(ran):
                found = _differences(stored, stored.steps, links, expected, step)
                differences = differences or found
            differences += _differences(stored, [*stored.results, _DONE], links, expected, 0)
            if differences and len(first) < MOST_SHOWN:
                gamma = stored.channel.patterns(words["channel"])[0].tolist()
                first.append(Mismatch(done, dict(zip(ports.inputs, gamma)), tuple(differences)))
            done, wrong = done + 1, wrong + bool(differences)
            unknown += any(difference.unknown for difference in differences)
            if progress:
                progress(done, stored.count)
    except RtlFailure as error:
        failure = error
    top, count = simulator.sources.top, stored.count
    result = CosimResult(ports, top, simulator.name, count, wrong + count - done, tuple(first), unknown, count - done)
    if failure is None:
        return result
    hang = re.search(r"the decoder hangs in frame \d+, (for \d+ clocks)", "\n".join(failure.said))
    how, said = (f"hangs {hang[1]}", ()) if hang else (str(failure), tuple(map(simulator.real_names, failure.said)))
    return dataclasses.replace(result, failure=f"{top} {how} after {done} of {count} vectors", said=said)


def _differences(
    stored: DecoderSet, streams: list[Stream], links: Sequence[Link], expected: dict[str, Array], step: int
) -> list[Difference]:
    """Read one line of the harness. With two simulations, a bit on which they differ is unknown."""
    size, lines = sum(stream.words * stream.encoding.width for stream in streams) + 1, []
    for link in links:
        lines.append(np.frombuffer(link.exchange(b"", size), np.uint8))
        if link.failure:
            raise link.failure
    levels = printed_bits(lines[0], lines[-1])
    differences, start = [], 0
    for stream in streams:
        part = slice(start, start := start + stream.words * stream.encoding.width)
        weights = 1 << np.arange(stream.encoding.width)[::-1]
        got, unknown = (bits[part].reshape(stream.words, -1) @ weights for bits in levels)
        wanted = expected[stream.name][step]
        for i in np.flatnonzero((got != wanted) | (unknown != 0)).tolist():
            port = Port(_name(stored, stream, step, i), stream.encoding)
            differences.append(
                (_turn(stored, stream, i), Difference(port, int(wanted[i]), int(got[i]), int(unknown[i])))
            )
    return [difference for _, difference in sorted(differences, key=lambda pair: pair[0])]


def _turn(stored: DecoderSet, stream: Stream, index: int) -> tuple[int, bool]:
    """Where a word comes in a layered iteration, so that a cause is listed before its effects."""
    code = stored.decoder.code
    if stored.decoder.schedule != "layered" or stream.port not in ("alpha", "beta"):
        return code.m, False
    return int(code.rows[index]), stream.port == "beta"


def _name(stored: DecoderSet, stream: Stream, step: int, index: int) -> str:
    code = stored.decoder.code
    if not stream.each_iteration:
        return f"{stream.port}{index}" if stream.port in ("decision", "posterior") else stream.port
    place = f"column {index}" if stream.port == "posterior" else f"row {code.rows[index]}, column {code.columns[index]}"
    return f"{stream.port} of {place} in iteration {step + 1}"
