"""A module in a running simulator, which answers batches of vectors as a unit does."""

import contextlib
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from hwemu.cosim.harness import render
from hwemu.cosim.response import Response
from hwemu.cosim.shadow import Shadow
from hwemu.cosim.simulators import Simulation, simulate
from hwemu.errors import RtlFailure
from hwemu.hdl.elaboration.wires import TooLarge, Unreadable
from hwemu.hdl.pins import levels_and_unknowns, printed_bits
from hwemu.hdl.sources import Rtl
from hwemu.logic.planes import Array
from hwemu.units.rtl.binding import Ported
from hwemu.units.rtl.bound import Bound
from hwemu.units.rtl.protocol import Protocol, answers, beats_as_integers
from hwemu.units.rtl.widths import port_widths
from hwemu.units.values import take_rows

__all__ = ["Device", "Response", "RtlFailure", "open_device", "port_widths", "start_device"]

_MOST_PINS = 1 << 26
OWN_PATIENCE = 40
"""Our own models never hang, but the largest take this many times a user's timeout to load."""


def open_device(
    unit: Ported, rtl: Rtl | None = None, *, long: bool = False, seed: int = 0
) -> contextlib.AbstractContextManager["Device"]:
    """Compile the RTL and start it. `long` favours a simulator that runs fast, and `seed` draws the stalls.

    Raises RtlFailure if the module has a flaw such as two drivers.
    """
    return start_device(Bound.open(unit, rtl), rtl, long=long, seed=seed)


@contextlib.contextmanager
def start_device(
    bound: Bound[Ported], rtl: Rtl | None, *, long: bool = False, seed: int = 0, shadowed: bool = True
) -> Iterator["Device"]:
    """Without `shadowed`, the simulator is the only witness."""
    rtl = rtl or Rtl()
    shadow, lacking = _shadow(bound) if shadowed and not bound.ours else (None, None)
    timeout = rtl.timeout * (OWN_PATIENCE if bound.ours else 1)
    # Without the gates, only a simulator with four states can be trusted to show an x.
    long = long and lacking is None
    with simulate(bound.module, render("harness", bound), rtl.sim, timeout, bound.module.data, long=long) as simulation:
        device = Device(bound, simulation, shadow, seed)
        if lacking:
            device.not_checked.append(without_gates(lacking, simulation))
        yield device


def _shadow(bound: Bound[Ported]) -> tuple[Shadow | None, str | None]:
    """The module's gates, or else why there are none."""
    try:
        if bound.flaw:
            raise RtlFailure(bound.flaw)
    except (Unreadable, TooLarge) as error:
        return None, str(error)
    return (None, bound.unread) if bound.unread else (Shadow(bound), None)


def without_gates(reason: str, simulation: Simulation) -> str:
    hidden = "" if simulation.simulator.has_x else f"an x that {simulation.simulator.title} hides, "
    return f"{hidden}latches and second drivers, since hwemu has no gates for the module: {reason}"


