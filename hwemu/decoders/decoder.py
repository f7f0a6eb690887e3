"""The fixed-point decoder: the units' gates on a code's graph, for a batch of frames."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hwemu.codes import Code
from hwemu.decoders.batch import Batch, Runner
from hwemu.decoders.draws import keyed_streams
from hwemu.decoders.machine import Group
from hwemu.decoders.noise import Noise, checked_noise
from hwemu.decoders.result import Decoded
from hwemu.decoders.schedule import Schedule
from hwemu.decoders.settings import for_code, stopping
from hwemu.density.memory import idle_memory_options
from hwemu.design import DEFAULT_ITERATIONS, Design
from hwemu.errors import InputError, check_integer, shown
from hwemu.logic.engine.choice import open_engine
from hwemu.logic.engine.routine import LANES, Engine
from hwemu.logic.planes import Array
from hwemu.units.ports import Port, word_port
from hwemu.units.values import as_array, encode

MAX_SEED = (1 << 128) - 1


class Decoder:
    """The bit-exact decoder of a design, for one code.

    It is the paper's Algorithm 2, its practical form, or Algorithm 3, as the design says, with a flooding or a layered
    schedule. A decoder serves one thread at a time.

    Args:
        code: The code, as `load_code` gives it.
        design: The hardware. By default, `Design()`.
        schedule: `flooding` or `layered`, in place of the design's.
        engine: `llvm` or `numpy`. Both give the same bits.

    Raises:
        InputError: The design does not suit the code, or a user's node function has a mistake.

    >>> from hwemu.codes import load_code
    >>> out = Decoder(load_code([[1, 1, 0], [0, 1, 1]]), engine="numpy").decode([[5, -1, 3]])
    >>> out.bits.tolist(), out.posteriors.tolist(), out.iterations.tolist(), out.converged.tolist()
    ([[0, 0, 0]], [[4, 7, 2]], [1], [True])
    """

    def __init__(
        self,
        code: Code,
        design: Design | None = None,
        *,
        schedule: str | None = None,
        engine: str | Engine | None = None,
    ) -> None:
        design = Design() if design is None else design
        if not isinstance(code, Code) or not isinstance(design, Design):
            raise InputError(f"a decoder takes a Code and a Design, not {shown(code)} and {shown(design)}")
        self.code = code
        self.schedule = design.schedule if schedule is None else schedule
        self.design = for_code(code, design, schedule=self.schedule)
        self._plain = Schedule(code, self.design, self.schedule, "posteriors")
        for message in idle_memory_options(self.design):
            warnings.warn(message, UserWarning, stacklevel=1)
        self._engine = open_engine(engine)
        self._runners: dict[tuple[bool, bool], Runner] = {}

    @property
    def engine(self) -> str:
        return self._engine.name

    @property
    def nodes(self) -> Mapping[Group, Array]:
        """The rows or columns of each group of nodes, ascending."""
        return self._plain.nodes

    @property
    def noise_ports(self) -> Mapping[Group, Mapping[str, Port]]:
        return self._plain.noise_ports

    @property
    def declared_noise(self) -> Mapping[Group, list[Port]]:
        """Each group's noise ports, with those that this design leaves idle."""
        return self._plain.declared_noise

    def reaching(self, iterations: int) -> "Decoder":
        """This decoder; or if its nodes count iterations and were traced for fewer, one traced for this many."""
        counts = self.design.nodes is not None and self.design.nodes.takes("iteration")
        if not counts or iterations <= (self.design.iterations or DEFAULT_ITERATIONS):
            return self
        return Decoder(self.code, self.design.replace(iterations=iterations), engine=self._engine)

    def decode(
        self,
        gamma: ArrayLike,
        *,
        iterations: int | None = None,
        early_stop: bool | None = None,
        seed: int = 0,
        noise: Noise | None = None,
        record: bool = False,
        first_frame: int = 0,
    ) -> Decoded:
        """Decode frames of quantised channel values.

        Args:
            gamma: A row of whole numbers for each frame, with a value for each column or for each column that is sent.
                Punctured columns become 0 and shortened ones +Q, whatever is given.
            iterations: The most iterations. By default the design's, or else 100.
            early_stop: Whether to stop when every check is satisfied. By default, as the design's `stop` says.
            seed: Chooses the hardware's noise. A frame's noise depends on the seed and its number alone.
            noise: Recorded noise to replay, in place of a seed's.
            record: Also return the noise and every message.
            first_frame: The number of the first frame.

        Returns:
            The bits, posteriors and iterations of each frame, and whether it converged.

        Raises:
            InputError: `gamma` or `noise` has the wrong shape, or a value does not fit its word.
        """
        iterations, early_stop = stopping(self.design, iterations, early_stop)
        if (longer := self.reaching(iterations)) is not self:
            options: Any = {"seed": seed, "noise": noise, "record": record, "first_frame": first_frame}
            return longer.decode(gamma, iterations=iterations, early_stop=early_stop, **options)
        seed = check_integer("seed", seed, 0, MAX_SEED)
        first_frame = check_integer("first_frame", first_frame, 0)
        patterns = self._patterns(gamma)
        if noise is not None:
            noise = checked_noise(noise, len(patterns), self.nodes, self.noise_ports)
            first_frame = 0
        key = bool(record), noise is not None
        if key not in self._runners:
            schedule = Schedule(self.code, self.design, self.schedule, "everything") if record else self._plain
            self._runners[key] = Runner(schedule, self._engine, replays=noise is not None)
        batch = Batch(self._runners[key], patterns, iterations, early_stop, bool(record))
        low = 0
        while low < len(patterns):
            group, lane = divmod(first_frame + low, LANES)
            high = min(low + LANES - lane, len(patterns))
            batch.run(slice(low, high), lane, keyed_streams(seed, group) if noise is None else noise[low:high])
            low = high
        return batch.result()

    def noise_at(self, noise: Noise, frame: int, iteration: int, kind: str, node: int) -> dict[str, int]:
        """One node's noise as its unit takes it: a pattern for each port, orders packed. The start is iteration 0."""
        found = {}
        for group, members in self.nodes.items():
            position = int(members.searchsorted(node))
            step = max(iteration - 1, 0)
            if group[0] != kind or position == len(members) or members[position] != node:
                continue
            for name, port in self.noise_ports[group].items():
                array = noise.groups.get(group, {}).get(name)
                if array is None or step >= array.shape[1]:
                    found[name] = port.quiet
                else:
                    value = array[frame, step, position].tolist()
                    found[name] = port.pack(value) if port.kind == "order" else int(value)
        return found

    def _patterns(self, gamma: ArrayLike) -> Array:
        code = self.code
        encoding = self.design.encoding("gamma")
        given = as_array("gamma", gamma)
        if given.ndim not in (1, 2):
            raise InputError(f"gamma must have a row for each frame, but its shape is {given.shape}")
        given = np.atleast_2d(given)
        sent = np.ones(code.n, bool)
        sent[code.punctured] = sent[code.shortened] = False
        if given.shape[1] not in (code.n, sent.sum()):
            transmitted = "" if sent.all() else f", of which {sent.sum()} are transmitted"
            raise InputError(f"a frame has {given.shape[1]} values, but the code has {code.n} columns{transmitted}")
        port = word_port("gamma", encoding, self.design.zeta != "reject")
        if sent.all():
            return encode(port, given)
        full = given.copy() if given.shape[1] == code.n else np.zeros((len(given), code.n), given.dtype)
        if given.shape[1] != code.n:
            full[:, sent] = given
        full[:, ~sent] = 0
        patterns = encode(port, full)
        patterns[:, code.shortened] = encoding.largest
        return patterns
