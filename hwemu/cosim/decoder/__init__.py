"""Running a decoder's vector set through RTL.

A module with a port map gets a frame as one vector. Any other has the ports of the set's bench, which feeds it the
noise and reads its messages iteration by iteration.
"""

import contextlib
import dataclasses
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from hwemu.cosim.decoder.ports import DecoderPorts, check_noise_is_mapped
from hwemu.cosim.device import OWN_PATIENCE
from hwemu.cosim.link import Link
from hwemu.cosim.mismatch import MOST_SHOWN, Difference, Mismatch
from hwemu.cosim.replay import replay
from hwemu.cosim.result import CosimResult
from hwemu.cosim.simulators import Simulation, simulate
from hwemu.errors import InputError, RtlFailure
from hwemu.hdl.cone import Clocking, cone_of
from hwemu.hdl.elaboration.wires import TooLarge, Unreadable
from hwemu.hdl.module import Module
from hwemu.hdl.pins import printed_bits
from hwemu.hdl.sources import Rtl, port_map_of
from hwemu.logic.planes import Array
from hwemu.progress import Progress
from hwemu.units.ports import BIT, Port
from hwemu.units.rtl.bound import Bound, read_rtl
from hwemu.vectors.decoder.bench import bench, model_files, model_name, uncovered
from hwemu.vectors.decoder.vector_set import DecoderSet, Stream

_MOST_GATES = 500_000
_MOST_GATES_TO_RUN = 100_000
"""Beside the simulator, in Python, on each of a frame's many cycles."""
_DONE = Stream("done", "done", BIT, 1)
_LONG_RUN = 100_000
"""Edge updates in all, past which Verilator makes up for the time that it takes to compile."""


def cosim_decoder(folder: Path, rtl: Rtl, *, seed: int = 0, progress: Progress | None = None) -> CosimResult:
    """Compare a decoder, by default `hwemu_decoder` of `rtlmodels/`, with a set's frames. `seed` draws the stalls."""
    stored = DecoderSet.open(folder)
    ports = DecoderPorts(stored, noise=False)
    port_map = port_map_of(rtl)
    if port_map.ports or port_map.timing.clock:
        check_noise_is_mapped(stored, port_map)
        ports = DecoderPorts(stored, noise=True)
        bound = dataclasses.replace(Bound.open(ports, rtl), most_gates=_MOST_GATES_TO_RUN)
        result = replay(bound, ports.batches(), stored.count, rtl, seed=seed, progress=progress)
        return dataclasses.replace(result, unchecked=(*result.unchecked, *(stream.name for stream in stored.steps)))
    ours = not rtl.files and not port_map.files
    if ours and (lacking := uncovered(stored.decoder)):
        raise InputError(f"rtlmodels has no decoder with {', '.join(lacking)}; test your own with --rtl")
    module = read_rtl(rtl, port_map, ports, model=model_name(stored))
    if module.vhdl or port_map.parameters:
        raise InputError(f"{module.top} needs a port map with [ports] and [timing]")
    if module.top != model_name(stored):
        _check_ports(stored, module)
    try:
        not_checked = [] if module.top == model_name(stored) else _inspect(module)
    except RtlFailure as flaw:
        return CosimResult(
            ports, module.top, "", stored.count, stored.count, unanswered=stored.count, failure=str(flaw)
        )
    with _simulation(stored, module, rtl, ours=ours) as simulation:
        result = _compare(stored, ports, simulation, progress)
    if not ours and not simulation.simulator.has_x:
        not_checked.append(f"an x that {simulation.simulator.title} hides; --sim icarus shows it")
    return dataclasses.replace(
        result, not_checked=(*module.not_checked, *not_checked), notes=(*module.notes, *simulation.notes)
    )


def _inspect(module: Module) -> list[str]:
    """Raise RtlFailure for a flaw in the module's gates, or else say what could not be checked in them."""
    try:
        elaborated = module.elaborate(_MOST_GATES)
    except (Unreadable, TooLarge) as error:
        return [f"latches and second drivers, since hwemu has no gates for the module: {error}"]
    inputs = [bit for name, bus in elaborated.inputs.items() if name != "clk" for bit in bus]
    outputs = [bit for bus in elaborated.outputs.values() for bit in bus]
    cone = cone_of(elaborated, inputs, {}, Clocking(elaborated.inputs["clk"][0], rising=True), outputs)
    for cause in cone.causes:
        if cause.kind == "flaw":
            raise RtlFailure(f"{module.top} {cause.text}")
    return [f"whether it matters that {module.top} {cause.text}" for cause in cone.causes if cause.kind != "x"][:4]


