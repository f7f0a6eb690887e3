"""Codewords and quantised channel values for the lanes that take a new frame, on planes."""

from collections.abc import Mapping
from functools import partial

import numpy as np

from hwemu.decoders.draws import Draws
from hwemu.decoders.lanes import write_lanes
from hwemu.decoders.machine import Machine, NodeLoop, NoiseInput, Place, Region, whole
from hwemu.decoders.schedule import FRESH
from hwemu.logic.bits import ZERO, Bit, Bus, any_of, constant, select
from hwemu.logic.engine.routine import LANES, Call
from hwemu.logic.planes import Array, pattern_type
from hwemu.simulation.block.counter import FlagCounter, draw_errors
from hwemu.simulation.block.lookup import QuantizedReceiver
from hwemu.simulation.block.symbols import mixture, symbol_distribution
from hwemu.simulation.experiment import Experiment
from hwemu.units.noise import Streams
from hwemu.units.ports import coin_port

MAX_LISTED_BITS = 8
"""A wider γ has too many values to compare with, and comes from samples."""

_SAMPLES_AT_ONCE = 1 << 17

_Noise = Mapping[str, Mapping[str, Bus]]


class _Drawn:
    """γ drawn by the engine, straight from its distribution."""

    def __init__(self, experiment: Experiment, sent: Array) -> None:
        self._experiment = experiment
        self._distribution = symbol_distribution(experiment)
        self._mixture = mixture(self._distribution)
        flags = Region("flags", len(sent), len(self._distribution.error_chances) - 1)
        self._counter = FlagCounter(flags)
        self.reads: dict[str, Place] = {}
        self.writes = {"flags": Place(flags, np.arange(len(sent)))}
        self.noise_inputs = [NoiseInput(("channel", 0), sent, self._mixture.ports)]
        self.loops = self._counter.loops

    def gates(self, bit: Bit, data: Mapping[str, Bus], noise: _Noise) -> dict[str, Bus]:
        encoding = self._experiment.design.encoding("gamma")
        symbol = self._mixture.gates(noise.get("channel", {}))
        if self._experiment.channel == "bsc":
            scale = int(self._experiment.scale)
            minus = constant(encoding.pattern(-scale), encoding.width)
            plus = constant(encoding.pattern(scale), encoding.width)
            gamma = select(bit ^ symbol[0], minus, plus)
            flags = symbol
        else:
            for_zero = symbol[: encoding.width]
            gamma = select(bit, symbol[-encoding.width :], for_zero)
            flags = [for_zero[-1], ~any_of(for_zero)]
        return {"gamma": gamma, "flags": [flag & data["fresh"][0] for flag in flags]}

    def restart(self, machine: Machine) -> None:
        machine[self._counter.sums][:] = 0

    def prepare(self, machine: Machine, streams: Streams, lanes: Array) -> None:
        """The engine draws all that is needed."""

    def errors(self, machine: Machine, streams: Streams, frames: int) -> int:
        flagged = self._counter.totals(machine[self._counter.sums])
        others = frames * self._experiment.sent_bits - sum(flagged)
        return draw_errors(streams, [*flagged, others], self._distribution.error_chances)