class Device:
    def __init__(self, bound: Bound[Ported], simulation: Simulation, shadow: Shadow | None, seed: int) -> None:
        self._simulator = simulation.simulator
        self._links = simulation.links
        self._binding = bound.binding
        self._protocol = Protocol(bound.binding, bound.port_map.timing, seed) if bound.binding.clock else None
        self._failure: RtlFailure | None = None
        self._started = False
        self.shadow = shadow
        self.top = bound.top
        self.simulator = simulation.simulator.name
        self.outputs = bound.binding.response.ports
        self.tied = bound.binding.tied
        """Inputs that the module lacks, each with the one pattern that it stands for."""
        self.cause: str | None = None
        """Where the first x on an output came from, as a sentence."""
        self.notes = [*bound.module.notes, *simulation.notes]
        self.not_checked = list(bound.not_checked())
        """Each completes "Not checked: ..."."""
        if bound.module.for_synthesis:
            self.not_checked.append("what synthesis reads instead, under SYNTHESIS or translate_off; prove reads both")
        if shadow:
            self.notes += [
                f"{bound.top} {text}, so it may simulate otherwise than its hardware" for text in bound.cone.insensitive
            ]

    def run(self, batch: Mapping[str, Array]) -> Response:
        """The module's outputs for some input patterns. Noise ports that the batch lacks are quiet."""
        binding = self._binding
        count = len(next(iter(batch.values())))
        width = binding.outputs.width * binding.output_beats
        parts = [np.zeros((2, 0, width), np.uint8)]
        step = max(_MOST_PINS // max(binding.drive.size, width), 1)
        for start in range(0, count, step):
            if self._failure is None:
                pins = binding.pins_for(take_rows(batch, slice(start, start + step)))
                parts.append(self._clocked(self._protocol, pins) if self._protocol else self._combinational(pins[:, 0]))
        response = Response(*map(binding.ports_from, np.concatenate(parts, axis=1)))
        if self._failure:
            failure = RtlFailure(f"{self.top} {self._failure}")
            failure.response = response
            failure.said = tuple(map(self._simulator.real_names, self._failure.said))
            raise failure
        return response

    def cycles(self, words: Sequence[int]) -> list[tuple[int, int]]:
        """The simulator's output pins for these input pins, and which are unknown, for as long as it answers."""
        width = self._binding.inputs.width
        if self._simulator.takes_text:
            data = "".join(f"{word:0{width}b}\n" for word in words).encode()
        else:
            data = b"".join(word.to_bytes(-(-width // 8)) for word in words)
        texts = self._exchange(data, len(words))
        seen = []
        for one, other in zip(texts[0].split(), texts[-1].split()):
            level, unknown = levels_and_unknowns(one)
            unknown |= 0 if one == other else level ^ levels_and_unknowns(other)[0]
            seen.append((level & ~unknown, unknown))
        return seen

    def _exchange(self, data: bytes, cycles: int) -> list[bytes]:
        """Each simulation's lines, as far as all of them got."""
        record = len(data) // cycles
        line = self._binding.outputs.width + 1
        texts = []
        for link in self._links:
            texts.append(link.exchange(data[: cycles * record], cycles * line))
            cycles = len(texts[-1]) // line
            self._failure = link.failure or self._failure
        return [text[: cycles * line] for text in texts]

    def _complaints(self) -> tuple[str, ...]:
        """What the simulator has reported since this was last asked."""
        said = tuple(dict.fromkeys(line for link in self._links for line in link.complaints))
        for link in self._links:
            link.complaints.clear()
        return said

    def _fail(self, check: str | None, said: tuple[str, ...]) -> None:
        """A check that fails in the gates has a place and a vector, so it says more than a simulation that stops."""
        if check or (said and not self._failure):
            said = said or (self._failure.said if self._failure else ())
            self._failure = RtlFailure(check or "fails its own assertion")
            self._failure.said = said

    def _combinational(self, pins: Array) -> Array:
        """Levels and unknowns, by vector and pin."""
        if self._simulator.takes_text:
            data = np.pad(pins[:, ::-1] + np.uint8(ord("0")), ((0, 0), (0, 1)), constant_values=ord("\n"))
        else:
            data = np.packbits(pins, axis=1, bitorder="little")[:, ::-1]
        if not self._started:
            # Assertions may fail on the x that all signals start from.
            self._exchange(data[-1:].tobytes(), 1)
            self._complaints()
            self._started = True
        line = self._binding.outputs.width + 1
        texts = [b""] if self._failure else self._exchange(data.tobytes(), len(pins))
        characters = [np.frombuffer(text, np.uint8).reshape(-1, line)[:, -2::-1] for text in texts]
        levels, unknown = printed_bits(characters[0], characters[-1])
        hidden, good, check = self.shadow.vectors(pins) if self.shadow else (0, len(pins), None)
        if self.shadow and not isinstance(hidden, int):
            unknown = unknown | hidden[: len(unknown)].astype(bool)
            if self.cause is None and hidden.any():
                row, pin = np.argwhere(hidden)[0].tolist()
                self._explain(pin, beats_as_integers(pins[row : row + 1, None])[0])
        said = self._complaints()
        self._fail(check if good <= len(levels) else None, said)
        answered = good if check else 0 if said else len(levels)
        return np.stack([levels & ~unknown, unknown]).view(np.uint8)[:, :answered]

    def _explain(self, pin: int, cycles: int | Sequence[int]) -> None:
        if self.shadow and (text := self.shadow.cause(pin, cycles)):
            self.cause = f"{self.top} {text}"

    def _clocked(self, protocol: Protocol, pins: Array) -> Array:
        protocol.send(beats_as_integers(pins))
        explained = protocol.first_unknown is not None
        try:
            while protocol.busy and not self._failure:
                self._advance(protocol)
        except RtlFailure as failure:
            self._failure = failure
        if protocol.first_unknown and not explained:
            cycle, pin = protocol.first_unknown
            self._explain(pin, cycle)
        return answers(self._binding, protocol.results)

    def _advance(self, protocol: Protocol) -> None:
        """As many cycles as the protocol can drive before it sees their outputs. Checks do not count during reset."""
        words = [protocol.drive() for _ in range(protocol.lookahead)]
        seen = self.cycles(words)
        said = self._complaints()
        for number, word in enumerate(words):
            hidden, check = self.shadow.cycle(word) if self.shadow else (0, None)
            if check and not protocol.resetting:
                self._fail(check, said)
                return
            if number == len(seen):
                return
            level, unknown = seen[number]
            protocol.observe(level & ~hidden, unknown | hidden)
        if not protocol.resetting:
            self._fail(None, said)