def _simulation(
    stored: DecoderSet, module: Module, rtl: Rtl, *, ours: bool
) -> contextlib.AbstractContextManager[Simulation]:
    model = model_files(stored) if module.top == model_name(stored) else {}
    harness = bench(stored, None if model else module.top, harness=True) + model.pop("decoder.sv", "")
    files: dict[str, str | Path] = {stream.file: stored.folder / stream.file for stream in stored.streams}
    files |= model
    long = int(stored.outcomes()[0].sum()) * stored.decoder.code.edges > _LONG_RUN
    return simulate(module, harness, rtl.sim, rtl.timeout * (OWN_PATIENCE if ours else 1), files, long=long)


def _check_ports(stored: DecoderSet, module: Module) -> None:
    """Simulators connect ports of the wrong width with no more than a warning."""
    wanted = dict.fromkeys(("clk", "rst", "start", "done"), 1)
    wanted |= {stream.port: stream.words * stream.encoding.width for stream in stored.streams}
    found = {port.name: port for port in module.ports}
    top = module.top
    remedy = "give a port map, or the ports of the set's tb.sv"
    for name, width in wanted.items():
        if name not in found:
            raise InputError(f"{top} has no port {name}; {remedy}")
        if found[name].width != width:
            raise InputError(f"{name} of {top} has {found[name].width} bits, but the set needs {width}; {remedy}")
    if loose := [name for name, port in found.items() if port.direction == "input" and name not in wanted]:
        raise InputError(f"nothing drives the input {loose[0]} of {top}; {remedy}")


def _compare(stored: DecoderSet, ports: DecoderPorts, simulation: Simulation, progress: Progress | None) -> CosimResult:
    simulator, links, _ = simulation
    done = wrong = unknown = 0
    first: list[Mismatch] = []
    failure = None
    try:
        for ran, words in stored.frames([stored.channel, *stored.results, *stored.steps]):
            expected = {s.name: s.patterns(words[s.name]) for s in (*stored.results, *stored.steps)}
            expected["done"] = np.ones((1, 1), int)
            differences = list[Difference]()
            for step in range(ran):
                found = _differences(stored, stored.steps, links, expected, step)
                differences = differences or found
            differences += _differences(stored, [*stored.results, _DONE], links, expected, 0)
            if differences and len(first) < MOST_SHOWN:
                gamma = stored.channel.patterns(words["channel"])[0].tolist()
                first.append(Mismatch(done, dict(zip(ports.inputs, gamma)), tuple(differences)))
            done += 1
            wrong += bool(differences)
            unknown += any(difference.unknown for difference in differences)
            if said := tuple(line for link in links for line in link.complaints):
                raise _complaint(said)
            if progress:
                progress(done, stored.count)
    except RtlFailure as error:
        failure = error
    top = simulator.module.top
    count = stored.count
    result = CosimResult(
        ports,
        top,
        simulator.name,
        count,
        max(wrong + count - done, failure is not None),
        tuple(first),
        unknown,
        count - done,
    )
    if failure is None:
        return result
    hang = re.search(r"the decoder hangs in frame \d+, (for \d+ clocks)", "\n".join(failure.said))
    how, said = (f"hangs {hang[1]}", ()) if hang else (str(failure), tuple(map(simulator.real_names, failure.said)))
    return dataclasses.replace(result, failure=f"{top} {how} after {done} of {count} vectors", said=said)


def _complaint(said: tuple[str, ...]) -> RtlFailure:
    failure = RtlFailure("fails its own assertion")
    failure.said = said
    return failure


def _differences(
    stored: DecoderSet, streams: list[Stream], links: Sequence[Link], expected: dict[str, Array], step: int
) -> list[Difference]:
    """Read one line of the harness. With two simulations, a bit on which they differ is unknown."""
    size = sum(stream.words * stream.encoding.width for stream in streams) + 1
    lines = []
    for link in links:
        lines.append(np.frombuffer(link.exchange(b"", size), np.uint8))
        if link.failure:
            raise link.failure
    levels = printed_bits(lines[0], lines[-1])
    differences = []
    start = 0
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
