"""`Unit`: ports, gates and corner cases. A subclass declares those three, and everything else works from them."""

import dataclasses
import math
import traceback
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar, Self

import numpy as np

from hwemu.design import Design
from hwemu.errors import InputError, shown, suggestion
from hwemu.logic.bits import Bus, Constant, scalar_bus, scalar_pattern
from hwemu.logic.netlist import Netlist, Tracer
from hwemu.logic.opaque import Opaque, opaque_bus
from hwemu.logic.planes import Array, from_planes, pattern_type, to_planes
from hwemu.units.circuit import Circuit, Step
from hwemu.units.noise import Streams
from hwemu.units.ports import Port
from hwemu.units.result import PortValues, Result
from hwemu.units.values import Batch, as_array, encode, take_rows

MAX_DEGREE = 128
MAX_ORDER_DEGREE = 32

Observer = Callable[[Step], None]
Corner = Mapping[str, Any]
"""One vector's values by port. Ports left out are 0, or in port order."""

_UNSAID: Any = object()
_PIECE = 1 << 18  # vectors whose planes stay in the cache


def check_orders(degree: int, ports: Iterable[Port]) -> None:
    if degree > MAX_ORDER_DEGREE and any(port.kind == "order" for port in ports):
        raise InputError(
            f"with random nesting, order ports stop at degree {MAX_ORDER_DEGREE}, not {degree}; "
            "use a smaller degree or another nesting"
        )