class _Sampled:
    """γ quantised from samples, for bit 0 and for bit 1, of which the engine picks one."""

    def __init__(self, experiment: Experiment, sent: Array) -> None:
        self._experiment = experiment
        self._receiver = QuantizedReceiver(experiment)
        signs = len(self._receiver.signs)
        self._samples = Region("samples", signs * len(sent), experiment.design.channel_bits)
        self._patterns = np.zeros((LANES, signs, len(sent)), pattern_type(self._samples.width))
        self._errors = 0
        items = np.arange(self._samples.items).reshape(signs, -1)
        self.reads = {"for_zero": Place(self._samples, items[0]), "for_one": Place(self._samples, items[-1])}
        self.writes: dict[str, Place] = {}
        self.noise_inputs: list[NoiseInput] = []
        self.loops: list[NodeLoop] = []

    def gates(self, bit: Bit, data: Mapping[str, Bus], noise: _Noise) -> dict[str, Bus]:
        return {"gamma": select(bit, data["for_one"], data["for_zero"])}

    def restart(self, machine: Machine) -> None:
        self._errors = 0

    def prepare(self, machine: Machine, streams: Streams, lanes: Array) -> None:
        step = max(_SAMPLES_AT_ONCE // self._experiment.sent_bits, 1)
        for first in range(0, len(lanes), step):
            some = lanes[first : first + step]
            self._patterns[some], errors = self._receiver.receive(streams, len(some))
            self._errors += errors
        write_lanes(self._patterns.reshape(LANES, -1), machine[self._samples])

    def errors(self, machine: Machine, streams: Streams, frames: int) -> int:
        return self._errors


class Transmitter:
    """Draws message bits into `draft`, encodes them there, and gives the fresh lanes their `codeword` and their γ.

    Build a machine for `parts`, and then `bind` it.
    """

    def __init__(self, experiment: Experiment, gamma: Region) -> None:
        code = experiment.code
        self._experiment = experiment
        self._gamma = gamma
        self._draft: Region | None = None
        self.codeword: Region | None = None
        messages = []
        if experiment.codewords == "random":
            self._draft = Region("draft", max(code.n, int(code.encoder.program[0].max(initial=0)) + 1), 1)
            self.codeword = Region("codeword", code.n, 1)
            columns = code.encoder.message_columns
            writes = {"bit": Place(self._draft, columns)}
            noise_inputs = [NoiseInput(("message", 0), columns, [coin_port("bit", True)])]
            messages.append(NodeLoop(_message, len(columns), {}, writes, noise_inputs=noise_inputs))
        sent = np.unique(experiment.sent_order)
        has_few_values = experiment.channel == "bsc" or gamma.width <= MAX_LISTED_BITS
        self._source = (_Drawn if experiment.has_simple_channel and has_few_values else _Sampled)(experiment, sent)
        unsent = (code.punctured, 0), (code.shortened, experiment.design.encoding("gamma").largest)
        transmit = [self._loop(columns, value) for columns, value in ((sent, None), *unsent) if len(columns)]
        self.parts = whole(messages), whole([*transmit, *self._source.loops])

    def bind(self, machine: Machine, draws: Draws) -> None:
        self._machine = machine
        messages, transmit = (machine.program(part)(draws) for part in self.parts)
        encode: list[Call] = []
        if self._draft:
            encode.append(machine.engine.xors(machine[self._draft][:, 0], *self._experiment.code.encoder.program))
        self._transmit = machine.engine.chain([messages, *encode, transmit])

    def restart(self, streams: Streams) -> None:
        """Begin a block."""
        self._streams = streams
        self._frames = 0
        self._source.restart(self._machine)

    def send(self, lanes: Array) -> None:
        """Give new frames to these lanes, which must be the fresh ones."""
        self._frames += len(lanes)
        self._source.prepare(self._machine, self._streams, lanes)
        self._transmit()

    def errors(self) -> int:
        """End the block: how many of its bits arrived wrong."""
        return self._source.errors(self._machine, self._streams, self._frames)

    def _loop(self, columns: Array, value: int | None) -> NodeLoop:
        """For columns whose γ is this constant, or for None comes from the channel."""
        kept = {"gamma": Place(self._gamma, columns)}
        reads = {"fresh": Place(FRESH, 0)}
        if self._draft and self.codeword:
            kept["codeword"] = Place(self.codeword, columns)
            reads["draft"] = Place(self._draft, columns)
        circuit = partial(self._gates, value)
        if value is not None:
            return NodeLoop(circuit, len(columns), reads | kept, kept)
        source = self._source
        return NodeLoop(
            circuit, len(columns), reads | source.reads | kept, kept | source.writes, noise_inputs=source.noise_inputs
        )

    def _gates(self, value: int | None, data: Mapping[str, Bus], noise: _Noise) -> dict[str, Bus]:
        bit = data.get("draft", [ZERO])[0]
        new = self._source.gates(bit, data, noise) if value is None else {"gamma": constant(value, self._gamma.width)}
        new["codeword"] = [bit]
        return new | {name: select(data["fresh"][0], bus, data[name]) for name, bus in new.items() if name in data}


def _message(data: Mapping[str, Bus], noise: _Noise) -> Mapping[str, Bus]:
    return noise["message"]