@dataclass(frozen=True)
class Unit(ABC):
    """The base of every unit: a datapath of a design. It is a pure function of its ports, noise included.

    Call a unit with its ports by name, on integers or on arrays, which broadcast:

    - A bus, such as `alpha`, takes its ports along the last axis. An order takes its indices in the same way.
    - A negative zero is `-0.0` or a `Word`.
    - Noise ports that are not given are drawn from `seed`. With `seed=None` they are quiet.

    The call returns a `Result`. It raises `InputError` if a data port is missing or a value does not fit, or if a noisy
    unit is given neither noise nor a seed.

    >>> from hwemu import Adder
    >>> Adder()(x=[1, 2, 15], y=1).sum
    array([ 2,  3, 15])
    """

    name: ClassVar[str]
    optional_outputs: ClassVar[tuple[str, ...]] = ()
    """Outputs that exist only on request. Each has a field of its name, which is false by default."""
    design: Design = dataclasses.field(default_factory=Design)

    def __post_init__(self) -> None:
        if not isinstance(self.design, Design):
            raise InputError(f"design must be a Design, not {shown(self.design)}")

    @abstractmethod
    def declare_inputs(self) -> Iterable[Port]:
        """Data first, then every noise port that the structure has, live or not."""

    @abstractmethod
    def declare_outputs(self) -> Iterable[Port]: ...

    @abstractmethod
    def gates(self, circuit: Circuit) -> dict[str, Bus]:
        """The outputs, from `circuit.inputs`."""

    @abstractmethod
    def corners(self) -> Mapping[str, Iterable[Corner]]:
        """Vectors that aim at each kind of corner case."""

    @cached_property
    def all_inputs(self) -> Mapping[str, Port]:
        """The inputs, with the noise ports that this design's rates leave idle. A call may still set those."""
        return {port.name: port for port in self.declare_inputs()}

    @cached_property
    def inputs(self) -> Mapping[str, Port]:
        """The inputs that can change an output: those of a vector set."""
        return {name: port for name, port in self.all_inputs.items() if port.live}

    @cached_property
    def outputs(self) -> Mapping[str, Port]:
        """The output ports, by name."""
        return {port.name: port for port in self.declare_outputs()}

    @property
    def parameters(self) -> dict[str, Any]:
        """What defines the unit besides its design, such as its degree."""
        absent = ["design", *(name for name in self.optional_outputs if not getattr(self, name))]
        return {field.name: getattr(self, field.name) for field in dataclasses.fields(self) if field.name not in absent}

    @property
    def own_functions(self) -> tuple[str, ...]:
        """The user's functions or modules that stand in this unit for the design's own, such as `("check",)`."""
        return ()

    def with_outputs(self, names: Iterable[str]) -> Self:
        """The unit with those of its optional outputs that are among `names`. Other names are ignored."""
        named = set(names)
        wanted: dict[str, Any] = {name: name in named for name in self.optional_outputs}
        unchanged = all(getattr(self, name) == present for name, present in wanted.items())
        return self if unchanged else dataclasses.replace(self, **wanted)

    def __str__(self) -> str:
        details = ", ".join(
            f"with {name}" if name in self.optional_outputs else f"{name.replace('_', ' ')} {value}"
            for name, value in self.parameters.items()
        )
        return f"{self.name} ({details})" if details else self.name

    def check_ports(self) -> None:
        """Refuse a unit whose inputs are too wide to be wires or columns. Its orders can still be drawn in Python."""
        check_orders(self.parameters.get("degree", 0), self.inputs.values())

    def evaluate(self, batch: Mapping[str, Array], observer: Observer | None = None) -> Batch:
        """The output patterns for a batch of legal input patterns. Noise ports that it lacks are quiet."""
        count = len(next(iter(batch.values())))
        if count > _PIECE and observer is None:
            outputs = {name: np.empty(count, pattern_type(port.width)) for name, port in self.outputs.items()}
            for rows in (slice(start, start + _PIECE) for start in range(0, count, _PIECE)):
                for name, piece in self.evaluate(take_rows(batch, rows)).items():
                    outputs[name][rows] = piece
            return outputs
        buses = self._checked_gates(Circuit(self.design, self.planes(batch), observer))
        return {name: from_planes(buses[name], count) for name in self.outputs}

    def planes(self, batch: Mapping[str, Array]) -> dict[str, Bus]:
        """A batch of input patterns as buses of planes."""
        buses = {}
        for name, column in batch.items():
            port = self.all_inputs[name]
            fields, width = (column.T, port.field_width) if port.kind == "order" else ([column], port.width)
            buses[name] = [plane for field in fields for plane in to_planes(field, width)]
        return buses

    def evaluate_one(self, patterns: Mapping[str, int], observer: Observer | None = None) -> dict[str, int]:
        """As `evaluate`, for a single vector, whose orders are packed."""
        inputs = {name: scalar_bus(pattern, self.all_inputs[name].width) for name, pattern in patterns.items()}
        buses = self._checked_gates(Circuit(self.design, inputs, observer))
        return {name: scalar_pattern(buses[name]) for name in self.outputs}

    def netlist(self) -> Netlist:
        """The gates between `inputs` and `outputs`. A net is named for its step: `add_p_0.sum[2]`, `add_p_0.g7`."""
        tracer = Tracer()

        def observe(step: Step) -> None:
            tracer.end_block(step.name, {role: signal.bits for role, signal in step.signals.items()})

        inputs = {name: tracer.input(name, port.width) for name, port in self.inputs.items()}
        buses = self._checked_gates(Circuit(self.design, inputs, observe))
        return tracer.finish({name: buses[name] for name in self.outputs})

    def _checked_gates(self, circuit: Circuit) -> dict[str, Bus]:
        """A user's `gates` first run on bits that hide their values, where `a if s else b` is an error."""
        given = frozenset(circuit.inputs)
        if not type(self).__module__.startswith("hwemu.") and given not in self._probed:
            self._probe({name: opaque_bus(len(bus)) for name, bus in circuit.inputs.items()})
            self._probed.add(given)
        return self.gates(circuit)

    @cached_property
    def _probed(self) -> set[frozenset[str]]:
        return set()

    def _probe(self, inputs: Mapping[str, Bus]) -> None:
        try:
            buses = self.gates(Circuit(self.design, inputs))
        except InputError as error:
            frames = traceback.extract_tb(error.__traceback__)
            own = [frame for frame in frames if not Path(frame.filename).is_relative_to(Path(__file__).parents[1])]
            place = f"{own[-1].filename}, line {own[-1].lineno}: " if own else ""
            raise InputError(f"{place}in the gates of {self.name}: {error}") from None
        for name, port in self.outputs.items():
            if len(buses.get(name, ())) != port.width:
                raise InputError(f"the gates of {self.name} must give {name} as a list of {port.width} bits")
            for bit in (bit for bit in buses[name] if not isinstance(bit, Opaque | Constant)):
                raise InputError(f"the gates of {self.name} give {shown(bit)} in {name}; a constant bit is ZERO or ONE")

    def __call__(self, *, seed: int | None = _UNSAID, **ports: Any) -> Result:
        """Evaluate the unit on integers or on arrays, which broadcast.

        Ports go by name. A bus name, such as `alpha`, takes its ports along the last axis, and so does an order its
        indices. A negative zero is `-0.0` or a `Word`. Noise ports that are not given are drawn from `seed`, or are
        quiet without one. A noisy unit that is given neither noise nor a seed refuses; `seed=None` means no noise.
        """
        columns = {name: encode(self.all_inputs[name], given) for name, given in self.by_port(ports).items()}
        shapes = {n: c.shape[:-1] if self.all_inputs[n].kind == "order" else c.shape for n, c in columns.items()}
        try:
            shape = np.broadcast_shapes(*set(shapes.values()))
        except ValueError:
            examples = {shape: name for name, shape in reversed(shapes.items())}
            listed = ", ".join(f"{name} {shape}" for shape, name in reversed(examples.items()) if shape)
            raise InputError(f"the ports' shapes do not match: {listed}") from None
        count = math.prod(shape)
        batch = {}
        for name, column in columns.items():
            fields = column.shape[len(shapes[name]) :]
            batch[name] = np.broadcast_to(column, shape + fields).reshape((count, *fields))
        batch |= self._drawn(seed, batch, count)
        noise = {name: column for name, column in batch.items() if self.all_inputs[name].kind != "data"}
        return Result(self.outputs, self.evaluate(batch), shape, PortValues(self.all_inputs, noise, shape))

    def _drawn(self, seed: int | None, given: Batch, count: int) -> Batch:
        missing = [port for name, port in self.inputs.items() if name not in given]
        if seed is _UNSAID and missing and all(self.all_inputs[name].kind == "data" for name in given):
            raise InputError(
                f"this {self.name} has noise ports, such as {missing[0].name}: "
                "give them, a seed, or seed=None for no noise"
            )
        if seed is _UNSAID or seed is None:
            return {}
        streams = Streams(seed)
        return {port.name: streams.draw(port, count) for port in missing}

    def by_port(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """A caller's values under the names of single ports, with every data port present."""
        values: dict[str, Any] = {}
        for name, value in given.items():
            for port, item in ({name: value} if name in self.all_inputs else self._spread(name, value)).items():
                if port in values:
                    raise InputError(f"{port} is given twice")
                values[port] = item
        if missing := [name for name, port in self.inputs.items() if port.kind == "data" and name not in values]:
            more = f" and {len(missing) - 6} more" if len(missing) > 6 else ""
            raise InputError(f"{self} needs a value for {', '.join(missing[:6])}{more}")
        return values

    def _spread(self, bus: str, value: Any) -> dict[str, Any]:
        members = [name for name, port in self.all_inputs.items() if port.bus == bus != "order"]
        if not members:
            raise InputError(f"{self} has no input {shown(bus)}{suggestion(bus, self.all_inputs)}")
        array = as_array(bus, value)
        if array.shape[-1:] != (len(members),):
            raise InputError(
                f"{bus} must have {len(members)} values along its last axis, but its shape is {array.shape}"
            )
        return {name: array[..., i] for i, name in enumerate(members)}

    def _set(self, name: str, value: object) -> None:
        """Fill in a field from `__post_init__`."""
        object.__setattr__(self, name, value)
